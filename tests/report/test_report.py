"""What the reports hold, read back from the files."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import sklearn_cgm as cgm
from sklearn_cgm import Cohort
from sklearn_cgm.cli import main
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.report import Report
from sklearn_cgm.report._subject_figures import last_days
from sklearn_cgm.report.sections._wear import wear_by_day
from sklearn_cgm.study import index_intervals

from ..helpers import trace, walk
from .reading import page_data


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(cohort, *flags):
    cohort.to_frame().to_csv("study.csv", encoding="utf-8")
    assert main(["study.csv", *flags]) == 0
    return pd.read_csv("results/subjects.csv")


def html():
    """Return the page without its scripts, its sections' figures, and each subject's data."""
    page = Path("results/report.html").read_text("utf-8")
    return page.partition("<script")[0], *page_data(page)


def pdf():
    return [page.extract_text() for page in PdfReader("results/report.pdf").pages]


def rows(subject, table):
    return subject["tables"][table]["rows"]


def line(subject, figure, number=0):
    return subject[figure]["lines"][number]["y"]


def day_names(subject):
    return subject["last_days"]["panels"]


def squeezed(*cells):
    return "".join("".join(cells).split())


def test_each_page_shows_its_own_subjects_numbers_in_both_reports(cohort):
    table = run(cohort[:4])
    subjects, pages = html()[2], pdf()[-4:]
    for (_, own), subject, page in zip(table.iterrows(), subjects, pages, strict=True):
        assert subject["id"] == own["id"] and own["id"] in page
        shown = {name: value for _, name, value, _ in rows(subject, "indices")}
        assert shown == {name: f"{own[name]:.2f}" for name in cgm.indices.SETS["fabris"]}
        assert [value for _, value, _ in rows(subject, "facts")[1:]] == [
            f"{own['wear_percent']:.1f}%",
            f"{own['time_in_range']:.1f}%",
            f"{own['time_below']:.1f}%",
            f"{own['mean']:.0f}",
            f"{3.31 + 0.02392 * own['mean']:.1f}%",
            f"{own['cv']:.1f}%",
        ]
        assert f"is {own['pla_index']:.1f} segments" in subject["pla_note"]
        assert abs(len(line(subject, "pla_day", 1)) - 1 - own["pla_index"]) <= 2
        for name in subject["tables"]:
            assert all(squeezed(*row) in squeezed(page) for row in rows(subject, name))


def test_a_page_has_the_whole_days_intervals_in_its_own_unit_and_limits(cohort):
    run(
        cohort[:2],
        "--no-pdf",
        "--output-units",
        "mmol/L",
        "--high",
        "140",
        "--hours",
        "00:00-06:00",
    )
    settings = {"high": 140, "output_units": "mmol/L"}
    night = cgm.study.index_intervals(cohort[:2], hours=("00:00", "06:00"), **settings)
    pd.testing.assert_frame_equal(pd.read_csv("results/intervals.csv"), night, check_dtype=False)
    names = {
        "In 3.9–7.8": "time_in_range",
        "Under 3.9": "time_below",
        "Mean (mmol/L)": "mean",
        "CV": "cv",
    }
    own = cgm.study.index_intervals(cohort[1:2], **settings).set_index("index")
    shown = {label: interval for label, _, interval in rows(html()[2][1], "facts") if interval}
    assert shown == {
        label: "{low:.1f} to {high:.1f}".format(**own.loc[name]) for label, name in names.items()
    }


def test_a_page_has_each_change_and_says_which_are_beyond_the_usual():
    steady = cgm.make_cohort(1, 23, gaps=0)[0]
    raised = steady + 150 * (steady.index >= "2024-01-15")
    cohort = Cohort({"a": raised, "b": steady[:"2024-01-07"], "c": steady["2024-01-08":]})
    Path("plan.csv").write_text(
        "id,visit,start,end,who\n"
        "c,<V2>,2024-01-08,2024-01-14,Zoe\nb,V1,2024-01-01,2024-01-07,Zoe\na,V1,2024-01-01,2024-01-07,"
    )
    run(cohort, "--period", "7D", "--visits", "plan.csv", "--person", "who")
    a, b, c = html()[2]
    assert "changes" not in b["tables"]
    assert [[*row[:2], row[-1]] for row in rows(a, "changes")] == [
        ["2024-01-01", "2024-01-08", "none"],
        ["2024-01-08", "2024-01-15", "In range, Mean, CV"],
        ["2024-01-15", "2024-01-22", "under 7 days"],
    ]
    first, second = (
        cohort[:1].select(end="2024-01-07"),
        cohort[:1].select(start="2024-01-08", end="2024-01-14"),
    )
    expected = cgm.study.index_changes(first, second).set_index("index")
    cells = [
        "{change:+.1f} ({low:+.1f} to {high:+.1f})".format(**expected.loc[name])
        for name in ("time_in_range", "time_below", "mean", "cv")
    ]
    assert rows(c, "changes")[:2] == [
        ["V1 of b", "<V2>", *cells, "none"],
        ["2024-01-01 of b", "2024-01-08", *cells, "none"],
    ]
    assert squeezed("V1 of b", "<V2>", *cells) in squeezed(*pdf())
    written = pd.read_csv("results/changes.csv").query("kind == 'visit'").set_index("index")
    columns = list(expected)[1:]
    pd.testing.assert_frame_equal(written[columns], expected[columns])


def test_the_profile_of_a_known_day():
    day = np.repeat([50, 60, 120, 200, 300], [6, 12, 198, 48, 24])
    run(Cohort([trace(np.tile(day, 2), start="2024-03-04")], ["one"]), "--no-pdf")
    (subject,) = html()[2]
    assert subject["dates"] == "4 March 2024 to 5 March 2024; 576 readings"
    assert rows(subject, "ranges") == [
        ["Very high", "over 250", "8.3%", "2 h 00 min"],
        ["High", "181–250", "16.7%", "4 h 00 min"],
        ["In range", "70–180", "68.8%", "16 h 30 min"],
        ["Low", "54–69", "4.1%", "1 h 00 min"],  # 4.17, but the five must add up to 100
        ["Very low", "under 54", "2.1%", "0 h 30 min"],
    ]
    assert [row[1:] for row in rows(subject, "targets")[:5]] == [
        [share, "not met"] for share in ("68.8%", "6.2%", "2.1%", "25.0%", "8.3%")
    ]
    assert [row[1:3] for row in rows(subject, "episodes")[:3]] == [["2", "1.00"]] * 2 + [
        ["0", "0.00"]
    ]
    edges = [band[edge] for band in subject["profile"]["bands"] for edge in ("lower", "upper")]
    assert [centile[::47] for centile in [*edges, line(subject, "profile")]] == [[50, 300]] * 5
    assert day_names(subject) == ["Mon 4 Mar", "Tue 5 Mar"]
    assert line(subject, "last_days") == [*day, *day]
    assert not Path("results/report.pdf").exists()


def test_no_figure_belies_its_verdict():
    just_under_4 = trace(np.repeat([60, 100], [114, 2766]))
    exactly_4 = trace(np.repeat([60, 100], [4, 96]))
    run(Cohort([just_under_4, exactly_4]), "--no-pdf", "--min-days", "10.01")
    first, second = html()[2]
    assert rows(first, "targets")[1][1:] == ["3.96%", "met"]
    assert rows(second, "targets")[1][1:] == ["4.0%", "not met"]
    run(Cohort([just_under_4[1:]]), "--no-pdf", "--min-days", "10")
    [subject] = html()[2]
    assert (rows(subject, "facts")[0][1], subject["flags"][0]) == ("9.997", "short record")


def test_the_reports_follow_the_limits_and_the_unit():
    records = Cohort([trace(np.repeat([90, 162], [216, 72])), trace([108] * 288)])
    run(records, "--output-units", "mmol/L", "--low", "63", "--high", "140")
    page, (bars, *_), (subject, _) = html()
    assert [guide["y"] for guide in subject["profile"]["guides"]] == pytest.approx([3.5, 140 / 18])
    assert subject["profile"]["y_axis"]["tick_labels"] == ["0.0", "3.5", "7.8", "16.7", "22.2"]
    assert [bar[2] for bar in bars["values"]] == [100, 75] and bars["subjects"] == [1, 0]
    assert {*line(subject, "profile"), max(line(subject, "pla_day"))} == {5, 9}
    assert line(subject, "last_days")[-1] == pytest.approx(9)
    assert rows(subject, "facts")[4] == ["Mean (mmol/L)", "6.0", "–"]
    assert rows(subject, "targets")[0] == ["Over 70% from 3.9 to 10.0 mmol/L", "100.0%", "met"]
    assert "mg/dL" not in page.partition("About this run")[0] + json.dumps(subject) + pdf()[-1]


def test_the_cohorts_summary_and_list(cohort):
    table = run(cohort, "--no-pdf")
    page, figures, _ = html()
    cells = [re.findall(r">([^<>]+)</", row) for row in re.findall("<tr><td.*</tr>", page)]
    found = {row[0]: row[1:] for row in cells}
    low, median, high = table["time_in_range"].quantile([0.25, 0.5, 0.75])
    expected = [f"{table['time_in_range'].mean():.1f}", f"{median:.1f}", f"{low:.1f}–{high:.1f}"]
    assert found["In range, 70–180 mg/dL (%)"] == [*expected, "12"]
    names = ["cv", "time_below", "time_in_range", "time_above", "smooth_pla_index"]
    for _, own in table.iterrows():
        shown = [float(cell) for cell in found[own["id"]][4:9]]
        assert shown == pytest.approx(own[names].tolist(), abs=0.0999)
        assert sum(shown[1:4]) == pytest.approx(100)
        assert ("short record" in found[own["id"]]) == own["short_record"]
    maps = [figure for figure in figures if figure["kind"] == "Scatter"]
    for chart, prefix in zip(maps, ("spectrum", "map"), strict=True):
        np.testing.assert_allclose(
            [chart["x"], chart["y"]], table.filter(regex=rf"{prefix}_\d").T, atol=1e-4
        )
        colours = table["time_in_range" if prefix == "spectrum" else "pla_index"]
        np.testing.assert_array_equal(chart["colour_values"], colours.round(1))


def test_classes_are_shown_only_for_the_users_own_cut_offs(cohort):
    for flags, is_shown in (([], False), (["--thresholds", "1,2"], True)):
        run(cohort[:2], "--no-pdf", *flags)
        page, _, subjects = html()
        assert ("PLA class<" in page) == ("(class high)" in subjects[0]["pla_note"]) == is_shown


def test_a_15_minute_wearer_has_a_whole_page(cohort):
    coarse = cgm.make_cohort(1, 16, interval=15, gaps=0)
    table = run(Cohort([*cohort[:3], coarse[0], trace([100, 110])]), "--no-pdf")
    *_, subject, empty = html()[2]
    assert table["days"][3] == 0 and len(line(subject, "pla_day")) == 96
    assert f"is {table['smooth_pla_index'][3]:.1f}" in subject["pla_note"]
    assert len(day_names(subject)) == 14 and line(subject, "last_days").count(None) < 4
    assert "pla_day" not in empty and "no complete 5-minute day" in empty["pla_note"]


def test_one_export_opens_on_that_person(cohort):
    run(cohort[:1])
    assert "Targets for most adults" in pdf()[0] and "personal glucose readings" in pdf()[0]
    assert 'id="cohort"' not in html()[0] and "personal glucose readings" in html()[0]


def test_scores_visits_and_meals_appear_where_the_run_had_them():
    cohort, meals = cgm.make_cohort(10, 2, gaps=0, return_meals=True)
    meals.to_csv("log.csv", index=False)
    facts = pd.DataFrame(
        {"id": cohort.ids, "visit": "<V1>", "start": "2024-01-01", "end": "2024-01-01"}
    )
    facts.to_csv("visits.csv", index=False)
    facts.assign(age=range(10)).to_csv("labels.csv", index=False)
    flags = "--meals log.csv --visits visits.csv --labels labels.csv --target age"
    run(cohort, *flags.split(), "--output-units", "mmol/L")
    scores, visits, meals = (pd.read_csv(f"results/{n}.csv") for n in ("scores", "visits", "meals"))
    own, visit = meals[meals["id"] == "sim-002"], visits.iloc[3]
    expected = [
        "all{score:.3f}{score_low:.3f}to{score_high:.3f}{gain:.3f}".format(**scores.iloc[-1]),
        f"sim-002<V1>{visit['wear_percent']:.1f}{visit['mean']:.1f}{visit['cv']:.1f}",
        f"sim-002{len(own)}{own['rise'].count()}{own['baseline'].median() / 18:.1f}",
    ]
    page = re.sub("<.*?>", "", html()[0]).replace("&lt;V1&gt;", "<V1>")
    for text in (page, "".join(pdf())):
        assert [row for row in expected if row not in squeezed(text)] == []


def test_wear_by_day_stops_where_a_few_long_records_would_squeeze_the_rest():
    late = pd.concat(
        [trace([100] * 144, start="2024-01-01 12:00"), trace([100] * 72, start="2024-01-03")]
    )
    long = pd.concat([trace([100] * 288, start=day) for day in ("2024-01-01", "2025-01-01")])
    wear, running_on = wear_by_day(
        Cohort([late, trace([]), late, late, long], [(1, n) for n in range(5)])
    )
    assert (wear.shape, running_on) == ((5, 28), 1)
    np.testing.assert_allclose(wear[:2, :4], [[50, 0, 25, np.nan], [np.nan] * 4])
    assert wear[4].tolist() == [100] + [0] * 27


def test_a_strip_joins_readings_up_to_45_minutes_apart():
    dates, (day,) = last_days(60 * np.array([5, 6, 50, 100]), np.array([90, 110, 190, 80.0]))
    assert dates.astype(str).tolist() == ["1970-01-01"]
    np.testing.assert_array_equal(
        day[:22], [np.nan, *range(100, 200, 10), *[np.nan] * 9, 80, np.nan]
    )


def test_subject_pages_of_a_large_cohort_are_made_on_request(cohort, monkeypatch):
    limits = {"report.pdf": 1, "report.html": 2}
    monkeypatch.setattr("sklearn_cgm.cli._files._reports.SUBJECT_PAGES_UP_TO", limits)
    for n, flags, in_pdf, in_page in ((2, [], 0, 2), (3, [], 0, 0), (3, ["--subject-pages"], 3, 3)):
        run(cohort[:n], *flags)
        assert sum("Targets for most adults" in page for page in pdf()) == in_pdf
        page, _, subjects = html()
        assert len(subjects) == page.count('href="#subject-') == in_page
        assert ("A click opens" in page) == bool(in_page)
        assert f">{cohort.ids[n - 1]}<" in page


@pytest.mark.parametrize(("absent", "written"), [("matplotlib", "html"), ("plotly", "pdf")])
def test_without_one_library_the_rest_is_still_written(
    cohort, monkeypatch, capsys, absent, written
):
    monkeypatch.setitem(sys.modules, absent, None)
    assert len(run(cohort[:2])) == 2
    assert 'pip install ".[plot]"' in capsys.readouterr().out
    assert [path.name for path in Path("results").glob("report.*")] == [f"report.{written}"]


def test_the_same_input_gives_the_same_bytes_and_simulated_data_says_so():
    for folder in "ab":
        assert main(["--out", folder, "--first", "2D"]) == 0
    for name in ("report.html", "report.pdf"):
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert all("simulated" in page.extract_text() for page in PdfReader("a/report.pdf").pages[-3:])


def test_each_flag_names_its_own_doubt():
    spread_out = pd.concat([trace(walk(2880), start) for start in ("2024-01-01", "2024-03-01")])
    in_turn = trace(walk(2900) + np.arange(2900) % 2 * 24)
    with pytest.warns(UserWarning, match="two sensors"):
        cohort = Cohort([spread_out, trace(walk(99)), in_turn, trace(walk(2901))])
    run(cohort, "--no-pdf")
    flags = [subject["flags"] for subject in html()[2]]
    assert flags == [["low wear"], ["short record"], ["two sensors in turn"], []]


def test_the_strips_are_of_the_last_days_that_have_readings():
    record = pd.concat([trace([100] * 288 * 20, "2024-01-01"), trace([200] * 288, "2024-06-01")])
    dates, days = last_days(Cohort([record]).times, record.to_numpy())
    assert dates[[0, -2, -1]].astype(str).tolist() == ["2024-01-08", "2024-01-20", "2024-06-01"]
    np.testing.assert_array_equal(days.ravel(), [100] * (13 * 288 - 1) + [np.nan] + [200] * 288)


@pytest.mark.parametrize("indices", ["consensus", "all", "ep_hyper_extended_duration"])
def test_the_pdf_has_each_indexs_whole_name(cohort, indices):
    run(cohort[:1], "--indices", indices)
    text = squeezed(*pdf())
    assert [row for row in rows(html()[2][0], "indices") if squeezed(*row) not in text] == []
    assert len(pdf()) <= (3 if indices == "all" else 2)


def test_plotlys_script_comes_with_its_licence(cohort):
    run(cohort[:1], "--no-pdf")
    page = Path("results/report.html").read_text("utf-8")
    assert re.search(r"(?s)Permission is hereby granted.{1,1200}Copyright.{1,20}Plotly", page)


def test_a_share_near_its_target_reads_the_same_in_every_table():
    Path("plan.csv").write_text("id,visit,start,end\na,V1,2024-03-01,2024-03-10\n")
    records = {
        "a": trace(np.repeat([60, 100], [114, 2766])),
        "b": trace(np.repeat([50, 60, 100, 200, 300], [27, 93, 2607, 135, 18])),
    }
    run(Cohort(records), "--no-pdf", "--visits", "plan.csv")
    page, _, (a, b) = html()
    assert page.count(">3.96<") == 2  # the visit, and the list
    assert rows(a, "facts")[3][1] == rows(a, "ranges")[3][2] == rows(a, "targets")[1][1] == "3.96%"
    assert rows(b, "ranges")[4][2] == rows(b, "targets")[2][1] == "0.9%"


def test_a_strip_after_a_hole_is_marked():
    run(Cohort([pd.concat([trace([99] * 576), trace([99] * 576, "2025-03-03")])]), "--no-pdf")
    assert day_names(html()[2][0]) == ["Fri 1 Mar", "Sat 2 Mar", "… 3 Mar 2025", "Tue 4 Mar"]


def test_wear_by_day_adds_up_to_the_days_worn():
    cohort = Cohort([pd.concat([trace(walk(864)), trace(walk(8), "2024-03-04 06:00", 15)])])
    assert wear_by_day(cohort)[0].sum() / 100 == pytest.approx(cohort.summary()["days_worn"][0])


def test_a_report_takes_no_figure_from_a_table_made_with_other_settings():
    cohort = Cohort([trace(np.repeat([90, 180], 144))])
    model = CohortAnalysis(indices=cgm.GVIndices(low=63, high=140, output_units="mmol/L"))
    tables = {"intervals.csv": index_intervals(cohort)}
    Path("results").mkdir()
    Report(model, model.fit_analyse(cohort), tables=tables).write_html("results/report.html")
    assert [row[1] for row in rows(html()[2][0], "facts")[2:5]] == ["50.0%", "0.0%", "7.5"]
