"""Join a column of dates and a column of clock times into one column of text."""

import re

import numpy as np
import pandas as pd

from ..._utils import DAY
from ._calendar import HIGHEST_SERIAL, LOWEST_SERIAL, SERIAL_OF_1970
from ._datetime_formats import time_text_kind
from ._text import NUMBER, factorize_text, to_float

# The word before a day of the study: Day 3, day_3 or D-1.
_DAY_PREFIX = re.compile(r"(?i)^(day|d)[ _]?(?=-?\d+$)")
# The clock that a date gets from being stored as a datetime.
_MIDNIGHT_SUFFIX = re.compile(
    r"[ T]0?0:00(:00(\.0+)?)?([-+]\d\d:\d\d)?$"  # 0:00, T00:00:00.000 or 00:00:00+01:00
    r"|[ ]12:00(:00)? AM$"
)
# The date that a clock gets from being stored as a datetime, as in 1899-12-30 08:05:00.
_DATE_PREFIX = re.compile(r"^\S+?[ T]")

_WHOLE_HOUR_OR_BLANK = re.compile(r"([01]?\d|2[0-4])(\.0)?|")  # 0 to 24, or 8.0
_CLOCK_WITH_POINT = re.compile(r"(0?[1-9]|[12]\d)\.\d\d")  # 8.05 or 13.05, but not 0.05


def _date_text(cell: str) -> str:
    """Return a cell of the dates' column as a date with no clock.

    A large number is a spreadsheet's serial number. A small one is a day of the study, and is
    counted from 1970-01-01.
    """
    cell = _DAY_PREFIX.sub("", cell)
    if NUMBER.fullmatch(cell):
        number = to_float(cell)
        if abs(number) < HIGHEST_SERIAL:
            day = int(number)
            if number > LOWEST_SERIAL:
                day -= SERIAL_OF_1970
            return str(np.datetime64(day, "D"))
    return _MIDNIGHT_SUFFIX.sub("", cell)


def _clock_text(cell: str) -> str:
    """Return a cell of the clocks' column as a clock with no date."""
    if NUMBER.fullmatch(cell):
        fraction_of_day = to_float(cell)  # which is how a spreadsheet holds a clock
        if 0 <= fraction_of_day < 1:
            seconds = min(round(fraction_of_day * DAY), DAY - 1)
            return str(np.datetime64(seconds, "s")).removeprefix("1970-01-01T")
    if time_text_kind(cell) == "datetime":
        return _DATE_PREFIX.sub("", cell)
    return cell.removeprefix("0 days ")  # as pandas writes a duration


def _with_colons(clocks: list[str]) -> list[str]:
    """Respell clocks that look like numbers, which only the whole column can tell."""
    if all(_WHOLE_HOUR_OR_BLANK.fullmatch(cell) for cell in clocks):
        return [f"{cell.removesuffix('.0')}:00" if cell else "" for cell in clocks]
    if any(_CLOCK_WITH_POINT.fullmatch(cell) for cell in clocks):
        # 00.05 beside 13.05 is a clock time, not a fraction of a day.
        # Nor is 0.1, which is 0.10 held as a number.
        padded = [re.sub(r"^0+\.(\d)$", r"0.\g<1>0", cell) for cell in clocks]
        return [re.sub(r"^(\d+)\.(\d\d)$", r"\1:\2", cell) for cell in padded]
    return clocks


def join_date_and_clock(dates: pd.Series, clocks: pd.Series) -> pd.Series:
    """Return a column of texts such as ``'2024-03-04 08:05'``, which `parse_times` can read."""
    date_codes, date_texts = factorize_text(dates)
    clock_codes, clock_texts = factorize_text(clocks)
    clock_texts = _with_colons(clock_texts)
    date = np.array([_date_text(cell) for cell in date_texts], dtype=object)[date_codes]
    clock = np.array([" " + _clock_text(cell) for cell in clock_texts], dtype=object)[clock_codes]
    # A date whose clock cell is empty must not pass for a reading at midnight.
    has_no_clock = clock == " "
    return pd.Series(np.where(has_no_clock, "", date + clock), dtype=object)
