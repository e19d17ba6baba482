"""Cutting each record into periods of one length."""

from typing import TYPE_CHECKING

import numpy as np

from .._utils import DAY, ragged
from ._windows import rows_within, windows_as_samples

if TYPE_CHECKING:
    from ._cohort import Cohort


def _find_periods(
    cohort: "Cohort", length: int, step: int, day_start: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the subject and the bounds of each period that has readings."""
    first = ragged.reduce(np.minimum, cohort.times, cohort.offsets, empty=0).astype(np.int64)
    last = ragged.reduce(np.maximum, cohort.times, cohort.offsets, empty=0).astype(np.int64)
    origin = first - (first - day_start) % DAY  # the start of the first reading's day
    # Periods are added until one ends after the last reading.
    first_end = origin + length
    n_periods = np.maximum(last - first_end + step, 0) // step + 1

    subject = np.repeat(np.arange(len(cohort)), n_periods)
    number = ragged.ranges(np.zeros_like(n_periods), n_periods)  # from 0 within each subject
    starts = origin[subject] + number * step
    bounds = np.column_stack([starts, starts + length])

    _, n_readings = rows_within(cohort, subject, bounds)
    # A subject with no readings keeps one empty period, and so is not dropped.
    is_empty_record = np.diff(cohort.offsets)[subject] == 0
    keep = (n_readings > 0) | is_empty_record
    return subject[keep], bounds[keep]


def cut_periods(
    cohort: "Cohort", length: int, step: int, day_start: int
) -> tuple["Cohort", np.ndarray]:
    """Return the result of `Cohort.periods`, given its arguments in seconds."""
    subject, bounds = _find_periods(cohort, length, step, day_start)
    # A period is named by its start: by the date alone, if periods start whole days apart.
    has_readings = np.diff(cohort.offsets)[subject] > 0
    starts = np.where(has_readings, bounds[:, 0].view("M8[s]"), np.datetime64("NaT", "s"))
    names = np.datetime_as_string(starts, unit="D" if step % DAY == 0 else "s")
    return windows_as_samples(cohort, subject, bounds, "period", names)
