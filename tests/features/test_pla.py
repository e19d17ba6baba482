"""The piecewise linear approximation of a day."""

from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import pla_breakpoints, pla_factor

from .. import literal
from ..helpers import walk

series = st.lists(st.integers(80, 140), min_size=2, max_size=30)


@given(series, st.sampled_from([0, 3, 12]))
def test_sliding_window_is_the_literal_one(day, tolerance):
    assert pla_breakpoints(day, tolerance).tolist() == literal.pla_breakpoints(day, tolerance)


@given(series, st.sampled_from([0, 3, 12]))
def test_optimal_is_the_true_minimum(day, tolerance):
    breaks = pla_breakpoints(day, tolerance, "optimal")
    assert len(breaks) - 1 == literal.fewest_segments(day, tolerance)
    assert all(literal.fits(day, a, b, tolerance) for a, b in pairwise(breaks))


def test_whole_days_across_blocks():
    days = np.array([walk(288, seed) for seed in range(7)])
    expected = [len(literal.pla_breakpoints(day)) - 1 for day in days]
    assert pla_factor(np.tile(days, (700, 1))).tolist() == expected * 700
    fewest = [literal.fewest_segments(day.tolist()) for day in days[:, :80]]
    assert pla_factor(np.tile(days[:, :80], (30, 1)), method="optimal").tolist() == fewest * 30


def test_a_reading_on_the_tolerance_is_within_it():
    assert pla_factor([[100, 112, 100], [100, 112.01, 100], [70, 80, 90]]).tolist() == [1, 2, 1]


def test_reference_factors(data):
    days = np.loadtxt(data / "reference/days.csv", delimiter=",")
    expected = pd.read_csv(data / "reference/days_values.csv")
    assert pla_factor(days).tolist() == expected["pla_factor"].tolist()
    assert pla_factor(days, 6).tolist() == expected["pla_factor_tolerance_6"].tolist()
