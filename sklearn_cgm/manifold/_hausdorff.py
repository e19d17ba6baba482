"""Hausdorff distances between sets of days."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from .._utils import check_option, ragged
from ..containers import DaySets

METRICS = ("hausdorff", "modified")
_CELLS = 1 << 17  # of the block of squared distances that stays in the cache


def _directed(sources: DaySets, targets: DaySets, centre: np.ndarray, metric: str) -> np.ndarray:
    """Return how far each source's days lie from each target, with a row a target."""
    days, others = sources.values - centre, targets.values - centre
    size, other_size = (np.einsum("ij,ij->i", rows, rows) for rows in (days, others))
    # With two more columns, one product gives |a|² + |b|² - 2ab.
    right = np.vstack([days.T, size, np.ones(len(days))])
    left = np.column_stack([-2 * others, np.ones(len(others)), other_size])
    # Under this, the subtraction has cancelled too many digits.
    doubtful = 1e-5 * size + np.finfo(float).tiny

    out = np.full((len(targets), len(sources)), np.nan)
    filled, starts = np.flatnonzero(sources.n_days), ragged.firsts(sources.offsets)
    nearest = np.empty(len(days))
    for row, (start, stop) in enumerate(pairwise(targets.offsets.tolist())):
        if start == stop or not len(days):
            continue
        for part in ragged.chunks(len(days), max(256, _CELLS // (stop - start))):
            (left[start:stop] @ right[:, part]).min(axis=0, out=nearest[part])
        near = np.flatnonzero(nearest < doubtful)
        for part in ragged.chunks(len(near), 1024):
            exact = cdist(sources.values[near[part]], targets.values[start:stop], "sqeuclidean")
            nearest[near[part]] = exact.min(axis=1)
        if metric == "hausdorff":
            out[row, filled] = np.sqrt(np.maximum.reduceat(nearest, starts))
        else:
            out[row, filled] = np.add.reduceat(np.sqrt(nearest), starts) / sources.n_days[filled]
    return out


def hausdorff_distances(X: Any, Y: Any = None, metric: str = "hausdorff") -> np.ndarray:
    """Compute the symmetric Hausdorff distance between every two sets of points.

    Parameters
    ----------
    X : DaySets or list of 2-D arrays
        The sets, a row a point.
    Y : DaySets or list of 2-D arrays, optional
        The sets to compare them with; by default `X`.
    metric : {"hausdorff", "modified"}, default="hausdorff"
        Each direction takes the largest or the mean distance to a nearest point. The distance
        is the larger of the two directions.

    Returns
    -------
    ndarray of shape (len(X), len(Y))
        The distances; NaN for an empty set.

    Examples
    --------
    >>> from sklearn_cgm import hausdorff_distances
    >>> hausdorff_distances([[[0, 0], [3, 4]], [[0, 0]]])
    array([[0., 5.],
           [5., 0.]])
    """
    check_option("metric", metric, METRICS)
    X = X if isinstance(X, DaySets) else DaySets(X)
    Y = X if Y is None else Y if isinstance(Y, DaySets) else DaySets(Y)
    if not len(X.values) or not len(Y.values):
        return np.full((len(X), len(Y)), np.nan)
    if len(X.columns) != len(Y.columns):
        raise ValueError(f"X has {len(X.columns)} columns and Y has {len(Y.columns)}.")
    if not (np.isfinite(X.values).all() and np.isfinite(Y.values).all()):
        raise ValueError("The sets hold NaN or infinity. Fill or remove those values first.")
    centre = Y.values.mean(axis=0)
    from_y = _directed(Y, X, centre, metric)
    return np.maximum(from_y, (from_y if Y is X else _directed(X, Y, centre, metric)).T)
