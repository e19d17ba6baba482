"""Abbott's exports: time, record type, historic glucose, scan glucose, in any language."""

import numpy as np

from ..._utils import MG, unit_in
from ..cells import filled, kind_of, labels
from ._declared import Cells, Layout, Roles
from ._guess_id import named_id
from ._guess_time import find_time
from ._table import Table

_HISTORIC = "(?=.*(histor|verlauf|storic))(?=.*(glu|gl[iy]c))"
_RECORD_TYPE = "recordtype|aufzeichnungstyp|tipoderegistro|gegevenstype"
_FULL_WIDTH = 10  # columns; with fewer, order alone is too little to tell the layout


def _in_abbotts_order(table: Table, glucose: int) -> bool:
    """Tell a time, a type of one digit, and two columns in one unit."""
    units = [unit_in(name) for name in table.keys[glucose : glucose + 2]]
    if glucose < 2 or len(units) < 2 or not units[0] or units[0] != units[1]:
        return False
    times, types = table.sample(glucose - 2)[:20], table.sample(glucose - 1)[:20]
    has_types = 2 * sum(len(cell) == 1 for cell in types) >= len(types)
    return has_types and (not times or any(map(kind_of, times)))


def _by_place_or_name(table: Table) -> Roles | None:
    named, kind = table.find(_HISTORIC), table.find(_RECORD_TYPE)
    if named is None and len(table.keys) < _FULL_WIDTH:
        return None
    glucose = (
        next((i for i, k in enumerate(table.keys) if unit_in(k)), 0) if named is None else named
    )
    if _in_abbotts_order(table, glucose):
        return {"time": glucose - 2, "kind": glucose - 1, "glucose": glucose}
    if named is None or kind is None:
        return None
    *date, clock = find_time(table)
    time = {"date": date[0], "clock": clock} if date else {"time": clock}
    return time | {"kind": kind, "glucose": glucose}


def _as_on_the_desktop(table: Table) -> Roles | None:
    roles = _by_place_or_name(table) if table.keys[:1] == ("id",) else None
    return roles if roles and roles.get("time") == 1 else None


def _automatic_readings(cells: Cells) -> np.ndarray:
    """Leave out scans, which are irregular. Readings are of type 0, but 1 in the Pro layout."""
    return filled(cells["glucose"]) | (labels(cells["kind"]) == "0")


LIBREVIEW = Layout(
    "LibreView", locate=_by_place_or_name, rows=_automatic_readings, rows_are="automatic readings"
)
LIBRE_DESKTOP = Layout(
    "Libre desktop",
    locate=_as_on_the_desktop,
    rows=_automatic_readings,
    rows_are="automatic readings",
    has_ids=lambda table: named_id(table) != 0,  # its ID numbers the rows
)
LIBRELINKUP = Layout(
    "LibreLinkUp",
    {"time": "timestamp$", "utc": "factorytimestamp$", "glucose": "valueinmgperdl$"},
    unit=MG,
    dayfirst=False,
    has_ids=lambda table: False,
)
