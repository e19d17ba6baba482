"""A column of subjects' ids."""

from typing import Any

import numpy as np
import pandas as pd

from ..._utils import keyword
from ._spellings import kind_of
from ._text import text


def number_subjects(cells: pd.Series, needed: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """Number the subjects in the order in which they appear. `needed` rows must have an id."""
    codes, values = pd.factorize(cells)
    names = [name.strip() if isinstance(name, str) else name for name in values.tolist()]
    has_id = np.array([text(name) != "" for name in names] + [False])[codes]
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
    used = pd.unique(codes[needed])
    number: dict[Any, int] = {}
    renumber = np.zeros(len(names) + 1, dtype=np.int32)
    renumber[used] = [number.setdefault(names[code], len(number)) for code in used]
    return renumber[codes], list(number)
