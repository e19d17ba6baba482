"""Guessing which column holds the subjects' ids."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import argument, keyword, ragged, warn
from ..cells import NUMBER, NotGlucoseError, text, words
from ._names import ID, MAYBE_ID, METER, OTHER_MEASURE, SENSOR, SUGAR, TIME
from ._table import Table

_NOT_AN_ID = (
    r"device|serial|sensor|transmitter|trend|direction|type|event|unit|source|note|comment|visit|"
    r"phase|period|session|day|week|month|year|hour|flag|status|meal|zone|offset|mode|label|"
    rf"group|\barm\b|treatment|condition|{OTHER_MEASURE.pattern}|{TIME.pattern}|{SUGAR}"
)
_ENOUGH_ROWS = 12  # in fewer, ids that all differ may be as many people


def named_id(table: Table, asked: Any = None) -> int | None:
    """Return the column of subjects that the caller named, or whose name says so."""
    if asked is not None:
        return None if asked is False else table.named(asked, "id_col")
    found = [i for i, name in enumerate(table.keys) if ID.fullmatch(name)]
    found += [table.keys.index(name) for name in MAYBE_ID if name in table.keys]
    return found[0] if found else None


def asked_or_usual_id(table: Table, asked: Any, what: str) -> int | None:
    """Return `named_id`, in a kind of table that the caller's name may not be meant for."""
    try:
        return named_id(table, asked)
    except NotGlucoseError:
        warn(f"{what} has no column {asked!r}, so {argument('id_col')} did not apply to it.")
        return named_id(table)


def may_number_rows(table: Table, column: int) -> bool:
    """Tell whether a column's name would suit row numbers as well as subjects."""
    return table.keys[column] in MAYBE_ID


def numbers_rows(ids: pd.Series, time: pd.Series) -> bool:
    """Tell row numbers: nearly all differ, from the start, and the times do not repeat."""
    if len(ids) < _ENOUGH_ROWS or any(c.nunique() <= 0.8 * len(c) for c in (ids[:99], ids)):
        return False
    return time.nunique() > len(ids) / 2


def unnamed_candidates(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns that could hold ids under an unusual name."""
    other = set(table.matching(_NOT_AN_ID))
    return [i for i in among if i not in other and table.sample(i) and table.kind(i) is None]


def _separates_repeats(codes: np.ndarray, moments: np.ndarray) -> bool:
    """Tell a column that accounts for nearly all of many repeated times: people overlap."""
    repeats = len(moments) - moments.max(initial=0) - 1
    left = len(codes) - len(pd.unique(moments * (codes.max() + 1) + codes))
    return bool(repeats > len(codes) / 5 and left < repeats / 10)


def _labels_blocks(codes: np.ndarray) -> bool:
    """Tell a column whose values each head one unbroken block of rows: people follow in turn."""
    return bool(ragged.changes(codes).sum() == codes.max() + 1)


def id_by_content(table: Table, candidates: dict[int, pd.Series], time: pd.Series) -> int | None:
    """Find an id under an unusual name, since merging two people would go unseen."""
    if not candidates:
        return None
    moments, found = pd.factorize(time)[0].astype(np.int64), {}
    for column, cells in candidates.items():
        codes, values = pd.factorize(cells)
        if not 2 <= len(values) <= len(codes) / 2 or codes.min() < 0 or "" in map(text, values):
            continue
        if any(METER.search(words(v)) or SENSOR.fullmatch(words(v)) for v in values[:12]):
            continue  # it sorts the rows
        is_text = not NUMBER.fullmatch(text(values[0]))
        is_label = is_text or re.search(r"id$|^id|code", table.words[column])
        if _separates_repeats(codes, moments) or (is_label and _labels_blocks(codes)):
            found[column] = (is_text, len(values))
    if not found:
        return None
    column = max(found, key=found.__getitem__)
    warn(
        f"No column is named for subjects, so column {column + 1} was taken as their id. Name the "
        f"column with {keyword('id_col')}, or pass {keyword('id_col', False)} if the table holds "
        "one person."
    )
    return column
