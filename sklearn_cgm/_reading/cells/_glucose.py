"""Read a column of glucose: its numbers, its words for Low and High, and its status codes."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import (
    HIGHEST_VALID,
    LOWEST_VALID,
    MINUTE,
    SENSOR_CEILINGS,
    SENSOR_FLOOR,
    fold_text,
    ragged,
    unit_in,
)
from ._text import BLANKS, factorize_text, parse_numbers, to_float

# These patterns are matched against cells in lower case and without accents.
_LOW_WORD = re.compile(r"low?|niedrig|bas(se|s[oa])?|faible|baj[oa]|baix[oa]|laag|lag|lavt?")
_HIGH_WORD = re.compile(r"hi(gh)?|hoch|haute?|elevee?|alt[oa]|hoog|hog|høy|høj")
# 120 mg/dl or 6,1mmol/l
_NUMBER_WITH_UNIT = re.compile(r"(?P<number>\d+(?:[.,]\d+)?)\s*(mg|mmol).*")
# <70, >= 400 or ≤2.2 mmol/l
_BOUND = re.compile(
    r"(?P<sign>[<>≤≥])(?P<or_equal>=?)\s*(?P<number>\d+(?:[.,]\d+)?)\s*(mg.*|mmol.*)?"
)
_LONGEST_CELL = 40  # characters; only this much of a cell is matched

# xDrip writes 38 as a status code, but 38 mg/dL may also be a true low. It is taken for the code
# where glucose would have had to leap to it and back, by this much and within this time.
_XDRIP_CODE = 38
_SMALLEST_LEAP = 40  # mg/dL
_LONGEST_LEAP = 20 * MINUTE


@dataclass
class Glucose:
    """A column of glucose in its own unit, with an entry for each cell."""

    values: np.ndarray  # NaN where a cell holds no number
    low: np.ndarray  # marks a word for Low, or a bound such as <70
    high: np.ndarray  # marks a word for High, or a bound such as >200
    empty: np.ndarray
    # The side of its value on which a strict bound lies: 1 for >200, and -1 for <70. It is 0 for
    # any other cell, and a single 0 for a column that has no such bound.
    beyond: np.ndarray | float = 0.0
    # The unit that each cell names itself, or "". It is None for a column in which none does.
    units: np.ndarray | None = None


def _parse_texts(texts: list[str]) -> Glucose:
    """Read each text as a number, with or without its unit, or as a bound, Low, High or a blank."""
    values = parse_numbers(pd.Series(texts, dtype=object))
    low, high, empty = np.zeros((3, len(texts)), dtype=bool)
    beyond = np.zeros(len(texts))
    units = np.full(len(texts), "", dtype=object)
    for i in np.flatnonzero(np.isnan(values)):
        cell = fold_text(texts[i][:_LONGEST_CELL])
        with_unit = _NUMBER_WITH_UNIT.fullmatch(cell)
        bound = _BOUND.fullmatch(cell)
        units[i] = unit_in(cell) or ""
        if with_unit:
            values[i] = to_float(with_unit["number"])
        elif bound:
            values[i] = to_float(bound["number"])
            low[i] = bound["sign"] in "<≤"
            high[i] = bound["sign"] in ">≥"
            is_strict = bound["sign"] in "<>" and not bound["or_equal"]
            if is_strict:
                beyond[i] = -1 if low[i] else 1
        else:
            low[i] = bool(_LOW_WORD.fullmatch(cell))
            high[i] = bool(_HIGH_WORD.fullmatch(cell))
            empty[i] = cell in BLANKS
    return Glucose(values, low, high, empty, beyond, units)


def parse_glucose(cells: pd.Series) -> Glucose:
    """Read a column of glucose, in whatever unit it has."""
    if pd.api.types.is_numeric_dtype(cells):
        values = parse_numbers(cells)
        no_cells = np.zeros(len(values), dtype=bool)
        return Glucose(values, low=no_cells, high=no_cells, empty=np.isnan(values))
    codes, texts = factorize_text(cells)
    parsed = _parse_texts(texts)
    glucose = Glucose(
        parsed.values[codes], parsed.low[codes], parsed.high[codes], parsed.empty[codes]
    )
    if np.any(parsed.beyond):
        glucose.beyond = np.take(parsed.beyond, codes)
    if parsed.units is not None and any(parsed.units):
        glucose.units = parsed.units[codes]
    return glucose


def _sensor_ceilings(mg: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Return, for each subject, the lowest ceiling of any sensor that allows all their readings."""
    highest = np.zeros(subject.max() + 1)
    is_reading = mg <= HIGHEST_VALID
    np.maximum.at(highest, subject[is_reading], mg[is_reading])
    ceilings = np.array(SENSOR_CEILINGS)
    # Some apps write 401 for High, which must not pass for a Libre's reading.
    first_that_allows = np.searchsorted(ceilings + 1, highest)
    return ceilings.take(first_that_allows, mode="clip")


def fill_low_and_high(
    mg: np.ndarray, glucose: Glucose, subject: np.ndarray, is_reading: np.ndarray
) -> np.ndarray:
    """Give Low and High the sensor's limits, and a cell such as >200 the next whole mg/dL.

    `mg` holds the values of `glucose` in mg/dL. Only the rows that `is_reading` marks show how far
    the sensor goes, since a meter's calibration may lie beyond it.
    """
    if not (glucose.low.any() or glucose.high.any()):
        return mg
    ceilings = _sensor_ceilings(np.where(is_reading, mg, np.nan), subject)
    is_word = np.isnan(mg)
    is_bound = (glucose.low | glucose.high) & (mg <= HIGHEST_VALID)
    # Rounding back first makes >200.5 into 201, as it does >200.
    past_bound = np.where(glucose.high, np.floor(mg), np.ceil(mg)) + glucose.beyond
    at_bound = np.where(glucose.beyond == 0, mg, past_bound)
    mg = np.where(is_bound, np.clip(at_bound, LOWEST_VALID, HIGHEST_VALID), mg)
    is_low_word = is_word & glucose.low
    is_high_word = is_word & glucose.high
    return np.select([is_low_word, is_high_word], [SENSOR_FLOOR, ceilings[subject]], default=mg)


def _step_sizes(
    mg: np.ndarray, wall: np.ndarray, subject: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Return the size of the step into each of `rows`, which are in order, and out of the last.

    It is NaN where the reading before is another subject's, is too long ago, or does not exist.
    """
    is_near = (np.diff(wall[rows]) <= _LONGEST_LEAP) & (np.diff(subject[rows]) == 0)
    sizes = np.where(is_near, np.abs(np.diff(mg[rows])), np.nan)
    return np.concatenate([[np.nan], sizes, [np.nan]])


def find_xdrip_codes(mg: np.ndarray, wall: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Mark the values of 38 that are xDrip's status code, and no true low.

    A run of them is the code if glucose leaps both into it and out of it. Where one side has no
    reading nearby, the other side decides.
    """
    is_code = np.zeros(len(mg), dtype=bool)
    is_38 = mg == _XDRIP_CODE
    if not is_38.any():
        return is_code

    # Only the subjects who have such a value are sorted by time.
    is_reading = (mg >= LOWEST_VALID) & ~np.isnan(wall)
    rows = np.flatnonzero(np.isin(subject, subject[is_38]) & is_reading)
    rows = rows[np.lexsort((wall[rows], subject[rows]))]

    run_offsets = ragged.runs(ragged.changes(is_38[rows]) | ragged.changes(subject[rows]))
    steps = _step_sizes(mg, wall, subject, rows)
    step_in = steps[run_offsets[:-1]]
    step_out = steps[run_offsets[1:]]
    is_between_leaps = np.fmin(step_in, step_out) >= _SMALLEST_LEAP  # fmin skips NaN
    is_code[rows] = is_38[rows] & ragged.spread(is_between_leaps, run_offsets)
    return is_code
