"""The wearers' clocks: their zones, their offsets from UTC, and the days on which they change.

A cohort's `times` are on each wearer's wall clock. Its `zones` name the time zones that are known,
and its `utc_offsets` have each reading's seconds east of UTC, or zeros for a subject with none.
Its `clocks` tell those zeros from the true ones of a subject whose times are in UTC.
"""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._reading import offsets_at, parse_zone
from .._utils import WALL_CLOCK, as_datetimes, format_names, keyword, ragged, spacing, warn

if TYPE_CHECKING:
    from ._cohort import Cohort


def time_index(cohort: "Cohort", rows: slice, zone: str) -> pd.DatetimeIndex:
    """Return the times of some readings in a zone or, if `zone` is "", as bare wall-clock times."""
    times = cohort.times[rows]
    if not zone:
        return as_datetimes(times, "time")
    # By way of UTC, since a wall-clock time in a repeated hour names two moments.
    if cohort.utc_offsets is not None:
        times = times - cohort.utc_offsets[rows]
    return as_datetimes(times, "time").tz_localize("UTC").tz_convert(parse_zone(zone))


def _local_utc_offsets(cohort: "Cohort", subject: np.ndarray, instants: np.ndarray) -> np.ndarray:
    """Return the UTC offset of each subject's clock at a moment in UTC; NaN where it is not known.

    A named zone tells it. Failing that, it is the offset of the subject's next reading, or of its
    last if there is no next.
    """
    found = np.full(len(subject), np.nan)
    has_offsets = ((cohort.clocks != WALL_CLOCK) & (np.diff(cohort.offsets) > 0))[subject]
    utc_offsets = cohort.utc_offsets
    if utc_offsets is None:
        found[has_offsets] = 0
    else:
        timeline = ragged.timeline(cohort.times - utc_offsets, ragged.owners(cohort.offsets))
        next_reading = np.searchsorted(timeline, ragged.timeline(instants, subject))
        last_reading = cohort.offsets[subject + 1] - 1
        reading = np.minimum(next_reading, last_reading)
        found[has_offsets] = utc_offsets[reading[has_offsets]]

    zones = cohort.zones[subject]
    for zone in set(zones.tolist()) - {""}:
        in_zone = zones == zone
        found[in_zone] = offsets_at(instants[in_zone], parse_zone(zone))
    return found


def on_wearers_clocks(
    cohort: "Cohort", subject: np.ndarray, wall: np.ndarray, offset: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Move times from another table, such as meals or visits, to the clocks of their subjects.

    `wall` has the times as written, and `offset` their seconds east of UTC. A time stays as it is
    if either is NaN, if its `subject` is -1, or if that subject's offset is not known. The mask
    that is returned with the times marks those that stayed for the last of these reasons.
    """
    utc = wall - offset
    rows = np.flatnonzero((subject >= 0) & ~np.isnan(utc))
    wearer_offsets = _local_utc_offsets(cohort, subject[rows], utc[rows].astype(np.int64))
    is_unknown = np.isnan(wearer_offsets)
    moved = wall.copy()
    moved[rows] = np.where(is_unknown, wall[rows], utc[rows] + wearer_offsets)
    stayed = np.zeros(len(wall), dtype=bool)
    stayed[rows] = is_unknown
    return moved, stayed


def warn_of_utc(what: str) -> None:
    """Warn that some times in UTC, named by `what`, met readings with no known zone."""
    warn(
        f"{what} in UTC and the readings have no zone, so both were taken as one clock. If that "
        f"is wrong, read the readings with {keyword('tz')}."
    )


def drop_repeated_hours(cohort: "Cohort") -> tuple["Cohort", np.ndarray]:
    """Return a cohort whose times only rise, and a mask of its first readings after clock changes.

    The second pass through each hour that a clock repeats is left out.
    """
    if cohort.utc_offsets is None:
        return cohort, np.zeros(len(cohort.times), dtype=bool)
    keep = spacing.runs_forward(cohort.times, cohort.offsets)
    kept = cohort._keep_rows(keep)
    return kept, spacing.clock_changes(cohort.utc_offsets[keep], kept.offsets)


def warn_of_lost_clock_changes(cohort: "Cohort") -> None:
    """Warn of the clock changes that a Series cannot show: those with offsets but no named zone."""
    if cohort.utc_offsets is None:
        return
    changes = spacing.clock_changes(cohort.utc_offsets, cohort.offsets)
    has_changes = ragged.total(changes, cohort.offsets) > 0
    is_lost = has_changes & (cohort.zones == "")
    if is_lost.any():
        warn(
            f"The clock changes of {format_names(cohort.ids[is_lost])} are lost in a column, since "
            "their times have no zone name. Those days will pass for 24 hours long."
        )
