"""What the checks look at: a table's readings in order of time, beside how they were chosen."""

from functools import cached_property

import numpy as np

from ..._utils import keyword, ragged
from .._options import Options
from ..cells import Readings
from ..layouts import Choice

APART = 1 << 33  # seconds; on the timeline, readings further apart are two subjects'


class Evidence:
    """Arrays here have an entry for each reading, by subject and then by time."""

    def __init__(self, choice: Choice, readings: Readings, options: Options) -> None:
        self.choice, self.table = choice, choice.table
        self.readings, self.options = readings, options
        moments = readings.wall
        if readings.exact and readings.offset is not None:
            moments = moments - readings.offset
        is_one = len(readings.ids or ()) < 2
        self.line = moments if is_one else ragged.timeline(moments, readings.subject)
        self.gaps = np.diff(self.line)
        self.order: slice | np.ndarray = slice(None)
        if self.gaps.min(initial=0) < 0:
            self.order = np.argsort(self.line, kind="stable")
            self.line = self.line[self.order]
            self.gaps = np.diff(self.line)

    @cached_property
    def usual(self) -> float:
        """The usual seconds between a subject's readings; NaN if none has two."""
        gaps = self.gaps[:: len(self.gaps) // 500 | 1]
        gaps = np.sort(gaps[(gaps > 0) & (gaps < APART)])
        return float(gaps[len(gaps) // 2]) if len(gaps) else np.nan

    def of_rows(self, per_row: np.ndarray) -> np.ndarray:
        """Return, of something known for each row of the table, that of each reading."""
        return per_row[self.readings.kept][self.order]

    def time_with(self, column: int, *, first: bool = False) -> str:
        """Return the argument that would add a column to the time."""
        names = [self.table.label(i) for i in self.choice.used["time"]]
        other = [self.table.label(column)]
        return keyword("time_col", tuple(other + names if first else names + other))
