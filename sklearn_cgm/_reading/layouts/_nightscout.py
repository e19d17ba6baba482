"""Nightscout's entries and treatments: as JSON, as a CSV with no header, or from an exporter.

An entry looks like this::

    {"type": "sgv", "sgv": 90, "date": 1710455400000,
     "dateString": "2024-03-14T22:30:00.000Z", "utcOffset": 60}

"sgv" is the sensor's glucose value, always in mg/dL. Other types are a meter's values (mbg) and
calibrations (cal). "date" is a Unix time in milliseconds. Only some uploaders give the wearer's
offset from UTC, in minutes as "utcOffset" or at the end of "dateString". Others write the
wearer's clock as "dateString".

Meals are among the treatments, with basal rates, boluses and notes::

    {"eventType": "Meal Bolus", "created_at": "2024-03-14T22:30:00.000Z", "carbs": 45}
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import MG, MINUTE
from ..cells import (
    EARLIEST_UNIX_TIME,
    LATEST_UNIX_TIME,
    NUMBER,
    cell_text,
    header_key,
    label_keys,
    parse_numbers,
    read_fields,
    time_text_kind,
    to_float,
)
from ..sources import GridSheet, Sheet
from ._declared import Cells, Layout, MealLayout, rows_of_type, rows_with_carbs
from ._header import PREAMBLE_ROWS
from ._offsets import ZONE_STEP, offsets_between, unknown_offsets
from ._table import Table

_UNIX_TIME = "(date|mills)$"
_TIME_TEXT = "datestring$"

# A Unix time with all its digits, in seconds or in milliseconds.
_EXACT_UNIX_TIME = re.compile(r"\d{10,13}([.,]\d*)?")
_CELLS_TO_INSPECT = 200  # of a column of Unix times, to tell whether they are exact

_EARLIEST_MILLISECONDS = EARLIEST_UNIX_TIME * 1000
_LATEST_MILLISECONDS = LATEST_UNIX_TIME * 1000

# The columns of the CSV that has no header. The trend's direction follows them.
_BARE_ROLES = {"time_text": 0, "unix_time": 1, "glucose": 2}
_ROWS_TO_FIRST_ENTRY = 5  # that CSV's first entry is within this many rows of the top


def _are_exact(unix_times: Iterable[Any]) -> bool:
    """Tell whether most Unix times have all their digits. A spreadsheet leaves 1.77542E+12."""
    cells = [cell for cell in map(cell_text, unix_times) if cell]
    n_exact = sum(bool(_EXACT_UNIX_TIME.fullmatch(cell)) for cell in cells)
    return n_exact > len(cells) / 2


def _has_times(table: Table) -> bool:
    """Tell whether a table has Nightscout's times. Other tables may have an "sgv" and a "date"."""
    if table.find(_TIME_TEXT) is not None:
        return True
    unix_time = table.find(_UNIX_TIME)
    return unix_time is not None and _are_exact(table.sample(unix_time))


def _has_exact_unix_times(cells: Cells) -> bool:
    return "unix_time" in cells and _are_exact(cells["unix_time"][:_CELLS_TO_INSPECT])


def _time(cells: Cells) -> pd.Series:
    """Return the Unix times; or the times as text, if the Unix times are missing or rounded.

    The text is the second choice, since uploaders write it in many formats.
    """
    if "time_text" not in cells or _has_exact_unix_times(cells):
        return cells["unix_time"]
    return cells["time_text"]


def _offset_in_text(cells: Cells) -> np.ndarray:
    """Return the offset that ends each time as text; or, if none does, the one that it implies."""
    if "time_text" not in cells:
        return unknown_offsets(len(cells["unix_time"]))
    written = read_fields(cells["time_text"].to_numpy(dtype=object)).offset
    if not np.isnan(written).all() or not _has_exact_unix_times(cells):
        return written
    # OpenAPS writes the wearer's clock there, with no offset.
    try:
        ahead = offsets_between(cells["unix_time"], cells["time_text"], cells.dayfirst)
    except ValueError:  # the text is in a format of the uploader's own, and is not needed
        return written
    whole_zones = np.round(ahead / ZONE_STEP) * ZONE_STEP
    return np.where(np.abs(ahead - whole_zones) <= MINUTE, whole_zones, np.nan)


def _offset(cells: Cells) -> np.ndarray:
    """Return the wearer's offset from UTC in seconds, or NaN where an entry gives none."""
    in_text = _offset_in_text(cells)
    if "offset" not in cells:
        return in_text

    # Some uploaders write a "utcOffset" of 0 wherever the wearer is, so 0 yields to the text.
    stated = parse_numbers(cells["offset"]) * MINUTE
    is_informative = np.nan_to_num(stated) != 0
    return np.where(is_informative | np.isnan(in_text), stated, in_text)


def _is_bare_entry(row: list[str]) -> bool:
    """Tell whether a row starts with a timestamp, a Unix time in milliseconds, and a third cell."""
    if len(row) < len(_BARE_ROLES):
        return False
    time_text, unix_time = row[:2]
    if not NUMBER.fullmatch(unix_time) or time_text_kind(time_text) != "datetime":
        return False
    return _EARLIEST_MILLISECONDS < to_float(unix_time) < _LATEST_MILLISECONDS


def _is_title(row: list[str]) -> bool:
    """Tell whether a row has too few cells to be the header of entries."""
    return sum(map(bool, row)) < len(_BARE_ROLES)


def _bare_entries(sheet: Sheet) -> Iterator[Table]:
    """Yield a table of entries that has no header, and at most a title above it."""
    for number, row in enumerate(sheet.head[:_ROWS_TO_FIRST_ENTRY]):
        if _is_bare_entry(row) and (number == 0 or _is_title(sheet.head[number - 1])):
            yield Table(sheet, number - 1)


def _is_within_section(row: Sequence[Any]) -> bool:
    """Tell whether a row of the exporter's file is anything but a title, which starts with #."""
    return not cell_text(row[0]).startswith("#")


def _section_below(sheet: Sheet, title_row: int) -> list[Sequence[Any]]:
    """Return the rows between one of the exporter's titles and the next."""
    return list(takewhile(_is_within_section, sheet.rows()[title_row + 1 :]))


def _entries_title(sheet: Sheet) -> int | None:
    """Return the row of the title "# CGM ENTRIES", which marks a file as the exporter's."""
    for number, row in enumerate(sheet.head[:PREAMBLE_ROWS]):
        # Every sheet comes here, and the first test is much the quicker.
        if "CGM" in row[0].upper() and header_key("".join(row)) == "cgmentries":
            return number
    return None


def _entries_section(sheet: Sheet) -> Iterator[Table]:
    """Yield the exporter's table of entries."""
    title_row = _entries_title(sheet)
    if title_row is None:
        return
    section = _section_below(sheet, title_row)
    if not section:
        raise ValueError(
            "This Nightscout export holds no readings. Export dates when a sensor was worn."
        )
    yield Table(GridSheet(section), 0)


def _treatments_section(sheet: Sheet) -> Iterator[Table]:
    """Yield the exporter's table under the title "# TREATMENTS", if it has one."""
    if _entries_title(sheet) is None:
        return
    for number, row in enumerate(sheet.rows()):
        if not _is_within_section(row) and header_key(row[0]).startswith("treatments"):
            section = _section_below(sheet, number)
            if section:
                yield Table(GridSheet(section), 0)


def _treatments_with_carbs(cells: Cells) -> np.ndarray:
    """Mark the treatments with carbohydrate. One that was deleted stays, but is marked invalid."""
    is_meal = rows_with_carbs(cells)
    if "is_valid" in cells:
        is_meal &= label_keys(cells["is_valid"]) != "false"
    return is_meal


# Entries as JSON, or any table with the same names. An entry with no type is taken as a reading.
ENTRIES = Layout(
    "Nightscout",
    required={"glucose": "sgv$"},
    optional={
        "unix_time": _UNIX_TIME,
        "time_text": _TIME_TEXT,
        "offset": "utcoffset$",
        "row_type": "type$",
    },
    when=_has_times,
    rows=rows_of_type("sgv", ""),
    rows_description="entries of type sgv",
    time=_time,
    offset=_offset,
    unit=MG,
)

# Nightscout's own CSV has no header, so it is known by the shape of its rows:
#     2024-03-14T23:30:00+0100,1710455400000,90,Flat,
BARE_ENTRIES = Layout(
    "Nightscout",
    find_tables=_bare_entries,
    locate=lambda table: _BARE_ROLES,
    time=_time,
    offset=_offset,
    unit=MG,
    is_one_person=True,
)

# The exporter writes its entries, and then a section of treatments that must not be read as more:
#     # CGM ENTRIES
#     Date,Time,Glucose (mg/dL),Type,Device,Trend,ID
EXPORTER = Layout(
    "Nightscout",
    required={"date": "date$", "clock": "time$", "glucose": ".*(glucose|sgv)"},
    optional={"row_type": "type$"},
    find_tables=_entries_section,
    rows=rows_of_type("sgv", ""),
    rows_description="entries of type sgv",
    is_one_person=True,  # its "ID" is the entry's
)


# A "Meal Bolus" may be insulin alone, and a "Correction Bolus" may have food, so only grams tell.
TREATMENTS = MealLayout(
    Layout(
        "Nightscout",
        required={"time_text": "createdat$", "row_type": "eventtype$"},
        optional={
            "offset": "utcoffset$",
            "is_valid": "isvalid$",
            "carbs": "carbs$",
            "notes": "notes$",
        },
        # Other apps' tables have "event_type" and "created_at" too, on the wearer's own clock.
        when=lambda table: "eventType" in table.names,
        time=_time,
        offset=_offset,
    ),
    _treatments_with_carbs,
    "treatments with carbohydrate",
)
EXPORTER_MEALS = replace(
    TREATMENTS,
    export=Layout(
        "Nightscout",
        required={"date": "date$", "clock": "time$"},
        find_tables=_treatments_section,
        is_one_person=True,
    ),
)
