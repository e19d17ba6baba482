"""Wide tables, which are unfolded to a row for each reading. They come in two shapes.

With times across the header, a row is a subject or a day. This shape is recognised unasked::

    id,date,00:00,00:05,00:10,...
    P1,2024-03-14,90,99,108,...

With subjects across the header, a row is a time. Only ``layout="wide"`` selects this shape, since
it looks like any table of several measures::

    time,P1,P2,...
    2024-03-14 00:00,90,144,...
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import keyword, unit_in, warn
from .._options import Options
from ..cells import Columns, cell_text, join_date_and_clock, parse_times
from ..sources import Sheet
from ._cell_kinds import count_numbers, time_kind
from ._guess_id import named_id, warn_of_unnamed_id
from ._guess_time import eligible_for_time, find_time_and_offset, join_time_columns, local_offsets
from ._header import PREAMBLE_ROWS
from ._names import OTHER_MEASURE, TIME
from ._result import Choice
from ._table import Table
from ._where import describe_where, resolve_where, where_masks

WIDE = "wide table"  # what users see as the format of such a table

# A header of times has this many. A row of a long table may have three: start, end and upload.
_FEWEST_TIMES = 4
# A name such as "day after birth", which numbers a newborn's days and is no birth date.
_DAY_OF_LIFE = r"\bdays? (after|since|from|post) birth"


def _has_time_of_day(cell: str) -> bool:
    return time_kind(cell) in ("clock", "datetime")


def _timed_columns(names: Sequence[Any]) -> list[int]:
    """Return the columns whose names are times."""
    return [i for i, name in enumerate(names) if _has_time_of_day(cell_text(name))]


def _is_header_of_times(row: list[str], below: list[str]) -> bool:
    """Tell whether a row is mostly times, and the next row mostly has numbers under them."""
    # The middle cell rules out most rows, and spares a look at all the others.
    if len(row) < _FEWEST_TIMES or not _has_time_of_day(row[len(row) // 2]):
        return False
    timed = _timed_columns(row)
    if len(timed) < _FEWEST_TIMES or len(timed) <= len(row) / 2:
        return False
    cells_below = [below[i] for i in timed if i < len(below) and below[i]]
    return count_numbers(cells_below) >= len(cells_below) / 2


def table_with_times_across(sheet: Sheet) -> Table | None:
    """Return the table under a header of times, if the sheet has one."""
    for number, (row, below) in enumerate(pairwise(sheet.head[:PREAMBLE_ROWS])):
        if _is_header_of_times(row, below):
            return Table(sheet, number)
    return None


def _glucose_matrix(table: Table, which: list[int]) -> np.ndarray:
    """Return some columns of readings as one array: of floats, or of objects if any has text."""
    cells = list(table.load(which, numeric=set(which)).values())
    are_numbers = all(pd.api.types.is_numeric_dtype(column) for column in cells)
    dtype = float if are_numbers else object
    return np.column_stack([column.to_numpy(dtype, na_value=np.nan) for column in cells])


def _kept_rows(table: Table, options: Options, n_rows: int) -> tuple[np.ndarray, str]:
    """Return a mask of the rows that the caller's ``where=`` keeps, and its description."""
    where = resolve_where(table, options.where)
    every_row = np.ones(n_rows, bool)
    is_kept = np.all([every_row, *where_masks(table, where)], axis=0)
    return is_kept, "; ".join(describe_where(table, where))


def _date_column(table: Table, timed: list[int], time_col: Any) -> int | None:
    """Return the column with each row's date, or else with the number of its day, if any."""
    if time_col is not None:
        return table.named(time_col, "time_col")
    among = sorted(set(eligible_for_time(table)) - set(timed))
    dates = [i for i in among if table.kind(i) == "date"]
    named_for_days = {*table.matching(r"\b(day|date)\b", among), *table.matching(_DAY_OF_LIFE)}
    day_numbers = [i for i in sorted(named_for_days) if table.is_numeric(i)]
    found = dates or day_numbers
    if not found:
        return None

    found = table.matching(r"^(day|date)$", found) or found
    needs_date = time_kind(cell_text(table.names[timed[0]])) == "clock"
    if needs_date and any(table.sample(i) != table.sample(found[0]) for i in found):
        numbers = ", ".join(str(i + 1) for i in found)
        raise ValueError(
            f"Columns {numbers} could each date the rows; choose one with {keyword('time_col')}."
        )
    return found[0]


def _regroups_rows(ids: pd.Series, date: int | None) -> bool:
    """Tell whether a column of ids changes who is who."""
    if date is None:  # without ids, each row would be a subject
        return ids.nunique() < len(ids)
    return ids.nunique() > 1  # without ids, the rows would be one person's days


def _id_column(table: Table, untimed: list[int], date: int | None, id_col: Any) -> int | None:
    """Return the column of ids: one that is named so, or else the first with no other use."""
    named = named_id(table, id_col)
    if named is not None or id_col is not None:
        return named

    taken = {date, *table.matching(TIME.pattern), *table.matching(OTHER_MEASURE.pattern)}
    for column in untimed:
        if column in taken or not table.sample(column) or table.kind(column) == "date":
            continue
        # Beside dates, bare numbers only count the rows.
        if date is None or not table.is_numeric(column):
            if _regroups_rows(table.column(column), date):
                warn_of_unnamed_id(column)
            return column
    return None


def _row_ids(
    table: Table, id_column: int | None, date: int | None, n_rows: int
) -> pd.Series | None:
    """Return the subject of each row, or None if all the rows are one person's."""
    if id_column is not None:
        return table.column(id_column)
    if date is None and n_rows > 1:
        warn("A wide table has no column of ids or dates, so each row was taken for a subject.")
        return pd.Series(range(1, n_rows + 1))
    return None


def _cell_times(
    table: Table, timed: list[int], date: int | None, n_rows: int, dayfirst: bool | None
) -> pd.Series:
    """Return the time of each cell, row by row: its column's time, on its row's date if any."""
    names = pd.Series([cell_text(table.names[i]) for i in timed], dtype=object)
    header_times = parse_times(names, np.zeros(len(names), int), dayfirst)
    if header_times.offset is not None:
        # They stay text, since datetime64 would lose their offsets from UTC.
        return pd.Series(np.tile(names, n_rows), dtype=object)

    midnights = np.zeros(n_rows)
    if date is not None and time_kind(names[0]) == "clock":
        dates = join_date_and_clock(table.column(date), pd.Series(["00:00"] * n_rows))
        midnights = parse_times(dates, np.zeros(n_rows, int), dayfirst).wall
    return pd.Series((midnights[:, None] + header_times.wall).ravel().astype("M8[s]"))


def times_across(table: Table, options: Options) -> Choice:
    """Unfold a table with times across its header, and a row for each subject or day."""
    timed = _timed_columns(table.names)
    untimed = table.columns_except(set(timed))
    date = _date_column(table, timed, options.time_col)
    glucose = _glucose_matrix(table, timed)
    n_rows, n_times = glucose.shape
    id_column = _id_column(table, untimed, date, options.id_col)
    ids = _row_ids(table, id_column, date, n_rows)
    is_kept, rows_kept = _kept_rows(table, options, n_rows)
    times = _cell_times(table, timed, date, n_rows, options.dayfirst)

    columns = Columns(WIDE, times, pd.Series(glucose.ravel()))
    if ids is not None:
        columns.ids = ids.repeat(n_times).reset_index(drop=True)
    columns.is_reading = is_kept.repeat(n_times)

    used = {
        "time": [] if date is None else [date],
        "glucose": timed,
        "id": [] if id_column is None else [id_column],
    }
    guessed = []
    if options.layout is None:
        guessed.append("layout")
    if options.id_col is None:
        guessed.append("id")
    return Choice(columns, table, used, rows_kept, guessed)


def _could_be_subject(table: Table, column: int) -> bool:
    """Tell whether a column has a name, and either numbers or nothing in its sample."""
    name = table.words[column]
    if not name or name.startswith("unnamed"):  # pandas calls a nameless column "Unnamed: 0"
        return False
    if table.kind(column) is not None:
        return False
    return table.is_numeric(column) or not table.sample(column)


def subjects_across(table: Table, options: Options) -> Choice:
    """Unfold a table with times down its rows, and a column for each subject."""
    time, offset = find_time_and_offset(table, options.time_col)
    others = table.columns_except({*time, *offset, *resolve_where(table, options.where)})
    subjects = [i for i in others if _could_be_subject(table, i)]
    names = [table.names[i] for i in subjects]
    if not subjects or len(set(names)) < len(names):
        raise ValueError(
            "A wide table needs a named column of numbers for each subject, and no name twice. "
            "Check its header."
        )

    cells = table.load([*time, *subjects], numeric=set(subjects))
    times = join_time_columns(time, cells)
    glucose = _glucose_matrix(table, subjects)
    is_kept, rows_kept = _kept_rows(table, options, len(times))

    # The readings run subject by subject. This is the table's row for each of them.
    source_rows = np.tile(np.arange(len(times)), len(subjects))
    long_times = times.iloc[source_rows].reset_index(drop=True)
    columns = Columns(WIDE, long_times, pd.Series(glucose.T.ravel()))
    subject_numbers = np.arange(len(names)).repeat(len(times))
    columns.ids = pd.Series(pd.Categorical.from_codes(subject_numbers, names))
    columns.is_reading = is_kept[source_rows]
    units = pd.Categorical([unit_in(name) for name in names])
    columns.unit = pd.Series(units[subject_numbers]) if len(units.categories) else None
    offsets = local_offsets(table, time, offset)
    if offsets is not None:
        columns.local_offset = offsets[source_rows]

    guessed = ["time"] if options.time_col is None else []
    used = {"time": time + offset, "glucose": subjects}
    return Choice(columns, table, used, rows_kept, guessed)
