"""Guessing which column holds the glucose. The first of `_RULES` that finds some decides."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..._utils import MG, MMOL, SLOWEST_SENSOR, format_names, keyword, unit_in, warn
from ..cells import NUMBER, NotGlucoseError, parse_times
from ._guess_id import named_id
from ._guess_time import joined_time
from ._names import NOT_A_READING, OTHER_MEASURE, glucose_tiers
from ._table import Table

_VARIED = 8  # distinct values; a flag or a code has fewer
_MEDIANS = (2.2, 500)  # from a sensor's floor in mmol/L to its ceiling in mg/dL


def _surest(table: Table, time: list[int], test: Callable[[int], bool]) -> list[int]:
    """Return the columns with the surest name for glucose, of those that pass a test."""
    tiers = glucose_tiers([None if i in time else name for i, name in enumerate(table.names)])
    # A column headed "sensor" holds its readings if they vary, and else its number.
    sensor = [i for i in table.matching("^sensor$") if len(set(table.sample(i))) >= 20]
    tiers.insert(1, list(filter(table.is_numeric, sensor)))
    return next(filter(None, (list(filter(test, tier)) for tier in tiers)), [])


def _named_and_varied(table: Table, time: list[int]) -> list[int]:
    """Take varied numbers over a surer name that heads a flag. A column may start empty."""

    def could_be_readings(column: int) -> bool:
        cells = table.sample(column)
        is_varied = len(set(cells)) >= min(_VARIED, len(cells) / 9)
        return not cells or (table.is_numeric(column) and is_varied)

    return _surest(table, time, could_be_readings)


def _named_and_numeric(table: Table, time: list[int]) -> list[int]:
    """Take any numbers under such a name, since a record may start flat."""
    return _surest(table, time, table.is_numeric)


def _named(table: Table, time: list[int]) -> list[int]:
    """Take the name alone: the cells may be Low and High, or reading them tells what is wrong."""
    return _surest(table, time, lambda column: True)


def _has_a_sensors_values(cells: list[str]) -> bool:
    values = np.array([cell.replace(",", ".") for cell in filter(NUMBER.fullmatch, cells)], float)
    values = values[np.isfinite(values)]
    if not len(values) or (values[0] <= 1 and (np.diff(values) >= 0).all()):  # row numbers
        return False
    return bool(np.ptp(values) > 0 and _MEDIANS[0] <= np.median(values) <= _MEDIANS[1])


def _ticks_like_a_sensor(table: Table, time: list[int]) -> bool:
    cells = joined_time(time, table.load(time))[:2000]
    try:
        wall = parse_times(cells, np.zeros(len(cells), dtype=int)).wall
    except ValueError as error:
        return getattr(error, "argument", "") == "dayfirst"
    steps = np.diff(np.unique(wall[~np.isnan(wall)]))
    return len(steps) >= 2 and bool(np.median(steps) <= SLOWEST_SENSOR)


def like_glucose(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns with a sensor's values, unless their names say that they are not."""
    taken = {
        named_id(table),
        *table.matching(OTHER_MEASURE.pattern),
        *table.matching(NOT_A_READING.pattern),
    }
    free = [i for i in among if i not in taken and table.is_numeric(i)]
    return [i for i in free if _has_a_sensors_values(table.sample(i))]


def _others(table: Table, time: list[int]) -> list[int]:
    return [i for i in range(len(table.names)) if i not in time]


def _only_measure(table: Table, time: list[int]) -> list[int]:
    """Take the one column with a sensor's values at a sensor's pace, whatever its name."""
    found = like_glucose(table, _others(table, time))
    if len(found) != 1 or not _ticks_like_a_sensor(table, time):
        return []
    warn(
        f"No column is named for glucose, so column {found[0] + 1} was taken for its values. "
        f"Name the column with {keyword('glucose_col')} to be sure."
    )
    return found


_RULES = (_named_and_varied, _named_and_numeric, _named, _only_measure)


def find_glucose(table: Table, asked: Any, time: list[int]) -> int:
    """Return the column of glucose."""
    if asked is not None:
        return table.named(asked, "glucose_col")
    found = next(filter(None, (rule(table, time) for rule in _RULES)), [])
    wide = f" If each column is a subject, pass {keyword('layout', 'wide')}."
    if not found:
        others = _others(table, time)
        remedy = (
            f"Name it with {keyword('glucose_col')}."
            if any(map(table.is_numeric, others))
            else "Add one."
        )
        wide *= len(like_glucose(table, others)) > 1
        raise NotGlucoseError(f"No glucose column was found. {remedy}{wide}{table.listing()}")
    if len(found) == 2 and {unit_in(table.names[i]) for i in found} == {MG, MMOL}:
        return min(found, key=lambda i: (not table.sample(i), unit_in(table.names[i]) != MG))
    if len(found) > 1:
        names = format_names(table.names[i] for i in found)
        raise ValueError(
            f"{names} could each be glucose; choose one with "
            f"{keyword('glucose_col')}.{wide * (named_id(table) is None)}"
        )
    return found[0]
