"""The evenly spaced values on which episodes are found.

A tick is a moment at which a sensor is due to give a reading. By the "time" convention, episodes
are found on the sensor's own ticks. By iglu's, the points of the day grid stand in for them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._utils import DAY, MINUTE, ragged, uneven_spacings
from ._grid import DayGrid
from ._interpolation import MAX_INTERPOLATED_GAP
from ._records import Records

# As a share of the sensor's interval. Of two readings that are closer, one may be a scan: an extra
# reading that the wearer took between two ticks.
_SHORT_SPACING = 0.75


@dataclass(frozen=True)
class Ticks:
    """Several records' values in their true order, none blank, each lasting a whole interval."""

    values: np.ndarray  # mg/dL
    elapsed: np.ndarray  # the minutes that all earlier values last; one more entry has the total
    cuts: np.ndarray  # marks the values that follow a gap or begin a record
    offsets: np.ndarray
    times: np.ndarray  # seconds, on the wall clock
    records: Records

    def minutes(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Return how long each stretch ``values[start:stop]`` lasts."""
        return self.elapsed[stop] - self.elapsed[start]

    @cached_property
    def _elapsed_in_hours(self) -> np.ndarray:
        """As `elapsed`, but of the values in the hours that count."""
        if not self.records.is_windowed:
            return self.elapsed
        is_in_hours = self.records.are_in_hours(self.times)
        return ragged.offsets_of(np.where(is_in_hours, np.diff(self.elapsed), 0))

    def days_between(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Return the days of data in each stretch ``values[start:stop]``."""
        minutes = self._elapsed_in_hours[stop] - self._elapsed_in_hours[start]
        # By time, one whole window is a day's worth, so that one low a night is a rate of 1. By
        # iglu's convention it takes 24 hours of readings.
        settings = self.records.settings
        seconds_per_day = settings.window().length if settings.by_time else DAY
        return minutes * MINUTE / seconds_per_day

    @cached_property
    def days_covered(self) -> np.ndarray:
        """The days of data in each record, which a rate of episodes is divided by."""
        return self.days_between(self.offsets[:-1], self.offsets[1:])


def grid_ticks(grid: DayGrid) -> Ticks:
    """Return the points of the day grid that are not blank, as iglu uses them."""
    points = np.flatnonzero(~np.isnan(grid.values))
    starts_window = np.zeros(len(grid.values), dtype=bool)
    starts_window[grid.window_starts] = True
    return Ticks(
        cuts=ragged.consecutive_starts(points) | starts_window[points],
        values=grid.values[points],
        elapsed=np.arange(len(points) + 1) * grid.step,
        offsets=np.searchsorted(points, grid.offsets),
        times=grid.times(points),
        records=grid.records,
    )


class _TickReadings(NamedTuple):
    """The readings that a sensor gave on its ticks. Times are in seconds."""

    glucose: np.ndarray
    times: np.ndarray
    to_next: np.ndarray  # the time to the next one; after a record's last, longer than any gap
    intervals: np.ndarray  # the sensor's interval at each
    offsets: np.ndarray
    uneven: np.ndarray  # as from `uneven_spacings`


def _find_scans(to_next: np.ndarray, intervals: np.ndarray, short: np.ndarray) -> np.ndarray:
    """Return the positions of the readings that fall between a sensor's ticks.

    `short` has the positions of the spacings that are too short, and the readings that they join
    form clusters. A cluster's first reading is taken to be on a tick, and the later ticks to come
    at whole intervals from it. Each of those keeps the reading nearest to it, and the rest are
    scans.
    """
    clusters = ragged.consecutive_runs(short)
    # From here on, an entry describes the reading at the end of a short spacing.
    candidates = short + 1
    elapsed = ragged.running_total(to_next[short], clusters)  # since its cluster's first reading
    n_intervals = elapsed / intervals[short]
    tick = np.floor(n_intervals + 0.5)

    # Sorted by cluster, tick and distance from the tick, each tick's nearest reading comes first.
    order = np.lexsort((np.abs(n_intervals - tick), tick, ragged.owners(clusters)))
    is_nearest = ragged.changes(tick[order], clusters)
    is_nearest &= tick[order] > 0  # tick 0 has the cluster's first reading
    return candidates[order[~is_nearest]]


def _tick_readings(records: Records) -> _TickReadings:
    """Return at most one reading a tick, leaving out second uploads and scans."""
    not_repeated, to_next, offsets = records.timing.ticks
    glucose = records.glucose[not_repeated]
    times = records.times[not_repeated]
    intervals = records.timing.tick_intervals
    uneven = records.timing.uneven
    short = uneven[to_next[uneven] < _SHORT_SPACING * intervals[uneven]]
    if not len(short):
        return _TickReadings(glucose, times, to_next, intervals, offsets, uneven)
    kept = np.delete(np.arange(len(to_next)), _find_scans(to_next, intervals, short))
    to_next = np.add.reduceat(to_next, kept)
    intervals = intervals[kept]
    return _TickReadings(
        glucose=glucose[kept],
        times=times[kept],
        to_next=to_next,
        intervals=intervals,
        offsets=np.searchsorted(kept, offsets),
        uneven=uneven_spacings(to_next, intervals),
    )


def sensor_ticks(records: Records) -> Ticks:
    """Return a value for each tick of the sensor, with those lost in short gaps interpolated.

    The ticks cover all hours, so that an episode is not cut at the edge of those that count.
    """
    records = records.unwindowed
    glucose, times, to_next, intervals, offsets, uneven = _tick_readings(records)
    # The whole intervals in each uneven spacing. At 1.5 or more they round to two, and it is a gap.
    n_intervals = (2 * to_next[uneven] + intervals[uneven]) // (2 * intervals[uneven])
    is_gap = n_intervals >= 2
    is_long = is_gap & (n_intervals * intervals[uneven] > MAX_INTERPOLATED_GAP)
    is_short = is_gap & ~is_long

    # A gap of n intervals has lost n - 1 ticks. The k-th of them lies k / n of the way across.
    n_lost = n_intervals[is_short] - 1
    k = ragged.ranges(np.ones_like(n_lost), n_lost)
    n = np.repeat(n_lost + 1, n_lost)
    before = np.repeat(uneven[is_short], n_lost)
    after = before + 1
    lost_values = glucose[before] + (glucose[after] - glucose[before]) * k / n
    lost_times = times[before] + to_next[before] * k // n

    def among_ticks(readings: np.ndarray) -> np.ndarray:
        return readings + np.searchsorted(after, readings, "right")

    # Each record ends in an endless gap, so this also cuts where the next one starts.
    cuts = np.zeros(len(glucose) + len(after) + 1, dtype=bool)
    cuts[0] = True
    cuts[among_ticks(uneven[is_long] + 1)] = True

    minutes = np.insert(intervals, after, intervals[before])
    minutes //= MINUTE
    return Ticks(
        values=np.insert(glucose, after, lost_values),
        elapsed=ragged.offsets_of(minutes),
        cuts=cuts[:-1],
        offsets=among_ticks(offsets),
        times=np.insert(times, after, lost_times),
        records=records,
    )
