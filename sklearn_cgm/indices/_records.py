"""Subjects' readings, ready for the indices, with the work that several indices share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._utils import (
    DAY,
    Timing,
    check_number,
    check_option,
    clock_seconds,
    keyword,
    ragged,
    spacing,
    warn_of_mmol_limits,
    widen_limits,
)
from ..containers import Cohort, DaySets

_TELLING = 12  # readings; people change sensors, but fewer do not tell which one they wore


@dataclass(frozen=True)
class Settings:
    """The parameters of the indices."""

    low: float = 70
    high: float = 180
    day_closed: str = "left"
    hours: Any = None
    m_reference: float = 100
    mage_direction: str = "first"
    convention: str = "auto"

    def __post_init__(self) -> None:
        check_number("low", self.low, 0)
        check_number("high", self.high, self.low, above=True)
        check_option("day_closed", self.day_closed, ("left", "right"))
        check_number("m_reference", self.m_reference, 0, above=True)
        check_option("mage_direction", self.mage_direction, ("first", "rises", "falls", "both"))
        check_option("convention", self.convention, ("auto", "time", "iglu"))
        self.window()
        warn_of_mmol_limits(self.low, self.high)

    @property
    def by_time(self) -> bool:
        """Whether a reading is a stretch of time. Days closed on the right ask for iglu's rows."""
        return self.convention == "time" or (self.convention, self.day_closed) == ("auto", "left")

    def limits(self) -> tuple[float, float]:
        """Return the target range."""
        return widen_limits(self.low, self.high) if self.by_time else (self.low, self.high)

    def window(self) -> tuple[int, int]:
        """Return the start and the length, in seconds, of the hours that count."""
        if self.hours is None:
            return 0, DAY
        if not isinstance(self.hours, tuple | list) or len(self.hours) != 2:
            raise ValueError(
                f"hours must be a pair such as ('00:00', '06:00'); got {self.hours!r}."
            )
        start, end = (clock_seconds("hours", clock) for clock in self.hours)
        if start == end:
            raise ValueError(
                f"{keyword('hours', self.hours)} starts where it ends. For all day, pass None."
            )
        return start % DAY, (end - start) % DAY or DAY


@dataclass(frozen=True)
class Records:
    """Flat readings of several records. A record is a subject, or with `per_day` one day."""

    times: np.ndarray
    glucose: np.ndarray
    offsets: np.ndarray
    intervals: np.ndarray  # of each record's sensor, in minutes
    steps: np.ndarray  # of each record's grid, in minutes
    settings: Settings
    utc_offsets: np.ndarray | None = None
    day_start: int = 0  # the clock time that `times` counts as midnight
    bounds: np.ndarray | None = None  # of each record's period or day
    all_hours: "Records | None" = None  # the same records, where these lack some hours

    @classmethod
    def of(cls, data: Cohort | DaySets, settings: Settings, per_row: bool = False) -> "Records":
        """Prepare a cohort, or days of readings, each of which is a record if `per_row`."""
        if isinstance(data, Cohort):
            arrays = (data.times, data.glucose, data.offsets, data.intervals)
            steps = spacing.day_step(data.intervals)
            records = cls(*arrays, steps, settings, data.utc_offsets, bounds=data.bounds)
            return records._with_iglus_steps()._within_hours()
        n_rows, width = data.values.shape
        if data.interval is None and 1440 % width and width > 288:
            raise ValueError(f"A day of {width} readings has no whole interval. Use DaySegmenter.")
        step = data.interval or (5 if 1440 % width else 1440 // width)
        midnights = np.arange(n_rows) * DAY if data.dates is None else data.dates.view(np.int64)
        offsets = (np.arange(n_rows + 1) if per_row else data.offsets) * width
        steps = np.full(len(offsets) - 1, step)
        records = cls(
            (midnights[:, None] + np.arange(width) * step * 60).ravel(),
            data.values.ravel(),
            offsets,
            steps,
            steps,
            replace(settings, day_closed="left", convention="time" if settings.by_time else "iglu"),
            day_start=data.settings.get("day_start", 0),
        )
        return records.keep(~np.isnan(records.glucose))._within_hours()

    def _with_iglus_steps(self) -> "Records":
        """Step the grid by the spacing of all readings, as iglu does, though some be copies."""
        if not ((self.gaps <= spacing.CLOSE) & (self.gaps > 0)).any():
            return self
        return replace(
            self, steps=spacing.day_step(spacing.usual_spacings(self.times, self.offsets))
        )

    def __len__(self) -> int:
        return len(self.steps)

    def keep(self, rows: np.ndarray) -> "Records":
        """Return the records with only the marked readings."""
        if rows.all():
            return self
        return replace(
            self,
            times=self.times[rows],
            glucose=self.glucose[rows],
            offsets=ragged.kept_offsets(rows, self.offsets),
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[rows],
        )

    def select(self, chosen: np.ndarray) -> "Records":
        """Return the marked records."""
        if chosen.all():
            return self
        return replace(
            self.keep(ragged.spread(chosen, self.offsets)),
            offsets=ragged.offsets_of(np.diff(self.offsets)[chosen]),
            intervals=self.intervals[chosen],
            steps=self.steps[chosen],
            bounds=None if self.bounds is None else self.bounds[chosen],
            all_hours=None if self.all_hours is None else self.all_hours.select(chosen),
        )

    def by_day(self) -> tuple["Records", np.ndarray]:
        """Return a record for each date with readings, and the offsets of each subject's."""
        subjects = np.searchsorted(self.days, self.offsets)
        is_telling = np.diff(self.days) >= _TELLING
        intervals = spacing.sensor_intervals(self.times, self.days)
        steps = spacing.day_step(spacing.usual_spacings(self.times, self.days))
        midnights = self.times[self.days[:-1]] // DAY * DAY
        all_hours = None
        if self.all_hours is not None:
            all_hours = self.all_hours.by_day()[0]
            all_hours = all_hours.select(ragged.total(all_hours.in_hours, all_hours.offsets) > 0)
        days = replace(
            self,
            offsets=self.days,
            intervals=np.where(is_telling, intervals, ragged.spread(self.intervals, subjects)),
            steps=np.where(is_telling, steps, ragged.spread(self.steps, subjects)),
            bounds=np.column_stack([midnights, midnights + DAY]),
            all_hours=all_hours,
        )
        return days, subjects

    @property
    def whole(self) -> "Records":
        """The records with all their hours, on which time is measured."""
        return self if self.all_hours is None else self.all_hours

    @cached_property
    def timing(self) -> Timing:
        """The true spacing of the readings."""
        return Timing(self.times, self.offsets, self.intervals, self.utc_offsets)

    def weights(self) -> np.ndarray | None:
        """Return what each reading weighs, or None if all of each record's weigh the same."""
        if not self.settings.by_time:
            return None
        rows = slice(None) if self.all_hours is None else self.all_hours.in_hours
        return self.whole.timing.weights(rows, self.offsets)

    @property
    def is_windowed(self) -> bool:
        """Whether some hours are left out."""
        return self.settings.window()[1] < DAY

    def window_of(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the number of the window that began last before each time, and the time since."""
        return np.divmod(times + self.day_start - self.settings.window()[0], DAY)

    def are_in_hours(self, times: np.ndarray) -> np.ndarray:
        """Mark the times that lie in the hours that count."""
        return self.window_of(times)[1] < self.settings.window()[1]

    @cached_property
    def in_hours(self) -> np.ndarray:
        """The readings in the hours that count, as a mask."""
        return self.are_in_hours(self.times)

    def _within_hours(self) -> "Records":
        return replace(self.keep(self.in_hours), all_hours=self) if self.is_windowed else self

    @cached_property
    def days(self) -> np.ndarray:
        """The offsets of the readings of each record's calendar dates."""
        dates = self.times // DAY
        if self.utc_offsets is not None:  # a clock may go back over midnight
            dates = np.maximum.accumulate(ragged.timeline(dates, ragged.owners(self.offsets)))
        return ragged.runs(ragged.changes(dates, self.offsets))

    @cached_property
    def gaps(self) -> np.ndarray:
        """The seconds that passed before each reading; 0 for a record's first."""
        return spacing.gaps_before(self.times, self.offsets)

    @cached_property
    def cuts(self) -> np.ndarray:
        """The first reading of each record and of each window of hours, as a mask."""
        if self.is_windowed:
            return ragged.changes(self.window_of(self.times)[0], self.offsets)
        cuts = np.zeros(len(self.times), dtype=bool)
        cuts[ragged.firsts(self.offsets)] = True
        return cuts

    def on_one_clock(self) -> tuple["Records", np.ndarray]:
        """Drop the second pass of repeated hours; mark the readings that nothing may bridge to."""
        if self.utc_offsets is None:
            return self, self.cuts
        keep = spacing.runs_forward(self.times, self.offsets)
        kept = self.keep(keep)
        return kept, kept.cuts | spacing.clock_changes(self.utc_offsets[keep], kept.offsets)

    def active_percent(self) -> np.ndarray:
        """Return the share of the time, or of the expected readings, that is there."""
        if self.settings.by_time:
            start, length = self.settings.window()
            worn, possible = self.whole.timing.wear(self.bounds, (start - self.day_start, length))
            return 100 * ragged.ratio(worn, possible)
        records, _ = self.on_one_clock()
        window, since = self.window_of(records.times)
        gaps = spacing.gaps_before(window * self.settings.window()[1] + since, records.offsets) / 60
        step = ragged.spread(self.steps, records.offsets)
        lost = np.where(np.round(gaps) > step, gaps - step, 0)
        missing = np.round(ragged.total(lost, records.offsets) / self.steps)
        expected = np.round(ragged.reduce(np.add, gaps, records.offsets) / self.steps) + 1
        return 100 * (expected - missing) / expected
