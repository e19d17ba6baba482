"""What the spacing of a subject's readings tells: the sensor's interval, wear and clock changes."""

import numpy as np

from . import ragged

_DIVISORS = np.flatnonzero(1440 % np.arange(1, 1441) == 0) + 1
_DOUBLED = 45  # seconds; the finest sensors read once a minute


def day_step(minutes: np.ndarray) -> np.ndarray:
    """Return the nearest whole minutes that divide a day, the smaller on a tie; 5 for NaN."""
    minutes = np.nan_to_num(minutes, nan=5.0)
    return _DIVISORS[np.searchsorted((_DIVISORS[1:] + _DIVISORS[:-1]) / 2, minutes)]


def gaps_before(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the seconds since each reading's predecessor; 0 for a subject's first."""
    gaps = np.empty_like(times)
    np.subtract(times[1:], times[:-1], out=gaps[1:])
    gaps[ragged.firsts(offsets)] = 0
    return gaps


def sensor_intervals(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's usual spacing in whole minutes; NaN with under two readings."""
    parts = []
    for block in ragged.blocks(offsets, 1 << 16):
        for part in ragged.chunks(block.stop - block.start, 256):
            edges = offsets[block.start + part.start : block.start + part.stop + 1]
            parts.append(_intervals(times[edges[0] : edges[-1]], edges - edges[0]))
    return np.concatenate([np.empty(0), *parts])


def _intervals(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    n = len(offsets) - 1
    counted = np.abs(gaps_before(times, offsets)) >= _DOUBLED
    counted[ragged.firsts(offsets)] = True
    kept = ragged.kept_offsets(counted, offsets)
    minutes = np.clip((gaps_before(times[counted], kept) + 30) // 60, 0, 1440)
    table = np.bincount(ragged.owners(kept) * 1441 + minutes, minlength=n * 1441).reshape(n, 1441)
    table[:, 0] = 0
    below = table.cumsum(axis=1)
    median, mode = (2 * below >= below[:, -1:]).argmax(axis=1), table.argmax(axis=1)
    # Scans or a second uploader between the sensor's own readings drag the median down.
    rows = np.arange(n)
    usual = np.where(table[rows, mode] >= 2 * table[rows, median], mode, median).astype(float)
    usual[(5 * np.diff(kept) < np.diff(offsets)) | (usual == 0)] = 1
    usual[np.diff(offsets) < 2] = np.nan
    return usual


def seconds_worn(times: np.ndarray, offsets: np.ndarray, intervals: np.ndarray) -> np.ndarray:
    """Return the time that each subject's readings cover, an interval for one before a gap."""
    step = np.nan_to_num(intervals, nan=5.0) * 60
    gaps, each = gaps_before(times, offsets), ragged.spread(step, offsets)
    # A steady run of longer gaps is a spell on a coarser sensor.
    like_last = np.abs(np.diff(gaps, prepend=0)) <= 90
    steady = (gaps <= 17 * 60) & like_last & np.roll(like_last, 1)
    covered = ragged.total(np.where(steady | (gaps < 1.5 * each), gaps, each), offsets)
    return covered + step * (np.diff(offsets) > 0)


def runs_forward(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the readings that are not in the second pass of an hour that the clock repeats."""
    line = ragged.timeline(times, ragged.owners(offsets))
    return ragged.changes(np.maximum.accumulate(line))


def clock_changes(utc_offsets: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the first reading after each change of the clock. Drift is no change."""
    return np.abs(gaps_before(utc_offsets, offsets)) >= 900
