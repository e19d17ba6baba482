"""The one conversion at the door, from what users have to a container."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._reading import as_pandas, glucose_named, is_frame, is_trace
from .._utils import warn
from ._cohort import Cohort
from ._day_sets import DaySets


def _holds_sequences(cells: Any) -> bool:
    return any(isinstance(cell, pd.Series | pd.DataFrame | np.ndarray | list) for cell in cells)


def _is_long(frame: pd.DataFrame) -> bool:
    if isinstance(frame.index, pd.DatetimeIndex) and (
        frame.shape[1] == 1 or glucose_named(list(frame.columns))
    ):
        return True
    kinds = [dtype.kind for dtype in frame.dtypes]
    if "M" in kinds:
        return True
    if "O" in kinds and any(isinstance(cell, str) for cell in frame.iloc[:20].to_numpy().flat):
        return True
    names = [str(name).lower() for name in [*frame.index.names, *frame.columns]]
    timed = any(name in ("time", "timestamp", "datetime") for name in names)
    return timed and bool(glucose_named(names))


def _is_wide(frame: pd.DataFrame) -> bool:
    """Tell a table with a sensor's times down its rows, and so a column a subject."""
    if not isinstance(frame.index, pd.DatetimeIndex) or len(frame) < 12:
        return False
    return bool(frame.index.sort_values().diff().median() <= pd.Timedelta("20min"))


def _holds_traces(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and (_holds_sequences(column) or bool(column.isna().all()))


def _from_table(frame: pd.DataFrame, vectors_are_days: bool) -> Cohort | DaySets | None:
    columns = [column for _, column in frame.items()]
    if len(columns) == 1 and _holds_traces(columns[0]):
        return to_container(columns[0], vectors_are_days=vectors_are_days)
    if any(column.dtype.kind == "O" and _holds_sequences(column[:20]) for column in columns):
        raise ValueError(
            "The table has a column of traces beside others. Pass that column alone, or send it "
            "to this step with ColumnTransformer."
        )
    if _is_long(frame):
        return Cohort.from_frame(frame)
    return Cohort(columns, frame.columns) if _is_wide(frame) else None


def _as_trace(item: Any) -> Any:
    """Return one subject's table of times and readings as a Series, and all else as it is."""
    if is_frame(item) and _is_long(frame := as_pandas(item)):
        if frame.shape[1] == 1:
            return frame.iloc[:, 0].rename(None)
        return Cohort.from_frame(frame, id_col=False)[0].rename(None)
    return item


def to_container(
    X: Any, *, vectors_are_days: bool = False, plain: bool = True
) -> Cohort | DaySets | None:
    """Return `X` as a container, or None where it is meant as a plain 2-D array.

    A subject's bare 1-D array holds readings or, with `vectors_are_days`, one value a day. A
    list of such arrays of one length is a plain array, unless the caller takes none (`plain`).
    """
    if isinstance(X, Cohort | DaySets):
        return X
    if sparse.issparse(X):  # some are dicts
        return None
    if is_frame(X):
        return _from_table(as_pandas(X), vectors_are_days)
    if isinstance(X, np.ndarray) and X.ndim == 3:
        return DaySets(X)

    ids = None
    if isinstance(X, Mapping):
        ids, items = list(X), list(X.values())
    elif isinstance(X, pd.Series) and _holds_traces(X):
        ids, items = list(X.index), list(X)
    elif isinstance(X, pd.Series) and X.index.nlevels > 1:
        return Cohort.from_frame(X.to_frame("glucose"))
    elif is_trace(X):
        return Cohort([X], [0 if X.name is None else X.name])
    elif isinstance(X, np.ndarray) and X.dtype.kind == "O" and X.shape[1:] in ((), (1,)):
        items = list(X.ravel())
    elif isinstance(X, list | tuple):
        items = list(X)
    else:
        return None

    items = [_as_trace(item) for item in items]
    if any(map(is_trace, items)):
        return Cohort(items, ids)
    if ids is None and not _holds_sequences(items):
        return None
    shapes = {np.shape(item) for item in items}
    if any(len(shape) == 2 for shape in shapes):
        return DaySets(items, ids)
    if ids is None and len(shapes) == 1 and plain:
        return None
    if vectors_are_days:
        return DaySets([np.reshape(item, (-1, 1)) for item in items], ids)
    return Cohort(items, ids)


def warn_if_mmol(readings: np.ndarray) -> None:
    """Warn where bare readings can only be mmol/L."""
    if readings.size and not readings.flat[0] >= 35 and np.fmax.reduce(readings, axis=None) < 35:
        warn(
            "All readings lie under 35, so they look like mmol/L, but arrays are taken as mg/dL. "
            "Multiply them by 18, or pass Cohort(arrays, units='mmol/L')."
        )


def check_day_width(days: DaySets) -> None:
    """Refuse bare days of one reading: they are a recording that stands in a column."""
    if days.kind is None and len(days.columns) == 1 and len(days.values):
        raise ValueError(
            "Each subject's array has one column, but a row must be a day of readings. Pass "
            "recordings as 1-D arrays, or days shaped (n_days, n_readings)."
        )
