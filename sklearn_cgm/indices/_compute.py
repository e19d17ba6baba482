"""Computing a selection of indices for many records."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._utils import MG, MG_PER_MMOL, as_datetimes, ragged
from ._catalogue import INDICES
from ._context import IndexContext
from ._records import Records
from ._selection import IndexSelection, UserFunction


def compute_table(records: Records, selection: IndexSelection, units: str = MG) -> np.ndarray:
    """Return a table with a row a record and a column an index, with glucose in `units`."""
    table = np.empty((len(records), len(selection)))
    _fill_catalogue_columns(table, records, selection)
    table[np.isinf(table)] = np.nan
    for column, (name, function) in enumerate(selection.items()):
        if function is not None:
            table[:, column] = _apply_user_function(name, function, records)
        elif units != MG and INDICES[name].unit.startswith(MG):  # mg/dL/h is converted too
            table[:, column] /= MG_PER_MMOL
    return table


def contexts_by_step(records: Records) -> Iterator[tuple[np.ndarray, IndexContext]]:
    """Yield the positions of the records that have each step of the day grid, and their context.

    A day grid is one matrix, so records with different steps cannot share it.
    """
    for step in np.unique(records.steps):
        has_step = records.steps == step
        yield np.flatnonzero(has_step), IndexContext(records.keep_records(has_step), INDICES)


def _fill_catalogue_columns(table: np.ndarray, records: Records, selection: IndexSelection) -> None:
    """Compute the selected indices of the catalogue, and write them into their columns."""
    names = list(selection)
    columns = [column for column, name in enumerate(names) if selection[name] is None]
    if not columns:
        return
    # An index that a record cannot give, such as the SD of one reading, is NaN with no warning.
    with np.errstate(all="ignore"):
        for rows, context in contexts_by_step(records):
            values = [context[names[column]] for column in columns]
            table[rows[:, None], columns] = np.column_stack(values)


def _apply_user_function(name: str, function: UserFunction, records: Records) -> np.ndarray:
    """Call a user's function on each record's readings. A record with none gets NaN."""
    results = np.full(len(records), np.nan)
    for record in np.flatnonzero(np.diff(records.offsets)).tolist():
        readings = ragged.segment(records.offsets, record)
        times = as_datetimes(records.times[readings] + records.day_start, "time")
        # A copy, since the function may change what it is given.
        result = function(pd.Series(records.glucose[readings].copy(), times))
        is_one_number = np.ndim(result) == 0 and np.asarray(result).dtype.kind in "biuf"
        if not is_one_number:
            raise ValueError(f"The index {name!r} must return one number; got {type(result)}.")
        results[record] = result
    return results
