"""What interval the rows of a bare array are taken to have."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter1d
from sklearn.preprocessing import FunctionTransformer

import sklearn_cgm as cgm
from sklearn_cgm import EachDay, GVIndices
from sklearn_cgm.exceptions import CGMWarning

from .. import literal
from ..helpers import numbers


@pytest.fixture(scope="module")
def days(cohort):
    return cgm.DaySegmenter(interval=15, day_start="06:00").fit_transform(cohort[:3])


def change_an_hour(rows, interval):
    return np.abs(np.diff(rows)).mean(axis=1) * 60 / interval


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist])
def test_a_step_keeps_the_interval_that_it_was_fitted_on(days, form):
    for step in (EachDay(GVIndices("mag")).fit(days).transformer_, GVIndices("mag").fit(days)):
        found = step.transform(form(days.values))
        np.testing.assert_allclose(found[:, 0], change_an_hour(days.values, 15))


def test_a_step_keeps_the_start_of_the_days_that_it_was_fitted_on(days):
    night = EachDay(GVIndices("mean", hours=("00:00", "06:00"))).fit(days).transformer_
    np.testing.assert_allclose(night.transform(days.values)[:, 0], days.values[:, -24:].mean(1))


@pytest.mark.parametrize("form", [np.array, lambda rows: cgm.DaySets([rows])])
def test_a_step_keeps_an_interval_that_no_width_tells(cohort, form):
    days = cgm.DaySegmenter(interval=30).fit_transform(cohort[:2])
    found = cgm.WaveletSpectrum().fit(days).transform(form(days.values))
    np.testing.assert_allclose(numbers(found), cgm.wavelet_spectrum(days.values, interval=30))


def test_a_new_fit_forgets_the_old_interval(days):
    rows = days.values[:, :50]
    found = GVIndices("mag").fit(days).fit(rows).transform(rows)
    np.testing.assert_allclose(found[:, 0], change_an_hour(rows, 5))


def test_a_meals_response_keeps_the_place_of_the_meal():
    cohort, meals = cgm.make_cohort(1, 3, gaps=0, return_meals=True)
    windows = cgm.meal_windows(cohort, meals[:3], after="3h")
    for step in (
        EachDay(cgm.MealResponse()).fit(windows).transformer_,
        cgm.MealResponse().fit(windows),
    ):
        np.testing.assert_allclose(step.transform(windows.values)[:, 0], windows.values[:, 6])


def test_functions_inside_each_day_learn_the_interval(days):
    def inside(function, **arguments):
        step = EachDay(FunctionTransformer(function, kw_args=arguments))
        return step.fit_transform(days).values

    smooth = gaussian_filter1d(days.values, 2, mode="nearest")
    factors = [[len(literal.pla_breakpoints(day)) - 1] for day in smooth]
    np.testing.assert_array_equal(inside(cgm.pla_factor, smoothing=30), factors)
    spectra = cgm.wavelet_spectrum(days.values, interval=15)
    np.testing.assert_allclose(inside(cgm.wavelet_spectrum), spectra)
    assert not np.allclose(inside(cgm.wavelet_spectrum, interval=5), spectra)


@pytest.mark.parametrize(
    "measure",
    [
        lambda rows: GVIndices("mag").fit_transform(rows),
        cgm.indices.mag,
        cgm.wavelet_spectrum,
        lambda rows: cgm.pla_factor(rows, smoothing=30),
        lambda rows: cgm.ReadingCleaner().fit_transform(rows),
    ],
)
def test_rows_as_wide_as_another_sensors_day_draw_a_warning(days, measure):
    with pytest.warns(CGMWarning, match="as wide as a day of 15-minute ones"):
        measure(days.values)
    measure(days.values[:, :95])


def test_the_remedies_of_that_warning_silence_it(days):
    found = GVIndices("mag").fit_transform(cgm.Cohort(days.values))
    np.testing.assert_allclose(found[:, 0], change_an_hour(days.values, 5))
    finer = cgm.pla_factor(days.values, smoothing=30, interval=5)
    np.testing.assert_array_equal(finer, cgm.pla_factor(days.values, smoothing=90, interval=15))


def test_recordings_of_any_length_take_the_fitted_interval(days):
    rows = [days.values[0], days.values[1, :-7]]
    expected = [change_an_hour(row[None], 15) for row in rows]
    step = GVIndices("mag").fit(days)
    for recordings in (rows, dict(zip("ab", rows, strict=True))):
        np.testing.assert_allclose(step.transform(recordings), expected)


def test_a_step_saved_without_its_row_format_still_knows_the_interval(days):
    step = GVIndices("mag").fit(days)
    del step._row_format
    np.testing.assert_allclose(step.transform(days.values)[:, 0], change_an_hour(days.values, 15))


def test_functions_take_the_interval_from_columns_that_are_times(cohort):
    days = cgm.DaySegmenter(interval=30).fit_transform(cohort[:2])
    table = pd.DataFrame(days.values, columns=days.columns)
    factors = cgm.pla_factor(days.values, smoothing=30, interval=30)
    np.testing.assert_array_equal(cgm.pla_factor(table, smoothing=30), factors)


def test_a_part_of_each_day_needs_its_interval_unless_that_is_five_minutes(cohort, days):
    def nights(rows):
        return cgm.wavelet_spectrum(rows[:, :72], [30])

    usual = cgm.DaySegmenter().fit_transform(cohort[:2])
    found = EachDay(FunctionTransformer(nights)).fit_transform(usual)
    np.testing.assert_allclose(found.values, nights(usual.values))
    with pytest.raises(ValueError, match="Pass interval="):
        EachDay(FunctionTransformer(nights)).fit(days)


def test_indices_by_day_of_bare_rows_are_still_days(days):
    found = GVIndices("mean", per_day=True).fit(days).transform(days.values)
    np.testing.assert_allclose(found.values[:, 0], days.values.mean(axis=1))
    assert isinstance(found, cgm.DaySets)


def test_bare_days_that_the_steps_would_read_differently_draw_a_warning():
    days = cgm.DaySets([[np.arange(48) + 100]])
    with pytest.warns(CGMWarning, match="indices would take them as 30-minute"):
        cgm.WaveletSpectrum([60]).fit_transform(days)
    assert cgm.PLAFactor().fit_transform(days).values.item() == 1
