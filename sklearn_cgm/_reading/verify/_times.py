"""Checks of the times: their pace, their repeats, and columns that would change them."""

import re

import numpy as np
import pandas as pd

from ..._utils import COPY_TOLERANCE, DAY, keyword, ragged
from ..cells import CLOCK_ONLY, NotGlucoseError, distinct, numbers
from ..layouts import GUESSED, holds_offsets, named_offsets
from ._evidence import APART, Evidence

_HOURS_APART = 90 * 60  # seconds; some studies keep a reading an hour, and none fewer
_FEW = 5  # readings, or subjects; fewer show no pattern
_THROUGH_MIDNIGHT = 3 * 3600  # seconds; the longest gap of a record that runs on


def one_a_subject(e: Evidence) -> None:
    """Refuse a table with a row a subject, or whose ids are row numbers."""
    n = len(e.readings.ids or ())
    if e.options.id_col is None and n >= _FEW and len(e.line) < 1.5 * n:
        name = e.table.label(e.choice.used["id"][0]) if e.choice.used.get("id") else ""
        raise NotGlucoseError(
            f"It has about one reading for each of {n} subjects, which is no sensor's record. If "
            f"'{name}' only numbers the rows, pass {keyword('id_col', False)}, or name the "
            f"subjects' column with {keyword('id_col')}."
        )


def hours_apart(e: Evidence) -> str | None:
    """Find a meter's diary, or a laboratory's values."""
    if len(e.line) < _FEW or not e.usual > _HOURS_APART:
        return None
    numeric = [i for i in e.choice.unused if e.table.is_numeric(i)]
    remedy = "Export the sensor's readings instead."
    if numeric and e.choice.columns.format == GUESSED:
        remedy = f"If another column is the sensor's, name it with {keyword('glucose_col')}."
    return (
        "The readings lie hours apart, as a meter's fingersticks do, and no index of them means "
        f"what it should. {remedy}"
    )


def _whole_numbers(e: Evidence, column: int) -> np.ndarray | None:
    """Return a column's whole number at each reading, as 3 for "Day 3"; None if it has none."""
    cells = e.table.sample(column)
    if not cells or not all(re.fullmatch(r"[^\d-]{0,12}-?\d{1,5}(\.0)?", cell) for cell in cells):
        return None
    codes, texts = distinct(e.table.load([column])[column])
    digits = pd.Series([re.sub(r"^[^\d-]*", "", cell) for cell in texts], dtype=object)
    return e.of_rows(numbers(digits)[codes])


def collapsed(e: Evidence) -> str | None:
    """Find many different values at one time, which would be averaged."""
    if 3 * np.count_nonzero(same := e.gaps == 0) < len(e.line):
        return None
    clashes = same & (np.abs(np.diff(e.readings.glucose[e.order])) > COPY_TOLERANCE)
    is_incomplete = same.mean() > 0.7 and not e.usual < 3600
    if same.sum() < _FEW or (5 * clashes.sum() < same.sum() and not is_incomplete):
        return None
    remedy = "Add what tells them apart: a subject's id, or the rest of the time."
    if e.choice.unused:
        remedy = (
            f"If they are several people, days or measures, say so with {keyword('id_col')}, "
            f"{keyword('time_col')} or {keyword('where')}."
        )
    are_dates = len(e.choice.used["time"]) == 1 and not (e.readings.wall % DAY).any()
    for column in e.choice.unused if are_dates else ():
        hours = _whole_numbers(e, column)
        if hours is not None and np.ptp(hours) > 0 and 0 <= hours.min() <= hours.max() <= 24:
            remedy = f"If '{e.table.label(column)}' holds hours, pass {e.time_with(column)}."
    if is_incomplete:
        raise ValueError(
            f"{len(e.line):,} rows would be averaged into {len(e.line) - same.sum():,} readings, "
            f"since they share their times. {remedy}"
        )
    return f"Many rows share a time but hold different values, which were averaged. {remedy}"


def unused_days(e: Evidence) -> str | None:
    """Find numbered days beside a bare clock, which alone cannot show a day with no readings."""
    if e.readings.date_order != CLOCK_ONLY:
        return None
    within = e.gaps < APART
    for column in e.choice.unused:
        if (days := _whole_numbers(e, column)) is None:
            continue
        steps = np.diff(days)[within]
        # Days go one way, and stay the same for most rows.
        counts_days = 0 < 3 * np.count_nonzero(steps) <= len(days) and (
            steps.min() >= 0 or steps.max() <= 0
        )
        if counts_days and (days != e.readings.wall[e.order] // DAY).any():
            return (
                f"The times have no dates, but '{e.table.label(column)}' looks like a count of "
                "days. It was not used, so days with no readings are lost. To use it, pass "
                f"{e.time_with(column, first=True)}."
            )
    return None


def unused_offset(e: Evidence) -> str | None:
    """Find an offset from UTC beside times that do not say whether it has been added."""
    is_settled = e.options.time_col is not None or e.choice.columns.format != GUESSED
    if is_settled or e.table.matching("local|display", e.choice.used["time"]):
        return None
    found = named_offsets(e.table, e.choice.unused) if e.readings.offset is None else []
    if e.readings.offset is None or e.readings.kept_utc:
        # Under another name: whole hours in minutes, and negative unless the times are in UTC.
        minutes = rf"-{'?' * e.readings.kept_utc}(60|120|180|240|300|330|360|420|480|540|600)"
        unnamed = [i for i in e.choice.unused if holds_offsets(e.table, i)]
        found += [i for i in unnamed if all(re.fullmatch(minutes, c) for c in e.table.sample(i))]
    if not (found := [i for i in found if any(re.search("[1-9]", c) for c in e.table.sample(i))]):
        return None
    own = tuple(map(e.table.label, e.choice.used["time"]))
    return (
        f"The column '{e.table.label(found[0])}' looks like an offset from UTC, and was not used. "
        f"If the times are in UTC, pass {e.time_with(found[0])}; if they are the wearer's, "
        f"{keyword('time_col', own if len(own) > 1 else own[0])}."
    )


def _midnights_run_through(
    subject: np.ndarray, days: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    order = np.lexsort((days, subject))
    subject, days = subject[order], days[order]
    gaps = np.diff(days) * DAY + first[order][1:] - last[order][:-1]
    through = (np.diff(subject) == 0) & (np.diff(days) == 1) & (gaps <= _THROUGH_MIDNIGHT)
    return np.bincount(subject[1:][through], minlength=subject.max() + 1)


def swapped_dates(e: Evidence) -> str | None:
    """Find records that run through more midnights with their days and months exchanged."""
    # Exchanged, the next day lies a month away.
    was_told = e.options.dayfirst is not None and bool(e.readings.date_order)
    if was_told or not (e.gaps[e.gaps > 26 * DAY] < APART).any():
        return None
    wall, subject = e.readings.wall[e.order], e.readings.subject[e.order]
    edges = ragged.runs(ragged.changes(wall // DAY) | ragged.changes(subject))
    days, subject = wall[edges[:-1]] // DAY, subject[edges[:-1]]
    dates = days.astype("M8[D]")
    year, month = dates.astype("M8[Y]").astype("M8[M]"), dates.astype("M8[M]")
    day_of_month, month_of_year = (dates - month).astype(int), (month - year).astype(int)
    swapped = ((year + day_of_month).astype("M8[D]") + month_of_year).astype(np.int64)
    clock = wall[edges[:-1]] % DAY, wall[edges[1:] - 1] % DAY
    mended = _midnights_run_through(subject, np.where(day_of_month < 12, swapped, days), *clock)
    if not (mended > _midnights_run_through(subject, days, *clock)).any():
        return None
    return (
        "Records jump a month at midnight, as when a spreadsheet has swapped day and month. "
        "Check their dates, or read the original export."
    )
