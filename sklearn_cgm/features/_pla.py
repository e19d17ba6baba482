"""The piecewise linear approximation of a day, and its number of segments."""

from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .._base import Transformer, cached_by_subject
from .._utils import check_number, check_option, check_rows, ragged
from ..containers import DaySets, row_interval

_ROUNDING = 1e-9
SMOOTHING = 30  # minutes; that of the smooth index, at which two sensors on one person agree


def _sliding_window(days: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the breakpoints of days that stand in columns, in one pass down the readings.

    Each reading since the anchor narrows the range of slopes that stay within the tolerance. A
    segment can reach a reading only if the slope to it lies in that range.
    """
    width, n = days.shape
    breaks = np.zeros((width, n), dtype=bool)
    breaks[[0, -1]] = True
    anchor, run = days[0].copy(), np.zeros(n)
    least, most = np.full(n, -np.inf), np.full(n, np.inf)
    for at in range(1, width):
        run += 1
        slope = (days[at] - anchor) / run
        failed = np.flatnonzero((slope < least) | (slope > most))
        breaks[at - 1, failed] = True
        anchor[failed] = last_good = days[at - 1][failed]
        slope[failed] = days[at][failed] - last_good
        run[failed], least[failed], most[failed] = 1, -np.inf, np.inf
        slack = tolerance / run
        np.maximum(least, slope - slack, out=least)
        np.minimum(most, slope + slack, out=most)
    return breaks


def _optimal(days: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the fewest breakpoints: a shortest path, with a range of slopes for every anchor."""
    width, n = days.shape
    least, most = np.full((width, n), -np.inf), np.full((width, n), np.inf)
    segments, previous = np.zeros((2, width, n), dtype=np.int32)
    every, oldest = np.arange(n), 0
    for at in range(1, width):
        while (least[oldest] > most[oldest]).all():
            oldest += 1
        anchors = slice(oldest, at)
        run = np.arange(at - oldest, 0, -1.0)[:, None]
        slope = (days[at] - days[anchors]) / run
        cost = np.where(
            (slope >= least[anchors]) & (slope <= most[anchors]), segments[anchors], width
        )
        best = cost.argmin(axis=0)
        segments[at], previous[at] = cost[best, every] + 1, best + oldest
        np.maximum(least[anchors], slope - tolerance / run, out=least[anchors])
        np.minimum(most[anchors], slope + tolerance / run, out=most[anchors])
    breaks, place = np.zeros((width, n), dtype=bool), np.full(n, width - 1)
    for _ in range(segments[-1].max() + 1):
        breaks[place, every] = True
        place = previous[place, every]
    return breaks


# Each with the number of days that it takes at a time to stay in the cache.
_METHODS = {"sliding_window": (_sliding_window, 4096), "optimal": (_optimal, 128)}


def _check(tolerance: Any, method: Any, smoothing: Any = None) -> None:
    check_number("smoothing", smoothing, 0, 1440, also=[None])
    check_number("tolerance", tolerance, 0)
    check_option("method", method, _METHODS)


def _breaks(days: Any, tolerance: float, method: str) -> np.ndarray:
    _check(tolerance, method)
    days = check_rows("days", days)
    kernel, size = _METHODS[method]
    breaks = np.empty(days.shape[::-1], dtype=bool)
    for part in ragged.chunks(len(days), size):
        columns = np.empty((days.shape[1], part.stop - part.start))
        for tile in ragged.chunks(
            columns.shape[1], 64
        ):  # transposed in one go, it would miss the cache
            columns[:, tile] = days[part][tile].T
        breaks[:, part] = kernel(columns, tolerance + _ROUNDING)
    return breaks


def smooth_days(days: Any, smoothing: float | None, interval: float) -> Any:
    """Return the days that the PLA follows, under a Gaussian whose SD is `smoothing` minutes."""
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
    found = [np.flatnonzero(day) for day in _breaks(days, tolerance, method).T]
    return found[0] if np.ndim(days) < 2 else found


def pla_factor(
    days: Any,
    tolerance: float = 12.0,
    method: str = "sliding_window",
    smoothing: float | None = None,
    interval: float = 5,
) -> Any:
    """Count the segments of a piecewise linear approximation.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    tolerance, method, smoothing
        As for :class:`PLAFactor`.
    interval : float, default=5
        The minutes between the readings, which only `smoothing` needs.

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
    _check(tolerance, method, smoothing)
    days = smooth_days(days, smoothing, interval)
    factors = np.maximum(_breaks(days, tolerance, method).sum(axis=0, dtype=np.int32) - 1, 1)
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
        _check(self.tolerance, self.method, self.smoothing)

    def _needs_interval(self) -> bool:
        return bool(self.smoothing)

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        rows = data.values if isinstance(data, DaySets) else data
        factors = pla_factor(rows, self.tolerance, self.method, self.smoothing, row_interval(data))[
            :, None
        ].astype(float)
        if isinstance(data, np.ndarray):
            return factors
        settings = {"tolerance": float(self.tolerance), "method": self.method}
        settings |= {"smoothing": float(self.smoothing)} if self.smoothing else {}
        return data.with_values(factors, ["pla_factor"], kind="factors", settings=settings)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return ["pla_factor"]
