"""How a known layout is declared, and how a sheet is recognised as having it."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..cells import (
    Sensors,
    mark_filled,
    parse_grams,
)
from ..sources import Sheet
from ._guess_time import join_time_columns
from ._row_rules import row_labels
from ._table import Table

# The position of the column that has each role, such as {"time": 2, "glucose": 4}.
Roles = dict[str, int]

_TIME_ROLE = re.compile(r"time(_\w+)?|unix_time")


class Cells(dict[str, pd.Series]):
    """A table's loaded columns by their roles. A layout's functions take this."""

    def __init__(
        self,
        columns: dict[str, pd.Series],
        unit: str | None,
        dayfirst: bool | None,
        chosen: Collection[str] = (),
    ) -> None:
        super().__init__(columns)
        self.unit = unit  # as the layout or the header states it
        self.dayfirst = dayfirst  # as the caller gave it
        self.chosen = chosen  # the roles whose values the caller's ``where`` names


def time_roles(roles: Collection[str]) -> list[str]:
    """Return those of some roles that the time is read from, in order."""
    if "date" in roles and "clock" in roles:
        return ["date", "clock"]
    return [role for role in roles if _TIME_ROLE.fullmatch(role)]


def usual_time(cells: Cells) -> pd.Series:
    """Return the columns of the time as one."""
    parts = [cells[role] for role in time_roles(cells)]
    return join_time_columns(list(range(len(parts))), dict(enumerate(parts)))


def rows_with_glucose(cells: Cells) -> np.ndarray:
    """Mark the rows whose glucose cell is not blank."""
    return mark_filled(cells["glucose"])


def usual_sensors(cells: Cells) -> Sensors | None:
    """Return the column ``sensor``, if there is one."""
    return Sensors(cells["sensor"]) if "sensor" in cells else None


def rows_of_type(*row_types: str) -> Callable[[Cells], np.ndarray | None]:
    """Return a function that marks the rows of these types, where a table says each row's type.

    Give a type in lower case, with only its letters and digits. "" stands for a blank cell.
    """

    def mark(cells: Cells) -> np.ndarray | None:
        if "row_type" not in cells:
            return None
        return np.isin(row_labels(cells["row_type"]), row_types)

    return mark


def first_filled(cells: Cells, *roles: str) -> pd.Series:
    """Return each row's cell from the first of some roles that has one."""
    first, *later = [cells[role] for role in roles if role in cells]
    for column in later:
        first = first.astype(object).where(mark_filled(first), column.astype(object))
    return first


@dataclass(frozen=True)
class Layout:
    """A known layout: how to recognise it, and which of its columns and rows are the readings.

    Each column that matters has a role. These are understood for every layout:

    - ``time``; or ``date`` and ``clock``; or ``time_0`` and so on, as `find_time` gives them;
    - ``glucose``, and ``unit`` where each row states its own;
    - ``row_type``, which says what each row is;
    - ``ids``, the subjects;
    - ``sensor``, what names the sensor that gave each reading.

    A layout may add roles for its own functions to read. Columns are named by patterns, which must
    match the start of a name's key: the name in lower case, with only its letters and digits. So
    ``"eventtype$"`` finds "Event Type" and "event_type".
    """

    name: str  # what users see as the file's format

    # Recognising the layout.
    # The pattern for each role whose column must be there, and for each whose column may be.
    required: dict[str, str] = field(default_factory=dict)
    optional: dict[str, str] = field(default_factory=dict)
    # A further test of a table that has the required columns.
    when: Callable[[Table], bool] = lambda table: True
    # Finds the columns that no pattern can, as when names are translated. None rejects the table.
    locate: Callable[[Table], Roles | None] = lambda table: {}
    # Gives the tables to try, where the header is not simply one of the sheet's early rows.
    find_tables: Callable[[Sheet], Iterable[Table]] | None = None
    # Set for a vendor's table that holds no readings: the message with which it is refused.
    refusal: str = ""

    # Choosing the rows.
    # Splits a table whose readings are spread over sections that each have a header.
    sections: Callable[[Table], list[Table]] = lambda table: [table]
    # Marks the rows that are the sensor's readings. None means all.
    rows: Callable[[Cells], np.ndarray | None] = lambda cells: None
    rows_description: str = ""  # the same in words, for `Cohort.account`
    # Marks the rows of glucose among which `rows` chooses, or the caller's ``where`` in its place.
    # Those that are not chosen draw a warning if they come at a sensor's pace.
    glucose_rows: Callable[[Cells], np.ndarray] | None = None
    # Set where a study's other tables have the same columns. One with no sensor's row is then
    # another kind of table, and not an empty export.
    has_sibling_tables: bool = False

    # Reading the columns.
    time: Callable[[Cells], pd.Series] = usual_time
    glucose: Callable[[Cells], pd.Series] = lambda cells: cells["glucose"]
    # Gives each row's unit, where the rows state theirs.
    units: Callable[[Cells], pd.Series | None] = lambda cells: cells.get("unit")
    # Set where times are in UTC. Gives the wearer's offset in seconds for each row, or NaN.
    offset: Callable[[Cells], np.ndarray | None] = lambda cells: None
    # Whether an offset of 0 is the wearer's own, and not a stand-in for one that is not known.
    trusts_zero_offset: bool = False
    # Gives the wearer's time zone, where the file names it.
    zone: Callable[[Cells], str | None] = lambda cells: None
    # The unit and the order of dates, where the layout fixes them.
    unit: str | None = None
    dayfirst: bool | None = None
    # Gives the id of each row's sensor, where the file has one.
    sensors: Callable[[Cells], Sensors | None] = usual_sensors

    # Telling people apart. Researchers add a column of ids when they pool exports.
    ids: Callable[[Cells], pd.Series | None] = lambda cells: cells.get("ids")
    # Set where a file is one person as a rule, and a column "ID" is the record's or the device's.
    # The file then names the subject, unless a column with a surer name tells several apart.
    is_one_person: bool = False
    # Gives the positions of the export's own columns, if its names could be in any language.
    own_columns: Callable[[Table, Roles], Iterable[int]] = lambda table, roles: ()

    def roles(self, table: Table) -> Roles | None:
        """Return the position of the column for each role, or None if a needed one is missing."""
        required = _find_roles(table, self.required)
        if len(required) < len(self.required):
            return None
        located = self.locate(table)
        if located is None:
            return None
        return _find_roles(table, self.optional) | required | located

    def fits(self, table: Table) -> bool:
        """Tell whether a table has this layout."""
        # The required columns come first, so that `when` can rely on them.
        has_required = all(table.find(pattern) is not None for pattern in self.required.values())
        return has_required and self.when(table) and self.roles(table) is not None

    def find(self, sheet: Sheet, candidates: list[Table]) -> Table | None:
        """Return a sheet's table of this layout, if any. `candidates` are the usual ones to try."""
        tables = candidates if self.find_tables is None else self.find_tables(sheet)
        for table in tables:
            if self.fits(table):
                return table
        return None


def _find_roles(table: Table, patterns: dict[str, str]) -> Roles:
    """Return the column for each role whose pattern matches one."""
    found = {role: table.find(pattern) for role, pattern in patterns.items()}
    return {role: column for role, column in found.items() if column is not None}


def rows_with_carbs(cells: Cells) -> np.ndarray:
    """Mark the rows with any carbohydrate, be it in grams or in exchanges."""
    n_rows = len(next(iter(cells.values())))
    has_carbs = np.zeros(n_rows, dtype=bool)
    for role in ("carbs", "exchanges"):
        if role in cells:
            has_carbs |= parse_grams(cells[role]) > 0
    return has_carbs


@dataclass(frozen=True)
class MealLayout:
    """Where a known export keeps its meals.

    It adds the role ``carbs``, for grams, or else ``exchanges``. Either is found by its name, in
    many languages, and failing that by `locate`.
    A role ``notes`` tells two foods at one time apart.
    """

    export: Layout  # recognises the table, and gives its sections, times and ids
    rows: Callable[[Cells], np.ndarray]  # marks the meals
    rows_description: str
    # Finds further columns, given those that `export` found.
    locate: Callable[[Table, Roles], Roles] = lambda table, roles: {}
    grams: Callable[[Cells], pd.Series | None] = lambda cells: cells.get("carbs")
