"""What was decided about a table, and the caller's say in its rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..cells import NUMBER, Columns, distinct, numbers, text
from ._table import Table

FEW_LABELS = 12  # a column that sorts rows has no more distinct values than this
# A column so named may hold a person's name or birth date, so its values are never shown.
_PERSONAL = r"name|birth|\b(dob|born|by)\b|author|user|patient|owner|note|comment"


@dataclass
class Choice:
    """The columns that hold a table's readings, and how they were chosen."""

    columns: Columns
    table: Table
    used: dict[str, list[int]]  # for each of "time", "glucose", "id" and "unit"
    rows: str = ""  # which rows are readings, if not all
    guessed: list[str] = field(default_factory=list)
    # The other columns that might have changed the result, for the last check to look at.
    unused: list[int] = field(default_factory=list)


def may_sort_rows(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns that could say what each row is: they have few values, or many blanks."""

    def could(column: int) -> bool:
        cells = table.sample(column)
        is_sparse = 2 * len(cells) < len(table.sheet.head) - table.header - 1
        return (len(set(cells)) <= FEW_LABELS or is_sparse) and table.kind(column) is None

    return list(filter(could, among))


def may_show_values(table: Table, column: int) -> bool:
    """Tell whether a column's values are safe to show."""
    is_source = table.keys[column] == "sourcename"  # Apple's name for the app
    return is_source or not table.matching(_PERSONAL, [column])


def _rows_with(cells: pd.Series, wanted: Any) -> np.ndarray:
    """Mark the cells that hold one of some values, whatever their case or decimal point."""
    values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
    typed = [text(value).casefold() for value in values]
    codes, texts = distinct(cells)
    marked = np.array([cell.casefold() in typed for cell in texts])[codes]
    if numeric := [float(value.replace(",", ".")) for value in typed if NUMBER.fullmatch(value)]:
        marked |= np.isin(numbers(cells), numeric)
    return marked


def asked_columns(table: Table, where: Mapping[Any, Any] | None) -> dict[int, Any]:
    """Return the values to keep in each column that `where` names."""
    return {table.named(name, "where"): wanted for name, wanted in (where or {}).items()}


def asked_rows(table: Table, asked: dict[int, Any]) -> list[np.ndarray]:
    """Mark, for each of those columns, the rows to keep."""
    return [_rows_with(cells, asked[column]) for column, cells in table.load(asked).items()]


def describe_rows(table: Table, asked: dict[int, Any]) -> list[str]:
    """Say which rows the caller keeps."""
    return [
        f"{table.label(i)} is {wanted!r}"
        if may_show_values(table, i)
        else f"{table.label(i)} as asked"
        for i, wanted in asked.items()
    ]
