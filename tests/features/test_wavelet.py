import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import wavelet_signature

from .. import literal
from ..helpers import walk


@pytest.mark.parametrize("mode", ["symmetric", "zero"])
@pytest.mark.parametrize("width", [96, 288, 287])
def test_signatures_are_the_literal_ones(mode, width):
    step = np.where(np.arange(width) < 41, 100.0, 101.0)
    days = [*(walk(width, seed) for seed in range(5)), step, np.full(width, 100.0)]
    expected = [literal.signature(day, mode) for day in days]
    found = wavelet_signature(np.tile(days, (40, 1)), mode=mode)
    np.testing.assert_allclose(found, expected * 40, rtol=1e-7, atol=1e-7)


def test_a_flat_day_has_no_spread():
    np.testing.assert_allclose(wavelet_signature(np.full(288, 123)), 0, atol=1e-9)


def test_reference_signatures(data):
    days = np.loadtxt(data / "reference/days.csv", delimiter=",")
    expected = pd.read_csv(data / "reference/days_values.csv").to_numpy()
    np.testing.assert_allclose(wavelet_signature(days), expected[:, 2:10], rtol=1e-9)
    np.testing.assert_allclose(wavelet_signature(days, mode="zero"), expected[:, 10:], rtol=1e-9)
