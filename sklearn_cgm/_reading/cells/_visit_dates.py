"""Read the starts and ends of visits, where it matters whether a cell is a date or a moment.

An end that is a date includes that day, and one that is a moment stops just before it. Text says
which it is, and so does a ``datetime.date``. But a DataFrame or a workbook holds a date as the
midnight at its start. So a midnight with no zone is a date unless some start or end has a time.
"""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._date_and_clock import join_date_and_clock
from ._datetime_formats import time_text_kind
from ._text import BLANKS, NUMBER, cell_text
from ._times import CLOCK_ONLY, Times, parse_times

_COMPACT_DATE = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)$")  # the parts of 20240301
_COMPACT_CLOCK = re.compile(r"^([012]?\d)([0-5]\d)$")  # the parts of 2200


def _as_stamp(cell: Any) -> pd.Timestamp | None:
    """Return a datetime of any library as pandas' own, and None for text, dates and blanks."""
    if not isinstance(cell, datetime.datetime | np.datetime64) or pd.isna(cell):
        return None
    return pd.Timestamp(cell)


def is_naive_midnight(cell: Any) -> bool:
    """Tell whether a cell is a datetime at midnight with no zone, which may stand for a date."""
    stamp = _as_stamp(cell)
    return stamp is not None and stamp.tz is None and stamp == stamp.normalize()


def has_time_of_day(cell: Any) -> bool:
    """Tell whether a cell is surely a moment, and not a date."""
    if _as_stamp(cell) is None:
        return time_text_kind(cell_text(cell)) == "datetime"
    return not is_naive_midnight(cell)


def edge_texts(cells: Sequence[Any], *, midnight_is_date: bool) -> list[str]:
    """Return starts or ends as they would be typed, so that a date shows no time of day."""
    texts = []
    for cell in cells:
        stamp = _as_stamp(cell)
        is_numpy_date = isinstance(cell, np.datetime64) and cell.dtype == "M8[D]"
        if stamp is None:
            texts.append(_COMPACT_DATE.sub(r"\1-\2-\3", cell_text(cell)))
        elif is_numpy_date or (midnight_is_date and is_naive_midnight(cell)):
            texts.append(str(stamp.date()))
        else:
            texts.append(str(stamp))
    return texts


def with_clocks(dates: list[str], clocks: list[str]) -> list[str]:
    """Join dates and their times of day. One whose clock is blank stays a date."""
    clocks = [
        "" if cell.lower() in BLANKS else _COMPACT_CLOCK.sub(r"\1:\2", cell) for cell in clocks
    ]
    joined = join_date_and_clock(pd.Series(dates, dtype=object), pd.Series(clocks, dtype=object))
    return [
        both if clock else date for date, clock, both in zip(dates, clocks, joined, strict=True)
    ]


def parse_edges(starts: list[str], ends: list[str], dayfirst: bool | None) -> tuple[Times, Times]:
    """Read the visits' starts and their ends, with NaN where a cell holds no date."""
    n_visits = len(starts)
    if not n_visits:
        return Times(np.empty(0)), Times(np.empty(0))
    # Read as one column, the starts and the ends settle their order of day and month together.
    cells = pd.Series([*starts, *ends], dtype=object)
    if all(NUMBER.fullmatch(cell) for cell in cells if cell):
        raise ValueError("The visits' starts and ends are numbers. Write them as dates.")
    # Each cell counts as a subject of its own, since these are no record that runs day after day.
    times = parse_times(cells, np.arange(len(cells)), dayfirst)
    if times.order == CLOCK_ONLY:
        times = Times(np.full(len(cells), np.nan))
    return times.take(slice(n_visits)), times.take(slice(n_visits, None))
