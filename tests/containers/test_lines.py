"""Straight and flat stretches, jumps, copies and two streams, on both sides of each threshold."""

from contextlib import nullcontext
from itertools import groupby

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, ReadingCleaner
from sklearn_cgm.containers import quality_flags, two_streams
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import one, trace, walk

KINDS = ("straight", "flat", "at_limit")


def with_stretches(seed, minutes):
    """A record with lines that are about long, straight, steep and unbroken enough to count."""
    rng = np.random.default_rng(seed)
    values, seconds = [], []
    for _ in range(8):
        n = int(rng.choice([120, 240]) / minutes + rng.integers(3))
        level = rng.choice([40, 40.4, 40.5, 100, 398.5, 398.6])
        line = level + np.linspace(0, rng.choice([0, 0, 1.5, 2, 30]), n)
        line[rng.integers(1, n - 1)] += rng.choice([0, 0, 0, 0.01, 0.011, 1, 1.2])
        spacings = np.full(n, 60 * minutes)
        spacings[rng.integers(1, n)] += rng.choice([0, 0, 0, -60, -61]) * (minutes > 1)
        spacings[rng.integers(1, n)] = rng.choice([60 * minutes] * 4 + [1800, 1801])
        noise = rng.uniform(60, 90, rng.integers(4) * 3)
        values += [*noise, *line]
        seconds += [60 * minutes] * len(noise) + spacings.tolist()
    return pd.Series(values, pd.Timestamp("2024-03-01") + pd.to_timedelta(np.cumsum(seconds), "s"))


def is_at_limit(value):
    return value < 40.5 or any(abs(value - ceiling) < 1.5 for ceiling in (400, 500, 600))


def literal_stretches(g, t, minutes):
    """Yield the kind, the first reading and the last of each stretch."""

    def is_straight(i):
        return abs(g[i] - 2 * g[i + 1] + g[i + 2]) <= 0.021 and max(np.diff(t[i : i + 3])) <= 1800

    for straight, run in groupby(range(len(g) - 2), is_straight):
        run = list(run)
        first, last = run[0], run[-1] + 2
        if straight and last - first >= 6 and t[last] - t[first] >= 7200 - 60:
            if g[first] != g[last]:
                yield "straight", first, last
            else:
                yield ("at_limit" if is_at_limit(g[first]) else "flat"), first, last

    width = 240 // minutes
    for first in range(len(g) - width if width >= 12 else 0):
        last = first + width
        own_g, own_t = g[first : last + 1], t[first : last + 1]
        chord = np.interp(own_t, own_t[[0, -1]], own_g[[0, -1]])
        is_near = np.abs(chord - own_g).max() <= 1 + 1e-9 and abs(g[last] - g[first]) >= 2
        is_unbroken = np.diff(own_t).max() <= 1800 and 14400 - 60 <= np.ptp(own_t) <= 14400 + 3600
        if is_near and is_unbroken and not is_at_limit(g[first + width // 2]):
            yield "straight", first, last


@pytest.mark.filterwarnings("ignore:.*two sensors")
@pytest.mark.parametrize("minutes", [5, 15, 20, 30])
def test_stretches_are_those_of_a_literal_search(minutes):
    cohort = Cohort([trace([]), *(with_stretches(seed, minutes) for seed in range(16))])
    expected = [[np.nan] * 3]
    for readings in cohort[1:]:
        t = readings.index.as_unit("s").asi8
        to_next = np.diff(t, append=np.inf)
        covered = np.where(to_next > 90 * minutes, 60 * minutes, to_next)
        marks = {kind: np.zeros(len(t), dtype=bool) for kind in KINDS}
        for kind, first, last in literal_stretches(readings.to_numpy(), t, minutes):
            marks[kind][first:last] = True
        marks["straight"] &= ~marks["flat"]
        expected.append([100 * covered[own].sum() / covered.sum() for own in marks.values()])
    found = cohort.quality()[[f"{kind}_percent" for kind in KINDS]]
    np.testing.assert_allclose(found, expected)
    assert (found > 0).any().all()


@pytest.mark.parametrize(("minutes", "n", "is_found"), [(30, 7, True), (30, 6, False)])
def test_a_stretch_needs_six_steps_however_long_they_take(minutes, n, is_found):
    record = trace([*walk(9), *[77] * n, *walk(9, 1)], minutes=minutes)
    assert (one(record).quality()["flat_percent"].item() > 0) == is_found


def test_a_second_upload_neither_hides_a_stretch_nor_outlives_it():
    record = trace([*walk(30), *[77] * 25, *walk(30, 1)])
    doubled = one(pd.concat([record, record[20:40].shift(2, "s")]))
    assert doubled.quality().equals(
        one(record).quality().assign(jump_percent=doubled.quality()["jump_percent"])
    )
    assert (ReadingCleaner().fit_transform(doubled).glucose == 77).sum() == 3


def flags(readings):
    cohort = one(readings)
    table = quality_flags(cohort, cohort.quality())
    return table.columns[table.iloc[0]].tolist()


@pytest.mark.parametrize(("kind", "slope"), [("flat", 0), ("straight lines", 1.5)])
@pytest.mark.parametrize(("n", "is_flagged"), [(499, True), (500, False)])
def test_a_record_is_flagged_past_five_percent(kind, slope, n, is_flagged):
    values = walk(n)
    values[100:126] = 33.3 * 3 + slope * np.arange(26)
    assert flags(trace(values)) == [f"over 5% {kind}"] * is_flagged


@pytest.mark.parametrize("n_jumps", [9, 10, 11])
def test_jumps_are_flagged_past_five_percent_if_there_are_ten(n_jumps):
    steps = np.resize([3, 1, -3, -1, 2, -2, 4, -4], 230)
    steps[: 3 * n_jumps : 3] = np.resize([50, -50], n_jumps)
    records = [trace(100 + np.cumsum([0, *steps[:n_steps]])) for n_steps in range(40, 230)]
    cohort = Cohort(records)
    expected = [n_jumps >= 10 and 20 * n_jumps > n_steps for n_steps in range(40, 230)]
    assert quality_flags(cohort, cohort.quality())["over 5% jumps"].tolist() == expected


@pytest.mark.parametrize(
    ("step", "minutes", "percent"), [(41, 5, 100), (40, 1, 0), (48, 6, 0), (49, 6, 100)]
)
def test_a_jump_is_over_40_and_over_8_a_minute(step, minutes, percent):
    assert (
        one(trace([100, 100 + step], minutes=minutes)).quality()["jump_percent"].item() == percent
    )


@pytest.mark.parametrize(("n", "same_as"), [(24, [1, 0, None, 0]), (23, [None] * 4)])
def test_a_copy_has_24_equal_readings_in_the_same_order(n, same_as):
    cohort = Cohort([walk(n), walk(n), walk(n)[::-1], walk(n)])
    assert cohort.quality()["same_as"].tolist() == same_as


def has_two_streams(values, seconds):
    """Judge a record that stands between two ordinary ones."""
    ordinary = walk(30)
    times = np.concatenate(
        [300 * np.arange(30), seconds * np.arange(len(values)), 300 * np.arange(30)]
    )
    offsets = np.cumsum([0, 30, len(values), 30])
    before, own, after = two_streams(times, np.concatenate([ordinary, values, ordinary]), offsets)
    assert not before and not after
    return own


@pytest.mark.parametrize(
    ("n_leaps", "size", "seconds", "expected"),
    [(101, 41, 150, True), (100, 41, 150, False), (101, 40, 150, False), (101, 41, 151, False)],
)
def test_two_streams_far_apart_leap_over_100_times(n_leaps, size, seconds, expected):
    values = np.repeat(np.resize([100, 100 + size], n_leaps + 1), 2)  # in pairs, so with no spike
    assert has_two_streams(values, seconds) == expected


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("n_spikes", "size", "seconds", "expected"),
    [(21, 8, 300, True), (20, 8, 300, False), (21, 7, 300, False), (21, 8, 301, False)],
)
def test_two_streams_close_together_spike_over_20_times_in_step(
    sign, n_spikes, size, seconds, expected
):
    values = np.tile([150, 150, 150 + sign * size, 150], n_spikes)
    assert has_two_streams(values, seconds) == expected


@pytest.mark.parametrize(
    ("n_moments", "n_clashes", "difference", "warns"),
    [
        (99, 25, 6, True),
        (99, 24, 6, False),
        (99, 25, 5, False),
        (149, 30, 6, True),
        (150, 30, 6, False),
    ],
)
def test_clashes_are_told_past_24_and_a_fifth_of_the_moments(
    n_moments, n_clashes, difference, warns
):
    record = trace(walk(n_moments))
    with pytest.warns(CGMWarning, match="repeated times of 'a'") if warns else nullcontext():
        one(pd.concat([record, record[:n_clashes] + difference]))
