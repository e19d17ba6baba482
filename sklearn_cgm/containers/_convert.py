"""The one conversion at the door, from what users have to a container."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .._checks import warn
from .._parsing.columns import glucose_named
from .._parsing.frames import as_pandas, is_frame
from ._cohort import Cohort
from ._day_sets import DaySets


def _is_trace(item: Any) -> bool:
    return isinstance(item, pd.Series) and isinstance(item.index, pd.DatetimeIndex)


def _holds_sequences(cells: Any) -> bool:
    return any(isinstance(cell, pd.Series | pd.DataFrame | np.ndarray | list) for cell in cells)


def _is_long(frame: pd.DataFrame) -> bool:
    if isinstance(frame.index, pd.DatetimeIndex) and frame.shape[1] == 1:
        return True
    kinds = [dtype.kind for dtype in frame.dtypes]
    if "M" in kinds:
        return True
    if "O" in kinds and any(isinstance(cell, str) for cell in frame.iloc[:20].to_numpy().flat):
        return True
    names = [str(name).lower() for name in [*frame.index.names, *frame.columns]]
    timed = any(name in ("time", "timestamp", "datetime") for name in names)
    return timed and bool(glucose_named(names))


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
        frame = as_pandas(X)
        if [dtype.kind for dtype in frame.dtypes] == ["O"] and _holds_sequences(frame.iloc[:, 0]):
            return to_container(frame.iloc[:, 0], vectors_are_days=vectors_are_days)
        return Cohort.from_frame(frame) if _is_long(frame) else None
    if isinstance(X, np.ndarray) and X.ndim == 3:
        return DaySets(X)

    ids = None
    if isinstance(X, Mapping):
        ids, items = list(X), list(X.values())
    elif isinstance(X, pd.Series) and X.dtype.kind == "O" and _holds_sequences(X):
        ids, items = list(X.index), list(X)
    elif _is_trace(X):
        return Cohort([X], [0 if X.name is None else X.name])
    elif isinstance(X, np.ndarray) and X.dtype.kind == "O" and X.shape[1:] in ((), (1,)):
        items = list(X.ravel())
    elif isinstance(X, list | tuple):
        items = list(X)
    else:
        return None

    if any(map(_is_trace, items)):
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
            "Multiply them by 18, or build a Cohort with units='mmol/L'."
        )
