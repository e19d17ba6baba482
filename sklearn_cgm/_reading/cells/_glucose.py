"""A column of glucose cells: numbers, Low and High, and the unit."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import invalid, keyword, warn
from ._text import BLANKS, distinct, key, numbers, plain

MG, MMOL = "mg/dL", "mmol/L"
MG_PER_MMOL = 18.0
LOW, HIGH = 40.0, 400.0
VALID = (20.0, 900.0)

_LOW = re.compile(r"low?|niedrig|bas(se|s[oa])?|faible|baj[oa]|baix[oa]|laag|lag|lavt?|<.*\d")
_HIGH = re.compile(r"hi(gh)?|hoch|haute?|elevee?|alt[oa]|hoog|hog|høy|høj|>.*\d")
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mg|mmol).*")


@dataclass
class Glucose:
    """The numbers in a column, and which cells hold something else."""

    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    empty: np.ndarray


def parse_glucose(cells: pd.Series) -> Glucose:
    """Read a column of glucose, in whatever unit it has."""
    if pd.api.types.is_numeric_dtype(cells):
        values = numbers(cells)
        none = np.zeros(len(values), dtype=bool)
        return Glucose(values, none, none, np.isnan(values))
    codes, texts = distinct(cells)
    values = numbers(pd.Series(texts, dtype=object))
    low, high, empty = np.zeros((3, len(texts)), dtype=bool)
    for at in np.flatnonzero(np.isnan(values)):
        word = plain(texts[at][:40])
        if number := _WITH_UNIT.fullmatch(word):
            values[at] = float(number[1].replace(",", "."))
        low[at], high[at] = bool(_LOW.fullmatch(word)), bool(_HIGH.fullmatch(word))
        empty[at] = word in BLANKS
    return Glucose(values[codes], low[codes], high[codes], empty[codes])


def unit_in(header: Any) -> str | None:
    """Return the unit that a header or cell names, if it names just one."""
    letters = key(header)
    mg = bool(re.search("mg(per)?dl|mg100ml|мгдл", letters))
    mmol = bool(re.search("mmol|ммоль", letters))
    return None if mg == mmol else MG if mg else MMOL


def check_units(name: str, units: Any) -> str:
    """Return the standard spelling of a unit."""
    if not isinstance(units, str) or (unit := unit_in(units)) is None:
        raise invalid(name, "be 'mg/dL' or 'mmol/L'", units)
    return unit


def _unit_by_size(median: float) -> str | None:
    # A median from 20 to 35 is possible, if barely, in both units; one under 2.2 in neither.
    return MG if 35 < median <= VALID[1] else MMOL if 2.2 <= median < 20 else None


def settle_unit(
    values: np.ndarray, subject: np.ndarray, stated: str | None, asked: str | None
) -> str:
    """Choose the unit from what the table states, what the caller asked, and the values."""
    positive = values > 0
    if not positive.any():
        return stated or asked or MG
    sample = values[positive][:: max(1, len(values) // 20000)]
    found = _unit_by_size(float(np.median(sample)))
    if asked and stated and asked != stated == found:
        warn(f"A table whose header and values both say {stated} was read so, not as {asked}.")
        return stated
    if asked:
        return asked
    remedy = f"Pass {keyword('units', 'mg/dL')} or {keyword('units', 'mmol/L')}."
    if stated and found and found != stated and len(sample) >= 3:
        raise ValueError(f"The header says {stated}, but the values look like {found}. {remedy}")
    if (unit := stated or found) is None:
        raise ValueError(f"The unit of glucose cannot be told from the header or values. {remedy}")
    _refuse_mixed(values, subject, unit)
    return unit


def _refuse_mixed(values: np.ndarray, subject: np.ndarray, unit: str) -> None:
    """Stop where values in the other unit would be left out as sensor codes, by the hundred."""
    other = (values >= 2.2) & (values < 20) if unit == MG else (values > 50) & (values <= 500)
    # Sensor codes are few and come again and again; readings vary.
    if len(np.unique(values[other])) < 8:
        return
    rows = np.bincount(subject)
    if (np.bincount(subject[other], minlength=len(rows)) > 0.2 * rows).any():
        raise ValueError(
            "The glucose column mixes mg/dL and mmol/L. Add a column 'unit' or split the table; "
            f"or pass {keyword('units')} to leave out the values that do not fit it."
        )


def to_mg(values: np.ndarray) -> np.ndarray:
    """Convert mmol/L to whole mg/dL, so that 3.9, 10.0 and 13.9 land on 70, 180 and 250."""
    return np.round(np.clip(values, -1e6, 1e6) * MG_PER_MMOL)
