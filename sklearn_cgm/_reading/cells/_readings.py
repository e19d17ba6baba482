"""From the columns that a reader picked to readings in mg/dL, counting all that is left out."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import argument, keyword, warn
from . import _zones as zones
from ._glucose import (
    MG,
    MMOL,
    VALID,
    parse_glucose,
    settle_unit,
    status_codes,
    to_mg,
    unit_in,
    with_limits,
)
from ._ids import number_subjects
from ._text import NotGlucoseError, distinct, filled, masked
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


def _refuse_if_common(bad: np.ndarray, rows: np.ndarray, cells: pd.Series, what: str) -> None:
    n_bad, n_rows = bad.sum(), rows.sum()
    if n_bad and (n_bad == n_rows or n_bad > max(3, n_rows / 5)):
        raise ValueError(
            f"{n_bad} of {n_rows} {what} cells cannot be read; the first has the form "
            f"'{masked(cells.iloc[bad.argmax()])}' (9 a digit, a a letter). Correct them, or name "
            f"the right column with {keyword(what + '_col')}."
        )


def _in_mg(
    values: np.ndarray, rows: np.ndarray, subject: np.ndarray, unit: Any, asked: str | None
) -> tuple[np.ndarray, str]:
    if not isinstance(unit, pd.Series):
        unit = settle_unit(values[rows], subject[rows], unit, asked)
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
    rows[rows & cells.empty] = filled(columns.time[rows & cells.empty])
    subject, ids = np.zeros(n, dtype=np.int32), None
    if columns.ids is not None:
        has_id = (columns.ids.notna() & (columns.ids != "")).to_numpy(bool)
        is_value = ~np.isnan(cells.values) | cells.low | cells.high
        subject, ids = number_subjects(columns.ids, rows & (has_id | is_value))

    has_value = rows & ~cells.empty
    times = Times(np.zeros(n))
    if has_value.any():
        times = parse_times(columns.time, subject, dayfirst)
    if times.date_only is not None and times.date_only[has_value].all() and has_value.sum() > 1:
        # A value a visit is a laboratory's, and may lie in a folder of records.
        visits = len(np.unique([subject[has_value], times.wall[has_value]], axis=1).T)
        raise (NotGlucoseError if has_value.sum() <= 2 * visits else ValueError)(
            "The times are dates with no time of day. Name both columns, as in "
            f"{keyword('time_col', ('Date', 'Time'))}."
        )
    limit = cells.low | cells.high
    bad_time = has_value & np.isnan(times.wall)
    bad_value = has_value & np.isnan(cells.values) & ~limit
    _refuse_if_common(bad_time, has_value, columns.time, "time")
    _refuse_if_common(bad_value, has_value, columns.glucose, "glucose")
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
    wall = times.wall[keep].astype(np.int64)
    readings = Readings(ids, subject[keep], wall, values[keep], format=columns.format, units=units)

    size = 1 if ids is None else len(ids)
    for name, marked in {
        "empty": rows & cells.empty,
        "sensor_codes": readable & ~keep,
        "unreadable": bad_time | bad_value,
        "other_rows": ~is_reading,
        "low": keep & cells.low,
        "high": keep & cells.high,
    }.items():
        readings.counts[name] = np.bincount(subject[marked], minlength=size)[:size]
    for name, marked in _set_clock(readings, times, columns.local_offset, keep, tz).items():
        readings.counts[name] = np.bincount(readings.subject[marked], minlength=size)
    return readings
