"""Dates that a caller gives: the two ends of a selection, or a table of visits."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import argument_error, format_names
from ._metadata import read_metadata
from ._options import Options
from .cells import CLOCK_ONLY, NUMBER, Times, parse_times, text, words

_COLUMNS = {
    "visit": r"\b(visit|period|phase|window|time ?point|event)\b",
    "start": r"\b(start|from|begin)\b",
    "end": r"\b(end|to|stop|until)\b",
}


class Visits(NamedTuple):
    """A row a visit."""

    ids: list[str]
    names: list[str]
    start: Times
    end: Times


def read_moment(name: str, value: Any) -> Times | None:
    """Read one date or time. A datetime at midnight is taken for its date."""
    if value is None:
        return None
    stamp = pd.Timestamp(value) if isinstance(value, datetime.date | np.datetime64) else value
    cell = text(
        stamp.date() if isinstance(stamp, pd.Timestamp) and stamp == stamp.normalize() else stamp
    )
    with suppress(ValueError):
        times = parse_times(pd.Series([cell], dtype=object), np.zeros(1, int))
        if np.isfinite(times.wall[0]) and times.order != CLOCK_ONLY and times.date_only is not None:
            return times
    raise argument_error(
        name, "be a date such as '2024-03-01', with a time of day or without", value
    )


def _find_columns(table: pd.DataFrame) -> dict[str, str]:
    found: dict[str, str] = {}
    for role in ("start", "end", "visit"):
        free = [name for name in table if name not in found.values()]
        exact = [name for name in free if words(name) == role]
        named = exact or [name for name in free if re.search(_COLUMNS[role], words(name))]
        if len(named) > 1 or (not named and role != "visit"):
            raise ValueError(
                f"The visits need one column each of id, visit, start and end, but {len(named)} "
                f"could be '{role}'. Their other columns are {format_names(table, 12)}."
            )
        found |= dict.fromkeys([role], named[0]) if named else {}
    return found


def read_visits(source: Any, ids: Iterable[Any], options: Options) -> Visits:
    """Read a table of visits, from a file or a DataFrame."""
    table = read_metadata(source, ids, options)
    columns, n = _find_columns(table), len(table)
    names = table[columns.get("visit", columns["start"])].tolist()
    # Read as one column, the starts and the ends settle their order of day and month together.
    cells = pd.Series([*table[columns["start"]], *table[columns["end"]]], dtype=object)
    cells = cells.str.replace(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", regex=True)
    if n and all(NUMBER.fullmatch(cell) for cell in cells if cell):
        raise ValueError("The visits' starts and ends are numbers. Write them as dates.")
    times = parse_times(cells, np.arange(2 * n), options.dayfirst) if n else Times(np.empty(0))
    if (
        unread := np.isnan(times.wall).reshape(2, n).any(axis=0) | (times.order == CLOCK_ONLY)
    ).any():
        visits = [f"{who} {name}" for who, name in zip(table.index, names, strict=True)]
        raise ValueError(
            f"The visits {format_names(compress(visits, unread))} lack a start or an end that is a "
            "date. Fill them in, or remove those rows."
        )

    def half(rows: slice) -> Times:
        offset, date_only = (
            None if part is None else part[rows] for part in (times.offset, times.date_only)
        )
        return Times(times.wall[rows], offset, date_only=date_only)

    return Visits(table.index.tolist(), names, half(slice(n)), half(slice(n, None)))
