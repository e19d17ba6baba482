"""A table, and what its names and cells say about its columns."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._utils import argument, keyword, some, warn
from .cells import BLANKS, NUMBER, NotGlucoseError, key, numbers, text, words
from .glucose import MG, unit_in
from .spellings import kind_of
from .times import join_date_and_clock, parse_times

SUGAR = r"gluco|gluko|gluc\b|glyc[ae]e?m|glic[ae]m|sugar|zucker|血糖"
# From the surest name to the vaguest.
_GLUCOSE = tuple(
    re.compile(pattern)
    for pattern in (
        rf"\b(cgms?|sgv|egvs?|sg)\b|(sensor|historic|cgm|interstitial).*({SUGAR}|reading)",
        rf"{SUGAR}|\b(gl|glu)\b",
        r"\b(bg|bgl|bgs|cbg)\b",
        r"^((value|reading|level|result|wert|valeur|valor) ?)?(mg ?dl|mmol( ?l)?)?$(?<!^)",
    )
)
_NOT_A_READING = re.compile(
    r"\b(rate|roc|trend|delta|change|scan|strip|meter|finger\w*|calibration|input|target|fasting|"
    r"capillary|smbg|"
    r"mean|average|avg|median|sd|min|max|count|type|id|ts|(?<!real )time|timestamp|date|units?$|"
    r"device|days?|week|visit|session|baseline|lag|status|flag|source|serial|model|carbs?)\b"
)
OTHER_MEASURE = re.compile(
    r"heart|puls|\b(hr|bpm|bp|kg|age|bmi|iob|cob|n|index|row|no|mean|count)\b|step|insulin|bolus|"
    r"basal|dose|carb|prot|fat|fib|calor|kcal|weight|height|temp|pressure|systol|diastol|spo2|"
    r"oxygen|sleep|stress|activ|dist|speed|ketone|a1c|batter|duration|minutes|isig|humid|price"
)
TIME = re.compile(r"time|date|\b(ts|t|dt|dtm|tm|day|uhr)\b|zeit|datum|fecha|hora|heure|tijd|dttm")
_PERSON = (
    "subject|subj|usubj|patient(en)?|participant|person|pt|pat|proband|volunteer|candidate|"
    "individual|animal|teilnehmer|sujet|paciente"
)
_ID = re.compile(
    rf"({_PERSON})(id|no|nr|num|number|code|label|index)?|id({_PERSON})|pid|pnum|mrn|deidentid|userid"
)
# These name subjects in some tables, and number the rows in others.
_MAYBE_ID = ("id", "recordid", "idnumber", "idno", "caseid", "case", "sid", "studyid", "user")
_MIDNIGHT = r"[ T]0?0:00(:00)?([-+]\d\d:\d\d)?$"


def _glucose_tiers(names: list[Any]) -> list[list[int]]:
    spelt = {i: w for i, w in enumerate(map(words, names)) if not _NOT_A_READING.search(w)}
    return [[i for i, w in spelt.items() if pattern.search(w)] for pattern in _GLUCOSE]


def glucose_named(names: list[Any]) -> list[int]:
    """Return the columns whose names say glucose most surely."""
    return next(filter(None, _glucose_tiers(names)), [])


def time_kind(cell: str) -> str | None:
    """Return `kind_of` a cell, or ``'number'`` for what may be a Unix or spreadsheet time."""
    if not NUMBER.fullmatch(cell):
        return kind_of(cell.removeprefix("0 days "))
    number = float(cell.replace(",", "."))
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell):
        return "date"
    return "number" if number > 3e8 or (15000 < number < 80000 and number % 1) else None


def column_kind(cells: list[str]) -> str | None:
    """Return the `time_kind` of most of a column's cells."""
    if not cells:
        return None
    kinds = Counter(map(time_kind, cells))
    if 2 * kinds.pop(None, 0) > len(cells):
        return None
    stamps = [cell for cell in cells if kind_of(cell) == "datetime"]
    if stamps and all(re.search(_MIDNIGHT, cell) for cell in stamps):
        return "date"
    if stamps and all(cell.startswith(("1899-12-3", "1900-01-01")) for cell in stamps):
        return "clock"
    return "datetime" if stamps else kinds.most_common(1)[0][0]


@dataclass
class Table:
    """A table's header, a sample of each column, and a way to load the columns needed."""

    names: list[Any]
    sample: list[list[str]]
    load: Callable[[list[int]], list[pd.Series]]
    # The "header" of a file may turn out to be a line with a name and a birth date.
    may_show_names: bool = False

    def __post_init__(self) -> None:
        self.sample = [[c for c in cells if c.lower() not in BLANKS] for cells in self.sample]
        self.words = [words(name) for name in self.names]

    def named(self, name: Any, parameter: str) -> int:
        """Return the column that the caller named."""
        if name in self.names:
            return self.names.index(name)
        found = [i for i, other in enumerate(self.names) if key(other) == key(name)]
        if len(found) != 1:
            raise NotGlucoseError(
                f"There is no column {name!r} for {argument(parameter)}.{self.listing()}"
            )
        return found[0]

    def listing(self) -> str:
        """Return a sentence with the columns' names, where that is safe."""
        return f" The columns are {some(self.names, 12)}." if self.may_show_names else ""

    def matching(self, pattern: str, among: list[int] | None = None) -> list[int]:
        """Return the columns whose names match."""
        among = list(range(len(self.names))) if among is None else among
        return [i for i in among if re.search(pattern, self.words[i])]

    def find_time(self, asked: Any) -> list[int]:
        """Return the column of times, or those of dates and of clock times."""
        if asked is not None:
            pair = isinstance(asked, list | tuple) and asked not in self.names
            if pair and len(asked) not in (1, 2):
                raise ValueError("time_col must be one column, or a date and a time column.")
            return [self.named(name, "time_col") for name in (asked if pair else [asked])]
        usable = self.matching(r"^(?!.*(birth|\b(dob|born)\b|geburt|naiss|nacim|duration))")
        named = self.matching(TIME.pattern, usable)
        kinds = {i: column_kind(self.sample[i]) for i in usable}

        def varies(i: int) -> bool:
            return len(set(self.sample[i])) > 1

        def of(kind: str) -> list[int]:
            found = [i for i in usable if kinds[i] == kind]
            found = [i for i in found if varies(i)] or found
            return [i for i in found if i in named] or found

        stamps, clocks = of("datetime"), of("clock")
        if clocks and any({c.lower() for c in cells} == {"am", "pm"} for cells in self.sample):
            raise ValueError("AM and PM stand in a column of their own. Join them to the times.")
        split = [i for part in ("year", "month", "day") for i in self.matching(f"^{part}$")[:1]]
        if clocks and len(split) == 3 and not stamps and not of("date"):
            return [*split, self._best_time(clocks)]
        dates = of("date") or [
            i for i in self.matching(r"\bdays?\b|^date$|^datum$", usable) if self._is_numeric(i)
        ]
        clocks = clocks or [i for i in self.matching("^time$") if dates and self._is_numeric(i)]
        if stamps and (any(map(varies, stamps)) or not clocks):
            return [self._best_time(stamps)]
        if clocks:
            return [*([self._best_time(dates)] if dates else []), self._best_time(clocks)]
        if found := [i for i in of("number") if i in named or not self.words[i]]:
            return [self._best_time(found)]
        # Its name says time although its cells do not: reading it gives the precise error.
        if found := self.matching(r"^((date ?)?time( ?stamp)?|date|\w+ ts)\b", usable):
            return found[:1]
        if not (glucose := glucose_named(self.names)):
            raise NotGlucoseError(
                f"No time or glucose column was found; name them with {keyword('time_col')} and "
                f"{keyword('glucose_col')}." + self.listing()
            )
        # A table with a row a subject may hold glucose too, and is no record.
        ids = [] if (subject := self.id_named()) is None else self.sample[subject]
        is_record = len(self.sample[glucose[0]]) >= 50 and len(set(ids)) <= len(ids) / 10
        error = ValueError if is_record and self._is_numeric(glucose[0]) else NotGlucoseError
        raise error(
            f"No column of times was found; name it with {keyword('time_col')}.{self.listing()}"
        )

    def _is_numeric(self, column: int) -> bool:
        cells = self.sample[column]
        return 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells)

    def _best_time(self, found: list[int]) -> int:
        for pattern in (
            "local",
            "display|device",
            r"^(date ?)?(time)?( ?stamp)?$",
            "^(?!.*utc)",
            "start",
        ):
            found = self.matching(pattern, found) or found
        if any(self.sample[i] != self.sample[found[0]] for i in found):
            places = ", ".join(str(i + 1) for i in found)
            message = f"Columns {places} all hold times; choose one with {keyword('time_col')}."
            if glucose_named(self.names):
                raise ValueError(message)
            raise NotGlucoseError(f"No column is named for glucose. {message}")
        return found[0]

    def load_time(self, time: list[int], loaded: dict[int, pd.Series]) -> pd.Series:
        """Return the times as one column."""
        *dates, clock = (loaded[i] for i in time)
        if len(dates) == 3:
            year, month, day = (part.map(text).astype(object) for part in dates)
            dates = [year + "-" + month + "-" + day]
        return join_date_and_clock(dates[0], clock) if dates else clock

    def is_utc(self, time: list[int]) -> bool:
        """Tell whether the header says that the times are in UTC."""
        return bool(self.matching(r"^(?!.*local).*\b(utc|gmt)\b(?! \d)", time))

    def _could_be_readings(self, column: int) -> bool:
        cells = self.sample[column]
        return not cells or (self._is_numeric(column) and len(set(cells)) >= min(8, len(cells) / 9))

    def find_glucose(self, asked: Any, time: list[int]) -> int:
        """Return the column of glucose: the surest name whose cells agree."""
        if asked is not None:
            return self.named(asked, "glucose_col")
        tiers = _glucose_tiers([None if i in time else n for i, n in enumerate(self.names)])
        sensor = [i for i in self.matching("^sensor$") if len(set(self.sample[i])) >= 20]
        tiers.insert(1, list(filter(self._is_numeric, sensor)))
        tests: list[Callable[[int], bool]] = [self._could_be_readings, self._is_numeric]
        passed = [list(filter(test, tier)) for test in tests for tier in tiers]
        found = next(filter(None, passed + tiers), [])
        if len(found) == 2 and {unit_in(self.names[i]) for i in found} == {MG, "mmol/L"}:
            found.sort(key=lambda i: (not self.sample[i], unit_in(self.names[i]) != MG))
            return found[0]
        if len(found) > 1:
            names = some(self.names[i] for i in found)
            raise ValueError(
                f"{names} could each be glucose; choose one with {keyword('glucose_col')}."
            )
        return found[0] if found else self._glucose_by_content(time)

    def _glucose_by_content(self, time: list[int]) -> int:
        found = []
        for i, name in enumerate(self.words):
            other = OTHER_MEASURE.search(name) or _NOT_A_READING.search(name)
            if i in time or other or i == self.id_named() or not self._is_numeric(i):
                continue
            values = numbers(pd.Series(self.sample[i], dtype=object))
            values = values[np.isfinite(values)]
            counts_rows = values[0] <= 1 and (np.diff(values) >= 0).all() if len(values) else True
            if not counts_rows and np.ptp(values) > 0 and 2.2 <= np.median(values) <= 500:
                found.append(i)
        if len(found) != 1 or not self._ticks_like_a_sensor(time):
            raise NotGlucoseError(
                "No glucose column was found; name it with "
                f"{keyword('glucose_col')}.{self.listing()}"
            )
        warn(
            f"No column is named for glucose, so column {found[0] + 1} was taken for its values. "
            f"Name the column with {keyword('glucose_col')} to be sure."
        )
        return found[0]

    def _ticks_like_a_sensor(self, time: list[int]) -> bool:
        cells = self.load_time(time, dict(zip(time, self.load(time), strict=True)))[:2000]
        try:
            wall = parse_times(cells, np.zeros(len(cells), dtype=int)).wall
        except ValueError as error:
            return getattr(error, "argument", "") == "dayfirst"
        steps = np.diff(np.unique(wall[~np.isnan(wall)]))
        return len(steps) >= 2 and bool(np.median(steps) <= 20 * 60)

    def id_named(self, asked: Any = None) -> int | None:
        """Return the column of subjects that the caller named, or whose name says so."""
        if asked is not None:
            return None if asked is False else self.named(asked, "id_col")
        keys = [name.replace(" ", "") for name in self.words]
        found = [i for i, name in enumerate(keys) if _ID.fullmatch(name)]
        found += [keys.index(name) for name in _MAYBE_ID if name in keys]
        return found[0] if found else None

    def id_or_usual(self, asked: Any, what: str) -> int | None:
        """Return `id_named`, in a kind of table that the caller's name may not be meant for."""
        try:
            return self.id_named(asked)
        except NotGlucoseError:
            warn(f"{what} has no column {asked!r}, so {argument('id_col')} did not apply to it.")
            return self.id_named()

    def may_number_rows(self, column: int) -> bool:
        """Tell whether a column's name would suit row numbers as well as subjects."""
        return self.words[column].replace(" ", "") in _MAYBE_ID
