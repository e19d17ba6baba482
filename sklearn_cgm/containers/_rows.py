"""What the rows of a bare array are, while `EachDay` has lent out some days as one.

An array cannot say that its columns are 15 minutes apart, and a wrapped transformer may hand it to
our steps and functions at any depth. So they ask here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ._day_sets import DaySets, day_sets_of

_lent: ContextVar[DaySets | None] = ContextVar("lent", default=None)


@contextmanager
def inside_each_day(days: DaySets) -> Iterator[None]:
    """Say that bare arrays met within, in this thread, come from the rows of these days."""
    token = _lent.set(days)
    try:
        yield
    finally:
        _lent.reset(token)


def each_day_input() -> DaySets | None:
    """Return the days that are lent out, if any."""
    return _lent.get()


def rows_as_days(rows: np.ndarray, user: str) -> DaySets | None:
    """Return a bare array as the lent days, one for each sample; None if none are lent."""
    if (days := _lent.get()) is None:
        return None
    if days.kind not in (None, "readings", "windows") or rows.shape[1] != len(days.columns):
        raise ValueError(
            f"{user} received rows of {rows.shape[1]} columns inside EachDay, which was given "
            f"{len(days.columns)} columns of {days.kind or 'values'}. It needs whole days of "
            "readings, to know the time between them. Put it first inside EachDay, directly "
            "after DaySegmenter."
        )
    fields = {name: getattr(days, name) for name in ("kind", "interval", "settings")}
    return day_sets_of(rows, np.arange(len(rows) + 1), None, days.columns, **fields)


def row_interval(data: DaySets | np.ndarray) -> int:
    """Return the minutes between a day's values. Where nothing says, its width may."""
    if isinstance(data, DaySets) and data.interval:
        return data.interval
    width = len(data.columns) if isinstance(data, DaySets) else data.shape[1]
    return {1440: 1, 480: 3, 144: 10, 96: 15}.get(width, 5)
