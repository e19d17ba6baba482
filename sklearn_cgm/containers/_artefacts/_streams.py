"""Telling a record in which two sensors were read in turn."""

import numpy as np

from ..._utils import SLOWEST_SENSOR, ragged

# Sensors far apart leap by more than glucose can move in so few seconds, time and again.
_LEAP, _MOMENT, _MANY = 40, 150, 100
# Sensors nearer each other leave spikes of some mg/dL at one sensor's pace, which noise does not.
_SPIKE, _IN_A_ROW = 8, 20


def _spikes_in_time(times: np.ndarray, spikes: np.ndarray) -> np.ndarray:
    """Return a position in each long run of spikes that lie equally many readings apart."""
    apart = np.where(np.abs(np.diff(times[spikes])) <= SLOWEST_SENSOR, np.diff(spikes), 0)
    runs = ragged.runs(ragged.changes(apart))
    first = runs[:-1][np.diff(runs) >= _IN_A_ROW]
    return spikes[first[apart[first] > 0] + _IN_A_ROW // 2]


def _in_block(times: np.ndarray, glucose: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    steps = np.diff(glucose)
    leaps = np.flatnonzero(np.abs(steps) > _LEAP)
    leaps = leaps[np.abs(times[leaps + 1] - times[leaps]) <= _MOMENT]
    suspect = np.diff(np.searchsorted(leaps, offsets)) > _MANY
    rises, falls = steps >= _SPIKE, steps <= -_SPIKE
    for spikes in (rises[:-1] & falls[1:], falls[:-1] & rises[1:]):
        suspect[ragged.owner_of(_spikes_in_time(times, np.flatnonzero(spikes) + 1), offsets)] = True
    return suspect


def two_streams(times: np.ndarray, glucose: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the subjects whose readings go to and fro between two levels."""
    found = []
    for block in ragged.blocks(offsets, 1 << 16):
        edges = offsets[block.start : block.stop + 1]
        rows = slice(edges[0], edges[-1])
        found.append(_in_block(times[rows], glucose[rows], edges - edges[0]))
    return np.concatenate(found)
