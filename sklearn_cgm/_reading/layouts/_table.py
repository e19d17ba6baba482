"""The columns under one header of a sheet."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import pandas as pd

from ..._utils import argument, some
from ..cells import BLANKS, NUMBER, NotGlucoseError, key, words
from ..sources import Sheet
from ._names import column_kind


class Table:
    """A header, and a sample of each column below it. Whole columns load only when asked for."""

    def __init__(self, sheet: Sheet, header: int) -> None:
        self.sheet, self.header = sheet, header
        self.names = sheet.names(header)
        self._samples: dict[int, list[str]] = {}
        self._kinds: dict[int, str | None] = {}

    @cached_property
    def words(self) -> list[str]:
        """Each name as plain words."""
        return [words(name) for name in self.names]

    @cached_property
    def keys(self) -> list[str]:
        """Each name with nothing but its letters and digits."""
        return [name.replace(" ", "") for name in self.words]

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

    def load(self, which: Iterable[int | None]) -> dict[int, pd.Series]:
        """Return whole columns by their places, in one pass over the sheet."""
        wanted = sorted({column for column in which if column is not None})
        return dict(zip(wanted, self.sheet.columns(self.header, wanted), strict=True))

    def named(self, name: Any, parameter: str) -> int:
        """Return the column that the caller named."""
        if name in self.names:
            return self.names.index(name)
        found = [i for i, other in enumerate(self.keys) if other == key(name)]
        if len(found) != 1:
            raise NotGlucoseError(
                f"There is no column {name!r} for {argument(parameter)}.{self.listing()}"
            )
        return found[0]

    def listing(self) -> str:
        """Return a sentence with the columns' names, where that is safe.

        The "header" of a file may turn out to be a line with a name and a birth date.
        """
        return f" The columns are {some(self.names, 12)}." if self.sheet.has_header else ""

    def matching(self, pattern: str, among: Iterable[int] | None = None) -> list[int]:
        """Return the columns whose words match."""
        search = re.compile(pattern).search
        among = range(len(self.names)) if among is None else among
        return [i for i in among if search(self.words[i])]

    def find(self, pattern: str) -> int | None:
        """Return the first column whose key matches from its start."""
        match = re.compile(pattern).match
        return next((i for i, name in enumerate(self.keys) if match(name)), None)
