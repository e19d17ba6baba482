"""The time between the values in the rows of a bare array, which the array itself cannot say.

The first of these that applies gives it:

1. The days that an enclosing `EachDay` was given. Its transformer may hand their rows to our steps
   and functions at any depth, so they ask here.
2. The times that head a table's columns.
3. The days that the step was fitted on.
4. The usual five minutes, with a warning if a row is as wide as a day of another sensor.

`PLAFactor` and `WaveletSpectrum` take nothing but whole days, so such a width settles it for them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .._utils import MINUTE, MINUTES_PER_DAY, USUAL_INTERVAL, ragged, warn
from ._cohort import Cohort
from ._convert import timed_rows
from ._day_sets import DaySets, build_day_sets

# The readings in a day of each other kind of sensor, and the minutes between them.
_INTERVAL_OF_WIDTH = {1440: 1, 480: 3, 144: 10, 96: 15}
# The values in a day at 20, 30 and 60 minutes. No sensor is so slow, but a study may resample.
_COARSE_WIDTHS = (72, 48, 24)

_each_day_input: ContextVar[DaySets | None] = ContextVar("each_day_input", default=None)


class _DefaultInterval(int):
    """Five minutes as a function's default, which can be told from a 5 that the caller passed."""


DEFAULT_INTERVAL = _DefaultInterval(USUAL_INTERVAL)


@contextmanager
def inside_each_day(days: DaySets) -> Iterator[None]:
    """Say that the bare arrays met within, in this thread, come from the rows of these days."""
    token = _each_day_input.set(days)
    try:
        yield
    finally:
        _each_day_input.reset(token)


def each_day_input() -> DaySets | None:
    """Return the days that the enclosing `EachDay` was given, or None outside one."""
    return _each_day_input.get()


def row_format(days: DaySets) -> dict[str, Any]:
    """Return how to read these days' rows. This holds no id or date, so a step may keep it."""
    return {name: getattr(days, name) for name in ("columns", "kind", "interval", "settings")}


def rows_in_format(rows: np.ndarray, fields: dict[str, Any]) -> DaySets:
    """Return each row as a sample of one day, in a `row_format`."""
    return build_day_sets(rows, np.arange(len(rows) + 1), **fields)


def rows_as_days(rows: np.ndarray, user: str) -> DaySets | None:
    """Inside `EachDay`, return each row as a sample of one of its days; elsewhere, None.

    `user` names the step or function that asks, for the error where the rows are no whole days.
    """
    days = each_day_input()
    if days is None:
        return None
    if days.kind not in (None, "readings", "windows") or rows.shape[1] != len(days.columns):
        raise ValueError(
            f"{user} received rows of {rows.shape[1]} columns inside EachDay, which was given "
            f"{len(days.columns)} columns of {days.kind or 'values'}. It needs whole days of "
            "readings, to know the time between them. Put it first inside EachDay, directly "
            "after DaySegmenter."
        )
    return rows_in_format(rows, row_format(days))


def row_interval(data: DaySets | np.ndarray) -> int:
    """Return the minutes between the values of rows that are whole days."""
    if not isinstance(data, DaySets):
        return _INTERVAL_OF_WIDTH.get(data.shape[1], USUAL_INTERVAL)
    width = len(data.columns)
    if data.interval is None and width in _COARSE_WIDTHS:
        warn(
            f"Days of {width} values were taken as {USUAL_INTERVAL}-minute readings, though the "
            f"indices would take them as {MINUTES_PER_DAY // width}-minute ones. Cut the days "
            "with DaySegmenter, which records their interval."
        )
    return data.interval or _INTERVAL_OF_WIDTH.get(width, USUAL_INTERVAL)


def _warn_if_another_sensors_day(width: int, remedy: str) -> None:
    if width in _INTERVAL_OF_WIDTH:
        warn(
            f"Rows of {width} values were taken as {USUAL_INTERVAL}-minute readings, but are as "
            f"wide as a day of {_INTERVAL_OF_WIDTH[width]}-minute ones. {remedy}"
        )


def rows_as_recordings(rows: np.ndarray) -> Cohort:
    """Return each row as a recording of 5-minute readings."""
    _warn_if_another_sensors_day(
        rows.shape[1],
        f"Pass them with their times, or as Cohort(rows) if they are {USUAL_INTERVAL} minutes "
        "apart.",
    )
    return Cohort(rows)


def with_array_times(cohort: Cohort, fields: dict[str, Any]) -> Cohort:
    """Space the recordings that came as bare arrays as the days of a `row_format` were spaced."""
    is_array = cohort.notes["format"] == "array"
    if not is_array.any():
        return cohort
    slots = cohort.times // (USUAL_INTERVAL * MINUTE)
    times = fields["settings"].get("day_start", 0) + slots * fields["interval"] * MINUTE
    times = np.where(ragged.spread(is_array, cohort.offsets), times, cohort.times)
    return cohort._replace(times=times)._with_new_intervals()


def interval_of_rows(table: Any, rows: np.ndarray, interval: float, user: str) -> float:
    """Return the interval that a function's caller passed, or else that of its input.

    `table` is that input as it was passed, and `rows` the same as a 2-D array.
    """
    if interval is not DEFAULT_INTERVAL:
        return interval
    days = each_day_input()
    if days is not None and row_interval(days) != USUAL_INTERVAL:
        if rows.shape[1] != len(days.columns):
            raise ValueError(
                f"{user} received rows of {rows.shape[1]} columns inside EachDay, whose days have "
                f"{len(days.columns)}. Pass interval=, the minutes between the values."
            )
        return row_interval(days)
    timed = timed_rows(table, rows)
    if timed is not None:
        return row_interval(timed)
    _warn_if_another_sensors_day(rows.shape[1], "Pass interval=.")
    return USUAL_INTERVAL
