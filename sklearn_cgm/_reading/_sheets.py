"""Which of a file's sheets to read. A branch of JSON or XML counts as a sheet."""

import re
from collections.abc import Sequence
from typing import Any

from .._utils import argument, format_names, keyword
from .cells import NotGlucoseError, header_key, header_words
from .layouts import METER, SUGAR, known_layout
from .sources import Sheet

# Diasend and Tidepool put the meter's values on other sheets, under the same header, so only the
# sheet's name tells which are the sensor's.
_SENSOR_NAMES = ("cgm", "cbg", "sgv", "egv", "egvs", "sensorglucose")

# Names that may be shown: Excel's defaults in five languages, as "Sheet1" or "Tabelle2", and plain
# words for the data. Any other name may be a person's.
_IMPERSONAL_NAME = re.compile(
    rf"(sheet|tabelle|feuil|hoja|foglio)\d*|data|readings|glucose|{'|'.join(_SENSOR_NAMES)}"
)
_ABOUT_GLUCOSE = re.compile(rf"{SUGAR}|mg ?dl|mmol|\b(cgm|sgv|egv|sg|gl|bg)s?\b")
_TITLE_ROWS = 12  # a header seldom lies further down
_SHEETS_SHOWN = 12  # in an error, so that it stays short


def sheet_title(sheets: Sequence[Sheet], sheet: Sheet) -> str:
    """Return what to call one of a file's sheets: its name if that is safe, or else its number."""
    if sheet.is_branch or _IMPERSONAL_NAME.fullmatch(header_key(sheet.name)):
        return sheet.name
    if not sheet.name:
        return ""
    return f"sheet {sheets.index(sheet) + 1}"


def _find_sheet(sheets: list[Sheet], asked: int | str) -> Sheet | None:
    """Return the sheet at a position, or with a name: exactly if one has it, or else loosely."""
    if isinstance(asked, int):
        return sheets[asked] if -len(sheets) <= asked < len(sheets) else None
    for sheet in sheets:
        if sheet.name == asked:
            return sheet
    for sheet in sheets:
        # Messages call a sheet by its title, so that must work as a name too.
        if header_key(asked) in (header_key(sheet.name), header_key(sheet_title(sheets, sheet))):
            return sheet
    return None


def named_sheets(sheets: list[Sheet], asked: Any) -> list[Sheet]:
    """Return the one sheet that the caller asked for, or all if there was no such request.

    The request does not apply to a file whose sheets have no names, such as a CSV file.
    """
    if asked is None or not any(sheet.name for sheet in sheets):
        return sheets
    found = _find_sheet(sheets, asked)
    if found is None:
        titles = [sheet_title(sheets, sheet) for sheet in sheets]
        raise NotGlucoseError(
            f"There is no sheet {asked!r} for {argument('sheet')}. There are "
            f"{format_names(titles, _SHEETS_SHOWN)}."
        )
    return [found]


def _is_named_for_sensor(sheet: Sheet) -> bool:
    """Tell a sheet such as "CGM", or a branch whose path ends so, such as "body.cgm"."""
    last_part = re.split("[./]", sheet.name)[-1]
    return header_key(last_part) in _SENSOR_NAMES


def _likely_branches(branches: list[Sheet]) -> list[Sheet]:
    """Return the branches with a known layout; or else those named for glucose; or else all."""
    known = [branch for branch in branches if known_layout(branch) is not None]
    if known:
        return known
    named = [branch for branch in branches if re.search(f"{SUGAR}|cgm", header_words(branch.name))]
    return named or branches


def may_hold_glucose(sheet: Sheet) -> bool:
    """Tell whether a sheet's name, or a name in its first rows, speaks of glucose or its unit."""
    first_rows = sheet.head[: 1 if sheet.has_header else _TITLE_ROWS]
    names = [sheet.name, *(cell for row in first_rows for cell in row)]
    return any(_ABOUT_GLUCOSE.search(header_words(name)) for name in names)


def likely_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheets that may hold a sensor's readings, by their names and layouts."""
    if len(sheets) < 2:
        return sheets
    named_for_sensor = [sheet for sheet in sheets if _is_named_for_sensor(sheet)]
    if named_for_sensor:
        return named_for_sensor
    not_named_for_meter = [sheet for sheet in sheets if not METER.search(header_words(sheet.name))]
    candidates = not_named_for_meter or sheets
    # Each sheet of a workbook may be a person, but only one branch can be the sensor's.
    return _likely_branches(candidates) if candidates[0].is_branch else candidates


def reference_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheets that may hold reference values. Refuse a meter's beside a sensor's."""
    with_glucose = [sheet for sheet in sheets if may_hold_glucose(sheet)] or sheets
    are_of_several_kinds = likely_sheets(with_glucose) != with_glucose
    if are_of_several_kinds:
        titles = [sheet_title(sheets, sheet) for sheet in with_glucose]
        raise ValueError(
            f"{format_names(titles, _SHEETS_SHOWN)} could each hold the reference; choose one with "
            f"{keyword('sheet')}."
        )
    return with_glucose
