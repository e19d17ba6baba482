"""Rounding the times in ranges, so that they add up and none belies its verdict."""

import math
from collections.abc import Mapping, Sequence

from .._utils import MINUTES_PER_DAY, Shares, round_ranges
from ..study import Population
from ._formatting import MOST_DECIMALS, side_of


def _sides(shares: Shares, limits: Mapping[str, float]) -> list[float]:
    return [side_of(getattr(shares, name), limit) for name, limit in limits.items()]


def round_percents(percents: Sequence[float], population: Population | None = None) -> Shares:
    """Round five ranges' percents, to as many decimals as show which targets they meet."""
    shown = round_ranges(percents, 100, digits=1)
    if population is None or math.isnan(shown.time_in_range):
        return shown
    targets = population.targets.values()
    limits = {target.name: target.bound for target in targets if target.name in Shares._fields}
    true_sides = _sides(round_ranges(percents, 100, MOST_DECIMALS), limits)
    while _sides(shown, limits) != true_sides:
        shown = round_ranges(percents, 100, shown.digits + 1)
    return shown


def minutes_a_day(percents: Sequence[float]) -> tuple[float, ...]:
    """Return five ranges' percents as whole minutes, which add up to a day."""
    minutes = [percent * MINUTES_PER_DAY / 100 for percent in percents]
    return round_ranges(minutes, MINUTES_PER_DAY, digits=0).five_ranges
