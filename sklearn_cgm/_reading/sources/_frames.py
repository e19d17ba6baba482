"""Tables of pandas, polars or Arrow as sheets."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import ragged
from ..cells import cell_text
from ._sheet import HEAD_ROWS, Sheet, first_body_row

_FOREIGN_TABLE_TYPES = ("DataFrame", "Table", "RecordBatch")  # of polars and Arrow


def is_frame(data: Any) -> bool:
    """Tell whether this is a table of pandas, polars or Arrow, without importing the last two."""
    if isinstance(data, pd.DataFrame):
        return True
    return type(data).__name__ in _FOREIGN_TABLE_TYPES and hasattr(data, "to_pandas")


def as_pandas(frame: Any) -> pd.DataFrame:
    """Return a table of pandas, polars or Arrow as one of pandas."""
    if isinstance(frame, pd.DataFrame):
        return frame
    if not is_frame(frame):
        raise TypeError(f"Expected a pandas or polars DataFrame; got {type(frame).__name__}.")
    is_polars = hasattr(frame, "get_columns")
    return _from_polars(frame) if is_polars else frame.to_pandas(integer_object_nulls=True)


def _from_polars(frame: Any) -> pd.DataFrame:
    """Convert a polars table column by column, since its own `to_pandas` needs pyarrow."""
    columns = {}
    for column in frame.get_columns():
        if column.dtype.is_integer() and column.null_count():
            # NumPy would make floats of them, which cannot hold a long id.
            columns[column.name] = pd.Series(column.to_list(), dtype=object)
            continue
        cells = pd.Series(column.to_numpy())
        zone = getattr(column.dtype, "time_zone", None)
        if zone:  # NumPy's times have no zone, and came in UTC
            cells = cells.dt.tz_localize("UTC").dt.tz_convert(zone)
        columns[column.name] = cells
    return pd.DataFrame(columns)


def _is_row_counter(labels: pd.Index) -> bool:
    """Tell whether an index merely numbers the rows.

    It does if it holds integers that change at most rows. A subject's id would stay for many.
    """
    if labels.dtype.kind not in "iu":
        return False
    n_changes = ragged.changes(labels.to_numpy()).sum()
    return 2 * n_changes > len(labels)


def _name_as_column(index: pd.Index, level: int, labels: pd.Index) -> Any:
    """Return the name that a level of an index gets as a column, or None to leave it out."""
    if index.names[level] is not None:
        return index.names[level]
    is_outermost_of_several = level == 0 and index.nlevels > 1
    holds_times = labels.dtype.kind in "Mm"
    if is_outermost_of_several and not holds_times:
        return "id"  # the keys of pd.concat
    return None if _is_row_counter(labels) else ""


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table with the levels of its index, which may hold ids or times, as first columns.

    A level is left out if it only numbers the rows, or if a column has its name already.
    """
    index = frame.index
    frame = frame.reset_index(drop=True)
    for level in reversed(range(index.nlevels)):
        labels = index.get_level_values(level)
        name = _name_as_column(index, level, labels)
        if name is None:
            continue
        if name == "" or name not in frame.columns:
            column = pd.Series(labels, frame.index, labels.dtype)
            frame.insert(0, name, column, allow_duplicates=True)
    return frame


class FrameSheet(Sheet):
    """A DataFrame. Its columns keep their types, and an index of ids or times counts as columns."""

    has_header = True

    def __init__(self, frame: Any, name: str = "") -> None:
        self.frame = _with_index_as_columns(as_pandas(frame))
        self.name = name
        first_rows = self.frame.iloc[:HEAD_ROWS].to_numpy(object)
        self.head = [[cell_text(cell) for cell in row] for row in (self.frame.columns, *first_rows)]

    def names(self, header: int) -> list[Any]:
        """Return the columns' names, which need not be text."""
        return list(self.frame.columns) if header == 0 else super().names(header)

    def sample(self, header: int, column: int) -> list[str]:
        """Return some cells from the whole length of a column, as text."""
        n_rows = len(self.frame)
        rows = np.unique(np.linspace(0, n_rows - 1, min(n_rows, HEAD_ROWS), dtype=int))
        rows = rows[rows >= first_body_row(header)]
        return [cell_text(cell) for cell in self.frame.iloc[rows, column].tolist()]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return the columns' names, and then every row."""
        return [list(self.frame.columns), *self.frame.to_numpy(object).tolist()]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns from below the header, in their own types."""
        first = first_body_row(header)
        return [self.frame.iloc[first:, column].reset_index(drop=True) for column in which]
