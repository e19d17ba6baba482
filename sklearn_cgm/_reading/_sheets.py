"""Which of a file's sheets to read."""

import re
from collections.abc import Sequence
from typing import Any

from .._utils import argument, format_names
from .cells import NotGlucoseError, key, words
from .layouts import METER, SUGAR, known_layout
from .sources import Sheet

# Diasend and Tidepool put the meter's values on other sheets, under the same header.
_SENSOR = ("cgm", "cbg", "sgv", "egv", "egvs", "sensorglucose")
# Other names may be people's, and are never shown.
_HARMLESS = re.compile(
    rf"(sheet|tabelle|feuil|hoja|foglio)\d*|data|readings|glucose|{'|'.join(_SENSOR)}"
)


def title(sheets: Sequence[Sheet], sheet: Sheet) -> str:
    """Return what to call a sheet: its name if that is safe, or else its number."""
    if sheet.is_branch or _HARMLESS.fullmatch(key(sheet.name)):
        return sheet.name
    return f"sheet {sheets.index(sheet) + 1}" if sheet.name else ""


def named_sheets(sheets: list[Sheet], asked: Any) -> list[Sheet]:
    """Return the sheet that the caller named. A file with no named sheets has no choice."""
    if asked is None or not any(sheet.name for sheet in sheets):
        return sheets
    if isinstance(asked, int):
        found = sheets[asked : asked + 1 or None]
    else:
        found = [sheet for sheet in sheets if sheet.name == asked]
        found = found or [s for s in sheets if key(asked) in (key(s.name), key(title(sheets, s)))]
    if not found:
        raise NotGlucoseError(
            f"There is no sheet {asked!r} for {argument('sheet')}. There are "
            f"{format_names((title(sheets, s) for s in sheets), 12)}."
        )
    return found[:1]


def likely_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Return the sheets that may hold a sensor's readings, by their names and layouts."""
    if len(sheets) < 2:
        return sheets
    if named := [s for s in sheets if key(re.split("[./]", s.name)[-1]) in _SENSOR]:
        return named
    sheets = [sheet for sheet in sheets if not METER.search(words(sheet.name))] or sheets
    if not sheets[0].is_branch:
        return sheets
    known = [sheet for sheet in sheets if known_layout(sheet) is not None]
    return known or [s for s in sheets if re.search(f"{SUGAR}|cgm", words(s.name))] or sheets
