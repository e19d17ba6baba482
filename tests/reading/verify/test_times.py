"""The checks of the readings' times: too few, too far apart, shared, or with swapped dates."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import pair_readings

from ...helpers import walk
from ..cells.tables import at, raises_if, read, steady, table, warns_if

HOURS_APART = "readings lie hours apart"
SHARED = "Many rows share a time but hold different values"
COLLAPSE = "rows would be averaged into"
SWAPPED = "Records jump a month at midnight"


def few_readings(n_subjects, n_rows):
    return table(steady(n_rows, 1), patient=[f"p{row % n_subjects}" for row in range(n_rows)])


def with_repeats(n_times, n_repeats, n_conflicts, minutes=5, difference=50):
    """A table whose first times stand again, the first few of those with another glucose."""
    times = steady(n_times, minutes)
    again = [times[row % n_times] for row in range(n_repeats)]
    glucose = [100] * n_times + [100 + difference] * n_conflicts + [100] * (n_repeats - n_conflicts)
    return table([*times, *again], glucose)


@pytest.mark.parametrize(
    ("n_subjects", "n_rows", "is_refused"),
    [(4, 4, False), (5, 5, True), (20, 29, True), (20, 30, False)],
)
def test_five_subjects_need_one_and_a_half_readings_each(n_subjects, n_rows, is_refused):
    with raises_if(is_refused, f"one reading for each of {n_subjects} subjects.*If 'patient' only"):
        Cohort.from_frame(few_readings(n_subjects, n_rows))


def test_ids_that_the_caller_names_may_have_one_reading_each():
    assert len(Cohort.from_frame(few_readings(5, 5), id_col="patient")) == 5


@pytest.mark.parametrize(
    ("n_subjects", "n_columns", "is_refused"), [(2, 5, True), (2, 4, False), (1, 5, False)]
)
def test_five_nameless_columns_of_glucose_are_readings_across_a_row(
    n_subjects, n_columns, is_refused
):
    across = pd.DataFrame([[110] * n_columns, [120] * n_columns], columns=[""] * n_columns)
    frame = pd.concat([few_readings(n_subjects, 2), across], axis=1)
    frame.loc[n_subjects:, "glucose"] = None
    with raises_if(is_refused, "the readings across it have no header"):
        Cohort.from_frame(frame, glucose_col="glucose")


@pytest.mark.parametrize(
    ("n_readings", "minutes", "is_told"), [(5, 90, False), (5, 90 + 1 / 60, True), (4, 240, False)]
)
def test_five_readings_over_90_minutes_apart_are_a_meters(n_readings, minutes, is_told):
    with warns_if(is_told, f"{HOURS_APART}.*Export the sensor's readings"):
        read(steady(n_readings, minutes))


@pytest.mark.parametrize(
    ("gaps", "is_told"), [([5, 5, 5, 240, 240], False), ([5, 5, 240, 240, 240], True)]
)
def test_the_usual_gap_is_the_median(gaps, is_told):
    with warns_if(is_told, HOURS_APART):
        read(at(np.cumsum([0, *gaps])))


@pytest.mark.parametrize("n_times", [5, 600])
def test_second_uploads_do_not_hide_that_readings_lie_hours_apart(n_times):
    with pytest.warns(CGMWarning, match=HOURS_APART):
        read(steady(n_times, 240).repeat(2))


def test_the_time_between_two_subjects_is_no_gap():
    frame = table(at([0, 5, 300, 600, 900, 1200]), patient=list("aabcde"))
    assert len(Cohort.from_frame(frame, id_col="patient")) == 5


@pytest.mark.parametrize(
    ("other", "remedy"), [(7, "name it with glucose_col="), ("x", "Export the")]
)
def test_another_column_may_be_the_sensors_only_if_it_holds_numbers(other, remedy):
    with pytest.warns(CGMWarning, match=f"{HOURS_APART}.*{remedy}"):
        Cohort.from_frame(table(steady(5, 240), zz=other))


@pytest.mark.parametrize(
    ("n_times", "n_repeats", "n_conflicts", "is_told"),
    [
        (5, 5, 5, True),
        (4, 4, 4, False),
        (20, 10, 10, True),
        (21, 10, 10, False),
        (20, 20, 4, True),
        (21, 21, 4, False),
    ],
)
def test_shared_times_are_told_from_five_rows_a_third_of_all_and_a_fifth_that_differ(
    n_times, n_repeats, n_conflicts, is_told
):
    with warns_if(is_told, f"{SHARED}.*Add what tells them apart"):
        Cohort.from_frame(with_repeats(n_times, n_repeats, n_conflicts))


@pytest.mark.parametrize(("difference", "is_told"), [(5, False), (6, True), (-6, True)])
def test_values_within_5_mg_of_each_other_are_copies(difference, is_told):
    with warns_if(is_told, SHARED):
        Cohort.from_frame(with_repeats(5, 5, 5, difference=difference))


@pytest.mark.parametrize(
    ("minutes", "n_times", "n_repeats", "is_refused"),
    [(60, 7, 14, False), (60, 7, 15, True), (59, 7, 15, False), (5, 1, 5, True)],
)
def test_times_an_hour_apart_are_refused_if_over_70_percent_repeat(
    minutes, n_times, n_repeats, is_refused
):
    with raises_if(is_refused, f"{n_times + n_repeats} {COLLAPSE} {n_times} readings"):
        Cohort.from_frame(with_repeats(n_times, n_repeats, 0, minutes))


@pytest.mark.parametrize(
    ("clock", "hours", "is_named"),
    [
        ("00:00", [0, 1, 2, 3, 4, 24], True),
        ("00:00", [0, 1, 2, 3, 4, 25], False),
        ("00:00", [-1, 1, 2, 3, 4, 5], False),
        ("00:00", [3] * 6, False),
        ("00:00", [0.5, 1, 2, 3, 4, 5], False),
        ("08:00", [0, 1, 2, 3, 4, 5], False),
    ],
)
def test_beside_bare_dates_a_column_from_0_to_24_may_be_the_hours(clock, hours, is_named):
    frame = table(pd.Timestamp(f"2024-03-14 {clock}"), zz=hours)
    remedy = "several people, days or measures"
    if is_named:
        remedy = r"If 'zz' holds hours, pass time_col=\('time', 'zz'\)"
    with pytest.raises(ValueError, match=f"{COLLAPSE}.*{remedy}"):
        Cohort.from_frame(frame, id_col=False)


@pytest.mark.parametrize(
    ("evening", "morning", "is_told"),
    [
        ("2024-02-03 23:00", "2024-03-03 02:00:00", True),
        ("2024-02-03 23:00", "2024-03-03 02:00:01", False),
        ("2023-02-03 23:55", "2023-03-03 00:00:00", True),  # the shortest jump, over February
        ("2024-02-03 23:55", "2024-04-03 00:00:00", False),
        ("2024-02-12 23:55", "2024-03-12 00:00:00", True),
        ("2024-02-13 23:55", "2024-03-13 00:00:00", False),
        ("2024-12-03 23:55", "2024-03-13 00:00:00", True),
    ],
)
def test_dates_are_swapped_if_swapping_them_back_joins_a_night(evening, morning, is_told):
    times = [*at([-10, -5, 0], evening), *at([0, 5, 10], morning)]
    with warns_if(is_told, SWAPPED):
        read(times)


def test_one_subjects_swapped_dates_are_told_among_anothers_sound_ones():
    sound = steady(60, 60, "2024-05-01")
    swapped = pd.to_datetime(["2024-02-03 23:55", "2024-03-03 00:00"])
    with pytest.warns(CGMWarning, match=SWAPPED):
        Cohort.from_frame(table([*sound, *swapped], id=["a"] * 60 + ["b"] * 2))


def test_a_night_is_not_joined_from_two_subjects():
    times = ["2023-01-20 08:00", "2024-02-03 23:55", "2024-03-03 00:00", "2024-03-03 00:05"]
    assert len(Cohort.from_frame(table(times, id=list("aabb")))) == 2


def test_dayfirst_does_not_settle_dates_whose_order_was_never_in_doubt():
    with pytest.warns(CGMWarning, match=SWAPPED):
        read(["2024-02-03 23:55", "2024-03-03 00:00"], dayfirst=True)


@pytest.mark.parametrize(
    ("last_day", "minutes", "dayfirst", "is_told"),
    [(12, 91, None, True), (12, 90, None, False), (13, 91, None, False), (12, 91, True, False)],
)
def test_a_meters_few_values_cannot_vouch_for_the_order_of_their_dates(
    last_day, minutes, dayfirst, is_told
):
    times = steady(6, minutes, f"2024-03-{last_day - 1} 20:00")
    meter = table(times.strftime("%d/%m/%Y %H:%M"))
    sensor = read(steady(1200, start="2024-03-10"), walk(1200))
    with warns_if(is_told, "fit both orders, and were read day first"):
        assert len(pair_readings(sensor, meter, dayfirst=dayfirst)) == 6
