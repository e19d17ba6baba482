"""Telling from a few of a column's cells whether it holds times, and of which kind."""

import math
import re
from collections import Counter

from ..cells import (
    EARLIEST_UNIX_TIME,
    HIGHEST_SERIAL,
    LOWEST_SERIAL,
    NUMBER,
    time_text_kind,
    to_float,
)

# At most this many cells, spread evenly over a column's sample, decide its kind.
_CELLS_TO_INSPECT = 13

# The "3 days " of "3 days 04:05:00", which is how pandas writes the time since a start.
_LEADING_DAYS = re.compile(r"^\d+ days?,? ")
# A date with no separators: 20240314.
_COMPACT_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
# The end of "2024-03-14 00:00:00" or "2024-03-14T00:00+01:00".
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?([-+]\d\d:\d\d)?$")
# A spreadsheet's clock time has no date, and comes out dated to the start of its calendar.
_SPREADSHEET_DAY_ZERO = ("1899-12-3", "1900-01-01")


def count_numbers(cells: list[str]) -> int:
    """Return how many of the cells are numbers."""
    return sum(1 for cell in cells if NUMBER.fullmatch(cell))


def time_kind(cell: str) -> str | None:
    """Return the kind of time that a cell looks like, or None if it looks like none.

    The kinds are ``'datetime'``, ``'date'``, ``'clock'``, and ``'number'`` for what may be a Unix
    time or a spreadsheet's count of days.
    """
    if not NUMBER.fullmatch(cell):
        if " day" in cell:
            cell = _LEADING_DAYS.sub("", cell)
        return time_text_kind(cell)
    if _COMPACT_DATE.fullmatch(cell):
        return "date"

    number = to_float(cell)
    if number > EARLIEST_UNIX_TIME:
        return "number"
    # The fraction is the time of day. A whole number of this size could be anything.
    if LOWEST_SERIAL < number < HIGHEST_SERIAL and not number.is_integer():
        return "number"
    return None


def column_kind(cells: list[str]) -> str | None:
    """Return the kind of time that a column's cells hold, or None if most are not times.

    The kinds are those of `time_kind`. Datetimes that are all at midnight count as dates, and
    those that are all on a spreadsheet's day zero count as clock times.
    """
    if not cells:
        return None
    inspected = cells[:: math.ceil(len(cells) / _CELLS_TO_INSPECT)]
    kinds = [time_kind(cell) for cell in inspected]
    if kinds.count(None) > len(kinds) / 2:
        return None

    # One datetime outweighs any number of dates, since R leaves out the time at midnight.
    datetimes = [cell for cell, kind in zip(inspected, kinds, strict=True) if kind == "datetime"]
    if not datetimes:
        counts = Counter(kind for kind in kinds if kind is not None)
        return counts.most_common(1)[0][0]
    # All the cells are searched, since evenly spaced ones may each fall on a midnight.
    if all(_MIDNIGHT.search(cell) for cell in cells if time_text_kind(cell) == "datetime"):
        return "date"
    if all(cell.startswith(_SPREADSHEET_DAY_ZERO) for cell in datetimes):
        return "clock"
    return "datetime"
