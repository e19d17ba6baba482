"""Picking the columns and rows of a table that no known layout describes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import keyword, unit_in, warn
from .._options import Options
from ..cells import Columns, distinct, key, text, words
from ._choice import (
    Choice,
    asked_columns,
    asked_rows,
    describe_rows,
    may_show_values,
    may_sort_rows,
)
from ._guess_glucose import find_glucose
from ._guess_id import id_by_content, may_number_rows, named_id, numbers_rows, unnamed_candidates
from ._guess_time import find_time, is_utc, joined_time
from ._names import METER, SENSOR, SUGAR, TIME, glucose_named
from ._offsets import holds_offsets, named_offsets, offset_seconds, stamps_are_utc
from ._table import Table

FORMAT = "table"
_ROW_TYPE = (
    r"^(?!.*(sensor|device|cgm|monitor)).*\btype$|^(event|variable|measure|parameter|class|kind)$"
)


def sensors_labels(texts: Iterable[str]) -> list[str]:
    """Return the labels of rows that say sensor; or else those that say glucose, but no meter's."""
    said = {label: words(label) for label in texts}
    if sensor := [label for label, name in said.items() if SENSOR.fullmatch(name.replace(" ", ""))]:
        return sensor
    sugar = [label for label, name in said.items() if re.search(SUGAR, name)]
    return [label for label in sugar if not METER.search(said[label])] or sugar


def _rows_by_type(table: Table, kinds: list[int]) -> tuple[list[np.ndarray], list[str]]:
    """Mark the sensor's rows in each column of types that names some, and say which they are."""
    rows, told = [], []
    for column, cells in table.load(kinds).items():
        codes, texts = distinct(cells)
        if kept := sensors_labels(texts):
            rows.append(np.isin(list(map(key, texts)), [*map(key, kept), ""])[codes])
            shown = " or ".join(map(repr, kept)) if may_show_values(table, column) else "a sensor's"
            told.append(f"{table.label(column)} is {shown}")
    return rows, told


def _own_section(table: Table, time: int, glucose: int) -> list[np.ndarray]:
    """Mark the rows under this header. It may come again, and so may another section's."""
    times, values = table.load([time])[time], table.load([glucose])[glucose]
    if pd.api.types.is_numeric_dtype(values):
        return []
    codes, texts = distinct(values)
    rows = np.flatnonzero(np.array([cell[:1].isalpha() for cell in texts])[codes])
    headers = {}
    for row, cell in zip(rows, map(text, times.iloc[rows].tolist()), strict=True):
        name = texts[codes[row]]
        if name == text(table.names[glucose]) and cell == text(table.names[time]):
            headers[row] = True
        elif (
            cell[:1].isalpha()
            and not re.search(r"\d", cell)
            and (TIME.search(words(cell)) or glucose_named([name]))
        ):
            headers[row] = False
    if not headers:
        return []
    is_own = np.repeat([True, *headers.values()], np.diff([0, *headers, len(values)]))
    is_own[list(headers)] = False
    if not all(headers.values()):
        warn(
            "A table has further sections under other headers, whose rows were left out. To read "
            f"one instead, name its columns with {keyword('time_col')} and "
            f"{keyword('glucose_col')}."
        )
    return [is_own]


def _time_and_offset(table: Table, asked: Any) -> tuple[list[int], list[int]]:
    """Return the columns of the time; and that of the wearer's offset, if the time is in UTC."""
    time = find_time(table, asked)
    if (
        len(time) > 1
        and table.kind(time[0]) in ("datetime", "number")
        and holds_offsets(table, time[-1])
    ):
        return time[:-1], time[-1:]
    is_in_utc = is_utc(table, time) or stamps_are_utc(table, time)
    others = (i for i in range(len(table.names)) if i not in time)
    return time, named_offsets(table, others)[:1] if is_in_utc else []


def _subject(table: Table, asked: Any, candidates: list[int], time: pd.Series) -> int | None:
    if (subject := named_id(table, asked)) is None:
        return id_by_content(table, table.load(candidates), time)
    is_doubtful = asked is None and may_number_rows(table, subject)
    return None if is_doubtful and numbers_rows(table.load([subject])[subject], time) else subject


def guess(table: Table, options: Options) -> Choice:
    """Pick a research table's columns, by the caller's names, the usual names or their content."""
    time, offset = _time_and_offset(table, options.time_col)
    glucose = find_glucose(table, options.glucose_col, time)
    if table.matching(r"\bg l$", [glucose]):
        raise ValueError("Glucose is in g/L. Multiply it by 100, and head the column mg/dL.")
    named, asked = named_id(table, options.id_col), asked_columns(table, options.where)
    rest = [i for i in range(len(table.names)) if i not in {glucose, named, *time, *offset}]
    unit = [i for i in table.matching(r"\bunits?$", rest) if any(map(unit_in, table.sample(i)))][:1]
    kinds = [i for i in table.matching(_ROW_TYPE, rest) if i not in asked]
    candidates = []
    if named is None and options.id_col is None:
        candidates = unnamed_candidates(table, (i for i in rest if i not in {*kinds, *asked}))

    # All in one pass, with the columns that the last check will look at.
    wanted = [*time, *offset, glucose, named, *unit, *kinds, *asked, *candidates]
    cells = table.load([*wanted, *may_sort_rows(table, rest)], [glucose])
    columns = Columns(FORMAT, joined_time(time, cells), cells[glucose], has_others=bool(rest))
    columns.unit = cells[unit[0]] if unit else unit_in(table.names[glucose])
    if offset or is_utc(table, time):
        columns.local_offset = (
            offset_seconds(cells[offset[0]]) if offset else np.full(len(columns.time), np.nan)
        )
    subject = _subject(table, options.id_col, candidates, columns.time)
    columns.ids = None if subject is None else cells[subject]
    typed, told = _rows_by_type(table, kinds)
    if rows := [*_own_section(table, time[-1], glucose), *typed, *asked_rows(table, asked)]:
        columns.is_reading = np.all(rows, axis=0)

    used = {
        "time": time + offset,
        "glucose": [glucose],
        "id": [] if subject is None else [subject],
        "unit": unit,
    }
    was_guessed = {
        "header_row": not table.sheet.has_header
        and options.time_col is options.glucose_col is None,
        "time": options.time_col is None,
        "glucose": options.glucose_col is None,
        "id": options.id_col is None,
        "rows": bool(told),
    }
    unused = [i for i in rest if i != subject and i not in unit]
    guessed = [name for name, was in was_guessed.items() if was]
    return Choice(
        columns, table, used, "; ".join(told + describe_rows(table, asked)), guessed, unused
    )
