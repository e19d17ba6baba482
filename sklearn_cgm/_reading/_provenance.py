"""The account of a table: what was decided in reading it, and which of that was guessed.

It holds no cell that could be a name or a birth date.
"""

from typing import Any

import pandas as pd

from .._utils import unit_in
from ._options import Options
from .cells import CLOCK_ONLY, Readings
from .layouts import Choice

FIELDS = (
    "file", "sheet", "layout", "header_row", "time", "glucose", "id", "rows", "rows_read",
    "rows_kept", "unit", "date_order", "zone", "guessed",
)  # fmt: skip


def _columns(choice: Choice, use: str) -> str:
    which = choice.used.get(use, [])
    if len(which) > 5:
        return f"columns {which[0] + 1} to {which[-1] + 1}"
    return " + ".join(map(choice.table.label, which))


def _zone(readings: Readings, options: Options) -> str:
    if readings.kept_utc:
        return "UTC"
    if options.tz is not None:
        return str(options.tz)
    return readings.zone or ("wall clock" if readings.offset is None else "the file's offsets")


def account(choice: Choice, readings: Readings, options: Options) -> dict[str, Any]:
    """Return a table's account, but for its file and sheet."""
    table, columns = choice.table, choice.columns
    stated = columns.unit.iloc[:200] if isinstance(columns.unit, pd.Series) else [columns.unit]
    is_order_free = options.dayfirst is columns.dayfirst is None
    guessed = [
        *choice.guessed,
        *["unit"] * (options.units is None and not any(map(unit_in, stated))),
    ]
    guessed += ["date_order"] * (is_order_free and readings.date_order not in ("", CLOCK_ONLY))
    return {
        "layout": readings.format,
        "header_row": table.sheet.line(table.header) if table.header >= 0 else 0,
        **{use: _columns(choice, use) for use in ("time", "glucose", "id")},
        "rows": choice.rows or "all",
        "rows_read": len(columns.time),
        "rows_kept": len(readings.wall),
        "unit": readings.units,
        "date_order": readings.date_order or "not in doubt",
        "zone": _zone(readings, options),
        "guessed": ", ".join(guessed),
    }
