"""A protocol's own rules for enough readings, and for targets."""

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from sklearn_cgm import Cohort
from sklearn_cgm.cli import main
from sklearn_cgm.study import compare_groups, visit_table

# Of each 100 readings, 3 are 65, 60 are 100 and 37 are 160; there are five days of them.
TRACE = np.resize(np.repeat([65, 100, 160], [3, 60, 37]), 1440)
TIMES = pd.date_range("2024-01-01", periods=1440, freq="5min")
COHORT = Cohort({"a": pd.Series(TRACE, TIMES)})
VISITS = pd.DataFrame({"id": ["a"], "visit": "v", "start": "2024-01-01", "end": "2024-01-10"})


@pytest.mark.parametrize(
    ("min_days", "min_wear", "enough"), [(5, 50, True), (5.1, 50, False), (5, 50.1, False)]
)
def test_enough_follows_the_protocol(min_days, min_wear, enough):
    table = visit_table(COHORT, VISITS, min_days=min_days, min_wear=min_wear)
    assert table["enough"].tolist() == [enough] * 3


@pytest.mark.parametrize(
    ("population", "met"),
    [
        ("older", {"in_range": True, "below_70": False, "above_180": True, "above_250": True}),
        ("pregnancy", {"in_range": False, "below_63": True, "below_54": True, "above_140": False}),
    ],
)
def test_a_population_changes_the_targets_alone(population, met):
    row = visit_table(COHORT, VISITS, population=population).iloc[0]
    assert row.filter(like="meets_").to_dict() == {f"meets_{k}": v for k, v in met.items()}
    assert row["targets_met"] == sum(met.values())
    assert row["time_in_range"] == visit_table(COHORT, VISITS)["time_in_range"][0]


@pytest.mark.parametrize("bad", [{"min_days": -1}, {"min_wear": 101}, {"population": "child"}])
def test_a_bad_protocol_is_refused(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        visit_table(COHORT, VISITS, **bad)


def test_a_cohorts_people_and_not_its_logged_columns_reach_the_comparison():
    ids = list("abcdefgh")
    cohort = Cohort([pd.Series(TRACE + n * n, TIMES) for n in range(8)], ids)
    visits = pd.concat([VISITS] * 8).assign(id=ids, arm=list("xxxxyyyy"), age=range(8))
    table = visit_table(cohort.with_people(np.arange(8) // 2), visits, min_days=5, min_wear=50)
    found = compare_groups(table, "arm")
    assert set(found["n"]) == {2}
    assert not {"age", "person", "wear_percent", "active_percent"} & set(found["outcome"])


def test_the_commands_tables_and_reports_follow_the_protocol(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    COHORT.to_frame().to_csv("a.csv", index=False)
    VISITS.to_csv("visits.csv", index=False)
    flags = "--visits visits.csv --period 5D --population pregnancy --high 140"
    flags += " --min-days 5 --min-wear 50"
    assert main(["a.csv", *flags.split()]) == 0
    for name in ("subjects", "periods"):
        assert not pd.read_csv(f"results/{name}.csv")["short_record"].any()
    visit = pd.read_csv("results/visits.csv").iloc[0]
    assert visit["enough"]
    assert visit["time_in_range"] == pytest.approx(100 * (TRACE <= 140).mean())
    meanings = pd.read_csv("results/columns.csv").set_index("column")["meaning"]
    assert meanings["meets_in_range"].endswith("over 70% from 63 to 140 mg/dL")
    pdf = "".join(page.extract_text() for page in PdfReader("results/report.pdf").pages)
    for report in (pdf, (tmp_path / "results/report.html").read_text("utf-8")):
        assert "Targets for pregnancy" in report and "Under 25% above 140" in report
        assert "short record" not in report
