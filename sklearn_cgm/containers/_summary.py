"""A row for each record: its span, its wear, and what reading left out of it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._utils import (
    BLOCK_READINGS,
    DAY,
    ENOUGH_DAYS,
    ENOUGH_WEAR,
    Timing,
    as_datetimes,
    id_index,
    ragged,
)

if TYPE_CHECKING:
    from ._cohort import Cohort

_SAME_VALUE = 1  # mg/dL; what rounding to 0.1 mmol/L may leave between two copies


def _wear_and_copies(cohort: "Cohort") -> np.ndarray:
    timing = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets)
    repeats, glucose = timing.repeats, cohort.glucose
    copies = repeats[np.abs(glucose[repeats] - glucose[repeats - 1]) <= _SAME_VALUE]
    return np.array([*timing.wear(cohort.bounds), np.diff(np.searchsorted(copies, cohort.offsets))])


def summarise(cohort: "Cohort") -> pd.DataFrame:
    """Return the table of `Cohort.summary`."""
    start = ragged.reduce(np.minimum, cohort.times, cohort.offsets)
    end = ragged.reduce(np.maximum, cohort.times, cohort.offsets)
    blocks = [
        _wear_and_copies(cohort[block]) for block in ragged.blocks(cohort.offsets, BLOCK_READINGS)
    ]
    worn, possible, copies = np.concatenate(blocks, axis=1)
    wear, days_worn = 100 * ragged.ratio(worn, possible), worn / DAY
    columns = {
        "readings": np.diff(cohort.offsets),
        "start": as_datetimes(start.astype("M8[s]")),
        "end": as_datetimes(end.astype("M8[s]")),
        "span_days": (end - start + np.nan_to_num(cohort.intervals, nan=5.0) * 60) / DAY,
        "interval": cohort.intervals,
        "wear_percent": wear,
        **cohort.notes,
        "copies": copies.astype(np.int64),
        "days_worn": days_worn,
        "short_record": ~((days_worn.round(9) >= ENOUGH_DAYS) & (wear.round(9) >= ENOUGH_WEAR)),
    }
    return pd.DataFrame(columns).set_axis(id_index(cohort.ids))
