"""Readings in a Series, an array or the rows of a table, where no columns have to be chosen.

A trace is one subject's readings: a Series with times in its index, or an array with no times.
"""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._utils import HOUR, MINUTE, MMOL, USUAL_INTERVAL, to_mg
from ._options import Options
from .cells import Columns, Readings, cell_text, header_words, parse_times, to_readings
from .layouts import column_kind

_ARRAY_STEP = USUAL_INTERVAL * MINUTE  # the seconds between the entries of an array with no times

# The name of an index of numbers that are times, such as "timestamp", "minutes" or "epoch".
_NAMED_FOR_TIME = re.compile(r"\b(time(stamp)?|datetime|min(ute)?s?|hours?|sec(ond)?s?|epoch)\b")
# Numbers that rise steadily by one of these say no more than an array does: they count its
# entries, or give its usual interval in minutes or in seconds.
_STEPS_OF_AN_ARRAY = (1, USUAL_INTERVAL, _ARRAY_STEP)
# Where the name gives a unit, the only such step is the usual interval in that unit.
_SECONDS_IN_UNIT = {r"\bsec(ond)?s?\b": 1, r"\bmin(ute)?s?\b": MINUTE, r"\bhours?\b": HOUR}

_TIME_TYPES = (
    datetime.date,
    datetime.time,
    datetime.timedelta,
    np.datetime64,
    np.timedelta64,
    pd.Period,
)
_SAMPLED_LABELS = 20  # this many labels at the start tell whether an index of objects holds times


def _steps_of_an_array(name: str) -> tuple[float, ...]:
    """Return the steps by which an index with this name says no more than an array does."""
    for unit, seconds in _SECONDS_IN_UNIT.items():
        if re.search(unit, name):
            return (_ARRAY_STEP / seconds,)
    return _STEPS_OF_AN_ARRAY


def _are_numbers_times(labels: pd.Index) -> bool:
    """Tell whether numeric labels are named for time, and say more than positions would."""
    name = header_words(labels.name)
    is_named_for_time = bool(_NAMED_FOR_TIME.search(name))
    steps = np.unique(np.diff(labels.to_numpy(float)))
    is_like_array = len(steps) == 0 or (len(steps) == 1 and steps[0] in _steps_of_an_array(name))
    return is_named_for_time and not is_like_array


def _holds_times(labels: pd.Index) -> bool:
    """Tell whether labels are times, of any type. Text counts only if it has a time of day."""
    if labels.dtype.kind in "Mm":  # datetimes or durations
        return True
    if not len(labels):
        return False
    if labels.dtype.kind in "iuf":
        return _are_numbers_times(labels)
    # An Interval stands for its left end.
    sample = [getattr(label, "left", label) for label in labels[:_SAMPLED_LABELS]]
    if isinstance(sample[0], _TIME_TYPES):
        return True
    return column_kind([cell_text(label) for label in sample]) in ("datetime", "clock")


def time_level(axis: pd.Index) -> int | None:
    """Return the last level of an index, or of a table's columns, that holds times."""
    for level in reversed(range(axis.nlevels)):
        if _holds_times(axis.get_level_values(level)):
            return level
    return None


def _as_column(labels: pd.Index) -> pd.Series:
    """Return labels as a Series of their own dtype, where pandas 2 would guess one and warn."""
    return pd.Series(labels, dtype=labels.dtype)


def seconds_between(axis: pd.Index) -> np.ndarray | None:
    """Return the seconds from each label of an axis to the next; None if they are not times."""
    level = time_level(axis)
    if level is None:
        return None
    one_subject = np.zeros(len(axis), int)
    times = parse_times(_as_column(axis.get_level_values(level)), one_subject)
    return np.diff(times.wall)


def is_timed_series(item: Any) -> bool:
    """Tell a Series whose index holds times, of whatever type and at whichever level."""
    return isinstance(item, pd.Series) and time_level(item.index) is not None


def _has_times_or_fields(values: Any) -> bool:
    """Tell an array of times or of named fields, or a list whose first entry or row has a time."""
    if isinstance(values, list | tuple) and len(values):
        first = values[0]
        first_row = first if isinstance(first, list | tuple) else [first]
        return any(isinstance(cell, _TIME_TYPES) for cell in first_row)
    dtype = getattr(values, "dtype", np.dtype(float))
    return dtype.kind in "Mm" or bool(getattr(dtype, "names", None))


def refuse_times_as_values(values: Any) -> None:
    """Refuse times among the values of an array or list, which would pass for large numbers."""
    if _has_times_or_fields(values):
        raise ValueError(
            "An array or list holds times or named fields among its values. Give each subject's "
            "readings as a Series on their times, or use Cohort.from_frame."
        )


def _read_series(trace: pd.Series, options: Options) -> Readings:
    """Read a Series on times. Its id is the label in another level of its index, or its name."""
    index = trace.index
    level = time_level(index)
    other_levels = [index.unique(level=other) for other in range(index.nlevels) if other != level]
    if any(len(labels) > 1 for labels in other_levels):
        raise ValueError(
            "One subject's Series has times beside another level that varies, as if it held "
            "several people or days. Use Cohort.from_frame(series.reset_index())."
        )
    times = _as_column(index.get_level_values(level))
    glucose = trace.reset_index(drop=True)
    readings = to_readings(Columns("series", times, glucose), options.units)
    if other_levels and len(trace):
        readings.ids = [other_levels[0].tolist()[0]]
    else:
        readings.ids = [trace.name]
    return readings


def _read_array(trace: Any, options: Options) -> Readings:
    """Read values that lie 5 minutes apart from time 0, with NaN where there is no reading."""
    refuse_times_as_values(trace)
    values = np.asarray(np.nan if trace is pd.NA else trace, dtype=float)
    if values.ndim == 0 and np.isnan(values):
        values = np.empty(0)  # one missing value, in place of an array, is a subject with no data
    if values.ndim != 1 or np.isinf(values).any():
        raise ValueError(
            "Each subject's readings must be a Series on a DatetimeIndex or a 1-D array with no "
            f"infinity; got {type(trace).__name__} of shape {values.shape}."
        )
    if options.units == MMOL:
        values = to_mg(values)
    positions = np.flatnonzero(~np.isnan(values))
    n_empty = len(values) - len(positions)
    return Readings(
        ids=[getattr(trace, "name", None)],
        subject=np.zeros(len(positions), dtype=np.int32),
        wall=positions * _ARRAY_STEP,
        glucose=values[positions],
        format="array",
        counts={"empty": np.array([n_empty])},
    )


def read_trace(trace: Any, options: Options) -> Readings:
    """Return the readings of a Series on times, or of an array of 5-minute ones."""
    if is_timed_series(trace):
        return _read_series(trace, options)
    return _read_array(trace, options)


def read_wide_frame(frame: pd.DataFrame) -> Readings:
    """Return the readings of a table with times as its columns, a subject for each row."""
    column_times = frame.columns.get_level_values(time_level(frame.columns))
    n_rows, n_columns = frame.shape
    # As a long table, with an entry for each cell, row after row.
    times = _as_column(column_times.take(np.tile(np.arange(n_columns), n_rows)))
    glucose = pd.Series(frame.to_numpy().ravel())
    row_numbers = pd.Series(np.repeat(np.arange(n_rows), n_columns))
    return to_readings(Columns("series", times, glucose, ids=row_numbers))
