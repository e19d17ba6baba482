"""MARD, agreement and the error grids, against exact arithmetic on one pair at a time."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.metrics import make_scorer, mean_absolute_percentage_error

from sklearn_cgm.metrics import (
    CLARKE_LINES,
    PARKES_LINES,
    agreement_rate,
    clarke_zones,
    mard,
    parkes_zones,
)

METRICS = [mard, agreement_rate, clarke_zones, parkes_zones]
# Every fifth value meets all the corners, and many points on the sloping lines.
LEVELS = sorted({*range(5, 700, 5), 69, 71, 129, 131, 179, 181, 239, 241, 51, 121, 251, 56, 84})
REFERENCE, SENSOR = (axis.ravel().tolist() for axis in np.meshgrid(LEVELS, LEVELS))


def literal_clarke(r, s):
    if (r <= 70 and s >= 180) or (r >= 180 and s <= 70):
        return "E"
    if 5 * abs(s - r) <= r or max(r, s) < 70:
        return "A"
    if (r > 70 and s > r + 110) or (130 <= r <= 180 and 5 * s < 7 * (r - 130)):
        return "C"
    return "D" if 70 <= s < 180 and (r < 70 or r > 240) else "B"


def side_of(numbers, r, s):
    """Above 0 where a pair lies over the line through some corners."""
    for (x0, y0), (x1, y1) in pairwise(zip(numbers[::2], numbers[1::2], strict=True)):
        cross = (s - y0) * (x1 - x0) - (y1 - y0) * (r - x0)
        if r <= x1:
            break
    return cross


def literal_parkes(r, s):
    lines = [
        ("E", [0, 150, 35, 155, 50, 550], None),
        ("D", [0, 100, 25, 100, 50, 125, 80, 215, 125, 550], [250, 40, 550, 150]),
        ("C", [0, 60, 30, 60, 50, 80, 70, 110, 260, 550], [120, 30, 260, 130, 550, 250]),
        ("B", [0, 50, 30, 50, 140, 170, 280, 380, 430, 550],
              [50, 30, 170, 145, 385, 300, 550, 450]),
    ]  # fmt: skip
    for zone, above, below in lines:
        if side_of(above, r, s) > 0 or (below and r > below[0] and side_of(below, r, s) < 0):
            return zone
    return "A"


@pytest.mark.parametrize(
    ("zones", "literal"), [(clarke_zones, literal_clarke), (parkes_zones, literal_parkes)]
)
def test_every_pair_has_the_zone_that_whole_numbers_give(zones, literal):
    assert zones(REFERENCE, SENSOR).tolist() == list(map(literal, REFERENCE, SENSOR))


def test_the_zones_of_egas_pairs(data):
    pairs = pd.read_csv(data / "reference/ega_pairs.csv")
    counts = [
        [Counter(zones(pairs["reference"], pairs["sensor"]))[zone] for zone in "ABCDE"]
        for zones in (clarke_zones, parkes_zones)
    ]
    assert counts == [[3657, 1166, 53, 180, 16], [3913, 947, 163, 47, 2]]


@pytest.mark.parametrize(
    ("zones", "lines"), [(clarke_zones, CLARKE_LINES), (parkes_zones, PARKES_LINES)]
)
def test_the_lines_that_are_drawn_are_the_borders_between_zones(zones, lines):
    points = []
    for line in lines:
        for start, end in pairwise(np.array(line, dtype=float)):
            normal = np.array([1, -1]) * (end - start)[::-1] / np.hypot(*(end - start))
            for share in (0.1, 0.9):
                on_line = start + share * (end - start)
                points += [on_line + 0.01 * normal, on_line - 0.01 * normal]
    found = zones(*np.transpose(points))
    assert (found[::2] != found[1::2]).all()


def test_mard_is_scikit_learns_percentage_error():
    expected = 100 * mean_absolute_percentage_error(REFERENCE, SENSOR)
    assert mard(REFERENCE, SENSOR) == pytest.approx(expected)


@pytest.mark.parametrize("limit", [15, 20, 40])
def test_the_agreement_rate_counts_a_pair_on_its_limit(limit):
    agrees = [
        abs(s - r) <= max(limit, Fraction(limit * r, 100))
        for r, s in zip(REFERENCE, SENSOR, strict=True)
    ]
    assert agreement_rate(REFERENCE, SENSOR, limit) == pytest.approx(100 * np.mean(agrees))


def test_values_converted_from_mmol_stay_on_their_limit():
    tenths = np.arange(60, 300, 5)
    reference, sensor = tenths / 10 * 18, (tenths + tenths // 5) / 10 * 18
    assert agreement_rate(reference, sensor) == 100
    assert set(clarke_zones(reference, sensor)) == {"A"}


def test_they_serve_as_scorers():
    X, y = [[0]] * 3, pd.Series([80, 100, 160], list("abc"))
    model = DummyRegressor(strategy="constant", constant=120).fit(X, y)
    assert make_scorer(mard, greater_is_better=False)(model, X, y) == pytest.approx(-95 / 3)
    assert make_scorer(agreement_rate, limit=25)(model, X, y) == pytest.approx(200 / 3)


def test_a_column_and_a_negative_forecast_are_taken():
    assert mard([[100], [100], [100]], [-50, 100, 100]) == 50


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("y_true", "y_pred", "told"),
    [
        ([5.5, 7, 41], [99, 120, 700], "y_true lies under 35, so it looks like mmol/L"),
        ([99, 120], [5.5, 7], "y_pred lies under 35"),
        ([99, np.nan], [99, 99], "y_true has 1 missing"),
        ([99, 99], [99, "Low"], "y_pred must hold only numbers"),
        ([99, 99], [99], "has 2 values, and y_pred has 1"),
        ([], [], "at least one value"),
        ([[99, 99]], [[99, 99]], r"the shape \(1, 2\)"),
        ([99, 0, 99], [99, 99, 99], "0 or less"),
        (pd.Series({"a": 99, "b": 150}), pd.Series({"b": 150, "a": 99}), "different orders"),
    ],
)
def test_what_is_not_pairs_of_glucose_is_refused(metric, y_true, y_pred, told):
    with pytest.raises(ValueError, match=told):
        metric(y_true, y_pred)
