"""Where the periods of each record lie."""

import numpy as np

from .._utils import ragged


def find_periods(
    times: np.ndarray, offsets: np.ndarray, size: int, stride: int, day_start: int
) -> tuple[np.ndarray, ...]:
    """Return each period's subject, start, first reading and number of readings."""
    first, last = (
        ragged.reduce(f, times, offsets, 0).astype(np.int64) for f in (np.minimum, np.maximum)
    )
    origin = first - (first - day_start) % ragged.DAY
    n_periods = np.maximum(last - origin - size + stride, 0) // stride + 1
    subject = np.repeat(np.arange(len(first)), n_periods)
    start = origin[subject] + ragged.ranges(np.zeros_like(n_periods), n_periods) * stride
    line = np.maximum.accumulate(ragged.timeline(times, ragged.owners(offsets)))
    lo, hi = (np.searchsorted(line, ragged.timeline(t, subject)) for t in (start, start + size))
    # A subject with no readings keeps one empty period, and so is not dropped.
    unread = np.diff(offsets)[subject] == 0
    keep = (hi > lo) | unread
    starts = np.where(unread, np.datetime64("NaT", "s"), start.view("M8[s]"))
    return subject[keep], starts[keep], lo[keep], (hi - lo)[keep]
