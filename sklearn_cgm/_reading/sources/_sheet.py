"""A sheet: rows of cells whose header has yet to be found."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..cells import text

HEAD_ROWS = 200


class Sheet(ABC):
    """`head` holds the first rows as text, so that readers can tell a layout cheaply."""

    head: list[list[str]]
    name = ""
    separator = ""  # of delimited text
    has_header = False  # whether the source itself says that the first row is the header

    @abstractmethod
    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""

    @abstractmethod
    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""

    def names(self, header: int) -> list[Any]:
        """Return the columns' names in a row of the head; -1 for a table with no header."""
        return self.head[header] if header >= 0 else [""] * max(map(len, self.head))

    def sample(self, header: int, column: int) -> list[str]:
        """Return some of a column's cells, as text."""
        return [row[column] for row in self.head[header + 1 :] if column < len(row)]

    def batches(self) -> Sequence["Sheet"]:
        """Return the sheet in parts that continue each other, where it is too large for one."""
        return [self]


class GridSheet(Sheet):
    """Rows already in memory, from a workbook or JSON."""

    def __init__(self, rows: Sequence[Sequence[Any]], name: str = "") -> None:
        self.grid = [row for row in rows if any(map(text, row))]
        self.head = [[text(cell) for cell in row] for row in self.grid[:HEAD_ROWS]]
        self.name = name

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return self.grid

    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        body = self.grid[header + 1 :]
        return [
            pd.Series([text(row[i]) if i < len(row) else "" for row in body], dtype=object)
            for i in which
        ]
