"""Time zones, and the hours that a clock change repeats or skips.

When the clocks go back, the wall clock runs through one hour twice. Only the order of a table's
rows tells the second pass from the first.
"""

import re
from datetime import timedelta, timezone, tzinfo
from numbers import Real
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..._utils import DAY, HOUR, MINUTE, argument_error, ragged

# +02:00, -0430, 2 or UTC+2
_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)?(?P<sign>[-+]?)(?P<hours>\d\d?):?(?P<minutes>[0-5]\d)?")

# Within an hour that is known to repeat, a longer step back starts the second pass. A shorter one
# may be two uploads out of turn.
_LONGEST_UPLOAD_STEP = 10 * MINUTE

# With no zone, a clock change must be told by its looks. The times step back by an hour less the
# sensor's interval, and to an early hour of the night.
_SHORTEST_CHANGE_STEP = 40 * MINUTE
_LATEST_CHANGE = 4 * HOUR  # after midnight
_SECOND_PASS_LENGTH = HOUR - 30  # seconds; the margin keeps out a reading that is a little early
_MOST_SECOND_PASS_ROWS = 61  # an hour of readings a minute apart


class ZonePlacement(NamedTuple):
    """Where wall-clock times lie in a time zone, with an entry for each time."""

    offset: np.ndarray  # seconds east of UTC
    is_repeated: np.ndarray  # the zone's clocks show this time twice
    is_skipped: np.ndarray  # they never show it


def parse_zone(tz: Any) -> tzinfo:
    """Return the zone for a name, an offset such as ``'+02:00'``, or hours east of UTC."""
    try:
        if isinstance(tz, tzinfo):
            return tz
        if isinstance(tz, timedelta):
            return timezone(tz)
        if isinstance(tz, Real) and not isinstance(tz, bool):
            return timezone(timedelta(hours=float(tz)))
        return _zone_from_text(tz)
    except (ValueError, KeyError, TypeError, AttributeError, OSError, OverflowError):
        wanted = "be a zone name such as 'Europe/Berlin' or an offset such as '+02:00'"
        raise argument_error("tz", wanted, tz) from None


def _zone_from_text(name: str) -> tzinfo:
    match = _FIXED_OFFSET.fullmatch(name.strip().upper())
    if match:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(-offset if match["sign"] == "-" else offset)
    return timezone.utc if name.upper() == "UTC" else ZoneInfo(name)


def zone_name(zone: tzinfo) -> str:
    """Return the text from which `parse_zone` rebuilds a zone, or nothing where there is none."""
    fixed_offset = zone.utcoffset(None)
    if fixed_offset is not None:
        return str(timezone(fixed_offset))
    # zoneinfo calls the name `key`, and pytz calls it `zone`.
    return str(getattr(zone, "key", None) or getattr(zone, "zone", None) or "")


def _datetime_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype(np.int64).view("M8[s]")).as_unit("us")


def offsets_at(instants: np.ndarray, zone: tzinfo) -> np.ndarray:
    """Return a zone's UTC offset, in seconds, at each moment of UTC."""
    local = _datetime_index(instants).tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return local.as_unit("s").asi8 - instants


def _second_pass_rows(wall: np.ndarray, subject: np.ndarray, is_repeated: np.ndarray) -> np.ndarray:
    """Return those rows of the repeated hours that belong to the second pass.

    They are the rows after the times step back, in each night of each subject.
    """
    rows = np.flatnonzero(is_repeated)
    steps = np.diff(wall)
    is_newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    if is_newest_first:
        rows = rows[::-1]

    # A night runs from noon to noon, so that a change at midnight does not split it.
    night = ragged.timeline((wall[rows] + DAY // 2) // DAY, subject[rows])
    order = np.argsort(night, kind="stable")
    rows = rows[order]
    night_offsets = ragged.runs(ragged.changes(night[order]))
    first_of_night = night_offsets[:-1]
    last_of_night = night_offsets[1:] - 1

    steps_back = np.diff(wall[rows], prepend=0) < -_LONGEST_UPLOAD_STEP
    steps_back[first_of_night] = False
    n_steps_so_far = np.cumsum(steps_back)
    n_steps_so_far = n_steps_so_far - ragged.spread(n_steps_so_far[first_of_night], night_offsets)
    # Rows that step back again and again are in no order, and tell nothing.
    night_has_one_step = ragged.spread(n_steps_so_far[last_of_night] == 1, night_offsets)
    return rows[(n_steps_so_far == 1) & night_has_one_step]


def place_in_zone(wall: np.ndarray, subject: np.ndarray, zone: tzinfo) -> ZonePlacement:
    """Find the UTC offset of wall-clock times, and mark those in a repeated or skipped hour.

    A time has either the offset of the day before or that of the day after. An offset fits if it
    leads to a moment at which the zone does have that offset. In a repeated hour both fit, and in
    a skipped hour neither.
    """
    before = offsets_at(wall - DAY, zone)
    after = offsets_at(wall + DAY, zone)
    near_change = np.flatnonzero(before != after)

    def fits(offset: np.ndarray) -> np.ndarray:
        instants = wall[near_change] - offset[near_change]
        return offsets_at(instants, zone) == offset[near_change]

    fits_before = np.ones(len(wall), dtype=bool)
    fits_before[near_change] = fits(before)
    fits_after = np.zeros(len(wall), dtype=bool)
    fits_after[near_change] = fits(after)
    is_repeated = fits_before & fits_after

    offset = np.where(fits_before, before, after)
    second_pass = _second_pass_rows(wall, subject, is_repeated)
    offset[second_pass] = after[second_pass]
    return ZonePlacement(offset, is_repeated, is_skipped=~fits_before & ~fits_after)


def guess_second_pass(wall: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Mark the second pass of a repeated hour where no zone is known, by the order of the rows."""
    steps = np.diff(wall)
    n_steps_back = np.count_nonzero(steps < 0)
    if not n_steps_back:
        return np.zeros(len(wall), dtype=bool)
    is_newest_first = n_steps_back > np.count_nonzero(steps > 0)
    if is_newest_first:
        wall = wall[::-1]
        subject = subject[::-1]
        steps = -steps[::-1]

    is_second_pass = np.zeros(len(wall), dtype=bool)
    is_like_change = (steps <= -_SHORTEST_CHANGE_STEP) & (steps >= -HOUR)
    for first in np.flatnonzero(is_like_change) + 1:
        if subject[first - 1] == subject[first] and wall[first] % DAY < _LATEST_CHANGE:
            rows = slice(first, first + _MOST_SECOND_PASS_ROWS)
            end = wall[first] + _SECOND_PASS_LENGTH
            is_second_pass[rows] |= (wall[rows] >= wall[first]) & (wall[rows] < end)
    return is_second_pass[::-1] if is_newest_first else is_second_pass
