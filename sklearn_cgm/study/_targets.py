"""The consensus targets for time in ranges and variability."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd


class Target(NamedTuple):
    """A target for most adults with diabetes (Battelino et al. 2019), on the usual limits."""

    name: str  # of the index that it judges
    is_met: Callable[[Any, float], Any]  # compares the index with the bound
    bound: float  # percent
    words: str


TARGETS = {
    "meets_in_range": Target("time_in_range", operator.gt, 70, "over 70% from 70 to 180 mg/dL"),
    "meets_below_70": Target("time_below", operator.lt, 4, "under 4% below 70 mg/dL"),
    "meets_below_54": Target("below_54", operator.lt, 1, "under 1% below 54 mg/dL"),
    "meets_above_180": Target("time_above", operator.lt, 25, "under 25% above 180 mg/dL"),
    "meets_above_250": Target("above_250", operator.lt, 5, "under 5% above 250 mg/dL"),
    "meets_cv": Target("cv", operator.le, 36, "a CV of at most 36%"),
}


TARGET_INDICES = [target.name for target in TARGETS.values()]


def targets_met(indices: pd.DataFrame) -> pd.DataFrame:
    """Tell which targets each row meets, and how many; NA where an index is missing.

    `indices` has the columns `TARGET_INDICES`, computed on the usual limits of 70 and 180 mg/dL.
    """
    # Rounded, a share that lies on its bound cannot pass it by a floating-point error.
    indices = indices.round(9).astype("Float64")
    met = pd.DataFrame(
        {
            name: target.is_met(indices[target.name], target.bound)
            for name, target in TARGETS.items()
        }
    )
    return met.assign(targets_met=met.astype("Int64").sum(axis=1, min_count=1))
