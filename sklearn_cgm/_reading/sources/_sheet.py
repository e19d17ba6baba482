"""A sheet is rows of cells whose header has yet to be found. Every format is read into one."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import pandas as pd

from ..cells import cell_text, time_text_kind

HEAD_ROWS = 200  # the first rows of a sheet, from which its header and layout are told
_MAX_COLUMNS = 100_000  # a row of three months at 5 minutes has 26,000
# Records' keys past this count are data, and not names of columns, unless they are times.
_MAX_RECORD_KEYS = 1000

MAX_NESTING = 64  # levels of JSON or XML; no export is nested so deeply


def check_width(n_columns: int) -> None:
    """Refuse a table that is wider than any study's."""
    if n_columns > _MAX_COLUMNS:
        raise ValueError(
            f"It has {n_columns:,} columns, over the limit of {_MAX_COLUMNS:,}. Write it with a "
            "row a reading."
        )


class Sheet(ABC):
    """Rows of cells, of which only the first are at hand until whole columns are asked for.

    Those first rows are the `head`, which is enough to tell a layout. In all the methods, `header`
    is the position in the head of the row that names the columns, or -1 where there is none.
    """

    head: list[list[str]]  # the first rows that are not blank, as text
    name = ""  # of a workbook's sheet, a branch of JSON or XML, or a table in an R file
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
        """Return the whole columns at the positions `which`, from below the header.

        Those in `numeric` may come as numbers though they were text, if they hold nothing else.
        """

    def names(self, header: int) -> list[Any]:
        """Return the columns' names, which are all empty where there is no header."""
        if header >= 0:
            return self.head[header]
        n_columns = max(len(row) for row in self.head)
        return [""] * n_columns

    def sample(self, header: int, column: int) -> list[str]:
        """Return some of a column's cells from below the header, as text."""
        return [row[column] for row in self.head[header + 1 :] if column < len(row)]

    def line(self, row: int) -> int:
        """Return the number that a row of the head has in the file, counting from 1."""
        return row + 1

    def shows_only_date(self, row: int, column: int) -> bool:
        """Tell whether a cell of `rows` is formatted as a bare date, as a workbook's may be."""
        return False

    def batches(self) -> Sequence["Sheet"]:
        """Return the sheet in consecutive parts, of which only a very large sheet has several."""
        return [self]


class GridSheet(Sheet):
    """Rows that are already in memory, from a workbook or a section of a text."""

    def __init__(self, rows: Sequence[Sequence[Any]], name: str = "") -> None:
        self.name = name
        # The rows that are not blank, and the number from 1 that each has among all rows.
        self.lines = [number for number, row in enumerate(rows, 1) if any(map(cell_text, row))]
        self.grid = [rows[number - 1] for number in self.lines]
        self.head = [[cell_text(cell) for cell in row] for row in self.grid[:HEAD_ROWS]]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row that is not blank."""
        return self.grid

    def line(self, row: int) -> int:
        """Return the number that a row of the head has among all rows, the blank ones too."""
        return self.lines[row]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns from below the header, as text. Short rows give empty cells."""
        body = self.grid[header + 1 :]

        def read(column: int) -> pd.Series:
            cells = [cell_text(row[column]) if column < len(row) else "" for row in body]
            return pd.Series(cells, dtype=object)

        return [read(column) for column in which]


class RecordSheet(Sheet):
    """The records of one branch of JSON or XML. Each is a dict, and their keys are the header."""

    has_header = True
    is_branch = True

    def __init__(self, records: list[dict[str, Any]], name: str) -> None:
        self.records = records
        self.name = name
        keys_in_order_met = list(dict.fromkeys(chain.from_iterable(records)))
        self.fields = keys_in_order_met[:_MAX_RECORD_KEYS]
        self.fields += filter(time_text_kind, keys_in_order_met[_MAX_RECORD_KEYS:])
        check_width(len(self.fields))
        self.head = [self.fields, *self._as_text(records[:HEAD_ROWS])]

    def _as_text(self, records: list[dict[str, Any]]) -> list[list[str]]:
        return [[cell_text(record.get(name)) for name in self.fields] for record in records]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return the keys, and then a row for each record."""
        return [self.fields, *self._as_text(self.records)]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns from below the header, as text."""
        body = self.records[first_body_row(header) :]

        def read(column: int) -> pd.Series:
            cells = [cell_text(record.get(self.fields[column])) for record in body]
            return pd.Series(cells, dtype=object)

        return [read(column) for column in which]


def first_body_row(header: int) -> int:
    """Return the first row of data below the header, in a source that keeps its names apart.

    Row 0 of such a sheet's head is those names, so row 1 of the head is row 0 of the data.
    """
    return max(header, 0)
