import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import Cohort, DaySegmenter
from sklearn_cgm.exceptions import NoCompleteDayWarning
from sklearn_cgm.preprocessing._complete_days import _phase_and_jitter

from ..helpers import dayless_ok, one, trace, walk

RAMP = 100 + np.arange(288.0)


def days_of(readings, **parameters):
    return DaySegmenter(**parameters).fit_transform(one(readings))[0]


def without(*slots):
    values = RAMP.copy()
    values[list(slots)] = np.nan
    return trace(values)


def test_filling():
    assert days_of(without(0, 10))[0, [0, 10]].tolist() == [101, 109]
    np.testing.assert_allclose(days_of(without(10, 11), max_missing=2, fill="linear")[0], RAMP)


@dayless_ok
@pytest.mark.parametrize("slots", [(10, 11), (0, 1), (286, 287)])
def test_max_missing_is_the_longest_run(slots):
    assert len(days_of(without(*slots))) == 0
    assert len(days_of(without(*slots), max_missing=2)) == 1


@given(st.integers(0, 299), st.integers(0, 1000))
def test_jitter_at_any_phase_neither_drops_nor_repeats(phase, seed):
    n = 288 * 4
    seconds = np.arange(n) * 300 + phase + np.random.default_rng(seed).integers(-30, 31, n)
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s")
    days = days_of(pd.Series(100 + np.arange(n) / 2, times), max_missing=0)
    assert len(days) == 4
    assert (np.diff(days) == 0.5).all()


def test_day_start():
    values = walk(576)
    np.testing.assert_array_equal(days_of(trace(values), day_start="06:00"), [values[72:360]])


def test_a_finer_sensor_is_thinned_not_smoothed():
    values = walk(1440)
    np.testing.assert_array_equal(days_of(trace(values, minutes=1)), [values[::5]])


def test_a_coarser_sensor_is_never_filled_in():
    cohort = Cohort({"fine": trace(walk(288)), "coarse": trace(walk(96), minutes=15)})
    with pytest.warns(NoCompleteDayWarning, match="1 of 2 .*'coarse'.*interval=15") as caught:
        assert DaySegmenter(max_missing=10).fit_transform(cohort).n_days.tolist() == [1, 0]
    assert len(caught) == 1
    assert DaySegmenter(interval=15).fit_transform(cohort).n_days.tolist() == [1, 1]
    assert DaySegmenter().fit(cohort[1:]).interval_ == 15


@pytest.mark.parametrize(("start", "short"), [("2024-03-30", "03-31"), ("2024-10-26", "10-27")])
def test_the_days_of_a_clock_change_are_incomplete(start, short):
    cohort = one(trace(walk(288 * 3 + 12), start, tz="Europe/Berlin"))
    dates = DaySegmenter(max_missing=20).fit_transform(cohort).dates.astype("M8[D]").astype(str)
    assert len(dates) == 2
    assert f"2024-{short}" not in dates


@dayless_ok
def test_halls_dayless_subjects(public):
    # Without its three Low cells, which are readings at 40, 2133-011 would be a twelfth.
    days = DaySegmenter().fit_transform(public("hall"))
    assert (days.n_days == 0).sum() == 11
    assert (days["2133-011"] == 40).sum() >= 3
    censored = public("hall")["2133-011"].loc[lambda readings: readings > 40]
    assert len(days_of(censored)) == 0


@pytest.mark.parametrize(
    ("zone", "date", "day_start"),
    [
        ("America/Santiago", "2024-04-06", "00:00"),
        ("America/Santiago", "2024-09-08", "00:00"),
        ("America/New_York", "2024-11-02", "02:00"),
        ("America/New_York", "2024-03-09", "03:00"),
    ],
)
def test_a_clock_change_on_the_edge_of_a_day(zone, date, day_start):
    start = pd.Timestamp(f"{date} {day_start}") - pd.Timedelta(days=1)
    cohort = one(trace(walk(288 * 3 + 12), start, tz=zone))
    days = DaySegmenter(max_missing=12, day_start=day_start).fit_transform(cohort)
    assert (days.dates.astype("M8[D]") - np.datetime64(date)).astype(int).tolist() == [-1, 1]


def test_a_days_phase_and_jitter_are_the_mean_and_sd_of_its_ticks():
    late = np.tile([80, 100, 120], 96)
    phase, jitter = _phase_and_jitter(300 * np.arange(288) + late, np.array([0, 288]), 300)
    assert (phase[0], jitter[0]) == pytest.approx((late.mean(), late.std()), rel=0.02)


def test_wide_jitter_does_not_move_a_day_whose_first_reading_is_missing():
    readings = trace(np.append(RAMP, 100))
    readings.index += pd.to_timedelta(np.resize([20, 90, 55], 289), "s")
    (day,) = days_of(readings.iloc[1:])
    assert day[1:].tolist() == RAMP[1:].tolist()
