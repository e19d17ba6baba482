"""Putting readings onto the rows of the day grid, and interpolating its points between them.

A *stretch* is a run of readings that are joined by straight lines. All rows are laid end to end on
one made-up timeline, and each stretch is moved to its dates' rows there.
"""

from typing import NamedTuple

import numpy as np

from .._utils import DAY, MINUTE, ragged
from ._records import Records

# Values are interpolated across a gap of up to this long, as in iglu. A longer gap stays blank on
# the grid, and ends an episode.
MAX_INTERPOLATED_GAP = 45 * MINUTE

# A run of dates with no readings shrinks to so many rows, so that memory follows the readings and
# not the calendar. The first is all blank, and keeps a lag of a day from joining the two sides.
# The second is the eve of the next date, and with day_closed="right" may have a value at 24:00.
_MAX_EMPTY_ROWS = 2


class Rows(NamedTuple):
    """The rows of some records' grids."""

    dates: np.ndarray  # of each row, in days since 1970
    offsets: np.ndarray  # which rows each record owns
    shifts: np.ndarray  # for each stretch, what to add to a date to get the position of its row


def find_stretches(records: Records, cuts: np.ndarray) -> np.ndarray:
    """Return the offsets of the stretches. `cuts` marks readings that start one in any case."""
    starts_stretch = records.spacings > MAX_INTERPOLATED_GAP
    starts_stretch |= cuts
    return ragged.runs(starts_stretch)


def lay_out_rows(records: Records, stretches: np.ndarray) -> Rows:
    """Give each date with readings a row, and add the empty rows between them."""
    first_date = records.times[stretches[:-1]] // DAY
    last_date = records.times[stretches[1:] - 1] // DAY
    by_record = np.searchsorted(stretches, records.offsets)

    # The rows that each stretch adds: up to its first date, and from there to its last.
    days_since_previous = first_date[1:] - last_date[:-1]
    n_rows = np.ones_like(first_date)
    n_rows[1:] = np.minimum(days_since_previous, 1 + _MAX_EMPTY_ROWS)
    n_rows[ragged.firsts(by_record)] = 1
    n_rows += last_date - first_date

    offsets = ragged.offsets_of(n_rows)
    last_row = offsets[1:] - 1
    dates = ragged.ranges(last_date - n_rows + 1, n_rows)
    return Rows(dates, offsets[by_record], last_row - last_date)


def _next_points(
    records: Records, stretches: np.ndarray, rows: Rows, step: int, first_slot: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the position of the first point at or after each reading, and the seconds to it."""
    # Half the bytes take half the time. A time or a shift may wrap round in 32 bits, but such
    # arithmetic is exact modulo 2**32, and their sum fits.
    fits_32_bits = (len(rows.dates) + 1) * DAY < 2**31
    integer = np.int32 if fits_32_bits else np.int64
    shifts = rows.shifts * DAY - first_slot * step
    seconds: np.ndarray = records.times.astype(integer)
    seconds += ragged.spread(shifts.astype(integer), stretches)

    next_point = seconds + (step - 1)
    next_point //= step
    # Closed on the right, a record's grid has no point for 00:00 on its first date.
    first = ragged.firsts(records.offsets)
    next_point[first] = np.maximum(next_point[first], ragged.firsts(rows.offsets) * (DAY // step))
    wait = next_point * step
    wait -= seconds
    return next_point, wait


def _slopes(records: Records, stretches: np.ndarray) -> np.ndarray:
    """Return the change a second from each reading to the next; NaN for a stretch's last."""
    slopes = np.empty(len(records.glucose))
    np.subtract(records.glucose[1:], records.glucose[:-1], out=slopes[:-1])
    slopes[stretches[1:] - 1] = np.nan
    slopes[:-1] /= records.spacings[1:]
    return slopes


def interpolate(
    records: Records, stretches: np.ndarray, rows: Rows, step: int, first_slot: int
) -> np.ndarray:
    """Return glucose at every point of the rows, which lie `step` seconds apart.

    Each reading gives a value to the points from itself up to the next reading. Most have just one,
    which a division finds in half the time that `np.interp` would take to search for it.
    """
    next_point, wait = _next_points(records, stretches, rows, step, first_slot)
    slopes = _slopes(records, stretches)
    last = stretches[1:] - 1
    n_points = len(rows.dates) * (DAY // step)
    values = np.full(n_points + 1, np.nan)  # the last reading's next point may lie past the end

    # First the few readings that have further points, as before a short gap.
    points_to_next = np.diff(next_point)
    points_to_next[last[:-1]] = 0
    has_more = np.flatnonzero(points_to_next > 1)
    n_more = points_to_next[has_more] - 1
    reading = np.repeat(has_more, n_more)
    n_steps = ragged.ranges(np.ones_like(n_more), n_more)
    rises = slopes[reading] * (wait[reading] + n_steps * step)
    values[next_point[reading] + n_steps] = rises + records.glucose[reading]

    # A point that falls on a stretch's last reading has its value, though no line starts there.
    slopes[last[wait[last] == 0]] = 0
    at_next_point = np.multiply(slopes, wait, out=slopes)
    at_next_point += records.glucose
    # Where readings share their next point, the last of them is assigned last, and so counts.
    values[next_point.astype(np.intp)] = at_next_point
    return values[:n_points]
