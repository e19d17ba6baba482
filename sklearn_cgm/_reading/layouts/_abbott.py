"""Abbott's exports for the FreeStyle Libre: LibreView, the older desktop program, and LibreLinkUp.

The first two share four columns, which keep their order in every language::

    ...,Device Timestamp,Record Type,Historic Glucose mg/dL,Scan Glucose mg/dL,...
    ...,14-03-2024 23:30,0,90,,...
    ...,14-03-2024 23:33,1,,92,...

"Historic" glucose is what the sensor stored by itself, every 5 or 15 minutes. A scan is taken
whenever the wearer looks. Other types of record are insulin, food and so on.
"""

import re
from dataclasses import replace

import numpy as np

from ..._utils import MG, unit_in
from ..cells import cell_text, label_keys, mark_filled, time_text_kind
from ._declared import Cells, Layout, MealLayout, Roles, rows_with_carbs
from ._food_names import INSULIN
from ._guess_time import find_time
from ._offsets import offsets_between
from ._table import Table

# Both words in any order: "Historic Glucose", "Glukosewert-Verlauf", "Historial de glucosa".
_HISTORIC_GLUCOSE = "(?=.*(histor|verlauf|storic))(?=.*(glu|gl[iy]c))"
_RECORD_TYPE = "recordtype|aufzeichnungstyp|tipoderegistro|gegevenstype"

_NOTES = "not[aei]|remarque|comment|uwagi|anteckning"
_FOOD_RECORD = "5"
_CARBS_AFTER_GLUCOSE = 5  # a scan, two columns of insulin and a mark for food lie between
_BRACKET = re.compile("[(\uff08]")  # the second is the wide one of Chinese and Japanese

# A full export is wider than this. In a narrower table, order alone is too little to go by.
_FEWEST_COLUMNS = 10
# The cells of a column that are enough to tell times, or record types.
_CELLS_TO_INSPECT = 20


def _is_in_abbotts_order(table: Table, glucose: int) -> bool:
    """Tell whether a column follows a time and a one-digit type, and shares the next one's unit."""
    if glucose < 2 or glucose + 1 >= len(table.keys):
        return False
    unit = unit_in(table.keys[glucose])
    if unit is None or unit != unit_in(table.keys[glucose + 1]):
        return False

    times = table.sample(glucose - 2)[:_CELLS_TO_INSPECT]
    record_types = table.sample(glucose - 1)[:_CELLS_TO_INSPECT]
    # An export with no rows passes both tests, so that it is reported as an empty export.
    has_times = not times or any(time_text_kind(cell) for cell in times)
    has_types = sum(len(cell) == 1 for cell in record_types) >= len(record_types) / 2
    return has_times and has_types


def _roles_by_position(table: Table, glucose: int) -> Roles | None:
    """Return the roles of the columns before the glucose, if they stand in Abbott's order."""
    if not _is_in_abbotts_order(table, glucose):
        return None
    return {"time": glucose - 2, "row_type": glucose - 1, "glucose": glucose}


def _roles_by_name(table: Table, glucose: int) -> Roles | None:
    """Return the roles in an export whose columns were moved, if its record type can be found."""
    record_type = table.find(_RECORD_TYPE)
    if record_type is None:
        return None
    parts = find_time(table)
    time = {f"time_{number}": column for number, column in enumerate(parts)}
    return time | {"row_type": record_type, "glucose": glucose}


def _locate(table: Table) -> Roles | None:
    """Find the columns of the time, the record type and the historic glucose, in any language."""
    glucose = table.find(_HISTORIC_GLUCOSE)
    if glucose is not None:
        return _roles_by_position(table, glucose) or _roles_by_name(table, glucose)

    # In a language not seen yet, historic glucose is the first column with a unit of glucose.
    if len(table.keys) < _FEWEST_COLUMNS:
        return None
    for column, name in enumerate(table.keys):
        if unit_in(name):
            return _roles_by_position(table, column)
    return None


def _locate_in_desktop_export(table: Table) -> Roles | None:
    """Find the same columns, in a table that starts with "ID" and then the time."""
    if table.keys[:1] != ("id",):
        return None
    roles = _locate(table)
    if roles is None or roles.get("time") != 1:
        return None
    return roles


def _own_columns(table: Table, roles: Roles) -> range:
    """Return what stands before the time: the device and its serial number, or the row's ID."""
    time = roles.get("time", 0)
    is_whole = len(table.keys) > roles["glucose"] + _CARBS_AFTER_GLUCOSE or time == 2
    return range(max(time - 2, 0), time) if is_whole else range(0)


def _automatic_readings(cells: Cells) -> np.ndarray:
    """Mark the sensor's own readings, and not the scans, which are many and irregular."""
    # Readings are of type 0, but of type 1 in the Pro layout of 2018, so a historic value is the
    # safer sign. A row of type 0 without one is kept too, to be counted as empty.
    return mark_filled(cells["glucose"]) | (label_keys(cells["row_type"]) == "0")


# A CSV with a title line, and in a clinic's account a line with the name and the birth date. The
# device and its serial number come before the four columns, except in the Pro layout. The order
# of dates differs between accounts.
LIBREVIEW = Layout(
    "LibreView",
    locate=_locate,
    rows=_automatic_readings,
    rows_description="automatic readings",
    own_columns=_own_columns,
)

# Tab-separated text under a line with the wearer's name. Its first column, "ID", numbers the
# rows, so only some other column can hold subjects.
LIBRE_DESKTOP = Layout(
    "Libre desktop",
    locate=_locate_in_desktop_export,
    rows=_automatic_readings,
    rows_description="automatic readings",
    own_columns=_own_columns,
)


def _has_grams_in_place(table: Table, glucose: int) -> bool:
    """Tell whether the grams stand where they do in a full export, whatever its language."""
    carbs = glucose + _CARBS_AFTER_GLUCOSE
    if carbs >= len(table.keys) or not _is_in_abbotts_order(table, glucose):
        return False
    # The grams have their unit in brackets, and the mark for food before them has none.
    marker, amount = map(cell_text, table.names[carbs - 1 : carbs + 1])
    has_brackets = bool(_BRACKET.search(amount)) and not _BRACKET.search(marker)
    return has_brackets and not table.matching(INSULIN, [carbs])


def _locate_food(table: Table, roles: Roles) -> Roles:
    """Find the grams by their position, and the notes by their name."""
    found = {}
    if _has_grams_in_place(table, roles["glucose"]):
        found["carbs"] = roles["glucose"] + _CARBS_AFTER_GLUCOSE
    notes = table.find(_NOTES)
    if notes is not None:
        found["notes"] = notes
    return found


def _food_records(cells: Cells) -> np.ndarray:
    """Mark the records of food, which often have no grams, and any other row that has some."""
    return (label_keys(cells["row_type"]) == _FOOD_RECORD) | rows_with_carbs(cells)


LIBREVIEW_MEALS = MealLayout(LIBREVIEW, _food_records, "records of food", locate=_locate_food)
LIBRE_DESKTOP_MEALS = replace(LIBREVIEW_MEALS, export=LIBRE_DESKTOP)

# JSON, with the readings in data.graphData. "Timestamp" is the wearer's clock, month first, as in
# "3/14/2024 11:30:00 PM". "FactoryTimestamp" is the same moment in UTC.
LIBRELINKUP = Layout(
    "LibreLinkUp",
    required={"local": "timestamp$", "time": "factorytimestamp$", "glucose": "valueinmgperdl$"},
    offset=lambda cells: offsets_between(cells["time"], cells["local"], dayfirst=False),
    trusts_zero_offset=True,
    unit=MG,
    dayfirst=False,
    is_one_person=True,
)
