"""A protocol's rules: how much wear is enough, and whose targets apply."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._utils import ENOUGH_DAYS, ENOUGH_WEAR, check_number, check_option
from ._targets import POPULATIONS

# Wear is rounded to so many decimals before it is judged, so that exactly on a limit is enough.
_DECIMALS = 9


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
        has_days = summary["days_worn"].round(_DECIMALS) >= self.min_days
        has_wear = summary["wear_percent"].round(_DECIMALS) >= self.min_wear
        return (has_days & has_wear & (summary["readings"] > 0)).to_numpy()

    @property
    def too_little(self) -> str:
        """What a short record has, in words."""
        return f"under {self.min_days:g} days' worth of readings, or under {self.min_wear:g}% wear"
