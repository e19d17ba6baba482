"""What the checks look at: a table's readings in order of time, and how they were chosen."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from ..._utils import keyword, ragged
from .._options import Options
from ..cells import Readings, factorize_text, parse_numbers
from ..layouts import Choice

# Seconds, about 270 years. The timeline lays the subjects further apart than this, and no record
# is as long, so a smaller gap is one between two readings of the same subject.
GAP_BETWEEN_SUBJECTS = 1 << 33

_SAMPLED_GAPS = 500  # the usual gap comes from about this many, which spares sorting them all

# A whole number, perhaps after a short word: "3", "-2", "3.0", "Day 3".
_WHOLE_NUMBER = re.compile(r"[^\d-]{0,12}-?\d{1,5}(\.0)?")
_BEFORE_NUMBER = re.compile(r"^[^\d-]*")


class CheckContext:
    """One table's readings, sorted once for all the checks by subject and then by time.

    Attributes
    ----------
    timeline : ndarray
        The sorted times in seconds, with each subject's far beyond those of the one before.
    gaps : ndarray
        The seconds from each of those times to the next.
    order : ndarray or slice
        The index that puts an array of `readings`, such as its glucose, in the same order.
    """

    def __init__(self, choice: Choice, readings: Readings, options: Options) -> None:
        self.choice = choice
        self.table = choice.table
        self.readings = readings
        self.options = options

        times = readings.wall
        if readings.offset_is_exact and readings.offset is not None:
            times = times - readings.offset  # in UTC, where no clock change repeats an hour
        has_one_subject = len(readings.ids or ()) < 2
        self.timeline = times if has_one_subject else ragged.timeline(times, readings.subject)
        self.gaps = np.diff(self.timeline)

        # Most tables are in order already, and a slice copies nothing.
        self.order: slice | np.ndarray = slice(None)
        if self.gaps.min(initial=0) < 0:
            self.order = np.argsort(self.timeline, kind="stable")
            self.timeline = self.timeline[self.order]
            self.gaps = np.diff(self.timeline)

    @cached_property
    def usual_gap(self) -> float:
        """The median seconds between a subject's distinct times; NaN if no subject has two."""
        # The stride is odd, so that it cannot land on only the zeros where every row stands twice.
        stride = (len(self.gaps) // _SAMPLED_GAPS) | 1
        gaps = self.gaps[::stride]
        gaps = np.sort(gaps[(gaps > 0) & (gaps < GAP_BETWEEN_SUBJECTS)])
        return float(gaps[len(gaps) // 2]) if len(gaps) else np.nan

    def at_readings(self, per_row: np.ndarray) -> np.ndarray:
        """Turn an array with an entry for each row of the table into one along the timeline."""
        return per_row[self.readings.kept][self.order]

    def whole_numbers(self, column: int) -> np.ndarray | None:
        """Return a column's number at each reading, as 3 for "Day 3"; None if it holds others."""
        sample = self.table.sample(column)
        if not sample or not all(map(_WHOLE_NUMBER.fullmatch, sample)):
            return None
        codes, texts = factorize_text(self.table.column(column))
        digits = pd.Series([_BEFORE_NUMBER.sub("", cell) for cell in texts], dtype=object)
        return self.at_readings(parse_numbers(digits)[codes])

    def time_labels(self) -> tuple[str, ...]:
        """Return what to call the columns that the times were read from."""
        return tuple(self.table.label(column) for column in self.choice.used["time"])

    def time_col_with(self, column: int, *, first: bool = False) -> str:
        """Return, for a message, the argument `time_col` that adds a column to those in use."""
        added = self.table.label(column)
        if first:
            return keyword("time_col", (added, *self.time_labels()))
        return keyword("time_col", (*self.time_labels(), added))
