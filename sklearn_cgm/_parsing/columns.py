"""Picking the columns of a table that no vendor wrote."""

import re

import numpy as np
import pandas as pd

from .._utils import keyword, ragged, warn
from .cells import NUMBER, distinct, key, text
from .glucose import unit_in
from .readings import Columns, Options
from .table import OTHER_MEASURE, SUGAR, TIME, Table, column_kind

_NOT_AN_ID = re.compile(
    r"device|serial|sensor|transmitter|trend|direction|type|event|unit|source|note|comment|visit|"
    r"phase|period|session|day|week|month|year|hour|flag|status|meal|zone|offset|mode|label|"
    r"group|\barm\b|treatment|condition"
)
_ROW_TYPE = r"^(?!.*(sensor|device|cgm|monitor)).*\btype$|^(event|variable|measure|parameter)$"
_SENSOR_ROW = "egv|sgv|cbg|(is|rt)?cgm|fgm|sensor(glucose)?"


def _subjects_by_content(
    table: Table, candidates: dict[int, pd.Series], time: pd.Series
) -> pd.Series | None:
    """Find an id under an unusual name, since merging two people would go unseen."""
    if not candidates:
        return None
    moments = pd.factorize(time)[0].astype(np.int64)
    repeats = len(moments) - moments.max(initial=0) - 1
    found = {}
    for column, cells in candidates.items():
        codes, values = pd.factorize(cells)
        if not 2 <= len(values) <= len(codes) / 2 or codes.min() < 0 or "" in map(text, values):
            continue
        left = len(codes) - len(pd.unique(moments * len(values) + codes))
        separates = repeats > len(codes) / 5 and left < repeats / 10
        is_text = not NUMBER.fullmatch(text(values[0]))
        labels_rows = is_text or re.search(r"id$|^id|code", table.words[column])
        if separates or (labels_rows and ragged.changes(codes).sum() == len(values)):
            found[column] = (is_text, len(values))
    if not found:
        return None
    column = max(found, key=found.__getitem__)
    warn(
        f"No column is named for subjects, so column {column + 1} was taken as their id. Name the "
        f"column with {keyword('id_col')}, or pass {keyword('id_col', False)} if the table holds "
        "one person."
    )
    return candidates[column]


def find_columns(table: Table, options: Options) -> Columns:
    """Pick a research table's columns, by the caller's names, the usual names or their content."""
    time = table.find_time(options.time_col)
    glucose = table.find_glucose(options.glucose_col, time)
    rest = [i for i in range(len(table.names)) if i != glucose and i not in time]
    unit = [i for i in table.matching(r"\bunits?$", rest) if any(map(unit_in, table.sample[i]))]
    kind = table.matching(_ROW_TYPE, rest)
    id_column, maybe_id = table.id_named(options.id_col), []
    if id_column is None and options.id_col is None:
        other = f"{_NOT_AN_ID.pattern}|{OTHER_MEASURE.pattern}|{TIME.pattern}|{SUGAR}"
        maybe_id = [i for i in rest if table.sample[i] and i not in table.matching(other) + kind]
        maybe_id = [i for i in maybe_id if column_kind(table.sample[i]) is None]
    if table.matching(r"\bg l$", [glucose]):
        raise ValueError("Glucose is in g/L. Multiply it by 100, and head the column mg/dL.")

    wanted = {*time, glucose, *unit, *kind, *maybe_id} | ({id_column} - {None})
    needed = sorted(i for i in wanted if i is not None)
    loaded = dict(zip(needed, table.load(needed), strict=True))
    columns = Columns("table", table.load_time(time, loaded), loaded[glucose])
    columns.unit = loaded[unit[0]] if unit else unit_in(table.names[glucose])
    if table.is_utc(time):
        columns.local_offset = np.full(len(columns.time), np.nan)

    if id_column is None:
        columns.ids = _subjects_by_content(table, {i: loaded[i] for i in maybe_id}, columns.time)
    else:
        ids = loaded[id_column]
        doubtful = options.id_col is None and table.may_number_rows(id_column) and len(ids) >= 12
        numbers_rows = doubtful and all(c.nunique() > 0.8 * len(c) for c in (ids[:99], ids))
        if not (numbers_rows and columns.time.nunique() > len(ids) / 2):
            columns.ids = ids

    columns.is_reading = np.ones(len(columns.time), dtype=bool)
    if not pd.api.types.is_numeric_dtype(columns.glucose):
        # Files joined end to end repeat their header.
        columns.is_reading &= (columns.glucose != table.names[glucose]).to_numpy(
            bool, na_value=True
        )
    for i in kind:
        codes, texts = distinct(loaded[i])
        names = [key(name) for name in texts]
        kept = [n for n in names if re.fullmatch(_SENSOR_ROW, n)]
        if kept := kept or [n for n in names if re.search(SUGAR, n)]:
            columns.is_reading &= np.isin(names, [*kept, ""])[codes]
    return columns
