"""The day grid: readings interpolated onto a matrix with a row a day."""

from functools import cached_property

import numpy as np

from .._utils import DAY, ragged
from ._records import Records

MAX_GAP = 45 * 60


def _moments(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and the SD of each row, skipping blanks."""
    blank = np.isnan(matrix)
    n = matrix.shape[1] - blank.sum(axis=1)
    work = np.where(blank, 0.0, matrix)
    mean = ragged.ratio(work.sum(axis=1), n)
    work -= mean[:, None]
    work[blank] = 0.0
    return mean, np.sqrt(ragged.ratio(np.einsum("ij,ij->i", work, work), n - 1))


class Grid:
    """The grids of records that share one step, stacked. Blanks are NaN."""

    def __init__(self, records: Records) -> None:
        self.records, cuts = records.on_one_clock()
        records = self.records
        self.step = int(records.steps[0])
        self.width = 1440 // self.step
        self.slots = (np.arange(self.width) + (records.settings.day_closed == "right")) * self.step

        # A run of empty days shrinks to two rows. The second may hold a reading at its 24:00.
        dates = records.times[records.days[:-1]] // DAY
        first_day = np.searchsorted(records.days, records.offsets)
        n_rows = np.clip(np.diff(dates, prepend=dates[:1]), 1, 3)
        n_rows[ragged.firsts(first_day)] = 1
        self.dates = ragged.ranges(dates - n_rows + 1, n_rows)
        self.rows = ragged.offsets_of(n_rows)[first_day]
        self.offsets = self.rows * self.width

        # On this timeline a spare day keeps a record's 24:00 from the next record's 00:00.
        row_starts = (np.arange(len(self.dates)) + ragged.owners(self.rows)) * float(DAY)
        shifts = row_starts[np.cumsum(n_rows) - 1] - dates * DAY
        x = records.times + ragged.spread(shifts, records.days)
        points = (row_starts[:, None] + self.slots * 60.0).ravel()
        self.v = np.interp(points, x, records.glucose, np.nan, np.nan) if len(x) else points
        after = np.flatnonzero(cuts | (records.gaps > MAX_GAP))[1:]
        start, stop = (
            np.searchsorted(points, x[after - 1], "right"),
            np.searchsorted(points, x[after]),
        )
        self.v[ragged.ranges(start, stop - start)] = np.nan
        self.matrix = self.v.reshape(-1, self.width)

    def times(self, positions: np.ndarray) -> np.ndarray:
        """Return the time of points of v."""
        row, column = np.divmod(positions, self.width)
        return self.dates[row] * DAY + self.slots[column] * 60

    @cached_property
    def pieces(self) -> np.ndarray:
        """For each point of v, a number that changes with the record and the window of hours."""
        owner = ragged.owners(self.offsets)
        if not self.records.is_windowed:
            return owner
        return ragged.timeline(self.records.window_of(self.times(np.arange(len(owner))))[0], owner)

    def steps_in(self, minutes: float) -> int:
        """Round a lag or window to whole steps, at least one."""
        return max(1, round(minutes / self.step))

    def ahead(self, steps: int) -> np.ndarray:
        """Return v so many steps later, blank where that is in another record or window."""
        # A whole day later is the same hour, whatever was left out between.
        pieces = ragged.owners(self.offsets) if steps == self.width else self.pieces
        later = np.full(len(self.v), np.nan)
        np.copyto(later[:-steps], self.v[steps:], where=pieces[steps:] == pieces[:-steps])
        return later

    def change(self, minutes: float) -> np.ndarray:
        """Return the change in v from each point to that many minutes later."""
        return self.ahead(self.steps_in(minutes)) - self.v

    @cached_property
    def moves(self) -> np.ndarray:
        """The change in v from each point to the next."""
        return self.change(self.step)

    def mean(self, per_point: np.ndarray) -> np.ndarray:
        """Return each record's mean of something known for each point of v."""
        return ragged.mean(per_point, self.offsets)

    def sd(self, per_point: np.ndarray) -> np.ndarray:
        """Return each record's SD of something known for each point of v."""
        return ragged.sd(per_point, self.offsets)

    @cached_property
    def row_moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the SD of each row."""
        return _moments(self.matrix)

    @cached_property
    def row_cvs(self) -> np.ndarray:
        """The CV of each row, in percent."""
        return 100 * ragged.ratio(self.row_moments[1], self.row_moments[0])

    def sd_of_column_means(self) -> np.ndarray:
        """Return the SD of the average day."""
        return _moments(ragged.mean(self.matrix, self.rows))[1]

    def mean_of_column_sds(self, *, centred: bool = False) -> np.ndarray:
        """Return the mean SD between days, after removing each day's mean if `centred`."""
        matrix = self.matrix - self.row_moments[0][:, None] if centred else self.matrix
        return _moments(ragged.sd(matrix, self.rows))[0]

    def mean_hourly_sd(self) -> np.ndarray:
        """Return the mean SD of the hours that start at each point."""
        n, total, squares = np.zeros((3, len(self.v)))
        # Measured from a value of the window itself, a flat window's SD is exactly 0.
        anchor = self.v.copy()
        for steps in range(self.steps_in(60)):
            later = self.ahead(steps) if steps else self.v
            np.copyto(anchor, later, where=np.isnan(anchor))
            known = ~np.isnan(later)
            departure = np.where(known, later - anchor, 0.0)
            n, total, squares = n + known, total + departure, squares + departure**2
        return self.mean(np.sqrt(ragged.ratio(squares - total**2 / np.maximum(n, 1), n - 1)))

    def hourly_mag(self) -> np.ndarray:
        """Return the mean absolute change per hour, on every 60th minute from v's first point."""
        steps = self.steps_in(60)
        day = self.dates - ragged.spread(
            ragged.reduce(np.minimum, self.dates, self.rows), self.rows
        )
        on_the_hour = (day[:, None] * self.width + np.arange(self.width)).ravel() % steps == 0
        changes = np.where(on_the_hour, np.abs(self.change(60)), np.nan)
        return self.mean(changes) * 60 / (steps * self.step)

    def auc(self) -> np.ndarray:
        """Return the mean trapezoid height: over all time, or over days that weigh the same."""
        heights = self.v + self.moves / 2
        if self.records.settings.by_time:
            return self.mean(heights)
        return ragged.mean(_moments(heights.reshape(self.matrix.shape))[0], self.rows)
