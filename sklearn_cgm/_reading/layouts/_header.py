"""Finding the header of a table that no known layout describes."""

import re
from collections.abc import Iterable
from typing import Any

from ..._utils import MMOL, unit_in
from ..cells import NotGlucoseError, key
from ..sources import Sheet
from ._names import glucose_named, time_kind
from ._table import Table

PREAMBLE_ROWS = 60  # the longest preamble seen in an export has 11
_DIGIT_FIRST = re.compile(r"\n\d")


def header_rows(sheet: Sheet) -> list[Table]:
    """Return a table for each early row that could be a header: few cells start with a digit."""
    return [
        Table(sheet, number)
        for number, row in enumerate(sheet.head[:PREAMBLE_ROWS])
        if len(_DIGIT_FIRST.findall("\n" + "\n".join(row))) < max(1, len(row) // 8)
    ]


def _is_data(row: list[str]) -> bool:
    return any(time_kind(cell) for cell in row[:50] if cell)


def _find_header(sheet: Sheet, wanted: list[str]) -> int:
    """Return the header's row, which a title may precede and a row of units follow; or -1."""
    rows = {t.header: t.keys for t in header_rows(sheet) if sum(map(bool, t.keys)) >= 2}
    labels = [n for n in rows if not _is_data(sheet.head[n])]
    wanted = [name for name in wanted if not re.fullmatch(r"column \d+", name)]
    if named := [n for n in rows if wanted and all(key(name) in rows[n] for name in wanted)]:
        return named[0]

    def rank(number: int) -> tuple[bool, bool, bool, int]:
        end = min((n for n in labels if n > number + 1 and n - 1 not in labels), default=None)
        below = sheet.head[number + 1 : end]
        timed = any(re.search("time|date|zeit|datum", name) for name in rows[number])
        has_data = any(map(_is_data, below[:3]))
        return has_data, bool(glucose_named(sheet.head[number])), timed, has_data * len(below)

    if labels:
        # Of sections the longest wins. Of a title and the header below it, the last.
        runs = [n for n in labels if n + 1 not in labels or rank(n)[:3] > rank(n + 1)[:3]]
        best = max(runs, key=lambda n: (rank(n), n))
        best = next(n for n in labels if rows[n] == rows[best])
        if glucose_named(sheet.head[best]) or sum(map(_is_data, sheet.head[:best])) < 3:
            return best
    return next((n for n, row in enumerate(sheet.head) if _is_data(row)), 0) - 1


def _has_bare_row_numbers(names: list[str], body: list[list[str]]) -> bool:
    """Tell a table from R, which writes row numbers with no header above them."""
    longer = [row for row in body if len(row) == len(names) + 1 and row[-1]]
    return 0 < len(body) == len({row[0] for row in longer if row[0].isdigit()})


def refuse_split_numbers(table: Table) -> None:
    """Refuse a table in which decimal commas have cut the readings in two."""
    if table.sheet.separator != "," or table.header < 0:
        return
    longer = [r for r in table.sheet.head[table.header + 1 :] if len(r) == len(table.names) + 1]
    for i in glucose_named(table.names) if longer else ():
        split = [row for row in longer if row[i].isdigit() and row[i + 1].isdigit()]
        # Where the last cell is empty, the extra comma may just end the line.
        if any(r[-1] or (unit_in(table.names[i]) == MMOL and len(r[i + 1]) == 1) for r in split):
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
    if header >= 0 and _has_bare_row_numbers(sheet.head[header], sheet.head[header + 1 :]):
        sheet.head[header].insert(0, "")
    table = Table(sheet, header)
    refuse_split_numbers(table)
    return table
