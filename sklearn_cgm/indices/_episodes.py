"""Episodes of low and high glucose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._utils import ragged
from ._ticks import Ticks

# Kind: (threshold, what it means). The two "excl" kinds hold no episode of level 2.
KINDS = {
    "hypo_lv1": (70, "under 70 mg/dL"),
    "hypo_lv2": (54, "under 54 mg/dL"),
    "hypo_extended": (70, "under 70 mg/dL for over two hours"),
    "hyper_lv1": (180, "over 180 mg/dL"),
    "hyper_lv2": (250, "over 250 mg/dL"),
    "hypo_lv1_excl": (70, "under 70 mg/dL that hold none under 54"),
    "hyper_lv1_excl": (180, "over 180 mg/dL that hold none over 250"),
    "hyper_extended": (250, "over 250 mg/dL for 90 minutes within two hours"),
}
_EXTENDED, _EXTENDED_HIGH = 120, 90  # minutes, by the consensus of 2023
Spans = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Episodes:
    """Episode i covers ``ticks.v[start[i]:stop[i]]``."""

    ticks: Ticks
    start: np.ndarray
    stop: np.ndarray

    @property
    def offsets(self) -> np.ndarray:
        """The offsets of each record's episodes."""
        return np.searchsorted(self.start, self.ticks.offsets)

    @property
    def minutes(self) -> np.ndarray:
        """The length of each episode."""
        return self.ticks.minutes(self.start, self.stop)

    @cached_property
    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        sizes = self.stop - self.start
        return ragged.ranges(self.start, sizes), ragged.offsets_of(sizes)

    def extremes(self, ufunc: np.ufunc) -> np.ndarray:
        """Return the lowest or highest value of each episode."""
        rows, offsets = self._rows
        return ragged.reduce(ufunc, self.ticks.v[rows], offsets)

    def means(self) -> np.ndarray:
        """Return the mean of each episode over its time."""
        rows, offsets = self._rows
        # In units of its first tick, so that on one sensor every weight is exactly 1.
        weights = self.ticks.minutes(rows, rows + 1)
        weights = weights / ragged.spread(weights[offsets[:-1]], offsets)
        return ragged.total(self.ticks.v[rows] * weights, offsets) / ragged.total(weights, offsets)

    def total(self) -> np.ndarray:
        """Return each record's number of episodes; NaN where it covers no time."""
        return np.where(self.ticks.days_covered > 0, np.diff(self.offsets), np.nan)

    def per_day(self) -> np.ndarray:
        """Return each record's episodes per day of data."""
        return ragged.ratio(self.total(), self.ticks.days_covered)

    def duration(self) -> np.ndarray:
        """Return the mean length of each record's episodes, or 0."""
        return ragged.total(self.minutes, self.offsets) / np.maximum(self.total(), 1)

    def gl(self) -> np.ndarray:
        """Return the mean of the means of each record's episodes."""
        return ragged.mean(self.means(), self.offsets)


class _Runs:
    """The runs of values that are all beyond a threshold, or all not."""

    def __init__(self, ticks: Ticks, kind: str) -> None:
        threshold = KINDS[kind][0]
        beyond = ticks.v < threshold if kind.startswith("hypo") else ticks.v > threshold
        edges = ragged.runs(ragged.changes(beyond) | ticks.cuts)
        self.first, self.minutes = edges[:-1], np.diff(ticks.passed[edges])
        self.beyond, self.follows_cut, self.end = (
            beyond[self.first],
            ticks.cuts[self.first],
            edges[-1],
        )

    def next_close(self, places: np.ndarray, to_end: int) -> np.ndarray:
        """Return where the next recovery of so many minutes begins, or the next gap."""
        closes = self.first[(~self.beyond & (self.minutes >= to_end)) | self.follows_cut]
        return np.append(closes, self.end)[np.searchsorted(closes, places, "right")]


class EpisodeFinder:
    """Finds the episodes that take so many minutes to start and to end, sharing work over kinds."""

    def __init__(self, ticks: Ticks, to_start: int = 15, to_end: int = 15) -> None:
        self.ticks, self.to_start, self.to_end = ticks, to_start, to_end
        self._runs: dict[int, _Runs] = {}

    def _runs_of(self, kind: str) -> _Runs:
        if (threshold := KINDS[kind][0]) not in self._runs:
            self._runs[threshold] = _Runs(self.ticks, kind)
        return self._runs[threshold]

    def _unbroken(self, kind: str) -> Spans:
        runs = self._runs_of(kind)
        is_long = (
            runs.minutes > _EXTENDED if kind == "hypo_extended" else runs.minutes >= self.to_start
        )
        opens = runs.first[runs.beyond & is_long]
        # Runs that open an episode and share the next close are one episode, begun by the first.
        stop = runs.next_close(opens, self.to_end)
        begins = ragged.changes(stop)
        return opens[begins], stop[begins]

    def _exclusive(self, kind: str) -> Spans:
        start, stop = self._unbroken(kind.removesuffix("_excl"))
        severe, _ = self._unbroken(kind.replace("lv1_excl", "lv2"))
        alone = np.searchsorted(severe, start) == np.searchsorted(severe, stop)
        return start[alone], stop[alone]

    def _extended_highs(self) -> Spans:
        """Find where 90 minutes over 250 add up within 120; each ends as a high of level 1 does."""
        runs = self._runs_of("hyper_extended")
        first, minutes = runs.first[runs.beyond], runs.minutes[runs.beyond]
        piece, above = np.cumsum(runs.follows_cut)[runs.beyond], ragged.offsets_of(minutes)
        # The run in which the minutes from each run's start reach 90.
        last = np.searchsorted(above, above[:-1] + _EXTENDED_HIGH) - 1
        opens = np.flatnonzero(last < len(first))
        last = last[opens]
        between = self.ticks.minutes(first[opens], first[last]) - (above[last] - above[opens])
        counts = (between <= _EXTENDED - _EXTENDED_HIGH) & (piece[opens] == piece[last])
        start = first[opens[counts]]
        stop = self._runs_of("hyper_lv1").next_close(first[last[counts]], self.to_end)
        chosen, following, at = [], np.searchsorted(start, stop).tolist(), 0
        while at < len(following):
            chosen.append(at)
            at = following[at]
        return start[chosen], stop[chosen]

    def __call__(self, kind: str) -> Episodes:
        """Return the episodes of a kind that start in the hours that count."""
        if kind == "hyper_extended":
            start, stop = self._extended_highs()
        else:
            start, stop = self._exclusive(kind) if kind.endswith("_excl") else self._unbroken(kind)
        counts = self.ticks.records.are_in_hours(self.ticks.times[start])
        return Episodes(self.ticks, start[counts], stop[counts])
