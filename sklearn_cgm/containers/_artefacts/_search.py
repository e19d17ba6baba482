"""Finding the readings of some records that no sensor measured."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._utils import Timing, ragged
from ._lines import Stretches, at_limit, covered, exact_lines, join_stretches, near_lines
from ._upsampling import Upsampling, find_upsampling, may_be_upsampled

if TYPE_CHECKING:
    from .._cohort import Cohort

# The kinds of stretch: on a sloping line, at one value, and at one value that is a sensor's limit.
STRETCHES = ("straight", "flat", "at_limit")

# mg/dL. A line whose ends differ by less is flat.
_FLAT_TOLERANCE = 1e-9


class ArtefactSearch:
    """The artefacts in a cohort's records, each kind found when first asked for.

    Second uploads of a reading would break up lines and cycles, so the search runs on the sensor's
    ticks alone. `glucose`, `to_next` and `offsets` describe those.
    """

    def __init__(self, cohort: "Cohort") -> None:
        self.timing = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets)
        ticks = self.timing.ticks
        self.glucose = cohort.glucose[ticks.rows]
        self.to_next = ticks.to_next
        self.offsets = ticks.offsets

    @cached_property
    def stretches(self) -> dict[str, Stretches]:
        """The stretches of each kind."""
        glucose = self.glucose
        exact = exact_lines(glucose, self.to_next)
        is_flat = np.abs(glucose[exact.last] - glucose[exact.first]) < _FLAT_TOLERANCE
        is_at_limit = is_flat & at_limit(glucose[exact.first])

        # `unique` would sort them all. Intervals seldom change, so one from each run will do.
        intervals = self.timing.tick_intervals
        distinct_intervals = np.unique(intervals[ragged.changes(intervals)]).tolist()
        near = near_lines(glucose, self.to_next, distinct_intervals)
        return {
            "straight": join_stretches([exact.where(~is_flat), near]),
            "flat": exact.where(is_flat & ~is_at_limit),
            "at_limit": exact.where(is_at_limit),
        }

    @cached_property
    def upsampled(self) -> dict[int, Upsampling]:
        """How each upsampled record was made, by its position."""
        intervals = self.timing.usual
        found = {}
        for record in may_be_upsampled(self.glucose, self.offsets, intervals):
            rows = ragged.segment(self.offsets, record)
            upsampling = find_upsampling(self.glucose[rows], self.to_next[rows], intervals[record])
            if upsampling is not None:
                found[int(record)] = upsampling
        return found

    def inside(self, kind: str) -> np.ndarray:
        """Mark the readings inside the stretches of a kind. Their two ends may be true readings."""
        is_inside = covered(self.stretches[kind], len(self.glucose), inside=True)
        return self.timing.for_readings(is_inside)

    def interpolated(self) -> np.ndarray:
        """Mark the readings of upsampled records that are not the sensor's own."""
        is_interpolated = np.zeros(len(self.glucose), dtype=bool)
        for record, upsampling in self.upsampled.items():
            is_interpolated[ragged.segment(self.offsets, record)] = ~upsampling.is_own
        return self.timing.for_readings(is_interpolated)

    def percents(self) -> list[np.ndarray]:
        """Return the percent of each record's time in each of `STRETCHES`; NaN with no readings."""
        if not any(len(stretches.first) for stretches in self.stretches.values()):
            zeros = np.where(np.diff(self.offsets) > 0, 0.0, np.nan)
            return [zeros for _ in STRETCHES]

        marks = {kind: covered(self.stretches[kind], len(self.glucose)) for kind in STRETCHES}
        # A near line may take in a flat stretch, whose time must not count twice.
        marks["straight"] &= ~marks["flat"]
        cover = self.timing.tick_cover
        worn = ragged.total(cover, self.offsets)
        percents = []
        for kind in STRETCHES:
            seconds = ragged.total(np.where(marks[kind], cover, 0), self.offsets)
            percents.append(100 * ragged.ratio(seconds, worn))
        return percents
