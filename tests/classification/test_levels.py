"""The thirds of a cohort, by three statistics of the wavelet signature."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import zscore

from sklearn_cgm import wavelet_levels

from .. import awkward


@pytest.mark.parametrize("n_subjects", [3, 12, 13])  # of 13, two lie on the cut-offs
def test_levels_are_terciles_of_the_mean_z_score(n_subjects):
    sets = awkward.day_sets(0, [1 + n % 4 for n in range(n_subjects)], width=8)
    means = np.array([days.mean(axis=0) for days in sets])
    rank = pd.Series(zscore(means[:, [2, 3, 6]]).mean(axis=1)).rank().to_numpy(int) - 1
    expected = [["low", "medium", "high"][min(3 * own // (n_subjects - 1), 2)] for own in rank]
    assert wavelet_levels([*sets, np.empty((0, 8))]).tolist() == [*expected, None]
    assert wavelet_levels(means).tolist() == expected


@pytest.mark.parametrize(
    ("skewness", "expected"),
    [
        ([0, 1, 1, 1, 2], ["low", "medium", "medium", "medium", "high"]),
        ([1, 1, 1], ["medium"] * 3),
    ],
)
def test_subjects_who_cannot_be_told_from_most_are_medium(skewness, expected):
    table = np.ones((len(skewness), 8))
    table[:, 2] = skewness
    assert wavelet_levels(table).tolist() == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [(np.eye(8)[:2], "at least 3 subjects"), (np.eye(7), "Give it WaveletSignature's output")],
)
def test_what_has_no_thirds_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        wavelet_levels(table)
