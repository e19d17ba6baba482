"""Put readings and meals on the wearer's clock, from whatever is known of their time zone."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from ..._utils import DAY
from ._readings import Readings
from ._times import Times
from ._zones import guess_second_pass, offsets_at, place_in_zone, zone_name

# An offset may truly change to or from 0, with summer time or travel. Such flips are believed up
# to `_FLIPS_ALLOWED`, plus one for each `_TIME_PER_FLIP` that the record spans.
_FLIPS_ALLOWED = 4
_TIME_PER_FLIP = 7 * DAY


def set_wall_clock(
    readings: Readings, times: Times, local_offset: np.ndarray | None, zone: tzinfo | None
) -> dict[str, np.ndarray]:
    """Put the readings on the wearer's clock, in place, and mark those that a clock change touches.

    `times` and `local_offset` have an entry for each row of the table. The marks have one for each
    reading, and are returned by the name under which they are counted.
    """
    if times.offset is not None or local_offset is not None:
        # The true moments are known, so a clock change leaves nothing in doubt.
        _move_to_local_time(readings, times, local_offset, zone)
        return {}
    if zone is None:
        return {"repeated_hour": guess_second_pass(readings.wall, readings.subject)}
    placement = place_in_zone(readings.wall, readings.subject, zone)
    readings.offset = placement.offset
    readings.offset_is_exact = True
    return {"repeated_hour": placement.is_repeated, "skipped_hour": placement.is_skipped}


def _move_to_local_time(
    readings: Readings, times: Times, local_offset: np.ndarray | None, zone: tzinfo | None
) -> None:
    """Give readings whose true moments are known the wearer's offset and wall clock."""
    n_readings = len(readings.wall)
    own_offset = np.zeros(n_readings) if times.offset is None else times.offset[readings.kept]
    instants = readings.wall - own_offset.astype(np.int64)
    if local_offset is not None:
        local_offset = local_offset[readings.kept] if n_readings else None
    offset = _wearers_offsets(instants, own_offset, local_offset, zone)

    if zone is not None:
        readings.zone = zone_name(zone)
    elif local_offset is not None:
        readings.kept_utc = not offset.any()
    else:
        readings.zone = times.zone
        readings.kept_utc = not offset.any() and times.zone in ("", "UTC")

    readings.offset = offset.astype(np.int64)
    readings.wall = instants + readings.offset
    readings.offset_is_exact = True


def to_local_times(times: Times, local_offset: np.ndarray | None, zone: tzinfo | None) -> Times:
    """Return times whose true moments are known on the wearer's clock, and others as they are."""
    if times.offset is None and local_offset is None:
        return times
    has_time = ~np.isnan(times.wall)
    if not has_time.any():
        return times
    own_offset = np.zeros(has_time.sum()) if times.offset is None else times.offset[has_time]
    instants = (times.wall[has_time] - own_offset).astype(np.int64)
    if local_offset is not None:
        local_offset = local_offset[has_time]

    offset = np.full(len(has_time), np.nan)
    offset[has_time] = _wearers_offsets(instants, own_offset, local_offset, zone)
    wall = offset.copy()
    wall[has_time] += instants
    return replace(times, wall=wall, offset=offset)


def _wearers_offsets(
    instants: np.ndarray,
    own_offset: np.ndarray,
    local_offset: np.ndarray | None,
    zone: tzinfo | None,
) -> np.ndarray:
    """Return the zone's offsets; or else the table's `local_offset`; or else the times' own."""
    if zone is not None:
        return offsets_at(instants, zone)
    if local_offset is not None:
        return _fill_offsets(instants, _local_or_own(local_offset, own_offset))
    return own_offset


def _local_or_own(local_offset: np.ndarray, own_offset: np.ndarray) -> np.ndarray:
    """Return each row's local offset, or where it has none, the offset written with its time.

    A time that is written in UTC says nothing of the wearer's clock, and gives NaN.
    """
    takes_own = np.isnan(local_offset) & (own_offset != 0)
    return np.where(takes_own, own_offset, local_offset)


def _fill_offsets(instants: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Give a row that has no credible offset the one in force just before it, or else after it."""
    order = np.argsort(instants, kind="stable")
    known = pd.Series(offset[order]).where(lambda seconds: seconds.abs() <= DAY)

    # Two uploaders, of which one writes 0 for "unknown", would flip the clock at every reading.
    is_zero = known.dropna().to_numpy() == 0
    n_flips = np.count_nonzero(is_zero[1:] != is_zero[:-1])
    if n_flips > _FLIPS_ALLOWED + np.ptp(instants) / _TIME_PER_FLIP:
        known = known.where(known != 0)

    complete = np.empty(len(offset))
    complete[order] = known.ffill().bfill().fillna(0)
    return complete
