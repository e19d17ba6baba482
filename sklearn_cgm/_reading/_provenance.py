"""The provenance of a table: what was decided in reading it, and which of that was guessed.

It is a dict with the keys `PROVENANCE_FIELDS`, which users see as a row of ``Cohort.account()``.
It holds no cell that could be a name or a birth date.
"""

from typing import Any

import pandas as pd

from .._utils import unit_in
from ._options import Options
from .cells import CLOCK_ONLY, Readings
from .layouts import Choice

PROVENANCE_FIELDS = (
    "file", "sheet", "layout", "header_row", "time", "glucose", "id", "rows", "rows_read",
    "rows_kept", "unit", "date_order", "zone", "guessed",
)  # fmt: skip

_MOST_COLUMNS_NAMED = 5  # more, as in a wide table, are given as a range
_UNIT_ROWS = 200  # a column of units is searched for a unit in this many rows


def _describe_columns(choice: Choice, role: str) -> str:
    """Name the columns that gave the "time", the "glucose" or the "id"."""
    columns = choice.used.get(role, [])
    if len(columns) > _MOST_COLUMNS_NAMED:
        return f"columns {columns[0] + 1} to {columns[-1] + 1}"
    return " + ".join(map(choice.table.label, columns))


def _describe_zone(readings: Readings, options: Options) -> str:
    """Say which clock the readings' times are on."""
    if readings.kept_utc:
        return "UTC"
    if options.tz is not None:
        return str(options.tz)
    if readings.zone:
        return readings.zone
    return "wall clock" if readings.offset is None else "the file's offsets"


def _states_unit(unit: str | pd.Series | None) -> bool:
    """Tell whether a header, or a column of units, names the unit of glucose."""
    if isinstance(unit, pd.Series):
        return any(map(unit_in, unit.iloc[:_UNIT_ROWS]))
    return unit_in(unit) is not None


def _guessed_fields(choice: Choice, readings: Readings, options: Options) -> list[str]:
    """Return the fields that neither the caller nor the table itself settled."""
    guessed = list(choice.guessed)
    if options.units is None and not _states_unit(choice.columns.unit):
        guessed.append("unit")
    is_order_given = options.dayfirst is not None or choice.columns.dayfirst is not None
    is_order_ambiguous = readings.date_order not in ("", CLOCK_ONLY)
    if is_order_ambiguous and not is_order_given:
        guessed.append("date_order")
    return guessed


def table_provenance(choice: Choice, readings: Readings, options: Options) -> dict[str, Any]:
    """Return a table's provenance, but for its file and sheet."""
    table = choice.table
    has_header = table.header >= 0
    return {
        "layout": readings.format,
        "header_row": table.sheet.line(table.header) if has_header else 0,
        "time": _describe_columns(choice, "time"),
        "glucose": _describe_columns(choice, "glucose"),
        "id": _describe_columns(choice, "id"),
        "rows": choice.rows or "all",
        "rows_read": len(choice.columns.time),
        "rows_kept": len(readings.wall),
        "unit": readings.units,
        "date_order": readings.date_order or "not in doubt",
        "zone": _describe_zone(readings, options),
        "guessed": ", ".join(_guessed_fields(choice, readings, options)),
    }


def join_batches(provenances: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the provenance of a table that was read in batches: the first's, with all the rows."""
    joined = dict(provenances[0])
    for count in ("rows_read", "rows_kept"):
        joined[count] = sum(provenance[count] for provenance in provenances)
    return joined


def add_file(provenance: dict[str, Any], path: str, sheet: str, *, is_sheet_guessed: bool) -> None:
    """Complete a table's provenance, in place, with the file and the sheet that held it."""
    provenance["file"] = path
    provenance["sheet"] = sheet
    if is_sheet_guessed:
        others = provenance["guessed"]
        provenance["guessed"] = f"sheet, {others}" if others else "sheet"
