"""Stretches of a record that lie on one line: filled in by a publisher, or a sensor that stuck.

A stretch is a pair of positions, its first and its last reading.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._utils import SENSOR_CEILINGS, SENSOR_FLOOR, ragged

Stretches = tuple[np.ndarray, np.ndarray]

_EXACT, _NEARLY = 2 * 3600, 4 * 3600  # seconds on a line: exactly, or within `_BAND`
_BAND = 1 + 1e-9  # mg/dL; what rounding to whole numbers leaves of a line
_DECIMALS = 0.021  # mg/dL; what rounding to two decimals leaves of a second difference
_JITTER = 60  # seconds
_BREAK = 30 * 60  # seconds; a longer gap ends a stretch
_FEWEST_STEPS = 6  # fewer in a row may be equal by chance, however long they take


def at_limit(glucose: np.ndarray) -> np.ndarray:
    """Mark the values at a sensor's floor or ceiling, where a true record may stay for hours."""
    return (glucose < SENSOR_FLOOR + 0.5) | (np.abs(glucose[:, None] - SENSOR_CEILINGS) < 1.5).any(
        axis=1
    )


def exact_lines(glucose: np.ndarray, after: np.ndarray) -> Stretches:
    """Return the stretches of two hours or more whose steps are all equal, or all zero."""
    steps = np.diff(glucose)
    straight = np.flatnonzero(np.abs(np.diff(steps)) <= _DECIMALS)
    if not (
        straight[_FEWEST_STEPS - 2 :] - straight[: 2 - _FEWEST_STEPS] == _FEWEST_STEPS - 2
    ).any():
        return np.empty(0, int), np.empty(0, int)
    straight = straight[(after[straight] <= _BREAK) & (after[straight + 1] <= _BREAK)]
    runs = ragged.runs(np.diff(straight, prepend=-2) > 1)
    first, last = straight[runs[:-1]], straight[runs[1:] - 1] + 2
    seconds = ragged.total(after[straight], runs) + after[last - 1]
    is_long = (last - first >= _FEWEST_STEPS) & (seconds >= _EXACT - _JITTER)
    return first[is_long], last[is_long]


def _off_chord(
    glucose: np.ndarray, passed: np.ndarray, first: Any, middle: Any, last: Any
) -> np.ndarray:
    share = (passed[middle] - passed[first]) / (passed[last] - passed[first])
    return np.abs(glucose[first] + (glucose[last] - glucose[first]) * share - glucose[middle])


def _near_lines_at(
    glucose: np.ndarray, after: np.ndarray, passed: np.ndarray, interval: int
) -> Stretches:
    width = _NEARLY // interval
    hop = width // 4
    # Such a window holds four points an hour apart, each near the chord of its neighbours.
    hourly = slice(0, -2 * hop, hop), slice(hop, -hop, hop), slice(2 * hop, None, hop)
    fits = _off_chord(glucose, passed, *hourly) <= 2 * _BAND
    anchors = np.flatnonzero(fits[:-1] & fits[1:]) * hop
    first = (anchors[:, None] - np.arange(hop)).ravel()
    first = first[(first >= 0) & (first + width < len(glucose))]
    seconds = passed[first + width] - passed[first]
    is_sloping = np.abs(glucose[first + width] - glucose[first]) >= 2
    first = first[is_sloping & (seconds >= _NEARLY - _JITTER) & (seconds <= _NEARLY + 2 * _BREAK)]
    for middle in sorted(range(1, width), key=lambda n: -(n & -n)):  # the coarsest points first
        if not len(first):
            break
        is_near = _off_chord(glucose, passed, first, first + middle, first + width) <= _BAND
        first = first[
            is_near & (np.maximum(after[first + middle - 1], after[first + middle]) <= _BREAK)
        ]
    first = first[~at_limit(glucose[first + width // 2])]
    return first, first + width


def near_lines(glucose: np.ndarray, after: np.ndarray, intervals: Iterable[int]) -> Stretches:
    """Return the windows of four hours within 1 mg/dL of a sloping chord. They may overlap."""
    passed = ragged.offsets_of(after)[:-1]
    usable = [i for i in intervals if 2 * _FEWEST_STEPS <= _NEARLY // i < len(glucose)]
    found = [_near_lines_at(glucose, after, passed, interval) for interval in usable]
    first, last = np.concatenate([np.empty((2, 0), int), *found], axis=1)
    return first, last


def covered(stretches: Stretches, n: int, *, inside: bool = False) -> np.ndarray:
    """Mark each reading from a stretch's first up to its last; with `inside`, neither of those."""
    first, last = stretches
    if not len(first):
        return np.zeros(n, dtype=bool)
    change = np.bincount(first + inside, minlength=n + 1) - np.bincount(last, minlength=n + 1)
    return np.cumsum(change[:n]) > 0
