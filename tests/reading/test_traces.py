"""A subject's readings as a Series or an array: which indexes are times, and what is refused."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, GVIndices

from ..exports import MG, TIMES
from .test_formats import assert_readings


def numbered(name, step):
    return Cohort({"a": pd.Series(MG, pd.Index(step * np.arange(12), name=name))})


@pytest.mark.parametrize(
    ("name", "step"),
    [
        (None, 15),
        ("row", 15),
        ("time", 1),
        ("time", 5),
        ("time", 300),
        ("minutes", 5),
        ("sec", 300),
    ],
)
def test_an_index_that_says_no_more_than_an_array_is_read_as_one(name, step):
    assert numbered(name, step).times.tolist() == list(range(0, 3600, 300))


@pytest.mark.parametrize(
    ("name", "step"),
    [("time", 2), ("time", 15), ("minutes", 1), ("min", 300), ("seconds", 5), ("hours", 1)],
)
def test_an_index_of_times_at_another_pace_is_not_taken_for_5_minutes(name, step):
    with pytest.raises(ValueError, match="The times are numbers"):
        numbered(name, step)


def test_an_index_of_times_with_a_gap_is_not_closed_up():
    with pytest.raises(ValueError, match="The times are numbers"):
        Cohort({"a": pd.Series(MG[:3], pd.Index([0, 5, 20], name="minutes"))})


def test_one_number_in_an_index_shows_no_pace():
    assert Cohort({"a": pd.Series([99], pd.Index([15], name="minutes"))}).times.tolist() == [0]


def test_an_index_of_unix_times_is_used():
    seconds = pd.Index(TIMES.as_unit("s").asi8[[0, 1, 5]], name="timestamp")
    assert Cohort({"a": pd.Series(MG[:3], seconds)}).times.tolist() == seconds.tolist()


def test_an_array_keeps_the_places_of_its_gaps():
    cohort = Cohort({"a": [np.nan, 5.0, np.nan, np.nan, 10.0]}, units="mmol/L")
    assert cohort.times.tolist() == [300, 1200]
    assert cohort.glucose.tolist() == [90, 180]
    assert cohort.summary()["empty"].item() == 3


@pytest.mark.parametrize("nothing", [np.nan, pd.NA, [], pd.Series([], dtype=float)])
def test_a_subject_may_have_no_readings(nothing):
    assert Cohort({"a": nothing, "b": MG}).summary()["readings"].tolist() == [0, 12]


@pytest.mark.parametrize("values", [99.0, [MG, MG], [99.0, np.inf]])
def test_an_array_has_one_dimension_and_no_infinity(values):
    with pytest.raises(ValueError, match="1-D array with no infinity"):
        Cohort({"a": values})


@pytest.mark.parametrize(
    "values", [TIMES.to_numpy(), [TIMES[0]], [(99, TIMES[0])], np.zeros(3, [("gl", float)])]
)
def test_times_or_fields_among_the_values_are_refused(values):
    with pytest.raises(ValueError, match="holds times or named fields"):
        Cohort({"a": values})


def test_a_series_is_named_by_its_other_level_or_else_by_its_name():
    named = pd.Series(MG, TIMES, name="ann")
    cohort = Cohort([named, pd.concat({"bo": named})])
    assert cohort.ids.tolist() == ["ann", "bo"]
    assert_readings(cohort[1:])


def test_one_subjects_series_may_not_hold_two_people():
    series = pd.Series(MG, TIMES)
    with pytest.raises(ValueError, match="another level that varies"):
        Cohort({"a": pd.concat({"ann": series, "bo": series})})


def test_the_last_level_that_holds_times_is_the_readings():
    levels = pd.MultiIndex.from_arrays([[pd.Timestamp("2020-01-01")] * 12, TIMES])
    assert_readings(Cohort({"a": pd.Series(MG, levels)}))


def test_each_row_of_a_table_on_times_is_a_subject():
    table = pd.DataFrame([[90, 100, 140], [200, 180, 190]], columns=TIMES[::3][:3])
    # The changes add up to 50 and 30 mg/dL, in half an hour.
    assert GVIndices(["mean", "mag"]).fit_transform(table).tolist() == [[110, 100], [190, 60]]
