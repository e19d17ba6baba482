"""Telling how a DataFrame holds its readings.

- *Long*: a row a reading, with columns such as id, time and glucose.
- *Wide*: a row a time, and a column a subject.
- *Times as columns*: a row a subject or a day, and a column a time.
- *Traces in cells*: a row a subject, whose whole record is in one cell.

A table of none of these shapes is plain numbers, such as features.
"""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._reading import glucose_named, is_frame, seconds_between, time_level
from .._utils import HOUR, MINUTE, SLOWEST_SENSOR

# So many rows are looked at to tell what a table's cells hold.
_ROWS_SAMPLED = 20
# The names that show a column of numbers to be times.
_TIME_NAMES = ("time", "timestamp", "datetime")

# Rows further apart than a sensor's readings are still readings if all three of these hold.
_EVEN_SHARE = 0.9  # over this share of the steps between them are equal
_FEWEST_EVEN_STEPS = 3  # there are at least so many steps
_SLOWEST_SAMPLING = 4 * HOUR  # the usual step is shorter than this


def holds_sequences(cells: Iterable[Any]) -> bool:
    """Tell whether any cell is itself a Series, an array, a list or a table."""
    return any(isinstance(cell, pd.Series | np.ndarray | list) or is_frame(cell) for cell in cells)


def holds_traces(column: pd.Series) -> bool:
    """Tell whether a column has a record in each cell.

    A column of nothing but missing values counts too: it may be a fold of subjects with no record.
    """
    if column.dtype.kind != "O":
        return False
    return holds_sequences(column) or bool(column.isna().all())


def _sample_cells(frame: pd.DataFrame, exclude: list[str]) -> Iterable[Any]:
    """Return the cells of the first rows, but for the columns of some types."""
    return frame.iloc[:_ROWS_SAMPLED].select_dtypes(exclude=exclude).to_numpy(object).flat


def has_traces_in_cells(frame: pd.DataFrame) -> bool:
    """Tell whether any column of a table has records in its cells."""
    return holds_sequences(_sample_cells(frame, exclude=["number"]))


def _may_be_feature(cell: Any) -> bool:
    """Tell whether a cell is left for scikit-learn to judge, being neither text nor a time."""
    return cell is None or cell is pd.NA or isinstance(cell, Real | dict)


def is_unstacked(frame: pd.DataFrame) -> bool:
    """Tell columns such as ("glucose", "ann") and ("glucose", "bob"), which `unstack` leaves."""
    return frame.columns.nlevels == 2 and len(frame.columns.unique(level=0)) == 1


def is_long(frame: pd.DataFrame) -> bool:
    """Tell whether a table has a row for each reading."""
    if is_unstacked(frame) and is_wide(frame):
        return False
    has_time_index = time_level(frame.index) is not None
    if has_time_index and (frame.shape[1] == 1 or glucose_named(list(frame.columns))):
        return True
    # A table of features has no column of datetimes or durations, and none of text.
    if any(dtype.kind in "Mm" for dtype in frame.dtypes):
        return True
    if not all(map(_may_be_feature, _sample_cells(frame, exclude=["number", "bool"]))):
        return True
    # Where all is numbers, only the names can tell.
    names = [str(name).lower() for name in [*frame.index.names, *frame.columns]]
    names_time = any(name in _TIME_NAMES for name in names)
    return names_time and bool(glucose_named(names))


def is_wide(frame: pd.DataFrame) -> bool:
    """Tell whether a table has the times of readings down its rows, and so a column a subject.

    Other tables have times there too. But rows that are days lie a day apart, and rows that are
    meals lie unevenly and hours apart.
    """
    steps = seconds_between(frame.index)
    if steps is None:
        return False
    steps = np.abs(steps)
    steps = steps[steps > 0]  # NaN goes too
    if len(steps) == 0:
        return False
    usual = np.median(steps)
    if usual <= SLOWEST_SENSOR:
        return True
    is_even = len(steps) >= _FEWEST_EVEN_STEPS and np.mean(steps == usual) > _EVEN_SHARE
    return bool(is_even and usual < _SLOWEST_SAMPLING)


def has_times_as_columns(frame: pd.DataFrame) -> bool:
    """Tell whether a table has several columns, and a time at the head of each."""
    if frame.shape[1] < 2:
        return False
    steps = seconds_between(frame.columns)
    return steps is not None and not np.isnan(steps).any()


def column_interval(table: Any) -> int | None:
    """Return the minutes between the times that head a table's columns; None if times do not."""
    if not isinstance(table, pd.DataFrame) or not has_times_as_columns(table):
        return None
    steps = np.unique(np.asarray(seconds_between(table.columns)))
    step = steps[0]
    if len(steps) > 1 or step <= 0 or step % MINUTE != 0:
        raise ValueError(
            "The columns are times, but not evenly spaced ones, so the rows are no days. Put "
            "DaySegmenter first."
        )
    return int(step // MINUTE)
