"""Tables of facts about subjects, such as labels or visits.

Such a table may have any columns, under any titles, on any sheet. All that is known is the ids of
a cohort. So the column of ids is found first, by its name or by those ids, and the header is then
sought above it.
"""

import datetime
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import pandas as pd

from .._utils import format_names, keyed, keyword, warn
from ._each_file import read_each
from ._options import Options
from ._sheets import named_sheets
from .cells import NUMBER, cell_text, header_key
from .layouts import PREAMBLE_ROWS, is_id_name
from .sources import FrameSheet, Sheet, find_files, is_frame, open_sheets


class _IdColumn(NamedTuple):
    """A column that may hold the ids. Sheets, columns and rows count from 0."""

    sheet: int
    column: int
    header_row: int
    is_named: bool  # whether its header is a usual name for ids, or the one that the caller gave
    n_matches: int  # how many distinct cells of it are ids of the cohort

    @property
    def rank(self) -> tuple[bool, int]:
        """Higher for a likelier column. A name beats ages or row numbers that equal some ids."""
        return self.is_named, self.n_matches

    def cells(self, grids: list[pd.DataFrame]) -> list[str]:
        """Return the column's cells below its header."""
        return grids[self.sheet].iloc[self.header_row + 1 :, self.column].tolist()


def _open_source(source: Any, options: Options) -> list[Sheet]:
    """Return the sheets to search, of a DataFrame or of the one file that a path leads to."""
    if is_frame(source):
        return [FrameSheet(source)]
    open_file = partial(open_sheets, encoding=options.encoding)
    opened = read_each(find_files(source), open_file, errors="raise", skipped={})
    sheets_of_files = [sheets for _, sheets in opened]
    if len(sheets_of_files) != 1:
        raise ValueError(
            f"'{source}' holds {len(sheets_of_files)} tables. Name the one file to read."
        )
    return named_sheets(sheets_of_files[0], options.sheet)


def _as_typed(cells: Sequence[Any]) -> list[str]:
    """Return a column as text. Datetimes that are all at midnight were typed as dates."""
    stamps = [cell for cell in cells if isinstance(cell, datetime.datetime) and cell is not pd.NaT]
    if any(stamp.time() != datetime.time(0) for stamp in stamps):
        return [cell_text(cell) for cell in cells]
    date_length = len("2024-03-01")
    return [
        cell_text(cell)[:date_length] if isinstance(cell, datetime.datetime) else cell_text(cell)
        for cell in cells
    ]


def _to_grid(sheet: Sheet) -> pd.DataFrame:
    """Return all of a sheet as text, titles and header too, with numbered rows and columns."""
    columns = zip_longest(*sheet.rows(), fillvalue="")
    as_text = {number: _as_typed(cells) for number, cells in enumerate(columns)}
    return pd.DataFrame(as_text, dtype=object)


def _names_id_column(cell: str, id_col: Any) -> bool:
    """Tell whether a cell is the name `id_col`, or, if that is None, any usual name for ids."""
    if id_col is None:
        return is_id_name(cell)
    return header_key(cell) == header_key(id_col)


def _possible_id_columns(
    sheet: int, grid: pd.DataFrame, ids: set[str], id_col: Any
) -> list[_IdColumn]:
    """Return the columns of one sheet that are named for ids, or hold some below a header."""
    # Titles fill fewer cells than the header does, so of the rows that could be it, the widest is.
    row_widths = (grid != "").sum(axis=1).to_numpy()
    found = []
    for column, cells in grid.items():
        is_id = cells.map(keyed.id_text).isin(ids).to_numpy()
        first_id_row = is_id.argmax() if is_id.any() else len(cells)
        above = cells[: min(first_id_row, PREAMBLE_ROWS)]
        named_rows = [row for row, cell in enumerate(above) if _names_id_column(cell, id_col)]
        if named_rows:
            header_row = max(named_rows, key=lambda row: row_widths[row])
        elif id_col is None and is_id.any() and len(above):
            # The header may lack this one name, so a blank in this column counts as filled.
            widths = row_widths[: len(above)] + (above == "").to_numpy()
            header_row = int(widths.argmax())
        else:
            continue
        n_matches = cells[is_id].nunique()
        found.append(_IdColumn(sheet, int(column), header_row, bool(named_rows), n_matches))
    return found


def _refuse_tie(best: _IdColumn, candidates: list[_IdColumn], grids: list[pd.DataFrame]) -> None:
    """Refuse a sheet with another column that is as likely to hold the ids, but differs."""
    for other in candidates:
        is_as_likely = other.sheet == best.sheet and other.rank == best.rank
        if is_as_likely and other.cells(grids) != best.cells(grids):
            raise ValueError(
                f"Columns {best.column + 1} and {other.column + 1} could each hold the ids. Name "
                f"one with {keyword('id_col')}."
            )


def _find_id_column(grids: list[pd.DataFrame], ids: Iterable[Any], id_col: Any) -> _IdColumn:
    """Return the column, on any sheet, that is likeliest to hold a cohort's ids."""
    id_texts = set(map(keyed.id_text, ids))
    candidates = []
    for sheet, grid in enumerate(grids):
        candidates += _possible_id_columns(sheet, grid, id_texts, id_col)

    remedy = f"Head that column 'id', or name it with {keyword('id_col')}."
    if not candidates:
        sought = "holds the subjects' ids" if id_col is None else f"is named {id_col!r}"
        raise ValueError(f"No column under a header {sought}. {remedy}")
    best = max(candidates, key=lambda candidate: candidate.rank)
    if best.n_matches:  # with none, neither of two columns would be right
        _refuse_tie(best, candidates, grids)
    # Numbers may equal the ids by chance, as words hardly do.
    if not best.is_named and all(NUMBER.fullmatch(cell) for cell in best.cells(grids) if cell):
        warn(f"No column is named for subjects, so column {best.column + 1} was taken. {remedy}")
    return best


def _index_by_id(grid: pd.DataFrame, id_column: _IdColumn) -> pd.DataFrame:
    """Return what lies below the header, by name and by id, without blank rows or columns."""
    header = grid.iloc[id_column.header_row]
    body = grid.iloc[id_column.header_row + 1 :]
    body = body[(body != "").any(axis=1)]

    others = [column for column in grid if column != id_column.column]
    kept = [column for column in others if header[column] or (body[column] != "").any()]
    names = pd.Index([header[column] or f"column {column + 1}" for column in kept])
    if names.has_duplicates:
        raise ValueError(
            f"Two columns are named {format_names(names[names.duplicated()])}. Rename one."
        )
    ids = pd.Index(body[id_column.column], name="id")
    return body[kept].set_axis(names, axis=1).set_axis(ids)


def read_metadata(source: Any, ids: Iterable[Any], options: Options) -> pd.DataFrame:
    """Return a table's cells as text, as they were typed, indexed by its column of ids.

    `source` is a path or a DataFrame. `ids`, a cohort's, serve only to find that column: rows with
    other ids are kept.
    """
    grids = [_to_grid(sheet) for sheet in _open_source(source, options)]
    id_column = _find_id_column(grids, ids, options.id_col)
    return _index_by_id(grids[id_column.sheet], id_column)
