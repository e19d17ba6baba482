"""A table: the columns under one header of a sheet, and which of its text is safe to show."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from ..._utils import argument, format_names
from ..cells import BLANKS, NotGlucoseError, cell_text, header_key, header_words
from ..sources import Sheet
from ._cell_kinds import column_kind, count_numbers
from ._food_names import ABOUT_FOOD, CARBS
from ._names import TIME, glucose_named

_MOST_NAMES_LISTED = 12  # columns; a message names no more

# "column 3": what a column is called where it has no name, or none that is safe to show.
_COLUMN_BY_NUMBER = re.compile(r"column ([1-9]\d*)")
# A column so named may hold a person's name or birth date, so its values are never shown.
_PERSONAL = (
    r"(?<!type)(?<!type )name|birth|\b(dob|born|by)\b|author|user|patient|owner|note|comment"
)


@lru_cache(maxsize=1024)  # a folder's files share their headers
def _matches(pattern: str, names: tuple[str, ...]) -> dict[int, None]:
    """Return the positions of the names that contain a pattern, as an ordered set."""
    search = re.compile(pattern).search
    return dict.fromkeys(i for i, name in enumerate(names) if search(name))


class Table:
    """A header, and a sample of each column below it. Whole columns load only when asked for.

    `header` is the header's row in the sheet's head, or -1 if there is none. A column is known
    by its position, from 0, since names may repeat or be missing.
    """

    def __init__(self, sheet: Sheet, header: int) -> None:
        self.sheet = sheet
        self.header = header
        self.names = sheet.names(header)
        self._samples: dict[int, list[str]] = {}
        self._loaded: dict[int, pd.Series] = {}
        self._kinds: dict[int, str | None] = {}

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Each name as plain words in lower case, such as ``'sensor glucose mg dl'``."""
        return tuple(map(header_words, self.names))

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Each name with only its letters and digits, such as ``'sensorglucosemgdl'``."""
        return tuple(name.replace(" ", "") for name in self.words)

    def columns_except(self, excluded: Collection[int | None]) -> list[int]:
        """Return all the columns but some."""
        return [i for i in range(len(self.names)) if i not in excluded]

    def sample(self, column: int) -> list[str]:
        """Return some of a column's cells, as text, without the blank ones."""
        if column not in self._samples:
            cells = self.sheet.sample(self.header, column)
            self._samples[column] = [cell for cell in cells if cell.lower() not in BLANKS]
        return self._samples[column]

    def kind(self, column: int) -> str | None:
        """Return the kind of time in a column: 'datetime', 'date', 'clock', 'number' or None."""
        if column not in self._kinds:
            self._kinds[column] = column_kind(self.sample(column))
        return self._kinds[column]

    def is_numeric(self, column: int) -> bool:
        """Tell whether most of a column's sample is numbers."""
        cells = self.sample(column)
        return count_numbers(cells) > len(cells) / 2

    def load(
        self, which: Iterable[int | None], numeric: Collection[int] = ()
    ) -> dict[int, pd.Series]:
        """Return whole columns by their positions, in the table's order. None is ignored.

        Columns are kept once loaded, and each call that asks for new ones costs a pass over the
        sheet. A column in `numeric` may come as numbers rather than text, if it is new.
        """
        wanted = sorted({column for column in which if column is not None})
        new = [column for column in wanted if column not in self._loaded]
        if new:
            cells = self.sheet.columns(self.header, new, numeric)
            self._loaded.update(zip(new, cells, strict=True))
        return {column: self._loaded[column] for column in wanted}

    def column(self, position: int) -> pd.Series:
        """Return one whole column, as `load` does."""
        return self.load([position])[position]

    @cached_property
    def is_surely_header(self) -> bool:
        """Whether the names may be shown. A guessed "header" may hold a name and a birth date."""
        if self.sheet.has_header:
            return True
        names_content = glucose_named(self.names) or self.matching(f"{CARBS}|{ABOUT_FOOD}")
        return bool(names_content) and any(TIME.search(name) for name in self.words)

    def label(self, column: int) -> str:
        """Return what a message calls a column: its name if that is safe, or else "column 3".

        The caller can pass either form back as the column's name.
        """
        name = cell_text(self.names[column]) if column < len(self.names) else ""
        if name and self.is_surely_header:
            return name
        return f"column {column + 1}"

    def named(self, name: Any, parameter: str) -> int:
        """Return the column that the caller named in the argument `parameter`.

        The exact name is tried first, then the name in any case or punctuation, then "column 3".
        """
        if name in self.names:
            return self.names.index(name)
        alike = [i for i, other in enumerate(self.keys) if other == header_key(name)]
        if len(alike) == 1:
            return alike[0]
        by_number = _COLUMN_BY_NUMBER.fullmatch(str(name))
        if not alike and by_number and int(by_number[1]) <= len(self.names):
            return int(by_number[1]) - 1
        raise NotGlucoseError(
            f"There is no column {name!r} for {argument(parameter)}.{self.listing()}"
        )

    def listing(self) -> str:
        """Return a sentence of the columns' names to end a message, or "" if that is unsafe."""
        if not self.is_surely_header:
            return ""
        return f" The columns are {format_names(self.names, _MOST_NAMES_LISTED)}."

    def matching(self, pattern: str, among: Iterable[int] | None = None) -> list[int]:
        """Return the columns, of all or of some, whose `header_words` contain a pattern."""
        found = _matches(pattern, self.words)
        if among is None:
            return list(found)
        return [i for i in among if i in found]

    def find(self, pattern: str) -> int | None:
        """Return the first column whose key starts with a pattern, or None."""
        found = _matches(f"^(?:{pattern})", self.keys)
        return next(iter(found), None)


class JoinedTable(Table):
    """A table whose rows are those of several sections, each under a header of its own."""

    def __init__(self, first: Table, sections: list[Table]) -> None:
        super().__init__(first.sheet, first.header)
        self.sections = sections

    def load(
        self, which: Iterable[int | None], numeric: Collection[int] = ()
    ) -> dict[int, pd.Series]:
        """Return whole columns. A section that lacks a column's name gives blanks."""
        wanted = sorted({column for column in which if column is not None})
        for column in wanted:
            if column not in self._loaded:
                parts = [_namesake(section, self.keys[column]) for section in self.sections]
                self._loaded[column] = pd.concat(parts, ignore_index=True)
        return {column: self._loaded[column] for column in wanted}


def _namesake(table: Table, key: str) -> pd.Series:
    """Return a table's column with this key, or as many blanks."""
    if key in table.keys:
        return table.column(table.keys.index(key))
    return pd.Series("", table.column(0).index, dtype=object)


def may_show_values(table: Table, column: int) -> bool:
    """Tell whether a column's values are safe to show in a message."""
    if table.keys[column] == "sourcename":
        return True  # in Apple Health, this is the name of an app
    return not table.matching(_PERSONAL, [column])
