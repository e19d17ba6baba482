"""Each record's indices without each of its dates in turn, which tell how sure those indices are.

Computing a record again for every date would take time in proportion to the square of its length.
But many indices follow from sums over the readings, and the sum without a date is the record's sum
less that date's. `_WithoutDates` gives the catalogue's own formulas such sums.

A reading keeps the weight that it has in the whole record, and an episode belongs to the date on
which it starts. Deleting a date would instead cut in two an episode that crosses its midnights.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._utils import DAY, ragged
from ._catalogue import INDICES
from ._compute import contexts_by_step
from ._context import IndexContext
from ._episodes import EPISODE_KINDS
from ._histogram import Histogram
from ._records import Records

# The name of each rate of episodes, and its kind.
EPISODE_RATES = {f"ep_{kind}_per_day": kind for kind in EPISODE_KINDS}


class Jackknife(NamedTuple):
    """Some indices of some records. The two tables have a row a record and a column an index."""

    values: np.ndarray
    variances: np.ndarray  # as if the dates were independent of each other
    n_dates: np.ndarray  # with readings, in each record


def _sum_of_others(per_date: np.ndarray, days_by_record: np.ndarray) -> np.ndarray:
    """Return, for each date, the sum over its record's other dates."""
    return ragged.spread(ragged.total(per_date, days_by_record), days_by_record) - per_date


class _HistogramWithoutDates(Histogram):
    """For each date of each record, gives the averages over that record's other dates.

    Its `values` are each date's own. Only what follows from `average` is meaningful, and so no
    quantile is.
    """

    def __init__(self, records: Records) -> None:
        super().__init__(records.glucose, records.readings_by_day, records.weights)
        self._days_by_record = records.days_by_record
        self.n_readings = _sum_of_others(self.n_readings, self._days_by_record)
        self.total_weight = _sum_of_others(self.total_weight, self._days_by_record)

    def average(self, per_value: np.ndarray) -> np.ndarray:
        sums = ragged.total(per_value * self.weights, self.offsets)
        return ragged.ratio(_sum_of_others(sums, self._days_by_record), self.total_weight)

    def minimum(self) -> np.ndarray:
        """Return the whole record's lowest reading, which `mean` and `sd` measure from."""
        lowest = ragged.reduce(np.minimum, super().minimum(), self._days_by_record)
        return ragged.spread(lowest, self._days_by_record)

    @cached_property
    def sd(self) -> np.ndarray:
        lowest = self.minimum()
        mean_square = self.average((self.values - ragged.spread(lowest, self.offsets)) ** 2)
        # Rounding may leave a constant record's variance just under 0.
        variance = np.maximum(mean_square - (self.mean - lowest) ** 2, 0)
        return np.sqrt(ragged.ratio(variance * self.n_readings, self.n_readings - 1))


class _WithoutDates(IndexContext):
    """For each date of each record, gives an index of that record's other dates."""

    def __init__(self, whole: IndexContext) -> None:
        super().__init__(whole.records, INDICES)
        self._whole = whole

    def __getitem__(self, name: str) -> np.ndarray:
        if name in EPISODE_RATES:
            return self._rate(EPISODE_RATES[name])
        return super().__getitem__(name)

    @cached_property
    def histogram(self) -> Histogram:
        return _HistogramWithoutDates(self.records)

    @cached_property
    def _ticks_of_dates(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each date starts and stops among the ticks on which episodes are found."""
        ticks = self._whole.episode_finder.ticks
        days_by_record = self.records.days_by_record
        record = ragged.owners(days_by_record)
        timeline = ragged.timeline(ticks.times, ragged.owners(ticks.offsets))
        if self.records.utc_offsets is not None:
            timeline = np.maximum.accumulate(timeline)  # a clock may go back over midnight
        start = np.searchsorted(timeline, ragged.timeline(self.records.dates * DAY, record))
        stop = np.roll(start, -1)
        # With `hours`, a record's ticks reach beyond the dates that have readings in those hours.
        first, last = ragged.firsts(days_by_record), ragged.lasts(days_by_record)
        start[first] = ticks.offsets[record[first]]
        stop[last] = ticks.offsets[record[last] + 1]
        return start, stop

    @cached_property
    def _other_days_covered(self) -> np.ndarray:
        """For each date, the days of data that its record has without it."""
        days = self._whole.episode_finder.ticks.days_between(*self._ticks_of_dates)
        return _sum_of_others(days, self.records.days_by_record)

    def _rate(self, kind: str) -> np.ndarray:
        """Return the episodes of a kind per day of data."""
        episode_starts = self._whole.episodes(kind).start
        start, stop = self._ticks_of_dates
        counts = np.searchsorted(episode_starts, stop) - np.searchsorted(episode_starts, start)
        others = _sum_of_others(counts, self.records.days_by_record)
        return ragged.ratio(others, self._other_days_covered)


def _variance(without_dates: np.ndarray, days_by_record: np.ndarray) -> np.ndarray:
    """Return Tukey's variance of each record's index, given its values without each date."""
    n_dates = np.diff(days_by_record)
    # Measured from one of them, equal values have a variance of exactly 0.
    lowest = ragged.reduce(np.minimum, without_dates, days_by_record)
    sd = ragged.sd(without_dates - ragged.spread(lowest, days_by_record), days_by_record)
    sum_of_squares = (n_dates - 1) * sd**2
    return (n_dates - 1) / n_dates * sum_of_squares


def jackknife(records: Records, names: Sequence[str]) -> Jackknife:
    """Return some indices and their variances, in mg/dL. Each must follow from sums by date."""
    values, variances = np.empty((2, len(records), len(names)))
    # What a record cannot give, such as anything without its only date, is NaN with no warning.
    with np.errstate(all="ignore"):
        for rows, whole in contexts_by_step(records):
            without_dates = _WithoutDates(whole)
            days_by_record = whole.records.days_by_record
            for column, name in enumerate(names):
                values[rows, column] = whole[name]
                variances[rows, column] = _variance(without_dates[name], days_by_record)
    return Jackknife(values, variances, np.diff(records.days_by_record))
