"""The values on which episodes are found: the sensor's own ticks, or the points of the grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._utils import DAY, ragged
from ._grid import MAX_GAP, Grid
from ._records import Records

_SHORT = 0.75  # local intervals; a shorter spacing may have a scan at one end


@dataclass(frozen=True)
class Ticks:
    """Values in their true order, none of them blank, each standing for a whole interval."""

    v: np.ndarray
    passed: np.ndarray  # the minutes before each value, and after the last
    cuts: np.ndarray  # marks the values that follow a gap or begin a record
    offsets: np.ndarray
    times: np.ndarray  # on the wall clock
    records: Records

    def minutes(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Return the length of some stretches."""
        return self.passed[stop] - self.passed[start]

    @cached_property
    def days_covered(self) -> np.ndarray:
        """Each record's time in the hours that count, in days' worth of those hours."""
        if not self.records.is_windowed:
            return np.diff(self.passed[self.offsets]) / 1440
        counted = np.diff(self.passed) * self.records.are_in_hours(self.times)
        day = self.records.settings.window()[1] if self.records.settings.by_time else DAY
        return ragged.total(counted, self.offsets) * 60 / day


def grid_points(grid: Grid) -> Ticks:
    """Return the points of the grid that are not blank, as iglu uses them."""
    rows = np.flatnonzero(~np.isnan(grid.v))
    cuts = (np.diff(rows, prepend=-2) > 1) | ragged.changes(grid.pieces[rows])
    passed, offsets = np.arange(len(rows) + 1) * grid.step, np.searchsorted(rows, grid.offsets)
    return Ticks(grid.v[rows], passed, cuts, offsets, grid.times(rows), grid.records)


def _scans(after: np.ndarray, local: np.ndarray) -> np.ndarray:
    """Return the readings between ticks: of those that crowd a tick, all but the nearest."""
    short = np.flatnonzero(after < _SHORT * local)
    crowds = ragged.runs(np.diff(short, prepend=-2) > 1)
    passed = np.cumsum(after[short])
    passed -= ragged.spread((passed - after[short])[crowds[:-1]], crowds)
    place = passed / local[short]
    tick = np.floor(place + 0.5)
    order = np.lexsort((np.abs(place - tick), tick, ragged.owners(crowds)))
    is_nearest = ragged.changes(tick[order], crowds) & (tick[order] > 0)
    return short[order[~is_nearest]] + 1


def sensor_ticks(records: Records) -> Ticks:
    """Return a reading for each tick of the sensor, with those of short gaps interpolated."""
    whole = records.whole
    rows, after, offsets = whole.timing.ticks
    glucose, times, local = whole.glucose[rows], whole.times[rows], whole.timing.tick_intervals
    if len(scans := _scans(after, local)):
        rows = np.delete(np.arange(len(after)), scans)
        after, offsets = np.add.reduceat(after, rows), np.searchsorted(rows, offsets)
        glucose, times, local = glucose[rows], times[rows], local[rows]

    gaps = np.flatnonzero(2 * after >= 3 * local)
    n = (2 * after[gaps] + local[gaps]) // (2 * local[gaps])
    is_bridged = n * local[gaps] <= MAX_GAP
    cuts = np.zeros(len(after) + 1, dtype=bool)
    cuts[0] = cuts[gaps[~is_bridged] + 1] = True
    cuts, gaps, n = cuts[:-1], gaps[is_bridged], n[is_bridged]
    if len(gaps):
        before, step, parts = (
            np.repeat(gaps, n - 1),
            ragged.ranges(np.ones_like(n), n - 1),
            np.repeat(n, n - 1),
        )
        values = glucose[before] + (glucose[before + 1] - glucose[before]) * step / parts
        at = before + 1
        times = np.insert(times, at, times[before] + after[before] * step // parts)
        glucose, local = np.insert(glucose, at, values), np.insert(local, at, local[before])
        cuts, offsets = np.insert(cuts, at, False), offsets + np.searchsorted(at, offsets)
    return Ticks(glucose, ragged.offsets_of(local // 60), cuts, offsets, times, whole)
