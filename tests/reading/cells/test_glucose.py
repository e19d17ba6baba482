"""Cells of glucose: numbers, Low and High, bounds, and status codes."""

import numpy as np
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from .tables import UNREADABLE, at, counted, read, read_glucose, steady, table, warns_if

XDRIP = "values of 38 mg/dL amid far higher readings"


@pytest.mark.parametrize("spelling", ["{}", " {} ", "+{}", "{}e0", "{} mg/dL", "{}MG/DL"])
@pytest.mark.parametrize("mark", [".", ","])
def test_a_number_is_read_as_float_reads_it(spelling, mark):
    values = np.random.default_rng(0).uniform(40, 400, 60)
    numbers = [f"{value:.{i % 4}f}" for i, value in enumerate(values)]
    cells = [spelling.format(number.replace(".", mark)) for number in numbers]
    assert read_glucose(cells).glucose.tolist() == [float(number) for number in numbers]


def test_values_from_20_to_900_are_readings_and_the_rest_are_codes():
    cohort = read_glucose([19.9, 20, 100, 900, 900.1, 0, -100], units="mg/dL")
    assert (cohort.glucose.tolist(), counted(cohort, "sensor_codes")) == ([20, 100, 900], [4])


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "#N/A", "null", "-", ".", None])
def test_a_mark_for_no_value_is_an_empty_cell(cell):
    cohort = read_glucose(["100", cell])
    assert (counted(cohort, "empty"), counted(cohort, "unreadable")) == ([1], [0])


@pytest.mark.parametrize("cell", ["lowish", "1.0.0", "100 g", "<", "12 0"])
def test_any_other_text_is_unreadable(cell):
    with pytest.warns(CGMWarning, match=UNREADABLE):
        assert read_glucose(["100", cell]).glucose.tolist() == [100]


@pytest.mark.parametrize(
    ("cell", "mg", "side"),
    [
        ("LO", 40, "low"),
        ("Élevée", 400, "high"),
        ("<70", 69, "low"),
        ("<=70", 70, "low"),
        ("≤ 70 mg/dL", 70, "low"),
        ("<69,5", 69, "low"),
        ("<20", 20, "low"),
        ("<900", 899, "low"),
        (">200", 201, "high"),
        (">200.5", 201, "high"),
        (">= 200.5", 200.5, "high"),
        ("≥200", 200, "high"),
        (">900", 900, "high"),
    ],
)
def test_a_word_or_a_bound_is_a_reading_and_is_counted(cell, mg, side):
    cohort = read_glucose(["100", "110", cell])
    counts = cohort.summary().iloc[0]
    assert cohort.glucose.tolist() == [100, 110, mg]
    assert (counts[side], counts["low"] + counts["high"]) == (1, 1)


def test_a_bound_in_mmol_moves_by_one_mg():
    assert read_glucose(["5.5", "<3.9", ">10.0"]).glucose.tolist() == [99, 69, 181]


def test_a_bound_beyond_900_is_a_code_and_no_high():
    cohort = read_glucose(["100", "110", ">901"])
    assert (counted(cohort, "sensor_codes"), counted(cohort, "high")) == ([1], [0])


@pytest.mark.parametrize(
    ("highest", "high"), [(401, 400), (402, 500), (501, 500), (502, 600), (900, 600), (901, 400)]
)
def test_high_is_the_lowest_ceiling_that_the_subjects_own_readings_allow(highest, high):
    frame = table(steady(4), ["100", "High", str(highest), "High"], id=list("aabb"))
    cohort = Cohort.from_frame(frame, units="mg/dL")
    assert (cohort["a"].iloc[-1], cohort["b"].iloc[-1]) == (400, high)


@pytest.mark.parametrize(
    ("values", "n_codes"),
    [
        ([78, 38, 78], 1),
        ([77, 38, 78], 0),
        ([78, 38, 77], 0),
        ([78, 38, 38, 38, 78], 3),
        ([38, 78, 78], 1),
        ([78, 78, 38], 1),
        ([120, 37, 120, 39, 120], 0),
        ([120, 5, 38, 5, 120], 1),  # 5 is another code, and no reading to leap from
        ([120, 20, 38, 120, 120], 0),
        ([38, 38], 0),
    ],
)
def test_38_is_a_code_if_glucose_leaps_40_to_it_and_back(values, n_codes):
    with warns_if(n_codes > 0, f"^{n_codes} {XDRIP}"):
        cohort = read_glucose(values, units="mg/dL")
    assert (cohort.glucose == 38).sum() == values.count(38) - n_codes


@pytest.mark.parametrize(("minutes", "is_code"), [(20, True), (20 + 1 / 60, False)])
def test_a_leap_takes_at_most_20_minutes_in_any_order_of_rows(minutes, is_code):
    with warns_if(is_code, XDRIP):
        read(at([minutes, -5, 0]), [38, 45, 120])


def test_another_subjects_readings_make_no_leap():
    frame = table(steady(4), [38, 120, 38, 40], id=list("aabb"))
    with pytest.warns(CGMWarning, match=f"^1 {XDRIP}"):
        assert Cohort.from_frame(frame, units="mg/dL").glucose.tolist() == [120, 38, 40]


def test_38_that_was_converted_from_mmol_is_a_reading():
    assert read_glucose([7.0, 2.1, 7.0]).glucose.tolist() == [126, 38, 126]
