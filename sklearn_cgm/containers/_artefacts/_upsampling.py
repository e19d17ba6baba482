"""Telling a record that its publisher interpolated to a finer interval than the sensor's.

Such a record is straight between every k-th value. So chords of k steps fit it far better from
one phase than from the others, whereas a sensor's own record fits all phases alike.
"""

from typing import NamedTuple

import numpy as np

from ..._utils import ragged

_NATIVE = (3, 5, 10, 15)  # the minutes at which sensors read
# Within a line, rounding leaves second differences of up to 1 mg/dL, or 2 by way of mmol/L.
_ROUNDING = 2.1
# Chords over which one phase holds: many, or few where the sensor's clock drifts.
_SEGMENTS = (48, 8)
_FLOOR, _CAP = 1e-3, 4.0  # of a chord's mean squared miss: under it is exact, over it a spike
# On raw cohorts the best phase misses by 0.9 times the others or more, with z under 4.
_CONTRAST, _SIGNIFICANT = 0.8, 6
_STRAIGHT = 0.6  # the most for the best phase's median squared miss; rounding leaves 0.1 to 0.4
_WINDOWS, _CYCLES = 24, 8  # of the first, quick look
_PERIODIC = 0.2  # chance seldom gives more there


class Upsampling(NamedTuple):
    """A record's native minutes, and which of its readings are the sensor's own."""

    minutes: int
    contrast: float
    is_own: np.ndarray


def _misses(glucose: np.ndarray, k: int) -> np.ndarray:
    """Return the mean squared distance of the values inside each chord of k steps from it."""
    start, rise = glucose[:-k], glucose[k:] - glucose[:-k]
    squares = sum((start + rise * (j / k) - glucose[j : j - k]) ** 2 for j in range(1, k))
    return np.minimum(squares / (k - 1), _CAP)


def _by_phase(
    group: np.ndarray, phase: np.ndarray, misses: np.ndarray, n: int, k: int
) -> np.ndarray:
    """Return each group's mean miss from each phase; NaN where it has no such chord."""
    sums, counts = (np.bincount(group * k + phase, w, n * k) for w in (misses, None))
    return ragged.ratio(sums, counts).reshape(n, k)


def _try(
    all_misses: np.ndarray, tick: np.ndarray, k: int, minutes: int, chords: int
) -> Upsampling | None:
    """Return how a record was upsampled k times, if it was. `tick` numbers its steps."""
    whole = np.flatnonzero(tick[k:] - tick[:-k] == k)
    if len(whole) < _SEGMENTS[0] * k // 2:
        return None
    # The phase may change after a gap, where a sensor was changed.
    stretches = ragged.runs(np.diff(tick, prepend=-2 * k) > k)
    within = tick - ragged.spread(tick[stretches[:-1]], stretches)
    segment = np.cumsum(ragged.changes(within // (chords * k), stretches)) - 1
    n, misses, phase = segment[-1] + 1, all_misses[whole], tick[whole] % k

    # Every other chord chooses the phase, and the rest test it, so that chance gains nothing.
    is_odd = tick[whole] // k % 2 == 1
    chooser, tester = (
        _by_phase(segment[whole][h], phase[h], misses[h], n, k) for h in (is_odd, ~is_odd)
    )
    is_full = ~np.isnan(chooser + tester).any(axis=1)
    best = chooser[is_full].argmin(axis=1)
    own, usual = tester[is_full][np.arange(len(best)), best], tester[is_full].mean(axis=1)
    size = np.bincount(segment[whole], minlength=n)[is_full]
    if not len(best) or np.median(own) > _STRAIGHT:
        return None
    contrast = (np.average(own, weights=size) + _FLOOR) / (np.average(usual, weights=size) + _FLOOR)
    error = misses.std() / np.sqrt(size.sum() / 2 / k)
    if (
        contrast > _CONTRAST
        or np.average(usual - own, weights=size) < _SIGNIFICANT * error * contrast
    ):
        return None

    # A flat or short segment tells nothing, and follows its stretch; and that the whole record.
    stretch = ragged.owners(stretches)
    votes = np.zeros((n, k))
    for group, weight in ((segment, 1), (stretch, 0.2), (np.zeros_like(stretch), 0.04)):
        means = _by_phase(group[whole], phase, misses, group[-1] + 1, k)
        means = np.where(np.isnan(means).any(axis=1, keepdims=True), 0, means)
        votes += weight * means[group[ragged.changes(segment)]]
    return Upsampling(minutes, contrast, tick % k == votes.argmin(axis=1)[segment])


def may_be_upsampled(glucose: np.ndarray, offsets: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Return the few records worth the full test, judged on some short windows of each.

    Half of their second differences must be rounding. And on 5-minute records, which are most,
    the others must come back at one place in every six, as they do at every 2nd or 3rd value.
    """
    sizes, width = np.diff(offsets), 6 * _CYCLES
    records = np.flatnonzero((sizes >= width + 2) & (intervals < 60 * max(_NATIVE)))
    spaced = (sizes[records, None] - width - 2) * np.arange(_WINDOWS) // (_WINDOWS - 1)
    windows = glucose[(offsets[records, None] + spaced)[..., None] + np.arange(width + 2)]
    bends = np.abs(np.diff(windows, 2)).clip(max=2 * _ROUNDING).reshape(-1, _WINDOWS, _CYCLES, 6)
    chooser, tester = bends[:, :, ::2].sum(axis=2), bends[:, :, 1::2].sum(axis=2)
    most, least = (
        np.take_along_axis(tester, f(chooser, axis=2)[..., None], 2) for f in (np.argmax, np.argmin)
    )
    is_periodic = (most - least).mean(axis=(1, 2)) > _PERIODIC * tester.mean(axis=(1, 2))
    is_smooth = (bends <= _ROUNDING).mean(axis=(1, 2, 3)) >= 0.5
    return records[is_smooth & (is_periodic | (intervals[records] != 300))]


def upsampling(glucose: np.ndarray, after: np.ndarray, interval: int) -> Upsampling | None:
    """Return how one record was upsampled, given the seconds to each next reading and its usual."""
    tick = ragged.offsets_of(np.maximum((after[:-1] + interval // 2) // interval, 1))
    coarser = [m for m in _NATIVE if 60 * m % interval == 0 and 1 < 60 * m // interval < len(tick)]
    found = []
    for minutes in coarser:
        misses = _misses(glucose, k := 60 * minutes // interval)
        found += [_try(misses, tick, k, minutes, chords) for chords in _SEGMENTS]
    return min(filter(None, found), key=lambda result: result.contrast, default=None)
