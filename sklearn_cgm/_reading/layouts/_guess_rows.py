"""Guessing which rows are a sensor's, in a table that also holds others."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._utils import keyword, warn
from ..cells import cell_text, factorize_text, header_key, header_words, mark_filled
from ._names import METER, SENSOR, SUGAR, TIME, glucose_named
from ._table import Table, may_show_values

# A column of labels for the rows has no more distinct values than this.
FEW_LABELS = 12

# The name of a column that says what each row is. "event type" is one, and "sensor type" is not.
ROW_TYPE = (
    r"^(?!.*(sensor|device|cgm|monitor)).*\btype$|^(event|variable|measure|parameter|class|kind)$"
)


def row_label_columns(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns that could say what each row is, whatever their names.

    They hold no times, and either have few distinct values or are mostly blank, as notes are.
    """
    n_rows = len(table.sheet.head) - table.header - 1
    found = []
    for column in among:
        cells = table.sample(column)
        has_few_values = len(set(cells)) <= FEW_LABELS
        is_mostly_blank = len(cells) < n_rows / 2
        if (has_few_values or is_mostly_blank) and table.kind(column) is None:
            found.append(column)
    return found


def find_sensor_labels(texts: Iterable[str]) -> list[str]:
    """Return those of some labels for rows that best stand for a sensor's readings.

    These are the labels that name a sensor; failing those, the labels that name glucose but no
    meter; and failing those, any that name glucose.
    """
    words_of = {label: header_words(label) for label in texts}
    sensor = [label for label in words_of if SENSOR.fullmatch(header_key(label))]
    if sensor:
        return sensor
    glucose = [label for label in words_of if re.search(SUGAR, words_of[label])]
    not_meter = [label for label in glucose if not METER.search(words_of[label])]
    return not_meter or glucose


def row_type_masks(table: Table, type_columns: list[int]) -> tuple[list[np.ndarray], list[str]]:
    """Return a mask of the sensor's rows, and its description, for each column of row types.

    A column in which no label names a sensor or glucose gives neither. Rows with no label are kept.
    """
    masks = []
    descriptions = []
    for column, cells in table.load(type_columns).items():
        codes, texts = factorize_text(cells)
        kept = find_sensor_labels(texts)
        if not kept:
            continue
        is_kept = np.isin([header_key(label) for label in texts], [*map(header_key, kept)])
        masks.append(is_kept[codes] | ~mark_filled(cells))
        shown = " or ".join(map(repr, kept)) if may_show_values(table, column) else "a sensor's"
        descriptions.append(f"{table.label(column)} is {shown}")
    return masks, descriptions


def _is_another_header(time_cell: str, glucose_cell: str) -> bool:
    """Tell whether a row's cells are the names of columns, and not a time beside "Low"."""
    if not time_cell[:1].isalpha() or re.search(r"\d", time_cell):
        return False
    return bool(TIME.search(header_words(time_cell)) or glucose_named([glucose_cell]))


def _later_headers(table: Table, time: int, glucose: int) -> dict[int, bool]:
    """Find the rows that are headers, and tell for each whether it repeats the table's own."""
    times = table.column(time)
    values = table.column(glucose)
    if pd.api.types.is_numeric_dtype(values):
        return {}

    # Only a row with a word for its glucose can be a header, and those are few.
    codes, texts = factorize_text(values)
    is_word = np.array([cell[:1].isalpha() for cell in texts])
    rows = np.flatnonzero(is_word[codes]).tolist()
    time_cells = map(cell_text, times.iloc[rows].tolist())

    own_names = (cell_text(table.names[time]), cell_text(table.names[glucose]))
    headers: dict[int, bool] = {}
    for row, time_cell in zip(rows, time_cells, strict=True):
        glucose_cell = texts[codes[row]]
        if (time_cell, glucose_cell) == own_names:
            headers[row] = True
        elif _is_another_header(time_cell, glucose_cell):
            headers[row] = False
    return headers


def section_mask(table: Table, time: int, glucose: int) -> np.ndarray | None:
    """Mark the rows that stand under the table's own header, or return None if all do.

    Further down, the header may be repeated, or a section under another header may follow.
    """
    headers = _later_headers(table, time, glucose)
    if not headers:
        return None
    if not all(headers.values()):
        warn(
            "A table has further sections under other headers, whose rows were left out. To read "
            f"one instead, name its columns with {keyword('time_col')} and "
            f"{keyword('glucose_col')}."
        )

    # Each header opens a section that runs to the next. The first section is the table's own.
    header_rows = list(headers)
    n_rows = len(table.column(glucose))
    section_lengths = np.diff([0, *header_rows, n_rows])
    is_own = np.repeat([True, *headers.values()], section_lengths)
    is_own[header_rows] = False
    return is_own
