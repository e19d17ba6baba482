"""What no sensor measured is found, told and removed."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sklearn_cgm import Cohort, ReadingCleaner, make_cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import one, trace, walk

RAW = ["azt1d", "brist1d", "hall", "colas", "uom"]


def clean(cohort, **settings):
    return ReadingCleaner(**settings).fit_transform(cohort)


def planted(values, at, n, kind, rounded):
    values = np.array(values, dtype=float)
    line = np.linspace(values[at], values[at + n * (kind == "straight")], n + 1)
    values[at : at + n + 1] = line.round() if rounded else line
    return values


def upsampled(values, k, rounded, minutes):
    fine = np.interp(np.arange((len(values) - 1) * k + 1) / k, np.arange(len(values)), values)
    return trace(fine.round() if rounded else fine, minutes=minutes // k)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize("kind", ["straight", "flat"])
@pytest.mark.parametrize("minutes", [5, 15])
def test_a_planted_stretch_is_measured_and_its_inside_dropped(kind, rounded, minutes):
    n = 300 // minutes
    values = planted(walk(10 * n), n + 9, n, kind, rounded)
    cohort = one(trace(values, minutes=minutes))
    found = cohort.quality().iloc[0, 1:4]
    assert found.to_dict() == {"straight_percent": 0, "flat_percent": 0, "at_limit_percent": 0} | {
        f"{kind}_percent": 10
    }
    cleaned = clean(cohort)
    assert cleaned.glucose.tolist() == np.delete(values, range(n + 10, 2 * n + 9)).tolist()
    assert cleaned.summary()[f"removed_{kind}"].item() == n - 1
    assert len(clean(cohort, drop=()).glucose) == len(values)


@pytest.mark.parametrize(
    ("middle", "kind", "is_found"),
    [
        ([77] * 25, "flat", True),
        ([77] * 24, "flat", False),
        ([77] * 20 + [np.nan] * 12 + [77] * 20, "flat", False),
        (np.arange(25) * 1.5 + 60, "straight", True),
        (np.arange(24) * 1.5 + 60, "straight", False),
        (np.round(np.arange(49) * 0.7 + 60), "straight", True),
        (np.round(np.arange(48) * 0.7 + 60), "straight", False),
        (np.round(60 + np.arange(49) ** 2 / 300), "straight", False),
        ([40] * 25, "at_limit", True),
        ([400] * 25, "at_limit", True),
        ([400] * 25, "flat", False),
    ],
)
def test_how_long_and_how_straight(middle, kind, is_found):
    cohort = one(trace([*walk(30), *middle, *walk(30, 1)]))
    assert (cohort.quality()[f"{kind}_percent"].item() > 0) == is_found
    if kind == "at_limit":
        assert len(clean(cohort).glucose) == len(clean(cohort, drop="at_limit").glucose) + 23


def test_a_jump_is_both_large_and_fast():
    values = [100, 140, 100, 141, 150, np.nan, 230, 235, np.nan, 154]
    assert one(trace(values)).quality()["jump_percent"].item() == pytest.approx(200 / 7)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.parametrize(("minutes", "k"), [(5, 5), (15, 15), (15, 3)])
def test_an_upsampled_record_is_restored_though_its_phase_changes(minutes, k, rounded):
    parts = [upsampled(walk(200, seed), k, rounded, minutes) for seed in (0, 1)]
    cohort = one(pd.concat([parts[0], parts[1].shift(5 * 1440 + minutes // k, freq="min")]))
    assert cohort.quality()["native_interval"].item() == minutes
    restored = clean(cohort)
    assert (restored.glucose.tolist(), restored.intervals) == (
        [*walk(200), *walk(200, 1)],
        [minutes],
    )
    assert restored.summary()["removed_interpolated"].item() == len(cohort.glucose) - 400
    assert len(clean(cohort, restore=False, drop=()).glucose) == len(cohort.glucose)


def test_the_warm_up_follows_the_start_and_each_long_gap():
    values = np.concatenate([walk(40), [np.nan] * 22, walk(40, 1), [np.nan] * 23, walk(40, 2)])
    cleaned = clean(one(trace(values)), warm_up="1h")
    assert cleaned.glucose.tolist() == [*walk(40)[12:], *walk(40, 1), *walk(40, 2)[12:]]
    assert cleaned.summary()["removed_warm_up"].item() == 24


def test_one_warning_names_everyone_and_cleaning_keeps_what_is_known(tmp_path):
    records = {
        "fine": upsampled(walk(200), 5, False, 5),
        "a": trace(walk(99)),
        "b": trace(walk(99), "2020"),
        "stuck": trace(planted(walk(300), 9, 60, "flat", False)),
        "wild": trace(walk(99) + 60 * (np.arange(99) % 7 == 0)),
        "good": trace(walk(300, 1)),
    }
    Cohort(records).to_frame().to_csv(tmp_path / "study.csv", index=False)
    with pytest.warns(CGMWarning) as told:
        cohort = read_cgm(tmp_path / "study.csv")
    expected = (
        "(upsampled: 'fine'; a copy of another: 'a', 'b'; over 5% flat: 'stuck'; over 5% jumps: "
        "'wild')"
    )
    assert [expected in str(warning.message) for warning in told] == [True]
    assert cohort.quality()["same_as"].tolist() == [None, "b", "a", None, None, None]
    assert clean(cohort).account().equals(cohort.account())
    assert clean(cohort).summary()["format"].tolist() == ["table"] * 6


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([1, 3, 5]), st.booleans())
def test_cleaning_twice_changes_nothing_more(seed, k, rounded):
    rng, values = np.random.default_rng(seed), make_cohort(1, 2, gaps=0, random_state=seed).glucose
    for kind in rng.choice(["straight", "flat"], 4):
        values = planted(values, rng.integers(0, 480), rng.integers(10, 90), kind, rounded)
    once = clean(one(upsampled(values, k, rounded, 15 if k == 3 else 5)))
    pd.testing.assert_frame_equal(clean(once).summary(), once.summary())


@pytest.mark.parametrize(("name", "minutes"), [("cgmacros_dexcom", 5), ("cgmacros_libre", 15)])
def test_cgmacros_is_restored(public, name, minutes):
    assert public(name).quality()["native_interval"].tolist() == [minutes] * 45
    cleaned = clean(public(name))
    assert cleaned.intervals.tolist() == [minutes] * 45
    assert np.mean(cleaned.glucose % 1 == 0) > 0.998  # the sensors give whole numbers


def test_raw_cohorts_are_left_in_peace(public, zips):
    table = pd.concat([public(name).quality() for name in RAW])
    assert table["native_interval"].isna().all()
    assert table["same_as"].dropna().to_dict() == {"case  17": "case  18", "case  18": "case  17"}
    with pytest.warns(CGMWarning) as told:
        for name in RAW:
            read_cgm(zips[name])
    named = {i for i in table.index for w in told if f"'{i}'" in str(w.message)}
    assert len(named - {"case  17", "case  18"}) < 0.02 * len(table)


@pytest.mark.parametrize("rounded", [False, True])
@pytest.mark.filterwarnings("ignore:.*two sensors")
def test_what_is_planted_in_real_records_is_found(public, rounded):
    rng = np.random.default_rng(0)
    records = [r.to_numpy()[:2000] for name in RAW for r in public(name)[:20] if len(r) > 500]
    for kind in ("straight", "flat"):
        made = Cohort(
            [trace(planted(r, rng.integers(len(r) - 61), 60, kind, rounded)) for r in records]
        )
        minutes = made.quality().iloc[:, 1:4].sum(axis=1) * np.diff(made.offsets) / 20
        assert np.mean(minutes >= 240) >= 0.95
    for minutes, k in ((5, 5), (15, 15), (15, 3)):
        made = Cohort([upsampled(r[:: minutes // 5], k, rounded, minutes) for r in records])
        assert np.mean(made.quality()["native_interval"] == minutes) >= 0.95
