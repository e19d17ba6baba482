"""What no sensor measured: finding it in a cohort, and saying so."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._utils import BLOCK_READINGS, Timing, argument, format_names, id_index, ragged, warn
from ._lines import Stretches, at_limit, covered, exact_lines, near_lines
from ._upsampling import Upsampling, may_be_upsampled, upsampling

if TYPE_CHECKING:
    from .._cohort import Cohort

STRETCHES = ("straight", "flat", "at_limit")
_JUMP, _JUMP_RATE = 40, 8 / 60  # mg/dL, and mg/dL a second: faster than glucose moves
_COPY = 24  # readings; shorter records may be equal by chance
_NOTABLE = 5  # percent of a record
_FEW_JUMPS = 10  # a short record's odd Low or High makes no pattern


class ArtefactSearch:
    """The findings in some records. Second uploads of a reading are left out of the search."""

    def __init__(self, cohort: "Cohort") -> None:
        self.timing = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets)
        self.rows, self.after, self.offsets = self.timing.ticks
        self.glucose = cohort.glucose[self.rows]

    @cached_property
    def stretches(self) -> dict[str, Stretches]:
        """The straight stretches, the flat ones, and those flat at a sensor's limit."""
        glucose, local = self.glucose, self.timing.tick_intervals
        first, last = exact_lines(glucose, self.after)
        is_flat = np.abs(glucose[last] - glucose[first]) < 1e-9
        is_limit = is_flat & at_limit(glucose[first])
        near = near_lines(glucose, self.after, np.unique(local[ragged.changes(local)]).tolist())
        return {
            "straight": (np.append(first[~is_flat], near[0]), np.append(last[~is_flat], near[1])),
            "flat": (first[is_flat & ~is_limit], last[is_flat & ~is_limit]),
            "at_limit": (first[is_limit], last[is_limit]),
        }

    @cached_property
    def upsampled(self) -> dict[int, Upsampling]:
        """How each upsampled record was made, by its position."""
        found = {}
        for record in may_be_upsampled(self.glucose, self.offsets, self.timing.usual):
            own = slice(*self.offsets[record : record + 2])
            if how := upsampling(self.glucose[own], self.after[own], self.timing.usual[record]):
                found[int(record)] = how
        return found

    def _of_readings(self, marks: np.ndarray) -> np.ndarray:
        """Extend marks on ticks to the readings that repeat them."""
        if isinstance(self.rows, slice):
            return marks
        return np.repeat(marks, np.diff(self.rows, append=len(self.timing.after)))

    def inside(self, kind: str) -> np.ndarray:
        """Mark the readings inside the stretches of a kind. Their two ends may be true."""
        return self._of_readings(covered(self.stretches[kind], len(self.glucose), inside=True))

    def interpolated(self) -> np.ndarray:
        """Mark the readings of upsampled records that are not the sensor's own."""
        marks = np.zeros(len(self.glucose), dtype=bool)
        for record, how in self.upsampled.items():
            marks[slice(*self.offsets[record : record + 2])] = ~how.is_own
        return self._of_readings(marks)

    def percents(self) -> list[np.ndarray]:
        """Return the share of each record's time in each kind of stretch."""
        has_readings = np.where(np.diff(self.offsets) > 0, 0.0, np.nan)
        if not any(len(first) for first, _ in self.stretches.values()):
            return [has_readings] * len(STRETCHES)
        marks = {kind: covered(found, len(self.glucose)) for kind, found in self.stretches.items()}
        marks["straight"] &= ~marks["flat"]
        time = self.timing.tick_cover
        whole = ragged.total(time, self.offsets)
        return [
            100 * ragged.ratio(ragged.total(time * marks[k], self.offsets), whole)
            for k in STRETCHES
        ]


def _jumps(cohort: "Cohort", timing: Timing) -> np.ndarray:
    steps = np.diff(cohort.glucose)
    large = np.flatnonzero(np.abs(steps) > _JUMP)
    jumps = large[np.abs(steps[large]) > _JUMP_RATE * timing.after[large]]
    return np.diff(np.searchsorted(jumps, cohort.offsets))


def _measures(cohort: "Cohort") -> np.ndarray:
    found, native = ArtefactSearch(cohort), np.full(len(cohort), np.nan)
    native[list(found.upsampled)] = [how.minutes for how in found.upsampled.values()]
    jumps = 100 * ragged.ratio(_jumps(cohort, found.timing), np.diff(cohort.offsets) - 1)
    return np.array([native, *found.percents(), jumps])


def _same_as(cohort: "Cohort") -> np.ndarray:
    """Return, for each subject, another with the same values. Their dates may have been moved."""
    same, sizes = np.full(len(cohort), None), np.diff(cohort.offsets)
    sums = pd.DataFrame({"n": sizes, "sum": ragged.total(cohort.glucose, cohort.offsets).round(3)})
    groups: dict[bytes, list[int]] = {}
    for i in np.flatnonzero(sums.duplicated(keep=False) & (sizes >= _COPY)).tolist():
        groups.setdefault(cohort.glucose[slice(*cohort.offsets[i : i + 2])].tobytes(), []).append(i)
    for first, *others in (group for group in groups.values() if len(group) > 1):
        same[first] = cohort.ids[others[0]]
        same[others] = cohort.ids[[first]]
    return same


def quality(cohort: "Cohort") -> pd.DataFrame:
    """Return the table of `Cohort.quality`."""
    blocks = [_measures(cohort[block]) for block in ragged.blocks(cohort.offsets, BLOCK_READINGS)]
    names = ["native_interval", *(f"{kind}_percent" for kind in (*STRETCHES, "jump"))]
    table = pd.DataFrame(np.concatenate(blocks, axis=1).T, id_index(cohort.ids), names)
    return table.assign(same_as=pd.Series(_same_as(cohort), table.index, dtype=object))


def quality_flags(cohort: "Cohort", table: pd.DataFrame) -> pd.DataFrame:
    """Mark what is wrong with each record, given the table of its quality."""
    jumps = table["jump_percent"] * (np.diff(cohort.offsets) - 1) / 100
    flags = {
        "upsampled": table["native_interval"].notna(),
        "a copy of another": table["same_as"].notna(),
        f"over {_NOTABLE}% straight lines": table["straight_percent"] > _NOTABLE,
        f"over {_NOTABLE}% flat": table["flat_percent"] > _NOTABLE,
        f"over {_NOTABLE}% jumps": (table["jump_percent"] > _NOTABLE) & (jumps >= _FEW_JUMPS),
    }
    return pd.DataFrame(flags)


def warn_of_quality(cohort: "Cohort") -> None:
    """Warn, once, of the records that hold much that no sensor measured."""
    flags = quality_flags(cohort, quality(cohort))
    if found := [
        f"{name}: {format_names(cohort.ids[marked.to_numpy()])}"
        for name, marked in flags.items()
        if marked.any()
    ]:
        warn(
            f"Some records hold what no sensor measured ({'; '.join(found)}). See "
            f"{argument('quality()')}. {argument('ReadingCleaner')} undoes upsampling, and "
            "removes straight and flat stretches."
        )
