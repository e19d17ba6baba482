"""DataFrames, of pandas or polars, as sheets."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import ragged
from ..cells import text
from ._sheet import HEAD_ROWS, Sheet


def is_frame(data: Any) -> bool:
    """Tell a table of pandas, polars or Arrow, without importing the last two."""
    return isinstance(data, pd.DataFrame) or (
        type(data).__name__ in ("DataFrame", "Table", "RecordBatch") and hasattr(data, "to_pandas")
    )


def as_pandas(frame: Any) -> pd.DataFrame:
    """Return a table of pandas, polars or Arrow as one of pandas."""
    if isinstance(frame, pd.DataFrame):
        return frame
    if not is_frame(frame):
        raise TypeError(f"Expected a pandas or polars DataFrame; got {type(frame).__name__}.")
    if not hasattr(frame, "get_columns"):
        return frame.to_pandas()
    # Column by column, polars needs no pyarrow.
    columns = {}
    for column in frame.get_columns():
        cells = pd.Series(column.to_numpy())
        if zone := getattr(column.dtype, "time_zone", None):
            cells = cells.dt.tz_localize("UTC").dt.tz_convert(zone)
        columns[column.name] = cells
    return pd.DataFrame(columns)


def _numbers_rows(labels: pd.Index) -> bool:
    """Tell integers that change from row to row, where a subject's would stay."""
    return labels.dtype.kind in "iu" and 2 * ragged.changes(labels.to_numpy()).sum() > len(labels)


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    index, frame = frame.index, frame.reset_index(drop=True)
    for level, name in reversed(list(enumerate(index.names))):
        cells = index.get_level_values(level)
        if name is None and level == 0 and index.nlevels > 1 and cells.dtype.kind not in "Mm":
            name = "id"  # the keys of pd.concat
        elif name is None and not _numbers_rows(cells):
            name = ""
        if name is not None and (name == "" or name not in frame.columns):
            frame.insert(0, name, pd.Series(cells, frame.index, cells.dtype), allow_duplicates=True)
    return frame


class FrameSheet(Sheet):
    """A DataFrame. Its columns keep their types, and an index of ids or times counts as columns."""

    has_header = True

    def __init__(self, frame: Any, name: str = "") -> None:
        self.frame, self.name = _with_index_as_columns(as_pandas(frame)), name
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

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        return [self.frame.iloc[max(header, 0) :, i].reset_index(drop=True) for i in which]
