"""The rise and fall of glucose after a meal."""

import numpy as np
import pytest

from sklearn_cgm import EachDay, MealResponse, make_cohort, meal_windows
from sklearn_cgm.features import meal_response

from .. import literal
from ..helpers import meal_log, one, trace, walk


def test_a_meals_response():
    curve = np.interp(np.arange(-30, 121, 5), [-30, 0, 40, 100], [190, 100, 160, 70])
    assert MealResponse().fit_transform([curve])[0] == pytest.approx([100, 160, 60, 40, 70, 2400])
    curves = walk(500).reshape(-1, 25)
    np.testing.assert_allclose(meal_response(curves)[:, -1], list(map(literal.iauc, curves)))


def test_the_response_is_measured_from_the_meal_in_any_window():
    cohort, meals = make_cohort(2, 3, gaps=0, return_meals=True)
    usual, wide = (
        MealResponse().fit_transform(meal_windows(cohort, meals, *reach)).values
        for reach in (("30min", "2h"), ("1h", "150min"))
    )
    np.testing.assert_allclose(usual, wide)
    with pytest.raises(ValueError, match="two hours after the meal"):
        MealResponse().fit_transform(meal_windows(cohort, meals, after="1h"))


@pytest.mark.parametrize(("minutes_short", "is_missing"), [(5, False), (10, True), (20, True)])
def test_a_sensor_that_stops_short_of_two_hours_gives_no_end(minutes_short, is_missing):
    curve = np.interp(np.arange(-30, 125, 5), [0, 60, 120], [100, 160, 100])
    readings = trace(curve[: -minutes_short // 5], "2024-03-01 07:30")
    windows = meal_windows(one(readings), meal_log("08:00"))
    padded = np.append(readings, [np.nan] * (minutes_short // 5))
    for found in (
        MealResponse().fit_transform(windows).values[0],
        MealResponse().fit_transform(windows[[0]]).values[0],
        EachDay(MealResponse()).fit_transform(windows).values[0],
        MealResponse().fit_transform([padded])[0],
        meal_response(padded[6:]),
    ):
        assert found[:4].tolist() == [100, 160, 60, 60]
        assert np.isnan(found[4:]).tolist() == [is_missing] * 2


def test_a_sensor_that_starts_after_the_meal_gives_no_baseline():
    windows = meal_windows(one(trace(walk(60), "2024-03-01 08:15")), meal_log("08:00"), "0min")
    found = MealResponse().fit_transform(windows).to_frame().iloc[0]
    assert found.index[found.isna()].tolist() == ["baseline", "rise", "iauc"]
