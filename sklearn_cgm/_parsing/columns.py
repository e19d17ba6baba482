"""Finding the id, time and glucose columns of a table that no vendor wrote."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import some, warn
from .._ragged import changes
from .cells import BLANKS, NUMBER, NotGlucoseError, key, labels, numbers, text, words
from .glucose import MG, unit_in
from .readings import Columns, Options
from .spellings import kind_of
from .times import join_date_and_clock, parse_times

_SUGAR = r"gluco|gluko|gluc\b|glyc[ae]e?m|glic[ae]m|sugar|zucker|血糖"
# From the surest name to the vaguest.
_GLUCOSE = tuple(
    re.compile(pattern)
    for pattern in (
        rf"\b(cgms?|sgv|egvs?|sg|cbg)\b|(sensor|historic|cgm|interstitial).*({_SUGAR}|reading)",
        rf"{_SUGAR}|\b(gl|glu)\b",
        r"\b(bg|bgl|bgs)\b",
        r"^((value|reading|level|result|wert|valeur|valor) ?)?(mg ?dl|mmol( ?l)?)?$(?<!^)",
    )
)
_NOT_A_READING = re.compile(
    r"\b(rate|roc|trend|delta|change|scan|strip|meter|finger\w*|calibration|input|target|fasting|"
    r"mean|average|avg|median|sd|min|max|count|type|id|ts|time|timestamp|date|units?$|device|days|"
    r"status|flag|source|serial|model|carbs?)\b"
)
_OTHER_MEASURE = re.compile(
    r"heart|puls|\b(hr|bpm|bp|kg|age|bmi|iob|cob|n|index|row|no|mean|count)\b|step|insulin|bolus|"
    r"basal|dose|carb|prot|fat|fib|calor|kcal|weight|height|temp|pressure|systol|diastol|spo2|"
    r"oxygen|sleep|stress|activ|dist|speed|ketone|a1c|batter|duration|minutes|isig|humid|price"
)
_TIME = re.compile(r"time|date|\b(ts|t|dt|dtm|tm|day|uhr)\b|zeit|datum|fecha|hora|heure|tijd|dttm")
_ID = re.compile(
    r"(subject|subj|usubj|patient|participant|person|pt|pat|user|proband)"
    r"(id|no|nr|num|number|code)?|pid|pnum|deidentid"
)
_NOT_AN_ID = re.compile(
    r"device|serial|sensor|transmitter|trend|direction|type|event|unit|source|note|comment|visit|"
    r"phase|period|session|day|week|month|year|hour|flag|status|meal|zone|offset|mode|label"
)
_SENSOR_ROWS = ["egv", "sgv", "cbg", "cgm", "sensor"]


def glucose_named(names: list[Any]) -> list[int]:
    """Return the columns whose names say glucose most surely."""
    spelt = [words(name) for name in names]
    for pattern in _GLUCOSE:
        found = [i for i, w in enumerate(spelt) if pattern.search(w)]
        if found := [i for i in found if not _NOT_A_READING.search(spelt[i])]:
            return found
    return []


def time_kind(cell: str) -> str | None:
    """Return `kind_of` a cell, or ``'number'`` for what may be a Unix or spreadsheet time."""
    if not NUMBER.fullmatch(cell):
        return kind_of(cell.removeprefix("0 days "))
    number = float(cell.replace(",", "."))
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell):
        return "date"
    return "number" if number > 3e8 or (15000 < number < 80000 and number % 1) else None


def _column_kind(cells: list[str]) -> str | None:
    if not cells:
        return None
    kinds = Counter(map(time_kind, cells))
    if 2 * kinds.pop(None, 0) > len(cells):
        return None
    stamps = [cell for cell in cells if kind_of(cell) == "datetime"]
    if stamps and all(re.search(r"[ T]0?0:00(:00)?$", cell) for cell in stamps):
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

    def named(self, name: Any, argument: str) -> int:
        """Return the column that the caller named."""
        if name in self.names:
            return self.names.index(name)
        found = [i for i, other in enumerate(self.names) if key(other) == key(name)]
        if len(found) != 1:
            raise NotGlucoseError(f"There is no column {name!r} for {argument}.{self.listing()}")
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
        usable = self.matching(r"^(?!.*(birth|\bdob\b|geburt|duration))")
        named = self.matching(_TIME.pattern, usable)
        kinds = {i: _column_kind(self.sample[i]) for i in usable}

        def of(kind: str) -> list[int]:
            found = [i for i in usable if kinds[i] == kind]
            return [i for i in found if i in named] or found

        def varies(i: int) -> bool:
            return len(set(self.sample[i])) > 1

        stamps, clocks = of("datetime"), of("clock")
        dates = of("date") or [
            i for i in self.matching(r"\bdays?\b|^date$|^datum$", usable) if self._is_numeric(i)
        ]
        clocks = clocks or [i for i in self.matching("^time$") if dates and self._is_numeric(i)]
        if stamps and (any(map(varies, stamps)) or not clocks):
            return [self._best_time([i for i in stamps if varies(i)] or stamps)]
        if clocks:
            return [*([self._best_time(dates)] if dates else []), self._best_time(clocks)]
        if found := [i for i in of("number") if i in named or not self.words[i]]:
            return [self._best_time(found)]
        # Its name says time although its cells do not: reading it gives the precise error.
        if found := self.matching(r"^((date ?)?time( ?stamp)?|date|\w+ ts)\b", usable):
            return found[:1]
        missing = "No column of times was found; name it with time_col=."
        if not glucose_named(self.names):
            missing = (
                "No time or glucose column was found; name them with time_col= and glucose_col=."
            )
        raise NotGlucoseError(missing + self.listing())

    def _is_numeric(self, column: int) -> bool:
        cells = self.sample[column]
        return 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) > len(cells)

    def _best_time(self, found: list[int]) -> int:
        for pattern in ("local", "display|device", r"^(date ?)?(time)?( ?stamp)?$", "^(?!.*utc)"):
            found = self.matching(pattern, found) or found
        if any(self.sample[i] != self.sample[found[0]] for i in found):
            places = ", ".join(str(i + 1) for i in found)
            message = f"Columns {places} all hold times; choose one with time_col=."
            if glucose_named(self.names):
                raise ValueError(message)
            raise NotGlucoseError(f"No column is named for glucose. {message}")
        return found[0]

    def load_time(self, time: list[int], loaded: dict[int, pd.Series]) -> pd.Series:
        """Return the times as one column."""
        cells = [loaded[i] for i in time]
        return cells[0] if len(cells) == 1 else join_date_and_clock(*cells)

    def find_glucose(self, asked: Any, time: list[int]) -> int:
        """Return the column of glucose."""
        if asked is not None:
            return self.named(asked, "glucose_col")
        found = glucose_named([None if i in time else n for i, n in enumerate(self.names)])
        found = [i for i in found if self._is_numeric(i) or not self.sample[i]] or found
        if len(found) == 2 and {unit_in(self.names[i]) for i in found} == {MG, "mmol/L"}:
            found.sort(key=lambda i: (not self.sample[i], unit_in(self.names[i]) != MG))
            return found[0]
        if len(found) > 1:
            names = some(self.names[i] for i in found)
            raise ValueError(f"{names} could each be glucose; choose one with glucose_col=.")
        return found[0] if found else self._glucose_by_content(time)

    def _glucose_by_content(self, time: list[int]) -> int:
        found = []
        for i, name in enumerate(self.words):
            other = _OTHER_MEASURE.search(name) or _NOT_A_READING.search(name)
            if i in time or other or i == self.id_named() or not self._is_numeric(i):
                continue
            values = numbers(pd.Series(self.sample[i], dtype=object))
            values = values[np.isfinite(values)]
            counts_rows = values[0] <= 1 and (np.diff(values) >= 0).all() if len(values) else True
            if not counts_rows and np.ptp(values) > 0 and 2.2 <= np.median(values) <= 500:
                found.append(i)
        if len(found) != 1 or not self._ticks_like_a_sensor(time):
            raise NotGlucoseError(
                f"No glucose column was found; name it with glucose_col=.{self.listing()}"
            )
        warn(
            f"No column is named for glucose, so column {found[0] + 1} was taken for its values. "
            "Name the column with glucose_col= to be sure."
        )
        return found[0]

    def _ticks_like_a_sensor(self, time: list[int]) -> bool:
        cells = self.load_time(time, dict(zip(time, self.load(time), strict=True)))[:2000]
        try:
            wall = parse_times(cells, np.zeros(len(cells), dtype=int)).wall
        except ValueError as error:
            return "dayfirst" in str(error)
        steps = np.diff(np.unique(wall[~np.isnan(wall)]))
        return len(steps) >= 2 and bool(np.median(steps) <= 20 * 60)

    def id_named(self, *, bare: bool = True) -> int | None:
        """Return the column whose name says that it holds subjects; with `bare`, even "id"."""
        keys = [name.replace(" ", "") for name in self.words]
        found = [i for i, name in enumerate(keys) if _ID.fullmatch(name)]
        found += [i for i, name in enumerate(keys) if bare and name == "id"]
        return found[0] if found else None


def _subjects_by_content(candidates: dict[int, pd.Series], time: pd.Series) -> pd.Series | None:
    """Find an id under an unusual name, since merging two people would go unseen."""
    if not candidates:
        return None
    moments = pd.factorize(time)[0].astype(np.int64)
    repeats = len(moments) - moments.max(initial=0) - 1
    found = {}
    for column, cells in candidates.items():
        codes, values = pd.factorize(cells)
        if not 2 <= len(values) <= len(codes) / 2 or codes.min() < 0 or "" in map(text, values):
            continue
        left = len(codes) - len(pd.unique(moments * len(values) + codes))
        separates = repeats > len(codes) / 5 and left < repeats / 10
        is_text = not NUMBER.fullmatch(text(values[0]))
        if separates or (is_text and changes(codes).sum() == len(values)):
            found[column] = (is_text, len(values))
    if not found:
        return None
    column = max(found, key=found.__getitem__)
    warn(
        f"No column is named for subjects, so column {column + 1} was taken as their id. Name the "
        "column with id_col=, or pass id_col=False if the table holds one person."
    )
    return candidates[column]


def find_columns(table: Table, options: Options) -> Columns:
    """Pick a research table's columns, by the caller's names, the usual names or their content."""
    time = table.find_time(options.time_col)
    glucose = table.find_glucose(options.glucose_col, time)
    rest = [i for i in range(len(table.names)) if i != glucose and i not in time]
    unit = [i for i in table.matching(r"\bunits?$", rest) if any(map(unit_in, table.sample[i]))]
    kind = table.matching(r"\btype$|^event$", rest)
    id_column, maybe_id = None, []
    if options.id_col is None:
        id_column = table.id_named()
        if id_column is None:
            other = f"{_NOT_AN_ID.pattern}|{_OTHER_MEASURE.pattern}|{_TIME.pattern}|{_SUGAR}"
            maybe_id = [i for i in rest if table.sample[i] and i not in table.matching(other)]
            maybe_id = [i for i in maybe_id if _column_kind(table.sample[i]) is None]
    elif options.id_col is not False:
        id_column = table.named(options.id_col, "id_col")

    wanted = {*time, glucose, *unit, *kind, *maybe_id} | ({id_column} - {None})
    needed = sorted(i for i in wanted if i is not None)
    loaded = dict(zip(needed, table.load(needed), strict=True))
    columns = Columns("table", table.load_time(time, loaded), loaded[glucose])
    columns.unit = loaded[unit[0]] if unit else unit_in(table.names[glucose])
    if table.matching(r"\b(utc|gmt)$", time):
        columns.local_offset = np.full(len(columns.time), np.nan)

    if id_column is None:
        columns.ids = _subjects_by_content({i: loaded[i] for i in maybe_id}, columns.time)
    else:
        ids = loaded[id_column]
        bare = options.id_col is None and table.words[id_column] == "id"
        numbers_rows = bare and len(ids) >= 12 and ids[:99].is_unique and ids.is_unique
        if not (numbers_rows and columns.time.nunique() > len(ids) / 2):
            columns.ids = ids

    columns.is_reading = np.ones(len(columns.time), dtype=bool)
    if not pd.api.types.is_numeric_dtype(columns.glucose):
        # Files joined end to end repeat their header.
        columns.is_reading &= (columns.glucose != table.names[glucose]).to_numpy(
            bool, na_value=True
        )
    for i in kind:
        row_types = labels(loaded[i])
        from_sensor = np.isin(row_types, _SENSOR_ROWS)
        if from_sensor.any():
            columns.is_reading &= from_sensor | (row_types == "")
    return columns
