"""A sheet: rows of cells whose header has yet to be found."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import pandas as pd

from ..cells import text

HEAD_ROWS = 200
MAX_COLUMNS = 100_000  # a row of three months at 5 minutes has 26,000


def check_width(n_columns: int) -> None:
    """Refuse a table that is wider than any study's."""
    if n_columns > MAX_COLUMNS:
        raise ValueError(
            f"It has {n_columns:,} columns, over the limit of {MAX_COLUMNS:,}. Write it with a "
            "row a reading."
        )


class Sheet(ABC):
    """`head` holds the first rows that are not blank, as text, to tell a layout cheaply."""

    head: list[list[str]]
    name = ""
    separator = ""  # of delimited text
    has_header = False  # whether the source itself says that the first row is the header
    is_branch = False  # of JSON or XML, whose sheets are one person's different signals

    @abstractmethod
    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row that is not blank."""

    @abstractmethod
    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head.

        The `numeric` ones may come as numbers though they were text, if they hold nothing else.
        """

    def names(self, header: int) -> list[Any]:
        """Return the columns' names in a row of the head; -1 for a table with no header."""
        return self.head[header] if header >= 0 else [""] * max(map(len, self.head))

    def sample(self, header: int, column: int) -> list[str]:
        """Return some of a column's cells, as text."""
        return [row[column] for row in self.head[header + 1 :] if column < len(row)]

    def line(self, row: int) -> int:
        """Return the number that a row of the head has in the file, counting from 1."""
        return row + 1

    def batches(self) -> Sequence["Sheet"]:
        """Return the sheet in parts that continue each other, where it is too large for one."""
        return [self]


class GridSheet(Sheet):
    """Rows already in memory, from a workbook or a section of a text."""

    def __init__(self, rows: Sequence[Sequence[Any]], name: str = "") -> None:
        self.lines = [number for number, row in enumerate(rows, 1) if any(map(text, row))]
        self.grid = [rows[number - 1] for number in self.lines]
        self.head = [[text(cell) for cell in row] for row in self.grid[:HEAD_ROWS]]
        self.name = name

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row that is not blank."""
        return self.grid

    def line(self, row: int) -> int:
        """Return the number that a row of the head has among all rows."""
        return self.lines[row]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        body = self.grid[header + 1 :]
        return [
            pd.Series([text(row[i]) if i < len(row) else "" for row in body], dtype=object)
            for i in which
        ]


class RecordSheet(Sheet):
    """Like records from one branch of JSON or XML, each a dict of its cells."""

    has_header = is_branch = True
    _MOST_NAMES = 1000  # beyond these, keys are data and not the names of columns

    def __init__(self, records: list[dict[str, Any]], name: str) -> None:
        self.records, self.name = records, name
        self.fields = list(dict.fromkeys(chain.from_iterable(records)))[: self._MOST_NAMES]
        self.head = [self.fields, *self._as_text(records[:HEAD_ROWS])]

    def _as_text(self, records: list[dict[str, Any]]) -> list[list[str]]:
        return [[text(record.get(name)) for name in self.fields] for record in records]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return [self.fields, *self._as_text(self.records)]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        body = self.records[max(header, 0) :]
        return [pd.Series([text(r.get(self.fields[i])) for r in body], dtype=object) for i in which]
