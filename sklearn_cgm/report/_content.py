"""What a report shows. Glucose is in the report's unit, and numbers in tables are already text."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._utils import MG, mg_per_unit
from ..plotting import range_names

NOTICE = (
    "This report holds personal glucose readings. Share it only as you would the records. "
    "sklearn_cgm is a research tool, not a medical device."
)
RANGES = ("Very low", "Low", "In range", "High", "Very high")
AXIS_TOP = 400  # mg/dL, where most sensors stop. All subjects share it, so that they compare.
MISSING = "–"


class Unit(NamedTuple):
    """The unit of glucose in a report."""

    name: str

    @property
    def size(self) -> float:
        """The mg/dL in one."""
        return mg_per_unit("output_units", self.name)

    @property
    def digits(self) -> int:
        """The decimals that a meter shows."""
        return 0 if self.name == MG else 1

    def show(self, mg_dl: float) -> str:
        """Return a level in this unit, without the unit's name."""
        return number(mg_dl / self.size, self.digits)


def number(value: float, digits: int = 1, suffix: str = "") -> str:
    """Return a number as text, or a dash if there is none."""
    return MISSING if np.isnan(value) else f"{round(value, digits) + 0:,.{digits}f}{suffix}"


@dataclass
class Table:
    """Rows of text. `align` has an "l" or an "r" for each column."""

    title: str
    header: list[str]
    rows: list[list[str]]
    align: str
    note: str = ""


@dataclass
class Map:
    """A place for each subject, which may be NaN, and the number that colours it."""

    title: str
    note: str
    places: np.ndarray
    colour_name: str
    colours: np.ndarray


@dataclass
class PLADay:
    """A day of readings, and the corners of the lines that follow it; times are in hours."""

    hours: np.ndarray
    readings: np.ndarray
    corner_hours: np.ndarray
    corners: np.ndarray


@dataclass
class Subject:
    """One person's page."""

    id: str
    dates: str
    flags: list[str]
    ranges: np.ndarray  # the percent of time in each of `RANGES`
    centiles: np.ndarray  # (bins, 5)
    day_names: list[str]
    days: np.ndarray  # the last days, a row each
    pla_note: str
    pla_day: PLADay | None
    tables: dict[str, Table]


@dataclass
class Content:
    """All of a report."""

    title: str
    headline: str
    unit: Unit
    limits: np.ndarray  # what parts `RANGES`, in mg/dL
    hours: np.ndarray  # the middles of the centiles' bins
    overview: Table
    ranges: np.ndarray  # (subjects, 5)
    wear: np.ndarray  # (subjects, days), in percent
    running_on: int  # the records that are longer than that
    listing: Table
    maps: list[Map]
    maps_note: str
    tables: list[Table]
    subjects: list[Subject]
    notes: list[str] = field(default_factory=list)

    @property
    def caution(self) -> str:
        """What points a reader to the run's warnings, if it had any."""
        n = sum(line.startswith("Warning:") for line in self.notes)
        return (
            f"See the {f'{n} warnings' if n > 1 else 'warning'} under “About this run”."
            if n
            else ""
        )

    @property
    def range_labels(self) -> list[str]:
        """The five ranges, with their limits."""
        limits = range_names(self.limits, self.unit.name)
        return [f"{name}, {span}" for name, span in zip(RANGES, limits, strict=True)]

    @property
    def axis(self) -> tuple[list[float], list[str]]:
        """The ticks of every glucose axis, and their labels. The last is its top."""
        levels = [0, *self.limits[1:3], 300, AXIS_TOP]
        # A label too near a limit's would lie on top of it.
        levels = [x for x in levels if x != 300 or abs(self.limits[1:3] - x).min() > 40]
        return [float(x / self.unit.size) for x in levels], [self.unit.show(x) for x in levels]

    @property
    def target(self) -> list[float]:
        """The low and the high limit, in the report's unit."""
        return (self.limits[1:3] / self.unit.size).tolist()

    @property
    def by_time_in_range(self) -> np.ndarray:
        """The subjects' positions, from the most time in range to the least."""
        return np.argsort(-self.ranges[:, 2], kind="stable")

    @property
    def wear_note(self) -> str:
        """How to read the heat map."""
        longer = f" Records that go on past day {self.wear.shape[1]}: {self.running_on:,}."
        return "Each row is a subject. Grey is after a record's end." + longer * bool(
            self.running_on
        )
