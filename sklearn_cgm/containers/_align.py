"""Labels and tables of facts, in the order of some subjects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._reading import as_pandas, is_frame, is_id_name
from .._utils import format_names, id_index, keyed


def _align_table(ids: np.ndarray, table: pd.DataFrame) -> pd.DataFrame:
    if (keys := keyed.keys_of(table, ids)) is None:
        named = [name for name in table.columns if is_id_name(name)]
        if not named:
            raise ValueError(
                "The table has no column of ids, and its index does not hold "
                f"{format_names(ids, 3)}. Make the ids its index with set_index, or read it with "
                "read_labels."
            )
        column = max(named, key=lambda name: (keyed.match(ids, table[name]) >= 0).sum())
        keys, table = table[column].tolist(), table.drop(columns=column)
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
    keys = keyed.keys_of(labels, ids) or list(labels.keys())
    found = keyed.take(labels, keys, ids.tolist(), "the labels")
    if (missing := found.isna().to_numpy()).any():
        raise ValueError(
            f"{missing.sum()} subjects have no label: {format_names(ids[missing])}. Add them, or "
            "leave them out with cohort[labels.notna()]."
        )
    return np.asarray(found.infer_objects())
