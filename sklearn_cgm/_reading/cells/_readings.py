"""From the columns that a reader picked to readings in mg/dL, counting all that is left out."""

from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import MG, MMOL, argument, keyword, to_mg, unit_in, warn
from . import _zones as zones
from ._errors import NotGlucoseError
from ._glucose import VALID, parse_glucose, settle_unit, status_codes, with_limits
from ._ids import number_subjects
from ._text import distinct, filled, masked
from ._times import Times, parse_times

COUNTS = (
    "repeated",
    "empty",
    "sensor_codes",
    "unreadable",
    "other_rows",
    "low",
    "high",
    "repeated_hour",
    "skipped_hour",
)


@dataclass
class Columns:
    """What a reader found in a table. All columns have a cell for every row."""

    format: str
    time: pd.Series
    glucose: pd.Series
    unit: str | pd.Series | None = None
    ids: pd.Series | None = None
    # Rows that are not readings stay in: their dates help to settle the date order.
    is_reading: np.ndarray | None = None
    # Set where `time` is UTC: the wearer's offset in seconds, or NaN where the row has none.
    local_offset: np.ndarray | None = None
    # What the layout or the file itself says, where the caller does not.
    zone: str | None = None
    dayfirst: bool | None = None
    has_others: bool = False  # whether the caller could name other columns


@dataclass
class Readings:
    """One table's valid readings, in its own order. `ids` is None where it names no subject."""

    ids: list[Any] | None
    subject: np.ndarray
    wall: np.ndarray
    glucose: np.ndarray
    offset: np.ndarray | None = None
    exact: bool = False  # whether wall - offset is the true moment, and so the true order
    zone: str = ""
    kept_utc: bool = False
    format: str = ""
    units: str = MG
    counts: dict[str, np.ndarray] = field(default_factory=dict)
    kept: np.ndarray | None = None  # marks the table's rows that these are
    date_order: str = ""


def _fill_offsets(instants: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Give a row that has no offset the one in force just before it."""
    order = np.argsort(instants, kind="stable")
    known = pd.Series(offset[order]).where(lambda seconds: seconds.abs() <= 86400)
    # Two uploaders, of which one writes 0 for "unknown", would flip the clock at every reading.
    flips = (known.dropna() == 0).astype(int).diff().abs().sum()
    if flips > 4 + np.ptp(instants) / (7 * 86400):
        known = known.where(known != 0)
    out = np.empty(len(offset))
    out[order] = known.ffill().bfill().fillna(0)
    return out


def _set_clock(
    readings: Readings, times: Times, local: np.ndarray | None, keep: np.ndarray, tz: Any
) -> dict[str, np.ndarray]:
    """Put the readings on the wearer's clock, and mark those that a clock change touches."""
    wall = readings.wall
    if times.offset is None and local is None:
        if tz is None:
            return {"repeated_hour": zones.second_pass(wall, readings.subject)}
        readings.offset, repeated, skipped = zones.place_in_zone(wall, readings.subject, tz)
        readings.exact = True
        return {"repeated_hour": repeated, "skipped_hour": skipped}

    offset = np.zeros(len(wall)) if times.offset is None else times.offset[keep]
    instants = wall - offset.astype(np.int64)
    if tz is not None:
        offset, readings.zone = zones.offsets_at(instants, tz), zones.zone_name(tz)
    elif local is not None and len(wall):
        own = np.where(offset != 0, offset, np.nan)
        offset = _fill_offsets(instants, np.where(np.isnan(local[keep]), own, local[keep]))
        readings.kept_utc = not offset.any()
    else:
        readings.zone = times.zone
        readings.kept_utc = not offset.any() and times.zone in ("", "UTC")
    readings.offset, readings.exact = offset.astype(np.int64), True
    readings.wall = instants + readings.offset
    return {}


def _refuse_if_common(bad: np.ndarray, rows: np.ndarray, columns: Columns, what: str) -> None:
    n_bad, n_rows = np.count_nonzero(bad), np.count_nonzero(rows)
    if n_bad and (n_bad == n_rows or n_bad > max(3, n_rows / 5)):
        other = f", or name the right column with {keyword(what + '_col')}" * columns.has_others
        raise ValueError(
            f"{n_bad} of {n_rows} {what} cells cannot be read; the first has the form "
            f"'{masked(getattr(columns, what).iloc[bad.argmax()])}' (9 a digit, a a letter). "
            f"Correct them{other}."
        )


def _refuse_bare_dates(
    times: Times, rows: np.ndarray, subject: np.ndarray, columns: Columns
) -> None:
    if times.date_only is None or not times.date_only[rows].all() or rows.sum() < 2:
        return
    # A value a visit is a laboratory's, and may lie in a folder of records.
    visits = len(np.unique([subject[rows], times.wall[rows]], axis=1).T)
    both = f"Name both columns, as in {keyword('time_col', ('Date', 'Time'))}."
    raise (NotGlucoseError if rows.sum() <= 2 * visits else ValueError)(
        "The times are dates with no time of day. "
        f"{both if columns.has_others else 'Add the times.'}"
    )


def _only(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return values if rows.all() else values[rows]


def _without_footers(
    subject: np.ndarray, ids: list[Any], untimed: np.ndarray
) -> tuple[np.ndarray, list[Any], np.ndarray]:
    """Leave out any subject that is one row with no time, as "Total" is; mark those rows."""
    is_footer = np.bincount(subject, minlength=len(ids)) == 1
    is_footer &= np.bincount(subject[untimed], minlength=len(ids)) == 1
    if is_footer.all():
        return subject, ids, np.zeros_like(untimed)
    renumber = np.maximum(np.cumsum(~is_footer, dtype=np.int32) - 1, 0)
    return renumber[subject], list(compress(ids, ~is_footer)), is_footer[subject]


def _in_mg(
    values: np.ndarray, rows: np.ndarray, subject: np.ndarray, unit: Any, asked: str | None
) -> tuple[np.ndarray, str]:
    if not isinstance(unit, pd.Series):
        unit = settle_unit(_only(values, rows), _only(subject, rows), unit, asked)
        return (to_mg(values) if unit == MMOL else values), unit
    codes, texts = distinct(unit)
    stated = np.array([unit_in(cell) or "" for cell in texts])[codes]
    values, found = values.copy(), set()
    for name in np.unique(stated[rows & ~np.isnan(values)]):
        part = stated == name
        values[part], settled = _in_mg(
            values[part], rows[part], subject[part], str(name) or None, asked
        )
        found.add(settled)
    return values, " + ".join(sorted(found))


def to_readings(
    columns: Columns, units: str | None = None, tz: Any = None, dayfirst: bool | None = None
) -> Readings:
    """Read the cells of the chosen columns."""
    cells = parse_glucose(columns.glucose)
    n = len(cells.values)
    is_reading = np.ones(n, dtype=bool) if columns.is_reading is None else columns.is_reading
    rows = is_reading.copy()
    if (blank := rows & cells.empty).any():
        rows[blank] = filled(columns.time[blank])
    subject, ids = np.zeros(n, dtype=np.int32), None
    is_value = ~np.isnan(cells.values) | cells.low | cells.high
    if columns.ids is not None:
        needed = (
            rows
            if is_value.all()
            else rows & (is_value | (columns.ids.notna() & (columns.ids != "")).to_numpy(bool))
        )
        subject, ids = number_subjects(columns.ids, needed)

    has_value = rows & ~cells.empty
    times = Times(np.zeros(n))
    if has_value.any():
        times = parse_times(
            columns.time, subject, columns.dayfirst if dayfirst is None else dayfirst
        )
    _refuse_bare_dates(times, has_value, subject, columns)
    bad_time = has_value & np.isnan(times.wall)
    if ids and bad_time.any():
        subject, ids, footers = _without_footers(subject, ids, bad_time)
        is_reading, has_value, bad_time = (m & ~footers for m in (is_reading, has_value, bad_time))
    bad_value = has_value & ~is_value
    _refuse_if_common(bad_time, has_value, columns, "time")
    _refuse_if_common(bad_value, has_value, columns, "glucose")
    readable = has_value & ~bad_time & ~bad_value

    values, units = _in_mg(cells.values, readable, subject, columns.unit, units)
    values = with_limits(values, cells, subject)
    keep = readable & (values >= VALID[0]) & (values <= VALID[1])
    if units == MG and (codes := keep & status_codes(values, times.wall, subject)).any():
        keep &= ~codes
        warn(
            f"{codes.sum()} values of 38 mg/dL amid far higher readings were left out: xDrip "
            f"writes that as a status code. {argument('summary()')} counts them as sensor codes."
        )
    wall, glucose = _only(times.wall, keep).astype(np.int64), _only(values, keep)
    readings = Readings(
        ids, _only(subject, keep), wall, glucose, format=columns.format, units=units
    )
    readings.kept, readings.date_order = keep, times.order

    def tally(owner: np.ndarray, marked: np.ndarray) -> np.ndarray:
        size = 1 if ids is None else len(ids)
        return np.bincount(owner[marked] if marked.any() else owner[:0], minlength=size)[:size]

    for name, marked in {
        "empty": rows & cells.empty,
        "sensor_codes": readable & ~keep,
        "unreadable": bad_time | bad_value,
        "other_rows": ~is_reading,
        "low": keep & cells.low,
        "high": keep & cells.high,
    }.items():
        readings.counts[name] = tally(subject, marked)
    tz = zones.parse_zone(columns.zone) if tz is None and columns.zone else tz
    for name, marked in _set_clock(readings, times, columns.local_offset, keep, tz).items():
        readings.counts[name] = tally(readings.subject, marked)
    return readings
