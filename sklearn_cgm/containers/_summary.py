"""A row for each record: its span, its wear, and what reading left out of it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._utils import (
    DAY,
    ENOUGH_DAYS,
    ENOUGH_WEAR,
    MINUTE,
    USUAL_INTERVAL,
    Timing,
    as_datetimes,
    id_index,
    map_blocks,
    ragged,
)

if TYPE_CHECKING:
    from ._cohort import Cohort

# mg/dL. What rounding to 0.1 mmol/L may leave between two uploads of one reading.
_SAME_VALUE = 1
# Wear is rounded to so many decimals before it is judged, so that exactly on a limit is enough.
_DECIMALS = 9


def _wear_and_copies(cohort: "Cohort") -> np.ndarray:
    """Return three rows: each record's seconds worn, its seconds possible, and its copies.

    A copy is a second upload with the same value as the reading just before it.
    """
    timing = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets)
    worn, possible = timing.wear(cohort.bounds)
    repeats = timing.repeats
    is_copy = np.abs(cohort.glucose[repeats] - cohort.glucose[repeats - 1]) <= _SAME_VALUE
    n_copies = ragged.count_by_segment(repeats[is_copy], cohort.offsets)
    return np.array([worn, possible, n_copies])


def is_worn_enough(
    days_worn: np.ndarray, wear_percent: np.ndarray, min_days: float, min_wear: float
) -> np.ndarray:
    """Mark the records that reach both so many days' worth of readings, and so much wear."""
    has_enough_days = days_worn.round(_DECIMALS) >= min_days
    has_enough_wear = wear_percent.round(_DECIMALS) >= min_wear
    return has_enough_days & has_enough_wear


def summarise(cohort: "Cohort") -> pd.DataFrame:
    """Return the table of `Cohort.summary`."""
    start = ragged.reduce(np.minimum, cohort.times, cohort.offsets)
    end = ragged.reduce(np.maximum, cohort.times, cohort.offsets)
    # The span includes the interval that the last reading covers.
    last_interval = np.nan_to_num(cohort.intervals, nan=USUAL_INTERVAL) * MINUTE
    span_days = (end - start + last_interval) / DAY

    by_block = map_blocks(_wear_and_copies, cohort, "Wear")
    worn, possible, n_copies = np.concatenate(by_block, axis=1)
    wear_percent = 100 * ragged.ratio(worn, possible)
    days_worn = worn / DAY

    columns = {
        "readings": np.diff(cohort.offsets),
        "start": as_datetimes(start.astype("M8[s]")),
        "end": as_datetimes(end.astype("M8[s]")),
        "span_days": span_days,
        "interval": cohort.intervals,
        "wear_percent": wear_percent,
        **cohort.notes,
        "copies": n_copies.astype(np.int64),
        "days_worn": days_worn,
        "short_record": ~is_worn_enough(days_worn, wear_percent, ENOUGH_DAYS, ENOUGH_WEAR),
    }
    return pd.DataFrame(columns).set_axis(id_index(cohort.ids))
