"""A new section takes one function, and may hold any kind of block."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import sklearn_cgm as cgm
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.plotting import BLUE, GREY, RED
from sklearn_cgm.report import Report, sections
from sklearn_cgm.report._content import Paragraphs, Section, TextTable
from sklearn_cgm.report._figures import (
    Axis,
    Band,
    ColourScale,
    Figure,
    HeatMap,
    Intervals,
    Line,
    Lines,
    Scatter,
    StackedBars,
)

from .reading import section

# What Plotly, matplotlib or a browser would take for markup or a formula.
MARKUP = r"<b>$\x$%{y}&amp;"
MINUTES = np.arange(-30.0, 121, 15)
# The places of text in each figure below.
TEXTS = {
    "Lines": ["minutes", "change", "lunch", "half"],
    "StackedBars": ["share", "groups", "drug", "placebo", "low", "high"],
    "Scatter": ["carbs", "rise", "tick"],
    "Intervals": ["gain", "fam"],
    "HeatMap": ["week", "row", "key"],
}


def marked(word):
    return f"{word}{MARKUP}"


def made_up(data):
    """Return a section for each kind of block."""
    rise = np.interp(MINUTES, [-30, 0, 45, 120], [-5, 0, 60, 10])
    x = data.tables["made_up.csv"]["carbs"].to_numpy()
    blocks = [
        Paragraphs([marked("prose")]),
        TextTable([marked("column")], [[marked("cell")]], "l"),
        Lines(
            Axis(marked("minutes"), range=(-30, 120), suffix=" min"),
            Axis(marked("change"), suffix=f" {data.unit.name}"),
            [
                Line(MINUTES, rise, marked("lunch"), dot_size=4),
                Line(np.array([-30, 120]), np.array([0, 0]), colour=GREY, weight="thin"),
            ],
            [Band(MINUTES, rise - 10, rise + 10, marked("half"))],
        ),
        StackedBars(
            np.array([[30, 70], [45, np.nan]]),
            [marked("drug"), marked("placebo")],
            [marked("low"), marked("high")],
            [RED, BLUE],
            Axis(marked("share")),
            x_title=marked("groups"),
            labelled=True,
        ),
        Scatter(
            x,
            x / 2,
            Axis(marked("carbs"), ticks=[20], tick_labels=[marked("tick")]),
            Axis(marked("rise")),
            diagonal=True,
        ),
        Intervals(
            x, x - 5, np.array([15, np.nan, 90]), [marked("fam"), "b", "c"], Axis(marked("gain"))
        ),
        HeatMap(
            np.array([[1, np.nan, -3]]),
            [marked("row")],
            "Week",
            Axis(marked("week")),
            ColourScale(marked("key")),
        ),
    ]
    return [Section(type(block).__name__, marked("note"), [block]) for block in blocks]


def write_reports(folder, build, n_subjects):
    model = CohortAnalysis()
    found = model.fit_analyse(cgm.make_cohort(n_subjects, 2, gaps=0))
    tables = {"made_up.csv": pd.DataFrame({"carbs": [10, 20, 70]})}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sklearn_cgm.report._report.SECTIONS", [*sections.SECTIONS, build])
        report = Report(model, found, tables=tables)
    report.write_html(folder / "report.html")
    report.write_pdf(folder / "report.pdf")
    return folder


def pdf_text(folder):
    return "".join(page.extract_text() for page in PdfReader(folder / "report.pdf").pages)


@pytest.fixture(scope="module", params=[1, 2], ids=["one subject", "a cohort"])
def folder(request, tmp_path_factory):
    return write_reports(tmp_path_factory.mktemp("sections"), made_up, request.param)


def test_every_kind_of_figure_is_tried():
    assert {kind.__name__ for kind in Figure.__subclasses__()} == set(TEXTS)


def test_a_new_section_is_in_the_pdf_and_its_labels_stay_text(folder):
    text = pdf_text(folder)
    words = ["note", "prose", "column", "cell", *(word for own in TEXTS.values() for word in own)]
    assert [title for title in ["Paragraphs", "TextTable", *TEXTS] if title not in text] == []
    assert [word for word in words if marked(word) not in text] == []


def test_a_new_section_is_drawn_on_the_page_and_its_labels_stay_text(folder, open_page):
    page = open_page(folder / "report.html")
    marks = {
        "Lines": {".scatterlayer .js-line": 2, ".scatterlayer .js-fill": 1},
        "StackedBars": {".barlayer .point": 4},
        "Scatter": {".scatterlayer .point": 3, ".colorbar": 0, ".shapelayer path": 1},
        "Intervals": {".scatterlayer .point": 3, ".errorbar path": 3, ".shapelayer path": 1},
        "HeatMap": {".heatmaplayer image": 1, ".colorbar": 1},
    }
    for title, counts in marks.items():
        page.wait_for_selector(f"{section(title)} svg")
        assert {mark: page.locator(f"{section(title)} {mark}").count() for mark in counts} == counts
    for title, words in (
        TEXTS | {"Paragraphs": ["prose"], "TextTable": ["column", "cell"]}
    ).items():
        text = page.text_content(section(title))
        assert [word for word in ["note", *words] if marked(word) not in text] == []
    assert page.locator("b").count() == 0

    page.locator(f"{section('Lines')} .scatterlayer .point").nth(5).hover(force=True)
    assert page.text_content(".hovertext") == f"{marked('lunch')}45 min: 60 mg/dL"
    page.locator(f"{section('Scatter')} .point").last.click(force=True)
    assert page.text_content(f"{section('Scatter')} .hovertext") == "70, 35"
    assert page.evaluate("location.hash") == ""


def test_figures_with_little_to_draw_and_labels_that_do_not_fit(tmp_path, open_page):
    long = "患者 with a very long name " * 20
    none, one, gaps = np.array([]), np.array([5.0]), np.full(3, np.nan)
    axis = Axis(long)
    many = [Line(one, one, f"{n} {long}") for n in range(9)]
    bars = StackedBars(np.zeros((9, 1)), [long] * 9, [long], [RED], axis, long, labelled=True)
    blocks = [
        Lines(axis, axis, many, [Band(one, one, one + 1)]),
        Lines(axis, axis, [Line(none, none)], [Band(none, none, none)]),
        Lines(axis, axis, [Line(np.arange(3), gaps)]),
        bars,
        replace(bars, values=np.zeros((0, 1)), bar_names=[]),
        Scatter(none, none, axis, axis),
        Scatter(gaps, gaps, axis, axis, names=[long] * 3),
        HeatMap(gaps[None], [long], long, axis, ColourScale(long)),
        TextTable([], [], ""),
    ]
    write_reports(tmp_path, lambda data: Section("Odd", "", blocks), 2)
    assert "Odd" in pdf_text(tmp_path)
    page = open_page(tmp_path / "report.html")
    assert page.locator(f"{section('Odd')} .js-plotly-plot").count() == len(blocks) - 1


def test_the_subjects_share_their_axes(tmp_path):
    page = (write_reports(tmp_path, lambda data: None, 3) / "report.html").read_text("utf-8")
    assert page.count('"Glucose (mg/dL)"') == page.count('"06:00"') == 1
