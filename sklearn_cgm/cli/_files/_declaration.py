"""How a file of a run is declared."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ..._utils import MG, Writer
from ...indices import catalogue
from .._state import Request, Run
from .._summary import Topic

# Stands for mg/dL or mmol/L, as the run's indices have it. A column declared in MG never changes.
OUTPUT_UNIT = "the unit of the indices"


class Column(NamedTuple):
    """A column's entry in ``columns.csv``."""

    meaning: str
    unit: str = ""


# By name; or by a pattern, whose groups fill the braces in the meaning.
Columns = Mapping[str | re.Pattern[str], Column]

ID_COLUMN: Columns = {"id": Column("The subject")}
TIME_COLUMN: Columns = {"time": Column("Time on the wearer's clock")}
INDEX_COLUMNS: Columns = {
    name: Column(index["meaning"], index["unit"].replace(MG, OUTPUT_UNIT))
    for name, index in catalogue().iterrows()
}
USERS_INDEX = "An index of the user's own"


def _no_columns(table: pd.DataFrame) -> Columns:
    return {}


def _no_summary(*_: object) -> list[str]:
    return []


@dataclass(frozen=True)
class TableFile:
    """A CSV file that a run can write."""

    name: str
    is_wanted: Callable[[Request], bool]
    build: Callable[[Run], pd.DataFrame]
    columns: Columns
    other_columns: str = USERS_INDEX  # the meaning of any column that `columns` lacks
    columns_of: Callable[[pd.DataFrame], Columns] = _no_columns  # whose meanings vary by table
    summary: Callable[[Run, pd.DataFrame], list[str]] = _no_summary  # its lines in the summary
    topic: Topic = Topic.COHORT  # where those stand
    for_r: bool = False  # whether R is to read it, and not Excel


@dataclass(frozen=True)
class OtherFile:
    """A model or a report that a run can write. It is built after all the tables."""

    name: str
    is_wanted: Callable[[Request], bool]
    build: Callable[[Run], Writer]
    summary: Callable[[Run], list[str]] = _no_summary
    # Whether another process should make its bytes, with --jobs. Its writer must then pickle.
    is_slow: bool = False


def is_analysis(request: Request) -> bool:
    """Tell whether the run fits or applies the command's own analysis."""
    return request.is_analysis


def has_flag(name: str) -> Callable[[Request], bool]:
    """Return the test of whether a flag was given, by its name among the parsed arguments."""
    return lambda request: bool(getattr(request.args, name))
