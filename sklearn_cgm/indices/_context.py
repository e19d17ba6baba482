"""What an index is, and the intermediate results that its formula may draw on."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ._episodes import EpisodeFinder, Episodes
from ._grid import DayGrid
from ._histogram import Histogram
from ._records import Records
from ._ticks import grid_ticks, sensor_ticks


class Index(NamedTuple):
    """One row of the catalogue."""

    unit: str
    meaning: str
    formula: Callable[["IndexContext"], np.ndarray]  # gives a value for each record


class IndexContext:
    """What the indices of some records share: a histogram, a day grid, episodes and each other.

    Each is computed when a formula first asks for it, and then kept. ``context["sd"]`` gives that
    index of the `catalogue`, for each record. The records must share one step of the day grid.
    """

    def __init__(self, records: Records, catalogue: Mapping[str, Index]) -> None:
        self.records = records
        self.low, self.high = records.settings.target_range()
        self._catalogue = catalogue
        self._indices: dict[str, np.ndarray] = {}
        self._episodes: dict[str, Episodes] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._indices:
            self._indices[name] = self._catalogue[name].formula(self)
        return self._indices[name]

    @cached_property
    def histogram(self) -> Histogram:
        """The distribution of each record's readings."""
        return Histogram(self.records.glucose, self.records.offsets, self.records.weights)

    @property
    def values(self) -> np.ndarray:
        """The histogram's values: each record's distinct readings."""
        return self.histogram.values

    @cached_property
    def grid(self) -> DayGrid:
        """The readings, interpolated onto a matrix with a row a date."""
        return DayGrid(self.records)

    @cached_property
    def episode_finder(self) -> EpisodeFinder:
        """What finds episodes: on the sensor's ticks or, as iglu does, on the day grid."""
        if self.records.settings.by_time:
            return EpisodeFinder(sensor_ticks(self.records))
        return EpisodeFinder(grid_ticks(self.grid))

    def episodes(self, kind: str) -> Episodes:
        """Return the episodes of one kind."""
        if kind not in self._episodes:
            self._episodes[kind] = self.episode_finder.find(kind)
        return self._episodes[kind]
