"""Checks of the readings' times: too few, too far apart, repeated, or with swapped dates."""

from typing import NamedTuple

import numpy as np

from ..._utils import COPY_TOLERANCE, DAY, HOUR, MINUTE, keyword, ragged
from ..cells import LONGEST_MIDNIGHT_GAP, NotGlucoseError
from ..layouts import GUESSED, glucose_like_columns
from ._context import GAP_BETWEEN_SUBJECTS, CheckContext

_MIN_CASES = 5  # readings, or subjects; fewer show no pattern
_MIN_READINGS_PER_SUBJECT = 1.5  # on average; with fewer, the table has about a row a subject
_LONGEST_USUAL_GAP = 90 * MINUTE  # some studies keep a reading an hour, and none fewer

# A reading "repeats" if it has the time of the one before it.
_MANY_REPEATS = 1 / 3  # of the readings; fewer repeats are averaged without a warning
_MANY_CONFLICTS = 1 / 5  # of the repeats; if fewer differ in glucose, they are second uploads
_MOSTLY_REPEATS = 0.7  # of the readings; more, at times an hour or more apart, are refused

# With day and month swapped, the next day lies a month away: at least 27 days from the end of one
# day to the start of the other.
_MONTH_JUMP = 26 * DAY


def refuse_one_reading_per_subject(context: CheckContext) -> None:
    """Refuse a table with a row a subject, or one whose row numbers were taken for ids."""
    n_subjects = len(context.readings.ids or ())
    if len(context.timeline) >= _MIN_READINGS_PER_SUBJECT * n_subjects or n_subjects < 2:
        return
    unnamed = [i for i in context.choice.unused if not context.table.words[i]]
    if len(glucose_like_columns(context.table, unnamed)) >= _MIN_CASES:
        raise ValueError(
            "It has a row a subject, and the readings across it have no header. Head each of "
            "those columns with its time, such as 00:05."
        )
    if context.options.id_col is not None or n_subjects < _MIN_CASES:
        return
    id_columns = context.choice.used.get("id")
    name = context.table.label(id_columns[0]) if id_columns else ""
    raise NotGlucoseError(
        f"It has about one reading for each of {n_subjects} subjects, which is no sensor's record. "
        f"If '{name}' only numbers the rows, pass {keyword('id_col', False)}, or name the "
        f"subjects' column with {keyword('id_col')}."
    )


def check_hours_apart(context: CheckContext) -> str | None:
    """Find readings that lie hours apart, as in a meter's diary or a laboratory's table."""
    if len(context.timeline) < _MIN_CASES:
        return None
    if np.isnan(context.usual_gap) or context.usual_gap <= _LONGEST_USUAL_GAP:
        return None
    has_other_numbers = any(map(context.table.is_numeric, context.choice.unused))
    if has_other_numbers and context.choice.columns.format == GUESSED:
        remedy = f"If another column is the sensor's, name it with {keyword('glucose_col')}."
    else:
        remedy = "Export the sensor's readings instead."
    return (
        "The readings lie hours apart, as a meter's fingersticks do, and no index of them means "
        f"what it should. {remedy}"
    )


def _find_hour_column(context: CheckContext) -> int | None:
    """Return the last unused column that could hold hours, if the times are all bare dates."""
    has_one_time_column = len(context.choice.used["time"]) == 1
    if not has_one_time_column or (context.readings.wall % DAY).any():
        return None
    found = None
    for column in context.choice.unused:
        hours = context.whole_numbers(column)
        if hours is not None and 0 <= hours.min() < hours.max() <= 24:
            found = column
    return found


def _remedy_for_shared_times(context: CheckContext) -> str:
    """Return the most exact advice on how to tell apart the rows that share a time."""
    hour_column = _find_hour_column(context)
    if hour_column is not None:
        name = context.table.label(hour_column)
        return f"If '{name}' holds hours, pass {context.time_col_with(hour_column)}."
    if context.choice.unused:
        return (
            f"If they are several people, days or measures, say so with {keyword('id_col')}, "
            f"{keyword('time_col')} or {keyword('where')}."
        )
    return "Add what tells them apart: a subject's id, or the rest of the time."


def check_shared_times(context: CheckContext) -> str | None:
    """Find many different values at one time, which would be averaged.

    Raise if the times seem to lack their hours or minutes, since little of the record would remain.
    """
    n_readings = len(context.timeline)
    is_repeat = context.gaps == 0
    n_repeats = np.count_nonzero(is_repeat)
    if n_repeats < _MIN_CASES or n_repeats / n_readings < _MANY_REPEATS:
        return None

    are_times_coarse = np.isnan(context.usual_gap) or context.usual_gap >= HOUR
    if are_times_coarse and is_repeat.mean() > _MOSTLY_REPEATS:
        raise ValueError(
            f"{n_readings:,} rows would be averaged into {n_readings - n_repeats:,} readings, "
            f"since they share their times. {_remedy_for_shared_times(context)}"
        )

    differs = np.abs(np.diff(context.readings.glucose[context.order])) > COPY_TOLERANCE
    n_conflicts = np.count_nonzero(is_repeat & differs)
    if n_conflicts / n_repeats < _MANY_CONFLICTS:
        return None
    return (
        "Many rows share a time but hold different values, which were averaged. "
        f"{_remedy_for_shared_times(context)}"
    )


class _RecordedDays(NamedTuple):
    """An entry for each day on which a subject has readings."""

    subject: np.ndarray
    date: np.ndarray  # days since 1970
    first: np.ndarray  # seconds from midnight to the day's first reading
    last: np.ndarray  # and to its last


def _recorded_days(context: CheckContext) -> _RecordedDays:
    """Cut the timeline into each subject's days."""
    wall = context.readings.wall[context.order]
    subject = context.readings.subject[context.order]
    run_offsets = ragged.runs(ragged.changes(wall // DAY) | ragged.changes(subject))
    firsts = run_offsets[:-1]
    lasts = run_offsets[1:] - 1
    return _RecordedDays(
        subject=subject[firsts],
        date=wall[firsts] // DAY,
        first=wall[firsts] % DAY,
        last=wall[lasts] % DAY,
    )


def _swap_day_and_month(day_numbers: np.ndarray) -> np.ndarray:
    """Turn 3 April into 4 March, in days since 1970. Dates after the 12th of a month stay."""
    dates = day_numbers.astype("M8[D]")
    start_of_month = dates.astype("M8[M]")
    start_of_year = dates.astype("M8[Y]").astype("M8[M]")
    # Both count from 0.
    day_of_month = (dates - start_of_month).astype(int)
    month_of_year = (start_of_month - start_of_year).astype(int)
    swapped_month = start_of_year + day_of_month
    swapped = swapped_month.astype("M8[D]") + month_of_year
    return np.where(day_of_month < 12, swapped.astype(np.int64), day_numbers)


def _count_midnights(days: _RecordedDays, dates: np.ndarray) -> np.ndarray:
    """Count the midnights that each subject's record runs through, if its days had these dates."""
    order = np.lexsort((dates, days.subject))
    subject = days.subject[order]
    days_to_next = np.diff(dates[order])
    gaps = days_to_next * DAY + days.first[order][1:] - days.last[order][:-1]
    is_next_day = (np.diff(subject) == 0) & (days_to_next == 1)
    runs_through = is_next_day & (gaps <= LONGEST_MIDNIGHT_GAP)
    return np.bincount(subject[1:][runs_through], minlength=subject.max() + 1)


def check_swapped_dates(context: CheckContext) -> str | None:
    """Find a record that would run through more midnights with its days and months swapped."""
    caller_chose_order = context.options.dayfirst is not None and bool(context.readings.date_order)
    if caller_chose_order:
        return None
    long_gaps = context.gaps[context.gaps > _MONTH_JUMP]
    if not (long_gaps < GAP_BETWEEN_SUBJECTS).any():
        return None
    days = _recorded_days(context)
    midnights_as_read = _count_midnights(days, days.date)
    midnights_if_swapped = _count_midnights(days, _swap_day_and_month(days.date))
    if not (midnights_if_swapped > midnights_as_read).any():
        return None
    return (
        "Records jump a month at midnight, as when a spreadsheet has swapped day and month. "
        "Check their dates, or read the original export."
    )


def check_order_of_sparse_dates(context: CheckContext) -> str | None:
    """Find dates whose order was told by how they follow each other, which needs a sensor's."""
    order = context.readings.date_order
    is_guessed = context.options.dayfirst is None and order.endswith("first")
    if not is_guessed or context.usual_gap <= _LONGEST_USUAL_GAP:
        return None
    dates = (context.readings.wall // DAY).astype("M8[D]")
    days_into_month = (dates - dates.astype("M8[M]")).astype(int)
    if days_into_month.max() >= 12:  # a 13th or later settles it
        return None
    return (
        f"The dates fit both orders, and were read {order}. Pass {keyword('dayfirst')} to be sure."
    )
