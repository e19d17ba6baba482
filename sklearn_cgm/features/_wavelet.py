"""The wavelet signature of a day."""

from functools import partial
from typing import Any

import numpy as np
import pywt

from .._base import Transformer, cached_by_subject, check_n_jobs, map_blocks
from .._utils import check_number, check_option, check_rows, ragged
from ..containers import DaySets

COLUMNS = [
    f"{of}_{m}" for of in ("detail", "error") for m in ("mean", "sd", "skewness", "kurtosis")
]


def _predict(predictors: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Fit every day's least squares at once. `predictors` is shaped (day, predictor, place)."""
    gram = predictors @ predictors.transpose(0, 2, 1)
    moment = predictors @ target[:, :, None]
    trace = np.maximum(np.einsum("dii->d", gram), np.finfo(float).tiny)
    # The normal equations square the condition number, so the few near-singular days take an SVD.
    singular = np.linalg.det(gram / trace[:, None, None]) < 1e-10
    gram[singular] = np.eye(predictors.shape[1])
    weights = np.linalg.solve(gram, moment)
    if singular.any():
        cutoff = np.finfo(float).eps * max(predictors.shape[1:])
        inverse = np.linalg.pinv(predictors[singular].transpose(0, 2, 1), cutoff)
        weights[singular] = inverse @ target[singular, :, None]
    return (weights.transpose(0, 2, 1) @ predictors)[:, 0]


def _moments(rows: np.ndarray) -> np.ndarray:
    n = rows.shape[1]
    mean = rows.mean(axis=1)
    centred = rows - mean[:, None]
    squares = centred * centred
    second = squares.sum(axis=1) / n
    third, fourth = (np.einsum("ij,ij->i", squares, other) / n for other in (centred, squares))
    sd = np.sqrt(second * n / max(n - 1, 1))
    second[sd < 1e-9], sd[sd < 1e-9] = np.inf, 0
    return np.column_stack([mean, sd, third / second**1.5, fourth / second**2])


def _signatures(days: np.ndarray, wavelet: pywt.Wavelet, mode: str, floor: float) -> np.ndarray:
    details = []
    for _ in range(3):
        days, detail = pywt.dwt(days, wavelet, mode)
        details.append(np.abs(detail, out=detail))
    finest, parent, _ = details
    n = finest.shape[1]
    place, mirrored = np.arange(n), np.pad(np.arange(n), (1, 2), mode="reflect")
    neighbours = [mirrored[:n], mirrored[3:], n + place // 2, n + parent.shape[1] + place // 4]
    predictors = np.hstack(details).take(np.array(neighbours), axis=1)
    predicted = np.abs(_predict(predictors, finest))
    error = np.log2(np.maximum(finest, floor) / np.maximum(predicted, floor))
    return np.hstack([_moments(finest), _moments(error)])


def _check(wavelet: Any, mode: Any, floor: Any) -> None:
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
    _check(wavelet, mode, floor)
    rows, filters = check_rows("days", days), pywt.Wavelet(wavelet)
    out = np.empty((len(rows), len(COLUMNS)))
    for part in ragged.chunks(len(rows), 256):
        # PyWavelets refuses a read-only array.
        out[part] = _signatures(rows[part].copy(), filters, mode, floor)
    return out[0] if np.ndim(days) < 2 else out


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
        _check(self.wavelet, self.mode, self.floor)
        check_n_jobs(self.n_jobs)

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        sign = partial(wavelet_signature, wavelet=self.wavelet, mode=self.mode, floor=self.floor)
        if isinstance(data, np.ndarray):
            return sign(data)
        blocks = map_blocks(lambda days: sign(days.values), data, 4096, self.n_jobs)
        return data.with_values(np.concatenate(blocks), COLUMNS, kind="signatures")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return COLUMNS
