"""Nightscout's entries. Times are UTC; some uploaders add the wearer's offset."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import MG
from ..cells import NUMBER, key, kind_of, numbers, read_fields, text
from ..sources import GridSheet, Sheet
from ._declared import Cells, Layout, of_kind
from ._header import PREAMBLE_ROWS
from ._table import Table

_EPOCH, _WRITTEN = "(date|mills)$", "datestring$"
_EPOCH_MS = (3e11, 5e12)  # 1979 to 2128


def _are_exact(epochs: Iterable[Any]) -> bool:
    """Tell Unix times from what a spreadsheet leaves of them, such as 1.77542E+12."""
    cells = list(filter(None, map(text, epochs)))
    return 2 * sum(bool(re.fullmatch(r"\d{10,13}([.,]\d*)?", c)) for c in cells) > len(cells)


def _has_times(table: Table) -> bool:
    epoch = table.find(_EPOCH)
    return table.find(_WRITTEN) is not None or (
        epoch is not None and _are_exact(table.sample(epoch))
    )


def _time(cells: Cells) -> pd.Series:
    is_exact = "epoch" in cells and _are_exact(cells["epoch"][:200])
    return cells["epoch" if is_exact or "written" not in cells else "written"]


def _offset(cells: Cells) -> np.ndarray:
    offset = np.full(len(cells["glucose"]), np.nan)
    if "written" in cells:
        offset = read_fields(cells["written"].to_numpy(dtype=object)).offset
    if "offset" in cells:
        stated = numbers(cells["offset"]) * 60
        offset = np.where((np.nan_to_num(stated) != 0) | np.isnan(offset), stated, offset)
    return offset


def _is_bare_entry(row: list[str]) -> bool:
    if len(row) < 3 or not NUMBER.fullmatch(row[1]) or kind_of(row[0]) != "datetime":
        return False
    return _EPOCH_MS[0] < float(row[1].replace(",", ".")) < _EPOCH_MS[1]


def _bare_entries(sheet: Sheet) -> Iterator[Table]:
    """Yield a table that starts with no header, or under a mere title."""
    for first, row in enumerate(sheet.head[:5]):
        if _is_bare_entry(row) and (first == 0 or sum(map(bool, sheet.head[first - 1])) < 3):
            yield Table(sheet, first - 1)


def _entries_section(sheet: Sheet) -> Iterator[Table]:
    """Yield what stands between the title CGM ENTRIES and the next title."""
    for title, row in enumerate(sheet.head[:PREAMBLE_ROWS]):
        if "CGM" in row[0].upper() and key("".join(row)) == "cgmentries":
            rows = sheet.rows()[title + 1 :]
            end = next((n for n, r in enumerate(rows) if text(r[0]).startswith("#")), len(rows))
            if not end:
                raise ValueError(
                    "This Nightscout export holds no readings. Export dates when a sensor was worn."
                )
            yield Table(GridSheet(rows[:end]), 0)


ENTRIES = Layout(
    "Nightscout",
    {"glucose": "sgv$"},
    {"epoch": _EPOCH, "written": _WRITTEN, "offset": "utcoffset$", "kind": "type$"},
    when=_has_times,
    rows=of_kind("sgv", ""),
    rows_are="entries of type sgv",
    time=_time,
    offset=_offset,
    unit=MG,
)
BARE_ENTRIES = Layout(
    "Nightscout",
    tables=_bare_entries,
    locate=lambda table: {"written": 0, "epoch": 1, "glucose": 2},
    time=_time,
    offset=_offset,
    unit=MG,
    has_ids=lambda table: False,
)
EXPORTER = Layout(
    "Nightscout",
    {"date": "date$", "clock": "time$", "glucose": ".*(glucose|sgv)"},
    {"kind": "type$"},
    tables=_entries_section,
    rows=of_kind("sgv", ""),
    rows_are="entries of type sgv",
    has_ids=lambda table: False,  # its ID is the entry's
)
