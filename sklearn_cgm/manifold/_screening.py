"""Finding each set's nearest sets by Hausdorff distance, without comparing all their days.

The distance is the farthest that any day of one set lies from the other. So any few days give a
lower bound on it, and a set's most outlying days give a close one. A pair whose bound is beyond the
distance to a known neighbour needs no more work, and that is nearly every pair.
"""

import numpy as np
from scipy.spatial.distance import cdist

from .._utils import ragged
from ..containers import DaySets
from ._hausdorff import directed_distances

# A set's outlying days are one in so many, but at least so many. Fewer bound it too loosely, and
# leave dozens of pairs to be compared in full.
_DAYS_PER_OUTLYING_DAY = 8
_FEWEST_OUTLYING_DAYS = 4

# As a share of a set's greatest bound. Pairs this near to being neighbours are compared in full
# too, so that rounding hides no tie.
_MARGIN = 1e-6


def _outlying_days(sets: DaySets) -> DaySets:
    """Return the days of each set that lie farthest from its mean."""
    centred = sets.values - ragged.spread(ragged.mean(sets.values, sets.offsets), sets.offsets)
    order = np.lexsort((-(centred**2).sum(axis=1), ragged.owners(sets.offsets)))
    rank = np.argsort(order) - ragged.spread(sets.offsets[:-1], sets.offsets)
    n_kept = np.maximum(sets.n_days // _DAYS_PER_OUTLYING_DAY, _FEWEST_OUTLYING_DAYS)
    return sets.filter(rank < ragged.spread(n_kept, sets.offsets))


class Screen:
    """Gives the distances that decide the nearest sets, among sets of which none is empty."""

    def __init__(self, sets: DaySets, n_nearest: int) -> None:
        self._sets = sets
        self._n_nearest = min(n_nearest, len(sets))
        self._outlying = _outlying_days(sets)
        self._centre = sets.values.mean(axis=0)

    def _lower_bounds(self, rows: np.ndarray) -> np.ndarray:
        to_rows = directed_distances(self._outlying, self._sets[rows], self._centre, "hausdorff")
        if len(rows) == len(self._sets):  # then one matrix holds both directions
            return np.maximum(to_rows, to_rows.T)
        from_rows = directed_distances(self._outlying[rows], self._sets, self._centre, "hausdorff")
        return np.maximum(to_rows, from_rows.T)

    def _exact(self, row: int, others: np.ndarray) -> np.ndarray:
        values, offsets = self._sets.values, self._sets.offsets
        n_days = offsets[others + 1] - offsets[others]
        their_days = values[ragged.ranges(offsets[others], n_days)]
        squares = cdist(values[ragged.segment(offsets, row)], their_days, "sqeuclidean")
        first_days = ragged.offsets_of(n_days)[:-1]
        from_them = np.maximum.reduceat(squares.min(axis=0), first_days)
        to_them = np.minimum.reduceat(squares, first_days, axis=1).max(axis=0)
        return np.sqrt(np.maximum(from_them, to_them))

    def distances(self, rows: np.ndarray) -> np.ndarray:
        """Return the distances from the sets at some rising positions to all the sets.

        In each row the `n_nearest` smallest are exact. The rest may be lower bounds, which are
        still larger than all of those.
        """
        table = self._lower_bounds(rows)
        for row, distances in zip(rows.tolist(), table, strict=True):
            likeliest = np.argpartition(distances, self._n_nearest - 1)[: self._n_nearest]
            exact = self._exact(row, likeliest)
            may_be_nearer = distances <= exact.max() + _MARGIN * distances.max()
            may_be_nearer[likeliest] = False
            distances[likeliest] = exact
            if may_be_nearer.any():
                distances[may_be_nearer] = self._exact(row, np.flatnonzero(may_be_nearer))
        return table
