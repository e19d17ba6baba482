"""What the spacing of a subject's readings tells: the sensor's interval, copies, clock changes.

A sensor measures at a steady interval, and each measurement is a *tick*. A file may hold a tick
more than once, as when two apps upload it a few seconds apart. The later readings *repeat* it.
"""

from collections.abc import Callable

import numpy as np

from . import ragged
from ._constants import MINUTE, MINUTES_PER_DAY, USUAL_INTERVAL

# The numbers of minutes that cut a day into whole steps, in rising order.
_DAY_STEPS = np.array([n for n in range(1, MINUTES_PER_DAY + 1) if MINUTES_PER_DAY % n == 0])
_STEP_MIDPOINTS = (_DAY_STEPS[1:] + _DAY_STEPS[:-1]) / 2

# Seconds. A reading this close to the last may repeat it: a second upload comes up to a minute
# late, and times are rounded.
REPEAT_WITHIN = 75
# Seconds. The finest sensors read once a minute, so a shorter spacing is not between two ticks.
_SHORTEST_INTERVAL = 45
# Seconds. Close readings that go on for longer than this are a one-minute sensor's own.
_LONGEST_BURST = 2 * REPEAT_WITHIN
# Seconds by which a one-minute sensor's tick may come early.
_EARLY = 10
# Seconds. Time zones differ by a quarter of an hour or more; a smaller change is drift.
_SMALLEST_CLOCK_CHANGE = 15 * MINUTE

# The work is done in blocks of about so many readings, and of at most so many subjects, since each
# subject's histogram may have a bin for each minute of a day, however short its record is.
_READINGS_AT_A_TIME = 1 << 16
_SUBJECTS_AT_A_TIME = 256


def day_step(minutes: np.ndarray) -> np.ndarray:
    """Return the nearest whole minutes that divide a day, the smaller on a tie; 5 for NaN."""
    minutes = np.where(np.isnan(minutes), USUAL_INTERVAL, minutes)
    return _DAY_STEPS[np.searchsorted(_STEP_MIDPOINTS, minutes)]


def spacings_before(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the seconds since each reading's predecessor; 0 for a subject's first."""
    spacings = np.empty_like(times)
    np.subtract(times[1:], times[:-1], out=spacings[1:])
    spacings[ragged.firsts(offsets)] = 0
    return spacings


def repeats(spacings: np.ndarray) -> np.ndarray:
    """Return the positions of the readings that repeat a tick, given the seconds before each.

    Readings that follow each other closely form a burst, and its length tells two cases apart.

    - A short burst is one tick and its second uploads. All but the first reading are repeats.
    - A long burst is a one-minute sensor. It is cut into minutes from its first reading, and a
      repeat is a reading that comes too soon to be a tick, in the same minute as the one before.
    """
    close = np.flatnonzero((spacings <= REPEAT_WITHIN) & (spacings > 0))
    bursts = ragged.consecutive_runs(close)

    # The seconds from the first reading of its burst to each close reading.
    elapsed = ragged.running_total(spacings[close], bursts)
    burst_lengths = elapsed[bursts[1:] - 1]
    in_short_burst = ragged.spread(burst_lengths <= _LONGEST_BURST, bursts)

    minute = (elapsed + _EARLY) // MINUTE
    previous_minute = (elapsed - spacings[close] + _EARLY) // MINUTE
    in_same_tick = (spacings[close] < _SHORTEST_INTERVAL) & (minute == previous_minute)
    return close[in_short_burst | in_same_tick]


def sensor_intervals(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's usual minutes between ticks; NaN with under two readings."""
    return _by_block(_intervals_in_block, times, offsets)


def _intervals_in_block(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    between_readings = _usual_in_block(times, offsets)
    repeated = repeats(spacings_before(times, offsets))
    if len(repeated) == 0:
        return between_readings

    is_tick = np.ones(len(times), dtype=bool)
    is_tick[repeated] = False
    between_ticks = _usual_in_block(times[is_tick], ragged.kept_offsets(is_tick, offsets))
    # A record that is one short burst has a single tick, and so no spacing between ticks.
    return np.where(np.isnan(between_ticks), between_readings, between_ticks)


def usual_spacings(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's usual spacing in whole minutes, which sets the step of the day grid."""
    return _by_block(_usual_in_block, times, offsets)


def _by_block(
    function: Callable[[np.ndarray, np.ndarray], np.ndarray], times: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """Return a function's value for each subject, from the times and offsets of a few at a time."""
    by_chunk = [np.empty(0)]
    for block in ragged.blocks(offsets, _READINGS_AT_A_TIME):
        for chunk in ragged.chunks(block.stop - block.start, _SUBJECTS_AT_A_TIME):
            edges = offsets[block.start + chunk.start : block.start + chunk.stop + 1]
            by_chunk.append(function(times[edges[0] : edges[-1]], edges - edges[0]))
    return np.concatenate(by_chunk)


def _usual_in_block(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return `usual_spacings` for a few subjects, from a histogram of each one's spacings."""
    # A reading that comes too soon to be a tick would cut one true spacing into two false ones.
    spacings = spacings_before(times, offsets)
    is_counted = np.abs(spacings) >= _SHORTEST_INTERVAL
    is_counted[ragged.firsts(offsets)] = True
    counted_offsets = offsets
    if not is_counted.all():
        counted_offsets = ragged.kept_offsets(is_counted, offsets)
        spacings = spacings_before(times[is_counted], counted_offsets)
    usual = _median_or_mode(_spacing_histograms(spacings, counted_offsets))

    # Where under a fifth of the readings were counted, or no spacing was, the record is finer than
    # a minute. It gets the finest interval that there is.
    n_readings = np.diff(offsets)
    few_counted = 5 * np.diff(counted_offsets) < n_readings
    usual[few_counted | (usual == 0)] = 1
    usual[n_readings < 2] = np.nan
    return usual


def _spacing_histograms(spacings: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Count spacings, with a row a subject and a column for each whole number of minutes."""
    n_subjects = len(offsets) - 1
    minutes = np.clip((spacings + MINUTE // 2) // MINUTE, 0, MINUTES_PER_DAY)
    n_bins = minutes.max(initial=0) + 1
    # With the rows laid end to end, one call counts for all subjects.
    cells = minutes + ragged.spread(np.arange(n_subjects) * n_bins, offsets)
    histograms = np.bincount(cells, minlength=n_subjects * n_bins).reshape(n_subjects, n_bins)
    histograms[:, 0] = 0  # a subject's first reading, or a clock that went back
    return histograms


def _median_or_mode(histograms: np.ndarray) -> np.ndarray:
    """Return each histogram's median, or its mode where that is at least twice as common.

    Scans or a second uploader between the sensor's own readings drag the median down, whereas the
    mode stays at the sensor's interval.
    """
    cumulative = histograms.cumsum(axis=1)
    median = (2 * cumulative >= cumulative[:, -1:]).argmax(axis=1)
    mode = histograms.argmax(axis=1)
    rows = np.arange(len(histograms))
    mode_stands_out = histograms[rows, mode] >= 2 * histograms[rows, median]
    return np.where(mode_stands_out, mode, median).astype(float)


def runs_forward(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the readings whose wall-clock time is later than all the subject's earlier ones.

    That is all but the second pass through an hour that the clock repeats.
    """
    timeline = ragged.timeline(times, ragged.owners(offsets))
    latest_so_far = np.maximum.accumulate(timeline)
    return ragged.changes(latest_so_far)


def clock_changes(utc_offsets: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the first reading after each change of the clock. Drift is no change."""
    return np.abs(spacings_before(utc_offsets, offsets)) >= _SMALLEST_CLOCK_CHANGE
