"""Time zones, and the hours that a clock change repeats or skips."""

import re
from datetime import timedelta, timezone, tzinfo
from numbers import Real
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..._utils import DAY, argument_error, ragged

_STEP_BACK = 10 * 60  # seconds; less may be two uploads out of turn


def parse_zone(tz: Any) -> tzinfo:
    """Return the zone for a name, an offset such as ``'+02:00'``, or hours east of UTC."""
    try:
        if isinstance(tz, tzinfo):
            return tz
        if isinstance(tz, timedelta):
            return timezone(tz)
        if isinstance(tz, Real) and not isinstance(tz, bool):
            return timezone(timedelta(hours=float(tz)))
        if match := re.fullmatch(r"(?:UTC|GMT)?([-+]?)(\d\d?):?([0-5]\d)?", tz.strip().upper()):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        return timezone.utc if tz.upper() == "UTC" else ZoneInfo(tz)
    except (ValueError, KeyError, AttributeError, OSError, OverflowError):
        wanted = "be a zone name such as 'Europe/Berlin' or an offset such as '+02:00'"
        raise argument_error("tz", wanted, tz) from None


def zone_name(zone: tzinfo) -> str:
    """Return the text from which `parse_zone` rebuilds a zone, or nothing where there is none."""
    if (offset := zone.utcoffset(None)) is not None:
        return str(timezone(offset))
    return str(getattr(zone, "key", None) or getattr(zone, "zone", None) or "")


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype(np.int64).view("M8[s]")).as_unit("us")


def offsets_at(instants: np.ndarray, zone: tzinfo) -> np.ndarray:
    """Return a zone's UTC offset, in seconds, at each moment of UTC."""
    local = _index(instants).tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return local.as_unit("s").asi8 - instants


def _in_second_pass(wall: np.ndarray, subject: np.ndarray, repeated: np.ndarray) -> np.ndarray:
    """Return the rows of a repeated hour that the order of the rows puts in its second pass."""
    rows = np.flatnonzero(repeated)
    if 2 * (np.diff(wall) < 0).sum() > len(wall):  # newest first
        rows = rows[::-1]
    night = ragged.timeline((wall[rows] + DAY // 2) // DAY, subject[rows])
    order = np.argsort(night, kind="stable")
    rows, nights = rows[order], ragged.runs(ragged.changes(night[order]))
    steps_back = np.diff(wall[rows], prepend=0) < -_STEP_BACK
    steps_back[nights[:-1]] = False
    passes = np.cumsum(steps_back)
    passes = passes - ragged.spread(passes[nights[:-1]], nights)
    # Rows that step back again and again are in no order, and tell nothing.
    return rows[(passes == 1) & ragged.spread(passes[nights[1:] - 1] == 1, nights)]


def place_in_zone(
    wall: np.ndarray, subject: np.ndarray, zone: tzinfo
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the UTC offset of wall-clock times, and mark those in a repeated or skipped hour."""
    before, after = offsets_at(wall - DAY, zone), offsets_at(wall + DAY, zone)
    near = np.flatnonzero(before != after)
    fits_before, fits_after = np.ones(len(wall), bool), np.zeros(len(wall), bool)
    fits_before[near] = offsets_at(wall[near] - before[near], zone) == before[near]
    fits_after[near] = offsets_at(wall[near] - after[near], zone) == after[near]
    offset = np.where(fits_before, before, after)
    second = _in_second_pass(wall, subject, fits_before & fits_after)
    offset[second] = after[second]
    return offset, fits_before & fits_after, ~fits_before & ~fits_after


def second_pass(wall: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Mark a repeated night hour by the order of the rows alone, where no zone is known."""
    steps = np.diff(wall)
    back = np.count_nonzero(steps < 0)
    repeated = np.zeros(len(wall), dtype=bool)
    if not back:
        return repeated
    direction = 1 if np.count_nonzero(steps > 0) >= back else -1
    wall, subject, marks = wall[::direction], subject[::direction], repeated[::direction]
    steps = steps if direction > 0 else -steps[::-1]
    for at in np.flatnonzero((steps <= -40 * 60) & (steps >= -3600)):
        if subject[at] == subject[at + 1] and wall[at + 1] % DAY < 4 * 3600:
            after = wall[at + 1 : at + 62]
            marks[at + 1 : at + 62] |= (after >= after[0]) & (after < after[0] + 3570)
    return repeated
