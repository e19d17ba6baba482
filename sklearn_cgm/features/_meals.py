"""The seven features of a meal window, from the report of Tale et al. (2019)."""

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
from ._meal_windows import TIE_DECIMALS, fill_gaps

_N_FEATURES = 7

# Windows that the kernels take at a time, which keeps their temporary arrays small.
_BLOCK_WINDOWS = 1024

# The name of the spectrum's column, for each value of the parameter `fft`.
_FFT_COLUMNS = {"magnitude_sd": "fft_sd", "complex_variance": "fft_variance"}


class MannKendall(NamedTuple):
    """The result of `mann_kendall`."""

    trend: Any
    p: Any
    z: Any


def _score_and_tie_term(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Mann-Kendall's score S for each row, and the term that ties take off its variance.

    S is the number of pairs of values in which the later is higher, less the number in which it
    is lower. The tie term is the sum of ``t (t - 1) (2 t + 5)`` over the groups of t equal values.
    """
    # With a series in each column, all pairs that lie `lag` apart are two contiguous slices.
    values = np.ascontiguousarray(series.round(TIE_DECIMALS).T)
    score = np.zeros(len(series))
    group_size = np.ones(values.shape)  # how many values equal each one, itself included
    for lag in range(1, len(values)):
        signs = np.sign(values[lag:] - values[:-lag])
        score += signs.sum(axis=0)
        is_tied = signs == 0
        group_size[lag:] += is_tied
        group_size[:-lag] += is_tied
    # The sum goes over values, not groups, so each of a group's t members adds one t-th.
    tie_term = ((group_size - 1) * (2 * group_size + 5)).sum(axis=0)
    return score, tie_term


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
    n_series, n = rows.shape
    score = np.zeros(n_series)
    tie_term = np.zeros(n_series)
    for block in ragged.chunks(n_series, _BLOCK_WINDOWS):
        score[block], tie_term[block] = _score_and_tie_term(rows[block])

    variance = (n * (n - 1) * (2 * n + 5) - tie_term) / 18
    # A constant series has no variance. Its score is 0 too, so any divisor gives it a z of 0.
    sd = np.sqrt(np.where(variance > 0, variance, 1))
    z = (score - np.sign(score)) / sd  # the correction for continuity moves S one towards 0
    z[np.isnan(rows[:, 0])] = np.nan
    p = 2 * ndtr(-np.abs(z))
    trend = np.sign(z)
    trend[p >= alpha] = 0

    if np.ndim(series) < 2:
        return MannKendall(float(trend[0]), float(p[0]), float(z[0]))
    return MannKendall(trend, p, z)


def _check_arguments(low: Any, high: Any, alpha: Any, fft: Any) -> None:
    check_number("low", low, 0, also=[None])
    check_number("high", high, low or 0, above=True, also=[None])
    check_number("alpha", alpha, 0, 1)
    check_option("fft", fft, _FFT_COLUMNS)
    warn_of_mmol_limits(low, high)


def _ranges(windows: np.ndarray) -> np.ndarray:
    """Return each window's highest reading less its lowest, skipping NaN."""
    return np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1)


def _mean_of_known(values: np.ndarray) -> float:
    """Return the mean, skipping NaN. Unlike ``np.nanmean``, it does not warn if all are NaN."""
    one_segment = np.array([0, len(values)])
    return float(ragged.mean(values, one_segment)[0])


def _window_features(
    windows: np.ndarray, low: float | None, high: float | None, alpha: float, fft: str
) -> np.ndarray:
    """Return the features of windows whose gaps are filled. The last is still the plain range."""
    lower_limit = -np.inf if low is None else low
    excess = np.abs(windows - np.clip(windows, lower_limit, high))
    # Unlike a comparison, the sign keeps the NaN of a window with no readings.
    n_out_of_range = np.sign(excess).sum(axis=1)
    mean_excess = excess.mean(axis=1)

    trend, p, z = mann_kendall(windows, alpha)

    spectrum = np.fft.fft(windows)
    fft_spread = np.abs(spectrum).std(axis=1) if fft == "magnitude_sd" else spectrum.var(axis=1)
    return np.column_stack([n_out_of_range, mean_excess, trend, p, z, fft_spread, _ranges(windows)])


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
    _check_arguments(low, high, alpha, fft)
    low, high = widen_limits(low, high)
    rows = check_rows("windows", windows, allow_nan=True)
    features = np.empty((len(rows), _N_FEATURES))
    for block in ragged.chunks(len(rows), _BLOCK_WINDOWS):
        features[block] = _window_features(fill_gaps(rows[block]), low, high, alpha, fft)
    if mean_range is None:
        mean_range = _mean_of_known(features[:, -1])
    features[:, -1] -= mean_range
    return features[0] if np.ndim(windows) < 2 else features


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
        _check_arguments(self.low, self.high, self.alpha, self.fft)

    def _fit(self, data: DaySets | np.ndarray) -> None:
        windows = data.values if isinstance(data, DaySets) else data
        self.mean_range_ = _mean_of_known(_ranges(windows))

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        settings = (self.low, self.high, self.alpha, self.fft)
        if isinstance(data, np.ndarray):
            return meal_features(data, *settings, mean_range=self.mean_range_)
        # Each subject's own mean range is subtracted, so the plain ranges are needed first.
        features = meal_features(data.values, *settings, mean_range=0.0)
        subject_mean_range = ragged.mean(features[:, -1], data.offsets)
        features[:, -1] -= ragged.spread(subject_mean_range, data.offsets)
        return data.with_values(features, self._names_out([]), kind="window features")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [
            "out_of_range_count",
            "out_of_range_mean",
            "mk_trend",
            "mk_p",
            "mk_z",
            _FFT_COLUMNS[self.fft],
            "range_difference",
        ]
