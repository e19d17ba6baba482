"""A Parquet file as a sheet, which reads only the columns asked for, and can be split by rows."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from ..._utils import import_optional, ragged
from ..cells import cell_text, parse_zone
from ._sheet import HEAD_ROWS, Sheet, first_body_row

_DAMAGED = "The Parquet file is damaged or cut short. Write it again."
_BATCH_ROWS = 1 << 20  # a larger file is read about this many rows at a time, to bound memory

# A file written for Spark has "_" for these characters in its names, but not in pandas' metadata.
_REPLACED_FOR_SPARK = re.compile(r"[ ,;{}()\n\t=]")


def _pandas_metadata(file: Any) -> dict[str, Any]:
    """Return what pandas noted in the file, which is nothing if another program wrote it."""
    return file.schema_arrow.pandas_metadata or {}


def _pandas_columns(file: Any) -> dict[str, dict[str, Any]]:
    """Return pandas' metadata for each column, by the column's name in the file."""
    columns = _pandas_metadata(file).get("columns", [])
    by_spark_name = {
        _REPLACED_FOR_SPARK.sub("_", str(column["field_name"])): column for column in columns
    }
    return by_spark_name | {column["field_name"]: column for column in columns}


def _int96_zones(file: Any) -> dict[str, str]:
    """Return the zone of each column of times in Spark's type INT96, which cannot store one.

    Such times are UTC. But where pandas wrote the file, its metadata gives their zone. A column
    that had none in pandas is left out of the result.
    """
    pandas_columns = _pandas_columns(file)
    zones = {}
    for position in range(len(file.schema)):
        column = file.schema.column(position)
        if column.physical_type != "INT96":
            continue
        zone = "UTC"
        if column.name in pandas_columns:
            metadata = pandas_columns[column.name]["metadata"] or {}
            zone = metadata.get("timezone", "")
        zones[column.name] = zone
    return {name: zone for name, zone in zones.items() if zone}


def _header(file: Any, fields: list[str]) -> list[str]:
    """Return the columns' names, with the unnamed levels of an index named as in a DataFrame."""
    renamed = {name: "" for name in fields if name.startswith("__index_level_")}
    n_levels = len(_pandas_metadata(file).get("index_columns", ()))
    if n_levels > 1:
        renamed["__index_level_0__"] = "id"  # the keys of pd.concat
    return [renamed.get(name, name) for name in fields]


class ParquetSheet(Sheet):
    """The columns `fields` of the row groups `groups` in a file. They keep their types."""

    has_header = True

    def __init__(self, file: Any, fields: list[str], groups: Sequence[int]) -> None:
        self.file = file
        self.fields = fields
        self.groups = list(groups)
        self.head = [_header(file, fields)]
        first_batch = next(file.iter_batches(HEAD_ROWS, self.groups, fields), None)
        if first_batch is not None:
            first_rows = self._to_frame(first_batch)[fields].to_numpy(object)
            self.head += [[cell_text(cell) for cell in row] for row in first_rows]

    def _to_frame(self, table: Any) -> pd.DataFrame:
        """Convert some of the file to pandas, with any index as columns and all zones restored."""
        frame = table.to_pandas(
            integer_object_nulls=True, strings_to_categorical=True, ignore_metadata=True
        )
        for name, zone in _int96_zones(self.file).items():
            if name in frame and frame[name].dt.tz is None:
                frame[name] = frame[name].dt.tz_localize("UTC").dt.tz_convert(parse_zone(zone))
        return frame

    def rows(self) -> Sequence[Sequence[Any]]:
        """Return the columns' names, and then every row."""
        columns = self.columns(header=0, which=list(range(len(self.fields))))
        return [self.fields, *zip(*columns, strict=True)]

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns from below the header, in their own types."""
        names = [self.fields[column] for column in which]
        try:
            table = self.file.read_row_groups(self.groups, list(set(names)), use_threads=False)
            frame = self._to_frame(table)
        except Exception:
            raise ValueError(_DAMAGED) from None
        first = first_body_row(header)
        return [frame[name][first:].reset_index(drop=True) for name in names]

    def batches(self) -> Sequence[Sheet]:
        """Return the row groups in sheets of about a million rows."""
        sizes = [self.file.metadata.row_group(group).num_rows for group in self.groups]
        blocks = ragged.blocks(ragged.offsets_of(sizes), _BATCH_ROWS)
        if len(blocks) == 1:
            return [self]
        return [ParquetSheet(self.file, self.fields, self.groups[block]) for block in blocks]


def parquet_sheet(data: bytes) -> Sheet:
    """Return a Parquet file as one sheet, without its columns of lists or structures."""
    arrow = import_optional("pyarrow", "parquet", "Reading Parquet")
    parquet = import_optional("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        file = parquet.ParquetFile(arrow.BufferReader(data))
        names = [field.name for field in file.schema_arrow if not arrow.types.is_nested(field.type)]
        return ParquetSheet(file, names, range(file.num_row_groups))
    except Exception:
        raise ValueError(_DAMAGED) from None
