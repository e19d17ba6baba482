"""Each population's targets, on and beside each bound."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.study import visit_table

from ..helpers import trace


def verdicts(population, *records):
    cohort = Cohort([trace(values) for values in records], list("abc"))
    visits = pd.DataFrame(
        {"id": cohort.ids, "visit": "V", "start": "2024-03-01", "end": "2024-03-09"}
    )
    return visit_table(cohort, visits, population=population).query("block == 'whole day'")


# The population, the target, a level that counts towards it, the next level, and the bound.
@pytest.mark.parametrize(
    ("population", "target", "counted", "other", "bound"),
    [
        ("adult", "meets_in_range", 70, 69, 70),
        ("adult", "meets_below_70", 69, 70, 4),
        ("adult", "meets_below_54", 53, 54, 1),
        ("adult", "meets_above_180", 181, 180, 25),
        ("adult", "meets_above_250", 251, 250, 5),
        ("older", "meets_in_range", 180, 181, 50),
        ("older", "meets_below_70", 69, 70, 1),
        ("older", "meets_above_180", 181, 180, 50),
        ("older", "meets_above_250", 251, 250, 10),
        ("pregnancy", "meets_in_range", 140, 141, 70),
        ("pregnancy", "meets_below_63", 62, 63, 4),
        ("pregnancy", "meets_below_54", 53, 54, 1),
        ("pregnancy", "meets_above_140", 141, 140, 25),
    ],
)
def test_a_share_must_pass_its_bound(population, target, counted, other, bound):
    records = [
        np.repeat([counted, other], [n, 300 - n]) for n in range(3 * bound - 1, 3 * bound + 2)
    ]
    expected = [False, False, True] if target == "meets_in_range" else [True, False, False]
    assert verdicts(population, *records)[target].tolist() == expected


def test_the_cv_may_be_on_its_bound_and_a_visit_with_no_reading_meets_nothing():
    table = verdicts("adult", [64, 100, 136], [63.9, 100, 136.1], [])
    assert table["meets_cv"].tolist() == [True, False, pd.NA]
    assert table["targets_met"].tolist() == [4, 3, pd.NA]
