"""The wearer's clock: time zones, offsets in a column, and clock changes."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_meals
from sklearn_cgm.exceptions import CGMWarning

from .tables import at, counted, read, steady, table, wall_times, warns_if

IN_UTC = "cut at UTC midnight"
NIGHT = "2024-10-27 00:00"  # Berlin's clocks go back from 03:00 to 02:00
CHANGES = [
    ("Europe/Berlin", "2024-10-27 01:00"),
    ("Europe/Berlin", "2024-03-31 01:00"),
    ("America/New_York", "2024-11-03 06:00"),
    ("America/Santiago", "2024-04-07 03:00"),  # at midnight
    ("Australia/Lord_Howe", "2024-04-06 15:00"),  # by half an hour
]


def around(change):
    """Moments five minutes apart, for two hours either side of a time in UTC."""
    moment = datetime.datetime.fromisoformat(f"{change}+00:00")
    return [moment + datetime.timedelta(minutes=minutes) for minutes in range(-118, 120, 5)]


def on_the_wall(moments, zone):
    return [f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M:%S}" for moment in moments]


def with_offsets(offsets, minutes=None, **others):
    """Times in UTC, with the wearer's offset in a column. The glucose numbers the rows."""
    times = steady(len(offsets)) if minutes is None else at(minutes)
    glucose = 100 + np.arange(len(offsets))
    return table(times.strftime("%Y-%m-%dT%H:%M:%SZ"), glucose, utc_offset=offsets, **others)


def wall_hours(cohort):
    """The hour of each row on the wearer's clock."""
    return (cohort.times[np.argsort(cohort.glucose)] // 3600 % 24).tolist()


@pytest.mark.parametrize(
    ("tz", "clock"),
    [
        ("Asia/Kathmandu", "13:45"),
        (ZoneInfo("Asia/Tokyo"), "17:00"),
        (datetime.timedelta(hours=-3), "05:00"),
        (5.5, "13:30"),
        ("-0430", "03:30"),
        (" utc+2 ", "10:00"),
        ("2", "10:00"),
        ("utc", "08:00"),
    ],
)
def test_each_way_to_name_a_zone(tz, clock):
    assert wall_times(read(["2024-03-14T08:00Z"], tz=tz)) == [f"2024-03-14 {clock}:00"]


@pytest.mark.parametrize("tz", [True, 24, "+02:60", "Europe/Nowhere", float("inf"), ["UTC"]])
def test_what_is_no_zone_is_refused(tz):
    with pytest.raises(ValueError, match="tz must be a zone name"):
        read(steady(2), tz=tz)


@pytest.mark.parametrize(("zone", "change"), CHANGES)
def test_utc_moves_to_the_clock_that_zoneinfo_gives(zone, change):
    moments = around(change)
    cohort = read([moment.isoformat() for moment in moments], tz=zone)
    assert wall_times(cohort) == on_the_wall(moments, zone)


@pytest.mark.parametrize(("zone", "change"), CHANGES)
@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("by", ["id", "time"])
def test_a_wall_clock_in_a_zone_gives_back_its_true_moments(zone, change, step, by):
    moments = around(change)
    one = table(on_the_wall(moments, zone), range(100, 148))
    both = pd.concat([one.assign(id="a"), one.assign(id="b")])
    if by == "time":
        both = both.sort_index(kind="stable")
    cohort = Cohort.from_frame(both[::step].reset_index(drop=True), tz=zone)
    assert (cohort.times - cohort.utc_offsets).tolist() == [m.timestamp() for m in moments] * 2
    assert cohort.glucose.tolist() == list(range(100, 148)) * 2


def utc_hours_in_berlin(minutes):
    """The hour in UTC of rows at these minutes of the night: 0 on the first pass, and then 1."""
    cohort = read(at(minutes, NIGHT), range(100, 100 + len(minutes)), tz="Europe/Berlin")
    in_utc = cohort.times - cohort.utc_offsets
    return (in_utc[np.argsort(cohort.glucose)] // 3600 % 24).tolist()


@pytest.mark.parametrize(("back", "hour"), [(10, 0), (10 + 1 / 60, 1)])
def test_a_step_back_of_over_ten_minutes_starts_the_second_pass(back, hour):
    assert utc_hours_in_berlin([121, 131, 150, 150 - back, 170]) == [0, 0, 0, hour, hour]


def test_the_second_pass_may_be_a_single_reading():
    assert utc_hours_in_berlin([121, 131, 150, 125]) == [0, 0, 0, 1]


def test_rows_that_step_back_twice_in_the_repeated_hour_tell_nothing():
    assert utc_hours_in_berlin([121, 150, 122, 151, 123, 152]) == [0] * 6


@pytest.mark.parametrize(
    ("before", "after", "n_repeated"),
    [
        (160, 120, 1),
        (160 - 1 / 60, 120, 0),
        (180, 120, 1),
        (180 + 1 / 60, 120, 0),
        (290, 240 - 1 / 60, 1),
        (290, 240, 0),
    ],
)
def test_with_no_zone_a_change_steps_back_40_to_60_minutes_to_before_four(
    before, after, n_repeated
):
    minutes = [before - 3, before - 2, before, after]
    for rows in (minutes, minutes[::-1]):
        assert counted(read(at(rows, NIGHT)), "repeated_hour") == [n_repeated]


@pytest.mark.parametrize(("last", "n_repeated"), [(179.5 - 1 / 60, 3), (179.5, 2)])
def test_the_second_pass_ends_half_a_minute_short_of_an_hour(last, n_repeated):
    minutes = [170, 175, 120, 150, last, 185]
    for rows in (minutes, minutes[::-1]):
        assert counted(read(at(rows, NIGHT)), "repeated_hour") == [n_repeated]


def test_a_sensor_that_reads_every_minute_has_60_readings_in_the_second_pass():
    assert counted(read(at([*range(120, 180), *range(120, 190)], NIGHT)), "repeated_hour") == [60]


def test_the_step_from_one_subject_to_the_next_is_no_clock_change():
    frame = table(at([170, 175, 120, 125], NIGHT), id=list("aabb"))
    assert counted(Cohort.from_frame(frame), "repeated_hour") == [0, 0]


def test_a_row_with_no_offset_takes_the_one_before_it_in_time_or_else_the_next():
    frame = with_offsets(["+02:00", "", "+01:00", "", ""], minutes=[15, 10, 5, 20, 0])
    assert wall_hours(Cohort.from_frame(frame)) == [10, 9, 9, 10, 9]


def test_a_row_with_no_offset_in_the_column_keeps_the_one_in_its_time():
    cells = ["2024-03-14T08:00Z", "2024-03-14T11:05+03:00", "2024-03-14T08:10Z"]
    frame = table(cells, [100, 101, 102], utc_offset=["+01:00", "", "+01:00"])
    assert wall_hours(Cohort.from_frame(frame, time_col=("time", "utc_offset"))) == [9, 11, 9]


@pytest.mark.parametrize(
    ("n_flips", "days", "is_believed"),
    [(4, 1, True), (5, 6.99, False), (5, 7, True), (6, 7, False)],
)
def test_an_offset_may_flip_to_zero_four_times_and_once_more_a_week(n_flips, days, is_believed):
    offsets = ["+01:00", "+00:00"] * 4
    offsets = [*offsets[: n_flips + 1], offsets[n_flips]]
    minutes = [*range(0, 5 * n_flips + 1, 5), days * 1440]
    hours = wall_hours(Cohort.from_frame(with_offsets(offsets, minutes)))
    assert hours[1] == (8 if is_believed else 9)


def test_subjects_in_different_zones_do_not_lend_each_other_offsets():
    offsets = ["-05:00", "+09:00", "", "", "-05:00", "+09:00"]
    frame = with_offsets(offsets, id=list("ababab"))
    assert wall_hours(Cohort.from_frame(frame)) == [3, 17] * 3
    meals = read_meals(frame.rename(columns={"glucose": "carbs"}))
    assert meals.sort_values("carbs")["time"].dt.hour.tolist() == [3, 17] * 3


@pytest.mark.parametrize("offset", ["+00:00", ""])
def test_a_subject_with_no_offset_but_zero_stays_in_utc_among_others_and_is_told(offset):
    frame = with_offsets([offset, "+09:00"] * 5, id=list("ab") * 5)
    with pytest.warns(CGMWarning, match=f"The times of 'a' have .*{IN_UTC}") as told:
        assert wall_hours(Cohort.from_frame(frame)) == [8, 17] * 5
    assert "tz=" not in str(told[0].message)  # which would move the others too


@pytest.mark.parametrize(("zone", "is_told"), [("UTC", True), ("Europe/London", False)])
def test_an_offset_of_zero_is_the_wearers_if_a_zone_says_so(zone, is_told):
    with warns_if(is_told, IN_UTC):
        cohort = read(steady(2).tz_localize(zone))
    assert cohort.account()["zone"].item() == zone


def test_a_record_that_passes_into_summer_time_is_not_in_utc_though_anothers_is():
    cells = ["2024-03-31T00:55+00:00", "2024-03-31T02:00+01:00"]
    assert wall_hours(read(cells, [100, 101])) == [0, 2]
    with pytest.warns(CGMWarning, match=IN_UTC):
        Cohort.from_frame(table([*cells, "2024-03-31T00:55Z"], id=list("aab")))
