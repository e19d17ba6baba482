"""A reading as a stretch of time: its local interval, its weight, and the time that is missing.

A *tick* is one measurement by the sensor: any reading but a second upload of the one before. A
*spacing* is the time from one to the next, and arrays of those are named ``to_next``. An *interval*
is the spacing that the sensor aims at. All are in seconds.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import ragged, spacing
from ._constants import DAY, MINUTE, USUAL_INTERVAL

# Intervals. A longer spacing has lost a reading, and is a gap.
GAP = 1.5

# The sensors' intervals, each with the seconds by which jitter may move a spacing from it. A slow
# sensor's tick may be a minute early, and the next a minute late.
_JITTER_BY_INTERVAL = {
    15 * MINUTE: 125,
    10 * MINUTE: 125,
    5 * MINUTE: 125,
    3 * MINUTE: 45,
    2 * MINUTE: 25,
    1 * MINUTE: 30,
}
# So many spacings in a row at an interval prove that a sensor with that interval was worn. Lost
# readings seldom mimic a slower sensor for so long.
_RUN_OF_OTHER_SENSOR = 10
# The same for the record's usual sensor, which needs less proof.
_RUN_OF_USUAL_SENSOR = 4
# The share by which such a run's mean spacing may miss the interval.
_DRIFT = 0.15
# Spacings within this share of a record's usual one are taken to come from its usual sensor.
_NEAR_USUAL = 0.4

# The spacing after a record's last reading: longer than any gap.
_NO_NEXT = 1 << 34


def _fits(to_next: np.ndarray, interval: int) -> np.ndarray:
    """Mark the spacings that equal an interval but for jitter, by default a quarter of it."""
    return np.abs(to_next - interval) <= _JITTER_BY_INTERVAL.get(interval, interval // 4)


def _runs_at(to_next: np.ndarray, interval: int, min_length: int) -> np.ndarray:
    """Return the positions of the spacings that keep to an interval `min_length` times in a row."""
    # Padded with False, the mask flips twice for each run: at its start, and just past its end.
    flips = np.flatnonzero(np.diff(_fits(to_next, interval), prepend=False, append=False))
    starts = flips[::2]
    lengths = flips[1::2] - starts
    is_long = lengths >= min_length
    starts, lengths = starts[is_long], lengths[is_long]

    # Jitter cancels out over a run, so its mean is held to a tighter limit than each spacing.
    positions = ragged.ranges(starts, lengths)
    means = ragged.total(to_next[positions], ragged.offsets_of(lengths)) / lengths
    keeps_pace = np.abs(means / interval - 1) <= _DRIFT
    return positions[np.repeat(keeps_pace, lengths)]


def _proven_intervals(to_next: np.ndarray, usual: int) -> np.ndarray:
    """Return the interval at each tick that lies in a long, even run of spacings; 0 elsewhere."""
    proven = np.zeros(len(to_next), dtype=np.int64)
    proven[_runs_at(to_next, usual, _RUN_OF_USUAL_SENSOR)] = usual
    for interval in _JITTER_BY_INTERVAL:
        # Any nearer, and drift could make one of the two pass for the other.
        is_distinct = abs(interval / usual - 1) > 2 * _DRIFT
        if is_distinct:
            proven[_runs_at(to_next, interval, _RUN_OF_OTHER_SENSOR)] = interval
    return proven


def _changeover(to_next: np.ndarray, old: int, new: int) -> int:
    """Return how many of the ticks between two sensors' proven runs belong to the old sensor.

    The best cut has the most spacings before it that fit the `old` interval, less those that fit
    the `new`. Of equally good cuts, the one after the longest spacing wins, since changing a sensor
    leaves a gap.
    """
    favours_old = _fits(to_next, old).astype(int) - _fits(to_next, new)
    # Entry i of these two describes a cut after the first i ticks.
    score = np.cumsum(np.append(0, favours_old))
    spacing_at_cut = np.append(0, to_next)
    return int(np.where(score == score.max(), spacing_at_cut, -1).argmax())


def _local_intervals(to_next: np.ndarray, usual: int) -> np.ndarray:
    """Return the interval at each of one record's ticks, given the seconds to the next.

    Long runs of even spacings prove which sensor was worn there. The ticks between two such runs
    take their interval if they agree, and are shared out between them if they do not.
    """
    # The median of two sensors' spacings lies in the tail of one's jitter, not at its interval. So
    # it is taken again, of that sensor's spacings alone.
    near_usual = to_next[np.abs(to_next - usual) <= _NEAR_USUAL * usual]
    if len(near_usual):
        usual = max(1, round(np.median(near_usual) / MINUTE)) * MINUTE

    proven = _proven_intervals(to_next, usual)
    positions = np.flatnonzero(proven)
    if len(positions) == 0:
        return np.full(len(to_next), usual)

    starts = [0]
    intervals = [proven[positions[0]]]
    for change in np.flatnonzero(np.diff(proven[positions])):
        last_old, first_new = positions[change : change + 2]
        between = to_next[last_old + 1 : first_new]
        starts.append(last_old + 1 + _changeover(between, proven[last_old], proven[first_new]))
        intervals.append(proven[first_new])
    return np.repeat(intervals, np.diff([*starts, len(to_next)]))


def _time_covered(to_next: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Return the time that each reading covers: that to the next or, before a gap, its interval."""
    return np.where(to_next > GAP * intervals, intervals, to_next)


def _time_within_hours(start: np.ndarray, end: np.ndarray, hours: tuple[int, int]) -> np.ndarray:
    """Return the seconds from each start to its end that fall within some hours of the day.

    `hours` has the start and the length of that part of the day, in seconds.
    """
    hours_start, hours_length = hours

    def since_1970(moment: np.ndarray) -> np.ndarray:
        days, rest = np.divmod(moment - hours_start, DAY)
        return days * hours_length + np.minimum(rest, hours_length)

    return since_1970(end) - since_1970(start)


def uneven_spacings(to_next: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Return the positions of the spacings that miss their interval by over a quarter of it.

    They are few, and every gap and every extra reading is among them.
    """
    misses = to_next - intervals
    np.abs(misses, out=misses)
    misses *= 4
    return np.flatnonzero(misses > intervals)


class _Pace(NamedTuple):
    """The interval that each tick should keep, and where the ticks do not."""

    intervals: np.ndarray
    uneven: np.ndarray  # as from `uneven_spacings`
    is_one_sensor_each: bool  # whether every record surely keeps its usual interval


class TickRows(NamedTuple):
    """The readings that are left when second uploads are taken out."""

    rows: np.ndarray | slice  # their positions among all readings; a slice if they are all
    to_next: np.ndarray  # the time from each to the next of them
    offsets: np.ndarray  # which of them each record owns


class Timing:
    """The true spacing of several records' readings.

    It takes a cohort's arrays of the same names, so `intervals` is in minutes. All that it gives is
    in seconds, and is computed when first asked for.
    """

    def __init__(
        self,
        times: np.ndarray,
        offsets: np.ndarray,
        intervals: np.ndarray,
        utc_offsets: np.ndarray | None = None,
    ) -> None:
        self.times = times
        self.offsets = offsets
        self.utc_offsets = utc_offsets
        minutes = np.nan_to_num(intervals, nan=USUAL_INTERVAL)
        self.usual = np.round(minutes * MINUTE).astype(np.int64)  # each record's interval

    @cached_property
    def to_next(self) -> np.ndarray:
        """The time that truly passed from each reading to the next, whatever the clock did."""
        to_next = np.empty_like(self.times)
        np.subtract(self.times[1:], self.times[:-1], out=to_next[:-1])
        if self.utc_offsets is not None:
            in_utc = to_next[:-1] - np.diff(self.utc_offsets)
            # Time seems to run backwards in UTC where a device was not reset on the night that its
            # zone's clocks changed. Its own clock is right there.
            to_next[:-1] = np.where(in_utc > 0, in_utc, np.maximum(to_next[:-1], 1))
        to_next[ragged.lasts(self.offsets)] = _NO_NEXT
        return to_next

    @cached_property
    def _shortest(self) -> int:
        return self.to_next.min(initial=_NO_NEXT)

    @cached_property
    def repeats(self) -> np.ndarray:
        """The positions of the readings that repeat a tick, as second uploads do."""
        if self._shortest > spacing.REPEAT_WITHIN:
            return np.empty(0, dtype=np.int64)
        # The spacing after one reading is the spacing before the next.
        return spacing.repeats(self.to_next) + 1

    @cached_property
    def ticks(self) -> TickRows:
        """The readings that are not repeats."""
        if len(self.repeats) == 0:
            return TickRows(slice(None), self.to_next, self.offsets)
        rows = np.delete(np.arange(len(self.to_next)), self.repeats)
        # A tick takes over the spacings of the readings that repeat it.
        to_next = np.add.reduceat(self.to_next, rows)
        return TickRows(rows, to_next, np.searchsorted(rows, self.offsets))

    def for_readings(self, per_tick: np.ndarray) -> np.ndarray:
        """Extend a value for each tick to the readings that repeat it."""
        rows = self.ticks.rows
        if isinstance(rows, slice):
            return per_tick
        return np.repeat(per_tick, np.diff(rows, append=len(self.to_next)))

    def _may_change_sensor(self, unusual: np.ndarray) -> np.ndarray:
        """Return the records in which unusual spacings, given by their positions, crowd together.

        Most have none, and this quick test spares them the search for a second sensor.
        """
        # Unusual spacings crowd where they are over half of `_RUN_OF_OTHER_SENSOR` in a row.
        half = _RUN_OF_OTHER_SENSOR // 2
        ends_crowd = unusual[half:] - unusual[:-half] < _RUN_OF_OTHER_SENSOR
        crowd_ends = unusual[half:][ends_crowd]
        # A crowd may reach from one record into the next, so its middle is looked up too.
        crowded = np.append(crowd_ends, crowd_ends - half)
        return np.unique(ragged.owner_of(crowded, self.ticks.offsets))

    @cached_property
    def _pace(self) -> _Pace:
        _, to_next, offsets = self.ticks
        intervals = ragged.spread(self.usual, offsets)
        uneven = uneven_spacings(to_next, intervals)
        may_change = self._may_change_sensor(uneven)
        if len(may_change) == 0:
            return _Pace(intervals, uneven, is_one_sensor_each=True)
        for record in may_change:
            rows = ragged.segment(offsets, record)
            intervals[rows] = _local_intervals(to_next[rows], int(self.usual[record]))
        return _Pace(intervals, uneven_spacings(to_next, intervals), is_one_sensor_each=False)

    @property
    def tick_intervals(self) -> np.ndarray:
        """The sensor's interval at each tick: a person may change sensors."""
        return self._pace.intervals

    @property
    def uneven(self) -> np.ndarray:
        """The `uneven_spacings` of the ticks."""
        return self._pace.uneven

    @cached_property
    def _before_gaps(self) -> np.ndarray:
        """The ticks that a gap follows, and each record's last."""
        uneven = self.uneven
        return uneven[self.ticks.to_next[uneven] > GAP * self.tick_intervals[uneven]]

    @cached_property
    def intervals(self) -> np.ndarray:
        """The sensor's interval at each reading."""
        return self.for_readings(self.tick_intervals)

    @cached_property
    def tick_cover(self) -> np.ndarray:
        """The time that each tick covers: that to the next or, before a gap, its interval."""
        cover = self.ticks.to_next.copy()
        cover[self._before_gaps] = self.tick_intervals[self._before_gaps]
        return cover

    def weights(self, rows: np.ndarray | slice, offsets: np.ndarray) -> np.ndarray | None:
        """Return the seconds that some readings stand for; None if all their records are steady.

        `rows` chooses the readings, and `offsets` says which of those each record owns. A steady
        record has one interval and no spacing under half of it. Its readings weigh 1.
        """
        has_no_short_spacing = 2 * self._shortest >= self.usual.max(initial=0)
        if has_no_short_spacing and self._pace.is_one_sensor_each:
            return None
        to_next = self.to_next[rows]
        intervals = self.intervals[rows]
        is_unsteady = 2 * to_next < intervals
        is_unsteady[1:] |= intervals[1:] != intervals[:-1]
        # That compared each record's first reading with the previous record's last, so redo it.
        first = ragged.firsts(offsets)
        is_unsteady[first] = 2 * to_next[first] < intervals[first]
        if not is_unsteady.any():
            return None
        in_unsteady_record = ragged.spread(ragged.total(is_unsteady, offsets) > 0, offsets)
        return np.where(in_unsteady_record, _time_covered(to_next, intervals), 1)

    def wear(
        self, bounds: np.ndarray | None = None, hours: tuple[int, int] = (0, DAY)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the time that each record covers, and the time that it could have.

        The first is the sum of what its ticks cover. The second is that plus the time that is
        missing: in the gaps between ticks and, given `bounds`, before the first tick and after the
        last. Adding up what is missing, in place of measuring the whole span, gives a record with
        no gap exactly 100% wear, whatever its jitter and its clock did.

        `bounds` has each record's start and end on the wall clock. `hours` has the start and the
        length of the part of each day that counts.
        """
        hours_start, hours_length = hours
        times = self.times[self.ticks.rows]
        cover = self.tick_cover
        if hours_length < DAY:
            # Moved back to whole intervals, a tick lies wholly inside the hours or outside them.
            times = times - times % self.tick_intervals
            is_within_hours = (times - hours_start) % DAY < hours_length
            cover = np.where(is_within_hours, cover, 0)
        worn = ragged.total(cover, self.ticks.offsets)

        missing = self._missing_in_gaps(times, hours)
        if bounds is not None:
            missing = missing + self._missing_at_edges(times, bounds, hours)
        return worn, worn + missing

    def _missing_in_gaps(self, times: np.ndarray, hours: tuple[int, int]) -> np.ndarray:
        """Return the seconds within `hours` that each record's gaps lose, given its ticks' times.

        A gap starts one interval after the tick before it, and ends at the next tick.
        """
        _, to_next, offsets = self.ticks
        intervals = self.tick_intervals
        ends_record = to_next[self._before_gaps] >= _NO_NEXT
        before_gap = self._before_gaps[~ends_record]

        starts = times[before_gap] + intervals[before_gap]
        _, hours_length = hours
        if hours_length == DAY:
            # The time that truly passed, even if the clock changed during the gap.
            ends = times[before_gap] + to_next[before_gap]
        else:
            # Only the wall clock tells which hours of the day the gap took up.
            ends = times[before_gap + 1]
        lost = np.maximum(_time_within_hours(starts, ends, hours), 0)
        record = ragged.owner_of(before_gap, offsets)
        return np.bincount(record, weights=lost, minlength=len(offsets) - 1)

    def _missing_at_edges(
        self, times: np.ndarray, bounds: np.ndarray, hours: tuple[int, int]
    ) -> np.ndarray:
        """Return the seconds within `hours` and `bounds` that lie outside each record's ticks."""
        offsets = self.ticks.offsets
        first, last = ragged.firsts(offsets), ragged.lasts(offsets)
        last_interval = self.tick_intervals[last]
        spanned = _time_within_hours(times[first], times[last] + last_interval, hours)

        # A record with no readings misses all of it.
        missing = _time_within_hours(bounds[:, 0], bounds[:, 1], hours).astype(float)
        has_readings = np.diff(offsets) > 0
        outside = missing[has_readings] - spanned
        # As between two ticks, an excess that is too small to be a lost reading is jitter.
        is_gap = outside > (GAP - 1) * last_interval
        missing[has_readings] = np.where(is_gap, outside, 0.0)
        return missing
