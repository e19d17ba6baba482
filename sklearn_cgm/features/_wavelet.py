"""The wavelet signature of a day, after Aboufadel, Castellano and Olson (2011).

A wavelet transform splits a day into a smoother copy of half the length, and *details*: the
differences between neighbouring stretches. Done again on the smoother copy, it gives details twice
as coarse. The signature is made in three steps.

1. Take the magnitudes of three levels of details: `d1`, `d2` and `d3`, the finest first.
2. Predict each ``d1[i]`` from four neighbours, by a least-squares fit to that day alone. The error
   is the base-2 logarithm of the magnitude over its prediction.
3. Take the mean, SD, skewness and kurtosis of `d1`, and then of the errors.
"""

from functools import partial
from typing import Any

import numpy as np
import pywt

from .._base import Transformer, cached_by_subject
from .._utils import (
    BLOCK_DAYS,
    check_n_jobs,
    check_number,
    check_option,
    check_rows,
    map_blocks,
    ragged,
)
from ..containers import DaySets

SIGNATURE_COLUMNS = [
    "detail_mean",
    "detail_sd",
    "detail_skewness",
    "detail_kurtosis",
    "error_mean",
    "error_sd",
    "error_skewness",
    "error_kurtosis",
]

# The paper predicts the finest details from their own level and the next two.
_N_LEVELS = 3

# The normal equations are safe to solve if the Gram matrix, scaled to a trace of 1, has at least
# this determinant. No eigenvalue of such a matrix is over 1, so none is under its determinant.
_MIN_DETERMINANT = 1e-10

# A smaller SD is rounding error, whose skewness and kurtosis would mean nothing.
_MIN_SD = 1e-9

# Days that the kernel takes at a time, to stay in the CPU's cache.
_BLOCK_DAYS = 256


def _detail_magnitudes(days: np.ndarray, wavelet: pywt.Wavelet, mode: str) -> list[np.ndarray]:
    """Return the absolute details of each level, the finest first, with a row a day."""
    magnitudes = []
    approximation = days
    for _ in range(_N_LEVELS):
        approximation, detail = pywt.dwt(approximation, wavelet, mode)
        magnitudes.append(np.abs(detail, out=detail))
    return magnitudes


def _neighbouring_details(magnitudes: list[np.ndarray]) -> np.ndarray:
    """Return the four predictors of each of the finest details, as (n_days, 4, n_details).

    For ``d1[i]`` they are ``d1[i - 1]`` and ``d1[i + 2]``, with `d1` mirrored at its ends, and the
    coarser details of the same time of day, ``d2[i // 2]`` and ``d3[i // 4]``.
    """
    n_details = magnitudes[0].shape[1]
    position = np.arange(n_details)
    mirrored = np.pad(position, (1, 2), mode="reflect")  # mirrored[i + 1] stands for i

    # With the levels side by side, one look-up gathers all four predictors.
    d2_start = n_details
    d3_start = d2_start + magnitudes[1].shape[1]
    columns = [
        mirrored[:n_details],
        mirrored[3:],
        d2_start + position // 2,
        d3_start + position // 4,
    ]
    return np.hstack(magnitudes).take(np.array(columns), axis=1)


def _least_squares_predictions(predictors: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Fit each day's target by least squares without intercept, and return the fitted values.

    `predictors` has shape (n_days, n_predictors, n_details), and `target` (n_days, n_details).
    All days are solved at once, by the normal equations ``XᵀX w = Xᵀy``. Those square the
    condition number, so the few near-singular days, such as flat ones, take an SVD instead.
    """
    gram = predictors @ predictors.transpose(0, 2, 1)
    moment = predictors @ target[:, :, None]

    # Dividing by the trace makes the test the same for large and small details.
    trace = np.maximum(np.einsum("dii->d", gram), np.finfo(float).tiny)
    is_singular = np.linalg.det(gram / trace[:, None, None]) < _MIN_DETERMINANT

    # One singular matrix would make `solve` fail for all days, so the identity stands in.
    gram[is_singular] = np.eye(predictors.shape[1])
    weights = np.linalg.solve(gram, moment)
    if is_singular.any():
        # With this cut-off, the result is the minimum-norm solution that `lstsq` would give.
        cutoff = np.finfo(float).eps * max(predictors.shape[1:])
        inverse = np.linalg.pinv(predictors[is_singular].transpose(0, 2, 1), cutoff)
        weights[is_singular] = inverse @ target[is_singular, :, None]
    return (weights.transpose(0, 2, 1) @ predictors)[:, 0]


def _moments(rows: np.ndarray) -> np.ndarray:
    """Return each row's mean, sample SD, skewness and kurtosis (3 for a normal distribution).

    For a row with no spread, the last three are 0.
    """
    n_values = rows.shape[1]
    mean = rows.mean(axis=1)
    centred = rows - mean[:, None]
    squares = centred * centred

    # The central moments. `einsum` sums the products without storing them.
    second = squares.sum(axis=1) / n_values
    third = np.einsum("ij,ij->i", squares, centred) / n_values
    fourth = np.einsum("ij,ij->i", squares, squares) / n_values
    sd = np.sqrt(second * n_values / max(n_values - 1, 1))

    is_flat = sd < _MIN_SD
    sd[is_flat] = 0
    second[is_flat] = np.inf  # makes both ratios 0
    skewness = third / second**1.5
    kurtosis = fourth / second**2
    return np.column_stack([mean, sd, skewness, kurtosis])


def _signatures(days: np.ndarray, wavelet: pywt.Wavelet, mode: str, floor: float) -> np.ndarray:
    """Return the signatures of a block of days, with a row a day."""
    # PyWavelets refuses a read-only array, hence the copy.
    magnitudes = _detail_magnitudes(days.copy(), wavelet, mode)
    finest = magnitudes[0]
    predictors = _neighbouring_details(magnitudes)
    predicted = np.abs(_least_squares_predictions(predictors, finest))
    # Whole-number readings give details of exactly zero, which have no logarithm.
    errors = np.log2(np.maximum(finest, floor) / np.maximum(predicted, floor))
    return np.hstack([_moments(finest), _moments(errors)])


def _check_arguments(wavelet: Any, mode: Any, floor: Any) -> None:
    if not isinstance(wavelet, str) or wavelet not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"wavelet must name a discrete wavelet of PyWavelets, such as 'db2'; got {wavelet!r}."
        )
    check_option("mode", mode, pywt.Modes.modes)
    check_number("floor", floor, 0, above=True)


def wavelet_signature(
    days: Any, wavelet: str = "db2", mode: str = "symmetric", floor: float = 0.1
) -> np.ndarray:
    """Describe days by the moments of their finest wavelet details and of a predictor's errors.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    wavelet, mode, floor
        As for :class:`WaveletSignature`.

    Returns
    -------
    ndarray of shape (8,) or (n_days, 8)
        The mean, SD, skewness and kurtosis of the details, then of the errors.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_cgm import wavelet_signature
    >>> wavelet_signature(np.tile([100, 110], 144), "haar").round(2)[:2]
    array([7.07, 0.  ])
    """
    _check_arguments(wavelet, mode, floor)
    rows = check_rows("days", days)
    filters = pywt.Wavelet(wavelet)
    signatures = np.empty((len(rows), len(SIGNATURE_COLUMNS)))
    for block in ragged.chunks(len(rows), _BLOCK_DAYS):
        signatures[block] = _signatures(rows[block], filters, mode, floor)
    return signatures[0] if np.ndim(days) < 2 else signatures


class WaveletSignature(Transformer):
    """Describe each day by eight statistics of its finest wavelet details.

    They are the mean, SD, skewness and kurtosis of the details' magnitudes, then of the log
    errors made in predicting each magnitude from four neighbours.

    Takes :class:`DaySets` of readings and gives those of signatures. In a plain array a row is a
    day, and the result has shape ``(n_days, 8)``.

    Parameters
    ----------
    wavelet : str, default="db2"
        A discrete wavelet of PyWavelets. The paper's four-tap filter is ``"db2"``, not ``"db4"``.
    mode : str, default="symmetric"
        How a day is extended at its edges. ``"zero"`` gives numbers on the paper's scale.
    floor : float, default=0.1
        The least magnitude in the logarithms. Whole-number readings make exact zeros.
    n_jobs : int, optional
        Threads, over blocks of subjects.

    Examples
    --------
    >>> from sklearn_cgm import DaySegmenter, WaveletSignature, make_cohort
    >>> days = DaySegmenter().fit_transform(make_cohort(4, 7, gaps=0))
    >>> WaveletSignature().fit_transform(days)
    DaySets(4 subjects, 28 rows of 8 signatures)
    """

    _takes = ("readings", "array")

    def __init__(
        self,
        wavelet: str = "db2",
        mode: str = "symmetric",
        floor: float = 0.1,
        n_jobs: int | None = None,
    ) -> None:
        self.wavelet = wavelet
        self.mode = mode
        self.floor = floor
        self.n_jobs = n_jobs

    def _check_params(self) -> None:
        _check_arguments(self.wavelet, self.mode, self.floor)
        check_n_jobs(self.n_jobs)

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        signatures_of = partial(
            wavelet_signature, wavelet=self.wavelet, mode=self.mode, floor=self.floor
        )
        if isinstance(data, np.ndarray):
            return signatures_of(data)
        blocks = map_blocks(
            lambda days: signatures_of(days.values), data, "Wavelets", BLOCK_DAYS, self.n_jobs
        )
        return data.with_values(np.concatenate(blocks), SIGNATURE_COLUMNS, kind="signatures")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return SIGNATURE_COLUMNS
