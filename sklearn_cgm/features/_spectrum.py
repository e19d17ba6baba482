"""How far glucose moves within a day, at each of several scales of time."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import MINUTES_PER_DAY, argument_error, check_number, check_rows, ragged
from ..containers import DEFAULT_INTERVAL, DaySets, interval_of_rows, row_interval

# Minutes. Under half an hour, a sensor's own noise and smoothing would decide the result.
_DEFAULT_SCALES = (30, 60, 120, 240)

# Minutes. A stretch is compared with the next, and a day must hold both.
_LONGEST_SCALE = MINUTES_PER_DAY // 2

# mg/dL. A floor on the mean change, which keeps a flat day's logarithm finite.
_MIN_CHANGE = 0.1

# Days that the kernel takes at a time, to stay in the CPU's cache.
_BLOCK_DAYS = 1024


def _check_scales(scales: Any) -> None:
    """Require a list of different lengths in minutes, each of which a day can hold twice."""
    is_list = np.ndim(scales) == 1 and len(scales) > 0
    if not is_list or len(set(scales)) < len(scales):
        raise argument_error("scales", "be a list of different lengths in minutes", scales)
    for scale in scales:
        check_number("scales", scale, 0, _LONGEST_SCALE, above=True)


def _readings_per_scale(scales: Any, interval: float) -> list[int]:
    """Return the number of readings that each scale spans, which must be whole."""
    check_number("interval", interval, 0, above=True)
    _check_scales(scales)
    for scale in scales:
        if scale % interval:
            wanted = (
                f"be multiples of the {interval:g} minutes between readings, which {scale} is not"
            )
            raise argument_error("scales", wanted, scales)
    return [int(scale // interval) for scale in scales]


def _running_sums(days: np.ndarray) -> np.ndarray:
    """Return an array whose column i holds the sum of each day's first i readings."""
    n_days, n_readings = days.shape
    sums = np.zeros((n_days, n_readings + 1))
    np.cumsum(days, axis=1, out=sums[:, 1:])
    return sums


def _mean_change(sums: np.ndarray, width: int) -> np.ndarray:
    """Return how far the mean of `width` readings lies from that of the next, on average.

    With the running sums S, the stretch from reading i adds up to ``S[i + width] - S[i]``, and
    the next to ``S[i + 2 width] - S[i + width]``. Their difference is the Haar detail at i. It is
    taken at every i, and a long stretch costs no more than a short one.
    """
    details = sums[:, 2 * width :] - 2 * sums[:, width:-width] + sums[:, : -2 * width]
    return np.abs(details).mean(axis=1) / width


def wavelet_spectrum(
    days: Any, scales: Any = _DEFAULT_SCALES, interval: float = DEFAULT_INTERVAL
) -> np.ndarray:
    """Measure the size of each day's undecimated Haar details, at some scales.

    Parameters
    ----------
    days : array-like of shape (n_readings,) or (n_days, n_readings)
        Evenly spaced readings.
    scales : list of float, default=(30, 60, 120, 240)
        As for :class:`~sklearn_cgm.WaveletSpectrum`.
    interval : float, default=5
        The minutes between the readings. Inside :class:`~sklearn_cgm.EachDay`, the default is the
        days' own.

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
    rows = check_rows("days", days)
    widths = _readings_per_scale(scales, interval_of_rows(days, rows, interval, "wavelet_spectrum"))
    n_days, n_readings = rows.shape
    spectra = np.full((n_days, len(widths)), np.nan)
    for block in ragged.chunks(n_days, _BLOCK_DAYS):
        sums = _running_sums(rows[block])
        for column, width in enumerate(widths):
            if 2 * width <= n_readings:
                change = _mean_change(sums, width)
                spectra[block, column] = np.log(np.maximum(change, _MIN_CHANGE))
    return spectra[0] if np.ndim(days) < 2 else spectra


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

    def __init__(self, scales: Any = _DEFAULT_SCALES) -> None:
        self.scales = scales

    def _check_params(self) -> None:
        _check_scales(self.scales)

    def _needs_interval(self) -> bool:
        return True

    def _fit(self, data: DaySets | np.ndarray) -> None:
        """Refuse scales that do not suit the days' interval, by a trial on no days."""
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
