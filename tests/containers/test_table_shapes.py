"""Which shape a table is taken to have, on both sides of each rule."""

import warnings

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, DaySets, PLAFactor, pla_factor
from sklearn_cgm.containers import to_container
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import trace, walk


def two_columns(minutes_apart):
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(np.cumsum([0, *minutes_apart]), "min")
    return pd.DataFrame({"ann": walk(len(times)), "bob": walk(len(times), 1)}, times)


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
@pytest.mark.parametrize(
    ("minutes_apart", "is_wide"),
    [
        ([20, 1, 900], True),
        ([21, 1, 900], False),
        ([-0.01, -0.01], True),
        ([0, 0, 0, 900], False),
        ([0, 0], False),
        ([239] * 3, True),
        ([240] * 3, False),
        ([60] * 2, False),
        ([60] * 10 + [90], True),
        ([60] * 9 + [90], False),
    ],
)
def test_rows_are_readings_if_they_are_close_or_else_even(minutes_apart, is_wide):
    assert isinstance(to_container(two_columns(minutes_apart)), Cohort) == is_wide


@pytest.mark.parametrize(
    ("columns", "is_long"),
    [(["Time", "glucose"], True), (["time", "age"], False), (["hour", "glucose"], False)],
)
def test_a_table_of_numbers_is_long_if_it_names_both_time_and_glucose(columns, is_long):
    rows = np.column_stack([1_709_251_200 + 300 * np.arange(30), walk(30)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CGMWarning)  # that the times are in UTC
        assert isinstance(to_container(pd.DataFrame(rows, columns=columns)), Cohort) == is_long


def test_blank_cells_leave_a_table_plain():
    assert to_container(pd.DataFrame({"a": [1, None, pd.NA], "b": [1, 2, 3]}, dtype=object)) is None


def day_table(*minutes):
    return pd.DataFrame(
        [100 + 9 * np.arange(len(minutes))], columns=pd.to_timedelta(minutes, "min")
    )


def test_two_times_over_the_columns_give_an_interval_and_one_does_not():
    assert to_container([day_table(0, 15), day_table(30, 45)]).interval == 15
    assert to_container([day_table(0), day_table(30)]).interval is None
    with pytest.raises(ValueError, match="different intervals"):
        to_container([day_table(0, 15), day_table(0, 5)])


@pytest.mark.parametrize("minutes", [(0, 5, 15), (10, 5, 0), (0, 1.5, 3), (5, 5, 5)])
def test_times_over_the_columns_must_rise_by_even_whole_minutes(minutes):
    with pytest.raises(ValueError, match="not evenly spaced"):
        to_container([day_table(*minutes)] * 2)


@pytest.mark.parametrize(("width", "minutes"), [(1440, 1), (480, 3), (144, 10), (96, 15)])
def test_a_row_as_wide_as_a_sensors_day(width, minutes):
    rows = walk(width)[None]
    expected = pla_factor(rows, smoothing=30, interval=minutes)
    assert PLAFactor(smoothing=30).fit_transform(rows)[0] == expected
    assert PLAFactor(smoothing=30).fit_transform(DaySets([rows])).values[0] == expected
    with pytest.warns(CGMWarning, match=f"as wide as a day of {minutes}-minute ones"):
        assert pla_factor(rows, smoothing=30) == pla_factor(rows, smoothing=30, interval=5)


@pytest.mark.parametrize(("width", "minutes"), [(72, 20), (48, 30), (24, 60)])
def test_days_that_may_have_been_resampled_draw_a_warning(width, minutes):
    with pytest.warns(CGMWarning, match=f"would take them as {minutes}-minute ones"):
        PLAFactor(smoothing=30).fit_transform(DaySets([[walk(width)]]))


def test_a_column_of_traces_must_stand_alone():
    table = pd.DataFrame({"cgm": Cohort([trace(walk(9))]).to_column(), "age": 40})
    assert len(to_container(table[["cgm"]])) == 1
    with pytest.raises(ValueError, match="column of traces beside others"):
        to_container(table)


def test_unstacked_columns_are_named_by_their_ids():
    wide = two_columns([5] * 9)
    unstacked = to_container(wide).to_frame().set_index(["id", "time"]).unstack(0)
    assert to_container(unstacked).to_frame().equals(to_container(wide).to_frame())
    both = to_container(pd.concat({"left": wide, "right": wide + 1}, axis=1))
    assert both.ids.tolist()[1:3] == [("left", "bob"), ("right", "ann")]


def test_one_column_that_is_no_time_leaves_a_table_plain():
    table = day_table(0, 5, 10)
    assert isinstance(to_container(table), Cohort)
    assert to_container(table.set_axis(pd.to_timedelta([0, 5, None], "min"), axis=1)) is None


def test_subjects_with_no_day_keep_the_width_of_their_arrays():
    assert DaySets([np.empty((0, 7)), []]).values.shape == (0, 7)
    assert DaySets([np.empty((0, 7)), [[1, 2]]]).values.shape == (1, 2)
    assert DaySets([[], []]).values.shape == (0, 1)
    for sets in ([[[1, 2]], [[1, 2, 3]]], [[1, 2]]):
        with pytest.raises(ValueError, match="2-D array, a row a day, and all of one width"):
            DaySets(sets)


def test_of_several_columns_of_ids_the_one_that_holds_most_of_the_cohorts_is_taken():
    cohort = Cohort({"ann": [100], "bob": [110]})
    table = pd.DataFrame({"study_id": ["bob", "x"], "patient": ["ann", "bob"], "age": [30, 40]})
    assert cohort.align(table)["age"].to_dict() == {"ann": 30, "bob": 40}
