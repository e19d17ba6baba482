"""The histogram of each record's readings, and the indices that depend on nothing else.

A sensor gives a few hundred distinct values, however long it is worn. One counting sort finds
them, and every logarithm and power is then taken once a value instead of once a reading.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._utils import MG_PER_MMOL, ragged

# mg/dL, beyond any sensor's range. Whole readings under it serve as their own ranks, with no sort.
_OWN_RANK_LIMIT = 1024

# Counting into a table of records by values is faster than sorting, but the table must not dwarf
# the readings. With more cells a reading than this, they are sorted.
_MAX_CELLS_PER_READING = 4

# Times this, the median absolute deviation of a normal distribution is its SD.
_MAD_TO_SD = 1.4826


class RiskIndices(NamedTuple):
    """Each record's low and high blood glucose index."""

    lbgi: np.ndarray
    hbgi: np.ndarray


def signed_risk(glucose: np.ndarray) -> np.ndarray:
    """Return Kovatchev's risk of each value, made negative on the low side."""
    symmetrised = 1.509 * (np.log(glucose) ** 1.084 - 5.381)
    return 10 * symmetrised * np.abs(symmetrised)


def _ranks(glucose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each reading's place in a rising list of values that holds them all, and that list."""
    highest = glucose.max(initial=0)
    if glucose.min(initial=0) >= 0 and highest < _OWN_RANK_LIMIT:
        whole = glucose.astype(np.intp)
        if (whole == glucose).all():
            return whole, np.arange(highest + 1)
    # Hashing finds the distinct values, so that only they need sorting.
    codes, values = pd.factorize(glucose)
    order = np.argsort(values)
    rank_of_code = np.argsort(order)
    return rank_of_code[codes], values[order]


class Histogram:
    """Each record's distinct values in rising order, and the weight of the readings of each.

    Record i has ``values[offsets[i]:offsets[i + 1]]``. Without `weights` each reading weighs 1.
    Weights are whole numbers, so that sums over many records stay exact. Statistics come with an
    entry a record, which is NaN for a record with no readings.
    """

    def __init__(
        self, glucose: np.ndarray, offsets: np.ndarray, weights: np.ndarray | None = None
    ) -> None:
        ranks, values = _ranks(glucose)
        n_records = len(offsets) - 1
        width = len(values)

        # Each reading falls in a cell of a flat table, with a row a record and a column a value.
        row_starts = np.arange(n_records + 1) * width
        cells = np.add(ranks, ragged.spread(row_starts[:-1], offsets), out=ranks)
        # Only the cells that hold a reading are kept.
        if n_records * width <= _MAX_CELLS_PER_READING * len(glucose):
            table = np.bincount(cells, weights)
            cells = np.flatnonzero(table > 0)
            self.weights = table[cells]
        else:
            cells, cell_of_reading = np.unique(cells, return_inverse=True)
            self.weights = np.bincount(cell_of_reading, weights)

        self.offsets = np.searchsorted(cells, row_starts)
        self.values = values[cells % width]
        self.n_readings = np.diff(offsets)
        self.total_weight = ragged.total(self.weights, self.offsets).astype(np.int64)

    def average(self, per_value: np.ndarray) -> np.ndarray:
        """Return the weighted mean over the readings of a quantity given for each of `values`."""
        return ragged.ratio(ragged.total(per_value * self.weights, self.offsets), self.total_weight)

    def minimum(self) -> np.ndarray:
        """Return the lowest reading, however little it weighs."""
        return ragged.reduce(np.minimum, self.values, self.offsets)

    def maximum(self) -> np.ndarray:
        """Return the highest reading, however little it weighs."""
        return ragged.reduce(np.maximum, self.values, self.offsets)

    def percent(self, marked: np.ndarray) -> np.ndarray:
        """Return the percent of readings whose value is marked, in a mask over `values`."""
        return self.average(np.where(marked, 100.0, 0.0))

    def percent_below(self, limit: float) -> np.ndarray:
        """Return the percent of readings under a limit."""
        return self.percent(self.values < limit)

    def percent_above(self, limit: float) -> np.ndarray:
        """Return the percent of readings over a limit."""
        return self.percent(self.values > limit)

    def percent_between(self, low: float, high: float) -> np.ndarray:
        """Return the percent of readings from `low` to `high`, both included."""
        return self.percent((self.values >= low) & (self.values <= high))

    @cached_property
    def mean(self) -> np.ndarray:
        """The mean, taken about the minimum so that a constant record has no rounding error."""
        lowest = self.minimum()
        return lowest + self.average(self.values - ragged.spread(lowest, self.offsets))

    @cached_property
    def sd(self) -> np.ndarray:
        """The sample SD."""
        squares = (self.values - ragged.spread(self.mean, self.offsets)) ** 2
        variance = ragged.ratio(self.average(squares) * self.n_readings, self.n_readings - 1)
        return np.sqrt(variance)

    def quantile(self, q: float) -> np.ndarray:
        """Return a linearly interpolated quantile, for `q` from 0 to 1."""
        return self._quantile_of(q, self.values, self._cumulative_weights)

    def mad(self) -> np.ndarray:
        """Return the median absolute deviation, scaled to match a normal SD."""
        deviations = np.abs(self.values - ragged.spread(self.quantile(0.5), self.offsets))
        order = np.lexsort((deviations, ragged.owners(self.offsets)))
        median = self._quantile_of(0.5, deviations[order], np.cumsum(self.weights[order]))
        return _MAD_TO_SD * median

    @cached_property
    def _cumulative_weights(self) -> np.ndarray:
        return np.cumsum(self.weights, dtype=float)

    def _quantile_of(self, q: float, values: np.ndarray, cumulative: np.ndarray) -> np.ndarray:
        """Return a weighted quantile of values that rise within each record.

        `cumulative` is the running sum of their weights, over all records. The weight of a record
        of n readings is cut into n equal shares, and the value at the middle of share k stands for
        its k-th lowest reading. With equal weights it is that reading, so this is the usual
        quantile.
        """
        n = self.n_readings
        if not len(values):
            return np.full(len(n), np.nan)
        weight_of_earlier_records = np.cumsum(self.total_weight) - self.total_weight

        def value_of_rank(k: np.ndarray) -> np.ndarray:
            middle = (2 * k.astype(np.int64) + 1) * self.total_weight // np.maximum(2 * n, 1)
            position = np.searchsorted(cumulative, weight_of_earlier_records + middle, "right")
            return values.take(position, mode="clip")  # an empty record may point past the end

        rank = q * (n - 1)
        lower = value_of_rank(np.floor(rank))
        upper = value_of_rank(np.ceil(rank))
        return np.where(n > 0, lower + (upper - lower) * (rank % 1), np.nan)

    @cached_property
    def risk_indices(self) -> RiskIndices:
        """The mean risk from the low readings, and that from the high ones."""
        risk = signed_risk(self.values)
        return RiskIndices(
            lbgi=self.average(np.maximum(-risk, 0)), hbgi=self.average(np.maximum(risk, 0))
        )

    def rodbard_index(self, excess: np.ndarray, power: float) -> np.ndarray:
        """Return Rodbard's index, given how far each of `values` lies beyond a limit."""
        return self.average(np.maximum(excess, 0) ** power) / 30

    @cached_property
    def _grade_scores(self) -> np.ndarray:
        """The GRADE score of each of `values`. Its formula is for mmol/L, and stops at 50."""
        return np.minimum(50, 425 * (np.log10(np.log10(self.values / MG_PER_MMOL)) + 0.16) ** 2)

    @cached_property
    def grade(self) -> np.ndarray:
        """The mean GRADE score."""
        return self.average(self._grade_scores)

    def grade_share(self, marked: np.ndarray) -> np.ndarray:
        """Return the percent of the GRADE score that comes from the marked values."""
        from_marked = self.average(np.where(marked, self._grade_scores, 0.0))
        return 100 * ragged.ratio(from_marked, self.grade)
