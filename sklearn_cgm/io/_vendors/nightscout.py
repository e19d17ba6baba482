"""Nightscout entries, as JSON or CSV. Times are UTC; some uploaders add the wearer's offset."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._parsing.cells import NUMBER, key, labels, numbers, text
from ..._parsing.columns import find_columns
from ..._parsing.glucose import MG
from ..._parsing.readings import Columns, Options
from ..._parsing.spellings import kind_of, read_fields
from .._sheet import GridSheet, Sheet
from ._common import find, load


def _entries(sheet: Sheet, header: int, id_col: Any, **which: int | None) -> Columns | None:
    cells = load(sheet, header, id_col, **which)
    sample = list(filter(None, map(text, cells["epoch"][:200]))) if "epoch" in cells else []
    # A spreadsheet rounds 1775421029000 to 1.77542E+12.
    exact = 2 * sum(bool(re.fullmatch(r"\d{10,13}([.,]\d*)?", c)) for c in sample) > len(sample)
    if not exact and "written" not in cells:
        return None
    offset = np.full(len(cells["glucose"]), np.nan)
    if "written" in cells:
        offset = read_fields(cells["written"].to_numpy(dtype=object)).offset
    if "offset" in cells:
        stated = numbers(cells["offset"]) * 60
        offset = np.where((np.nan_to_num(stated) != 0) | np.isnan(offset), stated, offset)
    rows = np.isin(labels(cells["type"]), ["sgv", ""]) if "type" in cells else None
    time = cells["epoch" if exact else "written"]
    return Columns("Nightscout", time, cells["glucose"], MG, cells.get("ids"), rows, offset)


def _is_bare_entry(row: list[str]) -> bool:
    return (
        len(row) >= 3
        and kind_of(row[0]) == "datetime"
        and bool(NUMBER.fullmatch(row[1]))
        and 3e11 < float(row[1].replace(",", ".")) < 5e12
    )


def _exporter_section(sheet: Sheet, title: int, options: Options) -> Columns:
    rows = sheet.rows()[title + 1 :]
    end = next((n for n, row in enumerate(rows) if text(row[0]).startswith("#")), len(rows))
    if not end:
        return Columns("Nightscout", pd.Series(dtype=object), pd.Series(dtype=object))
    columns = find_columns(GridSheet(rows[:end]).table(0), options)
    columns.format, columns.ids = "Nightscout", None  # its ID is the entry's
    return columns


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the entries of type sgv."""
    for header, keys in sheet.headers():
        if key("".join(sheet.head[header])) == "cgmentries":
            return _exporter_section(sheet, header, options)
        if "sgv" in keys:
            return _entries(
                sheet,
                header,
                options.id_col,
                glucose=keys.index("sgv"),
                epoch=find(keys, "(date|mills)$"),
                written=find(keys, "datestring$"),
                offset=find(keys, "utcoffset$"),
                type=find(keys, "type$"),
            )
    for first, row in enumerate(sheet.head[:5]):
        if _is_bare_entry(row) and (first == 0 or sum(map(bool, sheet.head[first - 1])) < 3):
            return _entries(sheet, first - 1, False, written=0, epoch=1, glucose=2)
    return None
