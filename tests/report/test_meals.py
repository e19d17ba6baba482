"""The report's analysis of meals."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.report._data import ReportData
from sklearn_cgm.report.sections import meals, visits
from sklearn_cgm.study import Protocol, meal_table, visit_table

from ..helpers import trace, walk

COHORT = Cohort({"a": trace(walk(288 * 5)), "b": trace(walk(288 * 5, 1))})
LOG = pd.DataFrame(
    [
        (who, pd.Timestamp(f"2024-03-0{day} {clock}"), 10 * day, kind)
        for who in "ab"
        for day in (1, 2, 3)
        for clock, kind in (("08:00", "Breakfast"), ("13:00", "lunch" if day == 1 else "Lunch"))
    ],
    columns=["id", "time", "carbs", "meal_type"],
)


def report_data(name, table, cohort=COHORT):
    model = CohortAnalysis()
    return ReportData(model, model.fit_analyse(cohort), {name: table}, [], Protocol())


def sections_of(log, cohort=COHORT):
    return meals(report_data("meals.csv", meal_table(cohort, log), cohort))


def changes(log):
    """Each meal's readings from half an hour before to two hours after, less that at the meal."""
    before, after = pd.Timedelta("30min"), pd.Timedelta("2h")
    return np.array(
        [
            COHORT[m.id][m.time - before : m.time + after] - COHORT[m.id][m.time]
            for m in log.itertuples()
        ]
    )


def test_each_kind_has_its_median_and_its_middle_half():
    response, against_carbs, _ = sections_of(LOG)
    figure, table = response.blocks
    assert {line.name for line in figure.lines} == {"Breakfast", "Lunch"}
    for line, band in zip(figure.lines, figure.bands, strict=True):
        own = changes(LOG[LOG["meal_type"].str.title() == line.name])
        expected = np.percentile(own, [25, 50, 75], axis=0)
        np.testing.assert_allclose([band.lower, line.y, band.upper], expected)

    rises = changes(LOG)[:, 6:].max(axis=1)
    assert table.rows[0][:5] == ["All meals", "12", "2", "20", f"{np.median(rises):.0f}"]
    [points] = against_carbs.blocks
    np.testing.assert_allclose([points.x, points.y], [LOG["carbs"], rises])
    assert points.subjects == [0] * 6 + [1] * 6


@pytest.mark.filterwarnings("ignore:1 of 15 meals were left out")
def test_crowded_meals_are_left_out_and_foods_at_one_time_are_one_meal():
    more = LOG[:3].assign(time=pd.to_datetime(["2024-03-01 08:00", "2024-03-01 15:00", None]))
    response, against_carbs, by_subject = sections_of(pd.concat([LOG, more]))
    assert response.note.startswith(
        "Meals analysed: 11 of 14. Left out: 2 with another meal within two hours on either side, "
        "and 1 with no time or too few readings."
    )
    assert against_carbs.blocks[0].x[:3].tolist() == [20, 20, 20]  # two foods of 10 g, and day 2
    assert [row[:3] for row in by_subject.blocks[0].rows[1:]] == [["a", "8", "5"], ["b", "6", "6"]]


def test_a_column_of_dishes_is_no_kind_and_a_log_may_lack_its_grams():
    log = LOG[["id", "time"]].assign(meal=list("abcdefghijkl"))
    response, _ = sections_of(log)
    assert [line.name for line in response.blocks[0].lines] == ["Median"]


def test_a_curve_stops_where_the_sensor_did():
    cohort = Cohort({"a": COHORT["a"][:"2024-03-02 09:40"]})
    [line] = sections_of(LOG[2:3], cohort)[0].blocks[0].lines
    assert line.x[np.isnan(line.y)].tolist() == [110, 115, 120]


def test_a_visit_without_enough_readings_has_no_verdict_on_its_targets():
    cohort = Cohort({"a": trace(walk(288 * 11))})
    rows = [("a", "long", "2024-03-01", "2024-03-10"), ("a", "short", "2024-03-11", "2024-03-11")]
    table = visit_table(cohort, pd.DataFrame(rows, columns=["id", "visit", "start", "end"]))
    long, short = visits(report_data("visits.csv", table, cohort)).blocks[0].rows
    assert (long[-2:], short[-2:]) == ([str(table["targets_met"][0]), "yes"], ["–", "no"])
