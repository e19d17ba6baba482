"""Read a column of times, be they datetimes, durations, numbers or text, as seconds since 1970."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import DAY, HOUR, keyword, ragged
from ._calendar import EARLIEST_TIME, HIGHEST_SERIAL, LATEST_TIME, LOWEST_SERIAL, SERIAL_OF_1970
from ._date_order import settle_date_order
from ._datetime_formats import read_fields
from ._text import BLANKS, NUMBER, cell_text, parse_numbers
from ._zones import zone_name

# The `order` of times that are clocks alone.
CLOCK_ONLY = "no dates"

_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# Fractions of a second are dropped, but a spreadsheet's 59.999997 is meant as a whole second.
_HALF_A_MILLISECOND = 0.0005  # seconds

# Seconds since 1970. The range spans less than a factor of 1000, so a number's size tells its unit.
EARLIEST_UNIX_TIME = 3e8  # in 1979
LATEST_UNIX_TIME = 5e9  # in 2128

_SAMPLE_CELLS = 200  # about this many, spread over a column, tell how its times are written
_TYPE_SAMPLE_CELLS = 20  # this many at the start tell whether objects are durations

_DURATION = re.compile(r"\d+ days?,? \d\d?:\d\d:\d\d")  # as pandas writes it: 2 days 08:05:00
_COMPACT_DATETIME = re.compile(r"(19|20)\d{10}(\d\d)?")  # 202401311230, with or without seconds
_ROUNDED_NUMBER = re.compile(r"\d[.,]\d{1,7}[eE]\+?\d+")  # 1.7E+12

# Bare clocks are times of day with no dates. A step back of more than this starts a new day. A
# shorter one is a row out of place, or a clock change.
_LONGEST_STEP_BACK = 2 * HOUR
# Bare clocks run newest first if they step back more than this many times as often as forward.
_NEWEST_FIRST_RATIO = 4
# They are refused as unordered if the rows out of place exceed this count plus one in every
# `_ROWS_PER_MISPLACED_ROW` rows.
_MISPLACED_ROWS_ALLOWED = 2
_ROWS_PER_MISPLACED_ROW = 10


@dataclass
class Times:
    """A column of times, with an entry for each cell."""

    wall: np.ndarray  # whole seconds since 1970 on the clock as written; NaN for no time
    offset: np.ndarray | None = None  # seconds east of UTC, where the cells say
    zone: str = ""  # the name of the time zone, where the column's type has one
    date_only: np.ndarray | None = None  # marks dates with no clock, where the times were text
    order: str = ""  # of the dates, where the cells could be read in another; or CLOCK_ONLY

    def take(self, rows: slice | np.ndarray) -> "Times":
        """Return the times of some rows."""
        offset = None if self.offset is None else self.offset[rows]
        date_only = None if self.date_only is None else self.date_only[rows]
        return Times(self.wall[rows], offset, self.zone, date_only, self.order)


def parse_times(cells: pd.Series, subject: np.ndarray, dayfirst: bool | None = None) -> Times:
    """Read a column of times, given the number of each row's subject."""
    times = _parse_by_type(cells, subject, dayfirst)
    # The two extremes are quicker to check than every time. With any NaN, the check fails.
    earliest = times.wall.min(initial=LATEST_TIME)
    latest = times.wall.max(initial=EARLIEST_TIME)
    if not EARLIEST_TIME <= earliest <= latest <= LATEST_TIME:
        times.wall[(times.wall < EARLIEST_TIME) | (times.wall > LATEST_TIME)] = np.nan
    return times


def _parse_by_type(cells: pd.Series, subject: np.ndarray, dayfirst: bool | None) -> Times:
    """Read times in the way that the column's type calls for, or else a sample of its cells."""
    if cells.dtype == "M8[s]":  # as delimited text gives them, with nothing left to convert
        stamps = cells.to_numpy()
        return Times(_nat_as_nan(stamps.view("i8"), stamps))

    cells = _as_plain_type(cells)
    if pd.api.types.is_datetime64_any_dtype(cells):
        return _from_datetimes(pd.DatetimeIndex(cells))
    if pd.api.types.is_timedelta64_dtype(cells):
        return Times(np.floor(cells.dt.total_seconds().to_numpy() + _HALF_A_MILLISECOND))

    sample = _sample_texts(cells)
    if _are_mostly_numbers(sample):
        _refuse_rounded_numbers(sample)
        return _from_numbers(parse_numbers(cells), subject)
    if sample and all(_DURATION.fullmatch(cell) for cell in sample):
        return _parse_by_type(pd.to_timedelta(cells, errors="coerce"), subject, dayfirst)
    if pd.api.types.is_numeric_dtype(cells):  # such as 202401311230
        cells = cells.map(cell_text)
    return _from_text(cells, subject, dayfirst)


def _as_plain_type(cells: pd.Series) -> pd.Series:
    """Return times in any of pandas' or Arrow's other types as plain datetimes or durations.

    An interval or a period stands for its start.
    """
    if isinstance(cells.dtype, pd.CategoricalDtype):
        categories = cells.cat.categories.array
        cells = pd.Series(categories.take(cells.cat.codes.to_numpy(), allow_fill=True))
    if isinstance(cells.dtype, pd.IntervalDtype):
        cells = pd.Series(cells.array.left)
    if isinstance(cells.dtype, pd.PeriodDtype):
        return cells.dt.start_time
    if isinstance(cells.dtype, pd.ArrowDtype) and cells.dtype.kind in "Mm":
        return cells.array.__arrow_array__().to_pandas()
    if cells.dtype != object:
        return cells
    holds_durations = pd.api.types.infer_dtype(cells[:_TYPE_SAMPLE_CELLS]) == "timedelta"
    return pd.to_timedelta(cells) if holds_durations else cells


def _nat_as_nan(seconds: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """Return whole seconds as floats, with NaN where the stamp that they came from is NaT."""
    seconds = seconds.astype(float)
    seconds[np.isnat(stamps)] = np.nan
    return seconds


def _wall_seconds(stamps: pd.DatetimeIndex) -> np.ndarray:
    """Return the wall clock of an index in whole seconds, with NaN for NaT."""
    values = stamps.tz_localize(None).to_numpy()
    per_second = _TICKS_PER_SECOND[stamps.unit]
    ticks = values.view("i8") + int(_HALF_A_MILLISECOND * per_second)
    return _nat_as_nan(ticks // per_second, values)


def _from_datetimes(stamps: pd.DatetimeIndex) -> Times:
    """Read datetimes, with their offsets and zone if they have one."""
    wall = _wall_seconds(stamps)
    if stamps.tz is None:
        return Times(wall)
    offset = wall - _wall_seconds(stamps.tz_convert("UTC"))
    return Times(wall, offset, zone_name(stamps.tz))


def _sample_texts(cells: pd.Series) -> list[str]:
    """Return the text of some cells from the whole length of a column, without the blank ones."""
    step = max(1, len(cells) // _SAMPLE_CELLS)
    texts = [cell_text(cell) for cell in cells.iloc[::step].tolist()]
    return [cell for cell in texts if cell.lower() not in BLANKS]


def _are_mostly_numbers(sample: list[str]) -> bool:
    """Tell whether over half of the cells are numbers, other than dates without separators."""
    all_numbers = [cell for cell in sample if NUMBER.fullmatch(cell)]
    true_numbers = [cell for cell in all_numbers if not _COMPACT_DATETIME.fullmatch(cell)]
    return 2 * len(true_numbers) > len(sample)


def _refuse_rounded_numbers(sample: list[str]) -> None:
    if any(_ROUNDED_NUMBER.fullmatch(cell) for cell in sample):
        raise ValueError(
            "A spreadsheet has rounded the Unix times to a few digits, as in 1.7E+12. Read "
            "the original file instead."
        )


def _from_numbers(values: np.ndarray, subject: np.ndarray) -> Times:
    """Read fractions of a day, a spreadsheet's serial numbers or Unix times, told by their size."""
    known = values[np.isfinite(values)]
    if not len(known):
        return Times(np.full(len(values), np.nan))
    median = np.median(known)
    lowest = known.min()

    if lowest >= 0 and known.max() < 1:
        return Times(_date_bare_clocks(np.round(values * DAY), subject), order=CLOCK_ONLY)

    # Serial numbers that are all whole would have no time of day, so they count something else.
    are_like_serials = lowest > LOWEST_SERIAL and median < HIGHEST_SERIAL
    if are_like_serials and (len(known) < 2 or (known % 1).any()):
        return Times(np.round((values - SERIAL_OF_1970) * DAY))

    for per_second in _TICKS_PER_SECOND.values():
        if EARLIEST_UNIX_TIME < median / per_second < LATEST_UNIX_TIME:
            seconds = np.floor(values / per_second + _HALF_A_MILLISECOND)
            is_in_range = (seconds > EARLIEST_UNIX_TIME) & (seconds < LATEST_UNIX_TIME)
            seconds[~is_in_range] = np.nan
            return Times(seconds, offset=np.zeros(len(values)))  # Unix times are in UTC
    raise ValueError(
        "The times are numbers, but neither Unix times nor spreadsheet dates. Convert them to "
        f"dates with a time of day, or name the right column with {keyword('time_col')}."
    )


def _from_text(cells: pd.Series, subject: np.ndarray, dayfirst: bool | None) -> Times:
    """Read times that are written out: dates, clocks or both, with or without a UTC offset."""
    fields = read_fields(cells.to_numpy(dtype=object))
    has_date = ~np.isnan(fields.year)
    has_clock = ~np.isnan(fields.clock)
    n_bare_clocks = (has_clock & ~has_date).sum()
    if n_bare_clocks > has_date.sum():
        clock = np.where(has_date, np.nan, fields.clock)
        return Times(_date_bare_clocks(clock, subject), order=CLOCK_ONLY)

    days, order = settle_date_order(fields, subject, dayfirst)
    # A date alone is taken as midnight, which R may write without its clock.
    wall = days * DAY + np.nan_to_num(fields.clock)
    date_only = has_date & ~has_clock
    has_offset = ~np.isnan(fields.offset)
    if not has_offset.any():
        return Times(wall, date_only=date_only, order=order)

    # A single time with no offset, as in a file that is cut short, is merely unreadable.
    lacks_offset = has_clock & ~has_offset
    if (has_date & lacks_offset).sum() > 1:
        raise ValueError(
            "Some times have a UTC offset and others have none. Write them all in one way."
        )
    wall[lacks_offset] = np.nan
    # A date alone has no offset, and takes that of its neighbour.
    offset = pd.Series(fields.offset).ffill().bfill().to_numpy()
    return Times(wall, offset, date_only=date_only, order=order)


def _rows_oldest_first(clock: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Return the rows that have a clock, subject by subject, reversed if they run newest first."""
    rows = np.flatnonzero(~np.isnan(clock))
    rows = rows[np.argsort(subject[rows], kind="stable")]
    steps = np.diff(clock[rows])
    is_newest_first = (steps < 0).sum() > _NEWEST_FIRST_RATIO * (steps > 0).sum()
    return rows[::-1] if is_newest_first else rows


def _date_bare_clocks(clock: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Date each subject's clocks from 1970-01-01, a day later each time that they pass midnight.

    `clock` is in seconds since midnight, and the result in seconds since 1970.
    """
    rows = _rows_oldest_first(clock, subject)
    starts_subject = ragged.changes(subject[rows])
    steps = np.where(starts_subject, 0, np.diff(clock[rows], prepend=0))

    # A record that runs through midnight steps back by most of a day. A few shorter steps back
    # may be long gaps or stray rows, but many mean that the rows are in no order.
    n_misplaced = ((steps < 0) & (steps > -DAY / 2)).sum()
    if n_misplaced > _MISPLACED_ROWS_ALLOWED + len(rows) // _ROWS_PER_MISPLACED_ROW:
        raise ValueError(
            "The times have no date and are not in order, so their days cannot be told. "
            "Add the dates."
        )

    starts_day = steps < -_LONGEST_STEP_BACK
    # In 23:50, 00:00, 23:55, 00:05 the third row is out of place, and belongs to the day before.
    returns_to_day_before = np.roll(starts_day, 1) & (steps > DAY - _LONGEST_STEP_BACK)
    day = np.cumsum(starts_day.astype(int) - returns_to_day_before)
    day -= ragged.spread(day[starts_subject], ragged.runs(starts_subject))
    wall = clock.copy()
    wall[rows] += day * DAY
    return wall
