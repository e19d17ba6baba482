"""Split times written as text into their fields: year, month, day, clock and UTC offset.

A column may have a million times, but it has few *shapes*. A shape is a time with every digit made
a 9, so that ``14/03/2024 8:05 PM`` has the shape ``99/99/9999 9:99 PM``. Regular expressions find
once, for each shape, where its fields stand. The fields of all the cells of that shape are then
read together, as columns of a matrix of characters.
"""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._utils import DAY, HOUR, MINUTE, fold_text, ragged

# Each month's names in the languages of western Europe, without accents.
_MONTHS = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marco mrt mrz",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_SHORTEST_MONTH_NAME = 3  # letters, as in Jan

# The patterns from here on are matched against shapes in lower case, where 9 stands for any digit.

# Words that may be ignored. Any other makes a time unreadable: it could be some language's "p.m.".
_FILLER_WORD = re.compile(
    r"t|at|de|uhr|st|nd|rd|th"  # 2024-03-04T08:05, 4th March at 8:05, 4 de marzo, 8:05 Uhr
    r"|[年月日년월일]"  # year, month and day in Chinese, Japanese and Korean
    r"|(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|[a-z]{1,3}[sde]t"  # a zone's abbreviation, such as CET, PST or AEDT
)
_AM_OR_PM = re.compile(
    r"(?<![a-z])(?P<letter>[ap])\.?\s?m(?![a-z])\.?"  # AM, p.m., p. m.
    r"|(?P<morning>上午|午前|오전)|下午|午後|오후"
)
# The first of these that is found counts.
_CLOCK_PATTERNS = (
    # 8:05, 08:05:30 or 08:05:30.250
    re.compile(
        r"(?<!9)(?P<hour>99?):(?P<minute>99?)(:(?P<second>99?)([.,](?P<fraction>9+))?)?(?!9)"
    ),
    # 08.05, 8h05 or 08-05-30. These could be part of a date, so they must follow one, and be last.
    re.compile(r"(?<=9[ t])(?P<hour>99?)[.h-](?P<minute>99)([.-](?P<second>99))?(?=\s*$|\s*z)"),
    # 0805 or 080530 after a date of eight digits, as in 20240304T080530
    re.compile(r"(?<=^9{8})[t _]?(?P<hour>99)(?P<minute>99)(?P<second>99)?(?!9)"),
)
# What may follow a clock: Z, UTC, +01:00, -0500, GMT-3, or nothing.
_UTC_OFFSET = re.compile(
    r"\s*(?P<utc>z\b|utc|gmt)?"
    r"\s*((?P<sign>[-+−])(?P<offset_hours>99?):?(?P<offset_minutes>99)?(?!9))?"
)

# Brackets that change a clock's meaning, as in 8:05 (PM).
_HALF_OF_DAY_IN_BRACKETS = re.compile(r"\((?P<inside>[ap]\.?m\.?)\)")
# And as in 08:05 (UTC) or 08:05 (GMT+2), straight after the clock and with nothing behind. Windows
# calls a zone "(UTC+01:00) Berlin" in summer too, so that is only a remark.
_OFFSET_IN_BRACKETS = re.compile(
    r"^(?P<before>[^:]*:[9:.,]+\s*([ap]\.?m\.?\s*)?)"
    r"\((?P<inside>z|utc|gmt|(utc|gmt)? ?[-+−][9:]+)\)\s*$"
)

# The fields of a date, by the number of digits in each of its numbers. One digit counts as two.
# Where the day and the month could be either way round, the day is put first for now.
_FIELDS_BY_WIDTHS: dict[tuple[int, ...], tuple[str, ...]] = {
    (4, 2, 2): ("year", "month", "day"),
    (2, 2, 4): ("day", "month", "year"),
    (2, 2, 2): ("day", "month", "year"),
    (): (),  # a clock with no date
}
_FIELDS_BESIDE_MONTH_NAME: dict[tuple[int, ...], tuple[str, ...]] = {
    (2, 4): ("day", "year"),
    (2, 2): ("day", "year"),
    (4, 2): ("year", "day"),
}

_USUAL_LENGTH = 32  # characters; most times are shorter, and a narrow matrix is quicker
_MAX_LENGTH = 64  # characters; the rest of a longer cell is ignored
_CHUNK_CELLS = 4096  # cells that are read at once, which keeps the matrix small
_LARGEST_OFFSET = 15 * HOUR  # an hour more than any time zone has
_NEARLY_A_SECOND = 0.9995  # seconds; spreadsheets write 59.999997 for a whole second

_DIGITS_TO_NINES = str.maketrans("012345678", "9" * 9)

Span = tuple[int, int]  # where a field starts and ends in a shape


class _TimeFormat(NamedTuple):
    """How to read the times of one shape."""

    spans: dict[str, Span]  # of the fields that the shape has, by name
    month: int  # from its name; 0 where it is a number
    ordered: bool  # whether the shape itself tells the day from the month
    half_of_day: str  # "am" or "pm"; "" on a 24-hour clock
    offset_sign: int | None  # 1 east of UTC and -1 west of it; None where there is no offset


class Fields(NamedTuple):
    """The fields of a column of times, each an array with NaN for the cells that lack it.

    `ordered` marks the dates whose spelling tells the day from the month. In the others, such as
    03/04/2024, `day` is simply the first number, `month` the second and `year` the third.
    """

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    ordered: np.ndarray
    clock: np.ndarray  # seconds since midnight
    offset: np.ndarray  # seconds east of UTC


def _blank_out(shape: str, start: int, end: int) -> str:
    """Overwrite a part of a shape with spaces, so that the other parts keep their positions."""
    return shape[:start] + " " * (end - start) + shape[end:]


def _normalise(shape: str) -> str:
    """Put a shape in lower case and remove its oddities, without moving any character."""
    # A few letters become two in lower case.
    shape = "".join(letter.lower()[0] for letter in shape)
    shape = _HALF_OF_DAY_IN_BRACKETS.sub(r" \g<inside> ", shape)
    shape = _OFFSET_IN_BRACKETS.sub(r"\g<before> \g<inside> ", shape)
    # Any other remark in brackets, such as a zone's full name, is ignored.
    shape = re.sub(r"\(.*", lambda remark: " " * len(remark[0]), shape)
    # A colon in or after a date would pass for a clock's.
    shape = re.sub(r"^(99[a-z]{3}99):", r"\1 ", shape)  # SAS writes 04MAR24:00:05:00
    return re.sub(r"^9999:99:99:", "9999-99-99 ", shape)  # and CGManalyzer 2024:03:04:00:05


def _take_half_of_day(shape: str) -> tuple[str, str]:
    """Return "am", "pm" or nothing, and the shape with that word blanked out."""
    marker = _AM_OR_PM.search(shape)
    if marker is None:
        return "", shape
    is_morning = marker["letter"] == "a" or marker["morning"] is not None
    half_of_day = "am" if is_morning else "pm"
    return half_of_day, _blank_out(shape, *marker.span())


def _find_clock(shape: str) -> re.Match[str] | None:
    for pattern in _CLOCK_PATTERNS:
        clock = pattern.search(shape)
        if clock:
            return clock
    return None


def _group_spans(match: re.Match[str]) -> dict[str, Span]:
    """Return the span of each named group that matched something."""
    return {name: match.span(name) for name, matched in match.groupdict().items() if matched}


def _offset_sign(offset: re.Match[str]) -> int | None:
    """Return the sign of a match of `_UTC_OFFSET`, or None where it matched no offset."""
    if not offset["utc"] and not offset["sign"]:
        return None
    return -1 if offset["sign"] in ("-", "−") else 1


def _month_number(word: str) -> int:
    """Return the month whose name starts with a word, or 0 unless there is exactly one."""
    if len(word) < _SHORTEST_MONTH_NAME:
        return 0
    start = f" {fold_text(word)}"
    months = [number for number, names in enumerate(_MONTHS, 1) if start in f" {names}"]
    return months[0] if len(months) == 1 else 0


def _find_named_month(shape: str) -> int | None:
    """Return the month that a shape names, or 0 for none. None means that a word is unknown."""
    month = 0
    for word in re.findall(r"[^\W\d_]+", shape):
        if not month:
            month = _month_number(word)
            if month:
                continue
        if not _FILLER_WORD.fullmatch(word):
            return None
    return month


def _find_date(shape: str, has_month_name: bool) -> dict[str, Span] | None:
    """Return the spans of the date's fields, or None if the numbers of a shape make no date.

    The shape's clock and offset must have been blanked out.
    """
    spans = [number.span() for number in re.finditer("9+", shape)]
    widths = tuple(max(end - start, 2) for start, end in spans)
    if widths == (8,) and not has_month_name:  # 20240304
        start = spans[0][0]
        spans = [(start, start + 4), (start + 4, start + 6), (start + 6, start + 8)]
        widths = (4, 2, 2)
    fields_by_widths = _FIELDS_BESIDE_MONTH_NAME if has_month_name else _FIELDS_BY_WIDTHS
    if widths not in fields_by_widths:
        return None
    return dict(zip(fields_by_widths[widths], spans, strict=True))


@lru_cache(maxsize=4096)
def _format_of(shape: str) -> _TimeFormat | None:
    """Find where the fields of a shape stand, or return None if it is not that of a time.

    Each part is blanked out once it is found, so the numbers that are left last are the date's.
    """
    half_of_day, rest = _take_half_of_day(_normalise(shape))

    spans: dict[str, Span] = {}
    offset_sign = None
    clock = _find_clock(rest)
    if clock:
        offset = _UTC_OFFSET.match(rest, clock.end())
        assert offset is not None  # every part of that pattern is optional
        spans = _group_spans(clock) | _group_spans(offset)
        offset_sign = _offset_sign(offset)
        rest = _blank_out(rest, clock.start(), offset.end())

    month = _find_named_month(rest)
    if month is None:
        return None
    date_spans = _find_date(rest, has_month_name=month > 0)
    if date_spans is None or not (clock or date_spans):
        return None
    starts_with_year = list(date_spans)[:1] == ["year"]
    ordered = month > 0 or starts_with_year
    return _TimeFormat(spans | date_spans, month, ordered, half_of_day, offset_sign)


def time_text_kind(cell: str) -> str | None:
    """Tell whether a cell has the shape of a ``'datetime'``, a ``'date'`` or a ``'clock'``."""
    time_format = _format_of(cell[:_MAX_LENGTH].translate(_DIGITS_TO_NINES))
    if time_format is None:
        return None
    if "hour" not in time_format.spans:
        return "date"
    return "datetime" if "year" in time_format.spans else "clock"


def _read_shape(time_format: _TimeFormat, digits: np.ndarray) -> np.ndarray:
    """Read cells of one shape, into a matrix with a row for each of the `Fields`.

    `digits` has a row for each cell, and holds the value of the digit at each position. A cell
    whose year, clock or offset cannot exist gets NaN in all its fields.
    """

    def read(name: str, missing: float = 0.0) -> np.ndarray:
        if name not in time_format.spans:
            return np.full(len(digits), missing)
        start, end = time_format.spans[name]
        value = digits[:, start].astype(float)
        for position in range(start + 1, end):
            value = value * 10 + digits[:, position]
        return value

    hour = read("hour", missing=np.nan)
    minute = read("minute")
    second = read("second")
    if time_format.half_of_day:
        # 12 AM is hour 0. An hour over 12 is on the 24-hour clock already, whatever follows it.
        first_hour = 12 if time_format.half_of_day == "pm" else 0
        hour = np.where(hour <= 12, hour % 12 + first_hour, hour)
    clock = hour * HOUR + minute * MINUTE + second
    if "fraction" in time_format.spans:
        n_decimals = np.diff(time_format.spans["fraction"])
        fraction = read("fraction") / 10.0**n_decimals
        clock[fraction >= _NEARLY_A_SECOND] += 1

    offset_size = read("offset_hours") * HOUR + read("offset_minutes") * MINUTE
    offset = (time_format.offset_sign or np.nan) * offset_size

    year = read("year", missing=np.nan)
    month = read("month", missing=time_format.month or np.nan)
    day = read("day", missing=np.nan)
    ordered = np.full(len(digits), time_format.ordered)

    fields = np.array([year, month, day, ordered, clock, offset])
    # A leap second, and 24:00:00, are allowed.
    is_bad_clock = (minute > 59) | (second > 60) | (clock > DAY)
    fields[:, is_bad_clock | (np.abs(offset) > _LARGEST_OFFSET)] = np.nan
    # Databases write 0001-01-01 for no date, which must not pass for the year 01 of a century.
    year_start, year_end = time_format.spans.get("year", (0, 0))
    if year_end - year_start == 4:
        fields[:, year < 100] = np.nan
    return fields


def _code_points(cells: np.ndarray) -> np.ndarray:
    """Return the characters of some cells as numbers: a row for each cell, padded with zeros."""
    points = cells.astype(f"U{_USUAL_LENGTH}").view(np.uint32).reshape(-1, _USUAL_LENGTH)
    may_be_cut = points[:, -1].any()
    if may_be_cut:
        points = cells.astype(f"U{_MAX_LENGTH}").view(np.uint32).reshape(-1, _MAX_LENGTH)
    last_used = int(np.flatnonzero(points.any(axis=0)).max(initial=0))
    return points[:, : last_used + 1]


def _group_equal(shapes: np.ndarray) -> list[np.ndarray]:
    """Return the positions at which each distinct shape stands."""
    order = np.argsort(shapes)
    in_order = shapes[order]
    group_starts = np.flatnonzero(in_order[1:] != in_order[:-1]) + 1
    return np.split(order, group_starts)


def _read_chunk(cells: np.ndarray, out: np.ndarray) -> None:
    """Write the fields of each cell that is a time into its column of `out`."""
    points = _code_points(cells)
    # The subtraction is unsigned, so every character that is not a digit ends up at 10 or more.
    digits = points - np.uint32(ord("0"))
    shape_points = np.where(digits < 10, np.uint32(ord("9")), points)
    shapes = shape_points.view(f"U{points.shape[1]}").ravel()

    # Most chunks have one shape, and need no sorting.
    groups: list[slice] | list[np.ndarray] = [slice(None)]
    if (shape_points != shape_points[0]).any():
        groups = _group_equal(shapes)
    for rows in groups:
        time_format = _format_of(str(shapes[rows][0]))
        if time_format is not None:
            out[:, rows] = _read_shape(time_format, digits[rows])


def read_fields(cells: np.ndarray) -> Fields:
    """Read the fields of an object array of times. A cell that is not a time gets NaN."""
    fields = np.full((len(Fields._fields), len(cells)), np.nan)
    for chunk in ragged.chunks(len(cells), _CHUNK_CELLS):
        _read_chunk(cells[chunk], out=fields[:, chunk])
    year, month, day, ordered, clock, offset = fields
    return Fields(year, month, day, ordered == 1, clock, offset)
