"""The one conversion at the door, from what users have to a container."""

from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy
from scipy import sparse

from .._reading import (
    ReadResult,
    as_pandas,
    glucose_named,
    is_frame,
    is_id_name,
    is_trace,
    read_rows,
    refuse_moments,
    seconds_between,
    time_level,
)
from .._utils import DAY, SLOWEST_SENSOR, keyed, object_array, warn
from ._cohort import Cohort, cohort_of
from ._day_sets import DaySets, day_sets_of
from ._samples import ids_and_items


def _holds_sequences(cells: Any) -> bool:
    kinds = pd.Series | np.ndarray | list
    return any(isinstance(cell, kinds) or is_frame(cell) for cell in cells)


def _is_long(frame: pd.DataFrame) -> bool:
    """Tell a table with a row a reading."""
    if time_level(frame.index) is not None and (
        frame.shape[1] == 1 or glucose_named(list(frame.columns))
    ):
        return True
    if any(dtype.kind in "Mm" for dtype in frame.dtypes):
        return True
    others = frame.iloc[:20].select_dtypes(exclude=["number", "bool"]).to_numpy(object).flat
    if any(not (cell is None or cell is pd.NA or isinstance(cell, Real | dict)) for cell in others):
        return True
    names = [str(name).lower() for name in [*frame.index.names, *frame.columns]]
    timed = any(name in ("time", "timestamp", "datetime") for name in names)
    return timed and bool(glucose_named(names))


def _is_wide(frame: pd.DataFrame) -> bool:
    """Tell a table with a sampler's times down its rows, and so a column a subject.

    Rows that are days lie a day apart, and rows that are meals lie unevenly and hours apart.
    """
    if (steps := seconds_between(frame.index)) is None:
        return False
    if not len(steps := np.abs(steps[np.abs(steps) > 0])):
        return False
    usual = np.median(steps)
    is_even = len(steps) > 2 and np.mean(steps == usual) > 0.9
    return bool(usual <= SLOWEST_SENSOR or (is_even and usual < DAY / 6))


def _holds_traces(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and (_holds_sequences(column) or bool(column.isna().all()))


def _from_table(
    frame: pd.DataFrame, vectors_are_days: bool, records: bool
) -> Cohort | DaySets | None:
    if frame.shape[1] == 1 and _holds_traces(frame.iloc[:, 0]):
        return to_container(frame.iloc[:, 0], vectors_are_days=vectors_are_days)
    if _holds_sequences(frame.iloc[:20].select_dtypes(exclude="number").to_numpy(object).flat):
        raise ValueError(
            "The table has a column of traces beside others. Pass that column alone, or send it "
            "to this step with ColumnTransformer."
        )
    if frame.shape[1] > 1 and _is_all_timed(frame):
        if not records:
            return None
        cohort = cohort_of(
            ReadResult([read_rows(frame)], [np.arange(len(frame))], frame.index.tolist(), {})
        )
        return cohort._replace(_made_up_ids=keyed.is_positional(frame.index))
    if _is_long(frame):
        return Cohort.from_frame(frame)
    if not _is_wide(frame):
        return None
    names = frame.columns
    if names.nlevels == 2 and len(names.unique(level=0)) == 1:  # as unstack leaves them
        names = names.droplevel(0)
    return Cohort([column for _, column in frame.items()], names)


def _is_all_timed(frame: pd.DataFrame) -> bool:
    steps = seconds_between(frame.columns)
    return steps is not None and not np.isnan(steps).any()


def _as_trace(item: Any) -> Any:
    """Return one subject's table of times and readings as a Series, and all else as it is."""
    if hasattr(item, "coords"):  # xarray
        item = item.to_pandas()
    if not is_frame(item):
        refuse_moments(item)
        return item
    frame = as_pandas(item)
    if not _is_long(frame):
        if _is_wide(frame):
            raise ValueError(
                "One subject's table has times down its rows, but no column named for glucose. "
                "Pass that column alone."
            )
        return frame
    if frame.shape[1] == 1:
        return frame.iloc[:, 0].rename(None)
    with suppress(ValueError):
        if len(cohort := Cohort.from_frame(frame)) == 1 and any(
            map(is_id_name, [*frame.columns, *frame.index.names])
        ):
            return cohort[0]
    return Cohort.from_frame(frame, id_col=False)[0].rename(None)


def _interval_of(table: Any) -> int | None:
    """Return the minutes between the times that head a table's columns, if times do."""
    if not isinstance(table, pd.DataFrame) or table.shape[1] < 2 or not _is_all_timed(table):
        return None
    steps = np.unique(np.asarray(seconds_between(table.columns)))
    if len(steps) > 1 or steps[0] <= 0 or steps[0] % 60:
        raise ValueError(
            "The columns are times, but not evenly spaced ones, so the rows are no days. Put "
            "DaySegmenter first."
        )
    return int(steps[0] // 60)


def timed_rows(table: Any, rows: np.ndarray) -> DaySets | None:
    """Return a table's rows as days, one for each sample, if its columns are their times."""
    if (interval := _interval_of(table)) is None:
        return None
    return day_sets_of(rows, np.arange(len(rows) + 1), interval=interval)


def _day_sets(items: list[Any], ids: Any) -> DaySets:
    intervals = set(map(_interval_of, items)) - {None}
    if len(intervals) > 1:
        raise ValueError("The subjects' days have different intervals. Cut them with DaySegmenter.")
    return DaySets(items, ids)._replace(interval=intervals.pop() if intervals else None)


def to_container(
    X: Any, *, vectors_are_days: bool = False, plain: bool = True, records: bool = True
) -> Cohort | DaySets | None:
    """Return `X` as a container, or None where it is meant as a plain 2-D array.

    A subject's bare 1-D array holds readings or, with `vectors_are_days`, one value a day. A
    list of such arrays of one length is a plain array, unless the caller takes none (`plain`).
    Under columns that are times, a row is a subject's record, unless the caller takes no `records`.
    """
    if isinstance(X, Cohort | DaySets):
        return X
    if sparse.issparse(X):  # some are dicts
        return None
    if hasattr(X, "coords") and X.ndim < 3:  # xarray
        X = X.to_pandas()
    if is_frame(X):
        return _from_table(as_pandas(X), vectors_are_days, records)
    if isinstance(X, SeriesGroupBy | DataFrameGroupBy):
        X = dict(iter(X))
    if isinstance(X, np.ndarray):
        refuse_moments(X)
        if X.ndim == 3:
            return DaySets(X)
        if X.dtype.kind != "O" or X.shape[1:] not in ((), (1,)):
            return None
        X = list(X.ravel())
    elif isinstance(X, pd.Series) and not _holds_traces(X):
        if X.index.nlevels > 1:
            return Cohort.from_frame(X.to_frame("glucose"))
        return Cohort([X]) if is_trace(X) else None
    elif not isinstance(X, Mapping | pd.Series | list | tuple):
        return None

    is_keyed = isinstance(X, Mapping | pd.Series)
    ids, items = ids_and_items(X, None)
    items = [_as_trace(item) for item in items]
    shapes = {np.shape(item) for item in items}
    if any(map(is_trace, items)):
        found: Cohort | DaySets = Cohort(items, ids)
    elif not is_keyed and not _holds_sequences(items):
        return None
    elif any(len(shape) == 2 for shape in shapes):
        found = _day_sets(items, ids)
    elif not is_keyed and len(shapes) == 1 and plain:
        return None
    elif vectors_are_days:
        found = DaySets([np.reshape(item, (-1, 1)) for item in items], ids)
    else:
        found = Cohort(items, ids)
    if isinstance(X, pd.Series) and ids is None:  # its index goes on to the output
        return found._replace(ids=object_array(X.index), _made_up_ids=True)
    return found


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


def as_cohort(data: Any) -> Cohort:
    """Return records with times, in any form, as a cohort."""
    cohort = to_container(data)
    if not isinstance(cohort, Cohort):
        raise ValueError(
            f"This needs a Cohort, or readings with times; got {type(data).__name__}. See read_cgm."
        )
    return cohort
