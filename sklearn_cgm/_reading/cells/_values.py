"""Read a column of facts, such as HbA1c or a diagnosis, as numbers, booleans or text."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ._text import BLANKS

# What people and spreadsheets write for a missing value, in lower case. "ND" is not among them,
# since it stands for "no diabetes" as often as for "not done".
_MISSING = BLANKS | {
    *("/", "\\", "?", "??", "n.a.", "n.a", "n.d.", "missing", "not available", "not done"),
    *("unknown", "---", "\u2013", "\u2014"),  # the last two are dashes
    *("#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#nv", "#wert!"),
}
# Those that, in a column of words, may be a category, as a treatment of "none" is.
_POSSIBLE_CATEGORIES = {
    *("none", "unknown", "missing", "not available", "not done"),
    *("-", "--", "---", "\u2013", "\u2014"),
}

# The patterns below search a whole column at once, with this before each cell and after the last.
# That is several times as quick as a search of each cell.
_EDGE = "\0"
_NOT_A_NUMBER = re.compile(
    r"\0(?![-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\0)([^\0]*)"
)
# Digits that a number would not keep: a leading zero, as in 007, or more than a float's 15.
_CODE = re.compile(r"\0(?:0[0-9]|[0-9]{16})")
_AMBIGUOUS_COMMA = re.compile(r"-?[1-9]\d{0,2},\d{3}")  # 1,250 may be a thousand or a decimal


def _joined(cells: list[str]) -> str:
    return _EDGE + _EDGE.join(cells) + _EDGE


def _words_in(text: str) -> list[str]:
    """Return those of some joined cells that are not numbers."""
    return _NOT_A_NUMBER.findall(text)[:-1]  # the last match is the closing edge


def non_numbers(cells: list[str]) -> list[str]:
    """Return the cells that are not numbers, blank ones too, in order."""
    return _words_in(_joined(cells)) if cells else []


def is_missing_mark(cell: str) -> bool:
    """Tell whether a cell in a column of numbers says that its value is missing."""
    return cell.lower() in _MISSING


def _would_mislead(cells: list[str], text: str) -> bool:
    """Tell whether numbers, given joined as `text` too, would lose digits or be a guess."""
    if _CODE.search(text):
        return True
    # One cell such as 7,5 shows that the column's commas are decimal marks.
    with_comma = [cell for cell in cells if "," in cell] if "," in text else []
    return bool(with_comma) and all(map(_AMBIGUOUS_COMMA.fullmatch, with_comma))


def _as_numbers(cells: list[str], text: str, blanks: Collection[str]) -> np.ndarray:
    """Read cells that are numbers or `blanks`, as integers if they allow it."""
    if blanks or "," in text:
        cells = ["nan" if cell in blanks else cell.replace(",", ".") for cell in cells]
    values = np.fromiter(map(float, cells), float, len(cells))
    fit_integers = np.isfinite(values).all() and (np.abs(values) < 2.0**63).all()
    are_all_whole = fit_integers and (values % 1 == 0).all()
    return values.astype(int) if are_all_whole else values


def _as_text(cells: list[str]) -> pd.Series:
    """Return cells with NaN for those that are missing."""
    missing = _MISSING - _POSSIBLE_CATEGORIES
    return pd.Series([np.nan if cell.lower() in missing else cell for cell in cells], dtype=object)


def infer_column_type(cells: list[str]) -> np.ndarray | pd.Series:
    """Return a column of text as numbers or booleans if it holds nothing else. Blanks are NaN."""
    text = _joined(cells)
    words = set(_words_in(text))
    blanks = set(filter(is_missing_mark, words))
    may_be_categories = any(cell.lower() in _POSSIBLE_CATEGORIES for cell in blanks)
    if may_be_categories and words.issuperset(cells):  # with no number, they are a column of words
        blanks = {cell for cell in blanks if cell.lower() not in _POSSIBLE_CATEGORIES}
    if words == blanks and not _would_mislead(cells, text):
        return _as_numbers(cells, text, blanks)
    if {cell.lower() for cell in set(cells) - blanks} <= {"true", "false"}:
        return pd.Series(cells, dtype=object).str.lower().map({"true": True, "false": False})
    return _as_text(cells)
