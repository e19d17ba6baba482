"""Wide tables: times across the header, or a column for each subject."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import unit_in, warn
from .._options import Options
from ..cells import NUMBER, Columns, join_date_and_clock, parse_times, text
from ..sources import Sheet
from ._cell_kinds import time_kind
from ._guess_id import named_id
from ._guess_time import find_time, is_utc, joined_time
from ._header import PREAMBLE_ROWS
from ._names import OTHER_MEASURE, TIME
from ._result import Choice
from ._table import Table
from ._where import describe_where, resolve_where, where_masks

WIDE = "wide table"
_MANY_TIMES = 4  # a row of a long table may have three: its start, end and upload


def _timed(names: Sequence[Any]) -> list[int]:
    return [i for i, name in enumerate(names) if time_kind(text(name)) in ("clock", "datetime")]


def timed_header(sheet: Sheet) -> Table | None:
    """Return the table under a row that is mostly times, with numbers below them."""
    for number, (row, below) in enumerate(pairwise(sheet.head[:PREAMBLE_ROWS])):
        if len(row) < _MANY_TIMES or time_kind(row[len(row) // 2]) not in ("clock", "datetime"):
            continue
        timed = _timed(row)
        cells = [below[i] for i in timed if i < len(below) and below[i]]
        is_wide = len(timed) >= _MANY_TIMES and 2 * len(timed) > len(row)
        if is_wide and 2 * sum(map(bool, map(NUMBER.fullmatch, cells))) >= len(cells):
            return Table(sheet, number)
    return None


def _stacked(table: Table, which: list[int]) -> np.ndarray:
    """Return some columns of readings, one beside the other."""
    cells = list(table.load(which, set(which)).values())
    are_numbers = all(map(pd.api.types.is_numeric_dtype, cells))
    kind = float if are_numbers else object
    return np.column_stack([column.to_numpy(kind, na_value=np.nan) for column in cells])


def _kept(table: Table, options: Options, n: int) -> tuple[np.ndarray, str]:
    asked = resolve_where(table, options.where)
    return np.all([np.ones(n, bool), *where_masks(table, asked)], axis=0), "; ".join(
        describe_where(table, asked)
    )


def _row_times(
    table: Table, timed: list[int], date: list[int], n: int, options: Options
) -> pd.Series:
    """Return each cell's time, row by row."""
    names = pd.Series([text(table.names[i]) for i in timed], dtype=object)
    header = parse_times(names, np.zeros(len(names), int), options.dayfirst)
    if header.offset is not None:
        return pd.Series(np.tile(names, n), dtype=object)
    midnights = np.zeros(n)
    if date and (time_kind(names[0]) == "clock"):
        dates = join_date_and_clock(table.load(date)[date[0]], pd.Series(["00:00"] * n))
        midnights = parse_times(dates, np.zeros(n, int), options.dayfirst).wall
    return pd.Series((midnights[:, None] + header.wall).ravel().astype("M8[s]"))


def times_across(table: Table, options: Options) -> Choice:
    """Read a table with a row for each subject, or for each day."""
    timed = _timed(table.names)
    rest = sorted(set(range(len(table.names))) - set(timed))
    days = [i for i in table.matching(r"\b(day|date)\b", rest) if table.is_numeric(i)]
    date = ([i for i in rest if table.kind(i) == "date"] or days)[:1]
    if options.time_col is not None:
        date = [table.named(options.time_col, "time_col")]
    values = _stacked(table, timed)
    (n, width), subject = values.shape, named_id(table, options.id_col)
    if subject is None and options.id_col is None:
        free = [i for i in rest if i not in date and not table.matching(TIME.pattern, [i])]
        free = [
            i for i in free if table.sample(i) and not table.matching(OTHER_MEASURE.pattern, [i])
        ]
        # Beside dates, bare numbers only count the rows.
        subject = next((i for i in free if not (date and table.is_numeric(i))), None)
    ids = None if subject is None else table.load([subject])[subject]
    if ids is None and not date and n > 1:
        warn("A wide table has no column of ids or dates, so each row was taken for a subject.")
        ids = pd.Series(range(1, n + 1))
    rows, told = _kept(table, options, n)
    columns = Columns(WIDE, _row_times(table, timed, date, n, options), pd.Series(values.ravel()))
    columns.ids = None if ids is None else ids.repeat(width).reset_index(drop=True)
    columns.is_reading = rows.repeat(width)
    used = {"time": date, "glucose": timed, "id": [] if subject is None else [subject]}
    guessed = ["layout"] * (options.layout is None) + ["id"] * (options.id_col is None)
    return Choice(columns, table, used, told, guessed)


def subjects_across(table: Table, options: Options) -> Choice:
    """Read a table with times down its rows, and a column for each subject."""
    time = find_time(table, options.time_col)
    taken = {*time, *resolve_where(table, options.where)}
    subjects = [
        i
        for i, name in enumerate(table.words)
        if name and i not in taken and not name.startswith("unnamed") and table.kind(i) is None
        if table.is_numeric(i) or not table.sample(i)
    ]
    names = [table.names[i] for i in subjects]
    if not subjects or len(set(names)) < len(names):
        raise ValueError(
            "A wide table needs a named column of numbers for each subject, and no name twice. "
            "Check its header."
        )
    table.load([*time, *subjects], set(subjects))
    times, values = joined_time(time, table.load(time)), _stacked(table, subjects)
    rows, told = _kept(table, options, len(times))
    each = np.tile(np.arange(len(times)), len(subjects))
    columns = Columns(WIDE, times.iloc[each].reset_index(drop=True), pd.Series(values.T.ravel()))
    columns.ids = pd.Series(
        pd.Categorical.from_codes(np.arange(len(names)).repeat(len(times)), names)
    )
    columns.is_reading = rows[each]
    units = set(map(unit_in, names))
    columns.unit = units.pop() if len(units) == 1 else None
    if is_utc(table, time):
        columns.local_offset = np.full(len(each), np.nan)
    guessed = ["time"] * (options.time_col is None)
    return Choice(columns, table, {"time": time, "glucose": subjects}, told, guessed)
