"""Operations on segments of a flat array: segment i is ``values[offsets[i]:offsets[i + 1]]``.

With the offsets ``[0, 2, 2, 5]``, five values form three segments, of which the second is empty.
An element's *owner* is the number of its segment, here ``[0, 0, 2, 2, 2]``. A segment is most often
a subject's readings, and these functions treat all subjects at once, with no loop in Python.
"""

from itertools import pairwise

import numpy as np

# `timeline` gives each subject a span of 2**35 seconds, centred on 1970. So a time may lie up to
# `TIME_LIMIT` seconds, or over 500 years, before or after 1970.
_TIMELINE_BITS = 35
TIME_LIMIT = 1 << (_TIMELINE_BITS - 1)


def offsets_of(counts: np.ndarray | list[int]) -> np.ndarray:
    """Return the offsets of segments with these lengths."""
    offsets = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def offsets_by_owner(owner: np.ndarray, n: int) -> np.ndarray:
    """Return the offsets of `n` segments, given the segment of each element in rising order."""
    # Of the same type, or NumPy would convert all of `owner` for the search.
    segments = np.arange(n + 1, dtype=owner.dtype)
    return np.searchsorted(owner, segments)


def segment(offsets: np.ndarray, number: int) -> slice:
    """Return the slice that holds one segment."""
    return slice(offsets[number], offsets[number + 1])


def spread(per_segment: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Repeat each segment's value for all its elements."""
    return np.repeat(per_segment, np.diff(offsets), axis=0)


def owners(offsets: np.ndarray) -> np.ndarray:
    """Return the segment of each element."""
    return spread(np.arange(len(offsets) - 1), offsets)


def owner_of(positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the segment that holds each position."""
    return np.searchsorted(offsets, positions, side="right") - 1


def count_by_segment(positions: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return how many of some rising positions lie in each segment."""
    return np.diff(np.searchsorted(positions, offsets))


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return ``arange(start, start + count)`` for each pair, end to end."""
    offsets = offsets_of(counts)
    # Count through the whole result, and shift each range from where it lies there to its start.
    shifts = starts - offsets[:-1]
    return np.repeat(shifts, counts) + np.arange(offsets[-1])


def firsts(offsets: np.ndarray) -> np.ndarray:
    """Return the position of the first element of each segment that has one."""
    starts, stops = offsets[:-1], offsets[1:]
    return starts[starts < stops]


def lasts(offsets: np.ndarray) -> np.ndarray:
    """Return the position of the last element of each segment that has one."""
    starts, stops = offsets[:-1], offsets[1:]
    return stops[starts < stops] - 1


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


def consecutive_starts(positions: np.ndarray) -> np.ndarray:
    """Mark where each run of consecutive positions starts, as 3 and 9 do in 3 4 5 9 10."""
    # With -2 before it, even position 0 starts a run.
    return np.diff(positions, prepend=-2) > 1


def consecutive_runs(positions: np.ndarray) -> np.ndarray:
    """Return the offsets that cut rising positions into runs of consecutive ones.

    ``[3, 4, 5, 9, 10]`` gives ``[0, 3, 5]``.
    """
    return runs(consecutive_starts(positions))


def running_total(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the cumulative sum within each segment, of which none may be empty."""
    totals = np.cumsum(values)
    before_segment = (totals - values)[offsets[:-1]]
    totals -= spread(before_segment, offsets)
    return totals


def kept_offsets(keep: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return the offsets that hold after ``values[keep]``."""
    return offsets_of(total(keep, offsets).astype(np.int64))


def reduce(
    ufunc: np.ufunc, values: np.ndarray, offsets: np.ndarray, empty: float = np.nan
) -> np.ndarray:
    """Reduce each segment to a float; an empty one gives `empty`."""
    # reduceat would give an empty segment the next one's first element, so those are left out.
    has_elements = offsets[:-1] < offsets[1:]
    out = np.full((len(has_elements), *values.shape[1:]), empty, dtype=float)
    out[has_elements] = ufunc.reduceat(values, offsets[:-1][has_elements], axis=0)
    return out


def total(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Sum each segment."""
    return reduce(np.add, values, offsets, 0.0)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide, with NaN wherever `bottom` is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def _zero_blanks(values: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Make each NaN 0, in place. Return where they were, and each segment's count of the rest."""
    blanks = np.isnan(values)
    if values.ndim == 1:  # the blanks are mostly few, so their positions are quicker than a mask
        blanks = np.flatnonzero(blanks)
        n_known = np.diff(offsets) - count_by_segment(blanks, offsets)
    else:
        n_known = total(~blanks, offsets)
    values[blanks] = 0
    return blanks, n_known


def mean(values: np.ndarray, offsets: np.ndarray, *, overwrite: bool = False) -> np.ndarray:
    """Average each segment, skipping NaN. With `overwrite`, `values` may be spoiled."""
    values = values.astype(float, copy=not overwrite)
    _, n_known = _zero_blanks(values, offsets)
    return ratio(total(values, offsets), n_known)


def sd(values: np.ndarray, offsets: np.ndarray, *, overwrite: bool = False) -> np.ndarray:
    """Return the sample SD of each segment, skipping NaN. `overwrite` is as for `mean`."""
    values = values.astype(float, copy=not overwrite)
    blanks, n_known = _zero_blanks(values, offsets)
    values -= spread(ratio(total(values, offsets), n_known), offsets)
    values[blanks] = 0
    sum_of_squares = total(np.square(values, out=values), offsets)
    return np.sqrt(ratio(sum_of_squares, n_known - 1))


def blocks(offsets: np.ndarray, size: int) -> list[slice]:
    """Group consecutive segments into at least one block, each of about `size` elements."""
    # A segment is never split: it goes whole to the block in which it starts.
    block_numbers = offsets[:-1] // max(size, 1)
    cuts = np.flatnonzero(np.diff(block_numbers)) + 1
    edges = [0, *cuts.tolist(), len(offsets) - 1]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def chunks(n: int, size: int) -> list[slice]:
    """Cut ``range(n)`` into slices of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, n)) for start in range(0, n, size)]


def timeline(times: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """Lay the subjects' times (in seconds) end to end, so that one search serves them all.

    Each time is moved on by its owner's number times a span that no record can fill. The results
    then sort by subject first, and by time within a subject.
    """
    line = np.left_shift(owner, _TIMELINE_BITS, dtype=np.int64)
    line += times
    return line
