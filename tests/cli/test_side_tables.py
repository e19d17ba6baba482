"""The command's meals, visits and labels."""

import json
from pathlib import Path

import pandas as pd
import pytest

from sklearn_cgm import make_cohort
from sklearn_cgm.cli import main

from ..io.test_meals_in_exports import LAYOUTS, READINGS, among_readings


@pytest.fixture(autouse=True)
def in_a_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_cohort(3, 2, gaps=0).to_frame().to_csv("cgm.csv", index=False)
    Path("log.csv").write_text(
        "who,time,Qa,type\nsim-001,2024-01-01 08:00,40,A\nsim-001,2024-01-01 12:00,5,B"
    )
    Path("visits.csv").write_text("id,V,start,last,arm\nsim-001,1,2024-01-01,2024-01-01,=pump")
    Path("labels.csv").write_text("id,a1c,age\nsim-001,7,-99\nsim-002,>14,40\nsim-003,6,50")


@pytest.fixture
def run(capsys):
    def run(words):
        main([*words.split(), "--no-report"])
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("meals", "ids"), [("in", ["a", "b", "c"]), ("in/a.csv", ["a"]), ("in/c.csv", ["c"])]
)
def test_the_meals_may_be_in_the_exports_that_hold_the_readings(run, meals, ids):
    Path("in").mkdir()
    events = among_readings([(200, "meal", 40)])
    Path("in/a.csv").write_text(LAYOUTS["clarity"](events))
    Path("in/b.csv").write_text(LAYOUTS["carelink"](events))
    rows = [(time, mg, 40 if n == 40 else 0) for n, (time, _, mg) in enumerate(READINGS)]
    pd.DataFrame(rows, columns=["time", "glucose", "carbs"]).to_csv("in/c.csv", index=False)
    assert "Read 3 subjects" in run(f"in --meals {meals}")
    found = pd.read_csv("results/meals.csv")
    assert found[["id", "carbs", "status"]].to_numpy().tolist() == [[i, 40, "kept"] for i in ids]
    assert len(json.loads(Path("results/run.json").read_text())["inputs"]) == 3


def test_a_message_about_the_meals_names_their_own_flags(run):
    assert "pass --meals-where." in run("cgm.csv --meals log.csv")
    said = run("cgm.csv --meals log.csv --meals-where type=A --meals-carbs-col Qa")
    assert "Meals read: 1. Rows that are no meals: 1." in said
    assert pd.read_csv("results/meals.csv")["carbs"].tolist() == [40]
    assert "--meals-sheet needs --meals" in run("cgm.csv --meals-sheet 1")


def test_the_summary_says_that_the_meals_stay_in_mg(run):
    assert "meals.csv is in mg/dL" not in run("cgm.csv --meals log.csv")
    assert "meals.csv is in mg/dL" in run("cgm.csv --meals log.csv --output-units mmol/L")


def test_the_arm_reaches_the_table_of_visits(run):
    assert "Name it with --visits-end-col" in run("cgm.csv --visits visits.csv")
    run("cgm.csv --visits visits.csv --visits-end-col last --visits-visit-col V")
    assert pd.read_csv("results/visits.csv")["arm"].tolist() == ["'=pump"] * 3


def test_only_the_targets_problems_are_told(run):
    said = run("cgm.csv --labels labels.csv --target age --check")
    assert "--labels-na-values -99" in said
    assert ">14" not in said
    assert "Warning" not in run(
        "cgm.csv --labels labels.csv --target age --check --labels-na-values -99"
    )


def test_check_gives_the_account_of_every_table(run):
    said = run(
        "cgm.csv --check --meals log.csv --visits visits.csv --visits-end-col last "
        "--labels labels.csv"
    )
    expected = ["Meals read: 2.", "Visits read: 1.", "start: start (?); end: last;"]
    expected += ["Subjects with labels: 3 of 3.", "'a1c' holds '>14'", "2 subjects have no visit"]
    assert [words for words in expected if words not in said] == []


def test_the_visits_in_a_folder_of_logs_are_no_meals(run):
    Path("logs").mkdir()
    Path("log.csv").rename("logs/log.csv")
    Path("logs/v.csv").write_text("id,start,end\nsim-001,2024-01-01 10:00,2024-01-02 10:00")
    assert "Meals read: 2." in run("cgm.csv --check --meals logs --visits logs/v.csv")
