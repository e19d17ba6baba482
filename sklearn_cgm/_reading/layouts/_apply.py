"""Applying a known layout to a table that has it: loading its columns, and marking its rows."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import unit_in
from .._options import Options
from ..cells import Columns, NotGlucoseError, header_key, mark_filled
from ._declared import Cells, Layout, Roles, time_roles
from ._guess_id import asked_or_usual_id, filled_id, may_number_rows
from ._guess_time import is_utc
from ._header import refuse_split_numbers
from ._offsets import holds_offsets, offset_columns, offset_seconds, stamps_are_utc
from ._result import Choice, listed
from ._table import JoinedTable, Table
from ._where import Where, describe_where, resolve_where, where_masks

# A column with a doubtful name, such as "ID", holds subjects only if it has this many rows to a
# value, and this share of its cells filled. Otherwise it identifies the export's own records.
_FEWEST_ROWS_PER_ID = 10
_LEAST_FILLED_SHARE = 0.9


class _Rows(NamedTuple):
    """Masks of a table's rows. None stands for all, or for no such mask."""

    is_reading: np.ndarray | None
    is_glucose: np.ndarray | None  # of any source, where the layout says


def _identifies_records(table: Table, roles: Roles, column: int) -> bool:
    """Tell whether a column's values are too many, or too often blank, to be subjects."""
    # The other columns are needed next, and load in the same pass over the file.
    ids = table.load([*roles.values(), column], numeric=listed(roles.get("glucose")))[column]
    has_too_many_values = ids.nunique() > len(ids) / _FEWEST_ROWS_PER_ID
    return bool(has_too_many_values or mark_filled(ids).mean() < _LEAST_FILLED_SHARE)


def with_ids(layout: Layout, table: Table, roles: Roles, id_col: Any) -> Roles:
    """Return the roles with the column of ids: the caller's, the layout's, or an added one."""
    if id_col is None and "ids" in roles:
        return roles

    roles = {role: column for role, column in roles.items() if role != "ids"}
    id_column = asked_or_usual_id(table, id_col, "A device export")
    if id_col is None and id_column is not None:
        id_column = filled_id(table, id_column)
    if id_column is None or not table.sample(id_column):
        return roles
    by_position = header_key(f"column {id_column + 1}")  # a caller may name a column so
    was_asked_for = header_key(id_col) in (table.keys[id_column], by_position)
    is_doubtful = may_number_rows(table, id_column) and not was_asked_for
    if is_doubtful and (layout.is_one_person or _identifies_records(table, roles, id_column)):
        return roles
    return roles | {"ids": id_column}


def read_ids(layout: Layout, cells: Cells, id_col: Any) -> pd.Series | None:
    """Return the ids of a table's rows, or None if its file is to name its one subject."""
    if id_col is not None:
        return cells.get("ids")
    ids = layout.ids(cells)
    if ids is not None and layout.is_one_person and ids[mark_filled(ids)].nunique() < 2:
        return None
    return ids


def asked_offset(table: Table, time_col: Any) -> int | None:
    """Return the column of offsets from UTC that ends the caller's ``time_col``, if one does."""
    if not isinstance(time_col, list | tuple) or len(time_col) < 2:
        return None
    with suppress(NotGlucoseError):
        column = table.named(time_col[-1], "time_col")
        is_part_of_time = table.matching(r"^(hour|hr|min(ute)?)s?$", [column])
        if holds_offsets(table, column) and not is_part_of_time:
            return column
    return None


def with_added_offset(table: Table, roles: Roles, time_col: Any) -> Roles:
    """Return the roles with any column of offsets that was added to times in UTC."""
    column = asked_offset(table, time_col)
    time = [roles[role] for role in time_roles(roles)]
    has_no_offset_yet = time_col is None and "offset" not in roles
    if has_no_offset_yet and time and (is_utc(table, time) or stamps_are_utc(table, time)):
        column = next(iter(offset_columns(table, table.columns_except(roles.values()))), None)
    return roles if column is None else roles | {"added_offset": column}


def read_offsets(layout: Layout, cells: Cells) -> np.ndarray | None:
    """Return the wearer's offsets from UTC: those of an added column, or else the layout's own."""
    if "added_offset" in cells:
        return offset_seconds(cells["added_offset"])
    return layout.offset(cells)


def join_offsets(offsets: list[np.ndarray | None]) -> np.ndarray | None:
    """Put the offsets of several sections end to end. Refuse them if only some have any."""
    given = [part for part in offsets if part is not None]
    if not given:
        return None
    if len(given) < len(offsets):
        raise ValueError("Only some sections have offsets from UTC. Add them to the others.")
    return np.concatenate(given)


def _overrules_rows(where: Where, roles: Roles) -> bool:
    """Tell whether the caller chose the types of row, which then replace the layout's choice."""
    return roles.get("row_type") in where


def _choose_rows(layout: Layout, table: Table, cells: Cells, where: Where) -> _Rows:
    """Mark the rows that both the layout and the caller keep, and the glucose among the others."""
    masks = where_masks(table, where)
    own_masks = [] if layout.glucose_rows is None else [layout.glucose_rows(cells)]
    is_glucose = np.all(masks + own_masks, axis=0) if own_masks else None
    sensor_rows = None if "row_type" in cells.chosen else layout.rows(cells)
    if sensor_rows is not None:
        own_masks.append(sensor_rows)
    if layout.has_sibling_tables and own_masks and not np.all(own_masks, axis=0).any():
        raise NotGlucoseError(
            f"This {layout.name} table has no row from a sensor, with a time of day. Use the CGM "
            "table."
        )
    masks += own_masks
    return _Rows(np.all(masks, axis=0) if masks else None, is_glucose)


def _apply_to_section(layout: Layout, table: Table, options: Options) -> tuple[Columns, Roles]:
    """Return the columns under one header, and their positions."""
    roles = layout.roles(table)
    assert roles is not None  # a section starts only at a header that has them
    roles = with_ids(layout, table, roles, options.id_col)
    roles = with_added_offset(table, roles, options.time_col)
    where = resolve_where(table, options.where)

    loaded = table.load([*roles.values(), *where], numeric=[roles["glucose"]])
    cells = Cells(
        {role: loaded[column] for role, column in roles.items()},
        unit=layout.unit or unit_in(table.names[roles["glucose"]]),
        dayfirst=options.dayfirst,
        chosen={role for role, column in roles.items() if column in where},
    )
    rows = _choose_rows(layout, table, cells, where)
    units = layout.units(cells)
    columns = Columns(
        format=layout.name,
        time=layout.time(cells),
        glucose=layout.glucose(cells),
        unit=cells.unit if units is None else units,
        ids=read_ids(layout, cells, options.id_col),
        is_reading=rows.is_reading,
        is_glucose=rows.is_glucose,
        sensors=layout.sensors(cells),
        local_offset=read_offsets(layout, cells),
        trusts_zero_offset=layout.trusts_zero_offset,
        zone=layout.zone(cells),
        dayfirst=layout.dayfirst,
    )
    if columns.ids is None:
        roles.pop("ids", None)
    return columns, roles


def _join_sections(parts: list[Columns]) -> Columns:
    """Put the columns of several sections end to end.

    Each section must mark its rows. Zones and the order of dates are not carried over, since no
    layout with sections has any.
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
        local_offset=join_offsets([part.local_offset for part in parts]),
    )


def used_columns(roles: Roles) -> dict[str, list[int]]:
    """Return the columns that gave the time, the glucose or carbohydrate, the id and the unit."""

    def columns_of(*wanted: str) -> list[int]:
        return [roles[role] for role in wanted if role in roles]

    return {
        "time": columns_of(*time_roles(roles), "added_offset"),
        "glucose": columns_of("glucose"),
        "carbs": columns_of("carbs", "marker"),
        "id": columns_of("ids", "identifier"),
        "row_type": columns_of("row_type"),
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
    if layout.required:  # it was recognised by its names
        table.is_surely_header = True
    sections = layout.sections(table)
    applied = [_apply_to_section(layout, section, options) for section in sections]

    # The first section stands for all in the account of what was read.
    _, roles = applied[0]
    where = resolve_where(sections[0], options.where)
    unused = sections[0].columns_except(roles.values())
    own_columns = set(layout.own_columns(table, roles))
    return Choice(
        _join_sections([columns for columns, _ in applied]),
        table if sections == [table] else JoinedTable(table, sections),
        used=used_columns(roles),
        rows=_describe_rows(layout, sections[0], roles, where),
        unused=unused,
        maybe_added=[i for i in unused if i not in own_columns],
    )
