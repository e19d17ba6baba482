"""Cutting the readings around meals."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import (
    Cohort,
    meal_windows,
)
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import meal_log, one, trace, walk


@pytest.mark.parametrize("step", [1, 5, 15])
def test_windows_are_cut_by_time_on_any_sensor(step):
    seconds = np.arange(0, 86400, 60 * step)
    seconds = seconds + np.random.default_rng(0).integers(-20, 20, len(seconds))
    readings = pd.Series(
        100 + seconds / 600, pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s")
    )
    windows = meal_windows(one(readings), meal_log("12:02", "08:00"))
    expected = 100 + np.add.outer([480, 722], np.arange(-30, 121, 5)) / 10
    np.testing.assert_allclose(windows[0], expected)


def test_meals_that_give_no_window_are_counted():
    values = walk(200)
    values[50:53] = values[110:114] = np.nan  # 20 and 25 minutes between readings
    meals = pd.concat([meal_log("04:00", "09:00", "22:00"), meal_log("04:00", who="b")])
    _, status = meal_windows(one(trace(values)), meals, return_status=True)
    assert status.tolist() == ["kept", "gap", "no readings", "unknown id"]
    with pytest.warns(CGMWarning, match="3 of 4 .*gap: 1, no readings: 1, unknown id: 1"):
        assert meal_windows(one(trace(values)), meals).n_days.tolist() == [1]


@pytest.mark.parametrize("as_text", [False, True])
def test_a_meal_in_another_zone_is_moved_to_the_wearers_clock(as_text):
    readings = trace(100 + np.arange(288), tz="America/New_York")
    readings = readings.set_axis(readings.index.astype(str)) if as_text else readings
    meals = pd.DataFrame({"id": ["a"], "time": ["2024-03-01T18:00:00+01:00"]})
    assert meal_windows(one(readings), meals)[0][0, 6] == 100 + 144


def test_a_windows_edge_may_be_twenty_minutes_and_some_jitter_from_a_reading():
    readings = trace(walk(60), "2024-03-01 07:50:30")
    assert meal_windows(one(readings), meal_log("08:00")).n_days == [1]
    with pytest.warns(CGMWarning, match="gap: 1"):
        assert meal_windows(one(readings.shift(1, "s")), meal_log("08:00")).n_days == [0]


def test_meals_in_utc_meet_readings_in_a_zone_without_a_warning():
    readings = trace(walk(288), tz="Asia/Tokyo")
    meals = pd.DataFrame({"id": "a", "time": [pd.Timestamp("2024-03-01 03:00", tz="UTC")]})
    assert meal_windows(one(readings), meals).values[0, 6] == readings["2024-03-01 12:00"]
    elsewhere = meals.assign(time=meals["time"].dt.tz_convert("Asia/Tokyo"))
    assert (
        meal_windows(one(readings.tz_localize(None)), elsewhere).values[0, 6] == readings.iloc[144]
    )


def test_meals_in_a_zone_move_to_readings_that_stayed_in_utc():
    readings = trace(np.arange(288) + 100)
    frame = pd.DataFrame({"time": readings.index.strftime("%Y-%m-%dT%H:%MZ"), "gl": readings})
    with pytest.warns(CGMWarning, match="in UTC with no local time"):
        cohort = Cohort.from_frame(frame.reset_index(drop=True))
    meals = pd.DataFrame({"time": ["2024-03-01 06:00-04:00"]})
    assert meal_windows(cohort, meals).values[0, 6] == readings["2024-03-01 10:00"]


@pytest.mark.parametrize(("meal", "status"), [("00:25", "gap"), ("02:30", "kept")])
def test_no_window_spans_a_change_of_the_clock(meal, status):
    readings = trace(walk(99), "2024-03-30 22:00", tz="Europe/London")  # 01:00 becomes 02:00
    meals = pd.DataFrame({"time": [f"2024-03-31 {meal}"]})
    assert meal_windows(one(readings), meals, "30min", "1h", return_status=True)[1] == [status]


@pytest.mark.parametrize("reach", [("0min", "0min"), ("4min", "2h"), ("30min", "7min")])
def test_a_window_is_whole_steps_of_five_minutes(reach):
    with pytest.raises(ValueError, match="multiples of 5 minutes, and not both 0"):
        meal_windows(one(trace(walk(288))), meal_log("08:00"), *reach)


def test_a_meal_with_no_id_or_no_time_is_nobodys():
    cohort = Cohort({"a": trace(walk(288)), "b": trace(walk(288, 1))})
    meals = pd.DataFrame(
        {"id": [None, "a", "b"], "time": ["2024-03-01 08:00", None, "2024-03-01 09:00"]}
    )
    assert meal_windows(cohort, meals, return_status=True)[1].tolist() == [
        "unknown id",
        "no time",
        "kept",
    ]
    with pytest.warns(CGMWarning, match="The cohort's ids are 'a', 'b'"):
        meal_windows(cohort, meals)
    with pytest.raises(ValueError, match="need a column 'id'"):
        meal_windows(cohort, meals[["time"]])
    with pytest.raises(ValueError, match="has an id twice"):
        meal_windows(cohort[[0, 0]], meals)


def test_only_meals_in_utc_are_doubted_beside_readings_with_no_zone():
    meals = pd.DataFrame({"time": ["2024-03-01 08:00Z", "2024-03-01 12:00Z"]})
    with pytest.warns(CGMWarning, match="The meals are in UTC"):
        meal_windows(one(trace(walk(288))), meals)
    meals.loc[1, "time"] = "2024-03-01 12:00+01:00"
    assert (
        meal_windows(one(trace(walk(288))), meals).values[:, 6].tolist()
        == walk(288)[[96, 144]].tolist()
    )
