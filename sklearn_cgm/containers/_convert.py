"""Converting whatever users pass as `X` to a container. Every estimator's input comes through here.

`to_container` sorts the input by its type, and each ``_from_`` function handles one type. They all
return None for input that is a plain 2-D array, which is left for scikit-learn to check.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy
from scipy import sparse

from .._reading import (
    ReadResult,
    as_pandas,
    is_frame,
    is_id_name,
    is_timed_series,
    read_wide_frame,
    refuse_times_as_values,
)
from .._utils import LOWEST_PLAUSIBLE_MG, keyed, object_array, warn
from ._cohort import Cohort, build_cohort
from ._day_sets import DaySets, build_day_sets
from ._samples import ids_and_items
from ._table_shapes import (
    column_interval,
    has_times_as_columns,
    has_traces_in_cells,
    holds_sequences,
    holds_traces,
    is_long,
    is_unstacked,
    is_wide,
)


def to_container(
    X: Any, *, vectors_are_days: bool = False, plain: bool = True, records: bool = True
) -> Cohort | DaySets | None:
    """Return `X` as a container, or None where it is meant as a plain 2-D array.

    Some input can be read in two ways, and the options say which way the caller wants.

    Parameters
    ----------
    X : object
        Readings or days, in any form.
    vectors_are_days : bool
        Whether a subject's bare 1-D array holds one value a day. Otherwise it holds readings.
    plain : bool
        Whether a list of 1-D arrays of one length is a plain array. Otherwise each is a subject's.
    records : bool
        Whether each row of a table with times as its columns is a subject's record. Otherwise the
        table is a plain array.
    """
    if isinstance(X, Cohort | DaySets):
        return X
    if sparse.issparse(X):  # checked early, since some sparse matrices are dicts
        return None
    if _is_xarray(X) and X.ndim < 3:
        X = X.to_pandas()
    if is_frame(X):
        return _from_table(as_pandas(X), vectors_are_days, records)
    if isinstance(X, SeriesGroupBy | DataFrameGroupBy):
        return _from_subjects(dict(iter(X)), vectors_are_days, plain)
    if isinstance(X, np.ndarray):
        return _from_array(X, vectors_are_days, plain)
    if isinstance(X, pd.Series):
        return _from_series(X, vectors_are_days)
    if isinstance(X, Mapping | list | tuple):
        return _from_subjects(X, vectors_are_days, plain)
    return None


def _is_xarray(data: Any) -> bool:
    """Tell an object of xarray's without importing that package."""
    return hasattr(data, "coords")


def _from_table(
    frame: pd.DataFrame, vectors_are_days: bool, records: bool
) -> Cohort | DaySets | None:
    """Convert a DataFrame, according to its shape."""
    if frame.shape[1] == 1 and holds_traces(frame.iloc[:, 0]):
        return to_container(frame.iloc[:, 0], vectors_are_days=vectors_are_days)
    if has_traces_in_cells(frame):
        raise ValueError(
            "The table has a column of traces beside others. Pass that column alone, or send it "
            "to this step with ColumnTransformer."
        )
    if has_times_as_columns(frame):
        return _rows_as_subjects(frame) if records else None
    if is_long(frame):
        return Cohort.from_frame(frame)
    if is_wide(frame):
        return _columns_as_subjects(frame)
    return None


def _rows_as_subjects(frame: pd.DataFrame) -> Cohort:
    """Return the cohort in a table with a row a subject and a column a time."""
    subjects = np.arange(len(frame))
    result = ReadResult([read_wide_frame(frame)], [subjects], frame.index.tolist(), skipped={})
    return build_cohort(result)._replace(_made_up_ids=keyed.is_positional(frame.index))


def _columns_as_subjects(frame: pd.DataFrame) -> Cohort:
    """Return the cohort in a table with a row a time and a column a subject."""
    ids = frame.columns.droplevel(0) if is_unstacked(frame) else frame.columns
    return Cohort([column for _, column in frame.items()], ids)


def _from_array(array: np.ndarray, vectors_are_days: bool, plain: bool) -> Cohort | DaySets | None:
    """Convert a 3-D array of days, or a column of objects that are each one subject's data."""
    refuse_times_as_values(array)
    if array.ndim == 3:
        return DaySets(array)
    is_one_column = array.shape[1:] in ((), (1,))
    if array.dtype.kind == "O" and is_one_column:
        return _from_subjects(list(array.ravel()), vectors_are_days, plain)
    return None


def _from_series(series: pd.Series, vectors_are_days: bool) -> Cohort | DaySets | None:
    """Convert a Series: a record in each cell, readings by id and time, or one subject's trace."""
    if holds_traces(series):
        container = _from_subjects(series, vectors_are_days, plain=False)
        if container is not None and keyed.is_positional(series.index):
            # Row numbers are no ids, but the output must have them to line up with the input.
            return container._replace(ids=object_array(series.index), _made_up_ids=True)
        return container
    if series.index.nlevels > 1:
        return Cohort.from_frame(series.to_frame("glucose"))
    if is_timed_series(series):
        return Cohort([series])
    return None


def _from_subjects(subjects: Any, vectors_are_days: bool, plain: bool) -> Cohort | DaySets | None:
    """Convert a list, tuple, dict or Series that has an item for each subject."""
    ids, items = ids_and_items(subjects, None)
    items = [_as_trace(item) for item in items]
    shapes = {np.shape(item) for item in items}
    if any(map(is_timed_series, items)):
        return Cohort(items, ids)

    # Only a list or a tuple can be a plain array. The items of a dict or Series are subjects.
    may_be_plain = not isinstance(subjects, Mapping | pd.Series)
    if may_be_plain and not holds_sequences(items):
        return None
    if any(len(shape) == 2 for shape in shapes):
        return _tables_as_days(items, ids)
    if may_be_plain and plain and len(shapes) == 1:
        return None
    if vectors_are_days:
        return DaySets([np.reshape(item, (-1, 1)) for item in items], ids)
    return Cohort(items, ids)


def _as_trace(item: Any) -> Any:
    """Return one subject's table of times and readings as a Series, and all else as it is."""
    if _is_xarray(item):
        item = item.to_pandas()
    if not is_frame(item):
        refuse_times_as_values(item)
        return item
    frame = as_pandas(item)
    if is_long(frame):
        return _long_table_as_trace(frame)
    if is_wide(frame):
        raise ValueError(
            "One subject's table has times down its rows, but no column named for glucose. "
            "Pass that column alone."
        )
    return frame


def _long_table_as_trace(frame: pd.DataFrame) -> pd.Series:
    """Return one subject's long table as a Series, named only if the table gives one id."""
    if frame.shape[1] == 1:
        return frame.iloc[:, 0].rename(None)  # the column's name is no id
    # If this fails, or finds several subjects, the table is read again as one person's.
    with suppress(ValueError):
        cohort = Cohort.from_frame(frame)
        names = [*frame.columns, *frame.index.names]
        if len(cohort) == 1 and any(map(is_id_name, names)):
            return cohort[0]
    return Cohort.from_frame(frame, id_col=False)[0].rename(None)


def _tables_as_days(tables: list[Any], ids: Any) -> DaySets:
    """Return each subject's 2-D array or table as its days, with any interval that they show."""
    intervals = {column_interval(table) for table in tables} - {None}
    if len(intervals) > 1:
        raise ValueError("The subjects' days have different intervals. Cut them with DaySegmenter.")
    interval = intervals.pop() if intervals else None
    return DaySets(tables, ids)._replace(interval=interval)


def as_cohort(data: Any) -> Cohort:
    """Return records with times, in any form, as a cohort."""
    cohort = to_container(data)
    if not isinstance(cohort, Cohort):
        raise ValueError(
            f"This needs a Cohort, or readings with times; got {type(data).__name__}. See read_cgm."
        )
    return cohort


def traces_column(table: pd.DataFrame) -> pd.Series | None:
    """Return a table's first column that has a record in each cell, as from `Cohort.to_column`."""
    for _, column in table.items():
        if column.dtype.kind == "O" and holds_sequences(column):
            return column
    return None


def timed_rows(table: Any, rows: np.ndarray) -> DaySets | None:
    """Return a table's rows as days, one for each sample, if its columns are their times.

    `rows` is the same table as an array of floats.
    """
    interval = column_interval(table)
    if interval is None:
        return None
    return build_day_sets(rows, np.arange(len(rows) + 1), interval=interval)


def warn_if_mmol(readings: np.ndarray) -> None:
    """Warn where bare readings can only be mmol/L."""
    # The first reading nearly always settles it, which saves a pass over all of them.
    if readings.size == 0 or readings.flat[0] >= LOWEST_PLAUSIBLE_MG:
        return
    highest = np.fmax.reduce(readings, axis=None)  # unlike max, fmax skips NaN
    if highest < LOWEST_PLAUSIBLE_MG:
        warn(
            f"All readings lie under {LOWEST_PLAUSIBLE_MG}, so they look like mmol/L, but arrays "
            "are taken as mg/dL. Multiply them by 18, or pass Cohort(arrays, units='mmol/L')."
        )


def check_day_width(days: DaySets) -> None:
    """Refuse bare days of one reading each, which are really a record passed as a column."""
    if days.kind is None and len(days.columns) == 1 and len(days.values):
        raise ValueError(
            "Each subject's array has one column, but a row must be a day of readings. Pass "
            "recordings as 1-D arrays, or days shaped (n_days, n_readings)."
        )
