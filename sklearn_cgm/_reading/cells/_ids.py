"""Read a column of subjects' ids, and give each subject a number.

Throughout, `names` are the column's distinct values, and `codes` give each row's place among them.
A missing cell has the code -1, so an array that is indexed with codes has an extra last entry.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import keyed, keyword, ragged
from ._datetime_formats import time_text_kind
from ._text import cell_text, factorize

# "NA" is taken for R's missing value only if it fills over this many rows for each other id.
_NA_ROWS_PER_ID = 10


def number_subjects(cells: pd.Series, needed: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """Return the number of each row's subject, and the subjects' ids in order of appearance.

    Only the rows that `needed` marks must have an id, and only they make a subject. Any other row
    whose id is missing or is no subject's gets the number 0.
    """
    codes, values = factorize(cells)
    names = [_clean_id(value) for value in values.tolist()]
    has_id = _rows_with_id(codes, names)
    if (needed & ~has_id).any():
        _refuse_missing_ids(codes, has_id, needed)
        codes = _fill_down(codes, names, has_id)

    used_codes = codes if needed.all() else codes[needed]
    # Keeping one row of each run first makes `unique` quick.
    used_codes = pd.unique(used_codes[ragged.changes(used_codes)])

    # Two codes are one subject where their names differed only before they were cleaned.
    number_of_id: dict[Any, int] = {}
    number_of_code = np.zeros(len(names) + 1, dtype=np.int32)
    for code in used_codes:
        number_of_code[code] = number_of_id.setdefault(names[code], len(number_of_id))
    return _look_up(number_of_code, codes), list(number_of_id)


def _clean_id(value: Any) -> Any:
    """Return a text without outer spaces and in one Unicode form. Other ids keep their type."""
    return keyed.id_text(value.strip()) if isinstance(value, str) else value


def _look_up(by_code: Any, codes: np.ndarray) -> np.ndarray:
    """Return ``by_code[codes]``, a run at a time: a subject's rows mostly stand together."""
    run_offsets = ragged.runs(ragged.changes(codes))
    run_codes = codes[run_offsets[:-1]]
    return ragged.spread(np.asarray(by_code)[run_codes], run_offsets)


def _rows_with_id(codes: np.ndarray, names: list[Any]) -> np.ndarray:
    """Mark the rows whose cell holds an id."""
    is_id = [cell_text(name) != "" for name in names]
    has_id = _look_up([*is_id, False], codes)
    # R writes NA under an id that stands on a first row only. Elsewhere NA is someone's id.
    if "NA" in names[1:]:
        is_na = codes == names.index("NA")
        n_other_ids = len(names) - 1
        others_stand_once = (has_id & ~is_na).sum() == n_other_ids
        if others_stand_once and is_na.sum() > _NA_ROWS_PER_ID * n_other_ids:
            has_id &= ~is_na
    return has_id


def _refuse_missing_ids(codes: np.ndarray, has_id: np.ndarray, needed: np.ndarray) -> None:
    """Refuse missing ids, unless the table seems to give each id on its subject's first row only.

    In such a table the first row that needs an id has one, and at most about half of the rows do.
    No id stands in two rows running: if one does, the rows with none may be somebody else's.
    """
    first_row_has_id = has_id[needed.argmax()]
    most_rows_have_id = 2 * has_id.sum() > needed.sum() + 2
    repeats_id_above = has_id[needed] & ~ragged.changes(codes[needed])
    if not first_row_has_id or most_rows_have_id or repeats_id_above.any():
        raise ValueError(
            f"{(needed & ~has_id).sum()} rows have no subject id. Fill them "
            f"in, or pass {keyword('id_col', False)} if the table holds one person."
        )


def _fill_down(codes: np.ndarray, names: list[Any], has_id: np.ndarray) -> np.ndarray:
    """Give each row that has no id the code of the nearest id above it."""
    # The R package cgmanalysis puts times in the cells below an id.
    is_time = [time_text_kind(cell_text(name)) == "datetime" for name in names]
    starts_subject = has_id & ~np.array([*is_time, True])[codes]
    row_of_id = np.maximum.accumulate(np.where(starts_subject, np.arange(len(codes)), 0))
    return codes[row_of_id]
