"""A column of subjects' ids."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import keyed, keyword, ragged
from ._datetime_formats import kind_of
from ._text import factorize, text


def _look_up(table: Any, codes: np.ndarray) -> np.ndarray:
    """Return ``table[codes]``, a run at a time: a subject's rows mostly stand together."""
    runs = ragged.runs(ragged.changes(codes))
    return ragged.spread(np.asarray(table)[codes[runs[:-1]]], runs)


def number_subjects(cells: pd.Series, needed: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """Number the subjects in the order in which they appear. `needed` rows must have an id."""
    codes, values = factorize(cells)
    names = [
        keyed.id_text(name.strip()) if isinstance(name, str) else name for name in values.tolist()
    ]
    has_id = _look_up([text(name) != "" for name in names] + [False], codes)
    if "NA" in names[1:]:
        # R writes NA under an id that stands on a first row only. Elsewhere NA is someone's id.
        is_na = codes == names.index("NA")
        if (has_id & ~is_na).sum() == len(names) - 1 < is_na.sum() / 10:
            has_id &= ~is_na
    if (needed & ~has_id).any():
        if not has_id[needed.argmax()] or 2 * has_id.sum() > needed.sum() + 2:
            raise ValueError(
                f"{(needed & ~has_id).sum()} rows with a reading have no subject id. Fill them "
                f"in, or pass {keyword('id_col', False)} if the table holds one person."
            )
        # The id stands on a subject's first row only, and cgmanalysis puts dates below it.
        has_id &= np.array([kind_of(text(n)) != "datetime" for n in names] + [False])[codes]
        codes = codes[np.maximum.accumulate(np.where(has_id, np.arange(len(codes)), 0))]
    used = codes if needed.all() else codes[needed]
    used = pd.unique(used[ragged.changes(used)])
    number: dict[Any, int] = {}
    renumber = np.zeros(len(names) + 1, dtype=np.int32)
    renumber[used] = [number.setdefault(names[code], len(number)) for code in used]
    return _look_up(renumber, codes), list(number)
