"""Times written as text, against what `datetime` makes of them."""

import datetime

import numpy as np
import pytest

from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, counted, read, steady, wall_times, warns_if

GOOD = "2024-03-14 08:00:00"


def awkward_moments():
    """Distinct moments, in order: at the ends of months and of half days, and then at random."""
    rng = np.random.default_rng(0)
    days = [(1999, 12, 31), (2000, 2, 29), (2023, 2, 28), (2024, 1, 1), (2049, 12, 31)]
    days += [(1950, 1, 13), *((2021, month, 1 + 2 * month) for month in range(1, 13))]
    moments = set()
    for day in days:
        midnight = datetime.datetime(*day)
        for minute in [0, 1, 59, 60, 719, 720, 721, 780, 1439, *rng.integers(0, 1440, 3).tolist()]:
            moments.add(midnight + datetime.timedelta(minutes=minute, seconds=minute % 60))
    return sorted(moments)


def read_one(cell, **options):
    """The time of one cell; it stands after another, so that the column is not refused."""
    cohort = read([GOOD, cell], [100, 200], time_col="time", **options)
    readings = cohort[0]
    return [f"{time:%Y-%m-%d %H:%M:%S}" for time in readings.index[readings == 200]]


@pytest.mark.filterwarnings("ignore:The readings lie hours apart")
@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%I:%M%p %d-%m-%Y",
        "%d %B %Y at %H:%M",
        "%a, %b %d, %Y %I:%M %p",
        "%Y %b %d %H:%M",
        "%d.%m.%Y %H.%M",
        "%d/%m/%Y %Hh%M",
        "%Y-%m-%d %H-%M-%S",
        "%Y%m%dT%H%M%S",
        "%Y%m%d_%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%d %H:%M",
        "%Y:%m:%d:%H:%M",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_each_spelling_is_read_as_strptime_reads_it(spelling):
    cells = [moment.strftime(spelling) for moment in awkward_moments()]
    expected = sorted({datetime.datetime.strptime(cell, spelling) for cell in cells})
    assert read(cells, time_col="time")[0].index.tolist() == expected


@pytest.mark.filterwarnings("ignore:The readings lie hours apart")
@pytest.mark.parametrize("spelling", ["%d/%m/%y %H:%M:%S", "%m/%d/%y %H:%M:%S", "%d%b%y:%H:%M:%S"])
def test_a_year_of_two_digits_lies_from_1950_to_2049(spelling):
    moments = awkward_moments()
    cells = [moment.strftime(spelling) for moment in moments]
    assert read(cells)[0].index.tolist() == moments


@pytest.mark.filterwarnings("ignore:The readings lie hours apart")
def test_numbers_need_no_leading_zeros():
    moments = awkward_moments()
    cells = [f"{t.day}/{t.month}/{t.year} {t.hour}:{t.minute}:{t.second}" for t in moments]
    assert read(cells)[0].index.tolist() == moments


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1700-01-01 00:00", "1700-01-01 00:00:00"),
        ("2250-12-31 23:59:59", "2250-12-31 23:59:59"),
        ("2024-02-29 08:05", "2024-02-29 08:05:00"),
        ("2024-03-31 24:00", "2024-04-01 00:00:00"),
        ("2016-12-31 23:59:60", "2017-01-01 00:00:00"),
        ("2024-03-04 08:05:59.9994", "2024-03-04 08:05:59"),
        ("2024-03-04 08:05:59,9995", "2024-03-04 08:06:00"),
        ("2024-03-04 08:05:59.999997", "2024-03-04 08:06:00"),
        ("2024-03-04 13:05 PM", "2024-03-04 13:05:00"),
        ("2024-03-04 13:05 AM", "2024-03-04 13:05:00"),
        ("2024-03-04 8:05 p. m.", "2024-03-04 20:05:00"),
        ("2024-03-04 8:05 (PM)", "2024-03-04 20:05:00"),
        ("2024-03-04 上午12:05", "2024-03-04 00:05:00"),
        ("2024년 3월 4일 오후 8:05", "2024-03-04 20:05:00"),
        ("4th March 2024 8:05", "2024-03-04 08:05:00"),
        ("4 de marzo de 2024 8:05", "2024-03-04 08:05:00"),
        ("4. März 2024 8:05 Uhr", "2024-03-04 08:05:00"),
        ("4 juil. 2024 8:05", "2024-07-04 08:05:00"),
        ("4 août 2024 8:05", "2024-08-04 08:05:00"),
        ("2024-03-04 08:05 AEDT", "2024-03-04 08:05:00"),
        ("2024-07-04 08:05 (UTC+01:00) Amsterdam, Berlin", "2024-07-04 08:05:00"),
        ("2024-07-04 8:05 (PM) (GMT) London", "2024-07-04 20:05:00"),
        ("2024-03-04 08:05 (İstanbul, 2nd sensor)", "2024-03-04 08:05:00"),
        ("2024-03-04 8:05".ljust(62) + "PM", "2024-03-04 20:05:00"),
    ],
)
def test_a_time_at_the_edge_of_what_exists_is_read(cell, expected):
    assert read_one(cell) == [expected]


@pytest.mark.parametrize(
    "cell",
    [
        "1699-12-31 23:59",
        "2251-01-01 00:00",
        "0001-01-01 00:00:00",
        "1/1/0001 12:00:00 AM",
        "0099-03-04 08:05",
        "2023-02-29 08:05",
        "2024-04-31 08:05",
        "2024-03-00 08:05",
        "2024-00-04 08:05",
        "2024-13-04 08:05",
        "2024-03-04 08:60",
        "2024-03-04 08:05:61",
        "2024-03-04 24:00:01",
        "2024-03-04 8:05 nachm.",  # German for p.m.
        "4 jui 2024 8:05",  # juin or juillet
        "4 ap 2024 8:05",
        "4 March April 2024 8:05",
        "March 20240304 8:05",
        "2024-03 08:05",
        "08:05",
    ],
)
def test_a_time_that_cannot_exist_or_be_sure_is_left_out_and_told(cell):
    with pytest.warns(CGMWarning, match=f"{UNREADABLE}: 1"):
        assert read_one(cell) == []


@pytest.mark.parametrize(
    ("ending", "minutes_east"),
    [
        ("Z", 0),
        (" UTC", 0),
        (" (UTC)", 0),
        (" AM (GMT+2)", 120),
        (" (AM) (UTC +2)", 120),
        (" (+02:00)", 120),
        (" (Z)", 0),
        ("+05:45", 345),
        (" -0330", -210),
        (" −03:00", -180),
        (" GMT-3", -180),
        ("+530", 330),
        (" GMT+0100 (GMT+01:00)", 60),
    ],
)
def test_an_offset_gives_the_true_moment(ending, minutes_east):
    zone = datetime.timezone(datetime.timedelta(minutes=minutes_east))
    cohort = read([f"2024-03-04 08:05:00{ending}"], time_col="time", tz="UTC")
    assert cohort[0].index[0] == datetime.datetime(2024, 3, 4, 8, 5, tzinfo=zone)


@pytest.mark.parametrize(
    ("offset", "is_lost"),
    [("+15:00", False), ("+15:01", True), ("-15:00", False), ("-15:01", True)],
)
def test_no_offset_exceeds_15_hours(offset, is_lost):
    with warns_if(is_lost, UNREADABLE):
        read([f"{GOOD}+01:00", f"2024-03-14 09:00{offset}"])


def test_one_time_that_lacks_its_offset_is_unreadable_and_two_are_refused():
    cells = [f"{GOOD}+01:00", "2024-03-14 08:05+01:00", "2024-03-14 08:10"]
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert counted(read(cells), "readings") == [2]
    with pytest.raises(ValueError, match="Some times have a UTC offset and others have none"):
        read([*cells, "2024-03-14 08:15"])


def test_a_midnight_written_as_a_date_takes_its_neighbours_offset():
    cells = ["2024-03-14", "2024-03-14 00:05+02:00", "2024-03-15", "2024-03-15 00:05+03:00"]
    assert wall_times(read(cells, tz="UTC")) == [
        "2024-03-13 22:00:00",
        "2024-03-13 22:05:00",
        "2024-03-14 21:05:00",
        "2024-03-14 22:00:00",
    ]


def test_a_long_column_may_change_its_spelling_anywhere():
    times = steady(9000)  # a month, which is read in several pieces
    cells = np.where(
        np.arange(9000) % 4500 < 4200, times.astype(str), times.strftime("%d %b %Y %X")
    )
    assert read(cells)[0].index.tolist() == times.tolist()
