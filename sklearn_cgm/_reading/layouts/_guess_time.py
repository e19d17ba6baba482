"""Guessing which columns hold the time.

Each of `_RULES` returns the columns of one way to write a time, or none. The first to find any
decides. The number of columns tells `join_time_columns` what they hold:

1. a timestamp, or a clock time alone;
2. a date, and a clock time or an hour;
3. a date, an hour and a minute;
4. a year, a month, a day, and a clock time or an hour;
5. a year, a month, a day, an hour and a minute.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import argument_error, keyword
from ..cells import NotGlucoseError, as_text, join_date_and_clock
from ._guess_id import named_id
from ._names import TIME, glucose_named
from ._offsets import holds_offsets, offset_columns, offset_seconds, stamps_are_utc, unknown_offsets
from ._table import Table

# Any name but those of a birth date or a duration, whose cells also look like times.
_NOT_BIRTH_OR_DURATION = r"^(?!.*(birth|\b(dob|born)\b|geburt|naiss|nacim|duration))"

# Among several columns of times, each of these in turn narrows the choice, if any name fits it.
# Days are cut by the wearer's clock, so that clock comes first.
_PREFERRED_NAMES = (
    "local",
    "display|device",
    r"^(date ?)?(time)?( ?stamp)?$",  # the plainest: "time", "datetime", "time stamp", or no name
    "^(?!.*utc)",  # anything but UTC
    "start",  # rather than the end
)

_DAY_NAME = r"\bdays?\b|^date$|^datum$"  # "day", "study day", "date"
_HOUR_NAME = r"^(hour|hr|stunde|heure|hora)s?( of( the)? day)?$"  # "hour", "hour of the day"
_MINUTE_NAME = r"^min(ute)?s?$"
_STARTS_WITH_TIME = r"^((date ?)?time( ?stamp)?|date|\w+ ts)\b"  # "timestamp utc", "event ts"

# The fewest readings in the sample of a sensor's record: in all, and for each subject.
_FEWEST_READINGS = 50
_FEWEST_READINGS_PER_SUBJECT = 10


def eligible_for_time(table: Table) -> list[int]:
    """Return the columns whose names do not rule them out as the time of a reading."""
    return table.matching(_NOT_BIRTH_OR_DURATION)


def _varies(table: Table, column: int) -> bool:
    return len(set(table.sample(column))) > 1


def _columns_of_kind(table: Table, kind: str) -> list[int]:
    """Return the columns with one kind of time.

    Where it leaves any, they are narrowed to those that vary, and then to those named for time.
    """
    of_kind = [i for i in eligible_for_time(table) if table.kind(i) == kind]
    varying = [i for i in of_kind if _varies(table, i)]
    found = varying or of_kind
    return table.matching(TIME.pattern, found) or found


def _numeric_named(table: Table, pattern: str, among: list[int] | None = None) -> list[int]:
    """Return the columns of numbers whose names match a pattern."""
    return [i for i in table.matching(pattern, among) if table.is_numeric(i)]


def _preferred(table: Table, found: list[int]) -> int:
    """Choose among columns of times by their names. Raise if that leaves some that differ."""
    for pattern in _PREFERRED_NAMES:
        found = table.matching(pattern, found) or found
    if all(table.sample(i) == table.sample(found[0]) for i in found):
        return found[0]

    numbers = ", ".join(str(i + 1) for i in found)
    message = f"Columns {numbers} all hold times; choose one with {keyword('time_col')}."
    if glucose_named(table.names):
        raise ValueError(message)
    # With this error, an unrelated table in a folder is skipped, and does not stop the run.
    raise NotGlucoseError(f"No column is named for glucose. {message}")


def _dates(table: Table) -> list[int]:
    """Return the columns of dates, or else of numbered days or a spreadsheet's serial dates."""
    return _columns_of_kind(table, "date") or _numeric_named(
        table, _DAY_NAME, eligible_for_time(table)
    )


def _clocks(table: Table) -> list[int]:
    """Return the columns of clock times."""
    clocks = _columns_of_kind(table, "clock")
    if clocks:
        return clocks
    # Beside a date, numbers under "time" will do: a spreadsheet writes fractions of a day.
    fractions = _numeric_named(table, "^time$")
    return fractions if fractions and _dates(table) else []


def _year_month_day(table: Table) -> list[int]:
    """Return the columns "year", "month" and "day", if the table has all three."""
    parts = [table.matching(f"^{name}$") for name in ("year", "month", "day")]
    if not all(parts):
        return []
    return [columns[0] for columns in parts]


def _year_month_day_and_clock(table: Table) -> list[int]:
    """Take year, month, day and clock columns. It runs early, or "day" would be a study's day."""
    date = _year_month_day(table)
    clocks = _clocks(table)
    if not date or not clocks:
        return []
    if _columns_of_kind(table, "datetime") or _columns_of_kind(table, "date"):
        return []
    return [*date, _preferred(table, clocks)]


def _timestamp(table: Table) -> list[int]:
    """Take a column that has both the date and the time of day."""
    stamps = _columns_of_kind(table, "datetime")
    if not stamps:
        return []
    is_constant = not any(_varies(table, i) for i in stamps)
    if is_constant and _clocks(table):
        return []  # it is the time of the export
    return [_preferred(table, stamps)]


def _date_and_clock(table: Table) -> list[int]:
    """Take a clock time, and a date if there is one."""
    clocks = _clocks(table)
    if not clocks:
        return []
    dates = _dates(table)
    if not dates:
        return [_preferred(table, clocks)]
    return [_preferred(table, dates), _preferred(table, clocks)]


def _date_and_hour(table: Table) -> list[int]:
    """Take a date, a column of hours and, if there is one, a column of minutes."""
    hour = _numeric_named(table, _HOUR_NAME)[:1]
    minute = _numeric_named(table, _MINUTE_NAME)[:1]
    if not hour:
        return []
    year_month_day = _year_month_day(table)
    if year_month_day and (minute or not _columns_of_kind(table, "date")):
        return [*year_month_day, *hour, *minute]
    dates = _dates(table)
    if not dates:
        return []
    return [_preferred(table, dates), *hour, *minute]


def _numeric_timestamp(table: Table) -> list[int]:
    """Take Unix or spreadsheet times. Other large numbers look alike, so a name must say time."""
    time_or_no_name = f"{TIME.pattern}|^$"
    found = table.matching(time_or_no_name, _columns_of_kind(table, "number"))
    return [_preferred(table, found)] if found else []


def _named_for_time(table: Table) -> list[int]:
    """Go by the name alone, so that parsing the cells gives an error that says what is wrong."""
    return table.matching(_STARTS_WITH_TIME, eligible_for_time(table))[:1]


_RULES = (
    _year_month_day_and_clock,
    _timestamp,
    _date_and_clock,
    _date_and_hour,
    _numeric_timestamp,
    _named_for_time,
)


def _refuse_separate_am_pm(table: Table) -> None:
    """Refuse clock times whose AM or PM is in another column: afternoons would pass as mornings."""
    if not _columns_of_kind(table, "clock"):
        return
    for column in range(len(table.names)):
        if {cell.lower() for cell in table.sample(column)} == {"am", "pm"}:
            raise ValueError("AM and PM stand in a column of their own. Join them to the times.")


def _is_sensor_record(table: Table, glucose: int) -> bool:
    """Tell whether a table has many readings per subject, unlike one with a row for each person."""
    id_column = named_id(table)
    ids = [] if id_column is None else table.sample(id_column)
    has_many_readings = len(table.sample(glucose)) >= _FEWEST_READINGS
    has_few_subjects = len(set(ids)) <= len(ids) / _FEWEST_READINGS_PER_SUBJECT
    return has_many_readings and has_few_subjects and table.is_numeric(glucose)


def _no_time_error(table: Table) -> ValueError:
    """Return the error for a table in which no rule found times, with a remedy that fits it.

    A NotGlucoseError lets a file in a folder be skipped. So a table that looks like a sensor's
    record gets a plain ValueError, which stops the run.
    """
    columns = range(len(table.names))
    has_times_under_odd_name = any(table.kind(i) for i in columns)
    # Three columns of numbers could be a day, an hour and the glucose.
    may_have_time_column = (
        has_times_under_odd_name or sum(table.is_numeric(i) for i in columns) >= 3
    )

    glucose = glucose_named(table.names)
    if not glucose and not may_have_time_column:
        return NotGlucoseError(
            "It has no column of times or of glucose. Check that it is the right file."
        )
    if not glucose:
        return NotGlucoseError(
            f"No time or glucose column was found; name them with {keyword('time_col')} and "
            f"{keyword('glucose_col')}.{table.listing()}"
        )

    remedy = f"Name it with {keyword('time_col')}." if may_have_time_column else "Add one."
    message = f"No column of times was found. {remedy}{table.listing()}"
    if _is_sensor_record(table, glucose[0]):
        return ValueError(message)
    return NotGlucoseError(message)


def _asked_time(table: Table, asked: Any) -> list[int]:
    """Return the columns that the caller's ``time_col`` names."""
    # A tuple may be one name, in a DataFrame with several levels of column names.
    is_one_name = not isinstance(asked, list | tuple) or asked in table.names
    if is_one_name:
        return [table.named(asked, "time_col")]
    if len(asked) not in (1, 2, 3):
        raise argument_error(
            "time_col", "be one column, (date, time) or (date, hour, minute)", asked
        )
    return [table.named(name, "time_col") for name in asked]


def find_time(table: Table, asked: Any = None) -> list[int]:
    """Return the columns of the time, date first: those that the caller `asked` for, or a guess."""
    if asked is not None:
        return _asked_time(table, asked)
    _refuse_separate_am_pm(table)
    for rule in _RULES:
        found = rule(table)
        if found:
            return found
    raise _no_time_error(table)


def join_time_columns(time: list[int], cells: dict[int, pd.Series]) -> pd.Series:
    """Join the columns that `find_time` returned into one. `cells` holds them, loaded."""
    parts = [cells[i] for i in time]
    if len(parts) == 1:
        return parts[0]

    has_hour_and_minute = len(parts) in (3, 5)
    if has_hour_and_minute:
        *date_parts, hour, minute = parts
        clock = as_text(hour) + ":" + as_text(minute)
    else:
        *date_parts, clock = parts

    if len(date_parts) == 3:
        year, month, day = map(as_text, date_parts)
        date = year + "-" + month + "-" + day
    else:
        date = date_parts[0]
    return join_date_and_clock(date, clock)


def is_utc(table: Table, time: list[int]) -> bool:
    """Tell whether the header says that the times are in UTC."""
    # "time utc" does. "local time from utc" does not, nor does "time utc 2", which was "UTC+2".
    return bool(table.matching(r"^(?!.*local).*\b(utc|gmt)\b(?! \d)", time))


def find_time_and_offset(table: Table, time_col: Any = None) -> tuple[list[int], list[int]]:
    """Return the columns of the time; and that of the wearer's offset, if the time is in UTC."""
    time = find_time(table, time_col)

    # The caller may name both, as in time_col=("time", "utc_offset").
    has_more_than_timestamp = len(time) > 1 and table.kind(time[0]) in ("datetime", "number")
    if has_more_than_timestamp and holds_offsets(table, time[-1]):
        return time[:-1], time[-1:]

    if is_utc(table, time) or stamps_are_utc(table, time):
        return time, offset_columns(table, table.columns_except(time))[:1]
    return time, []


def local_offsets(table: Table, time: list[int], offset: list[int]) -> np.ndarray | None:
    """Return the wearer's offsets, NaN where not known, if the header says that times are in UTC.

    `time` and `offset` are the columns that `find_time_and_offset` returned.
    """
    if offset:
        return offset_seconds(table.column(offset[0]))
    if is_utc(table, time):
        return unknown_offsets(len(table.column(time[0])))
    return None
