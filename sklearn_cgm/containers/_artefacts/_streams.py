"""Telling a record in which two sensors were read in turn.

No two sensors quite agree, so such a record goes to and fro between two levels. Where the levels
are far apart it is full of *leaps*, and where they are near it has evenly spaced *spikes*.
"""

import numpy as np

from ..._utils import SLOWEST_SENSOR, ragged

# A leap is a step of over so many mg/dL within so many seconds, which is faster than glucose moves.
_LEAP_SIZE = 40
_LEAP_SECONDS = 150
# A record with more leaps than this is suspect.
_MANY_LEAPS = 100

# mg/dL. A spike is a reading at least so far above both its neighbours, or below both.
_SPIKE_SIZE = 8
# Noise makes spikes too, but not so many in a row at one sensor's pace.
_SPIKES_IN_A_ROW = 20

# Whole subjects are searched in blocks of about this size, which keeps the temporary arrays small.
_READINGS_AT_A_TIME = 1 << 16


def _has_many_leaps(times: np.ndarray, steps: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the subjects with many leaps, given the step in glucose after each reading."""
    large = np.flatnonzero(np.abs(steps) > _LEAP_SIZE)
    leaps = large[np.abs(times[large + 1] - times[large]) <= _LEAP_SECONDS]
    return ragged.count_by_segment(leaps, offsets) > _MANY_LEAPS


def _regular_spikes(times: np.ndarray, spikes: np.ndarray) -> np.ndarray:
    """Return a position in each long run of spikes that lie equally many readings apart."""
    # Spikes further apart in time than any sensor's readings get 0, and their runs do not count.
    at_sensor_pace = np.abs(np.diff(times[spikes])) <= SLOWEST_SENSOR
    readings_apart = np.where(at_sensor_pace, np.diff(spikes), 0)
    runs = ragged.runs(ragged.changes(readings_apart))
    starts = runs[:-1][np.diff(runs) >= _SPIKES_IN_A_ROW]
    starts = starts[readings_apart[starts] > 0]
    # A spike from well inside the run, since its first may be the previous subject's.
    return spikes[starts + _SPIKES_IN_A_ROW // 2]


def _two_streams_in_block(
    times: np.ndarray, glucose: np.ndarray, offsets: np.ndarray
) -> np.ndarray:
    """Mark the subjects with many leaps, or with a regular run of peaks or of dips."""
    steps = np.diff(glucose)
    is_suspect = _has_many_leaps(times, steps, offsets)
    rises = steps >= _SPIKE_SIZE
    falls = steps <= -_SPIKE_SIZE
    peaks = np.flatnonzero(rises[:-1] & falls[1:]) + 1
    dips = np.flatnonzero(falls[:-1] & rises[1:]) + 1
    for spikes in (peaks, dips):
        is_suspect[ragged.owner_of(_regular_spikes(times, spikes), offsets)] = True
    return is_suspect


def two_streams(times: np.ndarray, glucose: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the subjects whose readings go to and fro between two levels."""
    marks = []
    for block in ragged.blocks(offsets, _READINGS_AT_A_TIME):
        edges = offsets[block.start : block.stop + 1]
        rows = slice(edges[0], edges[-1])
        marks.append(_two_streams_in_block(times[rows], glucose[rows], edges - edges[0]))
    return np.concatenate(marks)
