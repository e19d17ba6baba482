"""The fields of times written as text.

A column has a million times but few *shapes* (a time with every digit made a 9). Each shape is
analysed once, and its fields are then read from all its cells as slices of a character matrix.
"""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._utils import fold_text, ragged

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
# Any other word makes a time unreadable: it could be some language's "p.m.".
_FILLER = re.compile(
    r"t|at|de|uhr|st|nd|rd|th|[年月日년월일]|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[a-z]{1,3}[sde]t"
)
_HALF = re.compile(r"(?<![a-z])([ap])\.?\s?m(?![a-z])\.?|(上午|午前|오전)|(下午|午後|오후)")
_CLOCKS = (
    re.compile(r"(?<!9)(?P<hour>99?):(?P<minute>99?)(:(?P<second>99?)([.,](?P<part>9+))?)?(?!9)"),
    re.compile(r"(?<=9[ t])(?P<hour>99?)[.h-](?P<minute>99)([.-](?P<second>99))?(?=\s*$|\s*z)"),
    re.compile(r"(?<=^9{8})[t _]?(?P<hour>99)(?P<minute>99)(?P<second>99)?(?!9)"),
)
_ZONE = re.compile(
    r"\s*(?P<utc>z\b|utc|gmt)?\s*((?P<sign>[-+−])(?P<hours>99?):?(?P<minutes>99)?(?!9))?"
)

_AS_NINES = str.maketrans("012345678", "9" * 9)
Span = tuple[int, int]


class _Layout(NamedTuple):
    spans: dict[str, Span]
    month: int  # from its name; 0 where it is a number
    ordered: bool  # whether the shape itself tells the day from the month
    half: str
    sign: int | None  # of the UTC offset; None where there is none


class Fields(NamedTuple):
    """Arrays with NaN for a field that a cell lacks. Unless `ordered`, `day` is the first field."""

    year: np.ndarray
    month: np.ndarray
    day: np.ndarray
    ordered: np.ndarray
    clock: np.ndarray
    offset: np.ndarray


def _month_of(word: str) -> int:
    found = [n for n, names in enumerate(_MONTHS, 1) if f" {fold_text(word)}" in f" {names}"]
    return found[0] if len(found) == 1 and len(word) >= 3 else 0


def _blank(shape: str, start: int, end: int) -> str:
    return shape[:start] + " " * (end - start) + shape[end:]


def _date_spans(rest: str, named_month: bool) -> tuple[dict[str, Span], bool] | None:
    found = [match.span() for match in re.finditer("9+", rest)]
    sizes = "".join(str(min(end - start, 9)) for start, end in found).replace("1", "2")
    if sizes == "8" and not named_month:
        at = found[0][0]
        found, sizes = [(at, at + 4), (at + 4, at + 6), (at + 6, at + 8)], "422"
    orders = (
        {"24": "day year", "22": "day year", "42": "year day"}
        if named_month
        else {"422": "year month day", "224": "day month year", "222": "day month year", "": ""}
    )
    if sizes not in orders:
        return None
    return dict(zip(orders[sizes].split(), found, strict=True)), named_month or sizes == "422"


@lru_cache(maxsize=4096)
def _layout(shape: str) -> _Layout | None:
    rest = "".join(letter.lower()[0] for letter in shape)
    rest = re.sub(r"\(.*", lambda remark: " " * len(remark[0]), rest)
    rest = re.sub(r"^(99[a-z]{3}99):", r"\1 ", rest)  # SAS writes 04MAR24:00:05:00
    rest = re.sub(r"^9999:99:99:", "9999-99-99 ", rest)  # and CGManalyzer 2024:03:04:00:05
    spans: dict[str, Span] = {}
    half, sign, month = "", None, 0
    if marker := _HALF.search(rest):
        half = marker[1] or ("a" if marker[2] else "p")
        rest = _blank(rest, *marker.span())
    if clock := next(filter(None, (pattern.search(rest) for pattern in _CLOCKS)), None):
        zone = _ZONE.match(rest, clock.end())
        assert zone is not None
        for match in (clock, zone):
            spans |= {name: match.span(name) for name, part in match.groupdict().items() if part}
        if zone["utc"] or zone["sign"]:
            sign = -1 if zone["sign"] in ("-", "−") else 1
        rest = _blank(rest, clock.start(), zone.end())
    for word in re.findall(r"[^\W\d_]+", rest):
        if not month and (month := _month_of(word)):
            continue
        if not _FILLER.fullmatch(word):
            return None
    date = _date_spans(rest, bool(month))
    if date is None or not (spans or date[0]):
        return None
    return _Layout(spans | date[0], month, date[1], half, sign)


def kind_of(cell: str) -> str | None:
    """Tell whether a cell has the shape of a ``'datetime'``, a ``'date'`` or a ``'clock'``."""
    layout = _layout(cell[:64].translate(_AS_NINES))
    if layout is None:
        return None
    if "hour" not in layout.spans:
        return "date"
    return "datetime" if "year" in layout.spans else "clock"


def _read(layout: _Layout, digits: np.ndarray) -> np.ndarray:
    def field(name: str, missing: float = 0.0) -> np.ndarray:
        if name not in layout.spans:
            return np.full(len(digits), missing)
        start, end = layout.spans[name]
        value = digits[:, start].astype(float)
        for column in range(start + 1, end):
            value = value * 10 + digits[:, column]
        return value

    hour, minute, second = field("hour", np.nan), field("minute"), field("second")
    if layout.half:
        hour = np.where(hour <= 12, hour % 12 + 12 * (layout.half == "p"), hour)
    clock = hour * 3600 + minute * 60 + second
    if "part" in layout.spans:
        # Spreadsheets write 59.999997 for a whole second.
        clock += field("part") / 10.0 ** np.diff(layout.spans["part"]) >= 0.9995
    offset = (layout.sign or np.nan) * (field("hours") * 3600 + field("minutes") * 60)
    month = field("month", layout.month or np.nan)
    ordered = np.full(len(digits), layout.ordered)
    out = np.array([field("year", np.nan), month, field("day", np.nan), ordered, clock, offset])
    out[:, (minute > 59) | (second > 60) | (clock > 86400) | (np.abs(offset) > 54000)] = np.nan
    return out


def read_fields(cells: np.ndarray) -> Fields:
    """Read the fields of an object array of times."""
    out = np.full((len(Fields._fields), len(cells)), np.nan)
    for part in ragged.chunks(len(cells), 4096):
        letters = cells[part].astype("U32").view(np.uint32).reshape(-1, 32)
        if letters[:, -1].any():
            letters = cells[part].astype("U64").view(np.uint32).reshape(-1, 64)
        width = int(np.flatnonzero(letters.any(axis=0)).max(initial=0)) + 1
        digits = letters[:, :width] - np.uint32(48)
        shapes = np.where(digits < 10, np.uint32(57), letters[:, :width])
        names = shapes.view(f"U{width}").ravel()
        groups: list[slice] | list[np.ndarray] = [slice(None)]
        if (shapes != shapes[0]).any():
            order = np.argsort(names)
            groups = np.split(order, np.flatnonzero(names[order][1:] != names[order][:-1]) + 1)
        for rows in groups:
            if layout := _layout(str(names[rows][0])):
                out[:, part][:, rows] = _read(layout, digits[rows])
    year, month, day, ordered, clock, offset = out
    return Fields(year, month, day, ordered == 1, clock, offset)
