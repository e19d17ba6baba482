"""Guessing which column holds the subjects' ids: by its name, or else by its content."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import argument, keyword, ragged, warn
from ..cells import NUMBER, NotGlucoseError, cell_text, header_words, mark_filled
from ._guess_rows import FEW_LABELS
from ._names import ID, MAYBE_ID, METER, OTHER_MEASURE, SENSOR, SUGAR, TIME
from ._table import Table

# Names of columns that may group the rows just as ids do, but by something other than the person.
_NOT_AN_ID = (
    r"device|serial|sensor|transmitter|trend|direction|type|event|unit|source|note|comment|visit|"
    r"phase|period|session|day|night|week|month|year|hour|flag|status|meal|zone|offset|mode|label|"
    rf"group|\barm\b|treatment|condition|{OTHER_MEASURE.pattern}|{TIME.pattern}|{SUGAR}"
)
# A name that hints at an id, such as "wearer id" or "code".
_HINTS_AT_ID = re.compile(r"id$|^id|code")


# In a table with fewer rows than this, ids that all differ may be as many people.
_FEWEST_NUMBERED_ROWS = 12
# Of row numbers, more than this share are distinct.
_DISTINCT_SHARE = 0.8
# Rows that are looked at first, which spares counting a whole column of true ids.
_FIRST_ROWS = 99

# People overlap in time if more than one row in this many repeats the time of another.
_ROWS_PER_REPEAT = 5
# A column tells those people apart if it cuts the repeats by more than this factor.
_REPEAT_REDUCTION = 10


class _IdRank(NamedTuple):
    """How likely a column is to be the id. Text beats numbers, and then more values beat fewer."""

    is_text: bool
    n_values: int


def named_id(table: Table, asked: Any = None) -> int | None:
    """Return the column of ids that the caller `asked` for, or else one with a usual name.

    `asked` is the caller's ``id_col``, where False says that the table has no ids.
    """
    if asked is False:
        return None
    if asked is not None:
        return table.named(asked, "id_col")
    for column, name in enumerate(table.keys):
        if ID.fullmatch(name):
            return column
    for name in MAYBE_ID:
        if name in table.keys:
            return table.keys.index(name)
    return None


def filled_id(table: Table, column: int) -> int | None:
    """Return a column of ids; or, if it is empty, the next so named that is not, if any."""
    if table.sample(column):
        return column
    named = [column, *(i for i, name in enumerate(table.keys) if ID.fullmatch(name))]
    table.load(named)  # in one pass
    return next((i for i in named if mark_filled(table.column(i)).any()), None)


def asked_or_usual_id(table: Table, asked: Any, what: str) -> int | None:
    """Return `named_id`, but only warn if the table lacks the column that was asked for.

    One ``id_col`` serves all the files of a call, and may have been meant for others. `what` is
    the kind of table, as the warning's first words.
    """
    try:
        return named_id(table, asked)
    except NotGlucoseError:
        warn(f"{what} has no column {asked!r}, so {argument('id_col')} did not apply to it.")
        return named_id(table)


def may_number_rows(table: Table, column: int) -> bool:
    """Tell whether a column's name, such as "ID", would suit row numbers as well as subjects."""
    return table.keys[column] in MAYBE_ID


def are_row_numbers(ids: pd.Series, time: pd.Series) -> bool:
    """Tell whether some ids only number the rows: nearly all differ, and most times do too."""
    if len(ids) < _FEWEST_NUMBERED_ROWS:
        return False
    for cells in (ids[:_FIRST_ROWS], ids):
        if cells.nunique() <= _DISTINCT_SHARE * len(cells):
            return False
    # Where the times repeat, the rows may be those of many people at the same few times.
    return time.nunique() > len(ids) / 2


def id_candidates(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns that could hold ids under an unusual name."""
    named_otherwise = set(table.matching(_NOT_AN_ID))
    return [
        i for i in among if i not in named_otherwise and table.sample(i) and table.kind(i) is None
    ]


def _could_be_ids(codes: np.ndarray, values: pd.Index) -> bool:
    """Tell whether a factorised column has an id in every row, with two rows or more to an id."""
    if not 2 <= len(values) <= len(codes) / 2:
        return False
    has_blanks = codes.min() < 0 or "" in map(cell_text, values)
    if has_blanks:
        return False
    # Values such as "CGM" and "fingerstick" say what a row is, and not whose.
    labels = [header_words(value) for value in values[:FEW_LABELS]]
    return not any(METER.search(label) or SENSOR.fullmatch(label) for label in labels)


def _explains_repeated_times(codes: np.ndarray, time_codes: np.ndarray) -> bool:
    """Tell whether many times repeat, but hardly any within one value of a column.

    That is how people look who wore their sensors at the same time.
    """
    n_rows = len(codes)
    n_times = time_codes.max(initial=0) + 1
    n_repeats = n_rows - n_times

    pairs = time_codes * (codes.max() + 1) + codes  # one number for each time and value
    n_repeats_left = n_rows - len(pd.unique(pairs))

    many_repeat = n_repeats > n_rows / _ROWS_PER_REPEAT
    return bool(many_repeat and n_repeats_left < n_repeats / _REPEAT_REDUCTION)


def _forms_blocks(codes: np.ndarray) -> bool:
    """Tell whether each value of a column fills one unbroken block of rows.

    That is how people look whose records were put one below the other.
    """
    n_blocks = ragged.changes(codes).sum()
    n_values = codes.max() + 1
    return bool(n_blocks == n_values)


def _rank_as_id(cells: pd.Series, name: str, time_codes: np.ndarray) -> _IdRank | None:
    """Rate a column as the ids of several people, or return None if it does not look like them."""
    codes, values = pd.factorize(cells)
    if not _could_be_ids(codes, values):
        return None
    is_text = not NUMBER.fullmatch(cell_text(values[0]))
    # Numbers in blocks could be a setting or a count, so they need a hint from their name.
    is_label = is_text or bool(_HINTS_AT_ID.search(name))
    if _explains_repeated_times(codes, time_codes) or (is_label and _forms_blocks(codes)):
        return _IdRank(is_text, len(values))
    return None


def behaves_as_id(cells: pd.Series, name: str, times: np.ndarray) -> bool:
    """Tell whether a column, whose name is given in words, looks like the ids of several people."""
    return _rank_as_id(cells, name, pd.factorize(times)[0].astype(np.int64)) is not None


def warn_of_unnamed_id(column: int) -> None:
    """Warn that a column was taken for the ids, though its name does not say so."""
    warn(
        f"No column is named for subjects, so column {column + 1} was taken as their id. Name the "
        f"column with {keyword('id_col')}, or pass {keyword('id_col', False)} if the table holds "
        "one person."
    )


def id_by_content(table: Table, candidates: dict[int, pd.Series], time: pd.Series) -> int | None:
    """Return the column that behaves most like an id, with a warning; or None if none does.

    Without it, the readings of several people would be merged into one record, unnoticed.
    """
    if not candidates:
        return None
    time_codes = pd.factorize(time)[0].astype(np.int64)
    ranks = {}
    for column, cells in candidates.items():
        rank = _rank_as_id(cells, table.words[column], time_codes)
        if rank is not None:
            ranks[column] = rank
    if not ranks:
        return None

    best = max(ranks, key=lambda column: ranks[column])
    warn_of_unnamed_id(best)
    return best
