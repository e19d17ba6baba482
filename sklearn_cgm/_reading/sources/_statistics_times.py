"""The times in a statistics program's file.

Stata, SAS and SPSS hold a time as a plain number, counted from an epoch of their own. Only the
column's display format says so. Left as numbers, seconds since 1960 would pass for Unix times, and
be ten years late.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._utils import DAY, warn
from ..cells import EARLIEST_UNIX_TIME, LATEST_UNIX_TIME


class Calendar(NamedTuple):
    """How one program counts time. Each pattern matches the start of a display format."""

    program: str
    epoch: str
    datetimes: str  # the formats of a count of ticks
    dates: str
    clocks: str  # seconds since midnight
    ticks_per_second: int = 1
    seconds_per_date_unit: int = DAY


_NO_FORMAT = "(?!)"  # a pattern that matches nothing

STATA = Calendar(
    "Stata",
    "1960-01-01",
    datetimes="%-?t[cC]",
    dates="%-?t?d",
    clocks=_NO_FORMAT,  # it holds a clock time as a datetime on the day of its epoch
    ticks_per_second=1000,
)
SAS = Calendar(
    "SAS",
    "1960-01-01",
    datetimes="DATETIME|DATEAMPM|MDYAMPM|DT[DMWY]|NLDATM|([BE]|IS)8601(D[NTXZ]|LX)",
    dates="DATE|NLDATE|([BE]|IS)8601DA|YYMMDD|MMDDYY|DDMMYY|WEEKDAT|WORDDAT|JULIAN",
    clocks="TIME|NLTIM|TOD|HHMM|HOUR|([BE]|IS)8601(T[MXZ]|LZ)",
)
SPSS = Calendar(
    "SPSS",
    "1582-10-14",
    datetimes="DATETIME|YMDHMS",
    dates="[AEJS]?DATE",
    clocks="[DM]?TIME",
    seconds_per_date_unit=1,
)

# Stata's format %tC counts leap seconds too. One came just before each of these months.
_LEAP_MONTHS = (
    "1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 "
    "1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 "
    "2006-01 2009-01 2012-07 2015-07 2017-01"
)
_LEAP_SECONDS = np.array(_LEAP_MONTHS.split(), "M8[s]").view("i8")

# Up to this many distinct values outside a day, among clocks, are codes such as -1 for "unknown".
_MOST_CODES = 3

# A column with no format for times may still hold them, if it has one of these names.
_TIME_NAME = re.compile(r"(?i)time|date|stamp|^ts$|dtc$|dt_?t?m$")
_UNIX_NAME = re.compile(r"(?i)unix|epoch|posix")
_CDISC_NAME = re.compile(r"(?i)dtc$")  # as LBDTC
_SAS_NAME = re.compile(r"(?i)dt_?t?m$")  # as the Jaeb Center's DataDtTm


def _seconds_to_unix(calendar: Calendar) -> int:
    return int(np.datetime64(calendar.epoch, "s").astype(np.int64))


def _as_datetimes(unix_seconds: np.ndarray) -> np.ndarray:
    return np.round(unix_seconds).astype("M8[s]")


def _as_clocks(seconds: np.ndarray, index: pd.Index) -> pd.Series:
    """Return times of day; or durations, if many lie outside a day, as time since a start does."""
    seconds = np.round(seconds)
    is_outside = (seconds < 0) | (seconds > DAY)
    if len(np.unique(seconds[is_outside])) > _MOST_CODES:
        return pd.Series(seconds.astype("m8[s]"), index)
    seconds[is_outside] = np.nan
    clocks = pd.Series(_as_datetimes(seconds), index).dt.time
    return clocks.mask(seconds == DAY, "24:00:00")  # as 00:00 it would be a day early


def _without_leap_seconds(unix_seconds: np.ndarray) -> np.ndarray:
    """Turn a count that includes the leap seconds into one that does not."""
    as_counted = _LEAP_SECONDS + np.arange(1, len(_LEAP_SECONDS) + 1)
    return unix_seconds - np.searchsorted(as_counted, unix_seconds, side="right")


def _counts_from_own_epoch(
    name: str, seconds: np.ndarray, calendar: Calendar, saved: float
) -> bool:
    """Tell whether numbers with no format for times are times that count from the program's epoch.

    They could be Unix times instead. The column's name may decide. Failing that they are taken for
    those, with a warning, unless they would then lie after the Unix time when the file was `saved`.
    """
    known = seconds[~np.isnan(seconds)]
    if not len(known) or not _TIME_NAME.search(name) or _UNIX_NAME.search(name):
        return False
    median = np.median(known)
    as_own = median + _seconds_to_unix(calendar)
    if not 0 < as_own < LATEST_UNIX_TIME or median < EARLIEST_UNIX_TIME:
        return False
    is_too_late_for_unix = median > saved + DAY
    has_sas_name = bool(_SAS_NAME.search(name))
    if _CDISC_NAME.search(name) or median > LATEST_UNIX_TIME:
        return True
    if has_sas_name and is_too_late_for_unix:
        return True

    is_own = has_sas_name or is_too_late_for_unix
    taken, other = (as_own, median) if is_own else (median, as_own)
    years = [_as_datetimes(np.array(start)).astype("M8[Y]") for start in (taken, other)]
    warn(
        f"'{name}' has no format for times, so its epoch was guessed: it was read as lying in "
        f"{years[0]}, and not in {years[1]}. To be sure, give it a format in {calendar.program}, "
        "or put 'unix' in its name if it counts from 1970."
    )
    return bool(is_own)


def convert_times(
    cells: pd.Series, display_format: str, calendar: Calendar, saved: float
) -> pd.Series:
    """Return a numeric column as datetimes, dates or clocks if it holds those, or else as it is.

    `saved` is the Unix time at which the file was written.
    """
    numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    seconds = numbers / calendar.ticks_per_second
    to_unix = _seconds_to_unix(calendar)
    # The size tells a clock from a datetime, since either may be shown in the other's format.
    if re.match(f"{calendar.datetimes}|{calendar.clocks}", display_format):
        if re.match(calendar.clocks, display_format):
            is_datetime = seconds > EARLIEST_UNIX_TIME
        else:
            is_datetime = (seconds < 0) | (seconds > DAY)
        if not is_datetime.any():
            return _as_clocks(seconds, cells.index).rename(cells.name)
        unix_seconds = seconds + to_unix
        if re.match("%-?tC", display_format):
            unix_seconds = _without_leap_seconds(unix_seconds)
    elif re.match(calendar.dates, display_format):
        unix_seconds = numbers * calendar.seconds_per_date_unit + to_unix
    elif _counts_from_own_epoch(str(cells.name), seconds, calendar, saved):
        unix_seconds = seconds + to_unix
    else:
        return cells
    return pd.Series(_as_datetimes(unix_seconds), cells.index)
