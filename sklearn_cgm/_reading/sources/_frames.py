"""DataFrames, of pandas or polars, as sheets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..cells import text
from ._sheet import HEAD_ROWS, Sheet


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


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    index, frame = frame.index, frame.reset_index(drop=True)
    for level, name in enumerate(index.names):
        cells = index.get_level_values(level)
        if name is None and isinstance(cells, pd.DatetimeIndex):
            name = "index"
        elif name is None and level == 0 and index.nlevels > 1:
            name = "id"  # the keys of pd.concat
        if name is not None and name not in frame.columns:
            frame.insert(0, name, cells)
    return frame


class FrameSheet(Sheet):
    """A DataFrame. Its columns keep their types, and an index of ids or times counts as columns."""

    has_header = True

    def __init__(self, frame: Any) -> None:
        self.frame = _with_index_as_columns(as_pandas(frame))
        rows = self.frame.iloc[:HEAD_ROWS].to_numpy(object)
        self.head = [[text(cell) for cell in row] for row in (self.frame.columns, *rows)]

    def names(self, header: int) -> list[Any]:
        """Return the columns' names, which need not be text."""
        return list(self.frame.columns) if header == 0 else super().names(header)

    def sample(self, header: int, column: int) -> list[str]:
        """Return cells from the whole length of a column."""
        n = len(self.frame)
        rows = np.unique(np.linspace(0, n - 1, min(n, HEAD_ROWS), dtype=int))
        return [text(cell) for cell in self.frame.iloc[rows[rows >= header], column].tolist()]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return [list(self.frame.columns), *self.frame.to_numpy(object).tolist()]

    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        return [self.frame.iloc[max(header, 0) :, i].reset_index(drop=True) for i in which]
