"""The search for upsampling equals a literal one, on records that only just are or are not."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from sklearn_cgm import Cohort, ReadingCleaner
from sklearn_cgm.containers._artefacts._upsampling import find_upsampling, may_be_upsampled

from ..helpers import trace, walk


def doubtful_record(seed):
    """Return the minutes between values, their slots, and the values.

    It was upsampled, but its swings may be faint and noise may have been added. Its phase may
    change at a gap, or drift.
    """
    rng = np.random.default_rng(seed)
    minutes, k = [(5, 3), (5, 2), (1, 3), (5, 3), (1, 5), (1, 10)][seed % 6]
    n = k * rng.choice([22, 26, 60, 130])
    knots = np.cumsum(rng.choice([k, k + 1], n, p=[1, 0] if seed % 4 else [0.95, 0.05]))
    swings = 150 + np.cumsum(rng.normal(0, rng.choice([1, 2, 4, 8]), n))
    values = np.interp(np.arange(n), knots - k, swings) + rng.normal(
        0, rng.choice([0, 0.3, 0.6, 0.7]), n
    )
    slots = np.arange(n)
    for first in rng.integers(n, size=2):
        slots[first:] += rng.choice([0, k - 1, k, k + 1])
    return minutes, slots - slots[0], values


def mean_misses(chords, k, group):
    """Return each group's mean miss at each phase, for the groups that have every phase."""
    misses = defaultdict(lambda: [[] for _ in range(k)])
    for first, (slot, miss) in chords.items():
        misses[group[first]][slot % k].append(miss)
    return {own: np.array([np.mean(x) for x in by]) for own, by in misses.items() if all(by)}


def sessions_and_segments(slots, k, length):
    starts = [slots[0]]
    for before, after in pairwise(slots):
        starts.append(after if after - before > k else starts[-1])
    return starts, [
        (start, (slot - start) // (length * k)) for start, slot in zip(starts, slots, strict=True)
    ]


def contrast_of(chords, k, segment):
    odd = {first: chord for first, chord in chords.items() if chord[0] // k % 2}
    even = {first: chord for first, chord in chords.items() if first not in odd}
    choosing, testing = mean_misses(odd, k, segment), mean_misses(even, k, segment)
    judged = [own for own in choosing if own in testing]
    if not judged:
        return None
    sizes = [sum(segment[first] == own for first in chords) for own in judged]
    best = [testing[own][choosing[own].argmin()] for own in judged]
    mean_best = np.average(best, weights=sizes)
    mean_usual = np.average([testing[own].mean() for own in judged], weights=sizes)
    contrast = (mean_best + 0.001) / (mean_usual + 0.001)
    error = np.std([miss for _, miss in chords.values()]) * np.sqrt(2 * k / sum(sizes))
    is_clear = mean_usual - mean_best >= 6 * error * contrast
    return contrast if np.median(best) <= 0.6 and contrast <= 0.8 and is_clear else None


def own_readings(chords, k, slots, session, segment):
    levels = [(segment, 1), (session, 0.2), ([0] * len(slots), 0.04)]
    by_level = [(group, weight, mean_misses(chords, k, group)) for group, weight in levels]
    marks = []
    for position, slot in enumerate(slots):
        total = sum(w * misses.get(group[position], np.zeros(k)) for group, w, misses in by_level)
        marks.append(slot % k == total.argmin())
    return marks


def literal_upsampling(minutes, slots, values):
    """Return the contrast, the sensor's minutes and the marks of its readings; or None."""
    found = []
    for native in (3, 5, 10, 15):
        k = native // minutes
        if native % minutes or k == 1:
            continue
        chords = {}
        for first in range(len(values) - k):
            if slots[first + k] - slots[first] == k:
                rise = (values[first + k] - values[first]) / k
                errors = [values[first] + rise * i - values[first + i] for i in range(1, k)]
                chords[first] = slots[first], min(sum(e * e for e in errors) / (k - 1), 4)
        for length in (48, 8) if len(chords) >= 24 * k else ():
            session, segment = sessions_and_segments(slots, k, length)
            contrast = contrast_of(chords, k, segment)
            if contrast is not None:
                found.append((contrast, native, own_readings(chords, k, slots, session, segment)))
    return min(found, key=lambda own: own[0], default=None)


def test_the_full_test():
    verdicts = []
    for seed in range(150):
        minutes, slots, values = doubtful_record(seed)
        jitter = np.resize([0, 25, -25], len(slots)) * minutes
        to_next = 60 * minutes * np.diff(slots, append=10**6) + jitter
        found = find_upsampling(values, to_next, 60 * minutes)
        expected = literal_upsampling(minutes, slots.tolist(), values.tolist())
        verdicts.append(expected is not None)
        if expected is None:
            assert found is None, seed
        else:
            contrast, native, is_own = expected
            assert (found.contrast, found.minutes) == (pytest.approx(contrast), native), seed
            assert found.is_own.tolist() == is_own, seed
    assert 0.3 < np.mean(verdicts) < 0.7


def is_worth_testing(values, minutes):
    if len(values) < 50 or minutes >= 15:
        return False
    bends, differences, tested = [], [], []
    for window in range(24):
        first = (len(values) - 50) * window // 23
        cycles = np.minimum(np.abs(np.diff(values[first : first + 50], 2)), 4.2).reshape(8, 6)
        choosing, testing = cycles[::2].sum(axis=0), cycles[1::2].sum(axis=0)
        bends.append(cycles)
        differences.append(testing[choosing.argmax()] - testing[choosing.argmin()])
        tested.append(testing)
    is_periodic = np.mean(differences) > 0.2 * np.mean(tested)
    return np.mean(np.array(bends) <= 2.1) >= 0.5 and (is_periodic or minutes != 5)


def test_the_quick_look():
    rng = np.random.default_rng(0)
    records = []
    for seed in range(200):
        values = doubtful_record(seed)[2][: rng.choice([49, 50, 51, 999, 999])]
        records.append(values + rng.normal(0, rng.choice([0, 0.5, 1.2]), len(values)))
    minutes = rng.choice([1, 5, 5, 5, 10, 15], len(records))
    offsets = np.cumsum([0, *map(len, records)])
    expected = np.flatnonzero(list(map(is_worth_testing, records, minutes)))
    found = may_be_upsampled(np.concatenate(records), offsets, 60 * minutes)
    assert found.tolist() == expected.tolist()
    assert 30 < len(found) < 170


@pytest.mark.parametrize(("n", "minutes"), [(75, 15), (74, np.nan)])
def test_it_takes_24_of_the_sensors_intervals_at_each_phase(n, minutes):
    record = trace(np.interp(np.arange(n) / 3, range(30), walk(30)))
    cohort = Cohort([trace(walk(99)), record])
    np.testing.assert_array_equal(cohort.quality()["native_interval"], [np.nan, minutes])
    kept = record if np.isnan(minutes) else record[::3]
    assert ReadingCleaner().fit_transform(cohort)[1].tolist() == kept.tolist()
