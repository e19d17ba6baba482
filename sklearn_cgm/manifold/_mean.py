"""A linear map of subjects, by the means of their days."""

from typing import Any

import numpy as np

from .._base import ANY_DAYS, Transformer
from .._utils import argument, check_number, fix_signs, ragged, varies
from ..containers import DaySets, day_sets_of

_SINGULAR = 1e-12  # of the largest variance within subjects; less is rounding


def _check(n_components: Any, shrinkage: Any) -> None:
    check_number("n_components", n_components, 1, whole=True)
    check_number("shrinkage", shrinkage, 0, 1)


def _whitener(days: np.ndarray, offsets: np.ndarray, shrinkage: float) -> np.ndarray:
    """Return the inverse root of the mean covariance of days within a subject."""
    n, k = np.diff(offsets), days.shape[1]
    departures = days - ragged.spread(ragged.mean(days, offsets), offsets)
    weights = ragged.spread(np.where(n > 1, 1 / np.maximum(n - 1, 1), 0), offsets)
    within = (departures.T * weights) @ departures / max((n > 1).sum(), 1)
    if not np.trace(within) > _SINGULAR:
        return np.eye(k)
    shrunk = (1 - shrinkage) * within + shrinkage * np.trace(within) / k * np.eye(k)
    variances, axes = np.linalg.eigh(shrunk)
    return axes / np.sqrt(np.maximum(variances, _SINGULAR * variances.max())) @ axes.T


def _fit(days: DaySets, n_components: int, shrinkage: float) -> tuple[np.ndarray, ...]:
    """Return the mean day, the mean subject, and the map's axes in the days' own columns."""
    n, k = int(np.count_nonzero(days.n_days)), len(days.columns)
    if n_components > min(n - 1, k):
        raise ValueError(
            f"A map of {n_components} dimensions needs as many columns, and one more subject with "
            f"a complete day; got n_samples={n} and n_features={k}. Lower "
            f"{argument('n_components')}, or add subjects."
        )
    whole = np.array([0, len(days.values)])
    mean, sd = np.nan_to_num(ragged.mean(days.values, whole)[0]), ragged.sd(days.values, whole)[0]
    scale = np.where(varies(sd, mean), sd, np.inf)
    scaled = np.nan_to_num(days.values - mean) / scale
    whitener = _whitener(scaled, days.offsets, shrinkage)
    subjects = ragged.mean(scaled, days.offsets)[days.n_days > 0]
    centre = subjects.mean(axis=0)
    axes = np.linalg.svd((subjects - centre) @ whitener, full_matrices=False)[2][:n_components]
    axes = fix_signs(whitener @ axes.T)
    rises = (subjects - centre)[:, 0] @ (subjects - centre) @ axes > -1e-9
    return (
        mean,
        mean + centre * np.where(np.isinf(scale), 0, scale),
        (np.where(rises, axes, -axes).T / scale),
    )


def _place(
    days: DaySets, mean: np.ndarray, centre: np.ndarray, components: np.ndarray
) -> np.ndarray:
    subjects = ragged.mean(np.where(np.isnan(days.values), mean, days.values), days.offsets)
    return ((subjects - centre)[:, None] * components).sum(axis=2)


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
    _check(n_components, shrinkage)
    days = days if isinstance(days, DaySets) else DaySets(days)
    return _place(days, *_fit(days, n_components, shrinkage))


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
        _check(self.n_components, self.shrinkage)

    def _as_days(self, data: DaySets | np.ndarray) -> DaySets:
        return data if isinstance(data, DaySets) else day_sets_of(data, np.arange(len(data) + 1))

    def _fit(self, data: DaySets | np.ndarray) -> None:
        self.mean_, self.centre_, self.components_ = _fit(
            self._as_days(data), self.n_components, self.shrinkage
        )

    def _transform(self, data: DaySets | np.ndarray) -> np.ndarray:
        return _place(self._as_days(data), self.mean_, self.centre_, self.components_)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"map_{axis + 1}" for axis in range(len(self.components_))]
