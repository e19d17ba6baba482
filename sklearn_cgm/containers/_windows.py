"""Cutting records to windows of time, which periods, visits and chosen dates all are.

Windows are given by two arrays. `subject` has the position of each one's subject, and `bounds` has
a row for each with its start and end, in seconds on the wearer's clock. A window holds the readings
from its start up to, but not at, its end.
"""

from typing import TYPE_CHECKING

import numpy as np

from .._reading import Times
from .._utils import DAY, argument, object_array, ragged
from ._clocks import on_wearers_clocks, warn_of_utc

if TYPE_CHECKING:
    from ._cohort import Cohort

# The bounds of a window that is open at that end: before, and after, any reading.
_OPEN_START = -ragged.TIME_LIMIT + 1
_OPEN_END = ragged.TIME_LIMIT - 1


def rows_within(
    cohort: "Cohort", subject: np.ndarray, bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the position of each window's first reading, and its number of readings."""
    timeline = ragged.timeline(cohort.times, ragged.owners(cohort.offsets))
    # The search needs times that never fall, as they do where a clock goes back.
    timeline = np.maximum.accumulate(timeline)
    first = np.searchsorted(timeline, ragged.timeline(bounds[:, 0], subject))
    stop = np.searchsorted(timeline, ragged.timeline(bounds[:, 1], subject))
    return first, np.maximum(stop - first, 0)


def window_edges(
    cohort: "Cohort", subject: np.ndarray, times: Times, *, is_end: bool
) -> np.ndarray:
    """Return the starts, or the ends, that a user gave for some windows, on the wearers' clocks.

    `times` has one for each window, or one for all. An end with no time of day includes that day.
    """
    wall = np.broadcast_to(times.wall, len(subject))
    is_date = np.zeros(len(subject), dtype=bool)
    if times.date_only is not None:
        is_date[:] = times.date_only

    if times.offset is not None:
        # A time with a UTC offset is a moment, which the wearer's clock may show as another time.
        offset = np.where(is_date, np.nan, times.offset)
        wall, stayed = on_wearers_clocks(cohort, subject, wall, offset)
        if stayed.any() and not times.offset.any():
            warn_of_utc("The ends are" if is_end else "The starts are")
    if is_end:
        wall = wall + DAY * is_date
    return wall.astype(np.int64)


def _cut(cohort: "Cohort", subject: np.ndarray, bounds: np.ndarray) -> "Cohort":
    """Return a cohort with a sample for each window, under its subject's id."""
    first, counts = rows_within(cohort, subject, bounds)
    windows = cohort._take(subject, ragged.ranges(first, counts), ragged.offsets_of(counts))
    return windows._with_new_intervals()._replace(bounds=bounds)


def windows_as_samples(
    cohort: "Cohort", subject: np.ndarray, bounds: np.ndarray, kind: str, names: np.ndarray
) -> tuple["Cohort", np.ndarray]:
    """Return a cohort with a sample for each window, and the id of each one's subject.

    A sample's id is its subject's followed by its name. `kind`, which is "period" or "visit", heads
    the column of those names in the summary.
    """
    windows = _cut(cohort, subject, bounds)
    groups = cohort.ids[subject]
    ids = object_array(f"{group} {name}" for group, name in zip(groups, names, strict=True))
    # The reader's counts are of whole records, so they are not passed on.
    notes = {
        "subject": np.array([str(group) for group in groups], dtype=str),
        kind: names,
        "format": windows.notes["format"],
        "units": windows.notes["units"],
    }
    samples = windows._replace(
        ids=ids, notes=notes, _people=windows.people, _study_ids=None, _made_up_ids=False
    )
    return samples, groups


def _check_dates_in_order(start: Times, end: Times) -> None:
    """Refuse one start and one end with no time between them."""
    stop = end.wall[0] + DAY if end.date_only else end.wall[0]
    if start.wall[0] >= stop:
        raise ValueError(f"{argument('end')} lies before {argument('start')}. Correct the dates.")


def _from_first_reading(cohort: "Cohort", bounds: np.ndarray, length: int) -> np.ndarray:
    """Narrow each subject's window to `length` seconds from its first reading there."""
    first, counts = rows_within(cohort, np.arange(len(cohort)), bounds)
    # A window with no readings keeps its start, or gets an arbitrary one if that was open.
    starts = np.where(bounds[:, 0] == _OPEN_START, 0, bounds[:, 0])
    has_readings = counts > 0
    starts[has_readings] = cohort.times[first[has_readings]]
    ends = np.minimum(bounds[:, 1], starts + length)
    return np.column_stack([starts, ends])


def select_dates(
    cohort: "Cohort", start: Times | None, end: Times | None, length: int | None
) -> "Cohort":
    """Return each subject's readings from `start` to `end`, for `length` seconds from the first.

    Any of the three may be None. Samples that are windows already can only become narrower.
    """
    subject = np.arange(len(cohort))
    if cohort.bounds is None:
        bounds = np.tile([_OPEN_START, _OPEN_END], (len(cohort), 1))
    else:
        bounds = cohort.bounds.copy()

    if start is not None:
        bounds[:, 0] = np.maximum(bounds[:, 0], window_edges(cohort, subject, start, is_end=False))
    if end is not None:
        bounds[:, 1] = np.minimum(bounds[:, 1], window_edges(cohort, subject, end, is_end=True))
    if start is not None and end is not None:
        _check_dates_in_order(start, end)
    if length is not None:
        bounds = _from_first_reading(cohort, bounds, length)
    # A window that lies outside the dates becomes empty, and not backward.
    bounds[:, 1] = np.maximum(bounds[:, 0], bounds[:, 1])

    selected = _cut(cohort, subject, bounds)
    # Wear cannot be measured against a window with no start or no end.
    if (bounds == [_OPEN_START, _OPEN_END]).any():
        return selected._replace(bounds=None)
    return selected
