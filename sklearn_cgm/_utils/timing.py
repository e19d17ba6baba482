"""A reading as a stretch of time: its local interval, its weight, and the time that is missing."""

from functools import cached_property

import numpy as np

from . import ragged, spacing
from ._constants import DAY

GAP = 1.5  # local intervals; a longer spacing has lost a reading
# The sensors' intervals in seconds, each with how far jitter may move a spacing from it. A tick
# may be a minute early and the next a minute late.
_SENSORS = {900: 125, 600: 125, 300: 125, 180: 45, 120: 25, 60: 30}
# So many spacings in a row show a sensor. Lost readings seldom mimic a slower one for ten; and the
# record's usual sensor needs less proof.
_PROOF, _PROOF_OF_USUAL = 10, 4
_DRIFT = 0.15  # the share by which such a run's mean spacing may miss the interval
_NO_NEXT = 1 << 34  # seconds after a record's last reading: longer than any gap


def _fits(after: np.ndarray, interval: int) -> np.ndarray:
    return np.abs(after - interval) <= _SENSORS.get(interval, interval // 4)


def _runs_at(after: np.ndarray, interval: int, least: int) -> np.ndarray:
    """Return the positions of the spacings in runs of at least so many at an interval."""
    edges = np.flatnonzero(np.diff(_fits(after, interval), prepend=False, append=False))
    start, length = edges[::2], edges[1::2] - edges[::2]
    start, length = start[length >= least], length[length >= least]
    rows = ragged.ranges(start, length)
    mean = ragged.total(after[rows], ragged.offsets_of(length)) / length
    return rows[np.repeat(np.abs(mean / interval - 1) <= _DRIFT, length)]


def _changeover(after: np.ndarray, old: int, new: int) -> int:
    """Return how many readings of an unproven stretch the old sensor made: up to a gap, if any."""
    score = np.cumsum(np.append(0, _fits(after, old).astype(int) - _fits(after, new)))
    return int(np.where(score == score.max(), np.append(0, after), -1).argmax())


def _local_intervals(after: np.ndarray, usual: int) -> np.ndarray:
    """Return the interval at each of one record's ticks, given the seconds to the next."""
    # The median of two sensors' spacings lies in the tail of one's jitter, not at its interval.
    if len(near := after[np.abs(after - usual) <= 0.4 * usual]):
        usual = max(1, round(np.median(near) / 60)) * 60
    proven = np.zeros(len(after), dtype=np.int64)
    proven[_runs_at(after, usual, _PROOF_OF_USUAL)] = usual
    for interval in (other for other in _SENSORS if abs(other / usual - 1) > 2 * _DRIFT):
        proven[_runs_at(after, interval, _PROOF)] = interval
    if not len(rows := np.flatnonzero(proven)):
        return np.full(len(after), usual)
    changes = np.flatnonzero(np.diff(proven[rows]))
    starts = [
        last + 1 + _changeover(after[last + 1 : first], proven[last], proven[first])
        for last, first in zip(rows[changes], rows[changes + 1], strict=True)
    ]
    intervals = proven[rows[np.append(0, changes + 1)]]
    return np.repeat(intervals, np.diff([0, *starts, len(after)]))


class Timing:
    """The true spacing of several records' readings. All is in seconds, and made when asked for."""

    def __init__(
        self,
        times: np.ndarray,
        offsets: np.ndarray,
        intervals: np.ndarray,
        utc_offsets: np.ndarray | None = None,
    ) -> None:
        self.times, self.offsets, self.utc_offsets = times, offsets, utc_offsets
        self.usual = np.round(np.nan_to_num(intervals, nan=5.0) * 60).astype(np.int64)

    @cached_property
    def after(self) -> np.ndarray:
        """The time that truly passed from each reading to the next, whatever the clock did."""
        after = np.empty_like(self.times)
        np.subtract(self.times[1:], self.times[:-1], out=after[:-1])
        if self.utc_offsets is not None:
            true = after[:-1] - np.diff(self.utc_offsets)
            # A device that was not reset on the night of the change knows better than its zone.
            after[:-1] = np.where(true > 0, true, np.maximum(after[:-1], 1))
        after[self.offsets[1:][np.diff(self.offsets) > 0] - 1] = _NO_NEXT
        return after

    @cached_property
    def repeats(self) -> np.ndarray:
        """The positions of the readings that repeat a tick, as second uploads do."""
        if self.after.min(initial=_NO_NEXT) > spacing.CLOSE:
            return np.empty(0, dtype=np.int64)
        return spacing.repeats(self.after) + 1

    @cached_property
    def ticks(self) -> tuple[np.ndarray | slice, np.ndarray, np.ndarray]:
        """The other readings; the time from each of those to the next; and their offsets."""
        if not len(self.repeats):
            return slice(None), self.after, self.offsets
        rows = np.delete(np.arange(len(self.after)), self.repeats)
        return rows, np.add.reduceat(self.after, rows), np.searchsorted(rows, self.offsets)

    def _may_change_sensor(self, usual: np.ndarray) -> np.ndarray:
        """Return the records in which unusual spacings crowd together. Most have none."""
        _, after, offsets = self.ticks
        odd = np.flatnonzero(np.abs(after - usual) > usual // 4)
        half = _PROOF // 2
        crowded = odd[half:][odd[half:] - odd[:-half] < _PROOF]
        return np.unique(ragged.owner_of(np.append(crowded, crowded - half), offsets))

    @cached_property
    def tick_intervals(self) -> np.ndarray:
        """The sensor's interval at each tick: a person may change sensors."""
        _, after, offsets = self.ticks
        local = ragged.spread(self.usual, offsets)
        for record in self._may_change_sensor(local):
            own = slice(*offsets[record : record + 2])
            local[own] = _local_intervals(after[own], int(self.usual[record]))
        return local

    @cached_property
    def intervals(self) -> np.ndarray:
        """The sensor's interval at each reading."""
        rows = self.ticks[0]
        if isinstance(rows, slice):
            return self.tick_intervals
        return np.repeat(self.tick_intervals, np.diff(rows, append=len(self.after)))

    @cached_property
    def tick_cover(self) -> np.ndarray:
        """The time that each tick covers: that to the next or, before a gap, its interval."""
        after, local = self.ticks[1], self.tick_intervals
        return np.where(after > GAP * local, local, after)

    def weights(self, rows: np.ndarray | slice, offsets: np.ndarray) -> np.ndarray | None:
        """Return the seconds that some readings stand for; None if all their records are steady.

        A steady record has one interval and no spacing under half of it. Its readings weigh 1.
        """
        after, local = self.after[rows], self.intervals[rows]
        first = ragged.firsts(offsets)
        unsteady = 2 * after < local
        unsteady[1:] |= local[1:] != local[:-1]
        unsteady[first] = 2 * after[first] < local[first]
        if not unsteady.any():
            return None
        timed = ragged.spread(ragged.total(unsteady, offsets) > 0, offsets)
        return np.where(timed, np.where(after > GAP * local, local, after), 1)

    def wear(
        self, bounds: np.ndarray | None = None, hours: tuple[int, int] = (0, DAY)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the time that each record covers, and the time that it could have.

        That runs from its first reading to its last, or between its two `bounds` on the wall clock.
        `hours` has the start and length of the part of each day that counts.
        """
        rows, after, offsets = self.ticks
        times, local = self.times[rows], self.tick_intervals
        filled = np.diff(offsets) > 0
        first, last = offsets[:-1][filled], offsets[1:][filled] - 1
        cover = self.tick_cover
        if hours[1] < DAY:
            # Moved back to whole intervals, a tick lies wholly inside the hours or outside them.
            times = times - times % local
            cover = np.where((times - hours[0]) % DAY < hours[1], cover, 0)
        worn = ragged.total(cover, offsets)

        def counted(start: np.ndarray, end: np.ndarray) -> np.ndarray:
            days, rest = np.divmod(np.array([start, end]) - hours[0], DAY)
            return np.diff(days * hours[1] + np.minimum(rest, hours[1]), axis=0)[0]

        gaps = np.setdiff1d(np.flatnonzero(after > GAP * local), last)
        ends = times[gaps] + after[gaps] if hours[1] == DAY else times[gaps + 1]
        lost = counted(times[gaps] + local[gaps], ends)
        missing = np.bincount(ragged.owner_of(gaps, offsets), np.maximum(lost, 0), len(worn))
        if bounds is not None:
            edges = counted(*bounds.T).astype(float)
            edges[filled] -= counted(times[first], times[last] + local[last])
            edges[filled] *= edges[filled] > (GAP - 1) * local[last]  # less is jitter
            missing = missing + edges
        return worn, worn + missing
