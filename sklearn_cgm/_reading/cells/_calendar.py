"""The dates that can be read, and the ways in which they are counted."""

import numpy as np

from ..._utils import DAY

# These years lie just inside those that pandas can hold in nanoseconds, which are 1677 to 2262.
_FIRST_YEAR = 1700
_LAST_YEAR = 2250

# A year of two digits is in the 2000s if it is below this, and else in the 1900s.
_PIVOT_YEAR = 50

# The first day of each month of those years, and of the month after, in days since 1970.
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").view("i8")
)

# In seconds since 1970.
EARLIEST_TIME = _MONTH_STARTS[0] * DAY
LATEST_TIME = _MONTH_STARTS[-1] * DAY

# A spreadsheet holds a date as a serial number, which counts days from 1899-12-30. Only a number
# between these two limits is taken for one.
SERIAL_OF_1970 = 25569
LOWEST_SERIAL = 15000  # in 1941
HIGHEST_SERIAL = 80000  # in 2119

# SAS counts seconds from 1960. A number smaller than this, which is in 1969, is no such count.
EARLIEST_SAS_TIME = 3e8


def days_since_1970(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return each date in days since 1970, or NaN for a date that does not exist."""
    year = _with_century(year)
    is_valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR)
    is_valid &= (month >= 1) & (month <= 12)
    is_valid &= day >= 1
    month_index = np.where(is_valid, (year - _FIRST_YEAR) * 12 + month - 1, 0).astype(np.intp)
    days = _MONTH_STARTS[month_index] + day - 1
    is_valid &= days < _MONTH_STARTS[month_index + 1]
    return np.where(is_valid, days, np.nan)


def _with_century(year: np.ndarray) -> np.ndarray:
    """Return years of two digits in four, and the others as they are."""
    century = np.where(year < _PIVOT_YEAR, 2000, 1900)
    return np.where(year < 100, year + century, year)
