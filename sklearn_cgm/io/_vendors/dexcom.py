"""Dexcom Clarity. Headers and event names are translated; the time's pattern and order are not."""

import re

import numpy as np
import pandas as pd

from ..._parsing.cells import distinct, key
from ..._parsing.glucose import parse_glucose, unit_in
from ..._parsing.readings import Columns, Options
from .._sheet import Sheet
from ._common import find, load

_TIME = r".*(\D)\1{3}(\D)\2(\D)\3t(\D)\4(\D)\5(\D)\6$"  # YYYY-MM-DDThh:mm:ss, in any letters
_EVENT = "eventtype|ereignisart|typedevenement|tipod[ie]evento"
_READING = re.compile("egv|.*estim")
_NOT_A_READING = re.compile(".*([ck]alib|etalonn|alert|alarm|warn|insul|exerci|activ|carb)|$")


def _reading_rows(events: pd.Series, times: pd.Series, glucose: pd.Series) -> np.ndarray:
    codes, texts = distinct(events)
    names = [key(name) for name in texts]
    chosen = np.array([bool(_READING.match(name)) for name in names])
    if not chosen.any():
        # In a language not seen yet, readings are the commonest event with a time and a value.
        timed = ((times != "") & (glucose != "")).to_numpy() & (codes >= 0)
        counts = np.bincount(codes[timed], minlength=len(names))
        counts[[bool(_NOT_A_READING.match(name)) for name in names]] = 0
        chosen[counts.argmax()] = counts.any()
    return chosen[codes]


def _translate_limits(glucose: pd.Series, rows: np.ndarray, unit: str | None) -> pd.Series:
    """Take an unknown word for Low or High where the readings on both its sides say so."""
    cells = parse_glucose(glucose)
    unknown = rows & np.isnan(cells.values) & ~(cells.empty | cells.low | cells.high)
    if not unknown.any():
        return glucose
    values = pd.Series(np.where(rows, cells.values, np.nan)) * (18 if unit == "mmol/L" else 1)
    sides = pd.DataFrame({"before": values.ffill(), "after": values.bfill()})[unknown]
    typical = sides.groupby(glucose[unknown].to_numpy()).median()
    limits = dict.fromkeys(typical.index[typical.max(axis=1) <= 60], "Low")
    limits |= dict.fromkeys(typical.index[typical.min(axis=1) >= 340], "High")
    return glucose.astype(object).replace({w: limits[w] for w in limits if str(w).isalpha()})


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the estimated glucose values: alerts and calibrations use the same column."""
    for header, keys in sheet.headers():
        if (time := find(keys, _TIME)) is None:
            continue
        event = find(keys, _EVENT)
        with_unit = (i for i, name in enumerate(keys) if unit_in(name) and "min" not in name)
        glucose = next(with_unit, time + 6)
        if glucose >= len(keys) or (event is None and glucose != time + 6):
            return None
        event = time + 1 if event is None else event
        cells = load(sheet, header, options.id_col, time=time, event=event, glucose=glucose)
        rows = _reading_rows(cells["event"], cells["time"], cells["glucose"])
        unit = unit_in(keys[glucose])
        values = _translate_limits(cells["glucose"], rows, unit)
        return Columns("Dexcom Clarity", cells["time"], values, unit, cells.get("ids"), rows)
    return None
