"""A sheet: rows of cells whose header has yet to be found."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from .._parsing.cells import key, text
from .._parsing.table import Table

HEAD_ROWS = 200
PREAMBLE_ROWS = 60


class Sheet(ABC):
    """`head` holds the first rows as text, so that readers can tell a layout cheaply."""

    head: list[list[str]]
    name = ""

    @abstractmethod
    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""

    @abstractmethod
    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""

    @cached_property
    def _headers(self) -> list[tuple[int, list[str]]]:
        return [
            (number, [key(cell) for cell in row])
            for number, row in enumerate(self.head[:PREAMBLE_ROWS])
            if sum(cell[:1].isdigit() for cell in row) < max(1, len(row) // 8)
        ]

    def headers(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the rows that could be a header, each with the `key` of its cells."""
        return iter(self._headers)

    def table(self, header: int) -> Table:
        """Return the table under a row of the head; -1 for one with no header."""
        body = self.head[header + 1 :]
        names = self.head[header] if header >= 0 else [""] * max(map(len, body))
        sample = [[row[i] for row in body if i < len(row)] for i in range(len(names))]
        return Table(names, sample, lambda which: self.columns(header, which))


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
