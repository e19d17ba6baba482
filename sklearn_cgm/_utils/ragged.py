"""Operations on segments of a flat array: segment i is ``values[offsets[i]:offsets[i + 1]]``."""

from itertools import pairwise

import numpy as np


def offsets_of(counts: np.ndarray | list[int]) -> np.ndarray:
    """Return the offsets of segments with these lengths."""
    offsets = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def offsets_by_owner(owner: np.ndarray, n: int) -> np.ndarray:
    """Return the offsets of `n` segments, given the segment of each element in rising order."""
    return np.searchsorted(owner, np.arange(n + 1, dtype=owner.dtype))


def spread(per_segment: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Repeat each segment's value for all its elements."""
    return np.repeat(per_segment, np.diff(offsets), axis=0)


def owners(offsets: np.ndarray) -> np.ndarray:
    """Return the segment of each element."""
    return spread(np.arange(len(offsets) - 1), offsets)


def owner_of(positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the segment that holds each position."""
    return np.searchsorted(offsets, positions, side="right") - 1


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return ``arange(start, start + count)`` for each pair, end to end."""
    offsets = offsets_of(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


def firsts(offsets: np.ndarray) -> np.ndarray:
    """Return the position of the first element of each segment that has one."""
    return offsets[:-1][offsets[:-1] < offsets[1:]]


def changes(values: np.ndarray, offsets: np.ndarray | None = None) -> np.ndarray:
    """Mark where a run of equal values starts. Runs end with their segment."""
    mask = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=mask[1:])
    if offsets is not None:
        mask[firsts(offsets)] = True
    return mask


def runs(starts: np.ndarray) -> np.ndarray:
    """Return the offsets of the segments whose starts are marked."""
    return np.append(np.flatnonzero(starts), len(starts))


def kept_offsets(keep: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the offsets that hold after ``values[keep]``."""
    return offsets_of(total(keep, offsets).astype(np.int64))


def reduce(
    ufunc: np.ufunc, values: np.ndarray, offsets: np.ndarray, empty: float = np.nan
) -> np.ndarray:
    """Reduce each segment to a float; an empty one gives `empty`."""
    filled = offsets[:-1] < offsets[1:]
    out = np.full((len(filled), *values.shape[1:]), empty, dtype=float)
    out[filled] = ufunc.reduceat(values, offsets[:-1][filled], axis=0)
    return out


def total(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Sum each segment."""
    return reduce(np.add, values, offsets, 0.0)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide, with NaN wherever `bottom` is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def mean(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Average each segment, skipping NaN."""
    sums = total(values, offsets)
    if not np.isnan(sums).any():
        return ratio(sums.T, np.diff(offsets)).T
    known = ~np.isnan(values)
    return ratio(total(np.where(known, values, 0.0), offsets), total(known, offsets))


def sd(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the sample SD of each segment, skipping NaN."""
    squares = (values - spread(mean(values, offsets), offsets)) ** 2
    known = ~np.isnan(squares)
    return np.sqrt(ratio(total(np.where(known, squares, 0.0), offsets), total(known, offsets) - 1))


def blocks(offsets: np.ndarray, size: int) -> list[slice]:
    """Group consecutive segments into at least one block, each of about `size` elements."""
    cuts = np.flatnonzero(np.diff(offsets[:-1] // max(size, 1))) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts.tolist(), len(offsets) - 1])]


def chunks(n: int, size: int) -> list[slice]:
    """Cut ``range(n)`` into slices of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, n)) for start in range(0, n, size)]


def timeline(times: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Lay the subjects' times (in seconds) end to end, so that one search serves them all."""
    line = np.left_shift(owner, 35, dtype=np.int64)
    line += times
    return line
