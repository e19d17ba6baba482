"""Hausdorff distances between sets of days.

A day is a point, with a coordinate for each column. To go from one set to another, find for each
day of the first how far the nearest day of the second is. The *directed* distance is the largest
of these, or for the modified metric their mean. The Hausdorff distance is the larger of the two
directions.
"""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from .._utils import check_option, map_in_threads, ragged
from ..containers import DaySets

METRICS = ("hausdorff", "modified")

# The squared distances that one matrix product gives, so that they stay in the CPU's cache.
_PRODUCT_CELLS = 1 << 17

# The pairs of days that one thread takes on at a time, which is some hundredths of a second's work.
_TASK_CELLS = 1 << 25

# The fewest source days in one product, so that a target of very many days cannot make it tiny.
_MIN_PRODUCT_DAYS = 256

# As a share of a day's squared length. A smaller squared distance has lost five or more of its
# sixteen digits to cancellation in the product, and is computed again from the differences.
_MIN_RELIABLE_SHARE = 1e-5

# The source days that are computed again at a time, which bounds the memory for it.
_EXACT_BLOCK_DAYS = 1024


def _squared_lengths(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


class _NearestDaySearch:
    """Finds how far every source day lies from the nearest day of one target at a time.

    Nearly all the time goes into squared distances between days, and a matrix product is by far
    the fastest way to them. For a source day `a` and a target day `b`::

        |a - b|² = -2 b·a + |a|² + |b|² = (-2 b, 1, |b|²) · (a, |a|², 1)

    So with two more terms for each day, one product gives all pairs. Its rounding error grows with
    the days' lengths, and so they are measured from `centre`, a point in their midst.
    """

    def __init__(
        self, source_days: np.ndarray, target_days: np.ndarray, centre: np.ndarray
    ) -> None:
        self.source_days = source_days
        self.target_days = target_days

        a = source_days - centre
        b = target_days - centre
        a_squared = _squared_lengths(a)
        b_squared = _squared_lengths(b)
        self.source_terms = np.vstack([a.T, a_squared, np.ones(len(a))])  # a column a day
        self.target_terms = np.column_stack([-2 * b, np.ones(len(b)), b_squared])  # a row a day
        # `tiny` keeps the limit above zero for a day that lies exactly on the centre.
        self.min_reliable = _MIN_RELIABLE_SHARE * a_squared + np.finfo(float).tiny

    def squared_distances(self, start: int, stop: int, out: np.ndarray) -> None:
        """Write to `out` each source day's squared distance to the nearest of some target days."""
        target_terms = self.target_terms[start:stop]
        block_days = max(_MIN_PRODUCT_DAYS, _PRODUCT_CELLS // (stop - start))
        for block in ragged.chunks(len(out), block_days):
            (target_terms @ self.source_terms[:, block]).min(axis=0, out=out[block])

        # For equal or very close days the product is mostly rounding error, and may be negative.
        unreliable = np.flatnonzero(out < self.min_reliable)
        for block in ragged.chunks(len(unreliable), _EXACT_BLOCK_DAYS):
            rows = unreliable[block]
            exact = cdist(self.source_days[rows], self.target_days[start:stop], "sqeuclidean")
            out[rows] = exact.min(axis=1)


def directed_distances(
    sources: DaySets, targets: DaySets, centre: np.ndarray, metric: str
) -> np.ndarray:
    """Return the directed distances, with a row a target and a column a source; NaN if empty.

    Python loops over the targets only. Each turn deals with the days of all sources at once.
    """
    search = _NearestDaySearch(sources.values, targets.values, centre)
    with_days = np.flatnonzero(sources.n_days)
    first_days = ragged.firsts(sources.offsets)

    distances = np.full((len(targets), len(sources)), np.nan)

    def fill_rows(some_targets: slice) -> None:
        squares = np.empty(len(sources.values))
        for target in range(some_targets.start, some_targets.stop):
            start, stop = targets.offsets[target : target + 2]
            if start == stop:
                continue
            search.squared_distances(start, stop, out=squares)
            if metric == "hausdorff":
                largest_squares = np.maximum.reduceat(squares, first_days)
                distances[target, with_days] = np.sqrt(largest_squares)
            else:
                totals = np.add.reduceat(np.sqrt(squares), first_days)
                distances[target, with_days] = totals / sources.n_days[with_days]

    tasks = ragged.blocks(targets.offsets, _TASK_CELLS // len(sources.values))
    list(map_in_threads(fill_rows, tasks, "Distances"))
    return distances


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
    if not isinstance(X, DaySets):
        X = DaySets(X)
    if Y is None:
        Y = X
    elif not isinstance(Y, DaySets):
        Y = DaySets(Y)

    if not len(X.values) or not len(Y.values):
        return np.full((len(X), len(Y)), np.nan)
    if len(X.columns) != len(Y.columns):
        raise ValueError(f"X has {len(X.columns)} columns and Y has {len(Y.columns)}.")
    if not (np.isfinite(X.values).all() and np.isfinite(Y.values).all()):
        raise ValueError("The sets hold NaN or infinity. Fill or remove those values first.")

    centre = Y.values.mean(axis=0)
    y_to_x = directed_distances(Y, X, centre, metric)
    # Among the same sets, one matrix already holds both directions of every pair.
    x_to_y = y_to_x if Y is X else directed_distances(X, Y, centre, metric)
    return np.maximum(y_to_x, x_to_y.T)
