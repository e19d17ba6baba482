"""Tidepool's export: one list of every kind of record, as JSON, a CSV or a workbook.

A reading looks like this::

    {"type": "cbg", "value": 4.99567, "units": "mmol/L", "time": "2024-03-15T04:30:00.000Z",
     "deviceTime": "2024-03-14T23:30:00", "timezoneOffset": -300}

The type "cbg" is the sensor's, and "smbg" a meter's. "time" is in UTC, "deviceTime" is the
wearer's clock, and "timezoneOffset" is in minutes.
"""

import numpy as np

from ..._utils import MINUTE
from ..cells import parse_numbers
from ._declared import Cells, Layout, rows_of_type
from ._offsets import offsets_between, unknown_offsets
from ._table import Table

_sensor_rows = rows_of_type("cbg")


def _is_tidepool(table: Table) -> bool:
    """Look for Tidepool's own types or columns, since many tables have a time, type and value."""
    row_types = {cell.lower() for cell in table.sample(table.keys.index("type"))}
    has_own_types = "cbg" in row_types or "smbg" in row_types
    has_own_columns = "uploadid" in table.keys or "timezoneoffset" in table.keys
    return has_own_types or has_own_columns


def _offset(cells: Cells) -> np.ndarray:
    """Return each row's offset from UTC, in seconds.

    It is "deviceTime" less "time"; or "timezoneOffset", where that is missing or implausible.
    """
    n_rows = len(cells["time"])
    stated = unknown_offsets(n_rows)
    if "offset" in cells:
        stated = parse_numbers(cells["offset"]) * MINUTE
    if "device_time" not in cells or not np.any(_sensor_rows(cells)):
        return stated

    ahead = offsets_between(cells["time"], cells["device_time"], cells.dayfirst)
    return np.where(np.isnan(ahead), stated, ahead)


TIDEPOOL = Layout(
    "Tidepool",
    required={"time": "time$", "row_type": "type$", "glucose": "value$"},
    optional={"unit": "units$", "device_time": "devicetime$", "offset": "timezoneoffset$"},
    when=_is_tidepool,
    rows=_sensor_rows,
    rows_description="records of type cbg",
    offset=_offset,
)
