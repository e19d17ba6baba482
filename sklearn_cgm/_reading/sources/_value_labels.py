"""The value labels of a statistics program's column, such as "placebo" for 1, or "LO" for 39."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import LOWEST_PLAUSIBLE_MG, MG_PER_MMOL, SENSOR_CEILINGS, SENSOR_FLOOR
from ..cells import cell_text, header_words

Labels = Mapping[Any, str]

# Layouts choose the columns later, so the names are judged here only roughly.
_GLUCOSE_NAME = re.compile(r"glu[ck]|glyc|\b(gl|glu|sgv?|egv|c?bgl?|cgm|value|lb(stresn|orres))\b")
_CATEGORY_NAME = re.compile(r"\b(type|cat\w*|class|group|status|tolerance|use\w*|source|flag)\b")
_ID_NAME = re.compile(r"id$|^id|subj|patient|participant|person|\b(pt|code|no|nr)\b")

_LABEL_FOR_LOW = re.compile(r"(?i)\b(low?|below|under)\b|<")
_LABEL_FOR_HIGH = re.compile(r"(?i)\b(hi|high|above|over)\b|>")
# A label that marks its value as a code for none, though the file does not declare it missing.
_LABEL_FOR_NONE = re.compile(r"(?i)\b(missing|error|unknown|refused|invalid|not \w+|n/?a)\b")

_MOST_CATEGORIES = 12  # a column with more distinct values holds a measure, or ids
# Where ids have labels, nearly all have. Of glucose only a few values do, such as its limits.
_LABELLED_SHARE_OF_IDS = 0.5


def _with_codes_as_words(glucose: pd.Series, labels: Labels) -> pd.Series:
    """Return glucose whose labelled values stay, unless no sensor could have measured them.

    Those are codes: for Low or for High, if their labels say so, and otherwise for no reading.
    """
    is_mmol = glucose[~glucose.isin(list(labels))].median() < LOWEST_PLAUSIBLE_MG
    mg_per_unit = MG_PER_MMOL if is_mmol else 1
    words: dict[Any, Any] = {}
    for value, label in labels.items():
        if isinstance(value, str):  # one of Stata's .a to .z, which came as missing already
            continue
        # Some devices write the next number beyond their limit.
        is_possible = SENSOR_FLOOR - 1 <= value * mg_per_unit <= max(SENSOR_CEILINGS) + 1
        if _LABEL_FOR_LOW.search(label):
            words[value] = value if is_possible else "Low"
        elif _LABEL_FOR_HIGH.search(label):
            words[value] = value if is_possible else "High"
        elif not is_possible or _LABEL_FOR_NONE.search(label):
            words[value] = np.nan
    return glucose.map(lambda value: words.get(value, value))


def _as_labels(cells: pd.Series, labels: Labels) -> pd.Series:
    """Return values as their labels, where they have any; unless that would merge two of them."""
    labelled = cells.map(lambda value: labels.get(value, value))
    n_left = labelled.dropna().map(cell_text).nunique()
    return labelled if n_left == cells.nunique() else cells


def _holds_ids(name: str, cells: pd.Series, labels: Labels) -> bool:
    """Tell a column of ids by its name, and by its values if that would suit glucose too."""
    if not _ID_NAME.search(name):
        return False
    if _GLUCOSE_NAME.search(name):  # "cgm subject" or "patient glucose"
        return bool(cells.dropna().isin(list(labels)).mean() > _LABELLED_SHARE_OF_IDS)
    return True


def apply_labels(cells: pd.Series, labels: Labels) -> pd.Series:
    """Return a column of categories or ids as their labels, and a measure without its codes."""
    name = header_words(cells.name)
    is_numeric = cells.dtype.kind in "iuf"
    if _holds_ids(name, cells, labels) or not is_numeric:
        return _as_labels(cells, labels)

    is_unlabelled = cells.notna() & ~cells.isin(list(labels))
    is_named_for_glucose = _GLUCOSE_NAME.search(name) and not _CATEGORY_NAME.search(name)
    # Categories are numbered from 0 or 1, so "cgm" with 0 for "no" is no glucose.
    is_numbered = not is_unlabelled.any() and cells.max() <= _MOST_CATEGORIES
    if is_named_for_glucose and not is_numbered:
        return _with_codes_as_words(cells, labels)

    if is_unlabelled.any():
        cells = cells.mask(cells.isin([v for v in labels if _LABEL_FOR_NONE.search(labels[v])]))
    is_measure = is_unlabelled.any() and cells.nunique() > _MOST_CATEGORIES
    return cells if is_measure else _as_labels(cells, labels)
