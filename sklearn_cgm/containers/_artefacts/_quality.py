"""The table of each record's quality, and the flags and the warning that follow from it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._utils import (
    MINUTE,
    Timing,
    argument,
    format_names,
    id_index,
    map_blocks,
    ragged,
    warn,
)
from ._search import STRETCHES, ArtefactSearch

if TYPE_CHECKING:
    from .._cohort import Cohort

# A jump is a step of over so many mg/dL that is also faster than glucose moves, in mg/dL a second.
_JUMP_SIZE = 40
_JUMP_RATE = 8 / MINUTE
# Readings. Shorter records may be equal by chance, and are never called copies.
_SHORTEST_COPY = 24
# A record is flagged where over this percent of it is straight, flat or jumps.
_FLAG_PERCENT = 5
# Fewer jumps are never flagged: a short record's odd Low or High makes no pattern.
_FEWEST_JUMPS = 10


def _count_jumps(cohort: "Cohort", timing: Timing) -> np.ndarray:
    """Return the number of jumps in each record."""
    steps = np.diff(cohort.glucose)
    large = np.flatnonzero(np.abs(steps) > _JUMP_SIZE)
    jumps = large[np.abs(steps[large]) > _JUMP_RATE * timing.to_next[large]]
    return ragged.count_by_segment(jumps, cohort.offsets)


def _measures(cohort: "Cohort") -> np.ndarray:
    """Return the numeric columns of `quality` as rows, with a column a subject."""
    search = ArtefactSearch(cohort)
    native_interval = np.full(len(cohort), np.nan)
    for record, upsampling in search.upsampled.items():
        native_interval[record] = upsampling.minutes
    n_steps = np.diff(cohort.offsets) - 1
    jump_percent = 100 * ragged.ratio(_count_jumps(cohort, search.timing), n_steps)
    return np.array([native_interval, *search.percents(), jump_percent])


def equal_records(cohort: "Cohort") -> list[list[int]]:
    """Return the positions of each group of subjects whose readings have the same values.

    Times are not compared, since a copy's dates may have been moved.
    """
    # Only records that share their length and their sum with another are compared in full.
    sizes = np.diff(cohort.offsets)
    sums = ragged.total(cohort.glucose, cohort.offsets).round(3)
    may_be_copy = pd.DataFrame({"size": sizes, "sum": sums}).duplicated(keep=False)

    groups: dict[bytes, list[int]] = {}
    for subject in np.flatnonzero(may_be_copy & (sizes >= _SHORTEST_COPY)).tolist():
        values = cohort.glucose[ragged.segment(cohort.offsets, subject)]
        groups.setdefault(values.tobytes(), []).append(subject)
    return [group for group in groups.values() if len(group) > 1]


def _same_as(cohort: "Cohort") -> np.ndarray:
    """Return, for each subject, the id of the first other one with the same values, or None."""
    same_as = np.full(len(cohort), None)
    for first, *others in equal_records(cohort):
        same_as[first] = cohort.ids[others[0]]
        for other in others:
            same_as[other] = cohort.ids[first]
    return same_as


def quality(cohort: "Cohort") -> pd.DataFrame:
    """Return the table of `Cohort.quality`."""
    measures = np.concatenate(map_blocks(_measures, cohort, "Quality"), axis=1)
    columns = ["native_interval", *(f"{kind}_percent" for kind in STRETCHES), "jump_percent"]
    table = pd.DataFrame(measures.T, index=id_index(cohort.ids), columns=columns)
    return table.assign(same_as=pd.Series(_same_as(cohort), table.index, dtype=object))


def quality_flags(cohort: "Cohort", table: pd.DataFrame) -> pd.DataFrame:
    """Mark what is wrong with each record, given the table of its quality.

    The columns' names are the words that users see.
    """
    n_steps = np.diff(cohort.offsets) - 1
    n_jumps = (table["jump_percent"] * n_steps / 100).round()
    jumps_often = (table["jump_percent"] > _FLAG_PERCENT) & (n_jumps >= _FEWEST_JUMPS)
    flags = {
        "upsampled": table["native_interval"].notna(),
        "a copy of another": table["same_as"].notna(),
        f"over {_FLAG_PERCENT}% straight lines": table["straight_percent"] > _FLAG_PERCENT,
        f"over {_FLAG_PERCENT}% flat": table["flat_percent"] > _FLAG_PERCENT,
        f"over {_FLAG_PERCENT}% jumps": jumps_often,
    }
    return pd.DataFrame(flags)


def check_quality(cohort: "Cohort") -> pd.DataFrame:
    """Return the records' quality, and give one warning that lists any that are flagged."""
    table = quality(cohort)
    findings = []
    for flag, is_flagged in quality_flags(cohort, table).items():
        if is_flagged.any():
            findings.append(f"{flag}: {format_names(cohort.ids[is_flagged.to_numpy()])}")
    if findings:
        warn(
            f"Some records hold what no sensor measured ({'; '.join(findings)}). See "
            f"{argument('quality()')}. {argument('ReadingCleaner')} undoes upsampling, and "
            "removes straight and flat stretches."
        )
    return table
