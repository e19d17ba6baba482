"""Tidepool: one list of mixed records, in UTC, with the device's own clock beside it."""

import numpy as np

from ..._parsing.cells import labels, numbers
from ..._parsing.readings import Columns, Options
from ..._parsing.times import parse_times
from .._sheet import Sheet
from ._common import find, load

_FIELDS = ("time", "type", "value", "units", "devicetime", "timezoneoffset")


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the records of type cbg; smbg is a meter."""
    for header, keys in sheet.headers():
        if not {"time", "type", "value"} <= set(keys):
            continue
        types = {cell.lower() for cell in sheet.table(header).sample[keys.index("type")]}
        if not ({"cbg", "smbg"} & types or {"uploadid", "timezoneoffset"} & set(keys)):
            continue
        cells = load(
            sheet, header, options.id_col, **{name: find(keys, f"{name}$") for name in _FIELDS}
        )
        rows = labels(cells["type"]) == "cbg"
        offset = np.full(len(rows), np.nan)
        if "timezoneoffset" in cells:
            offset = numbers(cells["timezoneoffset"]) * 60
        if "devicetime" in cells and rows.any():
            utc, device = (
                parse_times(cells[name], np.zeros(len(rows), dtype=int), options.dayfirst)
                for name in ("time", "devicetime")
            )
            ahead = device.wall - utc.wall + (0 if utc.offset is None else utc.offset)
            offset = np.where(np.abs(ahead) <= 15 * 3600, ahead, offset)
        return Columns(
            "Tidepool",
            cells["time"],
            cells["value"],
            cells.get("units"),
            cells.get("ids"),
            rows,
            offset,
        )
    return None
