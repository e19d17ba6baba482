"""The day grid: readings interpolated onto a matrix with a row a date and a column a clock time.

Readings come at uneven times, but many indices compare a value with the one an hour or a day
later, or summarise days and clock times. On the grid a lag is a shift by so many points, a day is
a row, and a clock time is a column.

A point's value lies on the straight line between the readings on either side of it. The point is
blank (NaN) outside its record, and where those readings are too far apart. Means and SDs skip
blanks.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._utils import DAY, MINUTE, MINUTES_PER_DAY, ragged
from ._interpolation import find_stretches, interpolate, lay_out_rows
from ._records import Records


class Moments(NamedTuple):
    """The mean and the sample SD of each row of a matrix."""

    mean: np.ndarray
    sd: np.ndarray


def _row_moments(matrix: np.ndarray) -> Moments:
    """Return the mean and the SD of each row, skipping blanks."""
    blank = np.isnan(matrix)
    n_values = matrix.shape[1] - blank.sum(axis=1)
    # One copy of the matrix serves for the sums and then, centred in place, for the squares.
    copy = np.where(blank, 0.0, matrix)
    mean = ragged.ratio(copy.sum(axis=1), n_values)
    copy -= mean[:, None]
    copy[blank] = 0.0
    sum_of_squares = np.einsum("ij,ij->i", copy, copy)
    return Moments(mean, np.sqrt(ragged.ratio(sum_of_squares, n_values - 1)))


class DayGrid:
    """The day grids of records that share one step, stacked.

    Attributes
    ----------
    step : int
        The minutes between points.
    width : int
        The points in a row.
    slots : ndarray of shape (width,)
        The clock time of each column, in minutes.
    matrix : ndarray of shape (n_rows, width)
        Glucose at each point.
    dates : ndarray of shape (n_rows,)
        The date of each row, in days since 1970.
    values : ndarray of shape (n_rows * width,)
        The matrix, read row by row.
    row_offsets, offsets : ndarray of shape (n_records + 1,)
        Where each record starts in `matrix`, and in `values`.
    """

    def __init__(self, records: Records) -> None:
        records, cuts = records.drop_repeated_hours()
        self.records = records
        self.step = int(records.steps[0])
        self.width = MINUTES_PER_DAY // self.step
        # At 5 minutes, a row closed on the left runs from 00:00 to 23:55, and one closed on the
        # right from 00:05 to 24:00.
        first_slot = 1 if records.settings.day_closed == "right" else 0
        self.slots = (np.arange(self.width) + first_slot) * self.step

        stretches = find_stretches(records, cuts)
        rows = lay_out_rows(records, stretches)
        self.dates = rows.dates
        self.row_offsets = rows.offsets
        self.offsets = self.row_offsets * self.width
        self.values = interpolate(records, stretches, rows, self.step * MINUTE, first_slot)
        self.matrix = self.values.reshape(-1, self.width)

    def times(self, positions: np.ndarray) -> np.ndarray:
        """Return the wall-clock time, in seconds, of some positions in `values`."""
        row, column = np.divmod(positions, self.width)
        return self.dates[row] * DAY + self.slots[column] * MINUTE

    @cached_property
    def window_starts(self) -> np.ndarray:
        """The first point of each record and, given `hours`, of each daily window."""
        if not self.records.is_windowed:
            return ragged.firsts(self.offsets)
        window_numbers, _ = self.records.window_of(self.times(np.arange(len(self.values))))
        return np.flatnonzero(ragged.changes(window_numbers, self.offsets))

    def steps_in(self, minutes: float) -> int:
        """Round a length of time to whole steps, at least one."""
        return max(1, round(minutes / self.step))

    def _near_ends(self, n_steps: int) -> np.ndarray:
        """Return the points from which `n_steps` lead out of their own record or window."""
        # A whole day later is the same clock time, so that lag may reach into the next window.
        starts = ragged.firsts(self.offsets) if n_steps == self.width else self.window_starts
        stops = np.append(starts[1:], len(self.values))[: len(starts)]
        n_near = np.minimum(stops - starts, n_steps)
        return ragged.ranges(stops - n_near, n_near)

    def values_ahead(self, n_steps: int) -> np.ndarray:
        """Return each point's value so many steps later; blank in another record or window."""
        later = np.roll(self.values, -n_steps)
        later[self._near_ends(n_steps)] = np.nan
        return later

    def changes_over(self, minutes: float) -> np.ndarray:
        """Return the change in glucose from each point to that many minutes later."""
        n_steps = self.steps_in(minutes)
        changes = np.empty_like(self.values)
        np.subtract(self.values[n_steps:], self.values[:-n_steps], out=changes[:-n_steps])
        changes[self._near_ends(n_steps)] = np.nan
        return changes

    @cached_property
    def step_changes(self) -> np.ndarray:
        """The change in glucose from each point to the next."""
        return self.changes_over(self.step)

    def mean_absolute_change(self, minutes: float) -> np.ndarray:
        """Return each record's mean size of the changes over so many minutes."""
        changes = self.changes_over(minutes)
        return ragged.mean(np.abs(changes, out=changes), self.offsets, overwrite=True)

    def sd_of_changes(self, minutes: float) -> np.ndarray:
        """Return each record's SD of the changes over so many minutes."""
        return ragged.sd(self.changes_over(minutes), self.offsets, overwrite=True)

    def mean(self, per_point: np.ndarray) -> np.ndarray:
        """Return each record's mean of a quantity given for each point."""
        return ragged.mean(per_point, self.offsets)

    def sd(self, per_point: np.ndarray) -> np.ndarray:
        """Return each record's SD of a quantity given for each point."""
        return ragged.sd(per_point, self.offsets)

    def mean_over_days(self, per_row: np.ndarray) -> np.ndarray:
        """Return each record's mean of a quantity, or of a row of them, given for each row."""
        return ragged.mean(per_row, self.row_offsets)

    def sd_over_days(self, per_row: np.ndarray) -> np.ndarray:
        """Return each record's SD of a quantity, or of a row of them, given for each row."""
        return ragged.sd(per_row, self.row_offsets)

    @cached_property
    def daily(self) -> Moments:
        """The mean and the SD of each row."""
        return _row_moments(self.matrix)

    @cached_property
    def daily_cv(self) -> np.ndarray:
        """The coefficient of variation of each row, in percent."""
        return 100 * ragged.ratio(self.daily.sd, self.daily.mean)

    def sd_of_average_day(self) -> np.ndarray:
        """Return the SD, over the clock times, of each record's mean at that time."""
        average_day = self.mean_over_days(self.matrix)
        return _row_moments(average_day).sd

    def mean_sd_between_days(self, *, centred: bool = False) -> np.ndarray:
        """Return the mean, over the clock times, of each record's SD at that time.

        If `centred`, each day's own mean is removed first.
        """
        matrix = self.matrix - self.daily.mean[:, None] if centred else self.matrix
        sd_by_clock_time = self.sd_over_days(matrix)
        return _row_moments(sd_by_clock_time).mean

    def mean_hourly_sd(self) -> np.ndarray:
        """Return each record's mean SD within an hour, over the hours that start at each point.

        Each pass adds one more point to the running sums of every hour at once.
        """
        count, total, squares = np.zeros((3, len(self.values)))
        # An hour's values are measured from its first that is not blank, so that a flat hour has
        # an SD of exactly 0.
        origin = self.values.copy()
        for n_steps in range(self.steps_in(60)):
            later = self.values_ahead(n_steps) if n_steps else self.values
            np.copyto(origin, later, where=np.isnan(origin))
            known = ~np.isnan(later)
            deviation = np.where(known, later - origin, 0.0)
            count += known
            total += deviation
            squares += deviation**2
        squares -= total**2 / np.maximum(count, 1)  # now about the hour's mean
        return self.mean(np.sqrt(ragged.ratio(squares, count - 1)))

    def hourly_mag(self) -> np.ndarray:
        """Return the mean absolute change per hour, between points that lie an hour apart.

        The points are those at every 60th minute from the start of the record's first row.
        """
        n_steps = self.steps_in(60)
        # Points are counted by the calendar and not by the row, since empty dates may have none.
        first_date = ragged.reduce(np.minimum, self.dates, self.row_offsets)
        day = self.dates - ragged.spread(first_date, self.row_offsets)
        is_hourly = (day[:, None] * self.width + np.arange(self.width)).ravel() % n_steps == 0
        changes = np.where(is_hourly, np.abs(self.changes_over(60)), np.nan)
        return self.mean(changes) * 60 / (n_steps * self.step)

    def auc(self) -> np.ndarray:
        """Return the area under the curve per hour, which is the trapezoids' mean height."""
        heights = self.values + self.step_changes / 2
        if self.records.settings.by_time:
            return self.mean(heights)
        # By iglu's convention a partial day weighs as much as a whole one.
        daily_heights = _row_moments(heights.reshape(self.matrix.shape)).mean
        return self.mean_over_days(daily_heights)
