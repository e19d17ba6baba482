"""How far glucose moves within a day, at each of several scales of time."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import argument_error, check_number, check_rows, ragged
from ..containers import DaySets, row_interval

SCALES = (30, 60, 120, 240)
_FLOOR = 0.1  # mg/dL; keeps a flat day's logarithm finite
_BLOCK = 1024  # days that stay in the cache


def _check(scales: Any) -> list[float]:
    if np.ndim(scales) != 1 or not len(scales) or len(set(scales)) < len(scales):
        raise argument_error("scales", "be a list of different lengths in minutes", scales)
    for scale in scales:
        check_number("scales", scale, 0, 720, above=True)
    return list(scales)


def wavelet_spectrum(days: Any, scales: Any = SCALES, interval: float = 5) -> np.ndarray:
    """Measure the size of each day's undecimated Haar details, at some scales.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    scales : list of float, default=(30, 60, 120, 240)
        As for :class:`~sklearn_cgm.WaveletSpectrum`.
    interval : float, default=5
        The minutes between the readings.

    Returns
    -------
    ndarray of shape (n_scales,) or (n_days, n_scales)
        The columns of ``WaveletSpectrum``; NaN for a scale that a row cannot hold twice.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_cgm import wavelet_spectrum
    >>> np.exp(wavelet_spectrum(np.arange(288), [30, 60])).round(6)
    array([ 6., 12.])
    """
    check_number("interval", interval, 0, above=True)
    if odd := [scale for scale in _check(scales) if scale % interval]:
        wanted = f"be multiples of the {interval:g} minutes between readings, which {odd[0]} is not"
        raise argument_error("scales", wanted, scales)
    rows = check_rows("days", days)
    out = np.full((len(rows), len(scales)), np.nan)
    for part in ragged.chunks(len(rows), _BLOCK):
        sums = np.zeros((part.stop - part.start, rows.shape[1] + 1))
        np.cumsum(rows[part], axis=1, out=sums[:, 1:])
        for column, w in enumerate(int(scale // interval) for scale in scales):
            if 2 * w <= rows.shape[1]:
                details = sums[:, 2 * w :] - 2 * sums[:, w:-w] + sums[:, : -2 * w]
                out[part, column] = np.log(np.maximum(np.abs(details).mean(axis=1) / w, _FLOOR))
    return out[0] if np.ndim(days) < 2 else out


class WaveletSpectrum(Transformer):
    """Describe each day by how far glucose moves at several scales of time.

    At a scale of 60 minutes, the column is the logarithm of the mean absolute difference between
    the mean of any hour and that of the next. From half an hour up, this tells the person far more
    than the sensor, which :class:`WaveletSignature` does not.

    Takes :class:`DaySets` of readings. In a plain array a row is a day: of 15-minute readings if
    it has 96, and of 5-minute ones if its width does not tell.

    Parameters
    ----------
    scales : list of float, default=(30, 60, 120, 240)
        In minutes. The days' interval must divide each.

    Examples
    --------
    >>> from sklearn_cgm import DaySegmenter, WaveletSpectrum, make_cohort
    >>> WaveletSpectrum().fit_transform(DaySegmenter().fit_transform(make_cohort(2, 3))).columns
    ('scale_30', 'scale_60', 'scale_120', 'scale_240')
    """

    _takes = ("readings", "array")

    def __init__(self, scales: Any = SCALES) -> None:
        self.scales = scales

    def _check_params(self) -> None:
        _check(self.scales)

    def _needs_interval(self) -> bool:
        return True

    def _fit(self, data: DaySets | np.ndarray) -> None:
        if isinstance(data, DaySets):
            wavelet_spectrum(data.values[:0], self.scales, row_interval(data))

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        if isinstance(data, np.ndarray):
            return wavelet_spectrum(data, self.scales, row_interval(data))
        spectra = wavelet_spectrum(data.values, self.scales, row_interval(data))
        return data.with_values(spectra, self._names_out([]), kind="features")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"scale_{scale:g}" for scale in self.scales]
