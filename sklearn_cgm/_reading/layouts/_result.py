"""The result of this stage: the columns that hold a table's readings or meals."""

from dataclasses import dataclass, field

import pandas as pd

from ..cells import Columns, MealColumns
from ._table import Table


@dataclass
class Choice:
    """The columns that hold a table's readings, and how they were chosen."""

    columns: Columns
    table: Table
    # The positions of the columns that gave each of "time", "glucose", "id" and "unit".
    used: dict[str, list[int]]
    # Which rows are readings, in words for the user. Empty if all are.
    rows: str = ""
    # What neither the caller nor a known layout settled, such as "time" or "header_row".
    guessed: list[str] = field(default_factory=list)
    # Other columns that might have changed the result. The checks of `verify` look at them.
    unused: list[int] = field(default_factory=list)
    # Those of them that are not known as an export's own, and so may hold ids or offsets.
    maybe_added: list[int] = field(default_factory=list)


@dataclass
class MealChoice:
    """The columns and rows that hold a table's meals, and how they were chosen."""

    columns: MealColumns
    table: Table
    used: dict[str, list[int]]  # the columns that gave each of "time", "carbs" and "id"
    others: pd.DataFrame  # the remaining columns as text, with a row for each meal
    details: list[str]  # for each meal, what tells it from another with the same time and grams
    n_rows: int  # that the meals were chosen from
    rows: str = ""  # as in `Choice`
    guessed: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # warnings about those guesses
    tells_of_food: bool = True  # whether any name or label in the table does
    is_of_a_device: bool = False  # it has glucose, insulin or the like, and nothing about food
    ids_may_number_rows: bool = False  # their column has a name such as "ID"


def listed(column: int | None) -> list[int]:
    """Return a column that may be missing as a list of one or none."""
    return [] if column is None else [column]
