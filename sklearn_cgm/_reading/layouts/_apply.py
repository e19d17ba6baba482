"""Applying a known layout to a table that has it: loading its columns, and marking its rows."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import unit_in
from .._options import Options
from ..cells import Columns, NotGlucoseError, header_key, mark_filled
from ._declared import Cells, Layout, Roles
from ._guess_id import asked_or_usual_id, may_number_rows
from ._header import refuse_split_numbers
from ._result import Choice, listed
from ._table import Table
from ._where import Where, describe_where, resolve_where, where_masks

# A column with a doubtful name, such as "ID", holds subjects only if it has this many rows to a
# value, and this share of its cells filled. Otherwise it identifies the export's own records.
_FEWEST_ROWS_PER_ID = 10
_LEAST_FILLED_SHARE = 0.9


def _identifies_records(table: Table, roles: Roles, column: int) -> bool:
    """Tell whether a column's values are too many, or too often blank, to be subjects."""
    # The other columns are needed next, and load in the same pass over the file.
    ids = table.load([*roles.values(), column], numeric=listed(roles.get("glucose")))[column]
    has_too_many_values = ids.nunique() > len(ids) / _FEWEST_ROWS_PER_ID
    return bool(has_too_many_values or mark_filled(ids).mean() < _LEAST_FILLED_SHARE)


def with_ids(layout: Layout, table: Table, roles: Roles, id_col: Any) -> Roles:
    """Return the roles with the column of ids: the caller's, the layout's, or an added one."""
    if id_col is None and ("ids" in roles or not layout.may_have_ids(table)):
        return roles

    roles = {role: column for role, column in roles.items() if role != "ids"}
    id_column = asked_or_usual_id(table, id_col, "A device export")
    if id_column is None or not table.sample(id_column):
        return roles
    was_asked_for = header_key(id_col) == table.keys[id_column]
    is_doubtful = may_number_rows(table, id_column) and not was_asked_for
    if is_doubtful and _identifies_records(table, roles, id_column):
        return roles
    return roles | {"ids": id_column}


def _overrules_rows(where: Where, roles: Roles) -> bool:
    """Tell whether the caller chose the types of row, which then replace the layout's choice."""
    return roles.get("row_type") in where


def _reading_rows(
    layout: Layout, table: Table, roles: Roles, cells: Cells, where: Where
) -> np.ndarray | None:
    """Mark the rows that both the layout and the caller keep, or return None for all rows."""
    sensor_rows = None if _overrules_rows(where, roles) else layout.rows(cells)
    masks = where_masks(table, where)
    if sensor_rows is not None:
        if layout.has_sibling_tables and not sensor_rows.any():
            raise NotGlucoseError(
                f"This {layout.name} table has no row from a sensor. Use the CGM table."
            )
        masks.append(sensor_rows)
    return np.all(masks, axis=0) if masks else None


def _apply_to_section(layout: Layout, table: Table, options: Options) -> tuple[Columns, Roles]:
    """Return the columns under one header, and their positions."""
    roles = layout.roles(table)
    if roles is None:
        raise ValueError("A section lacks the columns of the first. Export the file again.")
    roles = with_ids(layout, table, roles, options.id_col)
    where = resolve_where(table, options.where)

    loaded = table.load([*roles.values(), *where], numeric=[roles["glucose"]])
    cells = Cells(
        {role: loaded[column] for role, column in roles.items()},
        unit=layout.unit or unit_in(table.names[roles["glucose"]]),
        dayfirst=options.dayfirst,
    )
    is_reading = _reading_rows(layout, table, roles, cells, where)
    columns = Columns(
        format=layout.name,
        time=layout.time(cells),
        glucose=layout.glucose(cells),
        unit=cells.get("unit", cells.unit),
        ids=cells.get("ids"),
        is_reading=is_reading,
        local_offset=None if layout.offset is None else layout.offset(cells),
        zone=layout.zone(cells),
        dayfirst=layout.dayfirst,
    )
    return columns, roles


def _join_sections(parts: list[Columns]) -> Columns:
    """Put the columns of several sections end to end.

    Each section must mark its rows. Offsets, zones and the order of dates are not carried over,
    since no layout with sections has any.
    """
    if len(parts) == 1:
        return parts[0]

    def joined(name: str) -> pd.Series:
        # A single value, such as the unit in a section's header, is repeated for its rows.
        columns = [pd.Series(getattr(part, name), range(len(part.time))) for part in parts]
        return pd.concat(columns, ignore_index=True)

    all_have_ids = all(part.ids is not None for part in parts)
    return Columns(
        format=parts[0].format,
        time=joined("time"),
        glucose=joined("glucose"),
        unit=joined("unit"),
        ids=joined("ids") if all_have_ids else None,
        is_reading=joined("is_reading").to_numpy(),
    )


def used_columns(roles: Roles) -> dict[str, list[int]]:
    """Return the columns that gave the time, the glucose or carbohydrate, the id and the unit."""

    def columns_of(*wanted: str) -> list[int]:
        return [roles[role] for role in wanted if role in roles]

    if "date" in roles and "clock" in roles:
        time = columns_of("date", "clock")
    else:
        time = columns_of("time", "unix_time", "time_text")  # the last two are Nightscout's
    return {
        "time": time,
        "glucose": columns_of("glucose"),
        "carbs": columns_of("carbs", "marker"),
        "id": columns_of("ids"),
        "unit": columns_of("unit"),
    }


def _describe_rows(layout: Layout, table: Table, roles: Roles, where: Where) -> str:
    """Say in words which rows are kept, by the layout and by the caller."""
    descriptions = describe_where(table, where)
    if layout.rows_description and not _overrules_rows(where, roles):
        descriptions.insert(0, layout.rows_description)
    return "; ".join(descriptions)


def apply_layout(layout: Layout, table: Table, options: Options) -> Choice:
    """Return the columns and rows that hold the readings, in a table that has this layout."""
    if layout.refusal:
        raise NotGlucoseError(layout.refusal)
    refuse_split_numbers(table)
    sections = layout.sections(table)
    applied = [_apply_to_section(layout, section, options) for section in sections]

    # The first section stands for all in the account of what was read.
    _, roles = applied[0]
    where = resolve_where(sections[0], options.where)
    return Choice(
        _join_sections([columns for columns, _ in applied]),
        table,
        used=used_columns(roles),
        rows=_describe_rows(layout, sections[0], roles, where),
        unused=[roles["source"]] if "source" in roles else [],
    )
