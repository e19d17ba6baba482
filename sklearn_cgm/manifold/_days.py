"""What the maps do to the subjects' days before they compare them."""

import numpy as np

from .._utils import ragged
from ..containers import DaySets, build_day_sets


def as_day_sets(data: DaySets | np.ndarray) -> DaySets:
    """Return the input as sets of days. In a plain array, each row is a subject of one day."""
    if isinstance(data, DaySets):
        return data
    return build_day_sets(data, np.arange(len(data) + 1))


def pooled_mean_and_sd(days: DaySets) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's mean and sample SD over all subjects' days, skipping NaN.

    The mean will stand in for missing values, so it is 0 for a column that is all NaN.
    """
    one_segment = np.array([0, len(days.values)])
    mean = ragged.mean(days.values, one_segment)[0]
    sd = ragged.sd(days.values, one_segment)[0]
    return np.nan_to_num(mean), sd


def thin_days(days: DaySets, max_days: int) -> DaySets:
    """Keep at most `max_days` of each subject's days, evenly spaced from the first to the last."""
    n_kept = np.minimum(days.n_days, max_days)
    stride = (days.n_days - 1) / np.maximum(n_kept - 1, 1)

    # These have an entry for each day that is kept. `number` counts 0, 1, 2... within a subject.
    number = ragged.ranges(np.zeros_like(n_kept), n_kept)
    day_of_subject = np.round(number * np.repeat(stride, n_kept)).astype(int)
    subject_start = np.repeat(days.offsets[:-1], n_kept)

    keep = np.zeros(len(days.values), dtype=bool)
    keep[subject_start + day_of_subject] = True
    return days.filter(keep)
