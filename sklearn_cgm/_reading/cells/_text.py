"""Basic operations on cells, headers and columns: as text, as words and as numbers."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import LONGEST_HEADER, fold_text

# The ways to write a missing value, in lower case.
BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>", "-", "--", "."})

# A number with either decimal mark: 120, -6.1, 6,1 or 1.7E+12.
NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")

# The places where two words of a header run together, marked with a bar in the examples.
_CAMEL_CASE_BREAK = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)"  # Sensor|Glucose, Patient|ID
    r"|(?<=[A-Z]{2})(?=[A-Z][a-z]{2}|Dt|Tm)"  # CGM|Value, UTC|Dt
    r"|(?<=Dt|Tm)(?=[A-Z])"  # Dt|Tm, the Jaeb trials' date and time
)
_LETTERS_AND_DIGITS = re.compile(r"[^\W_]+")

_LONGEST_SHOWN = 40  # characters of a cell that an error message shows


def cell_text(cell: Any) -> str:
    """Return a cell as it was typed: nothing for a missing one, and 7 for a workbook's 7.0."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        if np.isnan(cell):
            return ""
        if cell.is_integer():
            return str(int(cell))
    return str(cell)


def header_words(header: Any) -> str:
    """Return a header as plain words: ``'SensorGlucose_mg/dL'`` is ``'sensor glucose mg dl'``."""
    return _cached_words(cell_text(header)[:LONGEST_HEADER])


@lru_cache(maxsize=4096)  # a folder's files share their headers
def _cached_words(header: str) -> str:
    spaced = _CAMEL_CASE_BREAK.sub(" ", header)
    return " ".join(_LETTERS_AND_DIGITS.findall(fold_text(spaced)))


def header_key(header: Any) -> str:
    """Return only a header's letters and digits: ``'Record Type'`` is ``'recordtype'``."""
    return header_words(header).replace(" ", "")


def factorize(cells: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Return `codes` and `values` as ``pd.factorize`` does, with the code -1 for a missing cell.

    A categorical column has both already, though some of its values may be unused.
    """
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return cells.array.codes, cells.dtype.categories
    return pd.factorize(cells)


def factorize_text(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return `codes` and `texts`, such that ``texts[codes[i]]`` is the text of cell i.

    A long column has few distinct values, so slow work in Python is done on `texts`, and its
    results are then indexed with `codes`.
    """
    codes, values = factorize(cells)
    texts = [cell_text(value) for value in values.tolist()]
    texts.append("")  # for the missing cells, whose code is -1
    return codes, texts


def as_text(cells: pd.Series) -> pd.Series:
    """Return a column as strings, converting each distinct value only once."""
    codes, texts = factorize_text(cells)
    return pd.Series(np.array(texts, dtype=object)[codes], dtype=object)


def numbered_apart(names: list[str]) -> list[str]:
    """Tell equal names apart as pandas does: x, x.1, x.2."""
    taken = set(names)
    seen = set()
    apart = []
    for name in names:
        if name in seen:
            name = next(f"{name}.{n}" for n in count(1) if f"{name}.{n}" not in taken)
            taken.add(name)
        seen.add(name)
        apart.append(name)
    return apart


def label_keys(cells: pd.Series) -> np.ndarray:
    """Return the `header_key` of each cell in a column of labels, such as the rows' types."""
    codes, texts = factorize_text(cells)
    return np.array([header_key(label) for label in texts], dtype=object)[codes]


def mark_texts(cells: pd.Series, test: Callable[[str], object]) -> np.ndarray:
    """Mark the cells whose text passes a test, trying each distinct value only once."""
    codes, texts = factorize_text(cells)
    return np.array([bool(test(text)) for text in texts])[codes]


def mark_filled(cells: pd.Series) -> np.ndarray:
    """Mark the cells that are neither missing nor a word for that, such as ``NA``."""
    if cells.dtype.kind in "fMm":  # floats, datetimes and durations
        return cells.notna().to_numpy()
    return mark_texts(cells, lambda text: text.lower() not in BLANKS)


def to_float(number: str) -> float:
    """Read the text of a number whose decimal mark is a point or a comma."""
    return float(number.replace(",", "."))


def parse_numbers(cells: pd.Series) -> np.ndarray:
    """Read a column of numbers with either decimal mark. Any other cell gives NaN."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan)
    codes, texts = factorize_text(cells)
    values = [to_float(cell) if NUMBER.fullmatch(cell) else np.nan for cell in texts]
    return np.array(values)[codes]


def select_rows(values: np.ndarray, is_selected: np.ndarray) -> np.ndarray:
    """Return ``values[is_selected]``, without a copy in the usual case that all are selected."""
    return values if is_selected.all() else values[is_selected]


def masked(cell: Any) -> str:
    """Return a cell with each letter as an a and each digit as a 9, for an error message.

    The content itself must not be shown, since it may be a name or a birth date.
    """
    without_letters = re.sub(r"[^\W\d]", "a", cell_text(cell)[:_LONGEST_SHOWN])
    return re.sub(r"\d", "9", without_letters)
