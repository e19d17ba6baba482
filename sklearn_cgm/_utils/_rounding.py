"""Rounding the times in ranges for display, so that they still add up."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Shares(NamedTuple):
    """The rounded time in each range. One that has a target is named as that target's index."""

    below_54: float
    low: float
    time_in_range: float
    high: float
    above_250: float
    time_below: float
    time_above: float
    digits: int

    @property
    def five_ranges(self) -> tuple[float, ...]:
        """The share of each range, from the lowest up."""
        return self[:5]


def _split(total: int, first: float, second: float, digits: int) -> tuple[int, int]:
    """Round two parts so that they make up `total`. It and they count the last decimal's units.

    The first is rounded as it would be alone, unless the second would then be a unit or more out.
    """
    units = 10**digits
    first_alone = round(round(first, digits) * units)
    exact_rest = round(second * units, 6)  # or 0.3 would be rounded down to 0.2
    rest = min(max(total - first_alone, math.floor(exact_rest)), math.ceil(exact_rest))
    return total - rest, rest


def round_ranges(parts: Sequence[float], total: int, digits: int) -> Shares:
    """Round five ranges' parts of a total. Those that are shown elsewhere too go first."""
    if math.isnan(sum(parts)):
        return Shares._make([*[math.nan] * 7, digits])
    very_low, low, in_range, high, very_high = parts
    below = very_low + low
    above = high + very_high
    n_in_range, n_outside = _split(total * 10**digits, in_range, below + above, digits)
    n_below, n_above = _split(n_outside, below, above, digits)
    n_very_low, n_low = _split(n_below, very_low, low, digits)
    n_very_high, n_high = _split(n_above, very_high, high, digits)
    counts = (n_very_low, n_low, n_in_range, n_high, n_very_high, n_below, n_above)
    return Shares._make([*(count / 10**digits for count in counts), digits])
