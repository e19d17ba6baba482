"""Leaving out each subject's least typical days."""

from typing import Any

import numpy as np

from .._base import ANY_DAYS, Transformer, cached_by_subject
from .._utils import (
    check_number,
    check_option,
    check_rows,
    heat_weights,
    smallest_eigenvectors,
    varies,
)
from ..containers import DaySets


def _outliers(
    sets: np.ndarray, trim_fraction: float, t: float | str, standardize: bool, n_components: int
) -> np.ndarray:
    """Mark the outlying rows in each of several sets of one size."""
    n_sets, n, _ = sets.shape
    dropped = np.zeros((n_sets, n), dtype=bool)
    n_dropped = min(int(trim_fraction * n + 1e-9), n - 1)
    if n_dropped <= 0:
        return dropped
    known = ~np.isnan(sets)
    count = known.sum(axis=1, keepdims=True)
    mean = np.nansum(sets, axis=1, keepdims=True) / np.maximum(count, 1)
    centred = np.where(known, sets - mean, 0.0)
    if standardize:
        sd = np.sqrt((centred**2).sum(axis=1, keepdims=True) / np.maximum(count - 1, 1))
        centred /= np.where(varies(sd, mean), sd, np.inf)
    # Shaped (set, coordinate, day), so that the loop below works along contiguous rows.
    points = np.array(
        [
            smallest_eigenvectors(heat_weights(rows, t), min(n_components, n - 1))[1].T
            for rows in centred
        ]
    )
    total, every = points.sum(axis=2), np.arange(n_sets)
    for left in range(n, n - n_dropped, -1):
        distances = ((points - total[:, :, None] / left) ** 2).sum(axis=1)
        distances[dropped] = -1
        # Rounding noise must not choose between days that are equally far.
        farthest = (distances >= distances.max(axis=1, keepdims=True) * (1 - 1e-9)).argmax(axis=1)
        dropped[every, farthest] = True
        total -= points[every, :, farthest]
    return dropped


def _check(trim_fraction: Any, t: Any, standardize: Any, n_components: Any) -> None:
    check_number("trim_fraction", trim_fraction, 0, 1, below=True)
    check_number("t", t, 0, above=True, also=["median"])
    check_option("standardize", standardize, (True, False))
    check_number("n_components", n_components, 1, whole=True)


def trim_outliers(
    days: Any,
    trim_fraction: float = 0.25,
    t: float | str = "median",
    standardize: bool = True,
    n_components: int = 2,
) -> np.ndarray:
    """Mark the days that lie farthest out in their subject's Laplacian eigenmap.

    Parameters
    ----------
    days : DaySets or array-like of shape (n_days, n_columns)
        Many subjects' days, or one subject's.
    trim_fraction, t, standardize, n_components
        As for :class:`~sklearn_cgm.LaplacianEigenmapOutlierTrimmer`.

    Returns
    -------
    ndarray of bool, shape (n_days,)
        True for a day to leave out.

    Examples
    --------
    >>> from sklearn_cgm.preprocessing import trim_outliers
    >>> trim_outliers([[1.0], [1.1], [9.0], [0.9], [1.2]])
    array([False, False,  True, False, False])
    """
    _check(trim_fraction, t, standardize, n_components)
    days = days if isinstance(days, DaySets) else DaySets([check_rows("days", days)])
    dropped = np.zeros(len(days.values), dtype=bool)
    for n in np.unique(days.n_days):
        rows = days.offsets[:-1][days.n_days == n, None] + np.arange(n)
        dropped[rows] = _outliers(days.values[rows], trim_fraction, t, standardize, n_components)
    return dropped


class LaplacianEigenmapOutlierTrimmer(Transformer):
    """Leave out each subject's least typical days.

    A subject's days are embedded by a Laplacian eigenmap, and the day farthest from the centroid
    of the rest is dropped, again and again. Nothing is learned from other subjects.

    Takes and gives :class:`DaySets`. A plain array holds one subject's days: ``fit_predict``
    marks them, and ``transform`` refuses, since it would drop samples.

    Parameters
    ----------
    trim_fraction : float, default=0.25
        The share of days to drop, rounded down to whole days.
    t : float or "median", default="median"
        The heat kernel's width: a number, or the median squared distance between days.
    standardize : bool, default=True
        Z-score the subject's columns first. ``t=0.5, standardize=False`` is the paper's setting.
    n_components : int, default=2
        The dimensions of the eigenmap.

    Notes
    -----
    A daily index that is NaN counts as the subject's mean of that index.

    Examples
    --------
    >>> from sklearn_cgm import DaySets, LaplacianEigenmapOutlierTrimmer
    >>> days = DaySets([[[1.0], [1.1], [9.0], [0.9], [1.2]]])
    >>> LaplacianEigenmapOutlierTrimmer().fit_transform(days)[0].ravel()
    array([1. , 1.1, 0.9, 1.2])
    """

    _takes = (*ANY_DAYS, "array")

    def __init__(
        self,
        trim_fraction: float = 0.25,
        t: float | str = "median",
        standardize: bool = True,
        n_components: int = 2,
    ) -> None:
        self.trim_fraction = trim_fraction
        self.t = t
        self.standardize = standardize
        self.n_components = n_components

    def _check_params(self) -> None:
        _check(self.trim_fraction, self.t, self.standardize, self.n_components)

    def _mark(self, days: DaySets | np.ndarray) -> np.ndarray:
        return trim_outliers(days, self.trim_fraction, self.t, self.standardize, self.n_components)

    @cached_by_subject
    def _transform(self, data: DaySets | np.ndarray) -> DaySets:
        if not isinstance(data, DaySets):
            raise ValueError(
                "LaplacianEigenmapOutlierTrimmer received a plain array, and trimming its rows "
                "would drop samples. Use fit_predict to mark one subject's days, or put "
                "DaySegmenter and WaveletSignature before it."
            )
        return data.filter(~self._mark(data))

    def _names_out(self, names_in: list[str]) -> list[str]:
        return names_in

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Mark the days.

        Parameters
        ----------
        X : DaySets or array-like of shape (n_days, n_columns)
            Many subjects' days, or one subject's.
        y : ignored
            Present for pipelines.

        Returns
        -------
        ndarray of shape (n_days,)
            1 for a day that stays and -1 for one that goes, in the order of ``X.stack()``.
        """
        return np.where(self._mark(self._fit_checked(X, y)), -1, 1)
