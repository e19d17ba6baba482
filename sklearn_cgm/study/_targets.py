"""The consensus targets for time in ranges and variability."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd


class Target(NamedTuple):
    """A target for most adults with diabetes (Battelino et al. 2019), on the usual limits."""

    name: str
    is_met: Callable[[Any, float], Any]
    bound: float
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


def targets_met(values: pd.DataFrame) -> pd.DataFrame:
    """Given `TARGET_INDICES` on the usual limits, tell which targets are met; NA for no value."""
    values = values.round(9).astype("Float64")
    met = pd.DataFrame({name: t.is_met(values[t.name], t.bound) for name, t in TARGETS.items()})
    return met.assign(targets_met=met.astype("Int64").sum(axis=1, min_count=1))
