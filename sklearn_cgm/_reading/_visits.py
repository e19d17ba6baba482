"""Dates that a caller gives: the two ends of a selection, or a table of visits."""

import datetime
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import argument_error, format_names
from ._metadata import read_metadata
from ._options import Options
from .cells import CLOCK_ONLY, NUMBER, Times, cell_text, header_words, parse_times

# The words that mark each column of a table of visits, where none has exactly that name.
_HEADER_WORDS = {
    "visit": r"\b(visit|period|phase|window|time ?point|event)\b",
    "start": r"\b(start|from|begin)\b",
    "end": r"\b(end|to|stop|until)\b",
}
_COMPACT_DATE = r"^((?:19|20)\d\d)(\d\d)(\d\d)$"  # the year, month and day of 20240301
_COLUMNS_SHOWN = 12  # in an error, so that it stays short


class Visits(NamedTuple):
    """A table of visits. Each field has an entry for each of its rows."""

    ids: list[str]
    names: list[str]
    start: Times
    end: Times


class _VisitColumns(NamedTuple):
    """The names of the columns in a table of visits."""

    start: str
    end: str
    visit: str  # the column that names each visit


def _moment_as_text(value: Any) -> str:
    """Return a date or time as it would be typed. A datetime at midnight gives its date alone."""
    if not isinstance(value, datetime.date | np.datetime64):
        return cell_text(value)
    stamp = pd.Timestamp(value)
    if stamp is not pd.NaT and stamp == stamp.normalize():
        return cell_text(stamp.date())
    return cell_text(stamp)


def _parse_date(cell: str) -> Times | None:
    """Read one date, with a time of day or without; None for anything else."""
    try:
        times = parse_times(pd.Series([cell], dtype=object), np.zeros(1, int))
    except ValueError:
        return None
    # Numbers, durations and bare clocks also pass for times, but only dates set `date_only`.
    is_date = times.order != CLOCK_ONLY and times.date_only is not None
    return times if is_date and np.isfinite(times.wall[0]) else None


def read_date(name: str, value: Any) -> Times | None:
    """Read the date or time that the argument `name` gave. A datetime at midnight is its date."""
    if value is None:
        return None
    times = _parse_date(_moment_as_text(value))
    if times is None:
        raise argument_error(
            name, "be a date such as '2024-03-01', with a time of day or without", value
        )
    return times


def _columns_for(role: str, table: pd.DataFrame, taken: list[str]) -> list[str]:
    """Return the free columns that are named `role`; or else those with a word for it."""
    free = [name for name in table if name not in taken]
    exact = [name for name in free if header_words(name) == role]
    return exact or [name for name in free if re.search(_HEADER_WORDS[role], header_words(name))]


def _only_column(role: str, candidates: list[str], table: pd.DataFrame) -> str:
    """Return the one candidate for a role, and refuse none or several."""
    if len(candidates) != 1:
        raise ValueError(
            f"The visits need one column each of id, visit, start and end, but {len(candidates)} "
            f"could be '{role}'. Their other columns are {format_names(table, _COLUMNS_SHOWN)}."
        )
    return candidates[0]


def _find_columns(table: pd.DataFrame) -> _VisitColumns:
    """Find the columns by their names. Visits with no column of names go by their starts."""
    # The dates come first, so that "Visit start" and "Visit end" are not taken for the names.
    start = _only_column("start", _columns_for("start", table, taken=[]), table)
    end = _only_column("end", _columns_for("end", table, taken=[start]), table)
    named_for_visit = _columns_for("visit", table, taken=[start, end])
    visit = _only_column("visit", named_for_visit, table) if named_for_visit else start
    return _VisitColumns(start, end, visit)


def _take_rows(times: Times, rows: slice) -> Times:
    """Return some of a column of times."""
    offset = None if times.offset is None else times.offset[rows]
    date_only = None if times.date_only is None else times.date_only[rows]
    return Times(times.wall[rows], offset, date_only=date_only)


def _read_dates(starts: pd.Series, ends: pd.Series, dayfirst: bool | None) -> tuple[Times, Times]:
    """Read the visits' starts and their ends, with NaN where a cell holds no date."""
    n_visits = len(starts)
    if not n_visits:
        return Times(np.empty(0)), Times(np.empty(0))
    # Read as one column, the starts and the ends settle their order of day and month together.
    cells = pd.Series([*starts, *ends], dtype=object)
    cells = cells.str.replace(_COMPACT_DATE, r"\1-\2-\3", regex=True)
    if all(NUMBER.fullmatch(cell) for cell in cells if cell):
        raise ValueError("The visits' starts and ends are numbers. Write them as dates.")
    # Each cell counts as a subject of its own, since these are no record that runs day after day.
    times = parse_times(cells, np.arange(len(cells)), dayfirst)
    if times.order == CLOCK_ONLY:
        times = Times(np.full(len(cells), np.nan))
    return _take_rows(times, slice(n_visits)), _take_rows(times, slice(n_visits, None))


def _refuse_undated(visits: Visits) -> None:
    """Refuse a table in which any visit lacks its start or its end."""
    is_undated = np.isnan(visits.start.wall) | np.isnan(visits.end.wall)
    undated = [f"{visits.ids[row]} {visits.names[row]}" for row in np.flatnonzero(is_undated)]
    if undated:
        raise ValueError(
            f"The visits {format_names(undated)} lack a start or an end that is a date. Fill them "
            "in, or remove those rows."
        )


def read_visits(source: Any, ids: Iterable[Any], options: Options) -> Visits:
    """Read a table of visits, from a file or a DataFrame. A cohort's `ids` help to find its own."""
    table = read_metadata(source, ids, options)
    columns = _find_columns(table)
    start, end = _read_dates(table[columns.start], table[columns.end], options.dayfirst)
    visits = Visits(table.index.tolist(), table[columns.visit].tolist(), start, end)
    _refuse_undated(visits)
    return visits
