"""CareLink and iPro2. Columns move between versions, and each section repeats the header."""

from dataclasses import replace
from itertools import pairwise

from ..cells import filled, key, text
from ..sources import GridSheet
from ._declared import Layout
from ._table import Table

_COLUMNS = {"glucose": "sensorglu[ck]ose(wert)?(m|$)|glucos[aei]o?d[eu]l?(sensor|capteur)"}
_TIMES = {
    "time": "timestamp$",
    "date": "(date|datum|fecha|data)$",
    "clock": "(time|u?h?r?zeit|h?ora|heure)$",
}


def _is_medtronics(table: Table) -> bool:
    return (
        table.find("isig|rawtype|.*isig$") is not None
        and table.find(_COLUMNS["glucose"]) is not None
    )


def _is_ipros(table: Table) -> bool:
    is_named = "ipro" in key(table.sheet.head[0][0]) or "usedincalibration" in table.keys
    return is_named and _is_medtronics(table)


def _sections(table: Table) -> list[Table]:
    rows = table.sheet.rows()[table.header :]
    first = text(rows[0][0])
    starts = [
        number
        for number, row in enumerate(rows)
        if text(row[0]) == first and _is_medtronics(Table(GridSheet([row]), 0))
    ]
    sections = [Table(GridSheet(rows[a:b]), 0) for a, b in pairwise([*starts, len(rows)])]
    for section in sections:
        stamp, *pair = map(section.find, _TIMES.values())
        if stamp is None and None in pair:
            raise ValueError("A section has no Date and Time columns. Export the file again.")
    return sections


CARELINK = Layout(
    "CareLink",
    _COLUMNS,
    _TIMES,
    when=_is_medtronics,
    sections=_sections,
    rows=lambda cells: filled(cells["glucose"]),
    rows_are="those with a sensor glucose",
)
IPRO = replace(CARELINK, name="iPro2", when=_is_ipros)
