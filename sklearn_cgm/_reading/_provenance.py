"""The provenance of a table: what was decided in reading it, and which of that was guessed.

For readings it is a dict with the keys `PROVENANCE_FIELDS`, which users see as a row of
``Cohort.account()``. Other tables have keys of their own, and users see those as text.
It holds no cell that could be a name or a birth date.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils import unit_in
from ._options import Options
from .cells import CLOCK_ONLY, LoggedMeals, Readings, Times
from .layouts import Choice, MealChoice, Table

PROVENANCE_FIELDS = (
    "file", "sheet", "layout", "header_row", "time", "glucose", "id", "rows", "rows_read",
    "rows_kept", "unit", "date_order", "zone", "guessed",
)  # fmt: skip

_MOST_COLUMNS_NAMED = 5  # more, as in a wide table, are given as a range
_UNIT_ROWS = 200  # a column of units is searched for a unit in this many rows


def _describe_columns(choice: Choice | MealChoice, role: str) -> str:
    """Name the columns that have a role, such as "time" or "id"."""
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


def header_line(table: Table) -> int:
    """Return the header's line in the file, from 1, or 0 if there is no header."""
    return table.sheet.line(table.header) if table.header >= 0 else 0


def table_provenance(choice: Choice, readings: Readings, options: Options) -> dict[str, Any]:
    """Return a table's provenance, but for its file and sheet."""
    return {
        "layout": readings.format,
        "header_row": header_line(choice.table),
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


def describe_times(times: Times, options: Options) -> tuple[dict[str, str], list[str]]:
    """Return the `date_order` and `zone` of a side table's times, and which of them is a guess."""
    zone = "wall clock"
    if times.offset is not None:
        has_offsets = np.nan_to_num(times.offset).any()
        zone = str(options.tz or ("the file's offsets" if has_offsets else "UTC"))
    is_order_guessed = times.order not in ("", CLOCK_ONLY) and options.dayfirst is None
    facts = {"date_order": times.order or "not in doubt", "zone": zone}
    return facts, ["date_order"] if is_order_guessed else []


def meal_provenance(choice: MealChoice, meals: LoggedMeals, options: Options) -> dict[str, Any]:
    """Return the provenance of a log of meals, with its file and sheet still blank."""
    of_times, guessed = describe_times(meals.times, options)
    return {
        "file": "",
        "sheet": "",
        "layout": choice.columns.format,
        "header_row": header_line(choice.table),
        **{role: _describe_columns(choice, role) for role in ("time", "carbs", "id")},
        "rows": choice.rows or "all",
        "rows_read": choice.n_rows,
        "rows_kept": len(meals.subject),
        **of_times,
        "guessed": ", ".join(choice.guessed + guessed),
    }


def describe_provenance(provenance: Mapping[str, Any]) -> list[str]:
    """Return a table's provenance as two lines: its file, and the rest. "(?)" follows a guess."""
    guessed = provenance["guessed"].split(", ")
    facts = []
    for name, value in provenance.items():
        if name not in ("file", "guessed") and value != "":
            mark = " (?)" if name in guessed else ""
            facts.append(f"{name.replace('_', ' ')}: {value}{mark}")
    return [f"  {provenance['file'] or 'DataFrame'}", f"    {'; '.join(facts)}"]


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
