"""report.html, driven in a headless browser as a reader would."""

import pandas as pd
import pytest

import sklearn_cgm as cgm
from sklearn_cgm import Cohort
from sklearn_cgm.cli import main
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.report import Report

from ..helpers import trace
from .reading import section

MARKUP = ["</script><script>alert(1)</script>", '<a href="x"><b>%{x} $y$</b></a> &amp; <img src=x>']
SPECTRUM_MAP, BARS = section("Spectrum map"), "#cohort " + section("Time in ranges")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, cohort = tmp_path_factory.mktemp("report"), cgm.make_cohort(9, 3, gaps=0)
    cohort = cgm.Cohort([*cohort, trace([100, 110])], [*MARKUP, *cohort.ids[2:], "brief"])
    for name, subjects in (("all", cohort), ("one", cohort[3:4])):
        subjects.to_frame().to_csv(folder / f"{name}.csv")
        assert main([str(folder / f"{name}.csv"), "--out", str(folder / name), "--no-pdf"]) == 0
    return folder


@pytest.fixture
def visit(open_page, results):
    def open_report(name, width=1200):
        page = open_page(results / name / "report.html", width)
        return page, pd.read_csv(results / name / "subjects.csv", index_col="id")

    return open_report


def listed(page):
    return page.locator(".searchable tbody tr:visible td:first-child").all_text_contents()


def check_subject(page, own):
    page.wait_for_selector("#profile svg")
    assert page.text_content("#name") == own.name and page.is_hidden("#cohort")
    names, values = (
        page.locator(f"#indices td:nth-child({n})").all_text_contents() for n in (2, 3)
    )
    assert len(names) == 25 and values == [f"{own[name]:.2f}" for name in names]
    assert f"{own['time_in_range']:.1f}%" in page.text_content("#ranges tbody tr:nth-child(3)")
    heights = [part.bounding_box()["height"] for part in page.locator("#bar span").all()]
    assert 100 * heights[2] / sum(heights) == pytest.approx(own["time_in_range"], abs=0.2)


def test_the_list_sorts_searches_and_opens_a_subject(visit):
    page, table = visit("all")
    assert listed(page) == table.index.tolist()
    for name, column in (("Mean", "mean"), ("Smooth PLA", "smooth_pla_index")):
        for ascending in (True, False):
            page.get_by_role("button", name=name).click()
            expected = table[column].sort_values(ascending=ascending).round(1)
            assert table.loc[listed(page), column].round(1).equals(expected.set_axis(listed(page)))
    page.fill(".searchable input", "SIM-004")
    assert listed(page) == ["sim-004"]
    page.click(".searchable tr:visible a")
    check_subject(page, table.loc["sim-004"])
    page.click("#next")
    page.wait_for_selector("#name:text('sim-005')")
    check_subject(page, table.loc["sim-005"])


@pytest.mark.parametrize("position", [0, 1])
def test_a_point_names_and_opens_its_subject_whose_id_stays_text(visit, position):
    page, table = visit("all")
    assert page.locator("#subject svg").count() == 0
    point = page.locator(f"{SPECTRUM_MAP} .point").nth(position)
    point.hover(force=True)
    assert MARKUP[position] in page.text_content(f"{SPECTRUM_MAP} .hovertext")
    point.click(force=True)
    check_subject(page, table.loc[MARKUP[position]])
    assert page.locator("img, b, a[href=x], svg a").count() == 0
    page.go_back()
    page.wait_for_selector(".searchable")


def test_a_bar_opens_its_subject(visit):
    page, table = visit("all")
    page.locator(f"{BARS} .trace.bars").nth(2).locator(".point").last.click(force=True)
    check_subject(page, table.loc[table["time_in_range"].idxmin()])


def test_one_export_opens_on_that_person_and_fits_a_narrow_window(visit):
    page, table = visit("one", width=360)
    check_subject(page, table.iloc[0])
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_row_of_the_heat_map_opens_its_subject(visit):
    page, table = visit("all")
    cells = page.locator(f"{section('Wear by day')} .nsewdrag")
    row_height = cells.bounding_box()["height"] / len(table)
    cells.click(position={"x": 10, "y": 4.5 * row_height}, force=True)
    check_subject(page, table.iloc[4])


def test_a_large_cohorts_list_shows_its_first_rows_and_finds_the_rest(
    open_page, tmp_path, monkeypatch
):
    monkeypatch.setattr("sklearn_cgm.report._html._MOST_ROWS_SHOWN", 3)
    levels = range(100, 601)
    cohort = Cohort({f"p{level}": [level, level] for level in levels})
    model = CohortAnalysis()
    with pytest.warns(UserWarning, match="no complete"):
        Report(model, model.fit_analyse(cohort)).write_html(
            tmp_path / "r.html", subject_pages=False
        )
    page = open_page(tmp_path / "r.html")
    assert listed(page) == ["p100", "p101", "p102"]
    assert "first 3 of 501" in page.text_content(".count")
    for _ in range(2):
        page.get_by_role("button", name="Mean").click()
    assert listed(page) == ["p600", "p599", "p598"]
    page.fill(".searchable input", "p333")
    assert (listed(page), page.text_content(".count")) == (["p333"], "1 of 501")
    assert page.locator(f"{section('Time in ranges')} .scatterlayer .trace").count() == 5
