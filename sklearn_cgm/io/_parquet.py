"""Parquet files, read a column and about a million rows at a time."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._parsing.cells import text
from .._utils import ragged, require
from ._sheet import PREAMBLE_ROWS, Sheet

_DAMAGED = "The Parquet file is damaged or cut short. Write it again."
_BATCH_ROWS = 1 << 20


class ParquetSheet(Sheet):
    """Some of a file's row groups. Its columns keep their types."""

    def __init__(self, file: Any, names: list[str], groups: range) -> None:
        self.file, self.names, self.groups = file, names, list(groups)
        first = next(file.iter_batches(PREAMBLE_ROWS, self.groups, names), None)
        rows = (
            [] if first is None else first.to_pandas(ignore_metadata=True)[names].to_numpy(object)
        )
        self.head = [[text(cell) for cell in row] for row in (names, *rows)]

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return [self.names, *zip(*self.columns(0, list(range(len(self.names)))), strict=True)]

    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        wanted = list({self.names[i] for i in which})
        try:
            table = self.file.read_row_groups(self.groups, wanted, use_threads=False)
            frame = table.to_pandas(strings_to_categorical=True, ignore_metadata=True)
        except Exception:
            raise ValueError(_DAMAGED) from None
        return [frame[self.names[i]][max(header, 0) :].reset_index(drop=True) for i in which]


def parquet_sheets(data: bytes) -> list[Sheet]:
    """Return the file as one sheet, or as several that continue each other."""
    arrow = require("pyarrow", "parquet", "Reading Parquet")
    parquet = require("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        fields = [field for field in file.schema_arrow if not arrow.types.is_nested(field.type)]
        names, groups = [field.name for field in fields], range(file.num_row_groups)
        whole = ParquetSheet(file, names, groups)
        blocks = ragged.blocks(
            ragged.offsets_of([file.metadata.row_group(g).num_rows for g in groups]), _BATCH_ROWS
        )
        # Only a row that carries its own id and full time can be read without those before it.
        timed = any(arrow.types.is_timestamp(field.type) for field in fields)
        table = whole.table(0)
        subject = table.id_named()
        named = subject is not None and len(table.sample[subject]) == len(whole.head) - 1
        if len(blocks) == 1 or not (timed and named):
            return [whole]
        return [ParquetSheet(file, names, groups[block]) for block in blocks]
    except Exception:
        raise ValueError(_DAMAGED) from None
