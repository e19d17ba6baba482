"""Turn a table's chosen columns into readings in mg/dL, and count every row that is left out."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import HIGHEST_VALID, LOWEST_VALID, MG, argument, keyword, warn
from ._errors import NotGlucoseError
from ._glucose import fill_low_and_high, find_xdrip_codes, parse_glucose
from ._glucose_unit import convert_to_mg
from ._ids import number_subjects
from ._readings import Columns, Readings
from ._sensors import number_sensors
from ._text import mark_filled, masked, select_rows
from ._times import Times, parse_times
from ._wall_clock import set_wall_clock
from ._zones import parse_zone

# Unreadable cells are left out and counted. But a column is refused if none of its cells can be
# read, or if its bad cells exceed both this count and one in `_ROWS_PER_BAD_CELL` rows.
_BAD_CELLS_ALLOWED = 3
_ROWS_PER_BAD_CELL = 5

# A table of bare dates is taken for a laboratory's if, on average, a subject has at most this many
# values on a date. With more, it is a sensor's record that has lost its times of day.
_MOST_LAB_VALUES_PER_DATE = 2


def to_readings(
    columns: Columns,
    units: str | None = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    *,
    exact_only: bool = False,
) -> Readings:
    """Read the cells of the chosen columns, and return the valid readings among them.

    `units`, `tz` and `dayfirst` are the caller's, and come before what `columns` states. But
    `units` yields where the header and the values both show the other unit, and `dayfirst` where
    the dates do not fit it. With `exact_only`, a cell such as High counts as a sensor's code.

    The arrays here have an entry for each row of the table, until the kept rows are taken.
    """
    glucose = parse_glucose(columns.glucose)
    is_reading = columns.is_reading
    if is_reading is None:
        is_reading = np.ones(len(glucose.values), dtype=bool)
    has_content = _without_blank_rows(is_reading, glucose.empty, columns.time)
    has_glucose_cell = has_content & ~glucose.empty
    is_glucose = ~np.isnan(glucose.values) | glucose.low | glucose.high

    # The subjects come before the times, since dates are judged by each subject's own record.
    subject, ids = _read_subjects(columns.ids, has_content, is_glucose)
    times = _read_times(columns, has_glucose_cell, subject, dayfirst)

    is_bad_time = has_glucose_cell & np.isnan(times.wall)
    if ids and is_bad_time.any():
        is_footer_id = _find_footers(subject, len(ids), is_bad_time)
        is_table_row = ~is_footer_id[subject]
        subject, ids = _drop_subjects(subject, ids, is_footer_id)
        is_reading = is_reading & is_table_row
        has_glucose_cell &= is_table_row
        is_bad_time &= is_table_row
    is_bad_glucose = has_glucose_cell & ~is_glucose
    _refuse_many_bad_cells("time", is_bad_time, has_glucose_cell, columns)
    _refuse_many_bad_cells("glucose", is_bad_glucose, has_glucose_cell, columns)
    is_readable = has_glucose_cell & ~is_bad_time & ~is_bad_glucose

    mg, table_units = convert_to_mg(
        glucose.values, is_readable, subject, columns.unit, units, glucose.units
    )
    mg = fill_low_and_high(mg, glucose, subject, is_readable)
    is_kept = is_readable & (mg >= LOWEST_VALID) & (mg <= HIGHEST_VALID)
    if exact_only:
        is_kept &= ~(glucose.low | glucose.high)
    elif table_units == MG:
        is_kept = _without_xdrip_codes(is_kept, mg, times.wall, subject)

    readings = Readings(
        ids=ids,
        wall=select_rows(times.wall, is_kept).astype(np.int64),
        glucose=select_rows(mg, is_kept),
        subject=select_rows(subject, is_kept),
        format=columns.format,
        units=table_units,
        kept=is_kept,
        date_order=times.order,
    )
    if columns.sensors is not None:
        readings.sensor = select_rows(number_sensors(columns.sensors), is_kept)
    readings.counts = _count_by_subject(
        subject,
        ids,
        empty=has_content & glucose.empty,
        sensor_codes=is_readable & ~is_kept,
        unreadable=is_bad_time | is_bad_glucose,
        other_rows=~is_reading,
        low=is_kept & glucose.low,
        high=is_kept & glucose.high,
    )

    if tz is None and columns.zone:
        tz = parse_zone(columns.zone)
    clock_changes = set_wall_clock(readings, times, columns.local_offset, tz)
    if columns.trusts_zero_offset:
        readings.kept_utc = False
        readings.ids_in_utc = []
    readings.counts |= _count_by_subject(readings.subject, ids, **clock_changes)
    return readings


def _without_blank_rows(
    is_reading: np.ndarray, lacks_glucose: np.ndarray, time_cells: pd.Series
) -> np.ndarray:
    """Mark the rows of readings that have something in their time cell or their glucose cell."""
    has_content = is_reading.copy()
    may_be_blank = is_reading & lacks_glucose
    if may_be_blank.any():
        has_content[may_be_blank] = mark_filled(time_cells[may_be_blank])
    return has_content


def _read_subjects(
    id_cells: pd.Series | None, has_content: np.ndarray, is_glucose: np.ndarray
) -> tuple[np.ndarray, list[Any] | None]:
    """Return the number of each row's subject, and their ids. A table with no ids is subject 0."""
    if id_cells is None:
        return np.zeros(len(has_content), dtype=np.int32), None
    if is_glucose.all():
        return number_subjects(id_cells, needed=has_content)
    # A row with no glucose may lack an id. If it has one, that is a subject, even with no readings.
    has_id = (id_cells.notna() & (id_cells != "")).to_numpy(bool)
    return number_subjects(id_cells, needed=has_content & (is_glucose | has_id))


def _read_times(
    columns: Columns, has_glucose_cell: np.ndarray, subject: np.ndarray, dayfirst: bool | None
) -> Times:
    """Read the column of times, unless there is no glucose for them to belong to."""
    if not has_glucose_cell.any():
        return Times(np.zeros(len(subject)))
    if dayfirst is None:
        dayfirst = columns.dayfirst
    times = parse_times(columns.time, subject, dayfirst)
    _refuse_bare_dates(times, has_glucose_cell, subject, columns)
    _unset_shared_dates(times, has_glucose_cell, subject, columns.glucose)
    return times


def _refuse_bare_dates(
    times: Times, rows: np.ndarray, subject: np.ndarray, columns: Columns
) -> None:
    """Refuse a table if two or more `rows` are marked, and each has a date but no time of day."""
    if times.date_only is None or not times.date_only[rows].all():
        return
    n_rows = rows.sum()
    if n_rows < 2:
        return

    remedy = "Add the times."
    if columns.has_unused_columns:
        remedy = f"Name both columns, as in {keyword('time_col', ('Date', 'Time'))}."
    message = f"The times are dates with no time of day. {remedy}"

    # A laboratory's table may lie in a folder of records, and should not stop the run.
    n_subject_dates = np.unique([subject[rows], times.wall[rows]], axis=1).shape[1]
    if n_rows <= _MOST_LAB_VALUES_PER_DATE * n_subject_dates:
        raise NotGlucoseError(message)
    raise ValueError(message)


def _unset_shared_dates(
    times: Times, rows: np.ndarray, subject: np.ndarray, glucose: pd.Series
) -> None:
    """Make NaN, in place, the times of `rows` that share a bare date but differ in glucose.

    One such row is a midnight, as R writes it. Several have lost their times of day.
    """
    if times.date_only is None or not times.date_only.any():
        return
    dated = np.flatnonzero(times.date_only & rows)
    values = glucose.iloc[dated].astype(object).reset_index(drop=True)
    n_values = values.groupby([subject[dated], times.wall[dated]]).transform("nunique")
    times.wall[dated[n_values.to_numpy() > 1]] = np.nan


def _find_footers(subject: np.ndarray, n_subjects: int, is_bad_time: np.ndarray) -> np.ndarray:
    """Mark the subjects that are a single row with no readable time, as a last row "Total" is."""
    is_footer = np.bincount(subject, minlength=n_subjects) == 1
    is_footer &= np.bincount(subject[is_bad_time], minlength=n_subjects) == 1
    if is_footer.all():  # then it is the column of times that is wrong
        return np.zeros_like(is_footer)
    return is_footer


def _drop_subjects(
    subject: np.ndarray, ids: list[Any], is_dropped: np.ndarray
) -> tuple[np.ndarray, list[Any]]:
    """Remove some subjects, and renumber the rest.

    The rows of a removed subject get a neighbour's number, so that it is still a valid index. The
    caller must leave those rows out.
    """
    new_number = np.maximum(np.cumsum(~is_dropped, dtype=np.int32) - 1, 0)
    return new_number[subject], list(compress(ids, ~is_dropped))


def _refuse_many_bad_cells(
    name: str, is_bad: np.ndarray, rows: np.ndarray, columns: Columns
) -> None:
    """Refuse the column ``'time'`` or ``'glucose'`` if many of the marked `rows` are unreadable."""
    n_bad = np.count_nonzero(is_bad)
    if not n_bad:
        return
    n_rows = np.count_nonzero(rows)
    n_allowed = max(_BAD_CELLS_ALLOWED, n_rows / _ROWS_PER_BAD_CELL)
    if n_bad < n_rows and n_bad <= n_allowed:
        return

    first_bad = getattr(columns, name).iloc[is_bad.argmax()]
    remedy = "Correct them"
    if columns.has_unused_columns:
        remedy += f", or name the right column with {keyword(name + '_col')}"
    raise ValueError(
        f"{n_bad} of {n_rows} {name} cells cannot be read; the first has the form "
        f"'{masked(first_bad)}' (9 a digit, a a letter). {remedy}."
    )


def _without_xdrip_codes(
    is_kept: np.ndarray, mg: np.ndarray, wall: np.ndarray, subject: np.ndarray
) -> np.ndarray:
    """Return `is_kept` without the rows that hold xDrip's status code, and warn of those."""
    is_code = is_kept & find_xdrip_codes(mg, wall, subject)
    if not is_code.any():
        return is_kept
    warn(
        f"{is_code.sum()} values of 38 mg/dL amid far higher readings were left out: xDrip "
        f"writes that as a status code. {argument('summary()')} counts them as sensor codes."
    )
    return is_kept & ~is_code


def _count_by_subject(
    subject: np.ndarray, ids: list[Any] | None, **masks: np.ndarray
) -> dict[str, np.ndarray]:
    """Count, for each mask, how many rows of each subject it marks."""
    n_subjects = 1 if ids is None else len(ids)
    counts = {}
    for name, mask in masks.items():
        marked = subject[mask] if mask.any() else subject[:0]  # `any` is quicker than indexing
        # The slice matters where `ids` is empty, since every row then has the number 0.
        counts[name] = np.bincount(marked, minlength=n_subjects)[:n_subjects]
    return counts
