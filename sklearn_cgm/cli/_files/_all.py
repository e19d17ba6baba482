"""All the files in the order of their writing, and the table that describes the other tables."""

import re
from collections import ChainMap
from collections.abc import Mapping

import pandas as pd

from ..._utils import check_units
from . import (
    _analysis,
    _error_bars,
    _groups,
    _prediction,
    _readings,
    _reports,
    _saved_model,
    _study,
)
from ._declaration import INDEX_COLUMNS, OUTPUT_UNIT, USERS_INDEX, Column, Columns, TableFile


def _look_up(name: str, columns: Columns, otherwise: str) -> Column:
    """Return a column's entry, found by its name or by a pattern."""
    if name in columns:
        return columns[name]
    for pattern, column in columns.items():
        match = pattern.fullmatch(name) if isinstance(pattern, re.Pattern) else None
        if match:
            return Column(column.meaning.format(*match.groups()), column.unit)
    return Column(otherwise)


def _glossary(file_name: str, table: pd.DataFrame) -> tuple[Columns, str]:
    """Return the columns that a file declares, and the meaning of any other."""
    for file in TABLE_FILES:
        if file.name == file_name:
            return {**file.columns, **file.columns_of(table)}, file.other_columns
    # A table under a name of the user's own may hold any of our columns. A name such as "mean"
    # is then taken for the index.
    every_column = ChainMap(
        dict(INDEX_COLUMNS), *({**file.columns, **file.columns_of(table)} for file in TABLE_FILES)
    )
    return every_column, USERS_INDEX


def describe_columns(tables: Mapping[str, pd.DataFrame], output_units: str) -> pd.DataFrame:
    """Return the unit and meaning of each column of some tables, which go by their files' names."""
    units = check_units("output_units", output_units)
    rows = []
    for file_name, table in tables.items():
        columns, otherwise = _glossary(file_name, table)
        for name in table:
            column = _look_up(str(name), columns, otherwise)
            rows.append((file_name, name, column.unit.replace(OUTPUT_UNIT, units), column.meaning))
    return pd.DataFrame(rows, columns=["file", "column", "unit", "meaning"])


TABLE_FILES = [
    *_saved_model.TABLES,
    *_analysis.TABLES,
    *_study.TABLES,
    *_groups.TABLES,
    *_error_bars.TABLES,
    *_readings.TABLES,
    *_prediction.TABLES,
    # It comes last, since it describes the tables that were built before it.
    TableFile(
        "columns.csv",
        is_wanted=lambda request: True,
        build=lambda run: describe_columns(run.tables, run.output_units),
        columns={},
    ),
]
OTHER_FILES = [_prediction.PREDICTOR, _analysis.MODEL, *_reports.REPORTS]
