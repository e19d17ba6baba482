"""The result of this stage: the columns that hold a table's readings, and how they were found."""

from dataclasses import dataclass, field

from ..cells import Columns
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
