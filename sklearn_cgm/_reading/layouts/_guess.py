"""Picking the columns and rows of a table that no known layout describes."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._options import Options
from ..cells import Columns, distinct, key, unit_in
from ._guess_glucose import find_glucose
from ._guess_id import id_by_content, may_number_rows, named_id, numbers_rows, unnamed_candidates
from ._guess_time import find_time, is_utc, joined_time
from ._names import SUGAR
from ._table import Table

FORMAT = "table"
_ROW_TYPE = r"^(?!.*(sensor|device|cgm|monitor)).*\btype$|^(event|variable|measure|parameter)$"
_SENSOR_ROW = "egv|sgv|cbg|(is|rt)?cgm|fgm|sensor(glucose)?"


def _sensor_rows(kinds: pd.Series) -> np.ndarray:
    """Mark the rows whose type is a sensor's, or else glucose; all, where no type says either."""
    codes, texts = distinct(kinds)
    names = [key(name) for name in texts]
    kept = [n for n in names if re.fullmatch(_SENSOR_ROW, n)]
    kept = kept or [n for n in names if re.search(SUGAR, n)] or names
    return np.isin(names, [*kept, ""])[codes]


def _below_the_header(glucose: pd.Series, name: Any) -> np.ndarray:
    """Mark the rows that are not the header again, as in files joined end to end."""
    if pd.api.types.is_numeric_dtype(glucose):
        return np.ones(len(glucose), dtype=bool)
    return (glucose != name).to_numpy(bool, na_value=True)


def guess(table: Table, options: Options) -> Columns:
    """Pick a research table's columns, by the caller's names, the usual names or their content."""
    time = find_time(table, options.time_col)
    glucose = find_glucose(table, options.glucose_col, time)
    if table.matching(r"\bg l$", [glucose]):
        raise ValueError("Glucose is in g/L. Multiply it by 100, and head the column mg/dL.")
    rest = [i for i in range(len(table.names)) if i != glucose and i not in time]
    unit = [i for i in table.matching(r"\bunits?$", rest) if any(map(unit_in, table.sample(i)))]
    kinds = table.matching(_ROW_TYPE, rest)
    subject, candidates = named_id(table, options.id_col), []
    if subject is None and options.id_col is None:
        candidates = unnamed_candidates(table, (i for i in rest if i not in kinds))

    cells = table.load([*time, glucose, *unit[:1], *kinds, *candidates, subject])
    columns = Columns(FORMAT, joined_time(time, cells), cells[glucose])
    columns.unit = cells[unit[0]] if unit else unit_in(table.names[glucose])
    if is_utc(table, time):
        columns.local_offset = np.full(len(columns.time), np.nan)
    if subject is None:
        subject = id_by_content(table, {i: cells[i] for i in candidates}, columns.time)
    elif options.id_col is None and may_number_rows(table, subject):
        subject = None if numbers_rows(cells[subject], columns.time) else subject
    columns.ids = None if subject is None else cells[subject]
    rows = [_below_the_header(columns.glucose, table.names[glucose])]
    columns.is_reading = np.all([*rows, *(_sensor_rows(cells[i]) for i in kinds)], axis=0)
    return columns
