import numpy as np
import pytest

from sklearn_cgm._utils import check_units, to_mg, unit_in, widen_limits


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Glucose Value (mg/dL)", "mg/dL"),
        ("glucose_MG_per_dl", "mg/dL"),
        ("Глюкоза, ммоль/л", "mmol/L"),
        ("mg/dL or mmol/L", None),
        (None, None),
    ],
)
def test_the_unit_that_a_header_names(header, unit):
    assert unit_in(header) == unit


def test_an_unknown_unit_is_refused_by_its_arguments_name():
    with pytest.raises(ValueError, match="output_units must be 'mg/dL' or 'mmol/L'; got 'g/L'"):
        check_units("output_units", "g/L")


def test_converted_limits_hold_the_readings_on_them():
    for mmol in np.arange(22, 223) / 10:
        low, high = widen_limits(18 * mmol, 18 * mmol)
        assert low <= to_mg(mmol) <= high
        assert high - low <= 0.5
    assert widen_limits(70.3, None) == (70.3, None)
