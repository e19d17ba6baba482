"""What the features of meal windows share: the windows' step, and the filling of their gaps."""

from typing import Any

import numpy as np

from .._utils import MINUTE, WINDOW_STEP, check_rows

# The time between the values of a window, as `meal_windows` cuts it.
STEP_MINUTES = WINDOW_STEP // MINUTE

# Interpolated values that should be equal may differ in their last digits. Wherever a tie
# matters, values are first rounded to so many decimals.
TIE_DECIMALS = 9


def _known_neighbours(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each cell, the columns of the nearest known cells before and after it.

    A known cell is its own neighbour on both sides. Where one side has none, the other side's
    serves as both. In a row with no known cell, the columns lie outside the row.
    """
    width = known.shape[1]
    column = np.arange(width)

    # A running maximum carries the last known column rightwards over a gap. A running minimum,
    # taken from the row's end, carries the next one leftwards.
    before = np.maximum.accumulate(np.where(known, column, -1), axis=1)
    after = np.where(known, column, width)
    after = np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]

    before = np.where(before < 0, after, before)
    after = np.where(after == width, before, after)
    return before, after


def fill_gaps(windows: Any) -> np.ndarray:
    """Interpolate NaN linearly along each row; the ends repeat the nearest reading.

    Only a row with no reading keeps any NaN, so callers find such rows by their first column.
    """
    windows = check_rows("windows", windows, allow_nan=True)
    known = ~np.isnan(windows)
    if known.all():
        return windows
    width = windows.shape[1]
    before, after = _known_neighbours(known)
    left = np.take_along_axis(windows, before.clip(0, width - 1), axis=1)
    right = np.take_along_axis(windows, after.clip(0, width - 1), axis=1)
    column = np.arange(width)
    # Where both neighbours are one reading, there is no rise, and any divisor but 0 will do.
    return left + (right - left) * (column - before) / np.maximum(after - before, 1)
