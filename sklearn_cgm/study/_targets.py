"""The consensus targets for time in ranges and variability."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from ..containers import Cohort
from ..indices import compute_indices


class Target(NamedTuple):
    """A target of the consensus (Battelino et al. 2019)."""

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
_OLDER_TARGETS = {
    "meets_in_range": Target("time_in_range", operator.gt, 50, "over 50% from 70 to 180 mg/dL"),
    "meets_below_70": Target("time_below", operator.lt, 1, "under 1% below 70 mg/dL"),
    "meets_above_180": Target("time_above", operator.lt, 50, "under 50% above 180 mg/dL"),
    "meets_above_250": Target("above_250", operator.lt, 10, "under 10% above 250 mg/dL"),
}
_PREGNANCY_TARGETS = {
    "meets_in_range": Target("time_in_range", operator.gt, 70, "over 70% from 63 to 140 mg/dL"),
    "meets_below_63": Target("time_below", operator.lt, 4, "under 4% below 63 mg/dL"),
    "meets_below_54": TARGETS["meets_below_54"],
    "meets_above_140": Target("time_above", operator.lt, 25, "under 25% above 140 mg/dL"),
}
TARGET_INDICES = [target.name for target in TARGETS.values()]  # these serve every population


class Population(NamedTuple):
    """Those for whom some targets are meant, and the limits in mg/dL that the targets are on."""

    who: str
    low: float
    high: float
    targets: dict[str, Target]


POPULATIONS = {
    "adult": Population("most adults with diabetes", 70, 180, TARGETS),
    "older": Population("older people, and those at high risk", 70, 180, _OLDER_TARGETS),
    "pregnancy": Population("pregnancy with type 1 diabetes", 63, 140, _PREGNANCY_TARGETS),
}


def target_indices(cohort: Cohort, population: str, **settings: Any) -> pd.DataFrame:
    """Return `TARGET_INDICES` on a population's limits. `settings` go to `compute_indices`."""
    _, low, high, _ = POPULATIONS[population]
    return compute_indices(cohort, TARGET_INDICES, low=low, high=high, **settings)


def targets_met(indices: pd.DataFrame, population: str = "adult") -> pd.DataFrame:
    """Tell which targets each row of `target_indices` meets, and how many; NA if it is blank."""
    # Rounded, a share that lies on its bound cannot pass it by a floating-point error.
    indices = indices.round(9).astype("Float64")
    met = pd.DataFrame(
        {
            name: target.is_met(indices[target.name], target.bound)
            for name, target in POPULATIONS[population].targets.items()
        }
    )
    return met.assign(targets_met=met.astype("Int64").sum(axis=1, min_count=1))
