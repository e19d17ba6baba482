"""The summary and the reports lead with what was asked."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from sklearn_cgm import Cohort, indices, make_cohort
from sklearn_cgm.cli import main
from sklearn_cgm.study import index_intervals

from ..helpers import trace, walk


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(cohort, flags=""):
        cohort.to_frame().to_csv("study.csv", index=False)
        assert main(["study.csv", *flags.split()]) == 0
        return capsys.readouterr().out

    return run


def assert_in_order(text, *parts):
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def page_and_pdf():
    page = Path("results/report.html").read_text("utf-8").partition("<script")[0]
    return page, "\n".join(page.extract_text() for page in PdfReader("results/report.pdf").pages)


def test_answers_come_first_and_then_warnings_the_cohort_and_the_papers(run):
    cohort, meals = make_cohort(12, 2, gaps=0, return_meals=True)
    meals.to_csv("log.csv", index=False)
    facts = pd.DataFrame({"id": cohort.ids, "arm": ["a", "b"] * 6, "age": range(12)})
    facts.to_csv("labels.csv", index=False)
    dates = {"visit": "V1", "start": "2024-01-01", "end": "2024-01-02"}
    facts[["id"]].assign(**dates).to_csv("plan.csv", index=False)
    stuck = cohort[0].mask(cohort[0].index.hour < 6, 123)
    flags = "--meals log.csv --visits plan.csv --min-days 1 --labels labels.csv --group arm"
    said = run(Cohort([stuck, *cohort[1:]]), f"{flags} --target age")

    assert said.startswith("Time in range, b at V1 less a: ")
    parts = ["Predicting 'age'", "12 of 12 visits", "Glucose rose", "Warning: Some records"]
    assert_in_order(said, *parts, "Read 12 subjects", "PLA index", "Wrote")
    assert "wavelet level" not in said
    assert "wavelet level" in " ".join(json.loads(Path("results/run.json").read_text())["summary"])

    page, pdf = page_and_pdf()
    titles = ["b against a at V1", "What CGM predicts", "Visits", "Meals", "Warnings", "Summary"]
    titles += ["Subjects", "Wavelet map", "Sparse indices", "About this run"]
    assert [title for title in re.findall("<h2>(.*?)</h2>", page) if title in titles] == titles
    assert_in_order(pdf, *(f"\n{title}\n" for title in titles if title != "Subjects"))
    assert_in_order(page, "<h2>Warnings", "no sensor measured", "<h2>Summary", "wavelet level")

    rise = re.search(r"median of (\d+) mg/dL, after the (\d+) meals", said)
    all_meals = re.findall(r">([^<>]+)</td", re.findall("All meals.*?</tr>", page)[-1])
    assert (all_meals[4], all_meals[1]) == rise.groups()


def test_one_export_gets_its_own_figures_and_no_complaint(run):
    cohort = make_cohort(1, 14)
    lines = run(cohort, "--no-report --output-units mmol/L").splitlines()
    found = index_intervals(cohort, output_units="mmol/L").set_index("index")
    percents = "{value:.1f}% ({low:.1f}% to {high:.1f}%)".format
    assert lines[:6] == [
        "From readings on 14 dates, with 95% intervals:",
        f"  Time in range, 3.9-10.0 mmol/L: {percents(**found.loc['time_in_range'])}",
        f"  Time below range: {percents(**found.loc['time_below'])}",
        "  Mean glucose, mmol/L: {value:.1f} ({low:.1f} to {high:.1f})".format(**found.loc["mean"]),
        f"  Coefficient of variation: {percents(**found.loc['cv'])}",
        "",
    ]
    assert [line.split()[0] for line in lines[6:]] == ["Read", "PLA", "Wrote"]


def test_one_export_with_a_question_has_the_answer_before_the_page(run):
    Path("plan.csv").write_text("id,visit,start,end\nsim-001,V1,2024-01-01,2024-01-02\n")
    cohort = make_cohort(1, 2, gaps=0)
    said = run(cohort, "--visits plan.csv --min-days 1")
    in_range = indices.time_in_range(cohort[0])
    assert said.splitlines()[1:3] == [
        f"Their mean time in 70-180 mg/dL, all day: V1, {in_range:.1f}% (n = 1).",
        "From readings on 2 dates; error bars need 7:",
    ]
    for text in page_and_pdf():
        assert_in_order(text, "Visits", "Glucose by time of day", "About this run")


def test_a_cohort_with_no_question_gets_its_medians_and_the_papers_warnings_last(run):
    cohort = Cohort([trace([100, level] * 9) for level in (100, 120, 200, 300)])
    cohort = Cohort([*cohort, trace([100] * 9, "2024-03-01 12:00")])
    said = run(cohort, "--no-report --hours 00:00-06:00")
    assert said.startswith("Medians of the 4 subjects with readings from 00:00 to 06:00, and")
    assert "Mean glucose, mg/dL: 130 (108 to 162)" in said
    assert_in_order(said, "Read 5", "The map needs", "Warning: 5 of 5 subjects")


def test_the_answer_stays_on_a_small_screen(run):
    cohort = make_cohort(14, 3, gaps=0)
    cohort = Cohort([record[: 200 + 70 * i] for i, record in enumerate(cohort)])
    pd.DataFrame({"id": cohort.ids, "arm": ["a", "b"] * 7}).to_csv("labels.csv", index=False)
    said = run(cohort, "--labels labels.csv --group arm --no-report")
    assert sum(len(line) // 80 + 1 for line in said.splitlines()) < 24
    assert_in_order(said, "Time in range", "left out", "no complete 5-minute day", "Read 14")


def test_a_lone_record_is_told_which_rule_it_fails(run):
    sparse = pd.concat([trace(walk(288)), trace(walk(288), "2024-03-09")])
    assert "has under 9.8 days' worth of readings.\n" in run(Cohort([sparse]), "--no-report")
    assert "has under 70% wear.\n" in run(Cohort([sparse]), "--no-report --min-days 1")
    assert run(Cohort([sparse[:9]]), "--no-report --hours 03:00-04:00").startswith("There is no")


def test_the_weeks_between_visits_are_not_told_as_low_wear(run):
    visits = "sim-001,V1,2024-01-01,2024-01-02\nsim-001,V2,2024-01-19,2024-01-20\n"
    Path("plan.csv").write_text(f"id,visit,start,end\n{visits}")
    record = make_cohort(1, 20, gaps=0)[0]
    cohort = Cohort([record[record.index.day.isin([1, 2, 19, 20])]])
    assert "under 70% wear" in run(cohort, "--no-report --min-days 1")
    said = run(cohort, "--no-report --min-days 1 --visits plan.csv")
    assert "2 of 2 visits had enough" in said
    assert "under 70% wear" not in said
