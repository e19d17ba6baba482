"""Glooko's export: a zip of CSV files, in the account's language.

The sensor's table, cgm_data_1.csv, has a title and three columns. Every row is a reading::

    Name:Jane Doe,Date Range:14/03/2024 - 15/03/2024
    Timestamp,CGM Glucose Value (mmol/l),Serial Number

The tables of the meter and the pump have the same title.
"""

import re

import pandas as pd

from ..._utils import MMOL, unit_in
from ..cells import parse_numbers
from ._declared import Cells, Layout, Roles
from ._names import ID
from ._table import Table

# One person's record may go on in further numbered files.
GLOOKO_PART = re.compile(r"cgm_data_\d+\.csv", re.IGNORECASE)

# The title in any language: a label and a name, a comma, then a label and two dates with a dash.
_TITLE = re.compile(r"[^,:]+:[^,]*,.*:.*\d.*\s[-–]\s.*\d")
_LONGEST_TITLE = 300  # characters; that pattern would be slow on a long row

_SERIAL_NUMBER = "serialnumber|seriennummer|serienummer|numerodeserie"
_SENSOR_GLUCOSE = "cgm.*(mgdl|mmol)"

# What Glooko is reported to write for a reading below, and above, the sensor's range.
_LIMIT_CODES_MMOL = (0.1, 111.1)
_LIMIT_CODES_MG = (1, 2001)


def _has_title(table: Table) -> bool:
    """Tell whether the row above the header is Glooko's title."""
    if table.header == 0:
        return False
    title = ",".join(table.sheet.head[table.header - 1])
    return _TITLE.match(title[:_LONGEST_TITLE]) is not None


def _own_columns(table: Table) -> list[int]:
    """Return the named columns, but for any of ids that was added."""
    return [i for i, key in enumerate(table.keys) if key and not ID.fullmatch(key)]


def _is_sensor_table(table: Table) -> bool:
    """Tell whether a table has Glooko's three columns, with the sensor's glucose second."""
    if len(_own_columns(table)) != 3:
        return False
    second = _own_columns(table)[1]
    glucose = table.find(_SENSOR_GLUCOSE)
    if glucose is None:
        # In a language that does not say "CGM", the title and a unit have to do.
        return _has_title(table) and unit_in(table.keys[second]) is not None
    return glucose == second and (_has_title(table) or table.find(_SERIAL_NUMBER) is not None)


def _locate(table: Table) -> Roles | None:
    if not _is_sensor_table(table):
        return None
    time, glucose, _ = _own_columns(table)
    return {"time": time, "glucose": glucose}


def _is_other_table(table: Table) -> bool:
    """Tell whether a table is Glooko's, but has no sensor's glucose."""
    is_glooko = _has_title(table) or "manualreading" in table.keys
    return is_glooko and table.find(_SENSOR_GLUCOSE) is None


def _with_limits_as_words(cells: Cells) -> pd.Series:
    """Return the glucose, with "Low" and "High" in place of Glooko's codes for them."""
    low, high = _LIMIT_CODES_MMOL if cells.unit == MMOL else _LIMIT_CODES_MG
    values = parse_numbers(cells["glucose"])
    glucose = cells["glucose"].astype(object)
    return glucose.mask(values == low, "Low").mask(values == high, "High")


GLOOKO = Layout(
    "Glooko",
    locate=_locate,
    glucose=_with_limits_as_words,
    own_columns=lambda table, roles: _own_columns(table),
)

# The meter's table has times and glucose too. Left to guessing, it would be read as a sensor's.
GLOOKO_OTHER = Layout(
    "Glooko",
    required={"serial": _SERIAL_NUMBER},
    when=_is_other_table,
    refusal="It is a Glooko table of meter or pump data. Use cgm_data_1.csv.",
)
