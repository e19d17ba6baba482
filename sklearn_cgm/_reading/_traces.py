"""Readings in a Series, an array or the rows of a table, which need no layout: only their times."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._utils import MMOL, to_mg
from ._options import Options
from .cells import Columns, Readings, parse_times, text, to_readings, words
from .layouts import column_kind

_NAMES_TIME = re.compile(r"\b(time(stamp)?|datetime|min(ute)?s?|hours?|sec(ond)?s?|epoch)\b")
# The steps at which numbers named for time fit a bare array: a count, minutes and seconds.
_BARE_STEPS = (1, 5, 300)
_MOMENTS = (
    datetime.date,
    datetime.time,
    datetime.timedelta,
    np.datetime64,
    np.timedelta64,
    pd.Period,
)


def _holds_times(labels: pd.Index) -> bool:
    """Tell times, of any type or as text. Bare dates number days, and are no times."""
    if labels.dtype.kind in "Mm":
        return True
    if not len(labels):
        return False
    is_named = bool(_NAMES_TIME.search(words(labels.name)))
    if labels.dtype.kind in "iuf":
        steps = np.unique(np.diff(labels.to_numpy(float)))
        return is_named and not (len(steps) == 0 or (steps[0] in _BARE_STEPS and len(steps) == 1))
    first = [getattr(label, "left", label) for label in labels[:20]]
    return isinstance(first[0], _MOMENTS) or column_kind(list(map(text, first))) in (
        "datetime",
        "clock",
    )


def time_level(axis: pd.Index) -> int | None:
    """Return the last level of an index, or of a table's columns, that holds times."""
    levels = reversed(range(axis.nlevels))
    return next((level for level in levels if _holds_times(axis.get_level_values(level))), None)


def _cells(labels: pd.Index) -> pd.Series:
    return pd.Series(labels, dtype=labels.dtype)  # or pandas 2 would guess another type, and warn


def seconds_between(axis: pd.Index) -> np.ndarray | None:
    """Return the seconds from each label of an axis to the next; None if they are not times."""
    if (level := time_level(axis)) is None:
        return None
    return np.diff(parse_times(_cells(axis.get_level_values(level)), np.zeros(len(axis), int)).wall)


def is_trace(item: Any) -> bool:
    """Tell a Series whose index holds times, of whatever type and at whichever level."""
    return isinstance(item, pd.Series) and time_level(item.index) is not None


def refuse_moments(values: Any) -> None:
    """Refuse times among the values of an array or list, which would pass for large numbers."""
    if isinstance(values, list | tuple) and len(values):
        first = values[0]
        cells = first if isinstance(first, list | tuple) else [first]
        found = any(isinstance(cell, _MOMENTS) for cell in cells)
    else:
        dtype = getattr(values, "dtype", np.dtype(float))
        found = dtype.kind in "Mm" or bool(getattr(dtype, "names", None))
    if found:
        raise ValueError(
            "An array or list holds times or named fields among its values. Give each subject's "
            "readings as a Series on their times, or use Cohort.from_frame."
        )


def _read_series(trace: pd.Series, options: Options) -> Readings:
    index, level = trace.index, time_level(trace.index)
    others = [index.unique(level=i) for i in range(index.nlevels) if i != level]
    if any(len(labels) > 1 for labels in others):
        raise ValueError(
            "One subject's Series has times beside another level that varies, as if it held "
            "several people or days. Use Cohort.from_frame(series.reset_index())."
        )
    times = _cells(index.get_level_values(level))
    readings = to_readings(Columns("series", times, trace.reset_index(drop=True)), options.units)
    readings.ids = [others[0].tolist()[0] if others and len(trace) else trace.name]
    return readings


def read_rows(frame: pd.DataFrame) -> Readings:
    """Return the readings of a table with times as its columns, a subject for each row."""
    times = frame.columns.get_level_values(time_level(frame.columns))
    n, width = frame.shape
    cells = _cells(times.take(np.tile(np.arange(width), n))), pd.Series(frame.to_numpy().ravel())
    return to_readings(Columns("series", *cells, ids=pd.Series(np.repeat(np.arange(n), width))))


def read_trace(trace: Any, options: Options) -> Readings:
    """Return the readings of a Series on times, or of an array of 5-minute ones."""
    if is_trace(trace):
        return _read_series(trace, options)
    refuse_moments(trace)
    values = np.asarray(np.nan if trace is pd.NA else trace, dtype=float)
    if values.ndim == 0 and np.isnan(values):
        values = np.empty(0)
    if values.ndim != 1 or np.isinf(values).any():
        raise ValueError(
            "Each subject's readings must be a Series on a DatetimeIndex or a 1-D array with no "
            f"infinity; got {type(trace).__name__} of shape {values.shape}."
        )
    values = to_mg(values) if options.units == MMOL else values
    slots = np.flatnonzero(~np.isnan(values))
    counts = {"empty": np.array([len(values) - len(slots)])}
    owner = np.zeros(len(slots), dtype=np.int32)
    ids = [getattr(trace, "name", None)]
    return Readings(ids, owner, slots * 300, values[slots], format="array", counts=counts)
