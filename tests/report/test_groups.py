"""The sections on comparing groups."""

import numpy as np
import pytest
from pypdf import PdfReader

from sklearn_cgm.cli import main
from sklearn_cgm.datasets import make_trial
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.report import Report
from sklearn_cgm.study import compare_groups, visit_table

pytestmark = pytest.mark.filterwarnings("ignore:Some people were left out")
TRIAL = make_trial(12, 2)
TABLE = visit_table(TRIAL.cohort, TRIAL.visits, min_days=1)
TABLE.loc[(TABLE["id"] == "sim-001") & (TABLE["visit"] == "follow-up"), "enough"] = False


@pytest.fixture(scope="module")
def sections():
    model = CohortAnalysis()
    found = model.fit_analyse(TRIAL.cohort)

    def build(results):
        tables = {"visits.csv": TABLE, "groups.csv": results}
        report = Report(model, found, tables=tables, min_days=1)
        return {section.title: section for section in report._content(False).answers}

    return build


def test_the_report_opens_on_the_table_as_a_journal_prints_it(sections):
    results = compare_groups(
        TABLE, "arm", baseline="run-in", covariates=TRIAL.people[["id", "age"]]
    )
    found = sections(results)
    assert list(found)[:2] == ["treatment against control at follow-up", "The groups at run-in"]
    [table] = found["treatment against control at follow-up"].blocks
    [at_baseline] = found["The groups at run-in"].blocks
    assert at_baseline.header[1:] == ["control (n = 6)", "treatment (n = 6)"]
    cells = {row[0]: row[1:] for row in table.rows}

    treated = TABLE.query(
        "block == 'whole day' and visit == 'follow-up' and arm == 'treatment' and enough"
    )
    row = results.query("outcome == 'time_in_range' and block == 'whole day'").iloc[-1]
    assert cells["Time in range, 70 to 180 mg/dL (%)"][1:3] == [
        f"{treated['time_in_range'].mean():.1f} ± {treated['time_in_range'].std():.1f}",
        f"{row['difference']:.1f} ({row['low']:.1f} to {row['high']:.1f})",
    ]
    q1, median, q3 = treated["above_250"].quantile([0.25, 0.5, 0.75])
    assert cells["Time over 250 mg/dL (%)"][1] == f"{median:.1f} ({q1:.1f}–{q3:.1f})"
    met = treated["meets_in_range"]
    assert cells["Has over 70% from 70 to 180 mg/dL"][1] == f"{met.sum()} ({met.mean():.0%})"

    assert ["follow-up", "too few readings", "1", "sim-001"] in [
        row[1:] for row in found["Left out"].blocks[0].rows
    ]
    bars = found["Time in ranges by group"].blocks[0]
    parts = ["below_54", "in_54_69", "time_in_range", "in_181_250", "above_250"]
    assert bars.bar_names[-1] == "treatment at follow-up"
    np.testing.assert_allclose(bars.values[-1], treated[parts].mean(), atol=1e-9)
    differences = found["Differences"].blocks[0]
    assert differences.low[differences.names.index("In range")] == row["low"]
    [methods] = found["Methods"].blocks[0].texts
    assert "under 1 days' worth" in methods
    assert "adjusted for the measure at run-in and age, with HC3" in methods


def test_the_methods_follow_the_design(sections):
    found = sections(compare_groups(TABLE, baseline="run-in"))
    assert next(iter(found)) == "Change at follow-up"
    [methods] = found["Methods"].blocks[0].texts
    assert "paired t" in methods and "HC3" not in methods and "Fisher" not in methods


def test_both_reports_of_a_crossover_show_the_result_and_keep_a_groups_name_as_text(tmp_path):
    trial = make_trial(6, 2, crossover=True)
    trial.cohort.to_frame().to_csv(tmp_path / "a.csv", index=False)
    trial.visits.replace("treatment", "<b>$x$").to_csv(tmp_path / "v.csv", index=False)
    flags = [
        "--group",
        "arm",
        "--baseline",
        "run-in",
        "--min-days",
        "1",
        "--out",
        str(tmp_path / "o"),
    ]
    assert main([str(tmp_path / "a.csv"), "--visits", str(tmp_path / "v.csv"), *flags]) == 0
    pages = [page.extract_text() for page in PdfReader(tmp_path / "o/report.pdf").pages]
    page = (tmp_path / "o/report.html").read_text("utf-8")
    assert "<b>$x$ against control" in pages[0]
    assert "&lt;b&gt;$x$ against control" in page and "<b>$x$" not in page
    assert "24-hour profiles" in "".join(pages)
    assert "least squares on group, person and period" in page
