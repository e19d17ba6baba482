"""Decide whether dates such as 03/04/24 have the day, the month or the year first.

One order holds for a whole column. An order *fits* if it makes a real date of every cell. Where
several fit, the right one is that in which the record runs on from each date into the next: read
in a wrong order, it jumps by a month or a year at every midnight.
"""

from typing import NamedTuple

import numpy as np

from ..._utils import DAY, HOUR, keyword, ragged, warn
from ...exceptions import ArgumentError
from ._calendar import days_since_1970
from ._datetime_formats import Fields

_DAY_FIRST = "day first"
_MONTH_FIRST = "month first"
_YEAR_FIRST = "year first"

# A record runs through a midnight if the readings on either side are at most this far apart.
LONGEST_MIDNIGHT_GAP = 3 * HOUR

# One pair of consecutive dates may be chance; a record that runs through one midnight is not.
_FEWEST_MIDNIGHTS = 1
_FEWEST_NEXT_DATES = 2

# An order wins only with more than this many times the evidence of the next best.
_WINNING_RATIO = 2


class _Continuity(NamedTuple):
    """The evidence for one date order. The stronger kind is first, so these compare as tuples."""

    midnights: int  # how often a subject's record runs through a midnight
    next_dates: int  # how often one of a subject's dates is followed by the next day's


def _continuity(days: np.ndarray, clock: np.ndarray, subject: np.ndarray) -> _Continuity:
    """Count how often the subjects' records pass from one date to the next, given these dates."""
    is_known = ~np.isnan(days)
    day = days[is_known].astype(np.int64)
    owner = subject[is_known]
    moments = ragged.timeline(day * DAY + clock[is_known].astype(np.int64), owner)
    order = np.argsort(moments, kind="stable")
    is_next_date = (np.diff(day[order]) == 1) & (np.diff(owner[order]) == 0)
    runs_through = is_next_date & (np.diff(moments[order]) <= LONGEST_MIDNIGHT_GAP)
    return _Continuity(int(runs_through.sum()), int(is_next_date.sum()))


def _leader(counts: dict[str, int], fewest: int) -> str | None:
    """Return the order whose count is at least `fewest` and far above the others', if any."""
    best, runner_up = sorted(counts, key=counts.__getitem__, reverse=True)[:2]
    if counts[best] >= fewest and counts[best] > _WINNING_RATIO * counts[runner_up]:
        return best
    return None


def _clear_winner(
    days_by_order: dict[str, np.ndarray], clock: np.ndarray, subject: np.ndarray
) -> str | None:
    """Return which of several orders makes the records clearly the most continuous, if any."""
    scores = {order: _continuity(days, clock, subject) for order, days in days_by_order.items()}
    midnights = {order: score.midnights for order, score in scores.items()}
    next_dates = {order: score.next_dates for order, score in scores.items()}
    return _leader(midnights, _FEWEST_MIDNIGHTS) or _leader(next_dates, _FEWEST_NEXT_DATES)


def _year_first_wins(
    year_first: np.ndarray, fitting: dict[str, np.ndarray], clock: np.ndarray, subject: np.ndarray
) -> bool:
    """Tell whether year first, which fits the dates, beats the other orders that fit.

    It is rare, so it must win on its own evidence, and never makes a tie. It always has a rival:
    where it fits, so does day first, which has the month in the same place.
    """
    return _clear_winner(fitting | {_YEAR_FIRST: year_first}, clock, subject) == _YEAR_FIRST


def _choose_order(
    fitting: dict[str, np.ndarray], clock: np.ndarray, subject: np.ndarray, dayfirst: bool | None
) -> str:
    """Choose day first or month first: as `dayfirst` says if that fits, and else by evidence."""
    if len(fitting) == 1:
        found: str | None = next(iter(fitting))
    else:
        found = _clear_winner(fitting, clock, subject)

    asked = None
    if dayfirst is not None:
        asked = _DAY_FIRST if dayfirst else _MONTH_FIRST

    order = asked if asked in fitting else found
    if order is None:
        raise ArgumentError(
            "The date order cannot be told: the dates fit both day first and month first. "
            f"Pass {keyword('dayfirst', True)} or {keyword('dayfirst', False)}.",
            "dayfirst",
        )
    if asked and found and asked != found:
        warn(f"Dates that look {found} met {keyword('dayfirst', dayfirst)}, and were read {order}.")
    return order


def _refuse_partly_swapped(
    fields: Fields, days: np.ndarray, swapped: np.ndarray, clock: np.ndarray, subject: np.ndarray
) -> None:
    """Refuse a column in which a spreadsheet has exchanged the day and month of some dates.

    A spreadsheet that expects the other order converts the dates up to the 12th, wrongly, and
    leaves the later ones as text. The converted ones then have a spelling that tells their order,
    and the record is more continuous once they are swapped back.
    """
    if not fields.ordered.any() or not (fields.day[fields.ordered] <= 12).all():
        return
    swapped_back = np.where(fields.ordered, swapped, days)
    if _continuity(swapped_back, clock, subject) > _continuity(days, clock, subject):
        raise ValueError(
            "A spreadsheet has swapped day and month in the dates up to the 12th and left the "
            "others as text. Read the original export instead."
        )


def settle_date_order(
    fields: Fields, subject: np.ndarray, dayfirst: bool | None
) -> tuple[np.ndarray, str]:
    """Return each cell's date in days since 1970, and the name of the order that was chosen.

    The name is empty where there was nothing to choose.
    """
    day_first = days_since_1970(fields.year, fields.month, fields.day)
    is_ambiguous = ~fields.ordered & ~np.isnan(fields.year)
    if not is_ambiguous.any():
        return day_first, ""

    clock = np.nan_to_num(fields.clock)
    swapped = days_since_1970(fields.year, month=fields.day, day=fields.month)
    month_first = np.where(is_ambiguous, swapped, day_first)
    # A cell that is no date in either order is merely unreadable, and counts against neither.
    is_date = ~np.isnan(day_first) | ~np.isnan(month_first)

    def fits(days: np.ndarray) -> bool:
        return not np.isnan(days[is_date]).any()

    days_by_order = {_DAY_FIRST: day_first, _MONTH_FIRST: month_first}
    fitting = {order: days for order, days in days_by_order.items() if fits(days)}

    # Where the last number has only two digits, it may be the day.
    if (fields.year[is_ambiguous] < 100).all():
        year_first = days_since_1970(year=fields.day, month=fields.month, day=fields.year)
        year_first = np.where(is_ambiguous, year_first, day_first)
        if fits(year_first) and _year_first_wins(year_first, fitting, clock, subject):
            return year_first, _YEAR_FIRST

    if not fitting:
        raise ValueError(
            "Some dates are day first and others month first. Export the file again, or write "
            "its dates in one order."
        )
    if len(fitting) == 2 and np.array_equal(day_first, month_first, equal_nan=True):
        return day_first, ""  # as for 03/03/2024

    order = _choose_order(fitting, clock, subject, dayfirst)
    _refuse_partly_swapped(fields, fitting[order], swapped, clock, subject)
    return fitting[order], order
