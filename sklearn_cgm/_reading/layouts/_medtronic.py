"""Medtronic's exports: CareLink and iPro2.

After a preamble with the wearer's name, CareLink writes sections for each pump and sensor. Each
opens with a rule, and repeats a header of about fifty columns::

    -------,MiniMed,Sensor,SERIAL,-------
    Index,Date,Time,...,BG Reading (mg/dL),...,Sensor Glucose (mg/dL),ISIG Value,...

A row is a reading if it has a sensor glucose. The columns move between versions, so they are
found by name. Older CareLink files, and iPro2's, have one such table and no further sections.

A meal is carbohydrate that was given to the pump's bolus calculator, under "BWZ Carb Input
(grams)", or an "Event Marker" such as "Meal: 60.00grams". iPro2 has a column "Meal" instead.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..cells import (
    as_text,
    cell_text,
    header_key,
    header_words,
    mark_filled,
    mark_texts,
    parse_grams,
)
from ..sources import GridSheet
from ._declared import Cells, Layout, MealLayout, Roles, rows_with_carbs, rows_with_glucose
from ._food_names import GRAMS, MENTIONS_FOOD
from ._table import Table

# "Sensor Glucose (mg/dL)", "Sensorglukosewert", "Glucosa del sensor" or "Glucose du capteur".
# After the first two, the name must end, or go on with the "m" of mg/dL or mmol/L.
_SENSOR_GLUCOSE = "sensorglu[ck]ose(wert)?(m|$)|glucos[aei]o?d[eu]l?(sensor|capteur)"
# Columns that mark a table as Medtronic's. ISIG is the sensor's raw signal.
_MEDTRONICS_OWN = "isig|rawtype|.*isig$"
_TIMESTAMP = "timestamp$"
_DATE = "(date|datum|fecha|data)$"
_CLOCK = "(time|u?h?r?zeit|h?ora|heure)$"

_MARKER = "eventmarker$|meal$"
# The grams of a marker in any language: "Meal: 60.00grams", "Mahlzeit: 60,00Gramm". Milligrams of
# a medicine do not match, since the unit must start with its g.
_MARKED_GRAMS = re.compile(r"(?i)[^\W\d]\s?:\s*(\d+[.,]?\d*)\s*(g|gr|gram\w*)\b")
_BARE_GRAMS = re.compile(r"(?i)(\d+[.,]?\d*)\s*(g|gr|gram\w*)?")  # in iPro2's "Meal"


def _is_medtronic(table: Table) -> bool:
    return table.find(_MEDTRONICS_OWN) is not None and table.find(_SENSOR_GLUCOSE) is not None


def _is_ipro(table: Table) -> bool:
    """Tell an iPro2 export from CareLink's, by its title or by a column that only it has."""
    title = table.sheet.head[0][0]
    is_marked = "ipro" in header_key(title) or "usedincalibration" in table.keys
    return is_marked and _is_medtronic(table)


def _as_table(rows: Sequence[Sequence[Any]]) -> Table:
    """Return some rows as a table of their own, with the first as its header."""
    return Table(GridSheet(rows), 0)


def _has_times(table: Table) -> bool:
    has_date_and_clock = table.find(_DATE) is not None and table.find(_CLOCK) is not None
    return has_date_and_clock or table.find(_TIMESTAMP) is not None


def _sections(table: Table) -> list[Table]:
    """Split a table wherever a header comes again, since each may have its own columns and unit."""
    rows = table.sheet.rows()[table.header :]
    # A look at the first cell, usually "Index", spares making a table of every row.
    first_name = cell_text(rows[0][0])
    starts = [
        number
        for number, row in enumerate(rows)
        if cell_text(row[0]) == first_name and _as_table([row]).find(_SENSOR_GLUCOSE) is not None
    ]
    sections = [_as_table(rows[start:end]) for start, end in pairwise([*starts, len(rows)])]
    if not all(_has_times(section) for section in sections):
        raise ValueError("A section has no Date and Time columns. Export the file again.")
    return sections


CARELINK = Layout(
    "CareLink",
    required={"glucose": _SENSOR_GLUCOSE},
    optional={"time": _TIMESTAMP, "date": _DATE, "clock": _CLOCK},
    when=_is_medtronic,
    sections=_sections,
    rows=rows_with_glucose,
    rows_description="those with a sensor glucose",
)

# Tab-separated, under the title "Medtronic Diabetes iPro Data Export File". It is read just as
# CareLink is, and differs only in the name that users see.
IPRO = replace(CARELINK, name="iPro2", when=_is_ipro)


def _is_carelink_with_meals(table: Table) -> bool:
    """Tell CareLink's table even where it was cut down to the columns that matter for meals."""
    return _is_medtronic(table) or table.find("bwz|eventmarker$") is not None


def _column_of_markers(table: Table) -> int | None:
    """Return the column of event markers: by its English name, or else by a meal in its cells."""
    named = table.find(_MARKER)
    if named is not None:
        return named
    for row in table.sheet.rows():
        for column, cell in enumerate(row):
            if cell and _MARKED_GRAMS.search(cell_text(cell)):
                return column
    return None


def _locate_meals(table: Table, roles: Roles) -> Roles:
    """Find the markers, and the calculator's input in a language whose word for it is not known."""
    found = {}
    marker = _column_of_markers(table)
    if marker is not None:
        found["marker"] = marker
    # The ratio of grams to insulin may be headed in grams too, but it stands before the input.
    in_grams = table.matching(f"{GRAMS}$")
    if in_grams:
        found["carbs"] = in_grams[-1]
    return found


def _grams_in_marker(marker: str) -> str:
    amount = _MARKED_GRAMS.search(marker) or _BARE_GRAMS.fullmatch(marker)
    return amount[1] if amount else ""


def _marked_meals(cells: Cells) -> np.ndarray:
    """Mark the rows whose event marker is a meal, with grams or without."""
    return mark_texts(
        cells["marker"],
        lambda marker: _grams_in_marker(marker) or MENTIONS_FOOD.search(header_words(marker)),
    )


def _meal_rows(cells: Cells) -> np.ndarray:
    """Mark the meals. An input of 0 g to the calculator is a correction, and no meal."""
    is_meal = rows_with_carbs(cells)
    return is_meal | _marked_meals(cells) if "marker" in cells else is_meal


def _logbook_meals(cells: Cells) -> np.ndarray:
    """Mark iPro2's meals, whose column holds nothing else."""
    return mark_filled(cells["marker"]) if "marker" in cells else rows_with_carbs(cells)


def _grams(cells: Cells) -> pd.Series | None:
    """Return the calculator's input, and where that has none, the grams of the marker."""
    if "marker" not in cells:
        return cells.get("carbs")
    marked = as_text(cells["marker"]).map(_grams_in_marker)
    if "carbs" not in cells:
        return marked
    return as_text(cells["carbs"]).where(parse_grams(cells["carbs"]) > 0, marked)


CARELINK_MEALS = MealLayout(
    replace(CARELINK, when=_is_carelink_with_meals),
    _meal_rows,
    "meal markers, and carbohydrate given to the bolus calculator",
    locate=_locate_meals,
    grams=_grams,
)
IPRO_MEALS = replace(
    CARELINK_MEALS, export=IPRO, rows=_logbook_meals, rows_description="those with a meal"
)
