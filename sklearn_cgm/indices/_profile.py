"""The numbers of the ambulatory glucose profile: centiles by time of day, and time in ranges."""

from typing import Any, NamedTuple

import numpy as np

from .._utils import DAY, MINUTE, MINUTES_PER_DAY, check_number, map_blocks, ragged
from ..containers import Cohort, DaySets
from ._functions import as_readings
from ._histogram import Histogram
from ._records import Records
from ._settings import Settings

_CENTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

# mg/dL. The consensus' limits of a low and a high of level 2, where the outer ranges begin.
_VERY_LOW = 54
_VERY_HIGH = 250


class Profile(NamedTuple):
    """The result of `daily_profile`."""

    hours: np.ndarray
    centiles: np.ndarray
    ranges: np.ndarray
    limits: np.ndarray


def _pooled_weights(records: Records) -> np.ndarray | None:
    """Return each reading's weight, on a scale that holds across records.

    `Records.weights` gives seconds, except in a steady record, where each reading weighs 1. Pooled
    with other records, those readings must weigh seconds too, and so take their sensor's interval.
    """
    if not records.settings.by_time:
        return None
    intervals = records.timing.intervals
    weights = records.weights
    if weights is None:
        return intervals
    is_steady = ragged.reduce(np.maximum, weights, records.offsets) == 1
    return np.where(ragged.spread(is_steady, records.offsets), intervals, weights)


def _centiles_by_bin(
    records: Records, offsets: np.ndarray, weights: np.ndarray | None, bin_seconds: int
) -> np.ndarray:
    """Return the centiles in each bin of the day, for each profile that `offsets` marks out."""
    n_profiles = len(offsets) - 1
    n_bins = -(-DAY // bin_seconds)  # rounded up: the last bin may be short
    # Sorted by profile and bin, the readings of each such group are one record of a histogram.
    group = ragged.owners(offsets) * n_bins
    group = group + (records.times + records.day_start) % DAY // bin_seconds
    # NumPy sorts integers of up to 16 bits by radix, which is several times as fast.
    order = np.argsort(group.astype(np.min_scalar_type(n_profiles * n_bins)), kind="stable")
    group_offsets = ragged.offsets_by_owner(group[order], n_profiles * n_bins)
    sorted_weights = None if weights is None else weights[order]
    histogram = Histogram(records.glucose[order], group_offsets, sorted_weights)
    centiles = np.column_stack([histogram.quantile(q) for q in _CENTILES])
    return centiles.reshape(n_profiles, n_bins, len(_CENTILES))


def _percent_in_ranges(histogram: Histogram, limits: np.ndarray) -> np.ndarray:
    """Return each record's percent of time in the five ranges that four limits part."""
    # A value on a limit belongs to the range that is nearer the target.
    low_limits_reached = np.searchsorted(limits[:2], histogram.values, "right")
    high_limits_passed = np.searchsorted(limits[2:], histogram.values, "left")
    band = low_limits_reached + high_limits_passed
    return np.column_stack([histogram.percent(band == i) for i in range(len(limits) + 1)])


def _centiles_and_ranges(
    records: Records, bin_seconds: int, limits: np.ndarray, pooled: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return the profile of each record or, if `pooled`, the one profile of them all."""
    if pooled:
        offsets = records.offsets[[0, -1]]
        weights = _pooled_weights(records)
    else:
        offsets = records.offsets
        weights = records.weights
    centiles = _centiles_by_bin(records, offsets, weights, bin_seconds)
    ranges = _percent_in_ranges(Histogram(records.glucose, offsets, weights), limits)
    return centiles, ranges


def daily_profile(
    cohort: Any,
    bin_minutes: int = 30,
    *,
    low: float = 70,
    high: float = 180,
    convention: str = "auto",
    day_closed: str = "left",
    pooled: bool = False,
) -> Any:
    """Compute the centiles of glucose by time of day, and the time in five ranges.

    Parameters
    ----------
    cohort : Cohort
        Or anything else that :func:`compute_indices` takes.
    bin_minutes : int, default=30
        The width of the bins of the day.
    low, high, convention, day_closed : optional
        As for :class:`~sklearn_cgm.GVIndices`.
    pooled : bool, default=False
        Take all subjects' readings as one record.

    Returns
    -------
    hours : ndarray of shape (n_bins,)
        The middle of each bin.
    centiles : ndarray of shape (n_subjects, n_bins, 5)
        The 5th, 25th, 50th, 75th and 95th centile, in mg/dL.
    ranges : ndarray of shape (n_subjects, 5)
        The percent of time very low, low, in range, high and very high.
    limits : ndarray of shape (4,)
        What parts those ranges: 54, `low`, `high` and 250, unless the target reaches further.

    Examples
    --------
    >>> from sklearn_cgm.indices import daily_profile
    >>> daily_profile([50, 100, 120, 200]).ranges
    array([[25.,  0., 50., 25.,  0.]])
    """
    check_number("bin_minutes", bin_minutes, 1, MINUTES_PER_DAY // 2, whole=True)
    data = as_readings(cohort)
    settings = Settings(low, high, day_closed=day_closed, convention=convention)
    low, high = settings.target_range()
    limits = np.array([min(_VERY_LOW, low), low, high, max(_VERY_HIGH, high)], dtype=float)

    def profile_of(block: Cohort | DaySets) -> tuple[np.ndarray, np.ndarray]:
        records = Records.of(block, settings)
        return _centiles_and_ranges(records, MINUTE * bin_minutes, limits, pooled)

    parts = [profile_of(data)] if pooled else map_blocks(profile_of, data, "Profiles")
    centiles = np.concatenate([centiles for centiles, _ in parts])
    ranges = np.concatenate([ranges for _, ranges in parts])
    n_bins = centiles.shape[1]
    hours = (np.arange(n_bins) + 0.5) * bin_minutes / 60
    return Profile(hours, centiles, ranges, limits)
