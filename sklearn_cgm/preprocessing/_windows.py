"""Cutting the readings around meals into windows, on an even grid of times."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from .._reading import Meals, read_meal_frame
from .._utils import (
    BLOCK_READINGS,
    MINUTE,
    WINDOW_STEP,
    duration_seconds,
    format_names,
    keyed,
    ragged,
    warn,
)
from ..containers import (
    Cohort,
    DaySets,
    as_cohort,
    build_day_sets,
    drop_repeated_hours,
    on_wearers_clocks,
    warn_of_utc,
)

# A window is left out if it goes for longer without a reading: 20 minutes, and 30 seconds that
# jitter may add to them.
_MAX_GAP_IN_WINDOW = 20 * MINUTE + 30

# The status of a meal that gave a window. Any other status says why it gave none.
KEPT = "kept"


class WindowsAndStatus(NamedTuple):
    """The windows of some meals, and what became of each meal."""

    windows: DaySets  # by subject, and then by time
    kept: np.ndarray  # for each window, the position of its meal
    status: np.ndarray  # for each meal


class Cuts(NamedTuple):
    """The readings around some times."""

    rows: np.ndarray  # one for each window that has no long gap
    n_padded: np.ndarray  # for each row, as in `DaySets`
    status: np.ndarray  # for each window that was asked for


def window_grid(before: Any, after: Any) -> np.ndarray:
    """Return the times of a window's values, in seconds from its meal."""
    seconds_before = duration_seconds("before", before, allow_zero=True)
    seconds_after = duration_seconds("after", after, allow_zero=True)
    is_on_grid = seconds_before % WINDOW_STEP == 0 and seconds_after % WINDOW_STEP == 0
    if not is_on_grid or seconds_before + seconds_after == 0:
        raise ValueError("before and after must be multiples of 5 minutes, and not both 0.")
    return np.arange(-seconds_before, seconds_after + 1, WINDOW_STEP)


def locate_meals(cohort: Cohort, meals: Meals) -> tuple[np.ndarray, np.ndarray]:
    """Return each meal's subject, as a position in the cohort, and its time on that one's clock.

    The position is -1 for an id that the cohort lacks, and the time is NaN where the log has none.
    """
    subject = _subjects_of_meals(cohort, meals)
    times = meals.times
    if times.offset is None:
        return subject, times.wall.copy()
    wall, stayed = on_wearers_clocks(cohort, subject, times.wall, times.offset)
    is_in_utc = not np.nan_to_num(times.offset).any()
    if stayed.any() and is_in_utc:
        warn_of_utc("The meals are")
    return subject, wall


def _subjects_of_meals(cohort: Cohort, meals: Meals) -> np.ndarray:
    """Return the position in the cohort of each meal's subject, or -1."""
    if meals.ids is None and len(cohort) != 1:
        raise ValueError("The meals need a column 'id', with the subject of each.")
    if len(set(cohort.ids.tolist())) < len(cohort):
        raise ValueError("The cohort has an id twice, so meals cannot be matched to subjects.")
    if meals.ids is None:
        return meals.owner
    # A meal with no id has the owner -1, which picks the -1 that is appended here.
    position_of_id = np.append(keyed.match(meals.ids, cohort.ids), -1)
    return position_of_id[meals.owner]


def _find_breaks(timeline: np.ndarray, clock_changed: np.ndarray) -> np.ndarray:
    """Mark each i for which nothing may be interpolated between readings i - 1 and i.

    The mask has one entry more than the readings, and is true at both ends. Subjects lie far apart
    on the timeline, so there is also a break between any two of them.
    """
    breaks = np.ones(len(timeline) + 1, dtype=bool)
    breaks[1:-1] = (np.diff(timeline) > _MAX_GAP_IN_WINDOW) | clock_changed[1:]
    return breaks


def cut_windows(cohort: Cohort, subject: np.ndarray, times: np.ndarray, grid: np.ndarray) -> Cuts:
    """Interpolate glucose at ``time + grid``, for each pair of a subject and a time."""
    cohort, clock_changed = drop_repeated_hours(cohort)
    # With the subjects end to end on one timeline, one search serves them all.
    timeline = ragged.timeline(cohort.times, ragged.owners(cohort.offsets))
    meal_times = ragged.timeline(times, subject)
    start = meal_times + grid[0]
    end = meal_times + grid[-1]
    # The first and the last reading within each window.
    first = np.searchsorted(timeline, start, "left")
    last = np.searchsorted(timeline, end, "right") - 1
    status = np.where(first <= last, "gap", "no readings").astype(object)

    # Of the windows with readings, keep those that hold no break, and no long gap at either end.
    kept = np.flatnonzero(first <= last)
    breaks = _find_breaks(timeline, clock_changed)
    breaks_so_far = np.cumsum(breaks)
    is_unbroken = breaks_so_far[first[kept]] == breaks_so_far[last[kept]]
    gap_at_start = timeline[first[kept]] - start[kept]
    gap_at_end = end[kept] - timeline[last[kept]]
    kept = kept[is_unbroken & (np.maximum(gap_at_start, gap_at_end) <= _MAX_GAP_IN_WINDOW)]
    status[kept] = KEPT
    if not len(kept):
        return Cuts(np.empty((0, len(grid))), np.empty((0, 2), dtype=int), status)

    # A window's ends are interpolated towards the readings outside it. Where a break lies between,
    # the times are clipped instead, so that the nearest reading repeats.
    first = first[kept]
    last = last[kept]
    earliest = np.where(breaks[first], timeline[first], start[kept])
    latest = np.where(breaks[last + 1], timeline[last], end[kept])
    wanted = meal_times[kept, None] + grid
    points = np.clip(wanted, earliest[:, None], latest[:, None])
    n_padded = np.column_stack([(wanted < points).sum(axis=1), (wanted > points).sum(axis=1)])
    return Cuts(np.interp(points, timeline, cohort.glucose), n_padded, status)


def windows_at(
    cohort: Cohort, subject: np.ndarray, times: np.ndarray, grid: np.ndarray
) -> WindowsAndStatus:
    """Cut a window for each meal. `subject` and `times` are as `locate_meals` gives them."""
    # These two statuses remain for the meals that cannot be placed. The rest are overwritten.
    status = np.where(subject < 0, "unknown id", "no time").astype(object)
    placed = np.flatnonzero((subject >= 0) & ~np.isnan(times))
    placed = placed[np.lexsort((times[placed], subject[placed]))]
    meal_offsets = ragged.offsets_by_owner(subject[placed], len(cohort))

    parts = []
    for block in ragged.blocks(cohort.offsets, BLOCK_READINGS):
        meals = placed[meal_offsets[block.start] : meal_offsets[block.stop]]
        subject_in_block = subject[meals] - block.start
        seconds = times[meals].astype(np.int64)
        cuts = cut_windows(cohort[block], subject_in_block, seconds, grid)
        parts.append(cuts)
        status[meals] = cuts.status

    kept = placed[status[placed] == KEPT]
    windows = build_day_sets(
        np.concatenate([part.rows for part in parts]),
        ragged.offsets_by_owner(subject[kept], len(cohort)),
        cohort,
        [f"{minutes:+d}min" for minutes in grid // MINUTE],
        dates=times[kept].astype("M8[s]"),
        n_padded=np.concatenate([part.n_padded for part in parts]),
        kind="windows",
        interval=WINDOW_STEP // MINUTE,
        settings={"before": int(-grid[0])},
    )
    return WindowsAndStatus(windows, kept, status)


def warn_of_lost_meals(status: np.ndarray, cohort: Cohort) -> None:
    """Warn if any meals gave no window, and count them by the reason."""
    lost = Counter(status[status != KEPT].tolist())
    if not lost:
        return
    reasons = ", ".join(f"{reason}: {count}" for reason, count in sorted(lost.items()))
    message = f"{lost.total()} of {len(status)} meals were left out ({reasons})."
    if "unknown id" in lost:
        message += f" The cohort's ids are {format_names(cohort.ids, 3)}."
    warn(message)


def meal_windows(
    cohort: Any,
    meals: Any,
    before: Any = "30min",
    after: Any = "2h",
    *,
    return_status: bool = False,
) -> Any:
    """Cut the readings around each meal, on a 5-minute grid.

    Values are interpolated linearly. A window with a gap of over 20 minutes is left out, as is a
    meal with no readings, no time or an unknown id; a warning counts them.

    Parameters
    ----------
    cohort : Cohort
        The records.
    meals : DataFrame
        A row a meal, with the columns ``id`` and ``time``.
    before, after : str or timedelta, default="30min" and "2h"
        The window's reach, in multiples of 5 minutes. The defaults give 31 readings.
    return_status : bool, default=False
        Also return what became of each meal, instead of warning.

    Returns
    -------
    windows : DaySets
        A row a window, in time order within each subject. Its dates are the meals' times.
    status : ndarray of shape (n_meals,)
        ``"kept"``, ``"gap"``, ``"no readings"``, ``"no time"`` or ``"unknown id"``. Only with
        `return_status`.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort, meal_windows
    >>> cohort, meals = make_cohort(2, 3, gaps=0, return_meals=True)
    >>> meal_windows(cohort, meals).values.shape == (len(meals), 31)
    True
    """
    cohort = as_cohort(cohort)
    grid = window_grid(before, after)
    subject, times = locate_meals(cohort, read_meal_frame(meals))
    windows, _, status = windows_at(cohort, subject, times, grid)
    if return_status:
        return windows, status
    warn_of_lost_meals(status, cohort)
    return windows
