"""The distribution of each record's readings, and the indices that depend on nothing else.

A sensor gives a few hundred distinct values, however long it is worn. One counting sort finds
them, and every logarithm and power is then taken once a value instead of once a reading.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from .._utils import ragged


def risk(glucose: np.ndarray) -> np.ndarray:
    """Return Kovatchev's risk, negative on the low side."""
    f = 1.509 * (np.log(glucose) ** 1.084 - 5.381)
    return 10 * f * np.abs(f)


def _ranks(glucose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each reading's place in a sorted list of values, and that list."""
    if len(glucose) and glucose.min() >= 0 and glucose.max() < 1024:
        whole = glucose.astype(np.intp)
        if (whole == glucose).all():
            return whole, np.arange(whole.max() + 1.0)
    codes, values = pd.factorize(glucose)
    order = np.argsort(values)
    return np.argsort(order)[codes], values[order]


class Levels:
    """Each record's distinct values in rising order, and what the readings of each weigh.

    Weights are whole numbers, so that sums over many records stay exact.
    """

    def __init__(
        self, glucose: np.ndarray, offsets: np.ndarray, weights: np.ndarray | None = None
    ) -> None:
        ranks, values = _ranks(glucose)
        n_records, width = len(offsets) - 1, max(len(values), 1)
        cells = ranks + ragged.spread(np.arange(n_records) * width, offsets)
        if n_records * width <= 4 * len(glucose):
            table = np.bincount(cells, weights)
            cells = np.flatnonzero(table > 0)
            counts = table[cells]
        else:
            cells, places = np.unique(cells, return_inverse=True)
            counts = np.bincount(places, weights)
        self.offsets = np.searchsorted(cells, np.arange(n_records + 1) * width)
        self.values = values[cells % width]
        self.counts = counts
        self.n = np.diff(offsets)
        self.weight = ragged.total(counts, self.offsets).astype(np.int64)

    def average(self, per_value: np.ndarray) -> np.ndarray:
        """Return the mean over each record's readings of something known for each value."""
        return ragged.ratio(ragged.total(per_value * self.counts, self.offsets), self.weight)

    def extreme(self, ufunc: np.ufunc) -> np.ndarray:
        """Return each record's lowest or highest value, however little it weighs."""
        return ragged.reduce(ufunc, self.values, self.offsets)

    def percent(self, marked: np.ndarray) -> np.ndarray:
        """Return the percent of each record's readings whose value is marked."""
        return self.average(100.0 * marked)

    def below(self, limit: float) -> np.ndarray:
        """Return the percent of readings under a limit."""
        return self.percent(self.values < limit)

    def above(self, limit: float) -> np.ndarray:
        """Return the percent of readings over a limit."""
        return self.percent(self.values > limit)

    def between(self, low: float, high: float) -> np.ndarray:
        """Return the percent of readings from `low` to `high`, both included."""
        return self.percent((self.values >= low) & (self.values <= high))

    @cached_property
    def mean(self) -> np.ndarray:
        """The mean, taken about the minimum so that a constant record has no rounding error."""
        least = self.extreme(np.minimum)
        return least + self.average(self.values - ragged.spread(least, self.offsets))

    @cached_property
    def sd(self) -> np.ndarray:
        """The sample SD."""
        squares = (self.values - ragged.spread(self.mean, self.offsets)) ** 2
        return np.sqrt(ragged.ratio(self.average(squares) * self.n, self.n - 1))

    def _quantile(self, q: float, values: np.ndarray, seen: np.ndarray) -> np.ndarray:
        if not len(values):
            return np.full(len(self.n), np.nan)
        place = q * (self.n - 1)
        before = np.cumsum(self.weight) - self.weight
        # The weight is cut in n equal shares, and the middle of each stands for one reading.
        middles = (
            (2 * side(place).astype(np.int64) + 1) * self.weight // np.maximum(2 * self.n, 1)
            for side in (np.floor, np.ceil)
        )
        lower, upper = (
            values.take(np.searchsorted(seen, before + middle, "right"), mode="clip")
            for middle in middles
        )
        return np.where(self.n > 0, lower + (upper - lower) * (place % 1), np.nan)

    @cached_property
    def _seen(self) -> np.ndarray:
        return np.cumsum(self.counts, dtype=float)

    def quantile(self, q: float) -> np.ndarray:
        """Return a linearly interpolated quantile."""
        return self._quantile(q, self.values, self._seen)

    def mad(self) -> np.ndarray:
        """Return the median absolute deviation, scaled to match a normal SD."""
        distance = np.abs(self.values - ragged.spread(self.quantile(0.5), self.offsets))
        order = np.lexsort((distance, ragged.owners(self.offsets)))
        return 1.4826 * self._quantile(0.5, distance[order], np.cumsum(self.counts[order]))

    @cached_property
    def risks(self) -> tuple[np.ndarray, np.ndarray]:
        """The low and the high blood glucose index."""
        r = risk(self.values)
        return self.average(np.maximum(-r, 0)), self.average(np.maximum(r, 0))

    def beyond(self, distance: np.ndarray, power: float) -> np.ndarray:
        """Return Rodbard's index of how far the readings lie beyond a limit."""
        return self.average(np.maximum(distance, 0) ** power) / 30

    @cached_property
    def _grades(self) -> np.ndarray:
        return np.minimum(50, 425 * (np.log10(np.log10(self.values / 18)) + 0.16) ** 2)

    @cached_property
    def grade(self) -> np.ndarray:
        """The mean GRADE score."""
        return self.average(self._grades)

    def grade_share(self, marked: np.ndarray) -> np.ndarray:
        """Return the percent of the GRADE score that comes from the marked values."""
        return 100 * ragged.ratio(self.average(self._grades * marked), self.grade)
