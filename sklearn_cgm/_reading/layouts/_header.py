"""Finding the header of a table, which titles and other sections may precede."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..._utils import MMOL, unit_in
from ..cells import NotGlucoseError, header_key
from ..sources import Sheet
from ._cell_kinds import time_kind
from ._names import glucose_named
from ._table import Table

# Rows that are searched for a header. The longest preamble seen in an export has 11.
PREAMBLE_ROWS = 60
# A row can be a header only if fewer than one in this many of its cells start with a digit.
_CELLS_PER_DIGIT_NAME = 8
# A header has a name for the time and one for glucose, at least. A row with one is a title.
_FEWEST_NAMES = 2
# A row is data if a time stands within this many cells of its start.
_CELLS_TO_SEARCH = 50
# A header's data starts within this many rows, since a row of units may come between.
_ROWS_TO_DATA = 3
# A preamble may hold a date or two. This many rows with times are a table.
_FEWEST_DATA_ROWS = 3

_DIGIT_AFTER_NEWLINE = re.compile(r"\n\d")
_NAME_AFTER_DIGIT = re.compile(r"(?i)\d+[ _-]?(?!mg|mmol)[^\W\d_][^:]{2,}$")
_TIME_IN_KEY = re.compile("time|date|zeit|datum")
_POSITION_AS_NAME = re.compile(r"column \d+")

# The keys of the names in each row that could be the header, by the row's number.
_Candidates = dict[int, tuple[str, ...]]


class _Signs(NamedTuple):
    """The signs that a row is the header. Tuples compare in order, so the strongest is first."""

    has_data_below: bool
    names_glucose: bool
    names_time: bool


class _Rank(NamedTuple):
    """How good a header a row is. Of rows with the same signs, that over more data is better."""

    signs: _Signs
    n_rows_below: int


def _could_be_header(row: list[str]) -> bool:
    """Tell whether few enough of a row's cells start with a digit, as times and readings do."""
    # One search of the whole row is quicker than a test of each cell.
    n_digit_names = len(_DIGIT_AFTER_NEWLINE.findall("\n" + "\n".join(row)))
    return n_digit_names < max(1, len(row) // _CELLS_PER_DIGIT_NAME)


def _is_all_names(row: list[str]) -> bool:
    """Tell a header in which some names start with a digit, such as "5min_step" or "2h glucose"."""
    starts_with_digit = [cell for cell in row if cell[:1].isdigit()]
    return all(_NAME_AFTER_DIGIT.match(cell) and not time_kind(cell) for cell in starts_with_digit)


def candidate_tables(sheet: Sheet) -> list[Table]:
    """Return the table under each early row that could be a header."""
    early_rows = sheet.head[:PREAMBLE_ROWS]
    return [
        Table(sheet, number)
        for number, row in enumerate(early_rows)
        if _could_be_header(row) or (number < _ROWS_TO_DATA and _is_all_names(row))
    ]


def _is_data(row: list[str]) -> bool:
    """Tell whether a row holds a time, as every row of readings does."""
    return any(time_kind(cell) for cell in row[:_CELLS_TO_SEARCH] if cell)


def _row_with_names(candidates: _Candidates, wanted: list[str]) -> int | None:
    """Return the first row that has all the names that the caller gave, if any does."""
    # "column 3" gives a position, and stands in no header.
    wanted_keys = [header_key(name) for name in wanted if not _POSITION_AS_NAME.fullmatch(name)]
    if not wanted_keys:
        return None
    for number, keys in candidates.items():
        if all(wanted_key in keys for wanted_key in wanted_keys):
            return number
    return None


def _rank(sheet: Sheet, candidates: _Candidates, number: int) -> _Rank:
    """Rate a row as a header, by its names and by the section below it."""
    # Candidates on consecutive rows, such as a header and its units, open one section. So this
    # section ends at the next candidate that has some other row directly above it.
    later_starts = [row for row in candidates if row > number + 1 and row - 1 not in candidates]
    section = sheet.head[number + 1 : min(later_starts, default=None)]
    signs = _Signs(
        has_data_below=any(_is_data(row) for row in section[:_ROWS_TO_DATA]),
        names_glucose=bool(glucose_named(sheet.head[number])),
        names_time=any(_TIME_IN_KEY.search(name) for name in candidates[number]),
    )
    return _Rank(signs, len(section) if signs.has_data_below else 0)


def _best_header(sheet: Sheet, candidates: _Candidates) -> int:
    """Return the likeliest header among some rows of text."""
    ranks = {number: _rank(sheet, candidates, number) for number in candidates}

    # A row directly above another is its title, unless it has the stronger signs: then the
    # lower one is a row of units.
    headers = [
        number
        for number, rank in ranks.items()
        if number + 1 not in ranks or rank.signs > ranks[number + 1].signs
    ]
    best = max(headers, key=lambda number: (ranks[number], number))

    # Where the same header is repeated, the table starts at the first.
    return next(number for number, keys in candidates.items() if keys == candidates[best])


def _row_above_data(sheet: Sheet) -> int:
    """Return the row before the first that holds a time, or -1 if there is no such row."""
    for number, row in enumerate(sheet.head):
        if _is_data(row):
            return number - 1
    return -1


def _find_header(sheet: Sheet, wanted: list[str]) -> int:
    """Return the header's row, or -1 if the table has none.

    It is the row with the names that the caller gave; or else the likeliest row of text; or else
    whatever stands above the first row of data.
    """
    candidates = {
        table.header: table.keys
        for table in candidate_tables(sheet)
        if sum(map(bool, table.keys)) >= _FEWEST_NAMES
    }
    named = _row_with_names(candidates, wanted)
    if named is not None:
        return named

    text_rows = {
        number: keys for number, keys in candidates.items() if not _is_data(sheet.head[number])
    }
    if text_rows:
        best = _best_header(sheet, text_rows)
        if glucose_named(sheet.head[best]):
            return best
        # With a table above it and no name for glucose, it is only some text among the data.
        n_data_rows_above = sum(_is_data(row) for row in sheet.head[:best])
        if n_data_rows_above < _FEWEST_DATA_ROWS:
            return best
    return _row_above_data(sheet)


def has_bare_row_numbers(names: list[str], body: list[list[str]]) -> bool:
    """Tell whether every row starts with a number of its own that has no header, as R writes."""
    longer_rows = [row for row in body if len(row) == len(names) + 1 and row[-1]]
    row_numbers = {row[0] for row in longer_rows if row[0].isdigit()}
    return bool(body) and len(row_numbers) == len(body)


def _is_split_at(row: list[str], column: int, unit: str | None) -> bool:
    """Tell whether a row has one cell too many because "5,6" in a column became "5" and "6"."""
    whole, decimals = row[column : column + 2]
    if not (whole.isdigit() and decimals.isdigit()):
        return False
    if row[-1]:
        return True
    # With an empty last cell, the extra comma may just end the line. It takes the shape of a
    # reading in mmol/L, which has one decimal, to say otherwise.
    return unit == MMOL and len(decimals) == 1


def refuse_split_numbers(table: Table) -> None:
    """Refuse a comma-separated table in which decimal commas have cut the readings in two."""
    if table.sheet.separator != "," or table.header < 0:
        return
    body = table.sheet.head[table.header + 1 :]
    longer_rows = [row for row in body if len(row) == len(table.names) + 1]
    if not longer_rows:
        return

    for column in glucose_named(table.names):
        unit = unit_in(table.names[column])
        if any(_is_split_at(row, column, unit) for row in longer_rows):
            raise ValueError(
                "Rows have more cells than the header: commas seem to be both the separator "
                "and the decimal mark. Save the file with semicolons or decimal points."
            )


def find_table(sheet: Sheet, wanted: Iterable[Any] = ()) -> Table:
    """Return the table in a sheet: for preference, the one with the `wanted` columns."""
    if not sheet.head:
        raise NotGlucoseError("The sheet is empty.")
    if sheet.has_header:
        return Table(sheet, 0)

    header = _find_header(sheet, [name for name in wanted if isinstance(name, str)])
    if header >= 0 and has_bare_row_numbers(sheet.head[header], sheet.head[header + 1 :]):
        sheet.head[header].insert(0, "")  # puts each name back above its own column
    table = Table(sheet, header)
    refuse_split_numbers(table)
    return table
