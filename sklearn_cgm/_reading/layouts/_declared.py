"""How a known layout is declared, and how a declaration is applied to a sheet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import unit_in
from .._options import Options
from ..cells import Columns, NotGlucoseError, filled, join_date_and_clock, key, labels
from ..sources import Sheet
from ._guess_id import asked_or_usual_id, may_number_rows
from ._header import refuse_split_numbers
from ._result import Choice
from ._table import Table
from ._where import describe_where, resolve_where, where_masks

Roles = dict[str, int]


class Cells(dict[str, pd.Series]):
    """A layout's columns by their roles, with the unit that it or its header states."""

    unit: str | None
    dayfirst: bool | None


def stamp_or_date_and_clock(cells: Cells) -> pd.Series:
    """Return the times, from two columns if both are there."""
    if "date" in cells and "clock" in cells:
        return join_date_and_clock(cells["date"], cells["clock"])
    return cells["time"]


def of_kind(*kinds: str) -> Callable[[Cells], np.ndarray | None]:
    """Return what marks the rows whose column ``kind``, where there is one, says any of these."""
    return lambda cells: np.isin(labels(cells["kind"]), kinds) if "kind" in cells else None


@dataclass(frozen=True)
class Layout:
    """A known layout: its columns and rows.

    A column has a role: ``time``, or ``date`` and ``clock``; ``glucose``; ``unit``; ``kind``, for
    the type of a row; ``ids``; ``source``, where any app may write; or any other that the
    layout's own functions read. It is given as a pattern for the start of its name, in lower case
    with only letters and digits.
    """

    name: str
    columns: dict[str, str] = field(default_factory=dict)  # all of these mark the layout
    optional: dict[str, str] = field(default_factory=dict)
    when: Callable[[Table], bool] = lambda table: True
    # For columns whose names are translated: finds them by place, or gives None.
    locate: Callable[[Table], Roles | None] = lambda table: {}
    # For a table that no early row heads: the tables to try.
    tables: Callable[[Sheet], Iterable[Table]] | None = None
    # For readings spread over sections that each have a header: those sections.
    sections: Callable[[Table], list[Table]] = lambda table: [table]
    rows: Callable[[Cells], np.ndarray | None] = lambda cells: None
    rows_are: str = ""  # the same in words, for the account
    time: Callable[[Cells], pd.Series] = stamp_or_date_and_clock
    glucose: Callable[[Cells], pd.Series] = lambda cells: cells["glucose"]
    # Set where times are UTC: gives the wearer's offset in seconds, or NaN.
    offset: Callable[[Cells], np.ndarray] | None = None
    unit: str | None = None
    zone: Callable[[Cells], str | None] = lambda cells: None
    dayfirst: bool | None = None
    # Whether a column of ids may be there, as researchers add one to pool exports.
    has_ids: Callable[[Table], bool] = lambda table: True
    # A study's other tables have the same columns, and no row of the sensor's is no fault there.
    has_siblings: bool = False
    refusal: str = ""  # set for a vendor's table that holds no readings

    def roles(self, table: Table) -> Roles | None:
        """Return the place of each column, or None if any is missing."""
        found = {}
        for role, pattern in self.columns.items():
            if (column := table.find(pattern)) is None:
                return None
            found[role] = column
        if (located := self.locate(table)) is None:
            return None
        optional = {role: table.find(pattern) for role, pattern in self.optional.items()}
        return {role: i for role, i in optional.items() if i is not None} | found | located

    def fits(self, table: Table) -> bool:
        """Tell whether a table has this layout."""
        is_marked = all(table.find(pattern) is not None for pattern in self.columns.values())
        return is_marked and self.when(table) and self.roles(table) is not None

    def find(self, sheet: Sheet, headers: list[Table]) -> Table | None:
        """Return a sheet's table of this layout, if it has one."""
        tables = headers if self.tables is None else self.tables(sheet)
        return next((table for table in tables if self.fits(table)), None)


def _with_ids(layout: Layout, table: Table, roles: Roles, id_col: Any) -> Roles:
    """Add any column of ids, as researchers add one to pool exports; or the one asked for."""
    if id_col is None and ("ids" in roles or not layout.has_ids(table)):
        return roles
    roles = {role: column for role, column in roles.items() if role != "ids"}
    subject = asked_or_usual_id(table, id_col, "A device export")
    if subject is None or not table.sample(subject):
        return roles
    if may_number_rows(table, subject) and key(id_col) != table.keys[subject]:
        ids = table.load([*roles.values(), subject], [roles["glucose"]])[subject]
        if ids.nunique() > len(ids) / 10 or filled(ids).mean() < 0.9:
            return roles
    return roles | {"ids": subject}


def _apply_to_section(layout: Layout, table: Table, options: Options) -> tuple[Columns, Roles]:
    if (roles := layout.roles(table)) is None:
        raise ValueError("A section lacks the columns of the first. Export the file again.")
    roles, asked = (
        _with_ids(layout, table, roles, options.id_col),
        resolve_where(table, options.where),
    )
    loaded = table.load([*roles.values(), *asked], [roles["glucose"]])
    cells = Cells({role: loaded[column] for role, column in roles.items()})
    cells.unit, cells.dayfirst = (
        layout.unit or unit_in(table.names[roles["glucose"]]),
        options.dayfirst,
    )
    # The caller's word on the type of row overrules the layout's.
    own = None if roles.get("kind") in asked else layout.rows(cells)
    rows = where_masks(table, asked) + ([] if own is None else [own])
    if layout.has_siblings and own is not None and not own.any():
        raise NotGlucoseError(
            f"This {layout.name} table has no row from a sensor. Use the CGM table."
        )
    return Columns(
        layout.name,
        layout.time(cells),
        layout.glucose(cells),
        cells.get("unit", cells.unit),
        cells.get("ids"),
        np.all(rows, axis=0) if rows else None,
        None if layout.offset is None else layout.offset(cells),
        layout.zone(cells),
        layout.dayfirst,
    ), roles


def _joined(parts: list[Columns]) -> Columns:
    """Join sections that mark their rows. Each states its own unit."""

    def joined(name: str) -> pd.Series:
        columns = (pd.Series(getattr(part, name), range(len(part.time))) for part in parts)
        return pd.concat(columns, ignore_index=True)

    ids = joined("ids") if all(part.ids is not None for part in parts) else None
    rows = joined("is_reading").to_numpy()
    return Columns(parts[0].format, joined("time"), joined("glucose"), joined("unit"), ids, rows)


def apply(layout: Layout, table: Table, options: Options) -> Choice:
    """Load the columns of a table that has this layout."""
    if layout.refusal:
        raise NotGlucoseError(layout.refusal)
    refuse_split_numbers(table)
    sections = layout.sections(table)
    parts = [_apply_to_section(layout, section, options) for section in sections]
    columns, roles = parts[0]
    times = (
        ("date", "clock") if "date" in roles and "clock" in roles else ("time", "epoch", "written")
    )
    used = {"time": times, "glucose": ("glucose",), "id": ("ids",), "unit": ("unit",)}
    asked = resolve_where(sections[0], options.where)
    rows_are = [layout.rows_are] * (bool(layout.rows_are) and roles.get("kind") not in asked)
    return Choice(
        columns if len(parts) == 1 else _joined([part for part, _ in parts]),
        table,
        {use: [roles[role] for role in names if role in roles] for use, names in used.items()},
        "; ".join(rows_are + describe_where(sections[0], asked)),
        unused=[roles["source"]] if "source" in roles else [],
    )
