"""The rise and fall of glucose after a meal."""

import numpy as np
import pytest

from sklearn_cgm import MealResponse, make_cohort, meal_windows
from sklearn_cgm.features import meal_response

from .. import literal
from ..helpers import walk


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
