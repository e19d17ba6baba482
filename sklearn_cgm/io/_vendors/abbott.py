"""LibreView and the old Libre desktop export: time, record type, historic glucose, scan glucose."""

from ..._parsing.cells import filled, labels
from ..._parsing.glucose import unit_in
from ..._parsing.readings import Columns, Options
from ..._parsing.spellings import kind_of
from .._sheet import Sheet
from ._common import find, load

_HISTORIC = "(?=.*(histor|verlauf|storic))(?=.*(glu|gl[iy]c))"
_RECORD_TYPE = "recordtype|aufzeichnungstyp|tipoderegistro|gegevenstype"


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the automatic readings. Scans are irregular, and would bias every index."""
    for header, keys in sheet.headers():
        named = find(keys, _HISTORIC)
        with_unit = [i for i, name in enumerate(keys) if unit_in(name)]
        if named is None and len(with_unit) < 2:
            continue
        glucose = with_unit[0] if named is None else named
        table = sheet.table(header)
        in_order = (
            glucose >= 2
            and sum(len(cell) == 1 for cell in table.sample[glucose - 1][:20]) * 2
            >= len(table.sample[glucose - 1][:20])
            and (not table.sample[glucose - 2] or any(map(kind_of, table.sample[glucose - 2][:20])))
        )
        paired = glucose + 1 in with_unit and unit_in(keys[glucose + 1]) == unit_in(keys[glucose])
        kind = find(keys, _RECORD_TYPE)
        if in_order and paired and (named is not None or len(keys) >= 10):
            time, kind = [glucose - 2], glucose - 1
        elif named is not None and kind is not None:
            time = table.find_time(None)
        else:
            continue
        # The desktop export's ID numbers the rows, and a spreadsheet rounds it.
        is_desktop = keys[0] == "id" and time == [1]
        id_col = (
            False
            if is_desktop and options.id_col is None and table.id_named() == 0
            else options.id_col
        )
        wanted = {f"time {i}": i for i in time}
        cells = load(sheet, header, id_col, glucose=glucose, kind=kind, **wanted)
        times = table.load_time(time, {i: cells[name] for name, i in wanted.items()})
        # Automatic readings are of type 0, but of type 1 in the Pro layout.
        rows = filled(cells["glucose"]) | (labels(cells["kind"]) == "0")
        name = "Libre desktop" if is_desktop else "LibreView"
        unit = unit_in(keys[glucose])
        return Columns(name, times, cells["glucose"], unit, cells.get("ids"), rows)
    return None
