"""Tables of facts about subjects, such as labels or visits: rows that are found by their ids."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import pandas as pd

from .._utils import format_names, keyed, keyword, warn
from ._each_file import read_each
from ._options import Options
from ._sheets import named_sheets
from .cells import BLANKS, NUMBER, key, numbers, text
from .layouts import PREAMBLE_ROWS, is_id_name
from .sources import FrameSheet, Sheet, find_files, is_frame, open_sheets

# In a column of words these may be a category, as a treatment of "none" is.
_WORDS_OF_THEIR_OWN = {"none", "-", "--"}


class _Place(NamedTuple):
    """A column that may hold the ids. The greatest is the likeliest."""

    is_named: bool
    matches: int
    sheet: int
    column: int
    header: int


def _sheets(source: Any, sheet: Any, encoding: str | None) -> list[Sheet]:
    if is_frame(source):
        return [FrameSheet(source)]
    found = list(
        read_each(find_files(source), partial(open_sheets, encoding=encoding), "raise", {})
    )
    if len(found) != 1:
        raise ValueError(f"'{source}' holds {len(found)} tables. Name the one file to read.")
    return named_sheets(found[0][1], sheet)


def _as_typed(cells: Sequence[Any]) -> list[str]:
    """Return a column as text. Datetimes that are all at midnight were typed as dates."""
    stamps = [cell for cell in cells if isinstance(cell, datetime) and cell is not pd.NaT]
    are_dates = all(stamp.time() == time() for stamp in stamps)
    return [
        text(cell)[: 10 if are_dates and isinstance(cell, datetime) else None] for cell in cells
    ]


def _grid(sheet: Sheet) -> pd.DataFrame:
    columns = zip_longest(*sheet.rows(), fillvalue="")
    return pd.DataFrame(dict(enumerate(map(_as_typed, columns))), dtype=object)


def _places(number: int, grid: pd.DataFrame, ids: set[str], id_col: Any) -> Iterator[_Place]:
    widths = (grid != "").sum(axis=1).to_numpy()
    for column, cells in grid.items():
        matched = cells.map(keyed.id_text).isin(ids).to_numpy()
        above = cells[: min(matched.argmax() if matched.any() else len(cells), PREAMBLE_ROWS)]
        is_name = is_id_name if id_col is None else lambda cell: key(cell) == key(id_col)
        named = [row for row, cell in enumerate(above) if is_name(cell)]
        if named or (id_col is None and matched.any() and len(above)):
            # Titles are narrower than the header, which may lack only this column's name.
            filled = widths[: len(above)] + (above == "").to_numpy()
            header = max(named, key=widths.__getitem__) if named else int(filled.argmax())
            yield _Place(bool(named), cells[matched].nunique(), number, int(column), header)


def _choose(places: list[_Place], grids: list[pd.DataFrame], id_col: Any) -> _Place:
    remedy = f"Head that column 'id', or name it with {keyword('id_col')}."
    if not places:
        what = "holds the subjects' ids" if id_col is None else f"is named {id_col!r}"
        raise ValueError(f"No column under a header {what}. {remedy}")
    # A column that is named for ids beats ages or row numbers that happen to equal some.
    best = max(places, key=lambda place: (place.is_named, place.matches))

    def cells(place: _Place) -> list[str]:
        return grids[place.sheet].iloc[place.header + 1 :, place.column].tolist()

    rivals = [p for p in places if p[:3] == best[:3] and cells(p) != cells(best)]
    if rivals and best.matches:
        raise ValueError(
            f"Columns {best.column + 1} and {rivals[0].column + 1} could each hold the ids. Name "
            f"one with {keyword('id_col')}."
        )
    if not best.is_named and all(map(NUMBER.fullmatch, filter(None, cells(best)))):
        warn(f"No column is named for subjects, so column {best.column + 1} was taken. {remedy}")
    return best


def read_metadata(source: Any, ids: Iterable[Any], options: Options) -> pd.DataFrame:
    """Return a table's cells as they were typed, indexed by its column of ids."""
    grids = list(map(_grid, _sheets(source, options.sheet, options.encoding)))
    id_col = options.id_col
    known = set(map(keyed.id_text, ids))
    places = [p for number, g in enumerate(grids) for p in _places(number, g, known, id_col)]
    place = _choose(places, grids, id_col)
    grid = grids[place.sheet]
    names, body = grid.iloc[place.header], grid.iloc[place.header + 1 :]
    body = body[(body != "").any(axis=1)]
    others = [i for i in grid if i != place.column and (names[i] or (body[i] != "").any())]
    columns = pd.Index([names[i] or f"column {i + 1}" for i in others])
    if columns.has_duplicates:
        raise ValueError(
            f"Two columns are named {format_names(columns[columns.duplicated()])}. Rename one."
        )
    return body[others].set_axis(columns, axis=1).set_axis(pd.Index(body[place.column], name="id"))


def infer_column_type(cells: pd.Series) -> pd.Series:
    """Return text as numbers or booleans if it holds nothing else, with NaN for blanks."""
    lower = cells.str.lower()
    values = cells[~lower.isin(BLANKS)].tolist()
    is_code = any(re.match(r"0\d|\d{16}", cell) for cell in values)
    # 1,250 may be a thousand or a decimal, unless another cell tells.
    commas = [cell for cell in values if "," in cell]
    is_doubtful = commas and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
    if all(map(NUMBER.fullmatch, values)) and not is_code and not is_doubtful:
        found = pd.Series(numbers(cells), cells.index)
        return found.astype(int) if (found % 1 == 0).all() else found
    if {cell.lower() for cell in values} <= {"true", "false"}:
        return lower.map({"true": True, "false": False})
    return cells.mask(lower.isin(BLANKS - _WORDS_OF_THEIR_OWN))
