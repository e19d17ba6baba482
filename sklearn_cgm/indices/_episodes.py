"""Episodes of low and high glucose.

An episode starts with 15 minutes strictly beyond a threshold. It ends just before the next 15
minutes that are not, or at a gap, so a shorter recovery is a part of it.

The search does not walk along the values. It cuts them into runs, each wholly beyond the threshold
or wholly not. A long run beyond it opens an episode; a long run that is not, or a gap, closes one.
A binary search then finds the next close for all the openings at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._utils import ragged
from ._ticks import Ticks


class EpisodeKind(NamedTuple):
    """What makes an episode of one kind."""

    side: str  # "low" or "high": the side of the threshold that counts
    threshold: int  # mg/dL
    meaning: str  # follows the word "episodes" in the catalogue


EPISODE_KINDS = {
    "hypo_lv1": EpisodeKind("low", 70, "under 70 mg/dL"),
    "hypo_lv2": EpisodeKind("low", 54, "under 54 mg/dL"),
    "hypo_extended": EpisodeKind("low", 70, "under 70 mg/dL for over two hours"),
    "hyper_lv1": EpisodeKind("high", 180, "over 180 mg/dL"),
    "hyper_lv2": EpisodeKind("high", 250, "over 250 mg/dL"),
    "hypo_lv1_excl": EpisodeKind("low", 70, "under 70 mg/dL that hold none under 54"),
    "hyper_lv1_excl": EpisodeKind("high", 180, "over 180 mg/dL that hold none over 250"),
    "hyper_extended": EpisodeKind("high", 250, "over 250 mg/dL for 90 minutes within two hours"),
}

# All in minutes, by the consensus of 2023.
_USUAL_MINUTES = 15  # beyond the threshold to start an episode, and back from it to end one
_EXTENDED_LOW_MINUTES = 120  # an extended low starts with a run that is longer than this
_EXTENDED_HIGH_MINUTES = 90  # an extended high starts with so many over its threshold...
_EXTENDED_HIGH_SPAN = 120  # ...within so many

Spans = tuple[np.ndarray, np.ndarray]  # the start and the stop of each episode, among the ticks


@dataclass(frozen=True)
class Episodes:
    """Several records' episodes of one kind. Episode i is ``ticks.values[start[i]:stop[i]]``."""

    ticks: Ticks
    start: np.ndarray
    stop: np.ndarray

    @property
    def offsets(self) -> np.ndarray:
        """The offsets that group the episodes by record."""
        return np.searchsorted(self.start, self.ticks.offsets)

    @property
    def minutes(self) -> np.ndarray:
        """The length of each episode."""
        return self.ticks.minutes(self.start, self.stop)

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions of all ticks in episodes, and the offsets that group them by episode."""
        sizes = self.stop - self.start
        return ragged.ranges(self.start, sizes), ragged.offsets_of(sizes)

    def extremes(self, side: str) -> np.ndarray:
        """Return each episode's lowest value if `side` is "low", and else its highest."""
        positions, offsets = self._members
        extreme = np.minimum if side == "low" else np.maximum
        return ragged.reduce(extreme, self.ticks.values[positions], offsets)

    def means(self) -> np.ndarray:
        """Return each episode's mean value, with each tick weighted by its interval."""
        positions, offsets = self._members
        weights = self.ticks.minutes(positions, positions + 1)
        # Relative to the episode's first tick, so that on one sensor every weight is exactly 1.
        weights = weights / ragged.spread(weights[offsets[:-1]], offsets)
        weighted_sums = ragged.total(self.ticks.values[positions] * weights, offsets)
        return weighted_sums / ragged.total(weights, offsets)

    def count(self) -> np.ndarray:
        """Return each record's number of episodes; NaN for a record that covers no time."""
        return np.where(self.ticks.days_covered > 0, np.diff(self.offsets), np.nan)

    def per_day(self) -> np.ndarray:
        """Return each record's episodes per day of data."""
        return ragged.ratio(self.count(), self.ticks.days_covered)

    def mean_duration(self) -> np.ndarray:
        """Return the mean minutes of each record's episodes; 0 where it has none."""
        return ragged.total(self.minutes, self.offsets) / np.maximum(self.count(), 1)

    def mean_glucose(self) -> np.ndarray:
        """Return the mean of the means of each record's episodes; NaN where it has none."""
        return ragged.mean(self.means(), self.offsets)


class _Runs:
    """The ticks, cut into runs that are wholly beyond a threshold or wholly not.

    A gap also ends a run. The arrays have an entry a run.
    """

    def __init__(self, ticks: Ticks, kind: EpisodeKind) -> None:
        if kind.side == "low":
            is_beyond = ticks.values < kind.threshold
        else:
            is_beyond = ticks.values > kind.threshold
        offsets = ragged.runs(ragged.changes(is_beyond) | ticks.cuts)
        self.start = offsets[:-1]
        self.minutes = np.diff(ticks.elapsed[offsets])
        self.is_beyond = is_beyond[self.start]
        self.follows_cut = ticks.cuts[self.start]
        self.n_ticks = offsets[-1]

    def next_close(self, positions: np.ndarray, minutes_to_end: int) -> np.ndarray:
        """Return where an episode stops that is under way at each of some ticks.

        That is at the next recovery of `minutes_to_end`, the next gap, or the record's end.
        """
        is_recovery = ~self.is_beyond & (self.minutes >= minutes_to_end)
        closes = self.start[is_recovery | self.follows_cut]
        following = np.searchsorted(closes, positions, "right")
        return np.append(closes, self.n_ticks)[following]


def _without_overlaps(start: np.ndarray, stop: np.ndarray) -> Spans:
    """Keep the first span, then the first that starts once it has stopped, and so on."""
    successor = np.searchsorted(start, stop).tolist()
    kept = []
    current = 0
    while current < len(successor):
        kept.append(current)
        current = successor[current]
    return start[kept], stop[kept]


class EpisodeFinder:
    """Finds the episodes in some ticks. Kinds that have one threshold share its runs."""

    def __init__(
        self,
        ticks: Ticks,
        minutes_to_start: int = _USUAL_MINUTES,
        minutes_to_end: int = _USUAL_MINUTES,
    ) -> None:
        self.ticks = ticks
        self.minutes_to_start = minutes_to_start
        self.minutes_to_end = minutes_to_end
        self._runs_by_threshold: dict[int, _Runs] = {}
        self._spans_by_kind: dict[str, Spans] = {}

    def find(self, kind: str) -> Episodes:
        """Return the episodes of a kind that start in the hours that count."""
        if kind == "hyper_extended":
            start, stop = self._extended_highs()
        elif kind == "hypo_lv1_excl":
            start, stop = self._spans_without("hypo_lv1", "hypo_lv2")
        elif kind == "hyper_lv1_excl":
            start, stop = self._spans_without("hyper_lv1", "hyper_lv2")
        else:
            start, stop = self._spans(kind)
        if not self.ticks.records.is_windowed:
            return Episodes(self.ticks, start, stop)
        in_hours = self.ticks.records.are_in_hours(self.ticks.times[start])
        return Episodes(self.ticks, start[in_hours], stop[in_hours])

    def _runs(self, kind: str) -> _Runs:
        """Return the runs about a kind's threshold, which are found only once."""
        definition = EPISODE_KINDS[kind]
        if definition.threshold not in self._runs_by_threshold:
            self._runs_by_threshold[definition.threshold] = _Runs(self.ticks, definition)
        return self._runs_by_threshold[definition.threshold]

    def _spans(self, kind: str) -> Spans:
        """Return a kind's spans, which are found only once."""
        if kind not in self._spans_by_kind:
            self._spans_by_kind[kind] = self._find_spans(kind)
        return self._spans_by_kind[kind]

    def _find_spans(self, kind: str) -> Spans:
        """Find the episodes that start with one unbroken run beyond the threshold."""
        runs = self._runs(kind)
        if kind == "hypo_extended":
            is_long = runs.minutes > _EXTENDED_LOW_MINUTES
        else:
            is_long = runs.minutes >= self.minutes_to_start
        start = runs.start[runs.is_beyond & is_long]
        stop = runs.next_close(start, self.minutes_to_end)
        # Long runs that share their next close are one episode, which the first of them starts.
        is_first = ragged.changes(stop)
        return start[is_first], stop[is_first]

    def _spans_without(self, kind: str, severe_kind: str) -> Spans:
        """Find the episodes of a kind within which none of a more severe kind starts."""
        start, stop = self._spans(kind)
        severe_start, _ = self._spans(severe_kind)
        n_severe = np.searchsorted(severe_start, stop) - np.searchsorted(severe_start, start)
        return start[n_severe == 0], stop[n_severe == 0]

    def _extended_highs(self) -> Spans:
        """Find the episodes that start with 90 minutes over 250 mg/dL within 120.

        The 90 minutes may come in several runs. So each high run is tried as the first, and is
        followed to the run in which they are reached. It starts an episode if the dips between the
        two add up to at most 30 minutes, and no gap lies between them.
        """
        runs = self._runs("hyper_extended")
        # These have an entry for each high run.
        run_start = runs.start[runs.is_beyond]
        cuts_so_far = np.cumsum(runs.follows_cut)[runs.is_beyond]
        high_minutes_before = ragged.offsets_of(runs.minutes[runs.is_beyond])

        goal = high_minutes_before[:-1] + _EXTENDED_HIGH_MINUTES
        last = np.searchsorted(high_minutes_before, goal) - 1
        first = np.flatnonzero(last < len(run_start))  # from the others, the goal is never reached
        last = last[first]

        all_minutes = self.ticks.minutes(run_start[first], run_start[last])
        dip_minutes = all_minutes - (high_minutes_before[last] - high_minutes_before[first])
        is_in_time = dip_minutes <= _EXTENDED_HIGH_SPAN - _EXTENDED_HIGH_MINUTES
        qualifies = is_in_time & (cuts_so_far[first] == cuts_so_far[last])

        start = run_start[first[qualifies]]
        # It ends as a high of level 1 does: with a recovery to 180 mg/dL, and not to 250.
        stop = self._runs("hyper_lv1").next_close(run_start[last[qualifies]], self.minutes_to_end)
        return _without_overlaps(start, stop)
