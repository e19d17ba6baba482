"""The readings from which indices are computed: many records, end to end in flat arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._utils import DAY, MINUTE, MINUTES_PER_DAY, USUAL_INTERVAL, Timing, ragged, spacing
from ..containers import Cohort, DaySets
from ._settings import Settings

# People change sensors, so each day gets an interval of its own. A day with fewer readings than
# this does not show which sensor was worn, and takes its subject's interval.
_MIN_READINGS_FOR_INTERVAL = 12


def _minutes_between_columns(days: DaySets) -> int:
    """Return the interval of some days: the one that they state, or else one that fits a row."""
    if days.interval is not None:
        return days.interval
    width = days.values.shape[1]
    if MINUTES_PER_DAY % width == 0:
        return MINUTES_PER_DAY // width
    if width * USUAL_INTERVAL > MINUTES_PER_DAY:
        raise ValueError(f"A day of {width} readings has no whole interval. Use DaySegmenter.")
    return USUAL_INTERVAL  # a row is then the first part of a day


def _grid_steps(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each record's usual spacing, as the nearest whole minutes that divide a day."""
    return spacing.day_step(spacing.usual_spacings(times, offsets))


@dataclass(frozen=True)
class Records:
    """The readings of several records. A record is a subject, or one day of a subject.

    Record i holds the readings ``offsets[i]:offsets[i + 1]``. Where the settings have `hours`, the
    readings of the other hours are left out, and only `all_hours` has them.
    """

    times: np.ndarray  # seconds, on the wall clock
    glucose: np.ndarray  # mg/dL
    offsets: np.ndarray
    intervals: np.ndarray  # of each record's sensor, in minutes
    steps: np.ndarray  # of each record's day grid, in minutes
    settings: Settings
    utc_offsets: np.ndarray | None = None  # of each reading, where they are known
    day_start: int = 0  # the clock time that `times` counts as midnight, in seconds
    bounds: np.ndarray | None = None  # the start and end of each record's period or day
    all_hours: "Records | None" = None  # the same records, where these lack some hours

    @classmethod
    def of(cls, data: Cohort | DaySets, settings: Settings, per_row: bool = False) -> "Records":
        """Make a record of each subject or, with `per_row`, of each row of `DaySets`."""
        if isinstance(data, Cohort):
            records = cls._of_cohort(data, settings)
        else:
            records = cls._of_day_sets(data, settings, per_row)
        if not records.is_windowed:
            return records
        return replace(records.keep_readings(records.in_hours), all_hours=records)

    @classmethod
    def _of_cohort(cls, cohort: Cohort, settings: Settings) -> "Records":
        """Make a record of each subject, with all its hours."""
        records = cls(
            times=cohort.times,
            glucose=cohort.glucose,
            offsets=cohort.offsets,
            intervals=cohort.intervals,
            steps=spacing.day_step(cohort.intervals),
            settings=settings,
            utc_offsets=cohort.utc_offsets,
            bounds=cohort.bounds,
        )
        if records.may_have_repeats:
            return replace(records, steps=_grid_steps(records.times, records.offsets))
        return records

    @classmethod
    def _of_day_sets(cls, days: DaySets, settings: Settings, per_row: bool) -> "Records":
        """Give each value of some days its time, and leave out the NaN."""
        n_rows, width = days.values.shape
        step = _minutes_between_columns(days)
        # Days without dates are taken to follow one another.
        midnights = np.arange(n_rows) * DAY if days.dates is None else days.dates.view(np.int64)
        row_offsets = np.arange(n_rows + 1) if per_row else days.offsets
        steps = np.full(len(row_offsets) - 1, step)
        # The rows are their own grid, which is closed on the left. The convention is spelled out,
        # since "auto" would change along with `day_closed`.
        convention = "time" if settings.by_time else "iglu"
        records = cls(
            times=(midnights[:, None] + np.arange(width) * step * MINUTE).ravel(),
            glucose=days.values.ravel(),
            offsets=row_offsets * width,
            intervals=steps,
            steps=steps,
            settings=replace(settings, day_closed="left", convention=convention),
            day_start=days.settings.get("day_start", 0),
        )
        return records.keep_readings(~np.isnan(records.glucose))

    def __len__(self) -> int:
        return len(self.steps)

    def keep_readings(self, keep: np.ndarray) -> "Records":
        """Return all the records, with only the readings that a mask marks."""
        if keep.all():
            return self
        return replace(
            self,
            times=self.times[keep],
            glucose=self.glucose[keep],
            offsets=ragged.kept_offsets(keep, self.offsets),
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[keep],
        )

    def keep_records(self, keep: np.ndarray) -> "Records":
        """Return only the records that a mask marks."""
        if keep.all():
            return self
        return replace(
            self.keep_readings(ragged.spread(keep, self.offsets)),
            offsets=ragged.offsets_of(np.diff(self.offsets)[keep]),
            intervals=self.intervals[keep],
            steps=self.steps[keep],
            bounds=None if self.bounds is None else self.bounds[keep],
            all_hours=None if self.all_hours is None else self.all_hours.keep_records(keep),
        )

    @cached_property
    def readings_by_day(self) -> np.ndarray:
        """The offsets that cut the readings into days: one for each record and calendar date."""
        dates = self.times // DAY
        if self.utc_offsets is not None:
            # A clock may go back over midnight. The readings after that stay with the later date.
            dates = np.maximum.accumulate(ragged.timeline(dates, ragged.owners(self.offsets)))
        return ragged.runs(ragged.changes(dates, self.offsets))

    @cached_property
    def dates(self) -> np.ndarray:
        """The date of each day in `readings_by_day`, in days since 1970."""
        return self.times[self.readings_by_day[:-1]] // DAY

    @cached_property
    def days_by_record(self) -> np.ndarray:
        """The offsets that group the days, and so `dates`, by record."""
        return np.searchsorted(self.readings_by_day, self.offsets)

    def split_into_days(self) -> "Records":
        """Return a record for each of `dates`."""
        shows_sensor = np.diff(self.readings_by_day) >= _MIN_READINGS_FOR_INTERVAL
        own_intervals = spacing.sensor_intervals(self.times, self.readings_by_day)
        own_steps = spacing.day_step(own_intervals)
        if self.may_have_repeats:
            own_steps = _grid_steps(self.times, self.readings_by_day)
        subject = ragged.owners(self.days_by_record)
        midnights = self.dates * DAY

        all_hours = None
        if self.all_hours is not None:
            # A date with no reading in the hours that count is not among `dates`, so it goes here
            # too, and the two sets of records stay in step.
            all_days = self.all_hours.split_into_days()
            n_in_hours = ragged.total(all_days.in_hours, all_days.offsets)
            all_hours = all_days.keep_records(n_in_hours > 0)

        return replace(
            self,
            offsets=self.readings_by_day,
            intervals=np.where(shows_sensor, own_intervals, self.intervals[subject]),
            steps=np.where(shows_sensor, own_steps, self.steps[subject]),
            bounds=np.column_stack([midnights, midnights + DAY]),
            all_hours=all_hours,
        )

    @property
    def is_windowed(self) -> bool:
        """Whether `hours` leaves out a part of each day."""
        return self.settings.window().length < DAY

    @property
    def unwindowed(self) -> "Records":
        """The records with all their hours. Time is measured on these, which have no false gaps."""
        return self if self.all_hours is None else self.all_hours

    def window_of(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the number of the daily window that began last, and the seconds since it did."""
        return np.divmod(times + self.day_start - self.settings.window().start, DAY)

    def are_in_hours(self, times: np.ndarray) -> np.ndarray:
        """Mark the times that lie in the hours that count."""
        _, since_start = self.window_of(times)
        return since_start < self.settings.window().length

    @cached_property
    def in_hours(self) -> np.ndarray:
        """The readings in the hours that count, as a mask."""
        return self.are_in_hours(self.times)

    @cached_property
    def timing(self) -> Timing:
        """The time that truly passed between the readings, and the sensor's interval at each."""
        return Timing(self.times, self.offsets, self.intervals, self.utc_offsets)

    @cached_property
    def weights(self) -> np.ndarray | None:
        """Each reading's weight, or None if all of each record's weigh the same."""
        if not self.settings.by_time:
            return None
        counted = slice(None) if self.all_hours is None else self.all_hours.in_hours
        return self.unwindowed.timing.weights(counted, self.offsets)

    @cached_property
    def spacings(self) -> np.ndarray:
        """The seconds on the clock since the reading before; 0 for a record's first."""
        return spacing.spacings_before(self.times, self.offsets)

    @property
    def may_have_repeats(self) -> bool:
        """Whether any reading may be a second upload.

        A sensor's interval ignores those, but iglu steps its grid by the spacing of all readings.
        So the steps must then be measured, and cannot be taken from the intervals.
        """
        short = np.flatnonzero(self.spacings <= spacing.REPEAT_WITHIN)
        return bool((self.spacings[short] > 0).any())

    @cached_property
    def cuts(self) -> np.ndarray:
        """The first reading of each record and of each daily window, as a mask.

        No line or excursion may join such a reading to the one before it.
        """
        if self.is_windowed:
            window_numbers, _ = self.window_of(self.times)
            return ragged.changes(window_numbers, self.offsets)
        cuts = np.zeros(len(self.times), dtype=bool)
        cuts[ragged.firsts(self.offsets)] = True
        return cuts

    def drop_repeated_hours(self) -> tuple["Records", np.ndarray]:
        """Drop the second pass of each hour that the clock repeats, so that times only rise.

        Also returns the `cuts` of what is left, with one more at each change of the clock.
        """
        if self.utc_offsets is None:
            return self, self.cuts
        keep = spacing.runs_forward(self.times, self.offsets)
        kept = self.keep_readings(keep)
        clock_changed = spacing.clock_changes(self.utc_offsets[keep], kept.offsets)
        return kept, kept.cuts | clock_changed
