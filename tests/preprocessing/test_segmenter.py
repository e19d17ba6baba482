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


def at_seconds(seconds):
    """Readings that count up from 100, at so many seconds from the first midnight."""
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s")
    return pd.Series(100 + np.arange(len(seconds)) / 2, times)


@pytest.mark.parametrize(("late", "slot"), [(149, 10), (151, 11), (-149, 10), (-151, 9)])
def test_a_stray_reading_fills_the_slot_within_half_an_interval(late, slot):
    seconds = 300 * np.arange(288) + 100
    seconds[10] += late
    readings = at_seconds(seconds).drop(at_seconds(seconds).index[[9, 11]])
    (day,) = days_of(readings, max_missing=3)
    assert day.tolist().index(105) == slot


@pytest.mark.parametrize("phase", [-8, 8])
@pytest.mark.parametrize("kept", [slice(0, 288), slice(1, 289)])
def test_where_ticks_straddle_midnight_a_day_takes_the_end_that_has_a_reading(phase, kept):
    ticks = 300 * np.arange(289) + phase + np.resize([-20, 0, 20], 289)
    readings = at_seconds(ticks)[kept]
    assert days_of(readings, max_missing=0).tolist() == [readings.tolist()]


@dayless_ok
@pytest.mark.parametrize(("phase", "n_days"), [(29, 1), (31, 0), (271, 1), (269, 0)])
def test_a_tick_over_a_tenth_of_a_slot_from_midnight_is_never_in_doubt(phase, n_days):
    # The day's readings run one tick over the midnight that is nearer to its ticks.
    first = 1 if phase < 150 else -1
    ticks = 300 * np.arange(first, first + 288) + phase + np.resize([-25, 0, 25], 288)
    assert len(days_of(at_seconds(ticks), max_missing=0)) == n_days


@dayless_ok
def test_a_steady_sensors_tick_is_never_in_doubt():
    assert len(days_of(at_seconds(300 * np.arange(1, 289) + 1), max_missing=0)) == 0
    assert len(days_of(at_seconds(300 * np.arange(288) - 1), max_missing=0)) == 0


def test_a_finer_sensors_slots_follow_the_days_first_reading():
    readings = trace(walk(1440), "2024-03-01 00:00:40", minutes=1)[2:]
    assert days_of(readings).tolist() == [readings[::5].tolist()]


@dayless_ok
@pytest.mark.parametrize(("n_holes", "n_days"), [(31, 1), (32, 0)])
@pytest.mark.parametrize("is_doubled", [False, True])
def test_at_most_half_of_a_days_spacings_may_cross_a_hole(n_holes, n_days, is_doubled):
    values = walk(96)
    values[1 : 2 * n_holes : 2] = np.nan
    values[-2:] = np.nan if n_days else values[-2:]  # which leaves exactly half
    readings = trace(values, minutes=15)
    if is_doubled:
        readings = pd.concat([readings, readings.shift(2, "s")])
    assert len(days_of(readings, interval=15, max_missing=2)) == n_days


@dayless_ok
@pytest.mark.parametrize(("n", "n_days"), [(2, 1), (1, 0)])
def test_one_reading_makes_no_day(n, n_days):
    assert len(days_of(trace([100] * n, "2024-03-01 12:00"), max_missing=288)) == n_days


@pytest.mark.parametrize(("minutes", "interval"), [(1, 5), (7, 6), (60, 60), (120, 60)])
def test_the_automatic_interval_divides_a_day_and_lies_from_5_to_60(minutes, interval):
    assert DaySegmenter().fit(one(trace(walk(50), minutes=minutes))).interval_ == interval


@pytest.mark.parametrize(
    ("minutes", "settings", "advice"),
    [
        (14, {}, "Raise max_missing (now 1) to allow longer gaps."),
        (14, {"min_coverage": 0.5}, "None has 50% of its slots with no run of over 1 empty."),
        (15, {}, "1 wore a coarser sensor, which interval=15 would take in."),
    ],
)
def test_the_advice_suits_the_reason(minutes, settings, advice):
    with pytest.warns(NoCompleteDayWarning) as caught:
        days_of(trace(walk(9), minutes=minutes), interval=10, **settings)
    assert str(caught[0].message).endswith(f"'a'. {advice}")


@pytest.mark.parametrize(("first", "date"), [("00:29", "2024-03-02"), ("00:30", "2024-03-01")])
def test_a_change_of_zone_overnight_spoils_the_second_day_if_that_starts_late(first, date):
    before = trace(walk(288), tz="UTC")
    after = trace(walk(282, 1), f"2024-03-02 {first}", tz="Etc/GMT+1")
    times = [*before.index.astype(str), *after.index.astype(str)]
    cohort = Cohort.from_frame(pd.DataFrame({"time": times, "gl": [*before, *after]}))
    days = DaySegmenter(max_missing=6).fit_transform(cohort)
    assert days.dates.astype("M8[D]").astype(str).tolist() == [date]
