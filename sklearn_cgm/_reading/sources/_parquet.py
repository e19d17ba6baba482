"""Parquet files, read a column and about a million rows at a time."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..._utils import ragged, require
from ..cells import text
from ._sheet import HEAD_ROWS, Sheet

_DAMAGED = "The Parquet file is damaged or cut short. Write it again."
_BATCH_ROWS = 1 << 20


class ParquetSheet(Sheet):
    """Some of a file's row groups. Its columns keep their types."""

    has_header = True

    def __init__(self, file: Any, names: list[str], groups: Sequence[int]) -> None:
        self.file, self.fields, self.groups = file, names, list(groups)
        first = next(file.iter_batches(HEAD_ROWS, self.groups, names), None)
        rows = (
            [] if first is None else first.to_pandas(ignore_metadata=True)[names].to_numpy(object)
        )
        self.head = [[text(cell) for cell in row] for row in (names, *rows)]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return [self.fields, *zip(*self.columns(0, list(range(len(self.fields)))), strict=True)]

    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        wanted = list({self.fields[i] for i in which})
        try:
            table = self.file.read_row_groups(self.groups, wanted, use_threads=False)
            frame = table.to_pandas(strings_to_categorical=True, ignore_metadata=True)
        except Exception:
            raise ValueError(_DAMAGED) from None
        return [frame[self.fields[i]][max(header, 0) :].reset_index(drop=True) for i in which]

    def batches(self) -> Sequence[Sheet]:
        """Return the row groups in sheets of about a million rows."""
        sizes = [self.file.metadata.row_group(group).num_rows for group in self.groups]
        blocks = ragged.blocks(ragged.offsets_of(sizes), _BATCH_ROWS)
        if len(blocks) == 1:
            return [self]
        return [ParquetSheet(self.file, self.fields, self.groups[block]) for block in blocks]


def parquet_sheet(data: bytes) -> Sheet:
    """Return the file as one sheet."""
    arrow = require("pyarrow", "parquet", "Reading Parquet")
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        names = [field.name for field in file.schema_arrow if not arrow.types.is_nested(field.type)]
        return ParquetSheet(file, names, range(file.num_row_groups))
    except Exception:
        raise ValueError(_DAMAGED) from None
