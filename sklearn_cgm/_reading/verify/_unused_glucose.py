"""The check that a guessed column of glucose did not leave most of the readings unread."""

import numpy as np
import pandas as pd

from ..._utils import keyword
from ..cells import mark_filled, parse_numbers
from ..layouts import Table, glucose_like_columns, glucose_named, time_kind
from ._context import CheckContext

_PROBLEM = "Most of the cells that look like glucose went unused"

_MOST_TIMED_TITLE_ROWS = 5  # this many rows with a time above the header may be mere titles
_MOST_COLUMNS_COMPARED = 20  # bounds the work on a table with thousands of columns

# What makes a column another subject's trace, when it is compared with the column that was read.
_MIN_PAIRS = 8  # rows with a value in both; fewer give no correlation to go by
_MIN_SIZE_RATIO = 0.4  # of the medians; beyond these two it is another measure, or another unit
_MAX_SIZE_RATIO = 2.5
_MIN_AUTOCORRELATION = 0.5  # of successive values: a sensor's trace is smooth
_COPY_CORRELATION = 0.9  # from here up, the column holds the same readings again


def _check_section_above(context: CheckContext) -> str | None:
    """Find more rows with a time above the header than there are readings below it."""
    table = context.table
    rows_above = table.sheet.head[: max(table.header, 0)]
    n_timed = sum(any(map(time_kind, row)) for row in rows_above if len(row) > 1)
    if n_timed <= max(len(context.timeline), _MOST_TIMED_TITLE_ROWS):
        return None
    return (
        f"{_PROBLEM}: they stand in a section above the header. To read it, name its columns "
        f"with {keyword('time_col')} and {keyword('glucose_col')}."
    )


def _check_fuller_column(context: CheckContext, is_unread: np.ndarray) -> str | None:
    """Find a column that has more glucose in the unread rows than there are readings."""
    table = context.table
    unused = context.choice.unused
    n_readings = len(context.timeline)
    # Rows that `where` left out are unread on purpose.
    if is_unread.sum() <= n_readings or context.options.where:
        return None
    # A column may be blank throughout its sample, and filled further down. Only its name tells.
    blank = [column for column in unused if not table.sample(column)]
    named_but_blank = [column for column in blank if glucose_named([table.names[column]])]
    candidates = table.load([*glucose_like_columns(table, unused), *named_but_blank])
    for column, cells in candidates.items():
        if (mark_filled(cells) & is_unread).sum() > n_readings:
            name = table.label(column)
            return (
                f"{_PROBLEM}: '{name}' has more of them. To read it, pass "
                f"{keyword('glucose_col', name)}."
            )
    return None


def _first_values(table: Table, column: int) -> np.ndarray:
    """Return a column's numbers in the table's first rows, with NaN to keep the rows aligned."""
    rows = table.sheet.head[table.header + 1 :]
    cells = [row[column] if column < len(row) else "" for row in rows]
    return parse_numbers(pd.Series(cells, dtype=object))


def _is_another_trace(values: np.ndarray, glucose: np.ndarray) -> bool:
    """Tell whether `values` are smooth and of the size of `glucose`, but no copy of it."""
    in_both = np.isfinite(values) & np.isfinite(glucose)
    values = values[in_both]
    glucose = glucose[in_both]
    if len(values) < _MIN_PAIRS:
        return False
    if any(np.ptp(series) == 0 for series in (values[1:], values[:-1], glucose)):
        return False  # a constant has no correlation

    size = np.median(glucose)
    is_alike_in_size = _MIN_SIZE_RATIO * size < np.median(values) < _MAX_SIZE_RATIO * size
    is_smooth = np.corrcoef(values[1:], values[:-1])[0, 1] > _MIN_AUTOCORRELATION
    if not (is_alike_in_size and is_smooth):
        return False
    return bool(np.corrcoef(values, glucose)[0, 1] < _COPY_CORRELATION)


def _check_column_per_subject(context: CheckContext) -> str | None:
    """Find two or more further traces in a table with no ids, as if each column were a subject."""
    table = context.table
    others = glucose_like_columns(table, context.choice.unused)
    if len(others) < 2 or context.choice.used["id"]:
        return None
    glucose_column = context.choice.used["glucose"][0]
    glucose = _first_values(table, glucose_column)
    n_traces = sum(
        _is_another_trace(_first_values(table, column), glucose)
        for column in others[:_MOST_COLUMNS_COMPARED]
    )
    if n_traces < 2:
        return None
    return (
        f"{_PROBLEM}. If each column is a subject, pass {keyword('layout', 'wide')}; if not, "
        f"{keyword('glucose_col', table.label(glucose_column))}."
    )


def check_unused_glucose(context: CheckContext) -> str | None:
    """Find that most of a table's glucose lies outside the column that was guessed to hold it."""
    is_read = context.readings.kept
    if "glucose" not in context.choice.guessed or is_read is None:
        return None
    return (
        _check_section_above(context)
        or _check_fuller_column(context, ~is_read)
        or _check_column_per_subject(context)
    )
