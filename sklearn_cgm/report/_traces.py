"""The arrays behind the figures: wear by day, the last days, and a typical day's PLA."""

from typing import Any

import numpy as np

from .._utils import DAY, keyed, ragged
from ..containers import Cohort, DaySets
from ..features import pla_breakpoints, smooth_days
from ..indices import compute_indices
from ._content import PLADay

LAST_DAYS = 14  # as in the standard profile
_SLOT = 300  # seconds
_BRIDGED = 9  # slots. A line joins readings up to 45 minutes apart, as the indices' grid does.
_FEWEST_DAYS, _MOST_DAYS = 28, 1096  # at which the heat map may stop; three years fill the pixels


def wear_by_day(cohort: Cohort) -> tuple[np.ndarray, int]:
    """Return the wear on each day of each record, NaN after its end, and how many run on further.

    The days stop at twice the upper quartile of the records, so that a few cannot squeeze the rest.
    """
    days = cohort.times // DAY
    first, last = (ragged.reduce(way, days, cohort.offsets) for way in (np.minimum, np.maximum))
    spans = np.nan_to_num(last - first + 1).astype(int)
    reach = np.clip(2 * np.percentile(spans, 75), _FEWEST_DAYS, _MOST_DAYS)
    width = int(min(spans.max(initial=1), reach))
    wear = np.where(np.arange(width) < spans[:, None], 0.0, np.nan)
    periods, ids = cohort.select(first=f"{width + 1}D").periods("1D")
    worn = np.diff(periods.offsets) > 0
    row = keyed.match(ids[worn], cohort.ids)
    day = (periods.times[periods.offsets[:-1][worn]] // DAY - first[row]).astype(int)
    percent = np.nan_to_num(compute_indices(periods, "active_percent").to_numpy()[worn, 0])
    shown = (day >= 0) & (day < width)
    wear[row[shown], day[shown]] = percent[shown]
    return wear, int((spans > width).sum())


def last_days(times: np.ndarray, glucose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the last dates of a record, and their readings in 5-minute slots, NaN in gaps."""
    if not len(times):
        return np.array([], "M8[D]"), np.empty((0, DAY // _SLOT))
    end = times.max() // DAY + 1
    start = max(times.min() // DAY, end - LAST_DAYS)
    shown = times >= start * DAY
    slots, place = np.unique((times[shown] - start * DAY) // _SLOT, return_inverse=True)
    means = np.bincount(place, glucose[shown]) / np.bincount(place)
    every = np.arange((end - start) * DAY // _SLOT)
    line = np.interp(every, slots, means, left=np.nan, right=np.nan)
    gaps = np.flatnonzero(np.diff(slots) > _BRIDGED)
    line[ragged.ranges(slots[gaps] + 1, np.diff(slots)[gaps] - 1)] = np.nan
    return np.arange(start, end).astype("M8[D]"), line.reshape(end - start, -1)


def typical_days(days: DaySets, factors: DaySets, pla: Any, size: float) -> dict[int, PLADay]:
    """Return, by position, each subject's day whose PLA factor is nearest their mean one."""
    subjects = np.flatnonzero(days.n_days)
    if not len(subjects) or days.interval is None:
        return {}
    nearest = [np.abs(factors[i] - factors[i].mean()).argmin() for i in subjects]
    rows = days.values[days.offsets[subjects] + nearest]
    followed = smooth_days(rows, pla.smoothing, days.interval)
    corners = pla_breakpoints(followed, pla.tolerance, pla.method)
    hours = days.settings["day_start"] / 3600 + np.arange(rows.shape[1]) * days.interval / 60
    return {
        int(i): PLADay(hours, row / size, hours[at], line[at] / size)
        for i, row, line, at in zip(subjects, rows, followed, corners, strict=True)
    }
