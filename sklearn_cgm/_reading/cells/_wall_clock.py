"""Put readings on the wearer's clock, from whatever is known of their time zone."""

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
    """Give readings whose true moments are known the wearer's offset and wall clock.

    That offset is the zone's, or else the table's `local_offset`, or else the times' own.
    """
    n_readings = len(readings.wall)
    offset = np.zeros(n_readings) if times.offset is None else times.offset[readings.kept]
    instants = readings.wall - offset.astype(np.int64)

    if zone is not None:
        offset = offsets_at(instants, zone)
        readings.zone = zone_name(zone)
    elif local_offset is not None and n_readings:
        offset = _local_or_own(local_offset[readings.kept], offset)
        offset = _fill_offsets(instants, offset)
        readings.kept_utc = not offset.any()
    else:
        readings.zone = times.zone
        readings.kept_utc = not offset.any() and times.zone in ("", "UTC")

    readings.offset = offset.astype(np.int64)
    readings.wall = instants + readings.offset
    readings.offset_is_exact = True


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
