"""Finding a table of facts about subjects, such as labels or visits.

Such a table may have any columns, under any titles, on any sheet. All that is known is the ids of
a cohort. So the column of ids is found first, by its name or by those ids, and the header is then
sought above it.
"""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import argument, keyed, keyword
from .._options import Options
from ..cells import NUMBER, cell_text, header_key, non_numbers, numbered_apart
from ..sources import Sheet
from ._header import PREAMBLE_ROWS, has_bare_row_numbers
from ._names import is_id_name
from ._table import Table
from ._where import describe_where, resolve_where, rows_with

Rows = Sequence[Sequence[Any]]
Grid = list[Sequence[str]]  # a sheet's columns as text, with the titles and the header in them


@dataclass
class SubjectTable:
    """A table with a column of ids, as the text that was typed."""

    table: Table  # its sheet and header; every column has a name there, and no two the same
    id_column: int
    ids: list[str]
    columns: dict[int, list[str]]  # all others that have a name or any cell, by position
    rows: list[int]  # where each row stands among the sheet's
    n_rows_read: int  # before the caller's `where` chose among them
    conditions: str  # that `where`, in words
    n_matches: int  # how many of the ids are a cohort's
    doubts: list[str]  # warnings


class _IdColumn(NamedTuple):
    """A column that may hold the ids. Columns and rows count from 0."""

    column: int
    header_row: int
    is_named: bool  # whether its header is a usual name for ids, or the one that the caller gave
    n_matches: int  # how many distinct cells of it are ids of the cohort

    @property
    def rank(self) -> tuple[bool, int]:
        """Higher for a likelier column. A name beats ages or row numbers that equal some ids."""
        return self.is_named, self.n_matches

    def cells(self, grid: Grid) -> Sequence[str]:
        """Return the column's cells below its header."""
        return grid[self.column][self.header_row + 1 :]


class Candidate(NamedTuple):
    """A sheet that has a column which may hold the ids."""

    sheet: Sheet
    rows: Rows
    grid: Grid
    id_columns: list[_IdColumn]  # the likeliest first

    @property
    def rank(self) -> tuple[bool, int]:
        """That of its likeliest column."""
        return self.id_columns[0].rank


def _as_typed(cells: Sequence[Any]) -> list[str]:
    """Return a column as text. Datetimes that are all at midnight were typed as dates."""
    stamps = [cell for cell in cells if isinstance(cell, datetime.datetime) and cell is not pd.NaT]
    if not stamps or any(stamp.time() != datetime.time(0) for stamp in stamps):
        return [cell_text(cell) for cell in cells]
    date_length = len("2024-03-01")
    return [
        cell_text(cell)[:date_length] if isinstance(cell, datetime.datetime) else cell_text(cell)
        for cell in cells
    ]


def _to_grid(sheet: Sheet, rows: Rows) -> Grid:
    """Return a sheet's columns as text."""
    columns = zip_longest(*rows, fillvalue="")
    if sheet.separator:  # delimited text has no other kind of cell
        return list(columns)
    return [_as_typed(cells) for cells in columns]


def _names_id_column(cell: str, id_col: Any) -> bool:
    """Tell whether a cell is the name `id_col`, or, if that is None, any usual name for ids."""
    if id_col is None:
        return is_id_name(cell)
    return header_key(cell) == header_key(id_col)


def _find_ids(cells: Sequence[str], ids: set[str]) -> tuple[int, int]:
    """Return the first row that holds one of the ids, or else the length; and how many it holds."""
    if not "".join(cells).isascii():  # only then can Unicode's forms differ
        cells = [keyed.id_text(cell) for cell in cells]
    found = ids.intersection(cells)
    if not found:
        return len(cells), 0
    return next(row for row, cell in enumerate(cells) if cell in found), len(found)


def _rows_naming_ids(cells: Sequence[str], id_col: Any) -> list[int]:
    """Return the early rows in which a column has a name for ids."""
    early = list(cells[:PREAMBLE_ROWS])
    words = set(early if id_col is not None else non_numbers(early))
    names = {cell for cell in words if _names_id_column(cell, id_col)}
    return [row for row, cell in enumerate(early) if cell in names] if names else []


def _named_for_ids(grid: Grid, ids: set[str], id_col: Any, widths: np.ndarray) -> list[_IdColumn]:
    """Return the columns that are named for ids. `widths` counts each early row's filled cells."""
    found = []
    for column, cells in enumerate(grid):
        named_rows = _rows_naming_ids(cells, id_col)
        if not named_rows:
            continue
        first_id_row, n_matches = _find_ids(cells, ids)
        above = [row for row in named_rows if row < first_id_row]
        if above:
            # Titles fill fewer cells than the header does, so the widest row is taken.
            found.append(
                _IdColumn(column, max(above, key=lambda row: widths[row]), True, n_matches)
            )
    return found


def _holding_ids(grid: Grid, ids: set[str], id_col: Any, widths: np.ndarray) -> list[_IdColumn]:
    """Return the columns that hold some ids below a header; or the one asked for by its place."""
    found = []
    for column, cells in enumerate(grid):
        if id_col not in (None, f"column {column + 1}"):
            continue
        first_id_row, n_matches = _find_ids(cells, ids)
        above = cells[: min(first_id_row, PREAMBLE_ROWS)]
        if above and n_matches:
            # The header may lack this one name, so a blank in this column counts as filled.
            filled = widths[: len(above)] + [cell == "" for cell in above]
            found.append(_IdColumn(column, int(filled.argmax()), id_col is not None, n_matches))
    return found


def _as_candidate(sheet: Sheet, rows: Rows, ids: set[str], id_col: Any) -> Candidate | None:
    """Return a sheet with its possible columns of ids, or None if it has none."""
    grid = _to_grid(sheet, rows)
    early_rows = zip(*(cells[:PREAMBLE_ROWS] for cells in grid), strict=True)
    widths = np.array([len(row) - row.count("") for row in early_rows])
    found = _named_for_ids(grid, ids, id_col, widths) or _holding_ids(grid, ids, id_col, widths)
    if not found:
        return None
    return Candidate(sheet, rows, grid, sorted(found, key=lambda c: c.rank, reverse=True))


def _with_names_in_place(sheet: Sheet, rows: Rows) -> Rows:
    """Move the header one cell to the right where R left out the name of its row numbers."""
    if sheet.separator and has_bare_row_numbers(sheet.head[0], sheet.head[1:]):
        return [["", *rows[0]], *rows[1:]]
    return rows


def _id_remedy() -> str:
    return f"Head that column 'id', or name it with {keyword('id_col')}."


def find_candidates(sheets: list[Sheet], ids: set[str], id_col: Any) -> list[Candidate]:
    """Return the sheets that may hold a cohort's `ids`, which are text, the likeliest first."""
    described = [
        _as_candidate(sheet, _with_names_in_place(sheet, sheet.rows()), ids, id_col)
        for sheet in sheets
    ]
    found = [candidate for candidate in described if candidate is not None]
    if not found:
        sought = "holds the subjects' ids" if id_col is None else f"is named {id_col!r}"
        raise ValueError(f"No column under a header {sought}. {_id_remedy()}")
    return sorted(found, key=lambda candidate: candidate.rank, reverse=True)


def _check_id_column(candidate: Candidate) -> list[str]:
    """Refuse a sheet with two columns that are as likely to hold the ids; or return any doubt."""
    best, *others = candidate.id_columns
    cells = best.cells(candidate.grid)
    for other in others:
        # With no match, neither of two columns would be right.
        if best.n_matches and other.rank == best.rank and other.cells(candidate.grid) != cells:
            raise ValueError(
                f"Columns {best.column + 1} and {other.column + 1} could each hold the ids. Name "
                f"one with {keyword('id_col')}."
            )
    # Numbers may equal the ids by chance, as words hardly do.
    if best.is_named or not all(NUMBER.fullmatch(cell) for cell in cells if cell):
        return []
    return [
        f"No column is named for subjects, so column {best.column + 1} was taken. {_id_remedy()}"
    ]


def _check_long_rows(candidate: Candidate, header_row: int) -> list[str]:
    """Find rows of delimited text that a separator inside a cell may have shifted."""
    separator = candidate.sheet.separator
    width = len(candidate.rows[header_row])
    long_rows = [row for row in candidate.rows[header_row + 1 :] if any(row[width:])]
    if not separator or not long_rows:
        return []
    if separator == "," and any(row[-2].isdigit() and row[-1].isdigit() for row in long_rows):
        raise ValueError(
            "Rows have more cells than the header: commas seem to be both the separator and the "
            "decimal mark. Save the file with semicolons or decimal points, or head every column."
        )
    return [
        f"{len(long_rows)} rows have more cells than the header, so their cells may stand under "
        f"the wrong names. Put quotes around any cell that holds {separator!r}."
    ]


def _named_table(candidate: Candidate, header_row: int) -> Table:
    """Return the sheet's table, with a name of its own for every column."""
    table = Table(candidate.sheet, header_row)
    names = [cells[header_row] or f"column {i + 1}" for i, cells in enumerate(candidate.grid)]
    table.names = numbered_apart(names)
    table.is_surely_header = True
    return table


def _body_rows(candidate: Candidate, id_column: _IdColumn) -> list[int]:
    """Return the rows below the header, without those that are blank or that repeat it."""
    grid = candidate.grid
    header_row = id_column.header_row
    ids = grid[id_column.column]

    def is_content(row: int) -> bool:
        if ids[row] not in ("", ids[header_row]):
            return True
        return any(cells[row] not in ("", cells[header_row]) for cells in grid)

    return [row for row in range(header_row + 1, len(ids)) if is_content(row)]


def _take(cells: Sequence[str], rows: list[int]) -> list[str]:
    """Return some rising rows of a column. They are mostly unbroken, and a slice is quicker."""
    if rows and rows[-1] - rows[0] + 1 == len(rows):
        return list(cells[rows[0] : rows[-1] + 1])
    return [cells[row] for row in rows]


def choose_subject_table(candidate: Candidate, options: Options) -> SubjectTable:
    """Return what lies below a sheet's header, in the rows that the caller's `where` keeps."""
    best = candidate.id_columns[0]
    doubts = _check_id_column(candidate) + _check_long_rows(candidate, best.header_row)
    table = _named_table(candidate, best.header_row)
    rows = _body_rows(candidate, best)
    n_rows_read = len(rows)

    where = resolve_where(table, options.where)
    for column, wanted in where.items():
        cells = pd.Series(_take(candidate.grid[column], rows), dtype=object)
        rows = np.array(rows, dtype=int)[rows_with(cells, wanted)].tolist()
    if where and not rows:
        raise ValueError(f"No row has the values that {argument('where')} keeps. Check them.")

    columns = {
        column: _take(cells, rows)
        for column, cells in enumerate(candidate.grid)
        if any(cells[best.header_row :])
    }
    ids = columns.pop(best.column)
    conditions = "; ".join(describe_where(table, where))
    return SubjectTable(
        table, best.column, ids, columns, rows, n_rows_read, conditions, best.n_matches, doubts
    )
