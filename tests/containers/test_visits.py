"""Cutting records to visits, or to chosen dates."""

import datetime
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from sklearn_cgm.exceptions import CGMWarning

from ..exports import xls, xlsx
from ..helpers import TRIAL, VISITS, one, trace, walk


@pytest.mark.parametrize(
    ("end", "n"),
    [
        ("2024-03-02", 576),
        (datetime.date(2024, 3, 2), 576),
        (pd.Timestamp("2024-03-02"), 576),
        ("2024-03-02 00:00", 288),
        (pd.Timestamp("2024-03-02 01:00"), 300),
        (pd.Timestamp("2024-03-01 16:00", tz="UTC"), 300),
    ],
)
def test_an_end_with_no_time_includes_that_day(end, n):
    cohort = one(trace(walk(900), tz="Asia/Tokyo"))
    start = (
        pd.Timestamp("2024-03-01", tz="Asia/Tokyo") if getattr(end, "tz", None) else "2024-03-01"
    )
    visits, _ = cohort.windows(
        pd.DataFrame({"id": ["a"], "visit": [1], "start": [start], "end": [end]})
    )
    assert len(visits["a 1"]) == len(cohort.select(end=end)[0]) == n


def test_visits_are_read_like_labels(tmp_path):
    rows = [[who, name, *map(pd.Timestamp, dates)] for who, name, *dates in VISITS.to_numpy()]
    (tmp_path / "v.xlsx").write_bytes(
        xlsx({"V": [["Trial"], ["Patient", "Visit name", "Start date", "End date"], *rows]})
    )
    visits, groups = TRIAL.windows(tmp_path / "v.xlsx")
    assert (np.diff(visits.offsets).tolist(), groups.tolist()) == (
        [4032, 2016, 4032, 0],
        ["007", "007", "8", "8"],
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"id": ["7", "7", "8", "8"]}, "name '7', who are not in the cohort. Did you mean '007'"),
        ({"end": "2024-05-31"}, "'007 last', '8 last' end before they start"),
        ({"visit": "first"}, "'007 first', '8 first' stand twice"),
        ({"start": ["2024-03-01", "", "2024-03-01", "2024-06-01"]}, "'007 last' lack a start"),
        ({"start": 1, "end": 14}, "are numbers"),
    ],
)
def test_bad_visits_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        TRIAL.windows(VISITS.assign(**change))


def test_a_subject_with_no_visit_is_named():
    with pytest.warns(CGMWarning, match="no visit, and were left out: '8'"):
        TRIAL.windows(VISITS[:2])


def test_select():
    assert TRIAL.select([8, "007"]).ids.tolist() == ["8", "007"]
    late = TRIAL.select(start="2024-03-14")
    assert [str(readings.index[0]) for readings in late] == ["2024-03-14 00:00:00"] * 2
    assert late.summary()["wear_percent"]["8"] == 100
    first = TRIAL.select(start="2024-04-01", first="14D").summary()
    assert first[["readings", "wear_percent"]].to_numpy().tolist() == [[2016, 50], [0, 0]]
    assert TRIAL.select(first="2D")["8"].index[-1] == pd.Timestamp("2024-03-01 23:55")
    for bad, message in (
        ({"start": "01/02/2024"}, "start must be a date"),
        ({"start": "2024-03-02", "end": "2024-03-01"}, "end lies before"),
    ):
        with pytest.raises(ValueError, match=message):
            TRIAL.select(**bad)


@pytest.mark.parametrize("dates", [("20240302", "20240303"), ("02/03/2024", "03/03/2024")])
def test_a_visits_dates_may_be_compact_or_day_first(dates):
    visits = pd.DataFrame([("a", "V", *dates)], columns=["id", "visit", "start", "end"])
    windows, _ = one(trace(walk(288 * 5))).windows(visits, dayfirst=True)
    assert windows[0].index[[0, -1]].astype(str).tolist() == [
        "2024-03-02 00:00:00",
        "2024-03-03 23:55:00",
    ]


def test_visits_whose_dates_fit_both_orders_are_refused():
    rows = [("a", "V", "02/03/2024", "04/03/2024"), ("a", "W", "05/03/2024", "06/03/2024")]
    with pytest.raises(ValueError, match="dayfirst"):
        one(trace(walk(288))).windows(pd.DataFrame(rows, columns=["id", "visit", "start", "end"]))


def test_times_in_utc_that_cannot_be_moved_draw_a_warning():
    with pytest.warns(CGMWarning, match="ends are in UTC and the readings have no zone.*tz="):
        TRIAL.select(end="2024-03-02T08:00Z")


FORTNIGHTS = one(trace(walk(288 * 30), tz="Europe/Berlin"))


def lengths(table, cohort=FORTNIGHTS, **options):
    if isinstance(table, list):
        table = pd.DataFrame(table[1:], columns=table[0]).assign(id="a")
    return np.diff(cohort.windows(table, **options)[0].offsets).tolist()


@pytest.mark.parametrize(
    ("start", "end", "n"),
    [
        (pd.Timestamp("2024-03-01 22:00"), pd.Timestamp("2024-03-02"), 24),
        ("2024-03-01 22:00", datetime.datetime(2024, 3, 2), 24),
        (pd.Timestamp("2024-03-01 22:00"), "2024-03-02", 312),
        (pd.Timestamp("2024-03-01 22:00"), datetime.date(2024, 3, 2), 312),
        (pd.Timestamp("2024-03-01"), pd.Timestamp("2024-03-02"), 576),
        (pd.Timestamp("2024-03-01", tz="CET"), pd.Timestamp("2024-03-02", tz="CET"), 288),
    ],
)
def test_midnight_is_a_date_only_with_no_zone_and_no_other_time(start, end, n):
    assert lengths([["start", "end"], [start, end]]) == [n]
    assert len(FORTNIGHTS.select(start=start, end=end)[0]) == n


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_workbooks_format_tells_a_date_from_a_midnight(tmp_path, kind):
    rows = [
        [],
        ["", "id", "start", "end"],
        ["", "a", datetime.datetime(2024, 3, 1, 22), datetime.datetime(2024, 3, 2)],
        ["", "a", datetime.date(2024, 3, 5), datetime.date(2024, 3, 6)],
    ]
    (tmp_path / "v").write_bytes({"xlsx": xlsx, "xls": xls}[kind]({"V": rows}))
    assert lengths(tmp_path / "v") == [24, 576]


@pytest.mark.parametrize(
    "names",
    [
        ["start", "start_time", "end", "end_time"],
        ["Start date", "Start time", "End date", "End time"],
        ["StartDt", "StartTm", "EndDt", "EndTm"],
        ["Start", "Time", "End", "Time"],
        ["StartDate", "StartTime", "StopDate", "StopTime"],
    ],
)
def test_times_of_day_beside_the_dates_are_used(names):
    day = pd.Timestamp
    rows = [
        [day("2024-03-01"), datetime.time(22), day("2024-03-02"), "06:00"],
        [day("2024-03-05"), "", day("2024-03-06"), ""],
        [day("2024-03-08"), "23:00", day("2024-03-08"), "24:00"],
    ]
    assert lengths([names, *rows]) == [96, 576, 12]
    assert lengths([names, *rows], start_col=names[0], end_col=names[2]) == [96, 576, 12]


def test_other_times_of_day_are_not_the_visits_own():
    dates = ["2024-03-01", "2024-03-02", "02:30"]
    assert lengths([["start", "end", "Time to first hypo"], dates]) == [576]
    with pytest.warns(CGMWarning, match="'infusion start time' were not used"):
        assert lengths([["start", "end", "infusion start time"], dates]) == [576]


def test_one_date_may_serve_a_start_and_an_end():
    assert lengths([["date", "start", "end"], ["2024-03-01", "08:00", "10:00"]]) == [24]
    table = [["start", "start_time", "end", "end_time"], ["2024-03-01", 800, "2024-03-01", 1000]]
    assert lengths(table) == [24]


def test_the_columns_and_rows_may_be_named():
    header = ["was", "a", "b", "c", "done", "Reason to stop"]
    table = [
        header,
        ["V1", "2024-03-01", "23:00", "2024-03-01", "y", ""],
        ["V2", "", "", "", "n", ""],
    ]
    with pytest.raises(ValueError, match=r"0 could be 'start'\. Name it with start_col="):
        lengths(table)
    options = {"visit_col": "was", "start_col": ("a", "b"), "end_col": "c", "where": {"done": "y"}}
    assert lengths(table, **options) == [12]
    with pytest.raises(ValueError, match="2 could be 'end'"):
        lengths([["start", "end", "end"], ["2024-03-01", "2024-03-02", "2024-03-03"]])


def test_a_header_may_say_that_the_times_are_in_utc():
    table = [["start (UTC)", "end (UTC)"], ["2024-02-29 22:00", "2024-03-01 00:00"]]
    assert lengths(table) == [12]


def test_visits_that_share_readings_draw_a_warning():
    first = ["2024-03-01", "2024-03-15"]
    with pytest.warns(CGMWarning, match="'a 2024-03-15' overlap an earlier one, so 288 readings"):
        lengths([["start", "end"], ["2024-03-15", "2024-03-29"], first])
    assert lengths([["start", "end"], ["2024-03-16", "2024-03-16"], first]) == [288, 4320]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"visit": ["first", "last", "First", "last"]}, "'first', 'First' differ only in case"),
        ({"visit": ["first", "", "first", "last"]}, "1 visits have no name"),
        ({"start": "2023-01-01", "end": "2023-01-02"}, "No visit has any reading"),
    ],
)
def test_doubtful_visits_are_told(change, message):
    with pytest.warns(CGMWarning, match=message):
        TRIAL.windows(VISITS.assign(**change))


@given(
    st.lists(st.integers(0, 29 * 4), min_size=2, max_size=6, unique=True),
    st.booleans(),
    st.sampled_from([None, "UTC", "America/New_York", "Europe/Berlin"]),
)
def test_visits_give_the_same_windows_in_every_form(tmp_path_factory, edges, whole_days, zone):
    # Quarters of a day put many an edge at midnight. Dates are two days apart, and so share none.
    step = pd.Timedelta("48h" if whole_days else "6h")
    edges = sorted(edges) if not whole_days else sorted({0, 1, *(edge % 15 for edge in edges)})
    assume(whole_days or any(edge % 4 for edge in edges))
    moments = pd.Timestamp("2024-03-01") + step * pd.Index(edges)
    readings = FORTNIGHTS[0].tz_localize(None)
    expected = [((readings.index >= a) & (readings.index < b)).sum() for a, b in pairwise(moments)]

    starts, ends = moments[:-1], moments[1:]
    spelling = "%Y-%m-%d %H:%M"
    if zone is not None:
        starts, ends = (t.tz_localize("Europe/Berlin").tz_convert(zone) for t in (starts, ends))
        spelling += "%z"
    elif whole_days:
        ends -= pd.Timedelta("24h")  # the last day is included
        spelling = "%Y-%m-%d"
    frame = pd.DataFrame({"id": "a", "visit": range(len(starts)), "start": starts, "end": ends})
    as_text = frame.assign(start=starts.strftime(spelling), end=ends.strftime(spelling))

    folder = tmp_path_factory.mktemp("visits")
    as_text.to_csv(folder / "v.csv", index=False)
    # A workbook's datetimes can hold no zone.
    (frame if zone is None else as_text).to_excel(folder / "v.xlsx", index=False)
    for form in (frame, as_text, folder / "v.csv", folder / "v.xlsx"):
        assert lengths(form) == expected
