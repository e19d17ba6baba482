"""Checks for unused columns that would change the times: numbered days, and offsets from UTC."""

import re

import numpy as np

from ..._utils import DAY, keyword
from ..cells import CLOCK_ONLY
from ..layouts import holds_offsets, offset_columns
from ._context import GAP_BETWEEN_SUBJECTS, CheckContext

# The share of readings at which a count of days may change; row numbers change at every one.
_MAX_DAY_CHANGES = 1 / 3

# Common offsets from UTC in minutes: the whole hours up to ten, and India's five and a half.
_OFFSET_MINUTES = "(60|120|180|240|300|330|360|420|480|540|600)"
_WESTERN_OFFSET = re.compile(f"-{_OFFSET_MINUTES}")
_ANY_OFFSET = re.compile(f"-?{_OFFSET_MINUTES}")


def _counts_days(values: np.ndarray, is_same_subject: np.ndarray) -> bool:
    """Tell whether numbers along the timeline change seldom, and always in one direction."""
    steps = np.diff(values)[is_same_subject]
    share_changing = np.count_nonzero(steps) / len(values)
    if not 0 < share_changing <= _MAX_DAY_CHANGES:
        return False
    return bool(steps.min() >= 0 or steps.max() <= 0)


def check_unused_days(context: CheckContext) -> str | None:
    """Find a column of numbered days beside times that have no dates.

    Such times are dated by counting their midnights, which misses any day with no readings.
    """
    if context.readings.date_order != CLOCK_ONLY:
        return None
    is_same_subject = context.gaps < GAP_BETWEEN_SUBJECTS
    for column in context.choice.unused:
        days = context.whole_numbers(column)
        if days is None or not _counts_days(days, is_same_subject):
            continue
        days_as_read = context.readings.wall[context.order] // DAY
        if (days != days_as_read).any():
            return (
                f"The times have no dates, but '{context.table.label(column)}' looks like a count "
                "of days. It was not used, so days with no readings are lost. To use it, pass "
                f"{context.time_col_with(column, first=True)}."
            )
    return None


def _unnamed_offsets(context: CheckContext) -> list[int]:
    """Return the unused columns that hold common offsets in minutes, whatever their names."""
    table = context.table
    # A positive 60 or 120 could be many things, so it counts only beside times known to be in UTC.
    pattern = _ANY_OFFSET if context.readings.kept_utc else _WESTERN_OFFSET
    candidates = [column for column in context.choice.maybe_added if holds_offsets(table, column)]
    return [column for column in candidates if all(map(pattern.fullmatch, table.sample(column)))]


def _find_offset_column(context: CheckContext) -> int | None:
    """Return the likeliest unused column of offsets from UTC that are not all zero."""
    readings = context.readings
    candidates = []
    if readings.offset is None:
        candidates += offset_columns(context.table, context.choice.maybe_added)
    if readings.offset is None or readings.kept_utc:
        candidates += _unnamed_offsets(context)
    for column in candidates:
        if any(re.search("[1-9]", cell) for cell in context.table.sample(column)):
            return column
    return None


def check_unused_offset(context: CheckContext) -> str | None:
    """Find an offset from UTC beside times that do not say whether it has been added."""
    choice = context.choice
    if context.options.time_col is not None or not choice.used["time"]:
        return None
    if context.table.matching("local|display", choice.used["time"]):
        return None  # the header says that the times are the wearer's
    column = _find_offset_column(context)
    if column is None:
        return None
    labels = context.time_labels()
    time_col_as_read = keyword("time_col", labels if len(labels) > 1 else labels[0])
    return (
        f"The column '{context.table.label(column)}' looks like an offset from UTC, and was not "
        f"used. If the times are in UTC, pass {context.time_col_with(column)}; if they are the "
        f"wearer's, {time_col_as_read}."
    )
