"""A column that sorts the rows into a sensor's steady stream and strays, whatever its name."""

import numpy as np

from ..._utils import SLOWEST_SENSOR, keyword
from ..cells import distinct, words
from ..layouts import (
    FEW_LABELS,
    METER,
    OTHER_MEASURE,
    may_show_values,
    may_sort_rows,
    sensors_labels,
)
from ._evidence import APART, Evidence

_STREAM = 5  # readings; fewer show no pace
_STEADY = 0.6  # the share of a stream's readings that have a neighbour at its pace
_MOSTLY = 0.7  # the share of a label's rows that must lie off the stream for it to mark strays
_JITTER = 0.25  # of the pace


def _at_pace(line: np.ndarray, pace: float) -> np.ndarray:
    """Mark the readings that have a neighbour one interval away."""
    fits = np.abs(np.diff(line) - pace) <= _JITTER * pace
    return np.append(fits, False) | np.append(False, fits)


def _pace(line: np.ndarray) -> float | None:
    """Return the seconds between the readings of a steady stream; None if they are not one."""
    gaps = np.diff(line)
    if len(gaps := gaps[(gaps > 0) & (gaps < APART)]) < _STREAM - 1:
        return None
    pace = float(np.median(gaps))
    return pace if pace <= SLOWEST_SENSOR and _at_pace(line, pace).mean() >= _STEADY else None


def _lie_off(
    line: np.ndarray, glucose: np.ndarray, own: np.ndarray, main: np.ndarray, pace: float
) -> bool:
    """Tell whether some readings crowd the main stream's, or stand alone at no pace."""
    stream, times = line[main], line[own]
    after = np.searchsorted(stream, times).clip(max=len(stream) - 1)
    distance = np.minimum(np.abs(stream[after] - times), np.abs(stream[after - 1] - times))
    # A second upload of the same reading is merged with it, and does no harm.
    is_copy = (stream[after] == times) & (glucose[main][after] == glucose[own])
    is_off = (2 * distance <= pace) & ~is_copy
    if _pace(times) is None:
        moments = np.unique(line)
        is_off |= ~_at_pace(moments, pace)[np.searchsorted(moments, times)]
    return bool(is_off.mean() >= _MOSTLY)


def _says_other(label: str) -> bool:
    return bool(METER.search(words(label)) or OTHER_MEASURE.search(words(label)))


def _main_label(e: Evidence, column: int) -> str | None:
    """Return the label of a column's steady stream, if its other labels mark strays."""
    codes, texts = distinct(e.table.load([column])[column])
    if len(texts) < 3 and codes.min() == codes.max():
        return None
    names, places = np.unique(texts, return_inverse=True)
    codes = e.of_rows(places[codes])
    if len(names) > FEW_LABELS + 1:  # such as notes: all that they tell is that they are there
        names, codes = np.array(["", "any"]), (codes > 0).astype(int)
    groups = {str(names[code]): codes == code for code in np.flatnonzero(np.bincount(codes))}
    paces = {label: pace for label, own in groups.items() if (pace := _pace(e.line[own]))}
    if len(groups) < 2 or not paces:
        return None
    named = sensors_labels(paces)
    main = max(
        named or [n for n in paces if not _says_other(n)] or paces, key=lambda n: groups[n].sum()
    )
    glucose = e.readings.glucose[e.order]
    others = {label: own for label, own in groups.items() if label != main}
    if named and any(map(_says_other, others)):
        return main
    are_off = (_lie_off(e.line, glucose, own, groups[main], paces[main]) for own in others.values())
    return main if any(are_off) else None


def strays(e: Evidence) -> str | None:
    """Find meter values, scans or another measure among the sensor's rows."""
    asked = {e.table.named(name, "where") for name in e.options.where or ()}
    candidates = may_sort_rows(e.table, (i for i in e.choice.unused if i not in asked))
    e.table.load(candidates)
    for column in candidates:
        if (main := _main_label(e, column)) is not None:
            name = e.table.label(column)
            remedy = keyword("where", {name: main if may_show_values(e.table, column) else "..."})
            return (
                f"The column '{name}' sorts the rows into a steady stream and others, such as "
                "meter values, scans or another measure. All were read as the sensor's. To keep "
                f"that stream alone, pass {remedy}."
            )
    return None
