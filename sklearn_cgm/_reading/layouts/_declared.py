"""How a known layout is declared, and how a declaration is applied to a sheet."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._options import Options
from ..cells import Columns, NotGlucoseError, filled, join_date_and_clock, key, labels, unit_in
from ..sources import Sheet
from ._guess_id import asked_or_usual_id, may_number_rows
from ._header import refuse_split_numbers
from ._table import Table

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
    the type of a row; or any other that the layout's own functions read. It is given as a pattern
    for the start of its name, in lower case with only letters and digits.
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
    time: Callable[[Cells], pd.Series] = stamp_or_date_and_clock
    glucose: Callable[[Cells], pd.Series] = lambda cells: cells["glucose"]
    # Set where times are UTC: gives the wearer's offset in seconds, or NaN.
    offset: Callable[[Cells], np.ndarray] | None = None
    unit: str | None = None
    # Whether a column of ids may be there, as researchers add one to pool exports.
    has_ids: Callable[[Table], bool] = lambda table: True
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


def _load(layout: Layout, table: Table, id_col: Any) -> pd.DataFrame:
    if (roles := layout.roles(table)) is None:
        raise ValueError("A section lacks the columns of the first. Export the file again.")
    if id_col is not None or layout.has_ids(table):
        subject = asked_or_usual_id(table, id_col, "A device export")
        if subject is not None and table.sample(subject):
            roles["ids"] = subject
    loaded = table.load(roles.values())
    cells = pd.DataFrame({role: loaded[column] for role, column in roles.items()}, copy=False)
    if "ids" in roles and may_number_rows(table, roles["ids"]):
        ids, asked = cells["ids"], key(id_col) == table.keys[roles["ids"]]
        if not asked and (ids.nunique() > len(ids) / 10 or filled(ids).mean() < 0.9):
            del cells["ids"]
    cells.attrs["unit"] = layout.unit or unit_in(table.names[roles["glucose"]])
    return cells


def apply(layout: Layout, table: Table, options: Options) -> Columns:
    """Load the columns of a table that has this layout."""
    if layout.refusal:
        raise NotGlucoseError(layout.refusal)
    refuse_split_numbers(table)
    parts = [_load(layout, section, options.id_col) for section in layout.sections(table)]
    if len(parts) > 1:  # each section states its own unit
        parts = [part.assign(unit=part.attrs["unit"]) for part in parts]
    cells = Cells(
        dict((parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)).items())
    )
    cells.unit, cells.dayfirst = parts[0].attrs["unit"], options.dayfirst
    return Columns(
        layout.name,
        layout.time(cells),
        layout.glucose(cells),
        cells.get("unit", cells.unit),
        cells.get("ids"),
        layout.rows(cells),
        None if layout.offset is None else layout.offset(cells),
    )
