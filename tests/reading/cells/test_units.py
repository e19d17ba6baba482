"""Whether glucose is in mg/dL or mmol/L."""

import numpy as np
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from .tables import counted, raises_if, read_glucose, steady, table

MIXED = "mixes mg/dL and mmol/L"


@pytest.mark.parametrize(("median", "mg"), [(2.2, 40), (19.9, 358), (35.1, 35.1), (900, 900)])
def test_the_median_tells_the_unit(median, mg):
    assert read_glucose([median]).glucose.tolist() == [mg]


@pytest.mark.parametrize("median", [2.1, 20, 35, 901])
def test_a_median_that_suits_both_units_or_neither_is_refused(median):
    with pytest.raises(ValueError, match="unit of glucose cannot be told"):
        read_glucose([median])


def test_zeros_do_not_count_towards_the_median():
    assert read_glucose([0, 0, 0, 5.5]).glucose.tolist() == [99]
    with pytest.raises(ValueError, match="unit of glucose cannot be told"):
        read_glucose([0.9, 0.9, 0.9, 5.5])  # as in g/L


def test_one_value_among_thousands_of_zeros_tells_the_unit():
    values = np.zeros(4001)
    values[1] = 5.5
    assert read_glucose(values).glucose.tolist() == [99]


@pytest.mark.parametrize(
    ("header", "units", "expected"),
    [("glucose", None, "mg/dL"), ("glucose", "mmol/L", "mmol/L"), ("mmol/L", "mg/dL", "mmol/L")],
)
def test_a_column_of_words_alone_has_the_unit_that_was_given(header, units, expected):
    cohort = read_glucose(["Low", "High"], header, units=units)
    assert (cohort.glucose.tolist(), counted(cohort, "units")) == ([40, 400], [expected])


def test_the_header_settles_a_median_that_suits_both_units():
    assert read_glucose([25] * 3, "mmol/L").glucose.tolist() == [450] * 3
    assert read_glucose([25] * 3, "mg/dL").glucose.tolist() == [25] * 3


@pytest.mark.parametrize(("n_values", "is_refused"), [(2, False), (3, True)])
def test_three_values_can_show_that_the_header_is_wrong(n_values, is_refused):
    with raises_if(is_refused, "header says mmol/L, but the values look like mg/dL"):
        assert read_glucose([36] * n_values, "mmol/L").glucose.tolist() == [648] * n_values


def test_the_callers_unit_yields_only_to_the_header_and_the_values_together():
    assert read_glucose([40], "glucose", units="mmol/L").glucose.tolist() == [720]
    assert read_glucose([40], "mmol/L", units="mg/dL").glucose.tolist() == [40]
    assert read_glucose([25], "mg/dL", units="mmol/L").glucose.tolist() == [450]
    assert read_glucose([40], "mg/dL", units="mg/dL").glucose.tolist() == [40]
    with pytest.warns(CGMWarning, match="both say mg/dL was read so, not as mmol/L"):
        assert read_glucose([40], "mg/dL", units="mmol/L").glucose.tolist() == [40]


@pytest.mark.parametrize(
    ("usual", "seven_others", "eighth", "is_refused"),
    [
        (100, range(5, 12), 2.1, False),
        (100, range(5, 12), 2.2, True),
        (100, range(5, 12), 19.9, True),
        (100, range(5, 12), 20, False),
        (100, range(5, 12), 5, False),
        (5.5, range(100, 107), 50, False),
        (5.5, range(100, 107), 51, True),
        (5.5, range(100, 107), 500, True),
        (5.5, range(100, 107), 501, False),
    ],
)
def test_eight_distinct_values_in_the_other_unit_are_no_codes(
    usual, seven_others, eighth, is_refused
):
    with raises_if(is_refused, MIXED):
        read_glucose([usual] * 12 + [*seven_others, eighth])


@pytest.mark.parametrize(("n_in_mg", "is_refused"), [(32, False), (31, True)])
def test_units_are_mixed_if_over_a_fifth_of_one_subjects_values_are_the_others(n_in_mg, is_refused):
    values = [100] * n_in_mg + list(range(5, 13)) + [100] * 50
    frame = table(steady(len(values)), values, id=["a"] * (n_in_mg + 8) + ["b"] * 50)
    with raises_if(is_refused, MIXED):
        Cohort.from_frame(frame)
    assert counted(Cohort.from_frame(frame, units="mg/dL"), "sensor_codes") == [8, 0]


def test_a_column_of_units_holds_row_by_row():
    frame = table(steady(4), ["25", "25", "5.5", "High"], unit=["mg/dL", "mmol/L", "", "mg/dL"])
    cohort = Cohort.from_frame(frame)
    assert cohort.glucose.tolist() == [25, 450, 99, 500]
    assert counted(cohort, "units") == ["mg/dL + mmol/L"]


def test_a_unit_that_only_rows_with_no_number_have_is_not_reported():
    frame = table(steady(3), ["100", "Low", ""], unit=["mg/dL", "mmol/L", "mmol/L"])
    assert counted(Cohort.from_frame(frame), "units") == ["mg/dL"]


def test_a_reading_that_names_another_unit_than_its_columns_is_refused():
    assert read_glucose(["390 mg/dL", "395", "22 mg/dL"]).glucose.tolist() == [390, 395, 22]
    with pytest.raises(ValueError, match="cells say mmol/L, but the column would be read as mg/dL"):
        read_glucose(["390 mg/dL", "395", "22 mmol/L"])


@pytest.mark.parametrize("units", [None, "mg/dL"])
def test_a_low_in_another_unit_is_refused_and_not_lost_as_a_code(units):
    with pytest.raises(ValueError, match="cells say mmol/L"):
        read_glucose(["90 mg/dL", "80 mg/dL", "3.0 mmol/L"], units=units)


def test_a_cells_unit_must_be_that_of_its_own_row():
    units = ["mg/dL"] * 3 + ["mmol/L"] * 3
    cells = ["390", "395", "396 mg/dL", "5", "6", "22 mmol/L"]
    cohort = Cohort.from_frame(table(steady(6), cells, unit=units))
    assert cohort.glucose.tolist() == [390, 395, 396, 90, 108, 396]
    with pytest.raises(ValueError, match="cells say mmol/L"):
        Cohort.from_frame(table(steady(6), cells[-1:] + cells[1:], unit=units))
