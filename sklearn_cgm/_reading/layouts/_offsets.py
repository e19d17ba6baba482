"""Finding and reading a column with the wearer's offset from UTC, beside times that are in UTC."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._utils import HOUR, MINUTE
from ..cells import EARLIEST_UNIX_TIME, NUMBER, factorize_text, parse_times, parse_zone, to_float
from ._table import Table

_FARTHEST_ZONE = 14 * HOUR  # no zone is further from UTC
_FARTHEST_DEVICE_CLOCK = 15 * HOUR  # a clock that is further is in no zone, but simply wrong
ZONE_STEP = 15 * MINUTE  # every zone's offset is a multiple of this

_OFFSET_NAME = r"offset|\b(tz|utc|gmt)\b|time ?zone|^zone$"
# An offset as a clock would show it: "+02:00", "-0500", "UTC+05:30", "GMT-3".
_CLOCK_OFFSET = re.compile(r"(UTC|GMT)?[-+]\d\d?:?\d\d|(UTC|GMT)[-+]\d\d?")
# Those of them that could pass for a number, but are hours and minutes: "-0500", "+1000".
_HOURS_AND_MINUTES = re.compile(r"[-+]0\d{3}|\+\d{4}|-1[0-2][03]0")
# A timestamp that ends by saying that it is in UTC.
_UTC_TIMESTAMP = re.compile(r".*(Z|UTC|[+-]00:?00)")


def _number_as_seconds(number: float) -> float:
    """Read an offset that has no unit, or return NaN if no zone has it.

    Its size gives the unit away: 2 is in hours, 120 in minutes and 7200 in seconds.
    """
    for unit in (HOUR, MINUTE, 1):
        seconds = number * unit
        if abs(seconds) <= _FARTHEST_ZONE:
            return seconds if seconds % ZONE_STEP == 0 else np.nan
    return np.nan


def _cell_as_seconds(cell: str) -> float:
    """Read an offset that is a number, or written like "+02:00". Anything else is NaN."""
    if NUMBER.fullmatch(cell) and not _HOURS_AND_MINUTES.fullmatch(cell):
        return _number_as_seconds(to_float(cell))
    if not _CLOCK_OFFSET.fullmatch(cell):
        return np.nan
    try:
        offset = parse_zone(cell).utcoffset(None)
    except ValueError:
        return np.nan
    return np.nan if offset is None else offset.total_seconds()


def offset_seconds(cells: pd.Series) -> np.ndarray:
    """Return each row's offset in seconds east of UTC, or NaN where it has none."""
    codes, texts = factorize_text(cells)
    return np.array([_cell_as_seconds(cell) for cell in texts])[codes]


def offsets_between(utc: pd.Series, local: pd.Series, dayfirst: bool | None) -> np.ndarray:
    """Return the seconds by which the wearer's clock is ahead of UTC; NaN where it cannot be."""
    one_subject = np.zeros(len(utc), dtype=int)
    in_utc = parse_times(utc, one_subject, dayfirst)
    ahead = parse_times(local, one_subject, dayfirst).wall - in_utc.wall
    if in_utc.offset is not None:
        ahead = ahead + in_utc.offset  # it may be written with an offset of its own
    return np.where(np.abs(ahead) <= _FARTHEST_DEVICE_CLOCK, ahead, np.nan)


def unknown_offsets(n_rows: int) -> np.ndarray:
    """Return the offsets that mark times as UTC, where the wearer's own clock is not known."""
    return np.full(n_rows, np.nan)


def holds_offsets(table: Table, column: int) -> bool:
    """Tell whether a column's sample has cells, and all of them could be offsets."""
    cells = set(table.sample(column))
    return bool(cells) and not any(np.isnan(_cell_as_seconds(cell)) for cell in cells)


def _starts_with_clock_offset(table: Table, column: int) -> bool:
    """Tell whether a column's first cell can only be an offset, as "+02:00" can."""
    cells = table.sample(column)
    if not cells:
        return False
    return bool(_CLOCK_OFFSET.fullmatch(cells[0])) and not NUMBER.fullmatch(cells[0])


def offset_columns(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns of offsets that say so: by their name, or by cells such as "+02:00".

    Values alone prove nothing, since any small whole number could be an offset in hours.
    """
    named = table.matching(_OFFSET_NAME)
    marked = [i for i in among if i in named or _starts_with_clock_offset(table, i)]
    return [i for i in marked if holds_offsets(table, i)]


def stamps_are_utc(table: Table, time: list[int]) -> bool:
    """Tell whether the times' own cells say UTC, or are Unix times."""
    cells = table.sample(time[-1])
    if table.kind(time[-1]) == "number":
        # Smaller numbers are a spreadsheet's days, which are on the wall clock.
        return bool(NUMBER.fullmatch(cells[0])) and to_float(cells[0]) > EARLIEST_UNIX_TIME
    return bool(cells) and all(_UTC_TIMESTAMP.fullmatch(cell) for cell in cells)
