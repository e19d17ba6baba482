"""Which numbers in the files of Stata, SAS and SPSS are times, and from when they count."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, SINCE_1960
from ..folders import write
from ..test_formats import read
from ..test_statistics import saved

DAY = 86400
FROM_1960_TO_1970 = 3653 * DAY


def shown(tmp_path, kind, name, numbers, display_format=None):
    """Return some numbers as the reader shows them, as one column in a table of labels."""
    ids = [f"p{n}" for n in range(len(numbers))]
    frame = pd.DataFrame({"id": ids, name: np.array(numbers, float)})
    formats = {name: display_format} if display_format else None
    write(tmp_path, {"facts": saved(kind, frame, variable_format=formats)})
    return read_labels(tmp_path / "facts", Cohort({who: [99] for who in ids}))[name].tolist()


def since_1960(seconds):
    return str(datetime.datetime(1960, 1, 1) + datetime.timedelta(seconds=seconds))


@pytest.mark.parametrize(
    ("kind", "display_format", "number", "time"),
    [
        ("dta", "%td", 23449, "2024-03-14"),
        ("xpt", "yymmdd10.", 23449, "2024-03-14"),
        ("sav", "EDATE10", 13929753600, "2024-03-14"),
        ("dta", "%tc", 3600_499, "01:00:00"),
        ("dta", "%tc", 3600_501, "01:00:01"),
        ("xpt", "DATETIME20.", 0, "00:00:00"),
        ("xpt", "DATETIME20.", DAY, "24:00:00"),
        ("xpt", "DATETIME20.", DAY + 1, "1960-01-02 00:00:01"),
        ("xpt", "DATETIME20.", -1, "1959-12-31 23:59:59"),
        ("xpt", "TIME8.", 3e8 + 1, since_1960(3e8 + 1)),
    ],
)
def test_a_format_and_a_size_tell_a_date_from_a_clock(tmp_path, kind, display_format, number, time):
    assert shown(tmp_path, kind, "at", [number], display_format) == [time]


def test_pandas_reads_a_transport_files_zero_as_zero(tmp_path, monkeypatch):
    monkeypatch.setattr("sklearn_cgm._reading.sources._readstat._has_pyreadstat", lambda: False)
    assert shown(tmp_path, "xpt", "dose", [0, 0.25, -0.5]) == [0, 0.25, -0.5]


def test_one_date_among_clocks_makes_them_all_dates(tmp_path):
    found = shown(tmp_path, "xpt", "at", [60, 4e8], "TIME8.")
    assert found == [since_1960(60), since_1960(4e8)]


@pytest.mark.parametrize(("kind", "display_format"), [("sav", "DTIME12"), ("xpt", "TIME10.")])
@pytest.mark.parametrize("first", [0, -1800])
def test_time_since_the_start_keeps_its_days(tmp_path, kind, display_format, first):
    hour = first + 300.0 * np.arange(12)
    seconds = np.concatenate([hour, hour + 3 * DAY + 3600])
    frame = pd.DataFrame({"time": seconds, "gl": MG * 2})
    cohort = read(tmp_path, saved(kind, frame, variable_format={"time": display_format}))
    assert np.diff(cohort.times).tolist() == np.diff(seconds).tolist()


@pytest.mark.parametrize("strays", [[-1], [90_000] * 4, [-9, -1, 99_999]])
def test_a_few_codes_among_clocks_are_unreadable_and_midnight_still_passes(tmp_path, strays):
    seconds = (DAY - 3600 + 300.0 * np.arange(24)) % DAY
    seconds[1 : 1 + len(strays)] = strays
    frame = pd.DataFrame({"time": seconds, "gl": MG * 2})
    with pytest.warns(CGMWarning, match=f"cannot be read were left out: {len(strays)}"):
        cohort = read(tmp_path, saved("xpt", frame, variable_format={"time": "TIME8."}))
    assert cohort.glucose.tolist() == MG[:1] + (MG * 2)[1 + len(strays) :]
    assert cohort.times[-1] - cohort.times[0] == 23 * 300


def test_four_times_outside_a_day_make_durations(tmp_path):
    frame = pd.DataFrame({"time": 300.0 * np.arange(-4, 8), "gl": MG})
    cohort = read(tmp_path, saved("xpt", frame, variable_format={"time": "TIME8."}))
    assert cohort.glucose.tolist() == MG


def test_a_clock_of_24_hours_is_the_end_of_its_date(tmp_path):
    clocks = DAY - 300.0 * np.arange(12)[::-1]
    frame = pd.DataFrame({"date": datetime.date(2024, 3, 14), "time": clocks, "gl": MG})
    readings = read(tmp_path, saved("sav", frame, variable_format={"time": "TIME8"}))[0]
    assert readings.tolist() == MG
    assert str(readings.index[-1]) == "2024-03-15 00:00:00"


@pytest.mark.parametrize(
    ("time", "n_leap_seconds"),
    [
        ("1972-06-30 23:59:59", 0),
        ("1972-07-01", 1),
        ("2016-12-31 23:59:59", 26),
        ("2017-01-01", 27),
    ],
)
def test_statas_leap_seconds_count_from_when_they_came(tmp_path, time, n_leap_seconds):
    seconds = (pd.Timestamp(time) - SINCE_1960).total_seconds() + n_leap_seconds
    assert shown(tmp_path, "dta", "at", [1000 * seconds], "%tC") == [time]


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("LBDTC", FROM_1960_TO_1970 + 1),
        ("LBDTC", 5e9 + FROM_1960_TO_1970 - 1),
        ("time", 5e9 + 1),  # too late for a Unix time
        ("DataDtTm", 4e9),  # as a Unix time, long after the file was written
    ],
)
def test_a_number_with_no_format_counts_from_1960_if_nothing_else_fits(tmp_path, name, number):
    assert shown(tmp_path, "xpt", name, [number]) == [since_1960(number)]


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("LBDTC", FROM_1960_TO_1970),
        ("LBDTC", 5e9 + FROM_1960_TO_1970),
        ("serial", 2e9),
        ("posixdtc", 2e9),
    ],
)
def test_a_number_stays_if_its_name_or_its_size_is_no_times(tmp_path, name, number):
    assert shown(tmp_path, "xpt", name, [number]) == [number]


def test_an_empty_column_named_for_time_stays_empty(tmp_path):
    assert pd.isna(shown(tmp_path, "xpt", "time", [np.nan])).all()


def test_a_name_of_sass_kind_counts_from_1960_with_a_warning_if_both_epochs_fit(tmp_path):
    with pytest.warns(CGMWarning, match="lying in 2007, and not in 2017"):
        assert shown(tmp_path, "xpt", "DataDtTm", [1.5e9]) == [since_1960(1.5e9)]


@pytest.mark.parametrize(("hours_after_saving", "is_unix"), [(23, True), (25, False)])
def test_a_unix_time_lies_at_most_a_day_after_the_file_was_saved(
    tmp_path, hours_after_saving, is_unix
):
    number = int(datetime.datetime.now().timestamp()) + 3600 * hours_after_saving
    with pytest.warns(CGMWarning, match="its epoch was guessed"):
        [found] = shown(tmp_path, "xpt", "time", [number])
    assert found == (number if is_unix else since_1960(number))
