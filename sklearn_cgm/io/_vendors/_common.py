"""What the vendors' modules share."""

import re
from typing import Any

import pandas as pd

from ..._parsing.cells import filled, key
from .._sheet import Sheet


def find(keys: list[str], pattern: str) -> int | None:
    """Return the first column whose header's key matches from its start."""
    return next((i for i, name in enumerate(keys) if re.match(pattern, name)), None)


def load(sheet: Sheet, header: int, id_col: Any, **which: int | None) -> dict[str, pd.Series]:
    """Load the columns that exist, and as ``ids`` any that researchers added to pool exports."""
    table = sheet.table(header)
    subject = table.id_or_usual(id_col, "A device export")
    which["ids"] = subject if subject is not None and table.sample[subject] else None
    present = {name: i for name, i in which.items() if i is not None}
    cells = dict(zip(present, table.load(list(present.values())), strict=True))
    if "ids" in cells and table.may_number_rows(present["ids"]):
        ids = cells["ids"]
        asked = key(id_col) == key(table.names[present["ids"]])
        if not asked and (ids.nunique() > len(ids) / 10 or filled(ids).mean() < 0.9):
            del cells["ids"]
    return cells
