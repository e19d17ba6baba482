"""The colouring of the paper's Figure 3."""

from typing import Any

import numpy as np

from .._utils import check_rows, ragged, varies
from ..containers import DaySets, to_container

_STATISTICS = [2, 3, 6]  # detail_skewness, detail_kurtosis and error_skewness


def level_statistics(signatures: Any) -> np.ndarray:
    """Return each subject's mean of the three statistics."""
    days = to_container(signatures)
    if days is None:
        days = DaySets(check_rows("signatures", signatures, allow_nan=True)[:, None])
    if (
        not isinstance(days, DaySets)
        or days.kind not in (None, "signatures")
        or len(days.columns) != 8
    ):
        raise ValueError(f"wavelet_levels received {days!r}. Give it WaveletSignature's output.")
    return ragged.mean(days.values[:, _STATISTICS], days.offsets)


def fit_levels(statistics: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the statistics' weights and the terciles of their weighted sum."""
    known = statistics[~np.isnan(statistics).any(axis=1)]
    if len(known) < 3:
        raise ValueError(
            f"Wavelet levels are thirds of a cohort, so they need at least 3 subjects with a "
            f"complete day; got {len(known)}."
        )
    sd = known.std(axis=0, ddof=1)
    # Centring would move every score and cut-off alike, so z-scores need only their scale.
    weights = 1 / np.where(varies(sd, known.mean(axis=0)), sd, np.inf)
    return weights, np.quantile((known * weights).sum(axis=1), [1 / 3, 2 / 3])


def apply_levels(statistics: np.ndarray, weights: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """Return each subject's level, or None."""
    score = (statistics * weights).sum(axis=1)
    # Subjects who cannot be told apart are all "medium".
    level = np.where(
        (cuts[0] == score) & (score == cuts[1]), 1, np.searchsorted(cuts, score, "right")
    )
    return np.array(["low", "medium", "high", None])[np.where(np.isnan(score), 3, level)]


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
    return apply_levels(statistics, *fit_levels(statistics))
