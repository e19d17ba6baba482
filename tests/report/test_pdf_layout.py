"""Where things lie on the PDF's pages."""

import io
from itertools import combinations

import numpy as np
import pytest

import sklearn_cgm as cgm
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.plotting import RANGE_COLOURS
from sklearn_cgm.report import Report
from sklearn_cgm.report._data import RANGE_NAMES
from sklearn_cgm.report._figures import Axis, Line, Lines
from sklearn_cgm.report._pdf import _paginator
from sklearn_cgm.report._pdf._canvas import PAGE_HEIGHT, PAGE_WIDTH, Box, Canvas
from sklearn_cgm.report._pdf._fonts import text_width
from sklearn_cgm.report._pdf._lines import PlotArea, Scale, draw_lines

from ..helpers import trace

DAY = np.repeat([50, 60, 120, 200, 300], [6, 12, 198, 48, 24])


def drawn(cohort, monkeypatch, **options):
    """Return a report, and the canvases of its PDF."""
    canvases, model = [], CohortAnalysis()
    monkeypatch.setattr(_paginator, "Canvas", lambda: canvases.append(Canvas()) or canvases[-1])
    report = Report(model, model.fit_analyse(cohort), ["A note of many words. " * 30])
    report.write_pdf(io.BytesIO(), **options)
    return report, canvases[:-1]


@pytest.mark.parametrize(("n_subjects", "n_days"), [(2, 14), (57, 2)])
def test_no_text_overlaps_another_or_leaves_the_page(n_subjects, n_days, monkeypatch):
    cohort = cgm.make_cohort(n_subjects, n_days, gaps=0)
    cohort = cgm.Cohort(list(cohort), ["Łukasz, whose id is long " * 9, *cohort.ids[1:]])
    canvases = drawn(cohort, monkeypatch, subject_pages=n_subjects < 9)[1]
    for canvas in canvases:
        boxes = [
            (x, y - 0.8 * size, x + text_width(text, size, bold), y + 0.2 * size, text)
            for x, y, text, size, bold, *_ in canvas._texts
        ]
        assert [
            b for b in boxes if min(b[:2]) < 20 or b[2] > PAGE_WIDTH - 20 or b[3] > PAGE_HEIGHT - 10
        ] == []
        assert [
            (a[4], b[4])
            for a, b in combinations(boxes, 2)
            if max(a[0], b[0]) < min(a[2], b[2]) and max(a[1], b[1]) < min(a[3], b[3])
        ] == []
    if n_subjects < 9:
        for canvas in canvases[-2:]:
            assert {"Time in ranges", "m_value"} <= {entry[2] for entry in canvas._texts}


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
def test_the_bar_and_the_figures_of_a_known_day(monkeypatch):
    report, (canvas, *_) = drawn(cgm.Cohort([trace(np.tile(DAY, 2))]), monkeypatch)
    frame, *parts = [
        (colour, box[:-1])
        for colour, box in canvas._areas
        if len(box) == 5 and np.ptp(box[:-1, 0]) == 20
    ][:6]
    assert [colour for colour, _ in parts] == RANGE_COLOURS
    bottom, height = frame[1][:, 1].min(), np.ptp(frame[1][:, 1])
    tops = [(box[:, 1].max() - bottom) / height * 288 for _, box in parts]
    assert tops == pytest.approx([6, 18, 216, 264, 288], abs=0.1)

    names = {text: (x, PAGE_HEIGHT - y) for x, y, text, *_ in canvas._texts}
    for name, colour in zip(RANGE_NAMES, RANGE_COLOURS, strict=True):
        swatch = [box[:-1] for own, box in canvas._areas if own == colour][1]
        assert 0 < names[name][0] - swatch[:, 0].max() < 5
        assert np.abs(swatch[:, 1].min() - names[name][1]) < 1
        assert np.ptp(swatch[:, 0]) == pytest.approx(np.ptp(swatch[:, 1]))

    ends = {
        round(x + text_width(text, size), 1)
        for x, _, text, size, *_ in canvas._texts
        if text in ("4 h 00 min", "16 h 30 min")
    }
    assert len(ends) == 1

    profile = report._content(True).subjects[0].profile
    scales = [Scale(*axis.range, [], []) for axis in (profile.x_axis, profile.y_axis)]
    chart = PlotArea(Canvas(), Box(left=10, top=20, width=240, height=100), *scales)
    np.testing.assert_allclose(
        chart.place([0, 6, 24], [0, 100, 500]), [[10, 70, 250], [120, 95, 20]]
    )
    chart.band(np.arange(5.0), np.zeros(5), np.array([100, 100, np.nan, 100, 100]), "red")
    across = [10, 20, 20, 10, np.nan, 40, 50, 50, 40, np.nan, np.nan]
    np.testing.assert_array_equal(chart.canvas._areas[0][1][:, 0], across)


def test_lines_are_placed_on_any_axes_and_end_at_their_range():
    line = Line(np.array([-60.0, 45, 150]), np.array([-50.0, 25, 100]), colour="red")
    canvas = Canvas()
    y_axis = Axis(range=(-50, 100), ticks=[-50, 0, 50, 100])
    draw_lines(canvas, Box(0, 0, 150, 200), Lines(Axis(range=(-30, 120)), y_axis, [line]))
    (points,) = canvas._lines["red", 0.9]
    heights = {entry.text: entry.y - 2 for entry in canvas._texts[:4]}
    assert heights == pytest.approx({"-50": 200, "0": 400 / 3, "50": 200 / 3, "100": 0})
    assert points[:-1, 0].tolist() == [0, 75, 150]
    assert 100 - (PAGE_HEIGHT - points[:-1, 1]) * 0.75 == pytest.approx(
        [-28.57, 25, 78.57], abs=0.01
    )
    labels = [entry.text for entry in canvas._texts[4:]]
    assert labels == [str(minute) for minute in range(-20, 121, 20)]
