"""A column of glucose cells: numbers, Low and High, and the unit."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._utils import MG, MMOL, SENSOR_CEILINGS, SENSOR_FLOOR, fold_text, keyword, ragged, warn
from ._text import BLANKS, distinct, numbers

VALID = (20.0, 900.0)

_LOW = re.compile(r"low?|niedrig|bas(se|s[oa])?|faible|baj[oa]|baix[oa]|laag|lag|lavt?")
_HIGH = re.compile(r"hi(gh)?|hoch|haute?|elevee?|alt[oa]|hoog|hog|høy|høj")
_BEYOND = re.compile(r"([<>≤≥])(=?)\s*(\d+(?:[.,]\d+)?)\s*(mg.*|mmol.*)?")
_STATUS_CODE = 38
_LEAP, _NEAR = 40, 20 * 60  # mg/dL and seconds; glucose does not reach a floor and leave it so fast
_WITH_UNIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mg|mmol).*")


@dataclass
class Glucose:
    """The numbers in a column, and which cells hold something else."""

    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    empty: np.ndarray
    # Of a cell such as >200, whose value is 200: 1, or -1 for one such as <70. Else 0.
    beyond: np.ndarray | float = 0.0


def parse_glucose(cells: pd.Series) -> Glucose:
    """Read a column of glucose, in whatever unit it has."""
    if pd.api.types.is_numeric_dtype(cells):
        values = numbers(cells)
        none = np.zeros(len(values), dtype=bool)
        return Glucose(values, none, none, np.isnan(values))
    codes, texts = distinct(cells)
    values = numbers(pd.Series(texts, dtype=object))
    low, high, empty = np.zeros((3, len(texts)), dtype=bool)
    beyond = np.zeros(len(texts))
    for at in np.flatnonzero(np.isnan(values)):
        word = fold_text(texts[at][:40])
        if number := _WITH_UNIT.fullmatch(word):
            values[at] = float(number[1].replace(",", "."))
        low[at], high[at] = bool(_LOW.fullmatch(word)), bool(_HIGH.fullmatch(word))
        empty[at] = word in BLANKS
        if bound := _BEYOND.fullmatch(word):
            values[at] = float(bound[3].replace(",", "."))
            low[at], high[at] = bound[1] in "<≤", bound[1] in ">≥"
            beyond[at] = {"<": -1, ">": 1}.get(bound[1] + bound[2], 0)
    return Glucose(
        values[codes], low[codes], high[codes], empty[codes], beyond[codes] if beyond.any() else 0.0
    )


def with_limits(mg: np.ndarray, cells: Glucose, subject: np.ndarray) -> np.ndarray:
    """Give Low and High the sensor's limits, and a cell such as >200 the next whole mg/dL."""
    if not (cells.low.any() or cells.high.any()):
        return mg
    highest = np.zeros(subject.max() + 1)
    is_reading = mg <= VALID[1]
    np.maximum.at(highest, subject[is_reading], mg[is_reading])
    ceilings = np.array(SENSOR_CEILINGS)
    # Some apps write 401 for High, which must not pass for a Libre's reading.
    ceiling = ceilings.take(np.searchsorted(ceilings + 1, highest), mode="clip")
    is_word = np.isnan(mg)
    bounded = np.where(
        (cells.low | cells.high) & (mg <= VALID[1]), np.clip(mg + cells.beyond, *VALID), mg
    )
    return np.select(
        [is_word & cells.low, is_word & cells.high], [SENSOR_FLOOR, ceiling[subject]], bounded
    )


def status_codes(mg: np.ndarray, wall: np.ndarray, subject: np.ndarray) -> np.ndarray:
    """Mark xDrip's code 38, where it stands between readings that no true low could join."""
    marks = np.zeros(len(mg), dtype=bool)
    if not (is_code := mg == _STATUS_CODE).any():
        return marks
    rows = np.flatnonzero(np.isin(subject, subject[is_code]) & (mg >= VALID[0]) & ~np.isnan(wall))
    rows = rows[np.lexsort((wall[rows], subject[rows]))]
    edges = ragged.runs(ragged.changes(is_code[rows]) | ragged.changes(subject[rows]))
    # The step into each run from the reading before it; NaN where there is none just before.
    is_near = (np.diff(wall[rows]) <= _NEAR) & (np.diff(subject[rows]) == 0)
    steps = np.concatenate(
        [[np.nan], np.where(is_near, np.abs(np.diff(mg[rows])), np.nan), [np.nan]]
    )
    leaps = np.fmin(steps[edges[:-1]], steps[edges[1:]]) >= _LEAP
    marks[rows] = is_code[rows] & ragged.spread(leaps, edges)
    return marks


def _unit_by_size(median: float) -> str | None:
    # A median from 20 to 35 is possible, if barely, in both units; one under 2.2 in neither.
    return MG if 35 < median <= VALID[1] else MMOL if 2.2 <= median < 20 else None


def settle_unit(
    values: np.ndarray, subject: np.ndarray, stated: str | None, asked: str | None
) -> str:
    """Choose the unit from what the table states, what the caller asked, and the values."""
    sample = values[:: max(1, len(values) // 2000)]
    if not len(sample := sample[sample > 0]) and not len(sample := values[values > 0]):
        return stated or asked or MG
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
    if not other.any() or len(np.unique(values[other])) < 8:
        return
    rows = np.bincount(subject)
    if (np.bincount(subject[other], minlength=len(rows)) > 0.2 * rows).any():
        raise ValueError(
            "The glucose column mixes mg/dL and mmol/L. Add a column 'unit' or split the table; "
            f"or pass {keyword('units')} to leave out the values that do not fit it."
        )
