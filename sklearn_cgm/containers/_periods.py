"""Where the periods, the visits or the chosen dates of each record lie.

A window is a subject's position, with a start and an end in seconds on the wearer's clock. It
holds the readings from its start up to, but not at, its end.
"""

from typing import TYPE_CHECKING

import numpy as np

from .._reading import Times, offsets_at, parse_zone
from .._utils import DAY, argument, ragged

if TYPE_CHECKING:
    from ._cohort import Cohort

LONG_AGO, FAR_AHEAD = -(1 << 34) + 1, (1 << 34) - 1  # before and after any reading


def first_and_last(cohort: "Cohort") -> tuple[np.ndarray, np.ndarray]:
    """Return the time of each subject's first and last reading; 0 where there is none."""
    first, last = (
        ragged.reduce(f, cohort.times, cohort.offsets, 0) for f in (np.minimum, np.maximum)
    )
    return first.astype(np.int64), last.astype(np.int64)


def rows_within(
    cohort: "Cohort", subject: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each window's first reading, and its number of readings."""
    line = np.maximum.accumulate(ragged.timeline(cohort.times, ragged.owners(cohort.offsets)))
    lo, hi = (np.searchsorted(line, ragged.timeline(edge, subject)) for edge in bounds.T)
    return lo, np.maximum(hi - lo, 0)


def find_periods(
    cohort: "Cohort", size: int, stride: int, day_start: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the subject and the bounds of each period that has readings."""
    first, last = first_and_last(cohort)
    origin = first - (first - day_start) % DAY
    n_periods = np.maximum(last - origin - size + stride, 0) // stride + 1
    subject = np.repeat(np.arange(len(first)), n_periods)
    start = origin[subject] + ragged.ranges(np.zeros_like(n_periods), n_periods) * stride
    bounds = np.column_stack([start, start + size])
    # A subject with no readings keeps one empty period, and so is not dropped.
    keep = (rows_within(cohort, subject, bounds)[1] > 0) | (np.diff(cohort.offsets)[subject] == 0)
    return subject[keep], bounds[keep]


def local_utc_offsets(cohort: "Cohort", subject: np.ndarray, instants: np.ndarray) -> np.ndarray:
    """Return the UTC offset of each subject's clock at a moment; NaN where it is not known."""
    offsets, zones = np.full(len(subject), np.nan), cohort.zones[subject]
    if (shifts := cohort.utc_offsets) is not None:
        line = ragged.timeline(cohort.times - shifts, ragged.owners(cohort.offsets))
        known = (ragged.total(shifts != 0, cohort.offsets) > 0)[subject]
        after = np.searchsorted(line, ragged.timeline(instants, subject))
        nearby = np.minimum(after, cohort.offsets[subject + 1] - 1)
        offsets[known] = shifts[nearby[known]]
    for zone in set(zones.tolist()) - {""}:
        offsets[zones == zone] = offsets_at(instants[zones == zone], parse_zone(zone))
    return offsets


def edge(cohort: "Cohort", subject: np.ndarray, times: Times, *, is_end: bool) -> np.ndarray:
    """Return starts or ends on the wearers' clocks. An end with no time includes that day."""
    wall = np.broadcast_to(times.wall, len(subject)).astype(np.int64)
    is_date = np.broadcast_to(False if times.date_only is None else times.date_only, len(subject))
    if times.offset is not None:
        instants = wall - times.offset.astype(np.int64)
        offsets = local_utc_offsets(cohort, subject, instants)
        wall = np.where(np.isnan(offsets) | is_date, wall, instants + np.nan_to_num(offsets))
    return wall.astype(np.int64) + DAY * (is_end & is_date)


def chosen_bounds(
    cohort: "Cohort", start: Times | None, end: Times | None, first: int | None
) -> np.ndarray:
    """Return each subject's window for `Cohort.select`, which may be open at either end."""
    subject = np.arange(len(cohort))
    bounds = (
        np.tile([LONG_AGO, FAR_AHEAD], (len(cohort), 1))
        if cohort.bounds is None
        else cohort.bounds.copy()
    )
    if start is not None:
        bounds[:, 0] = np.maximum(bounds[:, 0], edge(cohort, subject, start, is_end=False))
    if end is not None:
        bounds[:, 1] = np.minimum(bounds[:, 1], edge(cohort, subject, end, is_end=True))
    if (
        start is not None
        and end is not None
        and start.wall[0] >= end.wall[0] + DAY * bool(end.date_only)
    ):
        raise ValueError(f"{argument('end')} lies before {argument('start')}. Correct the dates.")
    if first is not None:
        lo, counts = rows_within(cohort, subject, bounds)
        begins = np.where(bounds[:, 0] == LONG_AGO, 0, bounds[:, 0])
        begins[counts > 0] = cohort.times[lo[counts > 0]]
        bounds = np.column_stack([begins, np.minimum(bounds[:, 1], begins + first)])
    return np.maximum.accumulate(bounds, axis=1)
