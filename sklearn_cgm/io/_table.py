"""Research tables, and the exports that are plain tables: Diasend, xDrip and Sibionics."""

import re

from .._parsing.cells import NotGlucoseError, key
from .._parsing.columns import find_columns
from .._parsing.readings import Columns, Options
from .._parsing.table import Table, glucose_named, time_kind
from ._sheet import Sheet


def _is_data(row: list[str]) -> bool:
    return any(time_kind(cell) for cell in row[:50] if cell)


def find_header(sheet: Sheet, wanted: list[str]) -> int:
    """Return the header's row, which a title may precede and a row of units follow; or -1."""
    rows = {n: keys for n, keys in sheet.headers() if sum(map(bool, keys)) >= 2}
    labels = [n for n in rows if not _is_data(sheet.head[n])]
    if named := [n for n in rows if wanted and all(key(name) in rows[n] for name in wanted)]:
        return named[0]

    def rank(number: int) -> tuple[int, bool, bool]:
        end = min((n for n in labels if n > number + 1 and n - 1 not in labels), default=None)
        below = sum(map(_is_data, sheet.head[number + 1 : end][:3]))
        timed = any(re.search("time|date|zeit|datum", name) for name in rows[number])
        return below > 0, bool(glucose_named(sheet.head[number])), timed

    if labels:
        # Of equals the last wins: the rest are titles, unless they repeat it further down.
        best = max(labels, key=lambda n: (rank(n), n))
        best = next(n for n in labels if rows[n] == rows[best])
        if glucose_named(sheet.head[best]) or sum(map(_is_data, sheet.head[:best])) < 3:
            return best
    return next((n for n, row in enumerate(sheet.head) if _is_data(row)), 0) - 1


def find_table(sheet: Sheet, wanted: list[str]) -> Table:
    """Return the table in a sheet."""
    if not sheet.head:
        raise NotGlucoseError("The sheet is empty.")
    header = find_header(sheet, wanted)
    names, body = sheet.head[header], sheet.head[header + 1 :]
    longer = [row for row in body if len(row) == len(names) + 1 and row[-1]]
    numbered = {row[0] for row in longer if row[0].isdigit()}
    if header >= 0 and 0 < len(body) == len(numbered):
        names.insert(0, "")  # R writes row numbers with no header above them
    return sheet.table(header)


def read(sheet: Sheet, options: Options) -> Columns:
    """Pick the columns of any table that has times and glucose."""
    wanted = [name for name in (options.glucose_col, options.time_col) if isinstance(name, str)]
    return find_columns(find_table(sheet, wanted), options)
