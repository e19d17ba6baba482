"""Wavelet levels: low, medium or high, by three statistics of the wavelet signature.

Aboufadel et al. (2011) colour their map of subjects, Figure 3, by these statistics. They define
only a high level, by thresholds whose size depends on the sensor and on the rule for a day's edges.
Here the levels are thirds of a cohort.
"""

from typing import Any

import numpy as np

from .._utils import check_rows, ragged, varies
from ..containers import DaySets, to_container
from ..features import SIGNATURE_COLUMNS

_STATISTICS = ("detail_skewness", "detail_kurtosis", "error_skewness")
_STATISTIC_COLUMNS = [SIGNATURE_COLUMNS.index(name) for name in _STATISTICS]

LEVELS = ("low", "medium", "high")


def _could_be_signatures(days: DaySets) -> bool:
    """Tell whether days are signatures, or are of no stated kind and have as many columns."""
    return days.kind in (None, "signatures") and len(days.columns) == len(SIGNATURE_COLUMNS)


def level_statistics(signatures: Any) -> np.ndarray:
    """Return each subject's mean detail skewness, detail kurtosis and error skewness."""
    days = to_container(signatures)
    if days is None:
        # A plain table has a row a subject, which is taken as that subject's only day.
        rows = check_rows("signatures", signatures, allow_nan=True)
        days = DaySets(rows[:, None])
    if not (isinstance(days, DaySets) and _could_be_signatures(days)):
        raise ValueError(f"wavelet_levels received {days!r}. Give it WaveletSignature's output.")
    return ragged.mean(days.values[:, _STATISTIC_COLUMNS], days.offsets)


def fit_levels(statistics: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the statistics' weights and the terciles of their weighted sum."""
    known = statistics[~np.isnan(statistics).any(axis=1)]
    if len(known) < len(LEVELS):
        raise ValueError(
            f"Wavelet levels are thirds of a cohort, so they need at least 3 subjects with a "
            f"complete day; got {len(known)}."
        )
    mean = known.mean(axis=0)
    sd = known.std(axis=0, ddof=1)
    # Centring would move every score and cut-off alike, so z-scores need only their scale.
    # A statistic that is the same for everyone gets no weight.
    weights = 1 / np.where(varies(sd, mean), sd, np.inf)
    scores = (known * weights).sum(axis=1)
    return weights, np.quantile(scores, [1 / 3, 2 / 3])


def apply_levels(statistics: np.ndarray, weights: np.ndarray, cutoffs: np.ndarray) -> np.ndarray:
    """Return each subject's level by the result of `fit_levels`; None for one with no day."""
    scores = (statistics * weights).sum(axis=1)
    level_number = np.searchsorted(cutoffs, scores, side="right")
    levels = np.array(LEVELS, dtype=object)[level_number]
    # A score on a cut-off goes up. Where the two cut-offs coincide, that would call subjects
    # "high" who cannot be told from the rest.
    levels[(scores == cutoffs[0]) & (scores == cutoffs[1])] = "medium"
    levels[np.isnan(scores)] = None
    return levels


def wavelet_levels(signatures: Any) -> np.ndarray:
    """Sort subjects into thirds by the three statistics that colour the paper's map.

    The z-scores of a subject's mean ``detail_skewness``, ``detail_kurtosis`` and
    ``error_skewness`` are averaged, and cut at the cohort's terciles. **A high level means smooth
    days, so it goes with a low PLA class.**

    Parameters
    ----------
    signatures : DaySets or array-like of shape (n_subjects, 8)
        The output of :class:`WaveletSignature` or of the trimmer, or each subject's mean of it.

    Returns
    -------
    ndarray of shape (n_subjects,)
        ``"low"``, ``"medium"`` or ``"high"``; None for a subject with no day.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_cgm import wavelet_levels
    >>> wavelet_levels([np.full((2, 8), 5.0), np.full((3, 8), 1.0), np.full((1, 8), 3.0)]).tolist()
    ['high', 'low', 'medium']
    """
    statistics = level_statistics(signatures)
    weights, cutoffs = fit_levels(statistics)
    return apply_levels(statistics, weights, cutoffs)
