"""The table of meals."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm.study import meal_responses, meal_table

from ..helpers import meal_log, one, trace, walk


def test_the_table_of_meals_keeps_the_log_and_marks_crowded_meals():
    times = pd.to_datetime([f"2024-03-01 {t}" for t in ("14:01", "08:00", "10:00", "12:01")])
    log = pd.DataFrame({"what": list("abcd"), "id": "a", "time": times, "peak": 1})
    found = meal_table(one(trace(np.arange(288) + 100)), log)
    assert found["another_within_2h"].tolist() == [False, True, False, True]
    assert found.iloc[1][["what", "peak_logged", "baseline", "peak"]].tolist() == ["b", 1, 196, 220]


@pytest.mark.parametrize(("minutes", "expected"), [(120, True), (121, False)])
def test_another_meal_counts_for_two_hours(minutes, expected):
    times = pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta([0, minutes], "min")
    table = meal_table(one(trace(walk(288))), pd.DataFrame({"id": "a", "time": times}))
    assert table["another_within_2h"].tolist() == [expected, False]


def test_the_second_of_two_meals_is_marked_and_foods_at_one_time_are_one_meal():
    log = meal_log("08:00", "08:00", "12:00", "13:00", "13:00", "15:01")
    table = meal_table(one(trace(walk(288))), log)
    assert table["another_within_2h"].tolist() == [False, False, True, False, False, False]
    assert table["another_before"].tolist() == [False, False, False, True, True, False]


@pytest.mark.parametrize(
    ("labels", "kinds"),
    [
        ("aaaaab", "aaaaab"),
        ("aaaaaa", "      "),
        ("aAabbccdde", "aaabbccdd*"),
        ("aaabbbccccddefghijkl", "aaabbbccccdd********"),  # the four commonest cover 60%
        ("aaabbbcccddefghijklm", " " * 20),
    ],
)
def test_a_column_is_one_of_kinds_if_four_labels_cover_most_meals(labels, kinds):
    cohort = one(trace(walk(288 * 3)))
    times = pd.date_range("2024-03-01 01:00", periods=len(labels), freq="3h")
    table = meal_table(cohort, pd.DataFrame({"time": times, "meal_type": list(labels)}))
    expected = [{" ": "", "*": "Other meals"}.get(kind, kind) for kind in kinds]
    assert meal_responses(cohort, table).meals["kind"].tolist() == expected


@pytest.mark.filterwarnings("ignore:.*meals were left out")
def test_a_curve_starts_at_most_one_value_before_the_sensor_did():
    cohort = one(trace(np.arange(99) + 100, "2024-03-01 07:45"))
    log = pd.DataFrame({"time": pd.to_datetime(["2024-03-01 08:00", None, None])})
    meals, minutes, changes = meal_responses(cohort, meal_table(cohort, log))
    assert meals["is_analysed"].tolist() == [True, False, False]
    assert minutes.tolist() == list(range(-30, 121, 5))
    np.testing.assert_array_equal(changes[0], [np.nan, np.nan, -3, *range(-3, 25)])
