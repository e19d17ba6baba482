"""Times that are numbers, durations or pandas' own types."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, counted, read, steady, wall_times, warns_if

NEITHER = "neither Unix times nor spreadsheet dates"
SERIAL_ZERO = datetime.datetime(1899, 12, 30)
UNIX_ZERO = datetime.datetime(1970, 1, 1)
SECONDS = np.cumsum(np.random.default_rng(0).integers(200, 400, 300)).tolist()  # about a day


def read_times(cells, **options):
    return read(cells, time_col="time", **options)[0].index.tz_localize(None).tolist()


def after(start, seconds):
    return [start + datetime.timedelta(seconds=s) for s in seconds]


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("start", [300_000_000, 1_710_400_000, 4_999_900_000])
def test_the_size_of_unix_times_tells_their_unit(start, per_second):
    cells = [(start + s) * per_second + per_second * 3 // 4 for s in SECONDS]
    assert read_times(cells, tz="UTC") == after(UNIX_ZERO, [start + s for s in SECONDS])


@pytest.mark.parametrize("number", [300_000_000, 5_000_000_000, 15000, 80000, 1, -0.25])
def test_a_number_outside_every_range_is_refused(number):
    with pytest.raises(ValueError, match=NEITHER):
        read_times([number])


@pytest.mark.parametrize(
    ("stray", "is_lost"),
    [(300_000_000, True), (300_000_001, False), (4_999_999_999, False), (5_000_000_000, True)],
)
def test_one_unix_time_outside_1979_to_2128_is_unreadable(stray, is_lost):
    with warns_if(is_lost, UNREADABLE):
        read_times([1_710_400_000, 1_710_400_300, stray], tz="UTC")


@pytest.mark.parametrize("day", [15000, 45365, 79998])
def test_serial_numbers_count_days_from_1899(day):
    cells = [f"{day + s / 86400:.7f}".replace(".", ",") for s in SECONDS]
    assert read_times(cells) == after(SERIAL_ZERO + datetime.timedelta(day), SECONDS)


def test_whole_serial_numbers_are_no_times_unless_there_is_only_one():
    assert read_times([45365]) == [datetime.datetime(2024, 3, 14)]
    assert len(read_times([45365, 45365.5])) == 2
    with pytest.raises(ValueError, match=NEITHER):
        read_times([45365, 45366])


def test_a_serial_number_past_the_calendar_is_unreadable():
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert len(read_times([45365.5, 45365.6, 130_000.5])) == 2  # the last is in 2255


def test_numbers_from_0_to_under_1_are_times_of_day():
    assert read_times([0, 0.5, 0.99999]) == after(UNIX_ZERO, [0, 43200, 86399])
    with pytest.raises(ValueError, match=NEITHER):
        read_times([0, 0.5, 1])


def test_unix_times_that_a_spreadsheet_has_rounded_are_refused():
    with pytest.raises(ValueError, match="has rounded the Unix times"):
        read_times(["1710400000000", "1.7104003E+12"], tz="UTC")
    found = read_times(["1.71040000E+12", "1.71040030E+12"], tz="UTC")
    assert found == after(UNIX_ZERO, [1_710_400_000, 1_710_400_300])


@pytest.mark.parametrize("kind", [int, float, str])
def test_a_date_and_clock_run_together_is_no_unix_time(kind):
    assert read_times([kind(202403140800), kind(202403140805)]) == steady(2).tolist()


def test_a_column_is_numbers_only_if_over_half_of_its_filled_cells_are():
    written = "2024-01-01 08:00"
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert read_times(["45365.5", written]) == [datetime.datetime(2024, 1, 1, 8)]
    with pytest.warns(CGMWarning, match=UNREADABLE):
        found = read_times(["45365.5", "45365.75", written, "NA", ""])
    assert found == [datetime.datetime(2024, 3, 14, 12), datetime.datetime(2024, 3, 14, 18)]


@pytest.mark.parametrize(
    "convert",
    [
        lambda durations: durations,
        lambda durations: durations.astype(object),
        lambda durations: durations.astype(str),
        lambda durations: durations.astype("category"),
    ],
)
def test_durations_count_from_1970(convert):
    durations = pd.Series(pd.to_timedelta(SECONDS, "s"))
    assert read_times(convert(durations)) == after(UNIX_ZERO, SECONDS)


def test_pythons_own_durations_keep_their_days():
    cells = pd.Series([datetime.timedelta(minutes=5), datetime.timedelta(days=3)], dtype=object)
    assert read_times(cells) == after(UNIX_ZERO, [300, 3 * 86400])


@pytest.mark.parametrize(("fraction", "carried"), [(0.9994, 0), (0.9996, 1)])
@pytest.mark.parametrize("kind", ["us", "ns", "duration", "unix"])
def test_a_fraction_is_dropped_unless_it_is_all_but_a_second(kind, fraction, carried):
    cells = pd.Series([1_710_400_000 + fraction])
    if kind == "duration":
        cells = pd.to_timedelta(cells, unit="s")
    elif kind != "unix":
        cells = pd.to_datetime(cells, unit="s").dt.as_unit(kind)
    assert read_times(cells, tz="UTC") == after(UNIX_ZERO, [1_710_400_000 + carried])


@pytest.mark.parametrize(
    "dtype", ["M8[s]", "M8[ms]", "M8[ns]", "category", "timestamp[s][pyarrow]"]
)
def test_a_missing_time_of_any_type_is_unreadable(dtype):
    cells = pd.Series([*steady(2), pd.NaT]).astype(dtype)
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert read_times(cells) == steady(2).tolist()


def test_a_period_or_an_interval_stands_for_its_start():
    assert read_times(steady(3).to_period("min")) == steady(3).tolist()
    assert read_times(pd.IntervalIndex.from_breaks(steady(4))) == steady(3).tolist()


@pytest.mark.parametrize(
    ("time", "is_lost"),
    [
        ("1699-12-31T23:59:59", True),
        ("1700-01-01T00:00:00", False),
        ("2250-12-31T23:59:59", False),
        ("2251-01-01T00:00:01", True),
    ],
)
def test_datetimes_lie_from_1700_to_2250(time, is_lost):
    with warns_if(is_lost, UNREADABLE):
        cohort = read(np.array(["2024-03-14T08:00", time], "M8[s]"))
    assert counted(cohort, "unreadable") == [int(is_lost)]


def test_datetimes_keep_their_zone():
    cohort = read(steady(2).tz_localize("Asia/Kolkata"))
    assert wall_times(cohort) == ["2024-03-14 08:00:00", "2024-03-14 08:05:00"]
    assert cohort[0].index[0] == pd.Timestamp("2024-03-14 02:30Z")
    assert cohort.account()["zone"].item() == "Asia/Kolkata"
