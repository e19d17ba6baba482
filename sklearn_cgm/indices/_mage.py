"""The mean amplitude of glycaemic excursions, after Service et al. (1970), with no smoothing."""

import numpy as np

from .._utils import ragged
from ._records import Records

_TAKEN_WHOLE = 48 * 3600
_MAX_GAP = 180 * 60


def _turning_points(glucose: np.ndarray, stretches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each stretch's peaks, nadirs and two ends, and the stretch of each."""
    # Of a flat run only the first value is looked at, so that it neither rises nor falls.
    where = np.flatnonzero(ragged.changes(glucose, stretches))
    values, starts = glucose[where], np.searchsorted(where, stretches)
    rising = values[1:] > values[:-1]
    turns = np.ones(len(values), dtype=bool)
    np.not_equal(rising[1:], rising[:-1], out=turns[1:-1])
    turns[starts[:-1]] = turns[starts[1:] - 1] = True
    where = np.flatnonzero(turns)
    return values[where], ragged.owners(np.searchsorted(where, starts))


def _limbs(
    values: np.ndarray, stretch: np.ndarray, threshold: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the signed limbs between confirmed peaks and nadirs, and the stretch of each.

    Walking along the trace would take a step a reading. But a limb within the threshold that is
    no longer than either neighbour confirms nothing and moves no extreme, so all such limbs can
    go at once, and again, until small limbs are left only at a stretch's two ends.
    """
    while True:
        before = len(values)
        # Rises and falls take turns: two limbs that share a point must not both go.
        for sign in (1, -1):
            limbs = np.diff(values) * sign
            limbs[stretch[1:] != stretch[:-1]] = np.nan
            inner = limbs[1:-1]
            nested = (inner > 0) & (inner <= -limbs[:-2]) & (inner <= -limbs[2:])
            at = np.flatnonzero(nested) + 1
            at = at[limbs[at] <= threshold[stretch[at]]]
            keep = np.ones(len(values), dtype=bool)
            keep[at] = keep[at + 1] = False
            kept = np.flatnonzero(keep)
            values, stretch = values[kept], stretch[kept]
        if len(values) == before:
            break
    limbs, owner = np.diff(values), stretch[1:]
    confirmed = (owner == stretch[:-1]) & (np.abs(limbs) > threshold[owner])
    return limbs[confirmed], owner[confirmed]


def mage(records: Records) -> np.ndarray:
    """Return each record's MAGE: the mean over its stretches, weighted by their duration."""
    times, glucose, gaps = records.times, records.glucose, records.gaps
    if not len(times):
        return np.full(len(records), np.nan)
    is_long = ragged.total(gaps, records.offsets) > _TAKEN_WHOLE
    holes = np.flatnonzero(gaps > _MAX_GAP)
    starts = records.cuts.copy()
    starts[holes[is_long[ragged.owner_of(holes, records.offsets)]]] = True
    stretches = ragged.runs(starts)

    n = np.diff(stretches)
    departures = glucose - ragged.spread(ragged.total(glucose, stretches) / n, stretches)
    sd = np.sqrt(ragged.ratio(ragged.total(np.square(departures), stretches), n - 1))
    limbs, stretch = _limbs(*_turning_points(glucose, stretches), sd)

    offsets = ragged.offsets_by_owner(stretch, len(n))
    direction = records.settings.mage_direction
    rising = limbs > 0
    if direction == "first":
        counted = rising == rising[offsets[stretch]]
    else:
        counted = {"rises": rising, "falls": ~rising, "both": limbs != 0}[direction]
    amplitude = ragged.ratio(
        ragged.total(np.abs(limbs) * counted, offsets), ragged.total(counted, offsets)
    )
    amplitude[offsets[:-1] == offsets[1:]] = 0.0  # a constant stretch
    # A stretch with no limb in the direction asked for has no say.
    duration = np.abs(times[stretches[1:] - 1] - times[stretches[:-1]]) * ~np.isnan(amplitude)
    by_record = np.searchsorted(stretches, records.offsets)
    weighted = ragged.total(np.nan_to_num(amplitude) * duration, by_record)
    return ragged.ratio(weighted, ragged.total(duration, by_record))
