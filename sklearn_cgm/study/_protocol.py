"""A protocol's rules: how much wear is enough, and whose targets apply."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._utils import ENOUGH_DAYS, ENOUGH_WEAR, check_number, check_option
from ..containers import is_worn_enough
from ._targets import POPULATIONS


@dataclass(frozen=True)
class Protocol:
    """The arguments of `visit_table` that a study's protocol sets."""

    min_days: float = ENOUGH_DAYS
    min_wear: float = ENOUGH_WEAR
    population: str = "adult"

    def __post_init__(self) -> None:
        check_number("min_days", self.min_days, 0)
        check_number("min_wear", self.min_wear, 0, 100)
        check_option("population", self.population, tuple(POPULATIONS))

    def has_enough(self, summary: pd.DataFrame) -> np.ndarray:
        """Mark the records that have enough readings, given their cohort's summary."""
        days_worn = summary["days_worn"].to_numpy()
        wear_percent = summary["wear_percent"].to_numpy()
        has_readings = summary["readings"].to_numpy() > 0  # which limits of 0 would not ask for
        return has_readings & is_worn_enough(days_worn, wear_percent, self.min_days, self.min_wear)

    def has_enough_days(self, summary: pd.DataFrame) -> np.ndarray:
        """Mark the records that have enough days' worth of readings, whatever their wear."""
        return replace(self, min_wear=0).has_enough(summary)

    def has_enough_wear(self, summary: pd.DataFrame) -> np.ndarray:
        """Mark the records that have enough wear, however short they are."""
        return replace(self, min_days=0).has_enough(summary)

    @property
    def too_little(self) -> str:
        """What a short record has, in words."""
        return f"under {self.min_days:g} days' worth of readings, or under {self.min_wear:g}% wear"
