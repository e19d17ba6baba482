"""Times of day that stand alone, or in a column beside their dates."""

import datetime

import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, raises_if, read, steady, table, wall_times


def days_by_row(clocks):
    """The day, from 1, that each clock is given. Each row's glucose is its number."""
    readings = read(clocks, range(100, 100 + len(clocks)))[0]
    return readings.sort_values().index.day.tolist()


def read_split(dates, clocks):
    frame = pd.DataFrame({"d": dates, "c": clocks, "glucose": 100})
    return wall_times(Cohort.from_frame(frame, time_col=("d", "c")))


@pytest.mark.parametrize(("clock", "day"), [("08:00:00", 1), ("07:59:59", 2)])
def test_a_step_back_of_over_two_hours_starts_a_day(clock, day):
    assert days_by_row(["09:55:00", "10:00:00", clock]) == [1, 1, day]


@pytest.mark.parametrize(("clock", "days"), [("22:00:00", [2, 3]), ("22:00:01", [1, 2])])
def test_a_row_just_after_midnight_from_the_last_two_hours_is_the_day_befores(clock, days):
    assert (
        days_by_row(["23:45:00", "23:50:00", "23:55:00", "00:00:00", clock, "00:05:00"])[4:] == days
    )


@pytest.mark.parametrize(("n_rows", "days"), [(6, [1, 1]), (7, [2, 1])])
def test_clocks_run_newest_first_if_they_step_back_over_four_times_as_often(n_rows, days):
    # One step forward, at midnight; with six rows, four steps back.
    clocks = steady(n_rows, start="2024-03-14 23:45").strftime("%H:%M")[::-1]
    with raises_if(n_rows == 6, "have no date and are not in order"):
        found = days_by_row(clocks)
        assert [found[0], found[-1]] == days


@pytest.mark.parametrize(
    ("n_rows", "n_swaps", "is_refused"),
    [(19, 3, False), (19, 4, True), (20, 4, False), (20, 5, True)],
)
def test_two_clocks_and_one_in_ten_may_be_out_of_place(n_rows, n_swaps, is_refused):
    clocks = steady(n_rows).strftime("%H:%M").tolist()
    for row in range(1, 3 * n_swaps, 3):
        clocks[row], clocks[row + 1] = clocks[row + 1], clocks[row]
    with raises_if(is_refused, "have no date and are not in order"):
        assert days_by_row(clocks) == [1] * n_rows


@pytest.mark.parametrize(("evening", "is_refused"), [("20:00", False), ("19:59", True)])
def test_a_step_back_of_half_a_day_is_a_night_and_not_disorder(evening, is_refused):
    day = ["08:00", "08:05", "08:10", evening]
    with raises_if(is_refused, "have no date and are not in order"):
        assert days_by_row(day * 6)[::4] == [1, 2, 3, 4, 5, 6]


def test_rows_that_share_a_clock_are_neither_backwards_nor_out_of_place():
    clocks = steady(8, start="2024-03-14 23:40").strftime("%H:%M").repeat(6)
    for cells in (clocks, clocks[::-1]):
        assert read(cells)[0].index.day.tolist() == [1, 1, 1, 1, 2, 2, 2, 2]


def test_each_subjects_clocks_start_on_the_first_day():
    clocks = ["23:55", "00:01", "00:00", "00:06", "00:05", "00:11"]
    cohort = Cohort.from_frame(table(clocks, id=list("ababab")))
    assert [readings.index.day.tolist() for readings in cohort] == [[1, 2, 2], [1, 1, 1]]


def test_a_column_is_bare_clocks_only_if_most_cells_are():
    cells = ["2024-03-14 08:00", "08:05"]
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert wall_times(read(cells)) == ["2024-03-14 08:00:00"]
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert wall_times(read([*cells, "08:10"])) == ["1970-01-01 08:05:00", "1970-01-01 08:10:00"]


@pytest.mark.parametrize(
    ("date", "expected"),
    [
        ("Day 3", "1970-01-04"),
        ("D-1", "1969-12-31"),
        (15000, "2011-01-26"),  # the last number that is a day of the study
        (15001, "1941-01-25"),
        (45365.75, "2024-03-14"),
        (79999, "2119-01-10"),
        (20240314, "2024-03-14"),
        (pd.Timestamp("2024-03-14"), "2024-03-14"),
        ("2024-03-14T00:00:00.000+01:00", "2024-03-14"),
        ("3/14/2024 12:00:00 AM", "2024-03-14"),
    ],
)
def test_the_date_beside_a_clock(date, expected):
    assert read_split([date], ["08:05"]) == [f"{expected} 08:05:00"]


@pytest.mark.parametrize(
    ("clocks", "expected"),
    [
        ([0, 0.3368055], ["00:00:00", "08:05:00"]),
        ([0.5, 0.9999999], ["12:00:00", "23:59:59"]),
        ([0, 8, 23], ["00:00:00", "08:00:00", "23:00:00"]),
        (["8.0", "9.0"], ["08:00:00", "09:00:00"]),
        (["00.05", "13.05"], ["00:05:00", "13:05:00"]),
        ([0.05, 0.1, 1.05], ["00:05:00", "00:10:00", "01:05:00"]),
        (["1899-12-30 08:05:00"], ["08:05:00"]),
        ([datetime.time(8, 5)], ["08:05:00"]),
        ([pd.Timedelta("08:05:00")], ["08:05:00"]),
    ],
)
def test_the_clock_beside_a_date(clocks, expected):
    assert read_split("2024-03-14", clocks) == [f"2024-03-14 {clock}" for clock in expected]


@pytest.mark.parametrize(
    ("date", "clock"),
    [(80000, "08:05"), ("2024-03-14", ""), ("2024-03-14", "1"), ("2024-03-14", "-0.25")],
)
def test_a_date_or_a_clock_out_of_range_is_no_midnight(date, clock):
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert read_split(["2024-03-14", date], ["08:00", clock]) == ["2024-03-14 08:00:00"]


def test_a_blank_among_whole_hours_is_no_midnight():
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert read_split("2024-03-14", [8, None]) == ["2024-03-14 08:00:00"]
