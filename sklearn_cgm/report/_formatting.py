"""Numbers and levels of glucose as the text that a report shows."""

import math
from typing import NamedTuple

from .._utils import MG, decimals_to_tell_apart, mg_per_unit

MISSING = "–"


def format_number(value: float, digits: int = 1, suffix: str = "") -> str:
    """Return a number as text, or a dash if there is none."""
    if math.isnan(value):
        return MISSING
    rounded = round(float(value), digits) + 0  # adding zero turns -0.0 into 0.0
    return f"{rounded:,.{digits}f}{suffix}"


def format_judged(value: float, limit: float, digits: int = 1, suffix: str = "") -> str:
    """Return a number that is judged by a limit, with the decimals to show which side it is on."""
    return format_number(value, decimals_to_tell_apart(float(value), limit, digits), suffix)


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
