"""The mean amplitude of glycaemic excursions (MAGE), after Service et al. (1970).

A peak or a nadir is confirmed once the trace has come back from it by more than one SD. The rise
or fall from one confirmed turning point to the next is a limb, and MAGE is the mean height of the
limbs that run in one direction. Nothing is smoothed.

For example, take 100 200 195 220 80 180, whose SD is 58. The dip to 195 confirms nothing, so the
limbs are +120, -140 and +100. The first is a rise, and the rises average 110.

A long record is first cut into stretches at its long gaps, and each stretch has its own SD.
"""

import numpy as np

from .._utils import HOUR, ragged
from ._records import Records

# Service worked on records of 48 hours. One that is no longer is taken whole, whatever its gaps.
_LONGEST_UNSPLIT_RECORD = 48 * HOUR

# In a longer record, a gap of over this ends a stretch, so that no limb spans it.
_MAX_GAP_IN_STRETCH = 3 * HOUR


def compute_mage(records: Records) -> np.ndarray:
    """Return each record's MAGE: the mean over its stretches, weighted by their duration."""
    if not len(records.times):
        return np.full(len(records), np.nan)
    stretches = _stretch_offsets(records)
    thresholds = _stretch_sds(records.glucose, stretches)
    limbs, owner = _confirmed_limbs(records.glucose, stretches, thresholds)
    amplitudes = _mean_amplitudes(limbs, owner, len(thresholds), records.settings.mage_direction)

    # Times are on the wall clock, which may have gone back.
    durations = np.abs(records.times[stretches[1:] - 1] - records.times[stretches[:-1]])
    durations[np.isnan(amplitudes)] = 0  # it has limbs, but none in the direction asked for
    by_record = np.searchsorted(stretches, records.offsets)
    weighted_sums = ragged.total(np.nan_to_num(amplitudes) * durations, by_record)
    return ragged.ratio(weighted_sums, ragged.total(durations, by_record))


def _stretch_offsets(records: Records) -> np.ndarray:
    """Cut the readings into stretches: at records, daily windows, and long records' long gaps."""
    is_long_record = ragged.total(records.spacings, records.offsets) > _LONGEST_UNSPLIT_RECORD
    after_long_gap = np.flatnonzero(records.spacings > _MAX_GAP_IN_STRETCH)
    splits = is_long_record[ragged.owner_of(after_long_gap, records.offsets)]
    starts = records.cuts.copy()
    starts[after_long_gap[splits]] = True
    return ragged.runs(starts)


def _stretch_sds(glucose: np.ndarray, stretches: np.ndarray) -> np.ndarray:
    """Return the sample SD of each stretch. Unlike `ragged.sd`, it spends no time on NaN."""
    n_readings = np.diff(stretches)
    means = ragged.total(glucose, stretches) / n_readings
    deviations = glucose - ragged.spread(means, stretches)
    return np.sqrt(ragged.ratio(ragged.total(np.square(deviations), stretches), n_readings - 1))


def _turning_points(glucose: np.ndarray, stretches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the values at each stretch's peaks, nadirs and two ends, and the stretch of each."""
    # Of a flat run only the first value is kept, so that every step either rises or falls.
    kept = np.flatnonzero(ragged.changes(glucose, stretches))
    values = glucose[kept]
    offsets = np.searchsorted(kept, stretches)

    rises = values[1:] > values[:-1]
    is_turn = np.ones(len(values), dtype=bool)
    np.not_equal(rises[1:], rises[:-1], out=is_turn[1:-1])
    is_turn[offsets[:-1]] = True
    is_turn[offsets[1:] - 1] = True
    kept = np.flatnonzero(is_turn)
    return values[kept], ragged.owners(np.searchsorted(kept, offsets))


def _confirmed_limbs(
    glucose: np.ndarray, stretches: np.ndarray, thresholds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the signed heights of the limbs between confirmed turns, and the stretch of each.

    Walking along the trace would take a step of Python a reading. Instead, this starts from all
    turning points, and removes the wiggles. A wiggle is a limb that is within the threshold, and
    no longer than the limb on either side. It confirms nothing and holds no new extreme, so its two
    points can go, which joins those two limbs into one. All wiggles go at once, again and again,
    until small limbs are left only at a stretch's two ends.
    """
    values, owner = _turning_points(glucose, stretches)
    while True:
        n_points = len(values)
        # Rises and falls take turns: two limbs that share a point must not both go.
        for sign in (1, -1):
            kept = _points_outside_wiggles(values, owner, thresholds, sign)
            values = values[kept]
            owner = owner[kept]
        if len(values) == n_points:
            break

    limbs = np.diff(values)
    limb_owner = owner[1:]
    is_in_one_stretch = limb_owner == owner[:-1]
    is_confirmed = is_in_one_stretch & (np.abs(limbs) > thresholds[limb_owner])
    return limbs[is_confirmed], limb_owner[is_confirmed]


def _points_outside_wiggles(
    values: np.ndarray, owner: np.ndarray, thresholds: np.ndarray, sign: int
) -> np.ndarray:
    """Return the turning points left without the wiggles that rise (`sign` 1) or fall (-1)."""
    # Limb i joins points i and i + 1. It is positive here if it runs in the direction of `sign`,
    # and its neighbours are then negative.
    limbs = np.diff(values) * sign
    limbs[owner[1:] != owner[:-1]] = np.nan  # it joins two stretches, and fails every comparison
    inner = limbs[1:-1]
    is_nested = (inner > 0) & (inner <= -limbs[:-2]) & (inner <= -limbs[2:])
    nested = np.flatnonzero(is_nested) + 1
    wiggles = nested[limbs[nested] <= thresholds[owner[nested]]]

    keep = np.ones(len(values), dtype=bool)
    keep[wiggles] = False
    keep[wiggles + 1] = False
    return np.flatnonzero(keep)


def _mean_amplitudes(
    limbs: np.ndarray, owner: np.ndarray, n_stretches: int, direction: str
) -> np.ndarray:
    """Return the mean height of each stretch's limbs in a direction.

    It is 0 for a stretch with no limbs, and NaN for one whose limbs all run the other way.
    """
    offsets = ragged.offsets_by_owner(owner, n_stretches)
    is_rise = limbs > 0
    if direction == "first":
        first_limb = offsets[owner]
        counted = is_rise == is_rise[first_limb]
    elif direction == "rises":
        counted = is_rise
    elif direction == "falls":
        counted = ~is_rise
    else:
        counted = np.ones(len(limbs), dtype=bool)

    heights = np.where(counted, np.abs(limbs), 0.0)
    amplitudes = ragged.ratio(ragged.total(heights, offsets), ragged.total(counted, offsets))
    amplitudes[np.diff(offsets) == 0] = 0.0
    return amplitudes
