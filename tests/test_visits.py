"""Cutting records to a protocol, and the table of a study."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, MealResponse, make_cohort, meal_windows
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.features import meal_response
from sklearn_cgm.pipelines import meal_table, visit_table

from . import literal
from .exports import xlsx
from .helpers import one, trace, walk

TRIAL = Cohort({
    "007": pd.concat([trace(walk(4032)), trace(walk(2016, 1), "2024-06-01")]),
    "8": trace(walk(4320, 2) // 3 + 70, "2024-02-29"),
})  # fmt: skip
VISITS = pd.DataFrame(
    [
        (who, *visit)
        for who in TRIAL.ids
        for visit in (("first", "2024-03-01", "2024-03-14"), ("last", "2024-06-01", "2024-06-14"))
    ],
    columns=["id", "visit", "start", "end"],
)


def by_a_loop(readings, visit, hours):
    values = [
        g
        for t, g in readings.items()
        if visit.start <= str(t.date()) <= visit.end and t.hour in hours
    ]
    wear = 100 * len(values) / (14 * 12 * len(hours))
    if not values:
        return [wear, *[np.nan] * 5]
    g = np.array(values)
    shares = [
        100 * np.mean(marked)
        for marked in ((g >= 70) & (g <= 180), g < 70, g < 54, g > 180, g > 250)
    ]
    cv = 100 * g.std(ddof=1) / g.mean()
    met = [shares[0] > 70, shares[1] < 4, shares[2] < 1, shares[3] < 25, shares[4] < 5, cv <= 36]
    return [wear, g.mean(), cv, shares[0], shares[2], sum(met)]


def test_a_two_visit_trial_is_what_a_plain_loop_gives():
    found, blocks = (
        visit_table(TRIAL, VISITS),
        {"whole day": range(24), "day": range(6, 24), "night": range(6)},
    )
    rows = [(visit, block) for visit in VISITS.itertuples() for block in blocks]
    assert found.iloc[:, :3].to_numpy().tolist() == [[v.id, v.visit, block] for v, block in rows]
    names = ["wear_percent", "mean", "cv", "time_in_range", "below_54", "targets_met"]
    expected = [by_a_loop(TRIAL[visit.id], visit, blocks[block]) for visit, block in rows]
    np.testing.assert_allclose(found[names].astype(float), expected)
    assert found["wear_percent"][::3].tolist() == [100, 50, 100, 0]
    assert found["enough"].tolist() == np.repeat([True, False, True, False], 3).tolist()
    assert found["targets_met"][6] == 6 > found["targets_met"][0]


def test_a_target_on_its_bound_is_missed_whatever_the_limits():
    cohort = one(trace(([100] * 24 + [60]) * 4))
    visit = pd.DataFrame({"id": ["a"], "start": ["2024-03-01"], "end": ["2024-03-01"]})
    row = visit_table(cohort, visit, low=55).iloc[0]
    assert row[["time_below", "meets_below_70", "meets_below_54"]].tolist() == [0, False, True]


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


def test_a_meals_response():
    curve = np.interp(np.arange(-30, 121, 5), [-30, 0, 40, 100], [190, 100, 160, 70])
    assert MealResponse().fit_transform([curve])[0] == pytest.approx([100, 160, 60, 40, 70, 2400])
    curves = walk(500).reshape(-1, 25)
    np.testing.assert_allclose(meal_response(curves)[:, -1], list(map(literal.iauc, curves)))


def test_the_response_is_measured_from_the_meal_in_any_window():
    cohort, meals = make_cohort(2, 3, gaps=0, return_meals=True)
    usual, wide = (
        MealResponse().fit_transform(meal_windows(cohort, meals, *reach)).values
        for reach in (("30min", "2h"), ("1h", "150min"))
    )
    np.testing.assert_allclose(usual, wide)
    with pytest.raises(ValueError, match="two hours after the meal"):
        MealResponse().fit_transform(meal_windows(cohort, meals, after="1h"))


def test_the_table_of_meals_keeps_the_log_and_marks_crowded_meals():
    times = pd.to_datetime([f"2024-03-01 {t}" for t in ("14:01", "08:00", "10:00", "12:01")])
    log = pd.DataFrame({"what": list("abcd"), "id": "a", "time": times, "peak": 1})
    found = meal_table(one(trace(np.arange(288) + 100)), log)
    assert found["another_within_2h"].tolist() == [False, True, False, True]
    assert found.iloc[1][["what", "peak_logged", "baseline", "peak"]].tolist() == ["b", 1, 196, 220]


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


@pytest.mark.parametrize(("minutes", "expected"), [(120, True), (121, False)])
def test_another_meal_counts_for_two_hours(minutes, expected):
    times = pd.Timestamp("2024-03-01 08:00") + pd.to_timedelta([0, minutes], "min")
    table = meal_table(one(trace(walk(288))), pd.DataFrame({"id": "a", "time": times}))
    assert table["another_within_2h"].tolist() == [expected, False]
