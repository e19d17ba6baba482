"""The exports of apps and platforms that gather several devices, and of smaller makers."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import MMOL, unit_in
from ..cells import key, labels, numbers, parse_times, text
from ..sources import GridSheet, Sheet
from ._declared import Cells, Layout, Roles, of_kind
from ._header import PREAMBLE_ROWS
from ._table import Table

_FARTHEST_ZONE = 15 * 3600  # seconds from UTC; a clock further off is simply wrong


def _is_tidepools(table: Table) -> bool:
    types = {cell.lower() for cell in table.sample(table.keys.index("type"))}
    return bool({"cbg", "smbg"} & types or {"uploadid", "timezoneoffset"} & set(table.keys))


def _tidepools_offset(cells: Cells) -> np.ndarray:
    """Return how far the device's own clock is ahead, or else the offset that the row states."""
    n = len(cells["time"])
    offset = numbers(cells["offset"]) * 60 if "offset" in cells else np.full(n, np.nan)
    if "local" not in cells or not np.any(TIDEPOOL.rows(cells)):
        return offset
    utc, device = (
        parse_times(cells[role], np.zeros(n, dtype=int), cells.dayfirst)
        for role in ("time", "local")
    )
    ahead = device.wall - utc.wall + (0 if utc.offset is None else utc.offset)
    return np.where(np.abs(ahead) <= _FARTHEST_ZONE, ahead, offset)


TIDEPOOL: Layout = Layout(
    "Tidepool",
    {"time": "time$", "kind": "type$", "glucose": "value$"},
    {"unit": "units$", "local": "devicetime$", "offset": "timezoneoffset$"},
    when=_is_tidepools,
    rows=of_kind("cbg"),  # smbg is a meter
    rows_are="records of type cbg",
    offset=_tidepools_offset,
)

_SERIAL = "serialnumber|seriennummer|serienummer|numerodeserie"
_GLOOKOS_SENSOR = "cgm.*(mgdl|mmol)"
GLOOKO_PART = re.compile(r"cgm_data_\d+\.csv", re.IGNORECASE)


def _has_glookos_title(table: Table) -> bool:
    """Tell "Name:...,Date Range:... - ...", in any language."""
    title = ",".join(table.sheet.head[table.header - 1]) if table.header else ""
    return re.match(r"[^,:]+:[^,]*,.*:.*\d.*\s[-–]\s.*\d", title[:300]) is not None


def _glookos_sensor_table(table: Table) -> Roles | None:
    if sum(map(bool, table.keys)) != 3:
        return None
    named, has_title = table.find(_GLOOKOS_SENSOR), _has_glookos_title(table)
    is_named = named == 1 and (has_title or table.find(_SERIAL) is not None)
    is_translated = named is None and has_title and unit_in(table.keys[1])
    return {"time": 0, "glucose": 1} if is_named or is_translated else None


def _is_glookos_other_table(table: Table) -> bool:
    is_glookos = _has_glookos_title(table) or "manualreading" in table.keys
    return is_glookos and table.find(_GLOOKOS_SENSOR) is None


def _glookos_limits_as_words(cells: Cells) -> pd.Series:
    """Beyond the sensor's range, Glooko writes these two numbers."""
    low, high = (0.1, 111.1) if cells.unit == MMOL else (1, 2001)
    values = numbers(cells["glucose"])
    return cells["glucose"].astype(object).mask(values == low, "Low").mask(values == high, "High")


GLOOKO = Layout(
    "Glooko",
    locate=_glookos_sensor_table,
    glucose=_glookos_limits_as_words,
    has_ids=lambda table: False,
)
GLOOKO_OTHER = Layout(
    "Glooko",
    {"serial": _SERIAL},
    when=_is_glookos_other_table,
    refusal="It is a Glooko table of meter or pump data. Use cgm_data_1.csv.",
)

EVERSENSE = Layout(
    "Eversense",
    {"date": "eventdatestr$", "clock": "eventtimestr$", "glucose": "value$"},
    {"unit": "unitmeasureval$"},
)

NUTRISENSE = Layout(
    "Nutrisense",
    {"kind": "class$", "glucose": "value$", "time": "occurredat$"},
    rows=of_kind("glucosemeasurement"),
    rows_are="class GlucoseMeasurement",
)
APPLE_HEALTH = Layout(
    "Apple Health",
    {"kind": "type$", "source": "sourcename$", "time": "startdate$", "glucose": "value$"},
    {"unit": "unit$"},
    rows=of_kind("hkquantitytypeidentifierbloodglucose"),
    rows_are="blood glucose",
    has_ids=lambda table: False,
)


def _is_tandems_header(row: Sequence[Any]) -> bool:
    return key(row[0]) == "devicetype" and any(key(cell).startswith("readings") for cell in row)


def _tandems_sensor_section(sheet: Sheet) -> Iterator[Table]:
    """Yield the table under the sensor's header, which other sections may precede."""
    if any(
        row[0].lower().startswith(("tandem", "devicetype", "device type"))
        for row in sheet.head[:PREAMBLE_ROWS]
    ):
        for number, row in enumerate(sheet.head):
            if _is_tandems_header(row):
                yield Table(sheet, number)
        rows = sheet.rows()
        yield from (
            Table(GridSheet(rows[n:]), 0) for n, r in enumerate(rows) if _is_tandems_header(r)
        )


TANDEM = Layout(
    "Tandem Source",
    {"kind": "description$", "time": "eventdatetime$", "glucose": "readings"},
    tables=_tandems_sensor_section,
    rows=of_kind("egv"),
    rows_are="description EGV",
    # The later sections have other things in this column.
    time=lambda cells: cells["time"].where(labels(cells["kind"]) == "egv"),
)

_STARRED = re.compile(r"(\w+) \*{5,}")


def _starred_glucose_section(sheet: Sheet) -> Iterator[Table]:
    """Yield the readings under "Glucose_concentration ***", whose header is spaced by eye."""
    if not any(row[0].endswith("*") and _STARRED.fullmatch(row[0]) for row in sheet.head):
        return
    section, unit, readings = "", "", []
    for row in sheet.rows():
        line = " ".join(map(text, row)).strip()
        if title := _STARRED.fullmatch(line):
            section = title[1]
        elif section == "Glucose_concentration" and line[:1].isdigit():
            date, clock, value, *_ = [*line.split(), "", ""]
            readings.append([f"{date} {clock}", value])
        elif section == "Glucose_concentration":
            unit = unit_in(line) or unit
    yield Table(GridSheet([["Time", f"Glucose {unit}".strip()], *readings]), 0)


CAMAPS = Layout(
    "CamAPS FX",
    {"time": "time$", "glucose": "glucose"},
    tables=_starred_glucose_section,
    rows_are="the section Glucose_concentration",
    dayfirst=True,
)
