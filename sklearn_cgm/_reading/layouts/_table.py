"""The columns under one header of a sheet."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from ..._utils import argument, format_names
from ..cells import BLANKS, NUMBER, NotGlucoseError, key, text, words
from ..sources import Sheet
from ._names import TIME, column_kind, glucose_named


@lru_cache(maxsize=1024)
def _matches(pattern: str, names: tuple[str, ...]) -> dict[int, None]:
    """Return the places of the names that match. Files with one header share the answer."""
    search = re.compile(pattern).search
    return dict.fromkeys(i for i, name in enumerate(names) if search(name))


class Table:
    """A header, and a sample of each column below it. Whole columns load only when asked for."""

    def __init__(self, sheet: Sheet, header: int) -> None:
        self.sheet, self.header = sheet, header
        self.names = sheet.names(header)
        self._samples: dict[int, list[str]] = {}
        self._loaded: dict[int, pd.Series] = {}
        self._kinds: dict[int, str | None] = {}

    @cached_property
    def words(self) -> tuple[str, ...]:
        """Each name as plain words."""
        return tuple(map(words, self.names))

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Each name with nothing but its letters and digits."""
        return tuple(name.replace(" ", "") for name in self.words)

    def sample(self, column: int) -> list[str]:
        """Return some of the cells of a column that hold anything."""
        if column not in self._samples:
            cells = self.sheet.sample(self.header, column)
            self._samples[column] = [cell for cell in cells if cell.lower() not in BLANKS]
        return self._samples[column]

    def kind(self, column: int) -> str | None:
        """Return the kind of time that a column holds, if any."""
        if column not in self._kinds:
            self._kinds[column] = column_kind(self.sample(column))
        return self._kinds[column]

    def is_numeric(self, column: int) -> bool:
        """Tell whether most of a column's cells are numbers."""
        cells = self.sample(column)
        return 2 * sum(map(bool, map(NUMBER.fullmatch, cells))) > len(cells)

    def load(
        self, which: Iterable[int | None], numeric: Collection[int] = ()
    ) -> dict[int, pd.Series]:
        """Return whole columns by their places, in one pass over the sheet."""
        wanted = sorted({column for column in which if column is not None})
        if new := [column for column in wanted if column not in self._loaded]:
            self._loaded |= zip(new, self.sheet.columns(self.header, new, numeric), strict=True)
        return {column: self._loaded[column] for column in wanted}

    @cached_property
    def is_surely_header(self) -> bool:
        """Whether the names may be shown. A guessed "header" may hold a name and a birth date."""
        is_time = (bool(TIME.search(name)) for name in self.words)
        return self.sheet.has_header or (bool(glucose_named(self.names)) and any(is_time))

    def label(self, column: int) -> str:
        """Return what to call a column, in a form that `named` takes back."""
        name = text(self.names[column]) if column < len(self.names) else ""
        return name if name and self.is_surely_header else f"column {column + 1}"

    def named(self, name: Any, parameter: str) -> int:
        """Return the column that the caller named."""
        if name in self.names:
            return self.names.index(name)
        found = [i for i, other in enumerate(self.keys) if other == key(name)]
        place = re.fullmatch(r"column ([1-9]\d*)", str(name))
        if not found and place and int(place[1]) <= len(self.names):
            return int(place[1]) - 1
        if len(found) != 1:
            raise NotGlucoseError(
                f"There is no column {name!r} for {argument(parameter)}.{self.listing()}"
            )
        return found[0]

    def listing(self) -> str:
        """Return a sentence with the columns' names, where that is safe."""
        return f" The columns are {format_names(self.names, 12)}." if self.is_surely_header else ""

    def matching(self, pattern: str, among: Iterable[int] | None = None) -> list[int]:
        """Return the columns whose words match."""
        found = _matches(pattern, self.words)
        return list(found) if among is None else [i for i in among if i in found]

    def find(self, pattern: str) -> int | None:
        """Return the first column whose key matches from its start."""
        return next(iter(_matches(f"^(?:{pattern})", self.keys)), None)
