"""Cutting records to visits, or to chosen dates."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm.exceptions import CGMWarning

from ..exports import xlsx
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
