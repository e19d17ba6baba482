"""Finding the meals in a table that has a known layout."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._options import MealOptions
from ..cells import MealColumns, as_text, mark_filled
from ._apply import join_offsets, read_ids, read_offsets, used_columns, with_added_offset, with_ids
from ._declared import Cells, MealLayout, Roles
from ._guess_carbs import CarbColumn, doubts_about_carbs, find_carbs
from ._guess_meals import other_columns
from ._header import refuse_split_numbers
from ._result import MealChoice
from ._table import Table
from ._where import describe_where, resolve_where, where_masks


class _Section(NamedTuple):
    """What stands under one header."""

    table: Table
    roles: Roles
    columns: MealColumns


def _meal_roles(layout: MealLayout, table: Table, options: MealOptions) -> Roles:
    """Return the export's own roles, and those of the columns that tell of food."""
    roles = layout.export.roles(table)
    assert roles is not None  # a section starts only at a header that has them
    roles = with_ids(layout.export, table, roles, options.id_col)
    roles = with_added_offset(table, roles, options.time_col)
    roles |= layout.locate(table, roles)

    if "carbs" in layout.export.optional and not options.carbs_col:
        return roles  # the layout knows the column's exact name
    # The grams show which rows are meals, so they are found even where `carbs_col` is False.
    named = find_carbs(table, options.carbs_col or None)
    if named is not None:
        roles.pop("carbs", None)
        roles["carbs" if named.is_in_grams else "exchanges"] = named.position
    return roles


def _apply_to_section(layout: MealLayout, table: Table, options: MealOptions) -> _Section:
    """Load the columns under one header, and mark its meals."""
    roles = _meal_roles(layout, table, options)
    where = resolve_where(table, options.where)
    loaded = table.load([*roles.values(), *where])
    cells = Cells({role: loaded[i] for role, i in roles.items()}, None, options.dayfirst)

    masks = where_masks(table, where)
    # The caller's choice of the rows' types replaces the layout's.
    if roles.get("row_type") not in where:
        masks.append(layout.rows(cells))
    export = layout.export
    columns = MealColumns(
        export.name,
        export.time(cells),
        is_meal=np.all(masks, axis=0),
        carbs=None if options.carbs_col is False else layout.grams(cells),
        ids=read_ids(export, cells, options.id_col),
        local_offset=read_offsets(export, cells),
    )
    return _Section(table, roles, columns)


def _join_sections(parts: list[MealColumns]) -> MealColumns:
    """Put the columns of several sections end to end."""
    if len(parts) == 1:
        return parts[0]

    def joined(name: str) -> pd.Series:
        columns = [pd.Series(getattr(part, name), range(len(part.time))) for part in parts]
        return pd.concat([column.astype(object) for column in columns], ignore_index=True)

    all_have_ids = all(part.ids is not None for part in parts)
    return MealColumns(
        parts[0].format,
        joined("time"),
        is_meal=np.concatenate([part.is_meal for part in parts]),
        carbs=joined("carbs"),
        ids=joined("ids") if all_have_ids else None,
        local_offset=join_offsets([part.local_offset for part in parts]),
    )


def _remaining_columns(sections: list[_Section]) -> pd.DataFrame:
    """Return the meals' cells in the columns that gave no time, id or grams."""
    frames = []
    for table, roles, columns in sections:
        if columns.is_meal.any():  # or a sensor's long section would be loaded for nothing
            used = [*used_columns(roles)["time"], roles.get("ids"), roles.get("carbs")]
            frames.append(other_columns(table, used, columns.is_meal))
    if not frames:
        return pd.DataFrame()
    return pd.concat(frames, ignore_index=True).fillna("")


def _notes(section: _Section) -> list[str]:
    """Return each meal's note. Its other cells may differ between two records of one meal."""
    is_meal = section.columns.is_meal
    if "notes" not in section.roles:
        return [""] * int(is_meal.sum())
    return as_text(section.table.column(section.roles["notes"])[is_meal]).tolist()


def apply_meal_layout(layout: MealLayout, table: Table, options: MealOptions) -> MealChoice:
    """Return the columns and rows that hold the meals, in a table that has this layout."""
    refuse_split_numbers(table)
    sections = [_apply_to_section(layout, part, options) for part in layout.export.sections(table)]
    columns = _join_sections([section.columns for section in sections])

    # The first section stands for all in the account of what was read.
    first, roles, _ = sections[0]
    where = resolve_where(first, options.where)
    rows = describe_where(first, where)
    if roles.get("row_type") not in where:
        rows.insert(0, layout.rows_description)
    doubts = []
    if "exchanges" in roles and columns.is_meal.any():
        doubts = doubts_about_carbs(first, CarbColumn(roles["exchanges"], is_in_grams=False))
    return MealChoice(
        columns,
        table,
        used=used_columns(roles),
        others=_remaining_columns(sections),
        details=[note for section in sections for note in _notes(section)],
        n_rows=int(mark_filled(columns.time).sum()),
        rows="; ".join(rows),
        doubts=doubts,
    )
