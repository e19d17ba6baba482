"""The piecewise linear approximation (PLA) of a day, and its number of segments.

A PLA is a chain of straight segments that start and end on readings, the *breakpoints*. No reading
may lie further than the tolerance from its segment. A segment's first reading is its *anchor*.

Both methods test a segment without going back over its readings. Take a reading that comes `run`
steps after the anchor, at a slope `s` from it. A line from the anchor passes within the tolerance
of that reading if the line's slope is within ``tolerance / run`` of `s`. So each reading narrows
the range of slopes that are allowed, and a segment may end on a reading if the slope to it lies in
the range that the readings between have left.

The kernels take an array of shape (n_readings, n_days). Python loops over the times of day, and
each step deals with all days at once.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._base import Transformer, cached_by_subject
from .._utils import (
    BLOCK_DAYS,
    MINUTES_PER_DAY,
    USUAL_INTERVAL,
    check_number,
    check_option,
    check_rows,
    map_blocks,
    ragged,
)
from ..containers import DEFAULT_INTERVAL, DaySets, interval_of_rows, row_interval

# Minutes. The Gaussian's SD for the smooth PLA index, at which two sensors on one person agree.
SMOOTH_PLA_MINUTES = 30

# mg/dL. Added to the tolerance, so that rounding cannot fail a reading that lies exactly on it.
_ROUNDING_MARGIN = 1e-9

# Days that are transposed at a time. Transposed in one go, a block would miss the CPU's cache.
_TILE_DAYS = 64


def _sliding_window_breakpoints(readings: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the breakpoints of the paper's greedy method, for days that stand in columns.

    A segment grows by one reading at a time. At the first reading that it cannot reach, it ends
    on the reading before, which becomes the anchor of the next segment.
    """
    n_readings, n_days = readings.shape
    is_breakpoint = np.zeros((n_readings, n_days), dtype=bool)
    is_breakpoint[[0, -1]] = True

    # Each day's growing segment: its anchor's glucose, its length in steps, and its allowed slopes.
    anchor = readings[0].copy()
    run = np.zeros(n_days)
    min_slope = np.full(n_days, -np.inf)
    max_slope = np.full(n_days, np.inf)

    for end in range(1, n_readings):
        run += 1
        slope = (readings[end] - anchor) / run
        failed = np.flatnonzero((slope < min_slope) | (slope > max_slope))

        # The days that failed start a new segment, which is one step long so far.
        is_breakpoint[end - 1, failed] = True
        new_anchor = readings[end - 1][failed]
        anchor[failed] = new_anchor
        run[failed] = 1
        slope[failed] = readings[end][failed] - new_anchor
        min_slope[failed] = -np.inf
        max_slope[failed] = np.inf

        # To grow further, a segment must pass within the tolerance of this reading too.
        slack = tolerance / run
        np.maximum(min_slope, slope - slack, out=min_slope)
        np.minimum(max_slope, slope + slack, out=max_slope)
    return is_breakpoint


def _shortest_paths(readings: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the fewest segments that lead to each reading, and the anchor of the last of them.

    This is dynamic programming. The fewest segments to a reading are one more than the fewest to
    any anchor that can reach it. Every earlier reading may be that anchor, so each keeps a range
    of allowed slopes. Of anchors that are equally good, the earliest is taken.
    """
    n_readings, n_days = readings.shape
    n_segments = np.zeros((n_readings, n_days), dtype=np.int32)
    best_anchor = np.zeros((n_readings, n_days), dtype=np.int32)
    min_slope = np.full((n_readings, n_days), -np.inf)
    max_slope = np.full((n_readings, n_days), np.inf)
    every_day = np.arange(n_days)
    unreachable = n_readings  # more segments than any path has

    first_anchor = 0
    for end in range(1, n_readings):
        # An empty range of slopes stays empty. Dropping the anchors that have one on every day
        # saves most of the work, which would grow with the square of the day's length.
        while (min_slope[first_anchor] > max_slope[first_anchor]).all():
            first_anchor += 1
        anchors = slice(first_anchor, end)
        run = np.arange(end - first_anchor, 0, -1.0)[:, None]
        slope = (readings[end] - readings[anchors]) / run

        can_reach = (slope >= min_slope[anchors]) & (slope <= max_slope[anchors])
        cost = np.where(can_reach, n_segments[anchors], unreachable)
        best = cost.argmin(axis=0)
        n_segments[end] = cost[best, every_day] + 1
        best_anchor[end] = first_anchor + best

        slack = tolerance / run
        np.maximum(min_slope[anchors], slope - slack, out=min_slope[anchors])
        np.minimum(max_slope[anchors], slope + slack, out=max_slope[anchors])
    return n_segments, best_anchor


def _optimal_breakpoints(readings: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the fewest breakpoints that are possible, for days that stand in columns.

    They are the shortest path from a day's first reading to its last, where a step is any segment
    that stays within the tolerance. The path is traced backwards, from anchor to anchor.
    """
    n_readings, n_days = readings.shape
    n_segments, best_anchor = _shortest_paths(readings, tolerance)
    is_breakpoint = np.zeros((n_readings, n_days), dtype=bool)
    every_day = np.arange(n_days)
    position = np.full(n_days, n_readings - 1)
    # The first reading is its own anchor, so a day with a shorter path waits there for the rest.
    for _ in range(n_segments[-1].max() + 1):
        is_breakpoint[position, every_day] = True
        position = best_anchor[position, every_day]
    return is_breakpoint


class _PLAMethod(NamedTuple):
    """A way of finding breakpoints."""

    kernel: Callable[[np.ndarray, float], np.ndarray]
    block_days: int  # the days that it takes at a time, to stay in the CPU's cache


_METHODS = {
    "sliding_window": _PLAMethod(_sliding_window_breakpoints, block_days=4096),
    "optimal": _PLAMethod(_optimal_breakpoints, block_days=128),
}


def _check_arguments(tolerance: Any, method: Any, smoothing: Any = None) -> None:
    check_number("smoothing", smoothing, 0, MINUTES_PER_DAY, also=[None])
    check_number("tolerance", tolerance, 0)
    check_option("method", method, _METHODS)


def _days_in_columns(days: np.ndarray) -> np.ndarray:
    """Return a transposed copy, in which all days' readings at one time of day lie together."""
    n_days, n_readings = days.shape
    columns = np.empty((n_readings, n_days))
    for tile in ragged.chunks(n_days, _TILE_DAYS):
        columns[:, tile] = days[tile].T
    return columns


def _mark_breakpoints(days: Any, tolerance: float, method: str) -> np.ndarray:
    """Return a mask of shape (n_readings, n_days) that is true at the breakpoints."""
    _check_arguments(tolerance, method)
    days = check_rows("days", days)
    n_days, n_readings = days.shape
    kernel, block_days = _METHODS[method]
    is_breakpoint = np.empty((n_readings, n_days), dtype=bool)
    for block in ragged.chunks(n_days, block_days):
        readings = _days_in_columns(days[block])
        is_breakpoint[:, block] = kernel(readings, tolerance + _ROUNDING_MARGIN)
    return is_breakpoint


def smooth_days(days: Any, smoothing: float | None, interval: float) -> Any:
    """Smooth days by a Gaussian whose SD is `smoothing` minutes. None or 0 leaves them alone."""
    if not smoothing:
        return days
    check_number("interval", interval, 0, above=True)
    return gaussian_filter1d(np.asarray(days, float), smoothing / interval, mode="nearest")


def pla_breakpoints(days: Any, tolerance: float = 12.0, method: str = "sliding_window") -> Any:
    """Find where the segments of a piecewise linear approximation meet.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    tolerance, method
        As for :class:`PLAFactor`.

    Returns
    -------
    ndarray, or a list of them for several days
        The positions of the breakpoints, the first and last reading among them.

    Examples
    --------
    >>> from sklearn_cgm import pla_breakpoints
    >>> pla_breakpoints([100, 130, 160, 130, 100])
    array([0, 2, 4])
    """
    is_breakpoint = _mark_breakpoints(days, tolerance, method)
    breakpoints = [np.flatnonzero(day) for day in is_breakpoint.T]
    return breakpoints[0] if np.ndim(days) < 2 else breakpoints


def pla_factor(
    days: Any,
    tolerance: float = 12.0,
    method: str = "sliding_window",
    smoothing: float | None = None,
    interval: float = DEFAULT_INTERVAL,
) -> Any:
    """Count the segments of a piecewise linear approximation.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    tolerance, method, smoothing
        As for :class:`PLAFactor`.
    interval : float, default=5
        The minutes between the readings, which only `smoothing` needs. Inside
        :class:`EachDay`, the default is the days' own.

    Returns
    -------
    int or ndarray of shape (n_days,)
        The PLA factor. A straight day has 1.

    Examples
    --------
    >>> from sklearn_cgm import pla_factor
    >>> pla_factor([[100, 130, 160, 130, 100], [100, 105, 110, 115, 120]])
    array([2, 1])
    """
    _check_arguments(tolerance, method, smoothing)
    if smoothing:
        interval = interval_of_rows(days, check_rows("days", days), interval, "pla_factor")
        days = smooth_days(days, smoothing, interval)
    n_breakpoints = _mark_breakpoints(days, tolerance, method).sum(axis=0, dtype=np.int32)
    # A day of a single reading has one breakpoint, and counts as straight.
    factors = np.maximum(n_breakpoints - 1, 1)
    return int(factors[0]) if np.ndim(days) < 2 else factors.astype(np.int64)


class PLAFactor(Transformer):
    """Count the straight segments of each day's piecewise linear approximation (PLA).

    Takes :class:`DaySets` of readings and gives those of factors. In a plain array a row is a
    day, and the result has shape ``(n_days, 1)``.

    Parameters
    ----------
    tolerance : float, default=12.0
        The farthest that a reading may lie from its segment, in mg/dL.
    method : {"sliding_window", "optimal"}, default="sliding_window"
        The paper's greedy method, or the true minimum with breakpoints on readings.
    smoothing : float, optional
        Smooth each day first, by a Gaussian with this SD in minutes. With 30, the factor tells
        the person rather than the sensor's noise, and the paper's cut-offs no longer apply.

    References
    ----------
    Aboufadel, Castellano and Olson (2011). Quantification of the variability of continuous
    glucose monitoring data.

    Examples
    --------
    >>> from sklearn_cgm import PLAFactor
    >>> PLAFactor().fit_transform([[100, 130, 160, 130, 100]])
    array([[2.]])
    """

    _takes = ("readings", "array")

    def __init__(
        self,
        tolerance: float = 12.0,
        method: str = "sliding_window",
        smoothing: float | None = None,
    ) -> None:
        self.tolerance = tolerance
        self.method = method
        self.smoothing = smoothing

    def _check_params(self) -> None:
        _check_arguments(self.tolerance, self.method, self.smoothing)

    def _needs_interval(self) -> bool:
        return bool(self.smoothing)

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        interval = row_interval(data) if self.smoothing else USUAL_INTERVAL

        def factors_of(rows: np.ndarray) -> np.ndarray:
            counts = pla_factor(rows, self.tolerance, self.method, self.smoothing, interval)
            return counts[:, None].astype(float)

        if isinstance(data, np.ndarray):
            return factors_of(data)
        factors = np.concatenate(
            map_blocks(lambda days: factors_of(days.values), data, "PLA", BLOCK_DAYS)
        )
        # By these, PLAIndexClassifier tells whether the paper's cut-offs apply.
        settings = {"tolerance": float(self.tolerance), "method": self.method}
        if self.smoothing:
            settings["smoothing"] = float(self.smoothing)
        return data.with_values(factors, ["pla_factor"], kind="factors", settings=settings)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return ["pla_factor"]
