"""Medtronic's exports: CareLink and iPro2.

After a preamble with the wearer's name, CareLink writes sections for each pump and sensor. Each
opens with a rule, and repeats a header of about fifty columns::

    -------,MiniMed,Sensor,SERIAL,-------
    Index,Date,Time,...,BG Reading (mg/dL),...,Sensor Glucose (mg/dL),ISIG Value,...

A row is a reading if it has a sensor glucose. The columns move between versions, so they are
found by name. Older CareLink files, and iPro2's, have one such table and no further sections.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..cells import cell_text, header_key
from ..sources import GridSheet
from ._declared import Layout, rows_with_glucose
from ._table import Table

# "Sensor Glucose (mg/dL)", "Sensorglukosewert", "Glucosa del sensor" or "Glucose du capteur".
# After the first two, the name must end, or go on with the "m" of mg/dL or mmol/L.
_SENSOR_GLUCOSE = "sensorglu[ck]ose(wert)?(m|$)|glucos[aei]o?d[eu]l?(sensor|capteur)"
# Columns that mark a table as Medtronic's. ISIG is the sensor's raw signal.
_MEDTRONICS_OWN = "isig|rawtype|.*isig$"
_TIMESTAMP = "timestamp$"
_DATE = "(date|datum|fecha|data)$"
_CLOCK = "(time|u?h?r?zeit|h?ora|heure)$"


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
        if cell_text(row[0]) == first_name and _is_medtronic(_as_table([row]))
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
