"""CareLink and iPro2. Columns move between versions, and each section repeats the header."""

from itertools import pairwise

import pandas as pd

from ..._parsing.cells import filled, key, text
from ..._parsing.readings import Columns, Options
from ..._parsing.times import join_date_and_clock
from .._sheet import GridSheet, Sheet
from ._common import find, load

_GLUCOSE = "sensorglu[ck]ose(wert)?(m|$)|glucos[aei]o?d[eu]l?(sensor|capteur)"


def _is_header(keys: list[str]) -> bool:
    return find(keys, _GLUCOSE) is not None and find(keys, "isig|rawtype|.*isig$") is not None


def _section(sheet: Sheet, options: Options) -> pd.DataFrame:
    keys = [key(name) for name in sheet.head[0]]
    glucose, stamp = find(keys, _GLUCOSE), find(keys, "timestamp$")
    date, clock = (
        find(keys, "(date|datum|fecha|data)$"),
        find(keys, "(time|u?h?r?zeit|h?ora|heure)$"),
    )
    if glucose is None or (stamp is None and None in (date, clock)):
        raise ValueError("A section has no Date and Time columns. Export the file again.")
    cells = load(sheet, 0, options.id_col, glucose=glucose, date=date, clock=clock, stamp=stamp)
    if date is not None and clock is not None:
        cells["stamp"] = join_date_and_clock(cells["date"], cells["clock"])
    return pd.DataFrame(cells).assign(unit=keys[glucose])


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the sensor's values from every section, and leave the meter's and the pump's."""
    header = next((number for number, keys in sheet.headers() if _is_header(keys)), None)
    if header is None:
        return None
    rows = sheet.rows()[header:]
    first = text(rows[0][0])
    starts = [
        number
        for number, row in enumerate(rows)
        if text(row[0]) == first and _is_header([key(cell) for cell in row])
    ]
    sections = [_section(GridSheet(rows[a:b]), options) for a, b in pairwise([*starts, len(rows)])]
    cells = pd.concat(sections, ignore_index=True)
    is_ipro = "ipro" in key(sheet.head[0][0]) or "usedincalibration" in map(key, rows[0])
    name = "iPro2" if is_ipro else "CareLink"
    glucose = cells["glucose"]
    return Columns(name, cells["stamp"], glucose, cells["unit"], cells.get("ids"), filled(glucose))
