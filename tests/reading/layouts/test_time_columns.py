"""Which columns of a research table hold the time, and the wearer's offset from UTC."""

import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, TIMES, lines
from ...helpers import skips_ok
from .tables import (
    CLOCKS,
    DATES,
    STAMPS,
    UNIX,
    account,
    assert_readings,
    first_time,
    in_utc,
    stamps,
    table,
    values,
)

LATER = stamps(hours_later=3)
HOURS = TIMES.hour.tolist()
MINUTES = TIMES.minute.tolist()
YEAR_MONTH_DAY = {"year": 2024, "month": 3, "day": TIMES.day.tolist()}
STUDY_DAYS = [1] * 6 + [2] * 6
DAY_FRACTIONS = [second % 86400 / 86400 for second in UNIX]


def with_glucose(columns):
    return table(columns | {"glucose": MG})


def read_among_good_files(folder, rows):
    (folder / "good.csv").write_text(lines(with_glucose({"time": STAMPS})))
    (folder / "other.csv").write_text(lines(rows))
    return read_cgm(folder)


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ("device time", "local time"),
        ("time", "display time"),
        ("system time", "timestamp"),
        ("start time utc", "end time"),
        ("end time", "start time"),
        ("uploaded", "event time"),
        ("time of birth", "when"),
        ("duration time", "when"),
    ],
)
def test_of_two_columns_of_times_the_name_decides(read, worse, better):
    assert_readings(read(with_glucose({worse: LATER, better: STAMPS})), time=better)


def test_times_that_vary_beat_a_constant_under_a_better_name(read):
    assert_readings(read(with_glucose({"local time": LATER[0], "when": STAMPS})))


def test_two_columns_of_times_are_refused_only_if_they_differ(read):
    assert_readings(read(with_glucose({"time a": STAMPS, "time b": STAMPS})), time="time a")
    with pytest.raises(ValueError, match="Columns 1, 2 all hold times"):
        read(with_glucose({"time a": STAMPS, "time b": LATER}))


@skips_ok
def test_such_a_table_stops_a_run_only_if_it_names_glucose(tmp_path):
    times = {"time a": STAMPS, "time b": LATER}
    assert len(read_among_good_files(tmp_path, table(times | {"pulse": MG})).skipped) == 1
    with pytest.raises(ValueError, match="all hold times"):
        read_among_good_files(tmp_path, with_glucose(times))


@pytest.mark.parametrize(
    ("columns", "time"),
    [
        ({"exported": LATER[0], "date": DATES, "clock": CLOCKS}, "date + clock"),
        ({"time": CLOCKS, "when": STAMPS}, "when"),
        ({"time": CLOCKS, "when": [f"{date} 00:00:00" for date in DATES]}, "when + time"),
        ({"date": DATES, "at": [f"1899-12-30 {clock}:00" for clock in CLOCKS]}, "date + at"),
        ({"when": [date.replace("-", "") for date in DATES], "time": CLOCKS}, "when + time"),
        ({"date": [45365] * 6 + [45366] * 6, "time": CLOCKS}, "date + time"),
        ({"date": DATES, "time": DAY_FRACTIONS}, "date + time"),
        ({"dob": "1971-07-17", "when": DATES, "time": CLOCKS}, "when + time"),
        ({"day": STUDY_DAYS, "when": DATES, "time": CLOCKS}, "when + time"),
        (YEAR_MONTH_DAY | {"time": CLOCKS}, "year + month + day + time"),
        (YEAR_MONTH_DAY | {"time": CLOCKS, "date": DATES}, "date + time"),
        (YEAR_MONTH_DAY | {"time": CLOCKS, "when": STAMPS}, "when"),
        (YEAR_MONTH_DAY | {"hour": HOURS, "min": MINUTES}, "year + month + day + hour + min"),
        ({"date": DATES, "hr": HOURS, "min": MINUTES, "minute": 0}, "date + hr + min"),
        ({"date": DATES, "hr": HOURS, "hours": 1, "min": MINUTES}, "date + hr + min"),
        ({"serial": [10**9 + n for n in range(12)], "ts": [25569 + s / 86400 for s in UNIX]}, "ts"),
    ],
)
def test_each_way_to_write_a_time_gives_the_same_times(read, columns, time):
    assert_readings(read(with_glucose(columns)), time=time)


def test_a_lone_reading_keeps_its_timestamp(read):
    assert first_time(read(table({"when": STAMPS[:1], "glucose": 90}))) == STAMPS[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"study day": STUDY_DAYS, "time": CLOCKS},
        {"day": STUDY_DAYS, "hour": HOURS, "minute": MINUTES},
        {"elapsed": [f"{day} days {c}:00" for day, c in zip(STUDY_DAYS, CLOCKS, strict=True)]},
    ],
)
def test_numbered_days_keep_the_times_of_day(read, columns):
    times = read(with_glucose(columns)).times
    assert (times - times[0]).tolist() == [300 * n for n in range(12)]
    assert times[6] % 86400 == 0


def test_half_of_a_column_must_be_times_unless_its_name_says_so(read):
    with pytest.raises(ValueError, match="6 of 12 time cells cannot be read"):
        read(with_glucose({"when": STAMPS[:6] + ["lost"] * 6}))
    with pytest.raises(ValueError, match="7 of 12 time cells cannot be read"):
        read(with_glucose({"time": STAMPS[:5] + ["lost"] * 7}))
    with pytest.raises(ValueError, match="No column of times"):
        read(with_glucose({"when": STAMPS[:5] + ["lost"] * 7}))


def test_one_time_of_day_among_dates_makes_them_timestamps(read):
    times = ["2024-03-14", "2024-03-14 00:05:00", "2024-03-15"]
    cohort = read(table({"when": times, "subject": list("aab"), "glucose": MG[:3]}))
    assert (cohort.times % 86400).tolist() == [0, 300, 0]


def test_times_that_are_midnights_at_even_steps_are_no_dates(read):
    # Of 26 cells every second one is looked at first, and here each of those is a midnight.
    times = stamps(26, seconds=12 * 3600, hours_later=0.5)
    with pytest.warns(CGMWarning, match="hours"):
        assert len(read(table({"when": times, "glucose": values(26)})).times) == 26


@pytest.mark.filterwarnings("ignore:Some times are in UTC")
@pytest.mark.parametrize(
    ("first", "step", "expected"),
    [
        (300_000_001, 300, "1979-07-05 05:20:01"),
        (15000.25, 1 / 288, "1941-01-24 06:00:00"),
        (79999.25, 1 / 288, "2119-01-10 06:00:00"),
    ],
)
def test_a_number_of_the_right_size_is_a_unix_time_or_a_spreadsheets(read, first, step, expected):
    rows = with_glucose({"ts": [first + n * step for n in range(12)]})
    assert first_time(read(rows)) == expected


@pytest.mark.parametrize(
    ("first", "step"),
    [(299_990_000, 300), (14999.25, 1 / 288), (80000.25, 1 / 288), (45365, 1)],
)
def test_another_number_is_no_time(read, first, step):
    with pytest.raises(ValueError, match=r"No column of times was found\. Add one"):
        read(with_glucose({"ts": [first + n * step for n in range(12)]}))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": MG, "b": MG}, "It has no column of times or of glucose"),
        ({"a": MG, "b": MG, "c": MG}, "No time or glucose column was found; name them"),
        ({"a": UNIX, "b": MG}, "No time or glucose column was found; name them"),
        ({"a": MG, "glucose": MG}, r"No column of times was found\. Add one"),
        ({"a": MG, "b": MG, "glucose": MG}, r"No column of times was found\. Name it"),
        ({"a": UNIX, "glucose": MG}, r"No column of times was found\. Name it"),
        ({"hour": HOURS, "glucose": MG}, "No column of times was found"),
    ],
)
def test_a_table_with_no_times_gets_the_remedy_that_could_work(read, columns, message):
    with pytest.raises(ValueError, match=message):
        read(table(columns))


@pytest.mark.parametrize(
    ("columns", "is_skipped"),
    [
        ({"glucose": values(49)}, True),
        ({"glucose": values(50)}, False),
        ({"glucose": ["normal"] * 50}, True),
        ({"glucose": values(50), "subject": [n % 5 for n in range(50)]}, False),
        ({"glucose": values(59), "subject": [n % 6 for n in range(59)]}, True),
    ],
)
@skips_ok
def test_no_times_stop_a_run_from_50_readings_and_10_a_subject(tmp_path, columns, is_skipped):
    rows = table(columns | {"note": "x"})
    if is_skipped:
        assert len(read_among_good_files(tmp_path, rows).skipped) == 1
    else:
        with pytest.raises(ValueError, match="No column of times"):
            read_among_good_files(tmp_path, rows)


def test_am_and_pm_in_a_column_of_their_own_are_refused_beside_a_bare_clock(read):
    halves = ["PM"] * 6 + ["am"] * 6
    with pytest.raises(ValueError, match="AM and PM stand in a column of their own"):
        read(with_glucose({"date": DATES, "time": stamps(spelling="%I:%M"), "period": halves}))
    assert_readings(read(with_glucose({"time": STAMPS, "period": halves})))


def test_the_caller_names_one_to_three_columns(read):
    rows = with_glucose({"a": STAMPS, "b": DATES, "c": CLOCKS, "d": HOURS, "e": MINUTES})
    assert_readings(read(rows, time_col=["a"]), time="column 1")
    assert_readings(read(rows, time_col=("b", "c")))
    assert_readings(read(rows, time_col=("b", "d", "e")))
    for names in ([], ["b", "c", "d", "e"]):
        with pytest.raises(ValueError, match=r"be one column, \(date, time\) or"):
            read(rows, time_col=names)


@pytest.mark.parametrize(
    ("offset", "hours"),
    [
        (14, 14),
        (-12, -12),
        (5.75, 5.75),
        (15, 0.25),  # too many for hours, so minutes
        (840, 14),
        (900, 0.25),  # too many for minutes, so seconds
        (50400, 14),
        ("+0530", 5.5),
        ("-1000", -10),
        ("-03:30", -3.5),
        ("GMT-3", -3),
    ],
)
def test_an_offsets_size_or_shape_gives_its_unit(read, offset, hours):
    rows = with_glucose({"time": in_utc(hours), "offset": offset})
    assert_readings(read(rows), time="time + offset", zone="the file's offsets")


@pytest.mark.parametrize("offset", [14.25, 20, 855, 51300, "+99:00", "CET", "", [1] * 11 + [20]])
def test_a_column_with_what_no_zone_has_moves_no_time(read, offset):
    with pytest.warns(CGMWarning, match="in UTC"):
        assert_readings(read(with_glucose({"time": in_utc(0), "offset": offset})), time="time")


def test_under_any_other_name_only_a_clocks_form_is_an_offset(read):
    assert_readings(read(with_glucose({"time": in_utc(2), "x": "+02:00"})), time="time + x")
    for number in ("2", "+0200"):
        with pytest.warns(CGMWarning, match="in UTC"):
            assert_readings(read(with_glucose({"time": in_utc(0), "x": number})), time="time")


@pytest.mark.parametrize(
    "time", [{"time utc": stamps(hours_later=-2)}, {"time": [second - 7200 for second in UNIX]}]
)
def test_a_header_or_a_unix_time_says_utc_as_a_z_does(read, time):
    assert_readings(read(with_glucose(time | {"tz": 2})))
    assert_readings(read(with_glucose(time), tz="+02:00"))


@pytest.mark.parametrize("name", ["local time from UTC", "time UTC+2"])
def test_a_header_that_only_mentions_utc_is_a_wall_clocks(read, name):
    assert_readings(read(with_glucose({name: STAMPS})), zone="wall clock")


@pytest.mark.parametrize(
    "times", [[25569 + s / 86400 for s in UNIX], [f"{stamp}+02:00" for stamp in STAMPS]]
)
@pytest.mark.filterwarnings("ignore:.*looks like an offset")
def test_times_on_the_wearers_clock_are_not_moved_again(read, times):
    assert_readings(read(with_glucose({"time": times, "offset": 2})), time="time")


def test_a_second_named_column_is_an_offset_only_beside_a_whole_time(read):
    rows = with_glucose({"a": stamps(hours_later=-2), "b": 2})
    assert_readings(read(rows, time_col=("a", "b")))
    hours = read(table({"a": DATES[:2], "b": [2, 3], "glucose": MG[:2]}), time_col=("a", "b"))
    assert first_time(hours) == "2024-03-14 02:00:00"
    assert account(hours)["zone"] == "wall clock"


@pytest.mark.parametrize(
    "clock", [{"time": ["23.00", "00.00"]}, {"time": [23 / 24, 0]}, {"hour": [23, 0]}]
)
def test_a_day_of_the_month_keeps_its_year_and_month_beside_any_clock(read, clock):
    cohort = read(table({"year": 2024, "month": [3, 4], "day": [31, 1], "glucose": MG[:2]} | clock))
    assert list(map(str, cohort[0].index)) == ["2024-03-31 23:00:00", "2024-04-01 00:00:00"]


def test_the_first_of_two_columns_of_offsets_is_taken_for_a_unix_time(read):
    times = [second - 7200 for second in UNIX]
    assert_readings(read(with_glucose({"time": times, "tz": 2, "offset": 3})), time="time + tz")


def test_unix_times_that_the_caller_names_may_have_their_offset_named_too(read):
    rows = with_glucose({"a": [second - 7200 for second in UNIX], "b": 2})
    assert_readings(read(rows, time_col=("a", "b")))


def test_of_two_unreadable_columns_named_for_time_the_first_is_blamed(read):
    with pytest.raises(ValueError, match="has the form 'aaaa'"):
        read(with_glucose({"time": "noon", "date": "today"}))


def test_timestamps_that_vary_beat_a_clock_beside_a_constant_one(read):
    assert_readings(read(with_glucose({"exported": LATER[0], "time": "08:00", "when": STAMPS})))
