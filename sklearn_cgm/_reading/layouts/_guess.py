"""Reading a table that no known layout describes, by guessing its columns and rows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import unit_in
from .._options import Options
from ..cells import Columns, Sensors
from ._guess_glucose import find_glucose
from ._guess_id import (
    are_row_numbers,
    filled_id,
    id_by_content,
    id_candidates,
    may_number_rows,
    named_id,
)
from ._guess_rows import ROW_TYPE, row_label_columns, row_type_masks, section_mask
from ._guess_time import find_time_and_offset, join_time_columns, local_offsets
from ._result import Choice, listed
from ._table import Table
from ._where import Where, describe_where, resolve_where, where_masks

GUESSED = "table"  # what users see as the format of such a table
_SENSOR_ID = r"^(sensor|transmitter) ?(id|serial( (no|number))?|sn|no|number|session)$"


class _Positions(NamedTuple):
    """Which column is which, as far as the header and the samples tell."""

    time: list[int]
    offset: list[int]  # the wearer's offset from UTC: one column, or none
    glucose: int
    named_id: int | None
    others: list[int]  # all the remaining columns
    unit: list[int]  # one of the others, or none
    row_types: list[int]  # those of the others that are named for the type of a row
    id_candidates: list[int]  # those of the others that may hold ids, if no name says so
    where: Where


def _unit_column(table: Table, among: list[int]) -> list[int]:
    """Return the first column that is named for units and holds one of glucose, if any."""
    named = table.matching(r"\bunits?$", among)
    return [i for i in named if any(map(unit_in, table.sample(i)))][:1]


def _sensor_column(table: Table, among: list[int]) -> list[int]:
    """Return the first column that is named for the sensors' own ids, if any."""
    return table.matching(_SENSOR_ID, among)[:1]


def _find_positions(table: Table, options: Options) -> _Positions:
    """Find the time, then the glucose, and then what else the table has."""
    time, offset = find_time_and_offset(table, options.time_col)
    glucose = find_glucose(table, options, time)
    if table.matching(r"\bg l$", [glucose]):
        raise ValueError("Glucose is in g/L. Multiply it by 100, and head the column mg/dL.")
    id_column = named_id(table, options.id_col)
    if options.id_col is None and id_column is not None:
        id_column = filled_id(table, id_column)
    where = resolve_where(table, options.where)

    others = table.columns_except({glucose, id_column, *time, *offset})
    unit = _unit_column(table, others)
    # Where the caller says which rows to keep, that column needs no guess.
    row_types = [i for i in table.matching(ROW_TYPE, others) if i not in where]
    candidates = []
    if id_column is None and options.id_col is None:
        without_role = [i for i in others if i not in row_types and i not in where]
        candidates = id_candidates(table, without_role)
    return _Positions(time, offset, glucose, id_column, others, unit, row_types, candidates, where)


def _load(table: Table, positions: _Positions) -> dict[int, pd.Series]:
    """Load every column that will be needed, so that the file is parsed only once."""
    wanted = [
        *positions.time,
        *positions.offset,
        positions.glucose,
        positions.named_id,
        *positions.unit,
        *_sensor_column(table, positions.others),
        *positions.row_types,
        *positions.where,
        *positions.id_candidates,
        *row_label_columns(table, positions.others),  # for the checks of `verify`
    ]
    return table.load(wanted, numeric=[positions.glucose])


def _readings_columns(table: Table, positions: _Positions, cells: dict[int, pd.Series]) -> Columns:
    """Put together the time, the glucose, its unit, and the offset of times that are in UTC."""
    time = join_time_columns(positions.time, cells)
    columns = Columns(
        GUESSED, time, cells[positions.glucose], has_unused_columns=bool(positions.others)
    )
    if positions.unit:
        columns.unit = cells[positions.unit[0]]
    else:
        columns.unit = unit_in(table.names[positions.glucose])
    for sensor in _sensor_column(table, positions.others):
        columns.sensors = Sensors(cells[sensor], table.keys[sensor].startswith("transmitter"))
    columns.local_offset = local_offsets(table, positions.time, positions.offset)
    return columns


def _settle_id(table: Table, positions: _Positions, id_col: Any, time: pd.Series) -> int | None:
    """Return the column of ids, if any. It takes whole columns to tell, and not just samples."""
    column = positions.named_id
    if column is None:
        return id_by_content(table, table.load(positions.id_candidates), time)
    is_doubtful = id_col is None and may_number_rows(table, column)
    if is_doubtful and are_row_numbers(table.column(column), time):
        return None
    return column


def _what_was_guessed(table: Table, options: Options, guessed_rows: bool) -> list[str]:
    """List the decisions that neither the caller nor the file settled."""
    named_no_column = options.time_col is None and options.glucose_col is None
    was_guessed = {
        "header_row": named_no_column and not table.sheet.has_header,
        "time": options.time_col is None,
        "glucose": options.glucose_col is None,
        "id": options.id_col is None,
        "rows": guessed_rows,
    }
    return [decision for decision in was_guessed if was_guessed[decision]]


def guess(table: Table, options: Options) -> Choice:
    """Pick a table's columns and rows: by the caller's names, the usual names, or their content."""
    positions = _find_positions(table, options)
    cells = _load(table, positions)
    columns = _readings_columns(table, positions, cells)

    id_column = _settle_id(table, positions, options.id_col, columns.time)
    if id_column is not None:
        columns.ids = cells[id_column]

    masks, types_kept = row_type_masks(table, positions.row_types)
    in_own_section = section_mask(table, positions.time[-1], positions.glucose)
    if in_own_section is not None:
        masks.append(in_own_section)
    masks += where_masks(table, positions.where)
    if masks:
        columns.is_reading = np.all(masks, axis=0)

    unused = [i for i in positions.others if i != id_column and i not in positions.unit]
    return Choice(
        columns,
        table,
        used={
            "time": positions.time + positions.offset,
            "glucose": [positions.glucose],
            "id": listed(id_column),
            "unit": positions.unit,
        },
        rows="; ".join(types_kept + describe_where(table, positions.where)),
        guessed=_what_was_guessed(table, options, guessed_rows=bool(types_kept)),
        unused=unused,
        maybe_added=unused,
    )
