"""Guessing which columns hold the time. The first of `_RULES` that finds some decides."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import argument_error, keyword
from ..cells import NotGlucoseError, distinct, join_date_and_clock
from ._guess_id import named_id
from ._names import TIME, glucose_named
from ._table import Table

_NOT_A_MOMENT = r"^(?!.*(birth|\b(dob|born)\b|geburt|naiss|nacim|duration))"
# Among several columns of times, each of these in turn narrows the choice.
_PREFERRED = ("local", "display|device", r"^(date ?)?(time)?( ?stamp)?$", "^(?!.*utc)", "start")
_HOUR_MINUTE = (r"^(hour|hr|stunde|heure|hora)s?( of( the)? day)?$", r"^min(ute)?s?$")
# A record has this many readings at least, and ten or more for each subject.
_RECORD_ROWS = 50


def _usable(table: Table) -> list[int]:
    return table.matching(_NOT_A_MOMENT)


def _varies(table: Table, column: int) -> bool:
    return len(set(table.sample(column))) > 1


def _holding(table: Table, kind: str) -> list[int]:
    """Return the columns with a kind of time: for preference, varying and named for time."""
    found = [i for i in _usable(table) if table.kind(i) == kind]
    found = [i for i in found if _varies(table, i)] or found
    return table.matching(TIME.pattern, found) or found


def _best(table: Table, found: list[int]) -> int:
    for pattern in _PREFERRED:
        found = table.matching(pattern, found) or found
    if any(table.sample(i) != table.sample(found[0]) for i in found):
        places = ", ".join(str(i + 1) for i in found)
        message = f"Columns {places} all hold times; choose one with {keyword('time_col')}."
        if glucose_named(table.names):
            raise ValueError(message)
        raise NotGlucoseError(f"No column is named for glucose. {message}")
    return found[0]


def _dates(table: Table) -> list[int]:
    """Return the columns of dates, or else of numbered days or a spreadsheet's serial dates."""
    named = table.matching(r"\bdays?\b|^date$|^datum$", _usable(table))
    return _holding(table, "date") or list(filter(table.is_numeric, named))


def _clocks(table: Table) -> list[int]:
    """Return the columns of clock times. Beside a date, a spreadsheet's fractions of a day do."""
    if clocks := _holding(table, "clock"):
        return clocks
    return [i for i in table.matching("^time$") if table.is_numeric(i) and _dates(table)]


def _year_month_day_and_clock(table: Table) -> list[int]:
    """Take a date that stands in three columns, whose day alone would pass for a day's number."""
    split = [i for part in ("year", "month", "day") for i in table.matching(f"^{part}$")[:1]]
    clocks = _holding(table, "clock")
    if len(split) < 3 or not clocks or _holding(table, "datetime") or _holding(table, "date"):
        return []
    return [*split, _best(table, clocks)]


def _whole_stamp(table: Table) -> list[int]:
    """Take dates with times. One that never changes, beside a clock, is the time of the export."""
    stamps = _holding(table, "datetime")
    if stamps and (any(_varies(table, i) for i in stamps) or not _clocks(table)):
        return [_best(table, stamps)]
    return []


def _date_and_clock(table: Table) -> list[int]:
    """Take a clock, and the dates if there are any: without them it rolls over at midnight."""
    if not (clocks := _clocks(table)):
        return []
    return [_best(table, found) for found in (_dates(table), clocks) if found]


def _date_and_hour(table: Table) -> list[int]:
    """Take a whole hour, and any minute, beside a date that alone would read as midnight."""
    hour, minute = (
        [i for i in table.matching(name) if table.is_numeric(i)][:1] for name in _HOUR_MINUTE
    )
    ymd = [i for part in ("year", "month", "day") for i in table.matching(f"^{part}$")[:1]]
    if hour and minute and len(ymd) == 3:
        return [*ymd, *hour, *minute]
    return [_best(table, _dates(table)), *hour, *minute] if hour and _dates(table) else []


def _serial_number(table: Table) -> list[int]:
    """Take Unix or spreadsheet times, unless their name says that they are other large numbers."""
    found = table.matching(f"{TIME.pattern}|^$", _holding(table, "number"))
    return [_best(table, found)] if found else []


def _named_for_time(table: Table) -> list[int]:
    """Take a column whose name says time though its cells do not: reading it tells why not."""
    return table.matching(r"^((date ?)?time( ?stamp)?|date|\w+ ts)\b", _usable(table))[:1]


_RULES = (
    _year_month_day_and_clock,
    _whole_stamp,
    _date_and_clock,
    _date_and_hour,
    _serial_number,
    _named_for_time,
)


def _refuse_halves_of_the_day(table: Table) -> None:
    samples = map(table.sample, range(len(table.names)))
    if _holding(table, "clock") and any({c.lower() for c in s} == {"am", "pm"} for s in samples):
        raise ValueError("AM and PM stand in a column of their own. Join them to the times.")


def _no_time(table: Table) -> ValueError:
    columns = range(len(table.names))
    # A column of dates or large numbers under an odd name could do, or a day beside an hour.
    could_be_named = any(map(table.kind, columns)) or sum(map(table.is_numeric, columns)) > 2
    if not (glucose := glucose_named(table.names)):
        if not could_be_named:
            return NotGlucoseError(
                "It has no column of times or of glucose. Check that it is the right file."
            )
        return NotGlucoseError(
            f"No time or glucose column was found; name them with {keyword('time_col')} and "
            f"{keyword('glucose_col')}.{table.listing()}"
        )
    # A table with a row a subject may hold glucose too, and is no record.
    ids = [] if (subject := named_id(table)) is None else table.sample(subject)
    is_record = len(table.sample(glucose[0])) >= _RECORD_ROWS and len(set(ids)) <= len(ids) / 10
    error = ValueError if is_record and table.is_numeric(glucose[0]) else NotGlucoseError
    remedy = f"Name it with {keyword('time_col')}." if could_be_named else "Add one."
    return error(f"No column of times was found. {remedy}{table.listing()}")


def find_time(table: Table, asked: Any = None) -> list[int]:
    """Return the column of times, or those of dates and of clock times."""
    if asked is not None:
        pair = isinstance(asked, list | tuple) and asked not in table.names
        if pair and len(asked) not in (1, 2, 3):
            raise argument_error(
                "time_col",
                "be one column; or a date with a time, or with an hour and a minute",
                asked,
            )
        return [table.named(name, "time_col") for name in (asked if pair else [asked])]
    _refuse_halves_of_the_day(table)
    for rule in _RULES:
        if found := rule(table):
            return found
    raise _no_time(table)


def _as_text(cells: pd.Series) -> pd.Series:
    codes, texts = distinct(cells)
    return pd.Series(np.array(texts, dtype=object)[codes], dtype=object)


def joined_time(time: list[int], cells: dict[int, pd.Series]) -> pd.Series:
    """Return the loaded columns of `find_time` as one."""
    *dates, clock = (cells[i] for i in time)
    if len(time) in (3, 5):
        clock = _as_text(dates.pop()) + ":" + _as_text(clock)
    if len(dates) == 3:
        year, month, day = map(_as_text, dates)
        dates = [year + "-" + month + "-" + day]
    return join_date_and_clock(dates[0], clock) if dates else clock


def is_utc(table: Table, time: list[int]) -> bool:
    """Tell whether the header says that the times are in UTC."""
    return bool(table.matching(r"^(?!.*local).*\b(utc|gmt)\b(?! \d)", time))
