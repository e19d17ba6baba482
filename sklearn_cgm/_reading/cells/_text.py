"""Cells as text, and headers as words."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>", "-", "--", "."})
NUMBER = re.compile(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d+)?")


class NotGlucoseError(ValueError):
    """The file is something else, which a folder may hold without harm."""


def text(cell: Any) -> str:
    """Return a cell as it was typed: nothing for a missing one, and 7 for a workbook's 7.0."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
    return str(cell)


def plain(cell: str) -> str:
    """Remove case and accents."""
    letters = unicodedata.normalize("NFKD", cell.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(header: Any) -> str:
    """Return a header as plain words: ``'SensorGlucose_mg/dL'`` is ``'sensor glucose mg dl'``."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", text(header)[:200])
    return " ".join(re.findall(r"[^\W_]+", plain(spaced)))


def key(header: Any) -> str:
    """Return a header with nothing but its letters and digits."""
    return words(header).replace(" ", "")


def distinct(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return each cell's place in a list of the column's texts, which is far shorter."""
    codes, values = pd.factorize(cells)
    return codes, [*map(text, values.tolist()), ""]


def labels(cells: pd.Series) -> np.ndarray:
    """Return the `key` of each cell in a column of labels."""
    codes, texts = distinct(cells)
    return np.array([key(label) for label in texts], dtype=object)[codes]


def filled(cells: pd.Series) -> np.ndarray:
    """Mark the cells that hold anything."""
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
