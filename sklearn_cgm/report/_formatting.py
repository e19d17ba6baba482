"""Numbers and levels of glucose as the text that a report shows."""

import math
from typing import NamedTuple

import numpy as np

from .._utils import MG, mg_per_unit
from ..study import Population

MISSING = "–"
# A value is judged at so many decimals, so no more are needed to tell it from a limit.
MOST_DECIMALS = 9


def format_number(value: float, digits: int = 1, suffix: str = "") -> str:
    """Return a number as text, or a dash if there is none."""
    if math.isnan(value):
        return MISSING
    rounded = round(float(value), digits) + 0  # adding zero turns -0.0 into 0.0
    return f"{rounded:,.{digits}f}{suffix}"


def side_of(value: float, limit: float) -> float:
    """Return -1 for a value under a limit, 0 for one on it, and 1 for one over it."""
    return float(np.sign(round(value, MOST_DECIMALS) - limit))


def format_judged(value: float, limit: float, digits: int = 1, suffix: str = "") -> str:
    """Return a number that is judged by a limit, with the decimals to show which side it is on."""
    if math.isnan(value):
        return MISSING
    value = float(value)  # NumPy's numbers round a tie otherwise than their text does
    while side_of(round(value, digits), limit) != side_of(value, limit):
        digits += 1
    return format_number(value, digits, suffix)


def format_cv(cv: float, population: Population, suffix: str = "") -> str:
    """Return a coefficient of variation, which some populations have a target for."""
    if "meets_cv" in population.targets:
        return format_judged(cv, population.targets["meets_cv"].bound, suffix=suffix)
    return format_number(cv, suffix=suffix)


def format_change(value: float) -> str:
    """Return a change with its sign, which stays even where it rounds to zero."""
    if math.isnan(value) or value == 0:
        return format_number(value)
    return f"{value:+,.1f}"


class Unit(NamedTuple):
    """The unit of glucose in a report."""

    name: str

    @property
    def size(self) -> float:
        """The mg/dL in one of this unit."""
        return mg_per_unit("output_units", self.name)

    @property
    def digits(self) -> int:
        """The decimals that a meter shows."""
        return 0 if self.name == MG else 1

    def format(self, mg_dl: float) -> str:
        """Return a level, given in mg/dL, as text in this unit, without the unit's name."""
        return format_number(mg_dl / self.size, self.digits)
