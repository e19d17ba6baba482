"""What the vendors' modules share."""

import re

import pandas as pd

from .._sheet import Sheet


def find(keys: list[str], pattern: str) -> int | None:
    """Return the first column whose header's key matches from its start."""
    return next((i for i, name in enumerate(keys) if re.match(pattern, name)), None)


def load(sheet: Sheet, header: int, **which: int | None) -> dict[str, pd.Series]:
    """Load the columns that exist, and as ``ids`` any that researchers added to pool exports."""
    table = sheet.table(header)
    subject = table.id_named(bare=False)
    which["ids"] = subject if subject is not None and table.sample[subject] else None
    present = {name: i for name, i in which.items() if i is not None}
    return dict(zip(present, table.load(list(present.values())), strict=True))
