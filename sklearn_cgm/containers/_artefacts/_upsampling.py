"""Telling a record that its publisher interpolated to a finer interval than the sensor's.

Say that a 15-minute sensor was published at 5 minutes. Every third value is then the sensor's own,
and the two between lie on the line that joins those. In general it is every k-th value.

- A *chord* is the line from one reading to the k-th after it.
- Its *miss* is the mean squared distance from it of the readings between.
- Its *phase*, from 0 to k - 1, is its first reading's slot on the record's time grid, modulo k.

In an upsampled record the chords of one phase miss by no more than rounding, and the others by much
more. A sensor's own record fits all phases alike. `may_be_upsampled` takes a quick look at many
records, and `find_upsampling` then tests one in full, for each k that a real sensor could explain.
"""

from typing import NamedTuple

import numpy as np

from ..._utils import MINUTE, USUAL_INTERVAL, ragged

# The intervals at which sensors read.
_NATIVE_MINUTES = (3, 5, 10, 15)

# The phase is taken to hold within a segment of so many chords end to end. Both lengths are tried:
# long segments give more evidence, and short ones follow a sensor whose clock drifts.
_LONG_SEGMENT = 48
_SHORT_SEGMENT = 8

# Misses are in (mg/dL)². One under the floor is as good as exact, and the floor keeps a ratio of
# two such from meaning anything. One over the cap is a spike, and counts as the cap.
_MISS_FLOOR = 1e-3
_MISS_CAP = 4.0

# A record is upsampled if it passes three tests. First, the best phase's median miss is at most
# this. Rounding leaves 0.1 to 0.4.
_MAX_BEST_MISS = 0.6
# Second, the *contrast* is at most this: the best phase's mean miss, divided by that of all phases.
# On raw cohorts it is 0.9 or more.
_MAX_CONTRAST = 0.8
# Third, the best phase beats the mean of all by so many standard errors, times the contrast. Raw
# cohorts stay under 4.
_MIN_Z = 6

# In choosing a segment's phase, the weights of its own misses, its session's and the record's.
_SEGMENT_WEIGHT = 1
_SESSION_WEIGHT = 0.2
_RECORD_WEIGHT = 0.04

# The quick look takes so many windows from a record, each of so many cycles.
_N_WINDOWS = 24
_N_CYCLES = 8
# Readings in a cycle. A pattern of every 2nd or every 3rd value comes back after six.
_CYCLE = 6
# Readings in a window. They give two fewer second differences.
_WINDOW = _N_CYCLES * _CYCLE + 2
# mg/dL. Within a line, rounding leaves second differences of up to 1, or 2 by way of mmol/L.
_ROUNDING = 2.1
# The least share of second differences that must be as small as that.
_MIN_SMOOTH = 0.5
# A record is periodic if a cycle's most and least bent places differ by over this share of the
# mean bend. Chance seldom gives more.
_MIN_PERIODICITY = 0.2


class Upsampling(NamedTuple):
    """How a record was upsampled."""

    minutes: int  # the sensor's own interval
    contrast: float  # the best phase's miss divided by that of all phases; lower is surer
    is_own: np.ndarray  # marks the readings that the sensor measured


class _Chords(NamedTuple):
    """The chords of k steps in one record that span no missing reading."""

    k: int
    first: np.ndarray  # the position of each one's first reading
    slot: np.ndarray  # that reading's slot on the time grid
    phase: np.ndarray
    miss: np.ndarray


def _misses(glucose: np.ndarray, k: int) -> np.ndarray:
    """Return the miss of the chord of k steps from each reading that has k more after it."""
    start = glucose[:-k]
    rise = glucose[k:] - start
    squares = np.zeros(len(start))
    for step in range(1, k):
        on_chord = start + rise * (step / k)
        squares += (on_chord - glucose[step : step - k]) ** 2
    return np.minimum(squares / (k - 1), _MISS_CAP)


def _unbroken_chords(glucose: np.ndarray, slots: np.ndarray, k: int) -> _Chords:
    """Return the chords of k steps that span no missing reading."""
    first = np.flatnonzero(slots[k:] - slots[:-k] == k)
    slot = slots[first]
    return _Chords(k, first, slot, slot % k, _misses(glucose, k)[first])


def _sessions_and_segments(slots: np.ndarray, k: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the number of each reading's session, and of its segment.

    A session ends at a gap longer than a chord, where the sensor and so the phase may have changed.
    Each session is cut into segments of `length` chords.
    """
    # The slot put before the first is far enough back for the first to start a session.
    sessions = ragged.runs(np.diff(slots, prepend=-2 * k) > k)
    slot_in_session = slots - ragged.spread(slots[sessions[:-1]], sessions)
    starts_segment = ragged.changes(slot_in_session // (length * k), sessions)
    return ragged.owners(sessions), np.cumsum(starts_segment) - 1


def _mean_misses(
    chords: _Chords, group: np.ndarray, chosen: np.ndarray | slice = slice(None)
) -> np.ndarray:
    """Return the chosen chords' mean miss, a row a group and a column a phase; NaN for no chord.

    `group` numbers the group of each reading, in rising order. A chord goes with its first reading.
    """
    n_groups = group[-1] + 1
    cells = group[chords.first[chosen]] * chords.k + chords.phase[chosen]
    sums = np.bincount(cells, weights=chords.miss[chosen], minlength=n_groups * chords.k)
    counts = np.bincount(cells, minlength=n_groups * chords.k)
    return ragged.ratio(sums, counts).reshape(n_groups, chords.k)


def _significant_contrast(chords: _Chords, segment: np.ndarray) -> float | None:
    """Return the contrast if the record passes the three tests of upsampling, and else None.

    Some phase is always best by chance. So every other chord chooses each segment's best phase, and
    the rest measure how well that phase fits.
    """
    is_odd = (chords.slot // chords.k) % 2 == 1
    choosing = _mean_misses(chords, segment, is_odd)
    testing = _mean_misses(chords, segment, ~is_odd)
    has_all_phases = ~np.isnan(choosing + testing).any(axis=1)
    if not has_all_phases.any():
        return None
    choosing, testing = choosing[has_all_phases], testing[has_all_phases]
    n_chords = np.bincount(segment[chords.first], minlength=len(has_all_phases))[has_all_phases]

    best_miss = testing[np.arange(len(testing)), choosing.argmin(axis=1)]
    usual_miss = testing.mean(axis=1)
    if np.median(best_miss) > _MAX_BEST_MISS:
        return None

    mean_best = np.average(best_miss, weights=n_chords)
    mean_usual = np.average(usual_miss, weights=n_chords)
    contrast = (mean_best + _MISS_FLOOR) / (mean_usual + _MISS_FLOOR)
    if contrast > _MAX_CONTRAST:
        return None

    # Half of the chords test, and one in k of those has the best phase.
    standard_error = chords.miss.std() / np.sqrt(n_chords.sum() / 2 / chords.k)
    advantage = np.average(usual_miss - best_miss, weights=n_chords)
    # The sharper the contrast, the less evidence is asked for.
    if advantage < _MIN_Z * standard_error * contrast:
        return None
    return contrast


def _best_phases(chords: _Chords, session: np.ndarray, segment: np.ndarray) -> np.ndarray:
    """Return the phase of the sensor's own readings in each segment.

    It is the phase that misses least. A flat or short segment cannot tell, so its session's misses
    are added at a lower weight, and the whole record's at a lower one still.
    """
    record = np.zeros_like(session)
    levels = [(segment, _SEGMENT_WEIGHT), (session, _SESSION_WEIGHT), (record, _RECORD_WEIGHT)]
    starts_segment = ragged.changes(segment)
    weighted_misses = np.zeros((segment[-1] + 1, chords.k))
    for group, weight in levels:
        misses = _mean_misses(chords, group)
        # A group that lacks some phase cannot compare them, and has no say.
        misses[np.isnan(misses).any(axis=1)] = 0
        weighted_misses += weight * misses[group[starts_segment]]
    return weighted_misses.argmin(axis=1)


def _upsamplings_from(
    glucose: np.ndarray, slots: np.ndarray, k: int, minutes: int
) -> list[Upsampling]:
    """Test whether a record is a sensor's of so many `minutes`, upsampled k times.

    The result has an entry for each length of segment at which it seems so.
    """
    chords = _unbroken_chords(glucose, slots, k)
    if len(chords.first) < _LONG_SEGMENT * k // 2:  # too short a record to tell
        return []
    found = []
    for length in (_LONG_SEGMENT, _SHORT_SEGMENT):
        session, segment = _sessions_and_segments(slots, k, length)
        contrast = _significant_contrast(chords, segment)
        if contrast is not None:
            phases = _best_phases(chords, session, segment)
            found.append(Upsampling(minutes, contrast, is_own=slots % k == phases[segment]))
    return found


def find_upsampling(glucose: np.ndarray, to_next: np.ndarray, interval: int) -> Upsampling | None:
    """Return how one record was upsampled, or None if it was not.

    `to_next` has the seconds from each reading to the next, and `interval` is their usual value.
    """
    # Each reading's slot on a grid of that interval. Slots are skipped where readings are missing.
    slots_to_next = np.maximum((to_next[:-1] + interval // 2) // interval, 1)
    slots = ragged.offsets_of(slots_to_next)
    found = []
    for minutes in _NATIVE_MINUTES:
        k, remainder = divmod(minutes * MINUTE, interval)
        if remainder == 0 and 1 < k < len(slots):
            found += _upsamplings_from(glucose, slots, k, minutes)
    return min(found, key=lambda upsampling: upsampling.contrast, default=None)


def _sample_bends(glucose: np.ndarray, starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Return the sizes of the second differences in evenly spaced windows of some records.

    `starts` and `sizes` say where the records lie in `glucose`. The result's axes are the record,
    the window, the cycle within the window, and the place within the cycle.
    """
    window_starts = (sizes[:, None] - _WINDOW) * np.arange(_N_WINDOWS) // (_N_WINDOWS - 1)
    window_starts += starts[:, None]
    windows = glucose[window_starts[..., None] + np.arange(_WINDOW)]
    # Clipped, so that a few spikes cannot outweigh all the rest.
    bends = np.abs(np.diff(windows, 2)).clip(max=2 * _ROUNDING)
    return bends.reshape(-1, _N_WINDOWS, _N_CYCLES, _CYCLE)


def _is_periodic(bends: np.ndarray) -> np.ndarray:
    """Mark the records that bend at the same places of each cycle, given their `_sample_bends`.

    As in the full test, every other cycle chooses the most and the least bent place of its window,
    and the rest measure the difference between them.
    """
    choosing = bends[:, :, ::2].sum(axis=2)
    testing = bends[:, :, 1::2].sum(axis=2)
    most = np.take_along_axis(testing, choosing.argmax(axis=2, keepdims=True), axis=2)
    least = np.take_along_axis(testing, choosing.argmin(axis=2, keepdims=True), axis=2)
    return (most - least).mean(axis=(1, 2)) > _MIN_PERIODICITY * testing.mean(axis=(1, 2))


def may_be_upsampled(glucose: np.ndarray, offsets: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Return the positions of the few records worth the full test, from short windows of each.

    An upsampled record bends only at the sensor's own readings, so at least half of its second
    differences are mere rounding. Most records are of 5 minutes, and those must also bend at every
    2nd or 3rd value, as a 10- or 15-minute sensor's would. `intervals` is in seconds.
    """
    sizes = np.diff(offsets)
    fills_a_window = sizes >= _WINDOW
    is_finer_than_a_sensor = intervals < max(_NATIVE_MINUTES) * MINUTE
    records = np.flatnonzero(fills_a_window & is_finer_than_a_sensor)

    bends = _sample_bends(glucose, offsets[records], sizes[records])
    is_smooth = (bends <= _ROUNDING).mean(axis=(1, 2, 3)) >= _MIN_SMOOTH
    has_other_interval = intervals[records] != USUAL_INTERVAL * MINUTE
    return records[is_smooth & (_is_periodic(bends) | has_other_interval)]
