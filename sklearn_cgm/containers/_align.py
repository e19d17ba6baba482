"""Putting labels, or a table with a row a subject, in the order of a cohort's subjects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._reading import as_pandas, is_frame, is_id_name
from .._utils import format_names, id_index, keyed


def _id_column(ids: np.ndarray, table: pd.DataFrame) -> Any:
    """Return the column that holds the most of these ids, among those that are named for ids."""
    candidates = [name for name in table.columns if is_id_name(name)]
    if not candidates:
        raise ValueError(
            "The table has no column of ids, and its index does not hold "
            f"{format_names(ids, 3)}. Make the ids its index with set_index, or read it with "
            "read_labels."
        )
    n_matched = [(keyed.match(ids, table[name]) >= 0).sum() for name in candidates]
    return candidates[np.argmax(n_matched)]


def _align_table(ids: np.ndarray, table: pd.DataFrame) -> pd.DataFrame:
    """Return each subject's row of a table, which has the ids in its index or else in a column."""
    keys = keyed.keys_of(table, ids)
    if keys is None:
        column = _id_column(ids, table)
        keys = table[column].tolist()
        table = table.drop(columns=column)
    return keyed.take(table, keys, ids.tolist(), "the table").set_axis(id_index(ids))


def align(ids: np.ndarray, labels: Any) -> Any:
    """Return each subject's label as an array, or row as a DataFrame."""
    if is_frame(labels):
        return _align_table(ids, as_pandas(labels))
    if not isinstance(labels, pd.Series | Mapping):
        raise TypeError(
            "labels must be a Series, dict or DataFrame keyed by subject id; got "
            f"{type(labels).__name__}."
        )
    # Labels are never taken by position here, so any index at all is tried as ids.
    keys = keyed.keys_of(labels, ids) or list(labels.keys())
    aligned = keyed.take(labels, keys, ids.tolist(), "the labels")
    is_missing = aligned.isna().to_numpy()
    if is_missing.any():
        raise ValueError(
            f"{is_missing.sum()} subjects have no label: {format_names(ids[is_missing])}. Add "
            "them, or leave them out with cohort[labels.notna()]."
        )
    return np.asarray(aligned.infer_objects())
