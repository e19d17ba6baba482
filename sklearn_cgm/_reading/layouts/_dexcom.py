"""Dexcom's exports: Clarity, and the older Studio.

Clarity writes a CSV with a row for each event (some columns are left out here)::

    Index,Timestamp (YYYY-MM-DDThh:mm:ss),Event Type,Event Subtype,...,Glucose Value (mg/dL),...
    1,,FirstName,,...,,...
    2,,Alert,High,...,270,...
    3,2024-03-14T23:30:00,EGV,,...,90,...
    4,2024-03-14T23:32:00,Calibration,,...,95,...

Only an EGV, or estimated glucose value, is a reading: alerts put their thresholds in the same
column, and calibrations a meter's value. Clarity translates the names of the columns and of the
events, and sometimes the words Low and High. The order of the columns stays the same.
"""

import re
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from ..._utils import MG_PER_MMOL, MMOL, unit_in
from ..cells import (
    Sensors,
    cell_text,
    factorize_text,
    header_key,
    header_words,
    mark_filled,
    parse_glucose,
)
from ._declared import Cells, Layout, MealLayout, Roles, rows_with_carbs, rows_with_glucose
from ._food_names import MENTIONS_FOOD
from ._table import Table

# The name of the time ends in its format, in the language's own letters: YYYY-MM-DDThh:mm:ss, or
# JJJJ-MM-TTThh:mm:ss in German. That is one letter four times, two pairs, a T, and three pairs.
_TIMESTAMP = r".*(\D)\1{3}(\D)\2(\D)\3t(\D)\4(\D)\5(\D)\6$"
_EVENT_TYPE = "eventtype|ereignisart|typedevenement|tipod[ie]evento"
_GLUCOSE_AFTER_TIME = 6  # columns from the one to the other, in an export as Clarity wrote it
_TRANSMITTER_AFTER_TIME = 12  # and to the last, "Transmitter ID"
_SHORTEST_WORD = 5  # letters, for a transmitter
_TRANSMITTER_ID = "transmitterid$"
_CARBS_AFTER_GLUCOSE = 2  # the insulin lies between

# "EGV", "Valeur de glycémie estimée" or "Niveles estimados de glucosa".
_READING_EVENT = re.compile("egv|.*estim")
# Calibrations, alerts, insulin, exercise and meals, in several languages; or no event at all.
_OTHER_EVENT = re.compile(".*([ck]alib|etalonn|alert|alarm|warn|insul|exerci|activ|carb)|$")


# The sensor reads from 40 to 400. A word amid readings this near a limit stands for that limit.
_NEAR_THE_FLOOR = 60  # mg/dL
_NEAR_THE_CEILING = 340  # mg/dL


def _first_column_in_glucose_units(table: Table) -> int | None:
    """Return the first column whose name has a unit of glucose, but not a rate per minute."""
    for column, name in enumerate(table.keys):
        if unit_in(name) and "min" not in name:
            return column
    return None


def _transmitter_column(table: Table, time: int) -> int | None:
    """Return the column "Transmitter ID". In any language, it shares a word with the one before."""
    named = table.find(_TRANSMITTER_ID)
    column = time + _TRANSMITTER_AFTER_TIME
    if named is not None or column >= len(table.keys):
        return named
    shared = SequenceMatcher(None, table.keys[column - 1], table.keys[column]).find_longest_match()
    return column if shared.size >= _SHORTEST_WORD else None


def _locate(table: Table) -> Roles | None:
    """Find the columns of the event and the glucose: by name if possible, or else by position."""
    time = table.find(_TIMESTAMP) or 0  # it is required, so it is there
    usual_glucose = time + _GLUCOSE_AFTER_TIME
    glucose = _first_column_in_glucose_units(table)
    if glucose is None:
        glucose = usual_glucose
    if glucose >= len(table.keys):
        return None

    roles = {"glucose": glucose}
    transmitter = _transmitter_column(table, time)
    if transmitter is not None:
        roles["sensor"] = transmitter

    event = table.find(_EVENT_TYPE)
    if event is not None:
        return roles | {"row_type": event}
    # The event follows the time, but that can be trusted only if no columns were removed.
    if glucose == usual_glucose:
        return roles | {"row_type": time + 1}
    return None


def _estimated_values(cells: Cells) -> np.ndarray:
    """Mark the rows whose event is an estimated glucose value, in any language."""
    codes, texts = factorize_text(cells["row_type"])
    events = [header_key(event) for event in texts]
    is_reading = np.array([bool(_READING_EVENT.match(event)) for event in events])
    if is_reading.any():
        return is_reading[codes]

    # In a language not seen yet, readings are the commonest event with a time and a value.
    is_complete = mark_filled(cells["time"]) & mark_filled(cells["glucose"]) & (codes >= 0)
    counts = np.bincount(codes[is_complete], minlength=len(events))
    is_other = [bool(_OTHER_EVENT.match(event)) for event in events]
    counts[is_other] = 0
    if counts.any():
        is_reading[counts.argmax()] = True
    return is_reading[codes]


def _with_limits_translated(cells: Cells) -> pd.Series:
    """Return the glucose, with another language's words for the limits as "Low" and "High".

    An unknown word is taken for a limit if the readings just before it and just after it both
    lie near that limit, going by their medians over all the places where it stands.
    """
    glucose = cells["glucose"]
    is_reading = _estimated_values(cells)
    parsed = parse_glucose(glucose)
    is_unknown = is_reading & np.isnan(parsed.values) & ~(parsed.empty | parsed.low | parsed.high)
    if not is_unknown.any():
        return glucose

    values = pd.Series(np.where(is_reading, parsed.values, np.nan))
    if cells.unit == MMOL:
        values *= MG_PER_MMOL
    neighbours = pd.DataFrame({"before": values.ffill(), "after": values.bfill()})[is_unknown]
    medians = neighbours.groupby(glucose[is_unknown].to_numpy()).median()
    low_cells = medians.index[medians.max(axis=1) <= _NEAR_THE_FLOOR]
    high_cells = medians.index[medians.min(axis=1) >= _NEAR_THE_CEILING]

    limits = dict.fromkeys(low_cells, "Low") | dict.fromkeys(high_cells, "High")
    translations = {cell: limit for cell, limit in limits.items() if str(cell).isalpha()}
    return glucose.astype(object).replace(translations)


def _own_columns(table: Table, roles: Roles) -> list[int]:
    """Return the columns from the time to the glucose, and those with a unit in brackets."""
    with_unit = [i for i, name in enumerate(table.names) if "(" in cell_text(name)]
    is_whole = roles["glucose"] == roles["time"] + _GLUCOSE_AFTER_TIME
    return [*range(roles["time"], roles["glucose"]), *with_unit] if is_whole else with_unit


def transmitters(cells: Cells) -> Sensors | None:
    """Return the column of transmitters' ids, if there is one."""
    return Sensors(cells["sensor"], are_transmitters=True) if "sensor" in cells else None


CLARITY = Layout(
    "Dexcom Clarity",
    required={"time": _TIMESTAMP},
    locate=_locate,
    rows=_estimated_values,
    rows_description="estimated glucose values",
    glucose=_with_limits_translated,
    sensors=transmitters,
    own_columns=_own_columns,
)


def _locate_carbs(table: Table, roles: Roles) -> Roles:
    """Find the grams by their position, in an export from which no column was removed."""
    carbs = roles["glucose"] + _CARBS_AFTER_GLUCOSE
    is_whole = roles["glucose"] == roles["time"] + _GLUCOSE_AFTER_TIME
    # Were the insulin's column gone, this would be the duration's, whose name has its format.
    is_in_place = is_whole and carbs < len(table.keys) and "mm" not in table.words[carbs].split()
    return {"carbs": carbs} if is_in_place else {}


def _meal_events(cells: Cells) -> np.ndarray:
    """Mark the rows whose event is carbohydrate; in any language, those that have some."""
    codes, texts = factorize_text(cells["row_type"])
    is_food = np.array([bool(MENTIONS_FOOD.search(header_words(event))) for event in texts])
    return is_food[codes] | rows_with_carbs(cells)


CLARITY_MEALS = MealLayout(CLARITY, _meal_events, "carbohydrate events", locate=_locate_carbs)

# Studio's text has three unrelated lists side by side: the patient's details, the sensor's
# readings and the meter's. A row with no "GlucoseValue" belongs only to another list. The display
# time is the wearer's clock, which the receiver's internal time beside it is not.
STUDIO = Layout(
    "Dexcom Studio",
    required={"time": "glucosedisplaytime$", "glucose": "glucosevalue$"},
    rows=rows_with_glucose,
    rows_description="those with a glucose value",
)

# Studio's XML has a branch for each list. The meter's elements have the same attributes as the
# sensor's, so only the branch's name tells them apart.
STUDIO_XML = Layout(
    "Dexcom Studio",
    required={"time": "displaytime$", "glucose": "value$"},
    when=lambda table: table.sheet.name.endswith("GlucoseReadings/Glucose"),
    is_one_person=True,  # its "Id" is the receiver's
)
