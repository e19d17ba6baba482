"""Eversense: date and time in two columns, and the unit on every row."""

from ..._parsing.readings import Columns, Options
from ..._parsing.times import join_date_and_clock
from .._sheet import Sheet
from ._common import find, load

_FIELDS = ("eventdatestr", "eventtimestr", "value", "unitmeasureval")


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the values."""
    for header, keys in sheet.headers():
        if set(_FIELDS[:3]) <= set(keys):
            cells = load(
                sheet, header, options.id_col, **{name: find(keys, f"{name}$") for name in _FIELDS}
            )
            time = join_date_and_clock(cells["eventdatestr"], cells["eventtimestr"])
            unit = cells.get("unitmeasureval")
            return Columns("Eversense", time, cells["value"], unit, cells.get("ids"))
    return None
