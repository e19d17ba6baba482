"""DataFrames, of pandas or polars, as tables."""

from typing import Any

import numpy as np
import pandas as pd

from .cells import text
from .table import Table


def is_frame(data: Any) -> bool:
    """Tell a pandas or polars DataFrame, without importing polars."""
    return type(data).__name__ == "DataFrame" or isinstance(data, pd.DataFrame)


def as_pandas(frame: Any) -> pd.DataFrame:
    """Return a pandas or polars DataFrame as a pandas one."""
    if isinstance(frame, pd.DataFrame):
        return frame
    if not is_frame(frame):
        raise TypeError(f"Expected a pandas or polars DataFrame; got {type(frame).__name__}.")
    columns = {}
    for column in frame.get_columns():
        cells = pd.Series(column.to_numpy())
        if zone := getattr(column.dtype, "time_zone", None):
            cells = cells.dt.tz_localize("UTC").dt.tz_convert(zone)
        columns[column.name] = cells
    return pd.DataFrame(columns)


def frame_table(frame: Any) -> Table:
    """Present a DataFrame as a `Table`. An index of ids or times counts as columns."""
    frame = as_pandas(frame)
    index, frame = frame.index, frame.reset_index(drop=True)
    for level, name in enumerate(index.names):
        cells = index.get_level_values(level)
        if name is None and isinstance(cells, pd.DatetimeIndex):
            name = "index"
        elif name is None and level == 0 and index.nlevels > 1:
            name = "id"  # the keys of pd.concat
        if name is not None and name not in frame.columns:
            frame.insert(0, name, cells)
    head = frame.iloc[np.unique(np.linspace(0, len(frame) - 1, min(len(frame), 200), dtype=int))]
    return Table(
        list(frame.columns),
        [[text(cell) for cell in head.iloc[:, i].tolist()] for i in range(frame.shape[1])],
        lambda which: [frame.iloc[:, i].reset_index(drop=True) for i in which],
        may_show_names=True,
    )
