"""Cells as text, and headers as words."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import fold_text

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>", "-", "--", "."})
NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")

# Where words run together: SensorGlucose, PatientID, CGMValue, and the trials' UTCDtTm.
_HUMP = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2}|Dt|Tm)|(?<=Dt|Tm)(?=[A-Z])"
)


class NotGlucoseError(ValueError):
    """The file is something else, which a folder may hold without harm."""


class NoReadingsError(ValueError):
    """A device's table is empty, which matters unless the file has another."""


def text(cell: Any) -> str:
    """Return a cell as it was typed: nothing for a missing one, and 7 for a workbook's 7.0."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    return str(cell)


def words(header: Any) -> str:
    """Return a header as plain words: ``'SensorGlucose_mg/dL'`` is ``'sensor glucose mg dl'``."""
    return _words(text(header)[:200])


@lru_cache(maxsize=4096)  # a folder's files share their headers
def _words(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold_text(_HUMP.sub(" ", header))))


def key(header: Any) -> str:
    """Return a header with nothing but its letters and digits."""
    return words(header).replace(" ", "")


def factorize(cells: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Return each cell's place among some values that hold the column's; -1 for a missing one."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return cells.array.codes, cells.dtype.categories
    return pd.factorize(cells)


def distinct(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return each cell's place in a list of the column's texts, which is far shorter."""
    codes, values = factorize(cells)
    return codes, [*map(text, values.tolist()), ""]


def labels(cells: pd.Series) -> np.ndarray:
    """Return the `key` of each cell in a column of labels."""
    codes, texts = distinct(cells)
    return np.array([key(label) for label in texts], dtype=object)[codes]


def filled(cells: pd.Series) -> np.ndarray:
    """Mark the cells that hold anything."""
    if cells.dtype.kind in "fMm":
        return cells.notna().to_numpy()
    codes, texts = distinct(cells)
    return np.array([cell.lower() not in BLANKS for cell in texts])[codes]


def numbers(cells: pd.Series) -> np.ndarray:
    """Read numbers with either decimal mark; anything else is NaN."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan)
    codes, texts = distinct(cells)
    values = [float(t.replace(",", ".")) if NUMBER.fullmatch(t) else np.nan for t in texts]
    return np.array(values)[codes]


def masked(cell: Any) -> str:
    """Show a cell's shape without its content, which may be a name or a birth date."""
    return re.sub(r"\d", "9", re.sub(r"[^\W\d]", "a", text(cell)[:40]))
