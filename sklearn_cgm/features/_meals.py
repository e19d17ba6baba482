"""The seven features of a meal window."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from .._base import Transformer
from .._utils import (
    check_number,
    check_option,
    check_rows,
    ragged,
    warn_of_mmol_limits,
    widen_limits,
)
from ..containers import DaySets

_BLOCK = 1024  # windows
_FFT_COLUMNS = {"magnitude_sd": "fft_sd", "complex_variance": "fft_variance"}


class MannKendall(NamedTuple):
    """The result of `mann_kendall`."""

    trend: Any
    p: Any
    z: Any


def fill_gaps(windows: Any) -> np.ndarray:
    """Interpolate NaN linearly along each row; the ends repeat the nearest reading."""
    windows = check_rows("windows", windows, allow_nan=True)
    known = ~np.isnan(windows)
    if known.all():
        return windows
    width = windows.shape[1]
    place = np.arange(width)
    before = np.maximum.accumulate(np.where(known, place, -1), axis=1)
    after = np.minimum.accumulate(np.where(known, place, width)[:, ::-1], axis=1)[:, ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == width, before, after)
    left, right = (np.take_along_axis(windows, i.clip(0, width - 1), 1) for i in (before, after))
    return left + (right - left) * (place - before) / np.maximum(after - before, 1)


def mann_kendall(series: Any, alpha: float = 0.3) -> Any:
    """Test series for a monotonic trend, with corrections for continuity and ties.

    Parameters
    ----------
    series : array-like of shape (n_values,) or (n_series, n_values)
        Oldest first. NaN is interpolated linearly, and the ends repeat the nearest value.
    alpha : float, default=0.3
        The level under which a trend counts.

    Returns
    -------
    trend, p, z : float or ndarray of shape (n_series,)
        The trend (1, -1 or 0), the two-sided p-value and the statistic, as a named tuple.

    Examples
    --------
    >>> from sklearn_cgm import mann_kendall
    >>> trend, p, z = mann_kendall([90, 95, 95, 110, 130, 150])
    >>> trend, round(p, 4), round(z, 3)
    (1.0, 0.0129, 2.487)
    """
    check_number("alpha", alpha, 0, 1)
    rows = fill_gaps(series)
    n = rows.shape[1]
    score, ties = np.zeros((2, len(rows)))
    for part in ragged.chunks(len(rows), _BLOCK):
        # Rounded, so that the error of an interpolation breaks no tie.
        columns = np.ascontiguousarray(rows[part].round(9).T)
        group = np.ones(columns.shape)
        for lag in range(1, n):
            signs = np.sign(columns[lag:] - columns[:-lag])
            score[part] += signs.sum(axis=0)
            group[lag:] += signs == 0
            group[:-lag] += signs == 0
        # Each of a tie's t members adds its share of t (t - 1) (2 t + 5).
        ties[part] = ((group - 1) * (2 * group + 5)).sum(axis=0)
    variance = (n * (n - 1) * (2 * n + 5) - ties) / 18
    z = (score - np.sign(score)) / np.sqrt(np.where(variance > 0, variance, 1))
    z[np.isnan(rows[:, 0])] = np.nan
    p = 2 * ndtr(-np.abs(z))
    result = (np.sign(z) * (p < alpha) + 0.0, p, z)
    return MannKendall(*(float(part[0]) if np.ndim(series) < 2 else part for part in result))


def _check(low: Any, high: Any, alpha: Any, fft: Any) -> None:
    check_number("low", low, 0, also=[None])
    check_number("high", high, low or 0, above=True, also=[None])
    check_number("alpha", alpha, 0, 1)
    check_option("fft", fft, _FFT_COLUMNS)
    warn_of_mmol_limits(low, high)


def _ranges(windows: np.ndarray) -> np.ndarray:
    return np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1)


def _mean(values: np.ndarray) -> float:
    return float(ragged.mean(values, np.array([0, len(values)]))[0])


def _features(
    rows: np.ndarray, low: float | None, high: float | None, alpha: float, fft: str
) -> np.ndarray:
    """Return the features of windows with no gap, the last as the range itself."""
    excess = np.abs(rows - np.clip(rows, -np.inf if low is None else low, high))
    spectrum = np.fft.fft(rows)
    return np.column_stack(
        [
            np.sign(excess).sum(axis=1),
            excess.mean(axis=1),
            *mann_kendall(rows, alpha),
            np.abs(spectrum).std(axis=1) if fft == "magnitude_sd" else spectrum.var(axis=1),
            _ranges(rows),
        ]
    )


def meal_features(
    windows: Any,
    low: float | None = 70,
    high: float | None = 180,
    alpha: float = 0.3,
    fft: str = "magnitude_sd",
    mean_range: Any = None,
) -> np.ndarray:
    """Describe meal windows by seven numbers.

    Parameters
    ----------
    windows : array-like of shape (n_readings,) or (n_windows, n_readings)
        Readings in mg/dL, oldest first.
    low, high, alpha, fft
        As for :class:`~sklearn_cgm.MealFeatures`.
    mean_range : float or array-like of shape (n_windows,), optional
        What the last feature subtracts; by default the mean range of these windows.

    Returns
    -------
    ndarray of shape (7,) or (n_windows, 7)
        The features, in the order of :class:`~sklearn_cgm.MealFeatures`.

    Examples
    --------
    >>> from sklearn_cgm.features import meal_features
    >>> meal_features([100, 150, 190, 210])[:3]
    array([ 2., 10.,  1.])
    """
    _check(low, high, alpha, fft)
    low, high = widen_limits(low, high)
    rows = check_rows("windows", windows, allow_nan=True)
    out = np.empty((len(rows), 7))
    for part in ragged.chunks(len(rows), _BLOCK):
        out[part] = _features(fill_gaps(rows[part]), low, high, alpha, fft)
    out[:, -1] -= _mean(out[:, -1]) if mean_range is None else mean_range
    return out[0] if np.ndim(windows) < 2 else out


class MealFeatures(Transformer):
    """Describe each meal window by the seven features of Tale et al. (2019).

    The columns are ``out_of_range_count``, ``out_of_range_mean``, ``mk_trend``, ``mk_p``,
    ``mk_z``, ``fft_sd`` and ``range_difference``; :doc:`/methods` defines them. Gaps are
    interpolated, and a window with no readings gives NaN.

    Takes and gives :class:`DaySets`, with a row a window. In a plain array a row is a window, and
    the result has shape ``(n_windows, 7)``.

    Parameters
    ----------
    low, high : float or None, default=70 and 180
        The limits of the range, in mg/dL. None counts nothing on that side.
    alpha : float, default=0.3
        The level under which a Mann-Kendall trend counts.
    fft : {"magnitude_sd", "complex_variance"}, default="magnitude_sd"
        The SD of the spectrum's magnitudes, or, as ``fft_variance``, the variance of the complex
        spectrum, which the report's PCA used.

    Attributes
    ----------
    mean_range_ : float
        The mean range of the training windows, which ``range_difference`` subtracts for a plain
        array. In ``DaySets`` it subtracts the subject's own.

    Examples
    --------
    >>> from sklearn_cgm import MealFeatures
    >>> MealFeatures().fit_transform([[100, 150, 190, 210], [100, 90, 95, 100]])[:, -1]
    array([ 50., -50.])
    """

    _takes = ("windows", "array")
    _allow_nan = True

    def __init__(
        self,
        low: float | None = 70,
        high: float | None = 180,
        alpha: float = 0.3,
        fft: str = "magnitude_sd",
    ) -> None:
        self.low = low
        self.high = high
        self.alpha = alpha
        self.fft = fft

    def _check_params(self) -> None:
        _check(self.low, self.high, self.alpha, self.fft)

    def _fit(self, data: DaySets | np.ndarray) -> None:
        self.mean_range_ = _mean(_ranges(data.values if isinstance(data, DaySets) else data))

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        settings = (self.low, self.high, self.alpha, self.fft)
        if isinstance(data, np.ndarray):
            return meal_features(data, *settings, self.mean_range_)
        features = meal_features(data.values, *settings, mean_range=0.0)
        features[:, -1] -= ragged.spread(ragged.mean(features[:, -1], data.offsets), data.offsets)
        return data.with_values(features, self._names_out([]), kind="window features")

    def _names_out(self, names_in: list[str]) -> list[str]:
        counts = ["out_of_range_count", "out_of_range_mean"]
        return [*counts, "mk_trend", "mk_p", "mk_z", _FFT_COLUMNS[self.fft], "range_difference"]
