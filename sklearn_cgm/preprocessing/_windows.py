"""Cutting the readings around meals."""

from collections import Counter
from typing import Any

import numpy as np

from .._reading import (
    Meals,
    read_meal_frame,
)
from .._utils import BLOCK_READINGS, duration_seconds, format_names, keyed, ragged, warn
from ..containers import (
    Cohort,
    DaySets,
    as_cohort,
    day_sets_of,
    local_utc_offsets,
    on_one_clock,
)

STEP = 300
# Twenty minutes, and what jitter may add to them.
_MAX_GAP = 20 * 60 + 30
KEPT = "kept"


def window_grid(before: Any, after: Any) -> np.ndarray:
    """Return a window's times in seconds from its meal."""
    start = duration_seconds("before", before, allow_zero=True)
    end = duration_seconds("after", after, allow_zero=True)
    if start % STEP or end % STEP or not start + end:
        raise ValueError("before and after must be multiples of 5 minutes, and not both 0.")
    return np.arange(-start, end + 1, STEP)


def locate_meals(cohort: Cohort, meals: Meals) -> tuple[np.ndarray, np.ndarray]:
    """Return each meal's place in the cohort (-1 if unknown) and wall-clock time (NaN if none)."""
    if meals.ids is None and len(cohort) != 1:
        raise ValueError("The meals need a column 'id', with the subject of each.")
    if len(set(cohort.ids.tolist())) < len(cohort):
        raise ValueError("The cohort has an id twice, so meals cannot be matched to subjects.")
    subject, times, wall = meals.owner, meals.times, meals.times.wall.copy()
    if meals.ids is not None:
        subject = np.append(keyed.match(meals.ids, cohort.ids), -1)[meals.owner]
    if times.offset is not None:
        rows = (subject >= 0) & ~np.isnan(wall)
        instants = (wall - times.offset)[rows].astype(np.int64)
        offsets = local_utc_offsets(cohort, subject[rows], instants)
        wall[rows] = np.where(np.isnan(offsets), wall[rows], instants + offsets)
        if not times.offset.any() and np.isnan(offsets).any():
            warn(
                "The meals are in UTC and the readings have no zone, so both were taken as one "
                "clock. Convert the meals to the wearer's clock if that is wrong."
            )
    return subject, wall


def cut_windows(
    cohort: Cohort, subject: np.ndarray, times: np.ndarray, grid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the windows without a long gap, and the status of every window asked for."""
    cohort, clock_changed = on_one_clock(cohort)
    line = ragged.timeline(cohort.times, ragged.owners(cohort.offsets))
    centre = ragged.timeline(times, subject)
    start, end = centre + grid[0], centre + grid[-1]
    first, stop = np.searchsorted(line, start), np.searchsorted(line, end, "right")
    status = np.where(stop > first, "gap", "no readings").astype(object)
    at = np.flatnonzero(stop > first)
    first, last = first[at], stop[at] - 1

    # broken[i] says that nothing may be interpolated between readings i - 1 and i.
    broken = np.append((np.diff(line, prepend=line[:1] - 2**34) > _MAX_GAP) | clock_changed, True)
    breaks = np.cumsum(broken)
    edges = np.maximum(line[first] - start[at], end[at] - line[last])
    good = (breaks[first] == breaks[last]) & (edges <= _MAX_GAP)
    at, first, last = at[good], first[good], last[good]
    status[at] = KEPT
    if not len(at):
        return np.empty((0, len(grid))), status
    # Past a break at either end, the nearest reading repeats.
    lowest = np.where(broken[first], line[first], start[at])
    highest = np.where(broken[last + 1], line[last], end[at])
    points = np.clip(centre[at, None] + grid, lowest[:, None], highest[:, None])
    return np.interp(points, line, cohort.glucose), status


def windows_at(
    cohort: Cohort, subject: np.ndarray, times: np.ndarray, grid: np.ndarray
) -> tuple[DaySets, np.ndarray, np.ndarray]:
    """Return the windows by subject and time, the meal behind each row, and every meal's status."""
    status = np.where(subject < 0, "unknown id", "no time").astype(object)
    known = np.flatnonzero((subject >= 0) & ~np.isnan(times))
    known = known[np.lexsort((times[known], subject[known]))]
    blocks, edges = [], ragged.offsets_by_owner(subject[known], len(cohort))
    for block in ragged.blocks(cohort.offsets, BLOCK_READINGS):
        rows = known[edges[block.start] : edges[block.stop]]
        who, when = subject[rows] - block.start, times[rows].astype(np.int64)
        values, status[rows] = cut_windows(cohort[block], who, when, grid)
        blocks.append(values)
    kept = known[status[known] == KEPT]
    windows = day_sets_of(
        np.concatenate(blocks),
        ragged.offsets_by_owner(subject[kept], len(cohort)),
        cohort,
        [f"{seconds // 60:+d}min" for seconds in grid],
        dates=times[kept].astype("M8[s]"),
        kind="windows",
        interval=STEP // 60,
        settings={"before": int(-grid[0])},
    )
    return windows, kept, status


def warn_of_lost_meals(status: np.ndarray, cohort: Cohort) -> None:
    """Count the meals that gave no window."""
    lost = Counter(status[status != KEPT].tolist())
    if lost:
        reasons = ", ".join(f"{reason}: {n}" for reason, n in sorted(lost.items()))
        hint = (
            f" The cohort's ids are {format_names(cohort.ids, 3)}." if "unknown id" in lost else ""
        )
        warn(f"{lost.total()} of {len(status)} meals were left out ({reasons}).{hint}")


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
    cohort, grid = as_cohort(cohort), window_grid(before, after)
    windows, _, status = windows_at(cohort, *locate_meals(cohort, read_meal_frame(meals)), grid)
    if return_status:
        return windows, status
    warn_of_lost_meals(status, cohort)
    return windows
