"""A linear map of subjects, by the means of their days."""

from typing import Any, NamedTuple

import numpy as np

from .._base import ANY_DAYS, Transformer
from .._utils import argument, check_number, fix_signs, ragged, varies
from ..containers import DaySets
from ._days import as_day_sets, pooled_mean_and_sd

# A smaller variance within subjects is rounding error. It is a share: of a scaled column's
# variance, which is 1, or of the largest variance within subjects.
_MIN_VARIANCE = 1e-12

# An axis is flipped if the places on it fall as the first column rises. A sum of their products
# within this of zero shows no such trend, and so rounding error flips nothing.
_ZERO_COVARIANCE = 1e-9


class _LinearMap(NamedTuple):
    """A fitted map, in the units of the days' own columns."""

    mean: np.ndarray  # of the training days; it stands in for NaN
    centre: np.ndarray  # the mean of the training subjects' means, which is the map's origin
    components: np.ndarray  # the map's axes, in rows


def _check_arguments(n_components: Any, shrinkage: Any) -> None:
    check_number("n_components", n_components, 1, whole=True)
    check_number("shrinkage", shrinkage, 0, 1)


def _within_subject_covariance(days: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the mean of the covariance matrices of subjects' days, over those with two or more."""
    n_days = np.diff(offsets)
    has_several = n_days > 1
    deviations = days - ragged.spread(ragged.mean(days, offsets), offsets)

    # With each day weighted by its subject's 1 / (n - 1), one product sums all the matrices.
    subject_weights = np.where(has_several, 1 / np.maximum(n_days - 1, 1), 0)
    day_weights = ragged.spread(subject_weights, offsets)
    total = (deviations.T * day_weights) @ deviations
    return total / max(has_several.sum(), 1)


def _whitening_matrix(covariance: np.ndarray, shrinkage: float) -> np.ndarray:
    """Return the inverse square root of a covariance, once it is shrunk towards a sphere."""
    n_columns = len(covariance)
    identity = np.eye(n_columns)
    total_variance = np.trace(covariance)
    if not total_variance > _MIN_VARIANCE:
        return identity  # no subject has days that differ, so there is nothing to whiten by

    shrunk = (1 - shrinkage) * covariance + shrinkage * total_variance / n_columns * identity
    variances, directions = np.linalg.eigh(shrunk)
    # Without shrinkage, some directions may have no variance to divide by.
    variances = np.maximum(variances, _MIN_VARIANCE * variances.max())
    return (directions / np.sqrt(variances)) @ directions.T


def _principal_axes(centred: np.ndarray, whitener: np.ndarray, n_components: int) -> np.ndarray:
    """Return, in columns, the leading principal axes of the subjects' whitened means.

    The whitening is folded into the axes, so they apply to `centred` as it is. Each is turned to
    rise with the first column.
    """
    _, _, directions = np.linalg.svd(centred @ whitener, full_matrices=False)
    axes = fix_signs(whitener @ directions[:n_components].T)
    products_with_first = centred[:, 0] @ centred @ axes
    return np.where(products_with_first > -_ZERO_COVARIANCE, axes, -axes)


def _fit_map(days: DaySets, n_components: int, shrinkage: float) -> _LinearMap:
    """Find the axes along which subjects differ most, relative to how their own days vary."""
    n_subjects = int(np.count_nonzero(days.n_days))
    n_columns = len(days.columns)
    if n_components > min(n_subjects - 1, n_columns):
        raise ValueError(
            f"A map of {n_components} dimensions needs as many columns, and one more subject with "
            f"a complete day; got n_samples={n_subjects} and n_features={n_columns}. Lower "
            f"{argument('n_components')}, or add subjects."
        )

    mean, sd = pooled_mean_and_sd(days)
    scale = np.where(varies(sd, mean), sd, np.inf)  # infinity leaves a constant column no weight
    scaled = np.nan_to_num(days.values - mean) / scale

    covariance = _within_subject_covariance(scaled, days.offsets)
    whitener = _whitening_matrix(covariance, shrinkage)
    subject_means = ragged.mean(scaled, days.offsets)[days.n_days > 0]
    scaled_centre = subject_means.mean(axis=0)
    axes = _principal_axes(subject_means - scaled_centre, whitener, n_components)

    # The scaling is undone here, so that placing a subject needs none.
    centre = mean + scaled_centre * np.where(np.isinf(scale), 0, scale)
    return _LinearMap(mean, centre, components=axes.T / scale)


def _subject_means(days: DaySets, fill: np.ndarray) -> np.ndarray:
    """Return the mean of each subject's days, with each column's `fill` in place of NaN."""
    filled = np.where(np.isnan(days.values), fill, days.values)
    return ragged.mean(filled, days.offsets)


def _place(days: DaySets, fitted: _LinearMap) -> np.ndarray:
    """Project the mean of each subject's days on the map's axes."""
    centred = _subject_means(days, fill=fitted.mean) - fitted.centre
    # The rounding of a matrix product would depend on which other subjects are in the call.
    return (centred[:, None] * fitted.components).sum(axis=2)


def mean_embedding(days: Any, n_components: int = 2, shrinkage: float = 0.1) -> np.ndarray:
    """Place subjects by the means of their days, in units of how much days vary within one.

    Parameters
    ----------
    days : DaySets or list of 2-D arrays
        Each subject's days.
    n_components, shrinkage
        As for :class:`~sklearn_cgm.MeanEmbedding`.

    Returns
    -------
    ndarray of shape (n_subjects, n_components)
        The places; NaN for a subject with no day.

    Examples
    --------
    >>> from sklearn_cgm import mean_embedding
    >>> mean_embedding([[[1], [3]], [[5], [7]]], 1).round(2).ravel()
    array([-1.41,  1.41])
    """
    _check_arguments(n_components, shrinkage)
    if not isinstance(days, DaySets):
        days = DaySets(days)
    return _place(days, _fit_map(days, n_components, shrinkage))


class MeanEmbedding(Transformer):
    """Place subjects on a map by the means of their days.

    The columns are first whitened by how days vary within a subject, so the map's axes are those
    along which people differ most beside that. Unlike :class:`HausdorffEmbedding`, it keeps no
    training rows, costs time in proportion to the days, and does not measure wear time. It needs
    no trimmer before it.

    Takes any :class:`DaySets`, and gives a row a subject: NaN for one with no day. In a plain
    array a row is a subject of one day.

    Parameters
    ----------
    n_components : int, default=2
        The dimensions of the map. Each is turned to rise with the first column.
    shrinkage : float, default=0.1
        How far, from 0 to 1, the covariance within subjects is moved towards a sphere.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_columns)
        The axes. A place is ``(mean of the days - centre_) @ components_.T``.
    centre_ : ndarray of shape (n_columns,)
        The mean of the training subjects' means.
    mean_ : ndarray of shape (n_columns,)
        The mean of the training days, which stands in for a daily value that is NaN.

    Examples
    --------
    >>> from sklearn_cgm import MeanEmbedding
    >>> MeanEmbedding(1).fit([[[1], [3]], [[5], [7]]]).transform([[[4], [4]]])
    array([[0.]])
    """

    _takes = (*ANY_DAYS, "array")

    def __init__(self, n_components: int = 2, shrinkage: float = 0.1) -> None:
        self.n_components = n_components
        self.shrinkage = shrinkage

    def _check_params(self) -> None:
        _check_arguments(self.n_components, self.shrinkage)

    def _fit(self, data: DaySets | np.ndarray) -> None:
        fitted = _fit_map(as_day_sets(data), self.n_components, self.shrinkage)
        self.mean_ = fitted.mean
        self.centre_ = fitted.centre
        self.components_ = fitted.components

    def _transform(self, data: DaySets | np.ndarray) -> np.ndarray:
        fitted = _LinearMap(self.mean_, self.centre_, self.components_)
        return _place(as_day_sets(data), fitted)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"map_{axis + 1}" for axis in range(len(self.components_))]
