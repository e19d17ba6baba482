"""The checks of one table. Each raises, or returns a doubt with the argument that settles it."""

import numpy as np
import pandas as pd

from ..._utils import argument, keyword
from .._options import Options
from ..cells import NoReadingsError, NotGlucoseError, Readings, filled, numbers
from ..layouts import GUESSED, WIDE, Choice, glucose_named, like_glucose, time_kind
from ._evidence import Evidence
from ._strays import strays
from ._times import collapsed, hours_apart, one_a_subject, swapped_dates, unused_days, unused_offset

_SMOOTH = 0.5  # the least correlation of a sensor's successive readings
_ALIKE = 0.9  # the correlation over which a column is the same readings again, say in another unit


def refuse_if_empty(readings: Readings, options: Options) -> None:
    """Refuse a table that gave no readings, and say why."""
    if len(readings.wall):
        return
    if codes := readings.counts["sensor_codes"].sum():
        raise ValueError(
            f"It holds no readings: all {codes} values lie outside 20-900 mg/dL when read as "
            f"{readings.units}. Check {keyword('units')} and {keyword('glucose_col')}."
        )
    if options.where:
        raise NoReadingsError(
            f"No reading is in the rows that {argument('where')} keeps. Check its values."
        )
    if readings.format in (GUESSED, WIDE):
        raise NotGlucoseError("The table holds no readings. Check that it is the right file.")
    raise NoReadingsError(
        f"This {readings.format} export holds no readings. Export dates when a sensor was worn."
    )


def _is_another_trace(values: np.ndarray, own: np.ndarray) -> bool:
    """Tell a smooth series of the readings' size that is not those readings again."""
    both = np.isfinite(values) & np.isfinite(own)
    values, own = values[both], own[both]
    if len(values) < 8 or not (np.ptp(values[1:]) and np.ptp(values[:-1]) and np.ptp(own)):
        return False
    is_alike_in_size = 0.4 * np.median(own) < np.median(values) < 2.5 * np.median(own)
    is_smooth = np.corrcoef(values[1:], values[:-1])[0, 1] > _SMOOTH
    return bool(is_alike_in_size and is_smooth and np.corrcoef(values, own)[0, 1] < _ALIKE)


def unused_glucose(e: Evidence) -> str | None:
    """Find that most of a table's cells that look like glucose went unused."""
    if "glucose" not in e.choice.guessed or e.readings.kept is None:
        return None
    table, n, unread = e.table, len(e.line), ~e.readings.kept
    cause = "Most of the cells that look like glucose went unused"
    above = table.sheet.head[: max(table.header, 0)]
    if sum(any(map(time_kind, row)) for row in above if len(row) > 1) > max(n, 5):
        return (
            f"{cause}: they stand in a section above the header. To read it, name its columns "
            f"with {keyword('time_col')} and {keyword('glucose_col')}."
        )
    if unread.sum() > n and not e.options.where:
        empty = [
            i for i in e.choice.unused if not table.sample(i) and glucose_named([table.names[i]])
        ]
        for column, cells in table.load([*like_glucose(table, e.choice.unused), *empty]).items():
            if (filled(cells) & unread).sum() > n:
                name = table.label(column)
                return (
                    f"{cause}: '{name}' has more of them. To read it, pass "
                    f"{keyword('glucose_col', name)}."
                )
    if len(others := like_glucose(table, e.choice.unused)) > 1 and not e.choice.used["id"]:
        own, head = e.choice.used["glucose"][0], table.sheet.head[table.header + 1 :]
        first = {
            i: numbers(pd.Series([row[i] if i < len(row) else "" for row in head], dtype=object))
            for i in (own, *others[:20])
        }
        if sum(_is_another_trace(first[i], first[own]) for i in others[:20]) > 1:
            return (
                f"{cause}. If each column is a subject, pass {keyword('layout', 'wide')}; if not, "
                f"{keyword('glucose_col', table.label(own))}."
            )
    return None


def doubts(choice: Choice, readings: Readings, options: Options) -> list[str]:
    """Return the reasons to doubt that a table's readings are a sensor's record."""
    if len(readings.wall) < 2:
        return []
    e = Evidence(choice, readings, options)
    one_a_subject(e)
    # Strays explain a collapse, and the remedy for them is the more exact.
    checks = (hours_apart, unused_glucose, unused_days, unused_offset, swapped_dates)
    return list(filter(None, [strays(e) or collapsed(e), *(check(e) for check in checks)]))
