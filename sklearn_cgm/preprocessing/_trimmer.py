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

# Added before rounding down, since 0.29 * 100 is just under 29 in floating point.
_ROUNDING_TOLERANCE = 1e-9

# Distances within this share of each other are a tie, so that rounding noise chooses no day.
_TIE_TOLERANCE = 1e-9


def _mark_outliers(
    sets: np.ndarray, trim_fraction: float, t: float | str, standardize: bool, n_components: int
) -> np.ndarray:
    """Mark the days to drop, in an array of shape (n_subjects, n_days, n_columns)."""
    n_subjects, n_days, _ = sets.shape
    n_to_drop = int(trim_fraction * n_days + _ROUNDING_TOLERANCE)
    n_to_drop = min(n_to_drop, n_days - 1)
    if n_to_drop <= 0:
        return np.zeros((n_subjects, n_days), dtype=bool)

    centred = _centre_columns(sets, standardize)
    n_components = min(n_components, n_days - 1)
    points = np.array([_eigenmap(days, t, n_components) for days in centred])
    return _mark_farthest(points, n_to_drop)


def _centre_columns(sets: np.ndarray, standardize: bool) -> np.ndarray:
    """Centre each subject's columns, and z-score them if asked. NaN counts as the mean."""
    known = ~np.isnan(sets)
    count = known.sum(axis=1, keepdims=True)
    mean = np.nansum(sets, axis=1, keepdims=True) / np.maximum(count, 1)
    centred = np.where(known, sets - mean, 0.0)
    if standardize:
        sd = np.sqrt((centred**2).sum(axis=1, keepdims=True) / np.maximum(count - 1, 1))
        # A constant column becomes 0. Divided by its SD, its rounding noise would count in full.
        centred /= np.where(varies(sd, mean), sd, np.inf)
    return centred


def _eigenmap(days: np.ndarray, t: float | str, n_components: int) -> np.ndarray:
    """Return one subject's Laplacian eigenmap, with a row a coordinate and a column a day."""
    _, vectors = smallest_eigenvectors(heat_weights(days, t), n_components)
    return vectors.T


def _mark_farthest(points: np.ndarray, n_to_drop: int) -> np.ndarray:
    """Drop the day that is farthest from the centroid of those that remain, so many times over.

    `points` has the shape (n_subjects, n_components, n_days), so that the loop works along
    contiguous rows. Each pass drops one day of every subject.
    """
    n_subjects, _, n_days = points.shape
    subjects = np.arange(n_subjects)
    dropped = np.zeros((n_subjects, n_days), dtype=bool)
    sum_of_remaining = points.sum(axis=2)
    for n_dropped in range(n_to_drop):
        centroid = sum_of_remaining[:, :, None] / (n_days - n_dropped)
        squared_distances = ((points - centroid) ** 2).sum(axis=1)
        squared_distances[dropped] = -1
        largest = squared_distances.max(axis=1, keepdims=True)
        is_farthest = squared_distances >= largest * (1 - _TIE_TOLERANCE)
        farthest = is_farthest.argmax(axis=1)  # of tied days, the first
        dropped[subjects, farthest] = True
        sum_of_remaining -= points[subjects, :, farthest]
    return dropped


def _check_trim_parameters(trim_fraction: Any, t: Any, standardize: Any, n_components: Any) -> None:
    """Check the parameters that `trim_outliers` and the trimmer share."""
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
    _check_trim_parameters(trim_fraction, t, standardize, n_components)
    if not isinstance(days, DaySets):
        days = DaySets([check_rows("days", days)])
    dropped = np.zeros(len(days.values), dtype=bool)
    # Subjects with the same number of days fit in one array, and are trimmed together.
    for n_days in np.unique(days.n_days):
        first_rows = days.offsets[:-1][days.n_days == n_days]
        rows = first_rows[:, None] + np.arange(n_days)
        dropped[rows] = _mark_outliers(
            days.values[rows], trim_fraction, t, standardize, n_components
        )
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
        _check_trim_parameters(self.trim_fraction, self.t, self.standardize, self.n_components)

    def _mark(self, days: DaySets | np.ndarray) -> np.ndarray:
        """Mark the days to leave out."""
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
        days, _ = self._check_and_fit(X, y)
        return np.where(self._mark(days), -1, 1)
