"""One subject's readings as a Series or a bare array, which need no layout."""

from typing import Any

import numpy as np
import pandas as pd

from ._options import Options
from .cells import MMOL, Columns, Readings, kind_of, to_mg, to_readings


def is_trace(item: Any) -> bool:
    """Tell a Series whose index holds times, of whatever type."""
    if not isinstance(item, pd.Series):
        return False
    if isinstance(item.index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        return True
    return len(item) > 0 and kind_of(str(item.index[0])) in ("datetime", "clock")


def read_trace(trace: Any, options: Options) -> Readings:
    """Return the readings of a Series on times, or of an array of 5-minute ones."""
    if is_trace(trace):
        columns = Columns("series", pd.Series(trace.index), trace.reset_index(drop=True))
        return to_readings(columns, options.units)
    values = np.asarray(np.nan if trace is pd.NA else trace, dtype=float)
    if values.ndim == 0 and np.isnan(values):
        values = np.empty(0)
    if values.ndim != 1 or np.isinf(values).any():
        raise ValueError(
            "Each subject's readings must be a Series on a DatetimeIndex or a 1-D array with no "
            f"infinity; got {type(trace).__name__} of shape {values.shape}."
        )
    values = to_mg(values) if options.units == MMOL else values
    slots = np.flatnonzero(~np.isnan(values))
    counts = {"empty": np.array([len(values) - len(slots)])}
    owner = np.zeros(len(slots), dtype=np.int32)
    return Readings(None, owner, slots * 300, values[slots], format="array", counts=counts)
