"""Put readings and meals on the wearer's clock, from whatever is known of their time zone."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from ..._utils import DAY, ragged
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
    offset = _wearers_offsets(instants, readings.subject, own_offset, local_offset, zone)

    if zone is not None:
        readings.zone = zone_name(zone)
    elif local_offset is None:
        readings.zone = times.zone
    if zone is None and readings.zone in ("", "UTC"):
        readings.kept_utc = not offset.any()
        if readings.ids and not readings.kept_utc:
            readings.ids_in_utc = [readings.ids[i] for i in _always_zero(offset, readings.subject)]

    readings.offset = offset.astype(np.int64)
    readings.wall = instants + readings.offset
    readings.offset_is_exact = True


def _always_zero(offset: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Return the numbers of the subjects who have readings, all with an offset of 0."""
    n_readings = np.bincount(subject)
    n_zero = np.bincount(subject[offset == 0], minlength=len(n_readings))
    return np.flatnonzero((n_zero == n_readings) & (n_readings > 0))


def to_local_times(
    times: Times, subject: np.ndarray, local_offset: np.ndarray | None, zone: tzinfo | None
) -> Times:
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
    offset[has_time] = _wearers_offsets(instants, subject[has_time], own_offset, local_offset, zone)
    wall = offset.copy()
    wall[has_time] += instants
    return replace(times, wall=wall, offset=offset)


def _wearers_offsets(
    instants: np.ndarray,
    subject: np.ndarray,
    own_offset: np.ndarray,
    local_offset: np.ndarray | None,
    zone: tzinfo | None,
) -> np.ndarray:
    """Return the zone's offsets; or else the table's `local_offset`; or else the times' own."""
    if zone is not None:
        return offsets_at(instants, zone)
    if local_offset is not None:
        return _fill_offsets(instants, subject, _local_or_own(local_offset, own_offset))
    return own_offset


def _local_or_own(local_offset: np.ndarray, own_offset: np.ndarray) -> np.ndarray:
    """Return each row's local offset, or where it has none, the offset written with its time.

    A time that is written in UTC says nothing of the wearer's clock, and gives NaN.
    """
    takes_own = np.isnan(local_offset) & (own_offset != 0)
    return np.where(takes_own, own_offset, local_offset)


def _flips_too_often(instants: np.ndarray, subject: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Mark the rows of the subjects whose offset goes to and from 0 more often than is credible.

    The rows are in order of subject and then of time.
    """
    is_known = ~np.isnan(offset)
    owner = subject[is_known]
    is_flip = ragged.changes(offset[is_known] == 0) & ~ragged.changes(owner)
    n_flips = np.bincount(owner[is_flip], minlength=subject.max() + 1)
    by_subject = pd.Series(instants).groupby(subject)
    span = (by_subject.transform("max") - by_subject.transform("min")).to_numpy()
    return n_flips[subject] > _FLIPS_ALLOWED + span / _TIME_PER_FLIP


def _fill_offsets(instants: np.ndarray, subject: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Give a row that has no credible offset its subject's last one before it, or else the next.

    Another subject's says nothing, since the sites of one study may lie in several zones.
    """
    order = np.argsort(ragged.timeline(instants, subject), kind="stable")
    owner = subject[order]
    known = np.where(np.abs(offset) <= DAY, offset, np.nan)[order]

    # Two uploaders, of which one writes 0 for "unknown", would flip the clock at every reading.
    known[(known == 0) & _flips_too_often(instants[order], owner, known)] = np.nan

    filled_forward = pd.Series(known).groupby(owner).ffill()
    complete = np.empty(len(offset))
    complete[order] = filled_forward.groupby(owner).bfill().fillna(0)
    return complete
