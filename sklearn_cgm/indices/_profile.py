"""The numbers of the ambulatory glucose profile."""

from typing import Any, NamedTuple

import numpy as np

from .._utils import BLOCK_READINGS, DAY, check_number, ragged
from ._functions import as_readings
from ._levels import Levels
from ._records import Records, Settings

_CENTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Profile(NamedTuple):
    """The result of `daily_profile`."""

    hours: np.ndarray
    centiles: np.ndarray
    ranges: np.ndarray
    limits: np.ndarray


def _pooled(records: Records) -> tuple[np.ndarray, np.ndarray | None]:
    """Return all readings as one record. A steady subject's each weigh their sensor's interval."""
    offsets = records.offsets[[0, -1]]
    if not records.settings.by_time:
        return offsets, None
    local, weights = records.timing.intervals, records.weights()
    if weights is None:
        return offsets, local
    is_steady = ragged.reduce(np.maximum, weights, records.offsets) == 1
    return offsets, np.where(ragged.spread(is_steady, records.offsets), local, weights)


def _profile(
    records: Records, seconds: int, limits: np.ndarray, pooled: bool
) -> tuple[np.ndarray, np.ndarray]:
    offsets, weights = _pooled(records) if pooled else (records.offsets, records.weights())
    n, n_bins = len(offsets) - 1, -(-DAY // seconds)
    cell = ragged.owners(offsets) * n_bins + (records.times + records.day_start) % DAY // seconds
    order = np.argsort(cell, kind="stable")
    edges = ragged.offsets_by_owner(cell[order], n * n_bins)
    bins = Levels(records.glucose[order], edges, None if weights is None else weights[order])
    centiles = np.column_stack([bins.quantile(q) for q in _CENTILES]).reshape(n, n_bins, 5)
    whole = Levels(records.glucose, offsets, weights)
    band = np.searchsorted(limits[:2], whole.values, "right") + np.searchsorted(
        limits[2:], whole.values
    )
    return centiles, np.column_stack([whole.percent(band == i) for i in range(5)])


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
    check_number("bin_minutes", bin_minutes, 1, 720, whole=True)
    data, settings = (
        as_readings(cohort),
        Settings(low, high, day_closed=day_closed, convention=convention),
    )
    low, high = settings.limits()
    limits = np.array([min(54, low), low, high, max(250, high)], dtype=float)
    blocks = [slice(None)] if pooled else ragged.blocks(data.offsets, BLOCK_READINGS)
    parts = [
        _profile(Records.of(data[b], settings), 60 * bin_minutes, limits, pooled) for b in blocks
    ]
    centiles, ranges = map(np.concatenate, zip(*parts, strict=True))
    return Profile(
        (np.arange(centiles.shape[1]) + 0.5) * bin_minutes / 60, centiles, ranges, limits
    )
