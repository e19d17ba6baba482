"""Parquet files, read a column and about a million rows at a time."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from ..._utils import import_optional, ragged
from ..cells import parse_zone, text
from ._sheet import HEAD_ROWS, Sheet

_DAMAGED = "The Parquet file is damaged or cut short. Write it again."
_BATCH_ROWS = 1 << 20


def _as_written_by_pandas(file: Any) -> dict[str, dict[str, Any]]:
    """Return what pandas noted of each column, by its name in the file."""
    notes = (file.schema_arrow.pandas_metadata or {}).get("columns", [])
    # Spark's flavour replaces these characters in names, but not in the notes.
    as_stored = {re.sub(r"[ ,;{}()\n\t=]", "_", str(note["field_name"])): note for note in notes}
    return as_stored | {note["field_name"]: note for note in notes}


def _lost_zones(file: Any) -> dict[str, str]:
    """Return the zone of each column of Spark's times, which are UTC but do not say so."""
    notes, zones = _as_written_by_pandas(file), {}
    for column in map(file.schema.column, range(len(file.schema))):
        if column.physical_type == "INT96":
            note = notes.get(column.name, {"metadata": {"timezone": "UTC"}})
            zones[column.name] = (note["metadata"] or {}).get("timezone")
    return {name: zone for name, zone in zones.items() if zone}


class ParquetSheet(Sheet):
    """Some of a file's row groups. Its columns keep their types."""

    has_header = True

    def __init__(self, file: Any, fields: list[str], groups: Sequence[int]) -> None:
        self.file, self.fields, self.groups = file, fields, list(groups)
        first = next(file.iter_batches(HEAD_ROWS, self.groups, fields), None)
        rows = [] if first is None else self._frame(first)[fields].to_numpy(object)
        levels = [name for name in fields if name.startswith("__index_level_")]
        # As in a DataFrame, the first of several unnamed levels holds the keys of pd.concat.
        n_levels = len((file.schema_arrow.pandas_metadata or {}).get("index_columns", ()))
        names = dict.fromkeys(levels, "") | ({"__index_level_0__": "id"} if n_levels > 1 else {})
        self.head = [[names.get(name, name) for name in fields]]
        self.head += [[text(cell) for cell in row] for row in rows]

    def _frame(self, table: Any) -> pd.DataFrame:
        frame = table.to_pandas(strings_to_categorical=True, ignore_metadata=True)
        for name, zone in _lost_zones(self.file).items():
            if name in frame and frame[name].dt.tz is None:
                frame[name] = frame[name].dt.tz_localize("UTC").dt.tz_convert(parse_zone(zone))
        return frame

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return every row."""
        return [self.fields, *zip(*self.columns(0, list(range(len(self.fields)))), strict=True)]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        wanted = list({self.fields[i] for i in which})
        try:
            table = self.file.read_row_groups(self.groups, wanted, use_threads=False)
            frame = self._frame(table)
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
    arrow = import_optional("pyarrow", "parquet", "Reading Parquet")
    parquet = import_optional("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        names = [field.name for field in file.schema_arrow if not arrow.types.is_nested(field.type)]
        return ParquetSheet(file, names, range(file.num_row_groups))
    except Exception:
        raise ValueError(_DAMAGED) from None
