"""Where things lie on the PDF's pages."""

import io
from itertools import combinations

import numpy as np
import pytest

import sklearn_cgm as cgm
from sklearn_cgm.pipelines import CohortAnalysis
from sklearn_cgm.plotting import RANGE_COLOURS
from sklearn_cgm.report import Report, _flow
from sklearn_cgm.report._content import RANGES
from sklearn_cgm.report._pdf_subject import Chart
from sklearn_cgm.report._sheet import HEIGHT, WIDTH, Sheet, text_width

from ..helpers import trace

DAY = np.repeat([50, 60, 120, 200, 300], [6, 12, 198, 48, 24])


def drawn(cohort, monkeypatch, **options):
    """Return a report, and the sheets of its PDF."""
    sheets, model = [], CohortAnalysis()
    monkeypatch.setattr(_flow, "Sheet", lambda: sheets.append(Sheet()) or sheets[-1])
    report = Report(model, model.fit_analyse(cohort), ["A note of many words. " * 30])
    report.write_pdf(io.BytesIO(), **options)
    return report, sheets[:-1]


@pytest.mark.parametrize(("n_subjects", "n_days"), [(2, 14), (57, 2)])
def test_no_text_overlaps_another_or_leaves_the_page(n_subjects, n_days, monkeypatch):
    cohort = cgm.make_cohort(n_subjects, n_days, gaps=0)
    cohort = cgm.Cohort(list(cohort), ["Łukasz, whose id is long " * 9, *cohort.ids[1:]])
    sheets = drawn(cohort, monkeypatch, subject_pages=n_subjects < 9)[1]
    for sheet in sheets:
        boxes = [
            (x, y - 0.8 * size, x + text_width(text, size, bold), y + 0.2 * size, text)
            for x, y, text, size, bold, _ in sheet._texts
        ]
        assert [
            b for b in boxes if min(b[:2]) < 20 or b[2] > WIDTH - 20 or b[3] > HEIGHT - 10
        ] == []
        assert [
            (a[4], b[4])
            for a, b in combinations(boxes, 2)
            if max(a[0], b[0]) < min(a[2], b[2]) and max(a[1], b[1]) < min(a[3], b[3])
        ] == []
    if n_subjects < 9:
        for sheet in sheets[-2:]:
            assert {"Time in ranges", "m_value"} <= {entry[2] for entry in sheet._texts}


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
def test_the_bar_and_the_figures_of_a_known_day(monkeypatch):
    report, (sheet, *_) = drawn(cgm.Cohort([trace(np.tile(DAY, 2))]), monkeypatch)
    frame, *parts = [
        (colour, box[:-1])
        for colour, box in sheet._areas
        if len(box) == 5 and np.ptp(box[:-1, 0]) == 20
    ][:6]
    assert [colour for colour, _ in parts] == RANGE_COLOURS
    bottom, height = frame[1][:, 1].min(), np.ptp(frame[1][:, 1])
    tops = [(box[:, 1].max() - bottom) / height * 288 for _, box in parts]
    assert tops == pytest.approx([6, 18, 216, 264, 288], abs=0.1)

    names = {text: (x, HEIGHT - y) for x, y, text, *_ in sheet._texts}
    for name, colour in zip(RANGES, RANGE_COLOURS, strict=True):
        swatch = [box[:-1] for own, box in sheet._areas if own == colour][1]
        assert 0 < names[name][0] - swatch[:, 0].max() < 5
        assert np.abs(swatch[:, 1].min() - names[name][1]) < 1
        assert np.ptp(swatch[:, 0]) == pytest.approx(np.ptp(swatch[:, 1]))

    ends = {
        round(x + text_width(text, size), 1)
        for x, _, text, size, *_ in sheet._texts
        if text in ("4 h 00 min", "16 h 30 min")
    }
    assert len(ends) == 1

    chart = Chart(Sheet(), report._content, x=10, y=20, width=240, height=100)
    np.testing.assert_allclose(
        chart.place([0, 6, 24], [0, 100, 500]), [[10, 70, 250], [120, 95, 20]]
    )
    chart.band(np.arange(5.0), np.zeros(5), np.array([100, 100, np.nan, 100, 100]), "red")
    across = [10, 20, 20, 10, np.nan, 40, 50, 50, 40, np.nan, np.nan]
    np.testing.assert_array_equal(chart.sheet._areas[0][1][:, 0], across)
