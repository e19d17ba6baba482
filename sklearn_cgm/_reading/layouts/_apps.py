"""The exports of other apps and makers: Eversense, Nutrisense, Apple Health, Tandem and CamAPS."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..._utils import unit_in
from ..cells import cell_text, header_key, label_keys
from ..sources import GridSheet, Sheet
from ._declared import Cells, Layout, rows_of_type
from ._header import PREAMBLE_ROWS
from ._table import Table

# A workbook in which every row is a reading, and states its unit:
#     EventDateStr   EventTimeStr  Value  UnitMeasureVal  SensorID
#     14-March-2024  11:30 PM      90     mg/dL           5
EVERSENSE = Layout(
    "Eversense",
    required={"date": "eventdatestr$", "clock": "eventtimestr$", "glucose": "value$"},
    optional={"unit": "unitmeasureval$", "sensor": "sensorid$"},
)

# One table for all that the app records. "class" says what a row's "value" is, so without that
# rule a count of steps would be read as glucose.
NUTRISENSE = Layout(
    "Nutrisense",
    required={"row_type": "class$", "glucose": "value$", "time": "occurredat$"},
    rows=rows_of_type("glucosemeasurement"),
    rows_description="class GlucoseMeasurement",
)

# export.xml has a Record for each measurement of any kind, on the wearer's clock:
#     <Record type="HKQuantityTypeIdentifierBloodGlucose" sourceName="Some app" unit="mg/dL"
#             startDate="2024-03-14 23:30:00 +0100" value="90"/>
# Any app may write glucose, a meter's too, which the check for stray rows finds by its source.
APPLE_HEALTH = Layout(
    "Apple Health",
    required={
        "row_type": "type$",
        "time": "startdate$",
        "glucose": "value$",
    },
    optional={"unit": "unit$"},
    when=lambda table: "sourcename" in table.keys,
    rows=rows_of_type("hkquantitytypeidentifierbloodglucose"),
    rows_description="blood glucose",
    is_one_person=True,
)

# How Tandem's title starts, or its header where the title was removed.
_TANDEM_FIRST_CELLS = ("tandem", "devicetype", "device type")


def _is_tandem_sensor_header(row: Sequence[Any]) -> bool:
    """Tell whether a row starts with "DeviceType", after any added id, and names "Readings"."""
    if "devicetype" not in map(header_key, row[:2]):
        return False
    return any(header_key(cell).startswith("readings") for cell in row)


def _tandem_sensor_section(sheet: Sheet) -> Iterator[Table]:
    """Yield candidate tables under a sensor's header: from the file's head, then from all of it."""
    first_cells = (cell.lower() for row in sheet.head[:PREAMBLE_ROWS] for cell in row[:2])
    if not any(cell.startswith(_TANDEM_FIRST_CELLS) for cell in first_cells):
        return
    for number, row in enumerate(sheet.head):
        if _is_tandem_sensor_header(row):
            yield Table(sheet, number)

    # The caller stops at the first table that fits, so this slow pass runs only if none did.
    rows = sheet.rows()
    for number, later_row in enumerate(rows):
        if _is_tandem_sensor_header(later_row):
            yield Table(GridSheet(rows[number:]), 0)


def _tandem_time(cells: Cells) -> pd.Series:
    """Return the times of the sensor's rows alone: later sections put other things there."""
    return cells["time"].where(label_keys(cells["row_type"]) == "egv")


# Title lines, and then sections for the sensor, the meter and the boluses, each with a header:
#     DeviceType,SerialNumber,Description,EventDateTime,Readings (mg/dL)
# The sensor's table runs on through the later sections, where the meter's values stand in the
# same column. Only its own rows have the description EGV, for estimated glucose value.
TANDEM = Layout(
    "Tandem Source",
    required={"row_type": "description$", "time": "eventdatetime$", "glucose": "readings"},
    find_tables=_tandem_sensor_section,
    rows=rows_of_type("egv"),
    rows_description="description EGV",
    time=_tandem_time,
)

_STARRED_TITLE = re.compile(r"(\w+) \*{5,}")  # such as "Insulin_infusion **********"


def _lines_under_title(sheet: Sheet, wanted: str) -> Iterator[str]:
    """Yield the lines of every section whose starred title is `wanted`."""
    section = ""
    for row in sheet.rows():
        line = " ".join(map(cell_text, row)).strip()
        title = _STARRED_TITLE.fullmatch(line)
        if title:
            section = title[1]
        elif section == wanted:
            yield line


def _camaps_sensor_section(sheet: Sheet) -> Iterator[Table]:
    """Yield the sensor's section, rebuilt as a plain table of times and glucose."""
    if not any(row[0].endswith("*") and _STARRED_TITLE.fullmatch(row[0]) for row in sheet.head):
        return
    unit = ""
    readings = []
    for line in _lines_under_title(sheet, "Glucose_concentration"):
        if line[:1].isdigit():
            padded = [*line.split(), "", ""]  # a line may be cut short
            date, clock, value = padded[:3]
            readings.append([f"{date} {clock}", value])
        else:
            unit = unit_in(line) or unit
    header = ["Time", f"Glucose {unit}".strip()]
    yield Table(GridSheet([header, *readings]), 0)


# A text file in sections, believed to come from CamAPS FX. The sensor's section may start thousands
# of lines down. The meter's, "Fingerstick_glucose_concentration", looks the same:
#     Glucose_concentration ******************************
#     Time      conc
#     (dd/mm/yyyy hh:mm)   (mmol/L)
#     14/03/2024 23:30    5.0
# Its header takes two lines and is aligned with spaces, so the table is rebuilt under a new one.
CAMAPS = Layout(
    "CamAPS FX",
    required={"time": "time$", "glucose": "glucose"},
    find_tables=_camaps_sensor_section,
    rows_description="the section Glucose_concentration",
    dayfirst=True,
)
