"""What the spacing of a subject's readings tells: the sensor's interval, copies, clock changes."""

import numpy as np

from . import ragged

_DIVISORS = np.flatnonzero(1440 % np.arange(1, 1441) == 0) + 1
_DOUBLED = 45  # seconds; the finest sensors read once a minute
CLOSE = 75  # seconds; a second upload comes up to a minute late, and times are rounded
_EARLY = 10  # seconds by which a one-minute sensor's tick may come early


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


def repeats(gaps: np.ndarray) -> np.ndarray:
    """Return the positions of the readings that repeat a tick, given the seconds before each.

    A second upload follows its reading closely and is then followed by a pause. Where close
    readings go on and on, they are a one-minute sensor's, and only those within a tick repeat it.
    """
    close = np.flatnonzero((gaps <= CLOSE) & (gaps > 0))
    clusters = ragged.runs(np.diff(close, prepend=-2) > 1)
    passed = np.cumsum(gaps[close])
    passed -= ragged.spread((passed - gaps[close])[clusters[:-1]], clusters)
    is_brief = ragged.spread(passed[clusters[1:] - 1] <= 2 * CLOSE, clusters)
    after, before = (passed + _EARLY) // 60, (passed - gaps[close] + _EARLY) // 60
    return close[is_brief | ((gaps[close] < _DOUBLED) & (after == before))]


def sensor_intervals(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's usual minutes between ticks; NaN with under two readings."""
    intervals = usual_spacings(times, offsets)
    if len(extra := repeats(gaps_before(times, offsets))):
        ticks = np.ones(len(times), dtype=bool)
        ticks[extra] = False
        apart = usual_spacings(times[ticks], ragged.kept_offsets(ticks, offsets))
        return np.where(np.isnan(apart), intervals, apart)
    return intervals


def usual_spacings(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's usual spacing in whole minutes, which sets the step of the day grid."""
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


def runs_forward(times: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the readings that are not in the second pass of an hour that the clock repeats."""
    line = ragged.timeline(times, ragged.owners(offsets))
    return ragged.changes(np.maximum.accumulate(line))


def clock_changes(utc_offsets: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Mark the first reading after each change of the clock. Drift is no change."""
    return np.abs(gaps_before(utc_offsets, offsets)) >= 900
