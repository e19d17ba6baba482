"""Picking the columns and rows of a table that no known layout describes."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import unit_in
from .._options import Options
from ..cells import Columns
from ._guess_glucose import find_glucose
from ._guess_id import id_by_content, may_number_rows, named_id, numbers_rows, unnamed_candidates
from ._guess_rows import ROW_TYPE, may_sort_rows, row_type_masks, section_mask
from ._guess_time import find_time, is_utc, joined_time
from ._offsets import holds_offsets, named_offsets, offset_seconds, stamps_are_utc
from ._result import Choice
from ._table import Table
from ._where import describe_where, resolve_where, where_masks

GUESSED = "table"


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
    named, asked = named_id(table, options.id_col), resolve_where(table, options.where)
    rest = [i for i in range(len(table.names)) if i not in {glucose, named, *time, *offset}]
    unit = [i for i in table.matching(r"\bunits?$", rest) if any(map(unit_in, table.sample(i)))][:1]
    kinds = [i for i in table.matching(ROW_TYPE, rest) if i not in asked]
    candidates = []
    if named is None and options.id_col is None:
        candidates = unnamed_candidates(table, (i for i in rest if i not in {*kinds, *asked}))

    # All in one pass, with the columns that the last check will look at.
    wanted = [*time, *offset, glucose, named, *unit, *kinds, *asked, *candidates]
    cells = table.load([*wanted, *may_sort_rows(table, rest)], [glucose])
    columns = Columns(GUESSED, joined_time(time, cells), cells[glucose], has_others=bool(rest))
    columns.unit = cells[unit[0]] if unit else unit_in(table.names[glucose])
    if offset or is_utc(table, time):
        columns.local_offset = (
            offset_seconds(cells[offset[0]]) if offset else np.full(len(columns.time), np.nan)
        )
    subject = _subject(table, options.id_col, candidates, columns.time)
    columns.ids = None if subject is None else cells[subject]
    typed, told = row_type_masks(table, kinds)
    section = section_mask(table, time[-1], glucose)
    rows = [*typed, *where_masks(table, asked)]
    if section is not None:
        rows.append(section)
    if rows:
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
        columns, table, used, "; ".join(told + describe_where(table, asked)), guessed, unused
    )
