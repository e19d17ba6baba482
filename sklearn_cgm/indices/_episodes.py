"""Episodes of low and high glucose, found on the grid."""

import math
from dataclasses import dataclass

import numpy as np

from .._utils import ragged
from ._grid import Grid

# Kind: (threshold, what it means). The two "excl" kinds hold no episode of level 2.
KINDS = {
    "hypo_lv1": (70, "under 70 mg/dL"),
    "hypo_lv2": (54, "under 54 mg/dL"),
    "hypo_extended": (70, "under 70 mg/dL for over two hours"),
    "hyper_lv1": (180, "over 180 mg/dL"),
    "hyper_lv2": (250, "over 250 mg/dL"),
    "hypo_lv1_excl": (70, "under 70 mg/dL that hold none under 54"),
    "hyper_lv1_excl": (180, "over 180 mg/dL that hold none over 250"),
}


@dataclass(frozen=True)
class Episodes:
    """Episode i covers ``grid.v[start[i]:stop[i]]``."""

    grid: Grid
    start: np.ndarray
    stop: np.ndarray

    @property
    def offsets(self) -> np.ndarray:
        """The offsets of each record's episodes."""
        return np.searchsorted(self.start, self.grid.offsets)

    @property
    def minutes(self) -> np.ndarray:
        """The length of each episode."""
        return (self.stop - self.start) * self.grid.step

    def reduce(self, ufunc: np.ufunc) -> np.ndarray:
        """Reduce the values of each episode."""
        sizes = self.stop - self.start
        values = self.grid.v[ragged.ranges(self.start, sizes)]
        return ragged.reduce(ufunc, values, ragged.offsets_of(sizes))

    def means(self) -> np.ndarray:
        """Return the mean of each episode."""
        return self.reduce(np.add) / (self.stop - self.start)

    def total(self) -> np.ndarray:
        """Return each record's number of episodes; NaN where its grid is all blank."""
        return np.where(self.grid.days_covered > 0, np.diff(self.offsets), np.nan)

    def per_day(self) -> np.ndarray:
        """Return each record's episodes per day of data."""
        return ragged.ratio(self.total(), self.grid.days_covered)

    def duration(self) -> np.ndarray:
        """Return the mean length of each record's episodes, or 0."""
        return ragged.total(self.minutes, self.offsets) / np.maximum(self.total(), 1)

    def gl(self) -> np.ndarray:
        """Return the mean of the means of each record's episodes."""
        return ragged.mean(self.means(), self.offsets)


def find_episodes(grid: Grid, kind: str, to_start: int = 15, to_end: int = 15) -> Episodes:
    """Find the episodes of a kind that take so many minutes to start and to end."""
    if kind.endswith("_excl"):
        mild = find_episodes(grid, kind.removesuffix("_excl"), to_start, to_end)
        severe = find_episodes(grid, kind.replace("lv1_excl", "lv2"), to_start, to_end).start
        alone = np.searchsorted(severe, mild.start) == np.searchsorted(severe, mild.stop)
        return Episodes(grid, mild.start[alone], mild.stop[alone])

    threshold, v = KINDS[kind][0], grid.v
    beyond = v < threshold if kind.startswith("hypo") else v > threshold
    blank, new_piece = np.isnan(v), ragged.changes(grid.pieces)
    runs = ragged.runs(ragged.changes(beyond) | ragged.changes(blank) | new_piece)
    first, length = runs[:-1], np.diff(runs)
    needed = 120 // grid.step + 1 if kind == "hypo_extended" else math.ceil(to_start / grid.step)
    opens = first[beyond[first] & (length >= needed)]
    recovered = ~beyond[first] & (length >= math.ceil(to_end / grid.step))
    closes = np.append(first[recovered | blank[first] | new_piece[first]], len(v))
    # Runs that open an episode and share the next close are one episode, begun by the first.
    stop = closes[np.searchsorted(closes, opens, "right")]
    begins = ragged.changes(stop)
    return Episodes(grid, opens[begins], stop[begins])
