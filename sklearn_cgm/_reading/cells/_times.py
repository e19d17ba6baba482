"""A column of times as seconds on the wall clock: date order, serial numbers and bare clocks."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import DAY, keyword, ragged, warn
from ...exceptions import ArgumentError
from ._datetime_formats import Fields, kind_of, read_fields
from ._text import BLANKS, NUMBER, distinct, numbers, text
from ._zones import zone_name

_FIRST_YEAR, _LAST_YEAR = 1700, 2250
_MONTH_STARTS = (
    np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").view("i8")
)
_EXCEL_1970 = 25569
CLOCK_ONLY = "no dates"
_DURATION = re.compile(r"\d+ days?,? \d\d?:\d\d:\d\d")  # as pandas writes the time since a start


@dataclass
class Times:
    """Whole seconds since 1970 on the wall clock, NaN where a cell holds no time."""

    wall: np.ndarray
    offset: np.ndarray | None = None  # seconds east of UTC, where the cells say
    zone: str = ""
    date_only: np.ndarray | None = None
    order: str = ""  # of the dates, where the cells could be read in another


def _with_nan(seconds: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    seconds = seconds.astype(float)
    seconds[np.isnat(stamps)] = np.nan
    return seconds


def seconds_of(stamps: pd.DatetimeIndex) -> np.ndarray:
    """Return the wall clock of an index in whole seconds, with NaN for NaT."""
    values = stamps.tz_localize(None).to_numpy()
    per_second = 1000 ** ["s", "ms", "us", "ns"].index(stamps.unit)
    return _with_nan((values.view("i8") + per_second // 2000) // per_second, values)


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return days since 1970, or NaN for a date that does not exist."""
    year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    index = np.where(valid, (year - _FIRST_YEAR) * 12 + month - 1, 0).astype(np.intp)
    days = _MONTH_STARTS[index] + day - 1
    return np.where(valid & (days < _MONTH_STARTS[index + 1]), days, np.nan)


def _next_days(days: np.ndarray, clock: np.ndarray, subject: np.ndarray) -> list[np.ndarray]:
    """Return the subject of each midnight that a record runs through, and of each next date."""
    known = ~np.isnan(days)
    day, owner = days[known].astype(np.int64), subject[known]
    moments = ragged.timeline(day * DAY + clock[known].astype(np.int64), owner)
    order = np.argsort(moments, kind="stable")
    next_day = (np.diff(day[order]) == 1) & (np.diff(owner[order]) == 0)
    through = next_day & (np.diff(moments[order]) <= 3 * 3600)
    return [owner[order][1:][marked] for marked in (through, next_day)]


def _continuity(days: np.ndarray, clock: np.ndarray, subject: np.ndarray) -> list[int]:
    return [len(found) for found in _next_days(days, clock, subject)]


def _clear_winner(
    candidates: dict[str, np.ndarray], clock: np.ndarray, subject: np.ndarray
) -> str | None:
    scores = {name: _continuity(days, clock, subject) for name, days in candidates.items()}
    # One pair of consecutive dates may be chance; a record that runs through midnight is not.
    for evidence, least in ((0, 1), (1, 2)):
        (second, _), (best, name) = sorted((s[evidence], name) for name, s in scores.items())[-2:]
        if best >= least and best > 2 * second:
            return name
    return None


def _settle_order(f: Fields, subject: np.ndarray, dayfirst: bool | None) -> tuple[np.ndarray, str]:
    """Return each cell's date, in the one order that the whole column allows; and that order."""
    as_written = _days(f.year, f.month, f.day)
    free = ~f.ordered & ~np.isnan(f.year)
    if not free.any():
        return as_written, ""
    clock = np.nan_to_num(f.clock)
    swapped = _days(f.year, f.day, f.month)
    orders = {"day first": as_written, "month first": np.where(free, swapped, as_written)}
    possible = ~np.isnan(as_written) | ~np.isnan(orders["month first"])
    fitting = {name: days for name, days in orders.items() if not np.isnan(days[possible]).any()}
    if (f.year[free] < 100).all():
        # Year first is rare, so it must win on its own evidence and never makes a tie.
        year_first = np.where(free, _days(f.day, f.month, f.year), as_written)
        if not np.isnan(year_first[possible]).any() and (
            not fitting or _clear_winner(fitting | {"": year_first}, clock, subject) == ""
        ):
            return year_first, "year first"
    if not fitting:
        raise ValueError(
            "Some dates are day first and others month first. Export the file again, or write "
            "its dates in one order."
        )
    if len(fitting) == 2 and np.array_equal(as_written, orders["month first"], equal_nan=True):
        return as_written, ""
    found = _clear_winner(fitting, clock, subject) if len(fitting) == 2 else next(iter(fitting))
    asked = None if dayfirst is None else "day first" if dayfirst else "month first"
    order = asked if asked in fitting else found
    if order is None:
        raise ArgumentError(
            "The date order cannot be told: the dates fit both day first and month first. "
            f"Pass {keyword('dayfirst', True)} or {keyword('dayfirst', False)}.",
            "dayfirst",
        )
    if asked and found and asked != found:
        warn(f"Dates that look {found} met {keyword('dayfirst', dayfirst)}, and were read {order}.")
    days = fitting[order]
    if f.ordered.any() and (f.day[f.ordered] <= 12).all():
        mended = np.where(f.ordered, swapped, days)
        if _continuity(mended, clock, subject) > _continuity(days, clock, subject):
            raise ValueError(
                "A spreadsheet has swapped day and month in the dates up to the 12th and left the "
                "others as text. Read the original export instead."
            )
    return days, order


def _roll_over(clock: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Date bare clock times from 1970-01-01, a day later each time they pass midnight."""
    rows = np.flatnonzero(~np.isnan(clock))
    rows = rows[np.argsort(subject[rows], kind="stable")]
    steps = np.diff(clock[rows])
    if (steps < 0).sum() > 4 * (steps > 0).sum():
        rows = rows[::-1]
    starts = ragged.changes(subject[rows])
    # A step back of up to two hours is a row out of place or a clock change, not a new day.
    steps = np.where(starts, 0, np.diff(clock[rows], prepend=0))
    if ((steps < 0) & (steps > -DAY / 2)).sum() > 2 + len(rows) // 10:
        raise ValueError(
            "The times have no date and are not in order, so their days cannot be told. "
            "Add the dates."
        )
    rolls = steps < -7200
    straggles = np.roll(rolls, 1) & (steps > DAY - 7200)
    day = np.cumsum(rolls.astype(int) - straggles)
    wall = clock.copy()
    wall[rows] += (day - ragged.spread(day[starts], ragged.runs(starts))) * DAY
    return wall


def _from_numbers(values: np.ndarray, subject: np.ndarray) -> Times:
    known = values[np.isfinite(values)]
    if not len(known):
        return Times(np.full(len(values), np.nan))
    typical = np.median(known)
    if known.min() >= 0 and known.max() < 1:
        return Times(_roll_over(np.round(values * DAY), subject), order=CLOCK_ONLY)
    if known.min() > 15000 and typical < 80000 and (len(known) < 2 or (known % 1).any()):
        return Times(np.round((values - _EXCEL_1970) * DAY))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 < typical / per_second < 5e9:
            seconds = np.floor(values / per_second)
            seconds[~((seconds > 3e8) & (seconds < 5e9))] = np.nan
            return Times(seconds, np.zeros(len(values)))
    raise ValueError(
        "The times are numbers, but neither Unix times nor spreadsheet dates. Convert them to "
        f"dates with a time of day, or name the right column with {keyword('time_col')}."
    )


def _is_compact(cell: str) -> bool:
    """Tell 202401311230, a date and time without separators, from a Unix time."""
    return re.fullmatch(r"(19|20)\d{10}(\d\d)?", cell) is not None


def parse_times(cells: pd.Series, subject: np.ndarray, dayfirst: bool | None = None) -> Times:
    """Read a column of times, given the number of each row's subject."""
    times = _parse(cells, subject, dayfirst)
    first, last = _MONTH_STARTS[[0, -1]] * DAY
    if not first <= times.wall.min(initial=last) <= times.wall.max(initial=first) <= last:
        times.wall[(times.wall < first) | (times.wall > last)] = np.nan
    return times


def _in_numpys_types(cells: pd.Series) -> pd.Series:
    """Return times in any of pandas' or Arrow's other types as plain datetimes or durations."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = pd.Series(
            cells.cat.categories.array.take(cells.cat.codes.to_numpy(), allow_fill=True)
        )
    if isinstance(cells.dtype, pd.IntervalDtype):
        cells = pd.Series(cells.array.left)
    if isinstance(cells.dtype, pd.PeriodDtype):
        return cells.dt.start_time
    if isinstance(cells.dtype, pd.ArrowDtype) and cells.dtype.kind in "Mm":
        return cells.array.__arrow_array__().to_pandas()
    if cells.dtype == object and pd.api.types.infer_dtype(cells[:20]) == "timedelta":
        return pd.to_timedelta(cells)
    return cells


def _parse(cells: pd.Series, subject: np.ndarray, dayfirst: bool | None) -> Times:
    if cells.dtype == "M8[s]":  # as delimited text gives them
        return Times(_with_nan(cells.to_numpy().view("i8"), cells.to_numpy()))
    cells = _in_numpys_types(cells)
    if pd.api.types.is_datetime64_any_dtype(cells):
        stamps = pd.DatetimeIndex(cells)
        wall = seconds_of(stamps)
        if stamps.tz is None:
            return Times(wall)
        return Times(wall, wall - seconds_of(stamps.tz_convert("UTC")), zone_name(stamps.tz))
    if pd.api.types.is_timedelta64_dtype(cells):
        return Times(np.floor(cells.dt.total_seconds().to_numpy()))
    sample = [text(cell) for cell in cells.iloc[:: max(1, len(cells) // 200)].tolist()]
    sample = [cell for cell in sample if cell.lower() not in BLANKS]
    if 2 * sum(bool(NUMBER.fullmatch(c)) and not _is_compact(c) for c in sample) > len(sample):
        if any(re.fullmatch(r"\d[.,]\d{1,7}[eE]\+?\d+", cell) for cell in sample):
            raise ValueError(
                "A spreadsheet has rounded the Unix times to a few digits, as in 1.7E+12. Read "
                "the original file instead."
            )
        return _from_numbers(numbers(cells), subject)

    if sample and all(map(_DURATION.fullmatch, sample)):
        return _parse(pd.to_timedelta(cells, errors="coerce"), subject, dayfirst)
    if pd.api.types.is_numeric_dtype(cells):
        cells = cells.map(text)
    f = read_fields(cells.to_numpy(dtype=object))
    dated, timed = ~np.isnan(f.year), ~np.isnan(f.clock)
    if dated.sum() < (timed & ~dated).sum():
        return Times(_roll_over(np.where(dated, np.nan, f.clock), subject), order=CLOCK_ONLY)
    days, order = _settle_order(f, subject, dayfirst)
    wall = days * DAY + np.nan_to_num(f.clock)
    zoned = ~np.isnan(f.offset)
    if not zoned.any():
        return Times(wall, date_only=dated & ~timed, order=order)
    if (dated & timed & ~zoned).sum() > 1:
        raise ValueError(
            "Some times have a UTC offset and others have none. Write them all in one way."
        )
    offset = pd.Series(f.offset).ffill().bfill().to_numpy()
    return Times(
        np.where(timed & ~zoned, np.nan, wall), offset, date_only=dated & ~timed, order=order
    )


def _date_text(cell: str) -> str:
    cell = re.sub(r"(?i)^(day|d)[ _]?(?=-?\d+$)", "", cell)
    if NUMBER.fullmatch(cell) and abs(number := float(cell.replace(",", "."))) < 80000:
        # A spreadsheet's serial number, or a day of the study.
        return str(np.datetime64(int(number) - _EXCEL_1970 * (number > 15000), "D"))
    return re.sub(r"[ T]0?0:00(:00(\.0+)?)?([-+]\d\d:\d\d)?$|[ ]12:00(:00)? AM$", "", cell)


def _clock_text(cell: str) -> str:
    if NUMBER.fullmatch(cell) and 0 <= (number := float(cell.replace(",", "."))) < 1:
        return str(np.datetime64(min(round(number * DAY), DAY - 1), "s"))[11:]
    if kind_of(cell) == "datetime":
        return re.sub(r"^\S+?[ T]", "", cell)
    return cell.removeprefix("0 days ")


def join_date_and_clock(dates: pd.Series, clocks: pd.Series) -> pd.Series:
    """Make one column of a column of dates and one of clock times."""
    date_codes, date_texts = distinct(dates)
    clock_codes, clock_texts = distinct(clocks)
    if all(re.fullmatch(r"([01]?\d|2[0-4])(\.0)?|", cell) for cell in clock_texts):
        clock_texts = [cell and f"{cell.removesuffix('.0')}:00" for cell in clock_texts]  # hours
    elif any(re.fullmatch(r"(0?[1-9]|[12]\d)\.\d\d", cell) for cell in clock_texts):
        # 00.05 beside 13.05 is a clock time, not a fraction of a day.
        clock_texts = [re.sub(r"^(\d+)\.(\d\d)$", r"\1:\2", cell) for cell in clock_texts]
    date = np.array([_date_text(cell) for cell in date_texts], dtype=object)[date_codes]
    clock = np.array([" " + _clock_text(cell) for cell in clock_texts], dtype=object)[clock_codes]
    # A date whose clock cell is empty is no reading at midnight.
    return pd.Series(np.where(clock == " ", "", date + clock), dtype=object)
