"""The features of meal windows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import (
    MealFeatures,
    mann_kendall,
)
from sklearn_cgm.features import window_shape

from .. import literal

# Two windows that Tale et al. (2019) print with their results.
RISING, FALLING = np.loadtxt(
    [
        "91 92 91 90 91 91 97 99 98 99 99 102 113 131 146 163 179 194 207 213 221 228 236 241 246 "
        "252 254 258 260 258 256",
        "nan 100 95 91 89 92 96 103 115 126 131 132 127 121 116 110 105 99 95 96 97 96 95 94 91 87 "
        "84 79 78 78 78",
    ]
)


def test_the_reports_two_windows():
    rising, falling = MealFeatures().fit_transform([RISING, FALLING])
    assert rising[[0, 2]].tolist() == [14, 1]
    assert (rising[1].round(2), rising[4].round(4), f"{rising[3]:.2e}") == (
        25.94,
        7.3566,
        "1.89e-13",
    )
    assert rising[5] == pytest.approx(929.9147198118208, rel=1e-12)
    assert (falling[2], falling[3].round(6), falling[4].round(4)) == (-1, 0.000702, -3.3887)
    assert rising[6] == 170 - (170 + 54) / 2
    assert round(MealFeatures(fft="complex_variance").fit_transform([RISING])[0, 5]) == 1005339


@given(st.lists(st.lists(st.integers(1, 5), min_size=12, max_size=12), min_size=1, max_size=4))
def test_mann_kendall_is_the_literal_one_with_ties(rows):
    _, p, z = mann_kendall(rows)
    np.testing.assert_allclose(np.column_stack([p, z]), [literal.mann_kendall(x) for x in rows])


def test_limits_and_an_empty_window():
    windows = [[60, 100, 200, 180], [np.nan] * 4]
    found = MealFeatures().fit_transform(windows)
    assert found[0, :2].tolist() == [2, 7.5]
    assert np.isnan(found[1]).all()
    assert MealFeatures(low=None).fit_transform(windows)[0, :2].tolist() == [1, 5]


def test_range_difference_is_about_the_subjects_own_mean():
    found = MealFeatures().fit_transform([[[100, 110], [100, 130]], [[100, 200]]])
    assert found.values[:, 6].tolist() == [-10, 10, 0]


def test_the_shape_of_a_straight_window():
    shape = window_shape(100 + 5 * np.arange(31))
    np.testing.assert_allclose(np.sinh(shape[:6]), [100, 130, 160, 190, 220, 250])
    np.testing.assert_allclose(np.sinh(shape[6:25]), [3] * 10 + [0] * 9, atol=1e-9)
