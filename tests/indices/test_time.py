"""A reading is a stretch of time, not a row."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import Cohort, DaySegmenter, DaySets, GVIndices, MealFeatures
from sklearn_cgm.exceptions import CGMWarning, NoCompleteDayWarning
from sklearn_cgm.indices import compute_indices, daily_profile, episodes
from sklearn_cgm.plotting import AGPDisplay

from .. import awkward, literal
from ..helpers import one, trace, walk
from ..saved import FOLDER

NIGHT, DAYTIME = ("00:00", "06:00"), ("06:00", "24:00")


def of(readings, names, **settings):
    return compute_indices(one(readings), names, **settings).iloc[0].tolist()


def late(readings, seconds):
    return readings.shift(seconds, freq="s")


def summary(readings):
    return one(readings).summary().iloc[0]


def test_a_change_of_sensor():
    readings = pd.concat([trace([200] * 672, minutes=15), trace([100] * 2016, "2024-03-08")])
    names = ["mean", "time_in_range", "active_percent"]
    assert of(readings, [*names, "median", "range"]) == pytest.approx([150, 50, 100, 150, 100])
    assert of(readings, "sd") == pytest.approx([50 * (2688 / 2687) ** 0.5])
    for iglus in ({"convention": "iglu"}, {"day_closed": "right"}):
        assert of(readings, names, **iglus) == pytest.approx([125, 75, 66.7], abs=0.05)
    assert of(readings, "mean", day_closed="right", convention="time") == [150]
    profile = daily_profile(one(readings))
    assert (profile.centiles[0, 0].tolist(), profile.ranges.tolist()) == (
        [100, 100, 150, 200, 200],
        [[0, 0, 50, 50, 0]],
    )
    assert AGPDisplay.from_readings(readings, convention="iglu").ranges.tolist() == [
        0,
        0,
        75,
        25,
        0,
    ]


def test_subjects_pooled_in_a_profile_weigh_their_time():
    cohort = Cohort([trace([200] * 96, minutes=15), trace([100] * 288)])
    assert daily_profile(cohort, pooled=True).ranges.tolist() == [[0, 0, 50, 50, 0]]


def test_a_doubled_upload():
    day = trace([200] * 72 + [100] * 216)
    readings = pd.concat([day, late(day[:72], 2)])
    assert of(readings, "time_above") == [25]
    assert summary(readings)[["readings", "copies"]].tolist() == [360, 72]


@pytest.mark.parametrize(("minutes", "seconds"), [(5, 60), (15, 60), (1, 2), (1, 30)])
def test_every_reading_repeated(minutes, seconds):
    once = trace(walk(14 * 1440 // minutes), minutes=minutes)
    found = summary(pd.concat([once, late(once, seconds)]))
    assert found[["wear_percent", "interval", "copies", "short_record"]].tolist() == [
        100,
        minutes,
        len(once),
        False,
    ]


def test_jitter_is_no_gap():
    readings = trace(walk(4032))
    readings.index += pd.to_timedelta(np.random.default_rng(0).integers(-60, 61, 4032), "s")
    assert of(readings, "active_percent") == of(readings, "active_percent", hours=NIGHT) == [100]
    assert of(readings, "fabris") == of(readings, "fabris", convention="iglu")


@pytest.mark.parametrize("minute", range(5))
def test_the_minute_of_the_tick_makes_no_episode(minute):
    for values, n in (([80, 66, 65, 66, 80], 1), ([71, 60, 60, 71], 0)):
        assert of(trace(values, f"2024-03-01 03:0{minute}"), "ep_hypo_lv1_total") == [n]


def test_the_extreme_is_a_readings():
    found = episodes(one(trace([85, 60, 45, 60, 85], "2024-03-01 00:07", 15)), "hypo_lv1")
    assert found[["minutes", "extreme"]].to_numpy().tolist() == [[45, 45]]
    assert str(found["start"][0]) == "2024-03-01 00:22:00"


def test_scans_are_no_ticks_but_weigh_their_time():
    ticks = trace([100] * 20 + [60] + [100] * 20, minutes=15)
    scans = pd.concat(
        [late(ticks[[i == 20 for i in range(41)]], 240) + 15, late(ticks[2:5], 400) - 40]
    )
    readings = pd.concat([ticks, scans])
    assert episodes(one(readings), "hypo_lv1")["minutes"].tolist() == [15]
    assert of(readings, ["time_below", "active_percent"]) == pytest.approx(
        [100 * (240 + 3 * 500) / 41 / 900, 100]
    )


def test_lows_on_real_15_minute_sensors(public):
    cohort = public("brist1d")[["P01", "P05", "P06", "P13"]]
    totals = compute_indices(cohort, ["ep_hypo_lv1_total", "ep_hypo_lv2_total"]).sum()
    assert totals.tolist() == pytest.approx([769, 112], rel=0.02)


def test_one_low_a_night_is_one_a_day():
    readings = trace(([100] * 24 + [60] * 6 + [100] * 258) * 4)
    assert of(readings, "ep_hypo_lv1_per_day", hours=NIGHT) == [1]
    assert of(readings, "ep_hypo_lv1_per_day", hours=NIGHT, convention="iglu") == [4]


def test_a_low_belongs_to_the_hours_in_which_it_starts():
    readings, names = (
        trace([100] * 270 + [60] * 36 + [100] * 270),
        ["ep_hypo_lv1_total", "ep_hypo_extended_total"],
    )
    assert (of(readings, names, hours=DAYTIME), of(readings, names, hours=NIGHT)) == (
        [1, 1],
        [0, 0],
    )


@pytest.mark.parametrize(("n", "total"), [(24, 0), (25, 1)])
def test_an_extended_low_lasts_over_two_hours(n, total):
    assert of(trace([100] + [60] * n + [100]), "ep_hypo_extended_total") == [total]


@pytest.mark.parametrize(
    ("parts", "minutes"),
    [
        ([(300, 17)], []),
        ([(300, 18), (200, 5), (150, 2), (181, 1)], [130]),
        ([(300, 9), (200, 6), (300, 9)], [120]),
        ([(300, 9), (200, 7), (300, 9)], []),
        ([(300, 9), (150, 3), (300, 9)], [105]),
        ([(300, 18), (180, 3), (300, 18)], [90, 90]),
        ([(300, 9), (np.nan, 9), (300, 9)], []),
    ],
)
def test_extended_highs(parts, minutes):
    values = np.concatenate([[100] * 5, *([value] * n for value, n in parts), [100] * 5])
    assert episodes(one(trace(values)), "hyper_extended")["minutes"].tolist() == minutes


@pytest.mark.parametrize(("start", "n"), [("2024-10-27 00:05", 8), ("2024-03-30 23:30", 12)])
def test_a_change_of_the_clock_cuts_no_episode(start, n):
    readings = trace([100] * 12 + [45] * n + [100] * 30, start, tz="UTC").tz_convert(
        "Europe/London"
    )
    assert episodes(one(readings), "hypo_lv2")["minutes"].tolist() == [5 * n]
    assert of(readings, "active_percent") == [100]


@pytest.mark.parametrize("direction", [1, -1])
def test_both_passes_of_a_wall_clocks_repeated_hour_are_kept(direction):
    readings = trace([100] * 36 + [45] * 8 + [100] * 30, "2024-10-26 22:05", tz="UTC").tz_convert(
        "Europe/London"
    )
    frame = pd.DataFrame({"time": readings.index.tz_localize(None), "gl": readings.to_numpy()})
    cohort = Cohort.from_frame(frame[::direction], tz="Europe/London")
    assert cohort.glucose.tolist() == readings.tolist()
    assert episodes(cohort, "hypo_lv2")["minutes"].tolist() == [40]
    assert cohort.summary()[["repeated", "repeated_hour"]].iloc[0].tolist() == [0, 24]


def test_wear_is_measured_against_the_period_or_day():
    periods, _ = one(trace(walk(288))).periods("14D")
    assert periods.summary()["wear_percent"].item() == pytest.approx(100 / 14)
    assert compute_indices(periods, "active_percent", hours=NIGHT).iloc[0, 0] == pytest.approx(
        100 / 14
    )
    days = GVIndices("active_percent", per_day=True).fit_transform(
        one(trace(walk(24), "2024-03-01 09:03"))
    )
    assert days.values.item() == pytest.approx(100 / 12)


def test_a_period_that_begins_with_a_gap_may_be_enough():
    readings = trace([100] + [np.nan] * (4031 + 605) + [100] * 3427)
    found = one(readings).periods("14D")[0].summary()
    assert found["short_record"].tolist() == [True, False]
    assert found["wear_percent"].iloc[1] == pytest.approx(85, abs=0.01)


@pytest.mark.parametrize(
    ("worn", "hole", "short"),
    [(2823, 0, False), (2822, 0, True), (2870, 1230, False), (2870, 1231, True)],
)
def test_enough_is_70_percent_of_14_days(worn, hole, short):
    assert summary(trace([100] + [np.nan] * hole + [100] * (worn - 1)))["short_record"] == short


def test_auc_weighs_a_day_by_its_time():
    assert of(trace([300] * 12 + [100] * 576, "2024-03-01 23:00"), "auc") == pytest.approx(
        [104], abs=0.1
    )


@pytest.mark.parametrize("other", [1, 3])
def test_two_sensors_read_in_turn(other):
    first = trace(150 + 20 * np.sin(np.arange(288) / 20))
    with pytest.warns(CGMWarning, match="two sensors are read in turn"):
        one(pd.concat([first, late(first[::other], 150) - 25]))


def test_limits_from_mmol_hold_the_readings_on_them():
    readings = trace([3.8, 3.9, 7.7, 7.8])
    assert of(readings, ["time_below", "time_above"], low=3.9 * 18, high=7.7 * 18) == [25, 25]
    assert MealFeatures(3.9 * 18, 7.7 * 18).fit_transform([[68, 70, 139, 140]])[0, 0] == 2
    assert of(trace([70, 71]), "time_below", low=70.5) == [50]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ([490, "HI", 495], [490, 500, 495]),
        ([390, "High", 401, "Low"], [390, 400, 401, 40]),
        ([190, ">200", "<70", "<= 70"], [190, 201, 69, 70]),
        ([5.5, ">22.2", "<2,2", "HI", 6], [99, 401, 39, 400, 108]),
    ],
)
def test_cells_beyond_a_limit(cells, values):
    frame = pd.DataFrame({"time": trace([0] * len(cells)).index, "gl": cells})
    assert Cohort.from_frame(frame).glucose.tolist() == values


def test_a_status_code_is_no_low():
    with pytest.warns(CGMWarning, match="6 values of 38"):
        cohort = one(trace([120] * 3 + [38] * 6 + [120] * 3))
    assert (cohort.glucose.min(), cohort.summary()["sensor_codes"].item()) == (120, 6)
    assert one(trace([120, 60, 38, 38, 38, 55])).glucose.min() == 38


def test_two_readings_centuries_apart_make_no_day():
    with pytest.warns(NoCompleteDayWarning):
        assert DaySegmenter().fit_transform(
            one(pd.concat([trace([100], "1824"), trace([120])]))
        ).n_days == [0]


def test_the_additions_stand_at_the_end_of_their_sets():
    found = compute_indices([180] * 3, "consensus").iloc[0]
    assert list(found.index[18:]) == [
        "ep_hyper_extended_per_day",
        "gmi_mmol_mol",
        "sd",
        "time_below",
        "time_above",
    ]
    assert found["gmi_mmol_mol"] == pytest.approx(12.71 + 47.0587)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_step_of_format_1_keeps_its_columns_and_its_convention():
    step = joblib.load(FOLDER / "format_1.joblib")["GVIndices"][0]
    readings = pd.concat([trace([200] * 96, minutes=15), trace([100] * 288, "2024-03-02")])
    found = pickle.loads(pickle.dumps(step)).transform(one(readings))
    assert (found.shape, found[0, 0]) == ((1, 85), 125)
    assert len(step.set_params(indices="consensus").get_feature_names_out()) == 18


@st.composite
def records(draw, sensors=(1, 5, 15), most=3, least=400):
    """Readings with gaps, jitter, and changes of sensor and clock; and each one's true interval."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    seconds, intervals, now = [], [], draw(st.integers(0, 86400))
    for minutes in draw(st.lists(st.sampled_from(sensors), min_size=1, max_size=most)):
        n = rng.integers(least, least + 300)
        ticks = now + np.arange(n) * minutes * 60 + rng.integers(-1, 2, n) * 4 * minutes
        kept = np.ones(n, dtype=bool)
        for start in rng.integers(20, n - 80, 4):
            kept[start : start + rng.choice([1, 2, 8, 9, 60])] = False
        seconds += ticks[kept].tolist()
        intervals += [minutes] * kept.sum()
        now += n * minutes * 60 + draw(st.sampled_from([0, 7200]))
    start = pd.Timestamp(
        draw(st.sampled_from(["2024-03-29", "2024-10-25", "2024-06-01"])), tz="UTC"
    )
    times = (start + pd.to_timedelta(seconds, "s")).tz_convert("Europe/London")
    values = (
        150
        + 130 * np.sin(np.cumsum(rng.uniform(0, 0.2, len(times))))
        + rng.normal(0, 3, len(times))
    )
    return pd.Series(np.round(values).clip(40, 400), times), intervals


@given(records(), st.integers(-100000, 100000))
def test_moving_all_times_changes_no_episode(record, seconds):
    columns = ["kind", "minutes", "extreme"]
    moved, found = (
        episodes(one(late(record[0], s)))[columns].sort_values(columns) for s in (seconds, 0)
    )
    assert moved.to_numpy().tolist() == found.to_numpy().tolist()


@given(records())
def test_night_and_day_add_up(record):
    names = [f"ep_{kind}_total" for kind in ("hypo_lv1", "hypo_lv2", "hyper_lv1", "hyper_extended")]
    parts = [of(record[0], names, hours=hours) for hours in (NIGHT, DAYTIME)]
    assert np.nansum(parts, axis=0).tolist() == of(record[0], names)


@given(
    records(sensors=(5, 15), least=1344),
    st.integers(0, 300),
    st.integers(1, 2000),
    st.integers(1, 60),
)
def test_copying_a_stretch_moves_next_to_nothing(record, start, n, seconds):
    readings, names = record[0], ["time_in_range", "active_percent"]
    copied = pd.concat([readings, late(readings[start : start + n], seconds)])
    moved = np.abs(np.subtract(of(copied, names), of(readings, names)))
    assert (moved < [0.1, 1]).all()
    pd.testing.assert_frame_equal(episodes(one(copied)), episodes(one(readings)))


@given(records())
def test_episodes_are_those_of_a_loop_over_the_readings(record):
    for kind, beyond in (("hypo_lv1", lambda g: g < 70), ("hyper_lv2", lambda g: g > 250)):
        found = episodes(one(record[0]), kind)[["minutes", "extreme"]].to_numpy().tolist()
        assert found == literal.timed_episodes(*record, beyond, min if "hypo" in kind else max)


@given(records())
def test_the_mean_is_weighed_as_a_loop_weighs_it(record):
    readings, intervals = record
    after = [*np.diff(readings.index.as_unit("s").asi8) / 60, np.inf]
    weights = [own if gap > 1.5 * own else gap for gap, own in zip(after, intervals, strict=True)]
    expected = np.average(readings, weights=weights if len(set(intervals)) > 1 else None)
    assert of(readings, "mean") == pytest.approx([expected])


@given(records(most=1), st.sampled_from([None, NIGHT]))
def test_on_a_steady_record_the_25_do_not_move(record, hours):
    found = [of(record[0], "fabris", hours=hours, convention=name) for name in ("time", "iglu")]
    np.testing.assert_array_equal(*found)


def test_a_pooled_profile_weighs_steady_and_unsteady_records_by_their_time():
    steady, doubled = trace([100] * 288), trace([200] * 288)
    doubled = pd.concat([doubled, late(doubled[:144], 2)]).sort_index()
    ranges = daily_profile(Cohort([steady, doubled]), pooled=True).ranges
    assert ranges[0].tolist() == pytest.approx([0, 0, 50, 50, 0], abs=0.01)


def test_one_scan_between_two_readings_makes_a_record_unsteady():
    readings = trace([100] * 40, minutes=15)
    readings[pd.Timestamp("2024-03-01 05:03")] = 400
    assert of(readings.sort_index(), "mean") == pytest.approx([100 + 300 * 12 / 600])


def test_one_reading_covers_one_interval_of_a_visit():
    cohort = one(pd.concat([trace([100] * 9), trace([100], "2024-03-02 12:00")]))
    wear = cohort.periods("1D")[0].summary()["wear_percent"]
    assert wear.tolist() == pytest.approx([900 / 288, 100 / 288])


@pytest.mark.parametrize("n_dates", [3, 9000])
def test_the_grid_holds_at_any_date_and_over_any_number_of_rows(n_dates):
    """Seconds since 1970 pass 32 bits in 2038, and those on the grid do at 25,000 rows."""
    starts = np.datetime64("2040-01-01T08:02", "s") + np.arange(n_dates) * np.timedelta64(3, "D")
    times = starts[:, None] + np.array([0, 5, 10], "m8[m]")
    record = pd.Series([100.0, 110, 120] * n_dates, times.ravel())
    assert compute_indices(record, ["mag", "auc"]).iloc[0].tolist() == [120, 111]


@pytest.mark.parametrize(("n", "minutes"), [(12, 15), (11, 5)])
def test_twelve_readings_show_a_days_own_sensor(n, minutes):
    readings = pd.concat([trace([100] * 288), trace([100, 130, 100] * 4, "2024-03-03", 15)[:n]])
    days = GVIndices("poincare_sd1", per_day=True).fit_transform(one(readings))
    steps = np.diff(literal.day_grid(readings["2024-03-03":], minutes)[0])
    assert days.values[1, 0] == pytest.approx(np.nanstd(steps, ddof=1) / 2**0.5)


@pytest.mark.parametrize(("last", "expected"), [("2024-03-03 00:00", 100), ("2024-03-03 00:01", 0)])
def test_mage_takes_a_record_of_48_hours_whole(last, expected):
    readings = pd.concat([trace([100] * 9), trace([200], last)])
    assert of(readings, "mage") == [expected]


@pytest.mark.parametrize("seed", range(3))
def test_scans_change_no_episode(seed):
    rng = np.random.default_rng(seed)
    ticks = trace(awkward.on_limits(rng, 300), minutes=15)
    scanned = np.sort(rng.choice(np.arange(20, 280), 30, replace=False))
    scans = pd.Series(rng.choice([45.0, 300], 30), ticks.index[scanned])
    scans.index += pd.to_timedelta(rng.choice([100, 300, 450, 600, 674], 30), "s")
    pd.testing.assert_frame_equal(episodes(one(pd.concat([ticks, scans]))), episodes(one(ticks)))


@pytest.mark.parametrize(("width", "minutes"), [(96, 15), (287, 5), (288, 5), (1440, 1)])
def test_days_with_no_interval_take_the_one_that_fits_their_width(width, minutes):
    days = DaySets([[100 + np.arange(width) % 2]])
    assert compute_indices(days, "mag").iloc[0, 0] == pytest.approx(60 / minutes)
    with pytest.raises(ValueError, match="289 readings has no whole interval"):
        compute_indices(DaySets([[[100] * 289]]), "mag")


@pytest.mark.parametrize(
    ("hours", "expected"),
    [(("00:00", "24:00"), 150), (("24:00", "12:00"), 100), (("12:00", "00:00"), 200)],
)
def test_midnight_may_be_written_either_way(hours, expected):
    assert of(trace([100] * 144 + [200] * 144), "mean", hours=hours) == [expected]


@pytest.mark.parametrize(("seconds", "n_lows"), [(674, 0), (675, 1)])
def test_a_scan_within_a_quarter_interval_of_the_next_tick_stands_for_it(seconds, n_lows):
    ticks = trace([100] * 40, minutes=15)
    scan = late(ticks[20:21], seconds) - 40
    assert of(pd.concat([ticks, scan]), "ep_hypo_lv1_total") == [n_lows]


@pytest.mark.parametrize(("seconds", "step"), [(60, 1), (2, 5)])
def test_second_uploads_a_minute_late_set_the_grids_step_as_in_iglu(seconds, step):
    once = trace(walk(288 - 30))
    doubled = pd.concat([once, late(once, seconds), late(once[-1:], seconds + 60)]).sort_index()
    expected = np.nanstd(np.diff(literal.day_grid(doubled, step)[0]), ddof=1) / 2**0.5
    assert of(doubled, "poincare_sd1") == pytest.approx([expected])
    daily = GVIndices("poincare_sd1", per_day=True).fit_transform(one(doubled))
    assert daily.values.item() == pytest.approx(expected)


def test_a_clock_that_goes_back_over_midnight_makes_no_second_date():
    # Newfoundland's clocks went back from 00:01 to 23:01.
    readings = trace(walk(200), "2010-11-06 16:00", tz="America/St_Johns")
    days = GVIndices("mean", per_day=True).fit_transform(one(readings))
    assert days.values[:, 0] == pytest.approx([readings[:96].mean(), readings[96:].mean()])
