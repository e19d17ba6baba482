"""The times in ranges, as they are shown."""

import numpy as np
import pytest

from sklearn_cgm.report._shares import minutes_a_day, round_percents
from sklearn_cgm.study import POPULATIONS

# Readings in the five ranges, often near a target, and often with a tie to round.
COUNTS = np.random.default_rng(0).integers([0, 0, 1300, 0, 0], [30, 90, 1500, 500, 120], (3000, 5))
COUNTS[::3, 3:] = 0
COUNTS[::2, 2] = 2000 - COUNTS[::2, [0, 1, 3, 4]].sum(axis=1)
EXACT = 100 * COUNTS / COUNTS.sum(axis=1, keepdims=True)
SUMS = np.array(
    [[1, 0, 0, 0, 0], [1, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 1], [0, 0, 0, 0, 1]]
)
LIMITS = [1, 4, 70, 25, 5]  # of those sums


def test_shares_add_up_and_each_stays_beside_its_value_and_on_its_side_of_the_target():
    shares = [round_percents(row, POPULATIONS["adult"]) for row in EXACT.tolist()]
    shown = np.array([own.five_ranges for own in shares])
    np.testing.assert_allclose(shown.sum(axis=1), 100)
    assert np.abs(shown - EXACT).max() < 0.1
    assert (shown[EXACT == 0] == 0).all()
    sides = [np.sign((percents @ SUMS.T).round(9) - LIMITS) for percents in (shown, EXACT)]
    np.testing.assert_array_equal(*sides)
    np.testing.assert_allclose(
        [(s.time_below, s.time_above) for s in shares], shown @ SUMS[[1, 3]].T
    )
    assert 0.8 < np.mean([own.digits == 1 for own in shares]) < 0.99


def test_what_is_shown_elsewhere_too_is_rounded_as_it_is_there():
    for row in EXACT[1::2].tolist():  # these have no ties
        shares = round_percents(row)
        alone = [round(percent, 1) for percent in (row[0], row[0] + row[1], row[2])]
        assert [shares.below_54, shares.time_below, shares.time_in_range] == alone


def test_minutes_make_a_day():
    minutes = np.array([minutes_a_day(row) for row in EXACT.tolist()])
    assert (minutes.sum(axis=1) == 1440).all()
    assert np.abs(minutes - 14.4 * EXACT).max() < 1


@pytest.mark.parametrize("population", [None, POPULATIONS["older"]])
def test_a_record_with_no_reading_has_no_share(population):
    assert np.isnan(round_percents([np.nan] * 5, population).five_ranges).all()
