"""Dexcom's exports. Clarity translates its headers and events, but not the order of columns."""

import re

import numpy as np
import pandas as pd

from ..._utils import MG_PER_MMOL, MMOL, unit_in
from ..cells import distinct, filled, key, parse_glucose
from ._declared import Cells, Layout, Roles
from ._table import Table

_TIME = r".*(\D)\1{3}(\D)\2(\D)\3t(\D)\4(\D)\5(\D)\6$"  # YYYY-MM-DDThh:mm:ss, in any letters
_EVENT = "eventtype|ereignisart|typedevenement|tipod[ie]evento"
_READING = re.compile("egv|.*estim")
_NOT_A_READING = re.compile(".*([ck]alib|etalonn|alert|alarm|warn|insul|exerci|activ|carb)|$")
_GLUCOSE_AFTER_TIME = 6  # columns
_NEAR_THE_FLOOR, _NEAR_THE_CEILING = 60, 340  # mg/dL


def _by_place(table: Table) -> Roles | None:
    time, event = table.find(_TIME) or 0, table.find(_EVENT)
    usual = time + _GLUCOSE_AFTER_TIME
    glucose = next((i for i, k in enumerate(table.keys) if unit_in(k) and "min" not in k), usual)
    if glucose >= len(table.keys) or (event is None and glucose != usual):
        return None
    return {"kind": time + 1 if event is None else event, "glucose": glucose}


def _estimated_values(cells: Cells) -> np.ndarray:
    """Mark the sensor's rows: alerts and calibrations use the same column."""
    codes, texts = distinct(cells["kind"])
    names = [key(name) for name in texts]
    chosen = np.array([bool(_READING.match(name)) for name in names])
    if not chosen.any():
        # In a language not seen yet, readings are the commonest event with a time and a value.
        timed = filled(cells["time"]) & filled(cells["glucose"]) & (codes >= 0)
        counts = np.bincount(codes[timed], minlength=len(names))
        counts[[bool(_NOT_A_READING.match(name)) for name in names]] = 0
        chosen[counts.argmax()] = counts.any()
    return chosen[codes]


def _with_limits_translated(cells: Cells) -> pd.Series:
    """Take an unknown word for Low or High where the readings on both its sides say so."""
    glucose, rows = cells["glucose"], _estimated_values(cells)
    read = parse_glucose(glucose)
    unknown = rows & np.isnan(read.values) & ~(read.empty | read.low | read.high)
    if not unknown.any():
        return glucose
    values = pd.Series(np.where(rows, read.values, np.nan))
    values *= MG_PER_MMOL if cells.unit == MMOL else 1
    sides = pd.DataFrame({"before": values.ffill(), "after": values.bfill()})[unknown]
    typical = sides.groupby(glucose[unknown].to_numpy()).median()
    limits = dict.fromkeys(typical.index[typical.max(axis=1) <= _NEAR_THE_FLOOR], "Low")
    limits |= dict.fromkeys(typical.index[typical.min(axis=1) >= _NEAR_THE_CEILING], "High")
    return glucose.astype(object).replace({w: limits[w] for w in limits if str(w).isalpha()})


CLARITY = Layout(
    "Dexcom Clarity",
    {"time": _TIME},
    locate=_by_place,
    rows=_estimated_values,
    rows_are="estimated glucose values",
    glucose=_with_limits_translated,
)
# Studio's text has three unrelated lists side by side; its XML has a branch for each.
STUDIO = Layout(
    "Dexcom Studio",
    {"time": "glucosedisplaytime$", "glucose": "glucosevalue$"},
    rows=lambda cells: filled(cells["glucose"]),
    rows_are="those with a glucose value",
)
STUDIO_XML = Layout(
    "Dexcom Studio",
    {"time": "displaytime$", "glucose": "value$"},
    when=lambda table: table.sheet.name.endswith("GlucoseReadings/Glucose"),
    has_ids=lambda table: False,  # its Id is the receiver's
)
