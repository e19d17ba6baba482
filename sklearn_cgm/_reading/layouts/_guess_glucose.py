"""Guessing which column holds the glucose.

Each of `_RULES` takes the table and its columns of time, and returns the columns that it would
take for glucose. They run from the surest to the boldest, and the first to find any decides.
"""

from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from ..._utils import MG, MMOL, SLOWEST_SENSOR, format_names, keyword, unit_in, warn
from .._options import Options, ReferenceOptions
from ..cells import LOWEST_MMOL, NUMBER, NotGlucoseError, mark_filled, parse_times, to_float
from ._guess_id import named_id
from ._guess_time import join_time_columns
from ._names import NOT_A_READING, OTHER_MEASURE, REFERENCE, glucose_tiers
from ._table import Table

# Readings have this many distinct values in a sample, and a flag or a code has fewer.
_FEWEST_VALUES = 8
# A short sample needs fewer: one distinct value for this many cells.
_CELLS_PER_VALUE = 9
# A column headed just "sensor" holds readings if it has this many distinct values. With fewer,
# it holds the sensor's number.
_FEWEST_VALUES_UNDER_SENSOR = 20

# The unit is not known yet, so a median of readings may lie anywhere from `LOWEST_MMOL` up to this.
_HIGHEST_MEDIAN = 500  # mg/dL; Libre's ceiling

# Only this many rows' times are parsed to find the interval between readings.
_ROWS_FOR_INTERVAL = 2000


def _surest_named(table: Table, time: list[int], passes: Callable[[int], bool]) -> list[int]:
    """Return the columns with the surest name for glucose, of those that pass a test."""
    # Blanking the names of the time columns leaves the others in their positions.
    names = [None if i in time else name for i, name in enumerate(table.names)]
    tiers = glucose_tiers(names)
    headed_sensor = [
        i
        for i in table.matching("^sensor$")
        if len(set(table.sample(i))) >= _FEWEST_VALUES_UNDER_SENSOR and table.is_numeric(i)
    ]
    tiers.insert(1, headed_sensor)  # below "sensor glucose", and above plain "glucose"

    for tier in tiers:
        found = [i for i in tier if passes(i)]
        if found:
            return found
    return []


def _named_and_varied(table: Table, time: list[int]) -> list[int]:
    """Take varied numbers under a name for glucose, even if a flag has a surer name."""

    def could_be_readings(column: int) -> bool:
        cells = table.sample(column)
        if not cells:
            return bool(mark_filled(table.column(column)).any())  # they may start below the sample
        n_values_needed = min(_FEWEST_VALUES, len(cells) / _CELLS_PER_VALUE)
        return table.is_numeric(column) and len(set(cells)) >= n_values_needed

    return _surest_named(table, time, could_be_readings)


def _named_and_numeric(table: Table, time: list[int]) -> list[int]:
    """Take any numbers under a name for glucose, since a record may start flat."""
    return _surest_named(table, time, table.is_numeric)


def _named(table: Table, time: list[int]) -> list[int]:
    """Go by the name alone. The cells may be Low and High; if not, parsing gives a clear error."""
    return _surest_named(table, time, lambda column: True)


def _has_glucose_values(cells: list[str]) -> bool:
    """Tell whether the numbers among some cells vary, and have the size of glucose."""
    values = np.array([to_float(cell) for cell in cells if NUMBER.fullmatch(cell)])
    values = values[np.isfinite(values)]
    if not len(values):
        return False
    counts_up = values[0] <= 1 and (np.diff(values) >= 0).all()  # as row numbers do
    if counts_up:
        return False
    return bool(np.ptp(values) > 0 and LOWEST_MMOL <= np.median(values) <= _HIGHEST_MEDIAN)


def _has_sensor_interval(table: Table, time: list[int]) -> bool:
    """Tell whether the table's first rows follow each other as closely as a sensor's readings."""
    cells = join_time_columns(time, table.load(time))[:_ROWS_FOR_INTERVAL]
    one_subject = np.zeros(len(cells), dtype=int)
    try:
        wall = parse_times(cells, one_subject).wall
    except ValueError as error:
        # If only the order of day and month is in doubt, these are times, and the caller may
        # have settled that order.
        return getattr(error, "argument", "") == "dayfirst"
    steps = np.diff(np.unique(wall[~np.isnan(wall)]))
    return len(steps) >= 2 and bool(np.median(steps) <= SLOWEST_SENSOR)


def glucose_like_columns(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns whose values could be glucose, unless their names say otherwise."""
    named_otherwise = {
        named_id(table),
        *table.matching(OTHER_MEASURE.pattern),
        *table.matching(NOT_A_READING.pattern),
    }
    numeric = [i for i in among if i not in named_otherwise and table.is_numeric(i)]
    return [i for i in numeric if _has_glucose_values(table.sample(i))]


def _only_measure(table: Table, time: list[int]) -> list[int]:
    """Take the only column with values like glucose, if its rows come at a sensor's interval."""
    found = glucose_like_columns(table, table.columns_except(time))
    if len(found) != 1 or not _has_sensor_interval(table, time):
        return []
    warn(
        f"No column is named for glucose, so column {found[0] + 1} was taken for its values. "
        f"Name the column with {keyword('glucose_col')} to be sure."
    )
    return found


def _named_for_any_source(table: Table, time: list[int]) -> list[int]:
    """Take a meter's or a laboratory's column, and a sensor's too: either may be the reference."""
    surely_sensors, *other_tiers = glucose_tiers(table.names)
    found = {*surely_sensors, *chain(*other_tiers), *table.matching(f"^({REFERENCE.pattern})$")}
    if surely_sensors:  # then a meter under any name must not be passed over
        found.update(glucose_like_columns(table, table.columns_except(time)))
    return [i for i in sorted(found - set(time)) if table.is_numeric(i) or not table.sample(i)]


_RULES = (_named_and_varied, _named_and_numeric, _named, _only_measure)
_REFERENCE_RULES = (_named_for_any_source, *_RULES)


def _wide_table_hint() -> str:
    return f" If each column is a subject, pass {keyword('layout', 'wide')}."


def _no_glucose_error(table: Table, time: list[int]) -> NotGlucoseError:
    """Return the error for a table in which no rule found glucose, with a remedy that fits it."""
    others = table.columns_except(time)
    if any(table.is_numeric(i) for i in others):
        remedy = f"Name it with {keyword('glucose_col')}."
    else:
        remedy = "Add one."
    if len(glucose_like_columns(table, others)) > 1:
        remedy += _wide_table_hint()
    return NotGlucoseError(f"No glucose column was found. {remedy}{table.listing()}")


def _single_column(table: Table, found: list[int]) -> int:
    """Return the one to read of the columns that a rule found, or ask the caller to choose."""
    if len(found) > 1:  # a rival that is empty is no rival
        found = [i for i in found if table.sample(i) or mark_filled(table.column(i)).any()] or found
    if len(found) == 1:
        return found[0]

    # The same readings in both units. Those in mg/dL need no conversion, but may be left empty.
    by_unit = {unit_in(table.names[i]): i for i in found}
    if len(found) == 2 and set(by_unit) == {MG, MMOL}:
        has_only_mmol = table.sample(by_unit[MMOL]) and not table.sample(by_unit[MG])
        return by_unit[MMOL] if has_only_mmol else by_unit[MG]

    names = format_names(table.names[i] for i in found)
    message = f"{names} could each be glucose; choose one with {keyword('glucose_col')}."
    if named_id(table) is None:
        message += _wide_table_hint()
    raise ValueError(message)


def find_glucose(table: Table, options: Options, time: list[int]) -> int:
    """Return the column of glucose: the one that the caller asked for, or else a guess."""
    if options.glucose_col is not None:
        return table.named(options.glucose_col, "glucose_col")
    rules = _REFERENCE_RULES if isinstance(options, ReferenceOptions) else _RULES
    for rule in rules:
        found = rule(table, time)
        if found:
            return _single_column(table, found)
    raise _no_glucose_error(table, time)
