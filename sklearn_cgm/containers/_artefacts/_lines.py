"""Stretches of a record that lie on one line: filled in by a publisher, or a sensor that stuck.

The functions take several records end to end. `to_next` has the seconds from each reading to the
next, and is very long after a record's last, so no stretch reaches from one record into another.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._utils import HOUR, MINUTE, SENSOR_CEILINGS, SENSOR_FLOOR, ragged

# A stretch counts once it has been exactly on a line for so long, or nearly on one for so long.
_EXACT_DURATION = 2 * HOUR
_NEAR_DURATION = 4 * HOUR
# By how much a stretch may fall short of those, since ticks come early or late.
_JITTER = MINUTE
# A longer gap ends a stretch.
_LONGEST_GAP = 30 * MINUTE

# mg/dL. "Exactly" allows what rounding to two decimals leaves of a second difference.
_EXACT_TOLERANCE = 0.021
# Fewer steps in a row may be equal by chance, however long they take.
_FEWEST_STEPS = 6

# mg/dL. "Nearly" allows what rounding to whole numbers leaves of a line.
_NEAR_TOLERANCE = 1 + 1e-9
# mg/dL. A near line must rise or fall by this much, or it is only steady glucose.
_LEAST_RISE = 2

# mg/dL. How near a value must be to count as a sensor's limit. A ceiling in mmol/L may convert to
# 1 mg/dL off, as 33.3 does to 599.
_FLOOR_TOLERANCE = 0.5
_CEILING_TOLERANCE = 1.5


class Stretches(NamedTuple):
    """The positions of the first and the last reading of some stretches."""

    first: np.ndarray
    last: np.ndarray

    def where(self, mask: np.ndarray) -> "Stretches":
        """Return the marked stretches."""
        return Stretches(self.first[mask], self.last[mask])


def join_stretches(parts: Iterable[Stretches]) -> Stretches:
    """Return the stretches of all the parts, of which there may be none."""
    first, last = np.concatenate([np.empty((2, 0), int), *parts], axis=1)
    return Stretches(first, last)


def at_limit(glucose: np.ndarray) -> np.ndarray:
    """Mark the values at a sensor's floor or ceiling, where a true record may stay for hours."""
    at_floor = glucose < SENSOR_FLOOR + _FLOOR_TOLERANCE
    at_ceiling = np.abs(glucose[:, None] - SENSOR_CEILINGS) < _CEILING_TOLERANCE
    return at_floor | at_ceiling.any(axis=1)


def exact_lines(glucose: np.ndarray, to_next: np.ndarray) -> Stretches:
    """Return the stretches of two hours or more whose steps are all equal, or all zero."""
    # Position i is straight if the readings i, i + 1 and i + 2 are: their two steps are equal.
    straight = np.flatnonzero(np.abs(np.diff(glucose, 2)) <= _EXACT_TOLERANCE)

    # Most records never have enough of those in a row, and need no more work. The first and last
    # straight positions of the shortest stretch lie `reach` apart.
    reach = _FEWEST_STEPS - 2
    if not (straight[reach:] - straight[:-reach] == reach).any():
        return join_stretches([])

    has_no_gap = (to_next[straight] <= _LONGEST_GAP) & (to_next[straight + 1] <= _LONGEST_GAP)
    straight = straight[has_no_gap]
    runs = ragged.consecutive_runs(straight)
    first = straight[runs[:-1]]
    last = straight[runs[1:] - 1] + 2
    # A run has one more step than it has straight positions.
    seconds = ragged.total(to_next[straight], runs) + to_next[last - 1]
    is_long = (last - first >= _FEWEST_STEPS) & (seconds >= _EXACT_DURATION - _JITTER)
    return Stretches(first, last).where(is_long)


def _distance_from_chord(
    glucose: np.ndarray,
    elapsed: np.ndarray,
    first: np.ndarray | slice,
    middle: np.ndarray | slice,
    last: np.ndarray | slice,
) -> np.ndarray:
    """Return how far each `middle` reading lies from the line through its `first` and `last`."""
    share = (elapsed[middle] - elapsed[first]) / (elapsed[last] - elapsed[first])
    on_chord = glucose[first] + (glucose[last] - glucose[first]) * share
    return np.abs(on_chord - glucose[middle])


def _candidate_windows(glucose: np.ndarray, elapsed: np.ndarray, width: int) -> np.ndarray:
    """Return the first readings of the windows of `width` steps that may be near a sloping line.

    Only one reading an hour is looked at. Wherever a window of four hours starts, it holds four of
    those. If it is near a line, the middle two are each near the chord of their neighbours.
    """
    hour = width // 4
    previous = slice(0, -2 * hour, hour)
    middle = slice(hour, -hour, hour)
    following = slice(2 * hour, None, hour)
    # Twice the tolerance, since the neighbours may be off the line too, and on its other side.
    distances = _distance_from_chord(glucose, elapsed, previous, middle, following)
    is_near = distances <= 2 * _NEAR_TOLERANCE
    first_of_four = np.flatnonzero(is_near[:-1] & is_near[1:]) * hour

    # The window may start anywhere in the hour up to the first of its four.
    first = (first_of_four[:, None] - np.arange(hour)).ravel()
    first = first[(first >= 0) & (first + width < len(glucose))]

    seconds = elapsed[first + width] - elapsed[first]
    is_long_enough = seconds >= _NEAR_DURATION - _JITTER
    has_few_gaps = seconds <= _NEAR_DURATION + 2 * _LONGEST_GAP
    is_sloping = np.abs(glucose[first + width] - glucose[first]) >= _LEAST_RISE
    return first[is_sloping & is_long_enough & has_few_gaps]


def _coarse_to_fine(width: int) -> list[int]:
    """Return 1 to ``width - 1``, with multiples of large powers of two first: 4, 2, 6, 1, 3..."""
    # n & -n is the largest power of two that divides n.
    return sorted(range(1, width), key=lambda n: n & -n, reverse=True)


def _near_lines_at(
    glucose: np.ndarray, to_next: np.ndarray, elapsed: np.ndarray, interval: int
) -> Stretches:
    """Return `near_lines` for one interval, which sets the number of steps in a window."""
    width = _NEAR_DURATION // interval
    first = _candidate_windows(glucose, elapsed, width)
    # One inner reading of all the windows is tested at a time. Readings far apart come first, so
    # that few windows are left after a few rounds.
    for step in _coarse_to_fine(width):
        if len(first) == 0:
            break
        middle = first + step
        distances = _distance_from_chord(glucose, elapsed, first, middle, first + width)
        has_no_gap = np.maximum(to_next[middle - 1], to_next[middle]) <= _LONGEST_GAP
        first = first[(distances <= _NEAR_TOLERANCE) & has_no_gap]
    first = first[~at_limit(glucose[first + width // 2])]
    return Stretches(first, first + width)


def near_lines(glucose: np.ndarray, to_next: np.ndarray, intervals: Iterable[int]) -> Stretches:
    """Return the windows of four hours within 1 mg/dL of a sloping chord. They may overlap.

    `intervals` has each interval that occurs in these records, in seconds.
    """
    elapsed = ragged.offsets_of(to_next)[:-1]  # the seconds from the very first reading to each
    found = []
    for interval in intervals:
        width = _NEAR_DURATION // interval
        if 2 * _FEWEST_STEPS <= width < len(glucose):
            found.append(_near_lines_at(glucose, to_next, elapsed, interval))
    return join_stretches(found)


def covered(stretches: Stretches, n_readings: int, *, inside: bool = False) -> np.ndarray:
    """Mark the readings from each stretch's first up to, but not at, its last.

    With `inside`, the first is not marked either.
    """
    first, last = stretches
    if len(first) == 0:
        return np.zeros(n_readings, dtype=bool)
    if inside:
        first = first + 1
    # Stretches may overlap, so count how many are open at each reading.
    change = np.bincount(first, minlength=n_readings + 1)
    change -= np.bincount(last, minlength=n_readings + 1)
    return np.cumsum(change[:n_readings]) > 0
