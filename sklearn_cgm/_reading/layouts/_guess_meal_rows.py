"""Guessing which rows of a log are meals.

In a diary, every row is one, even with no carbohydrate. But a diary may log sleep and exercise too,
and a device's table is mostly insulin or readings. A row with carbohydrate is always kept. Any
other is left out if a label says that it is something else; or if it shows no food, by a label or
a dish, and is a device's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._utils import format_names, keyword
from ..cells import BLANKS, factorize_text, header_words, mark_filled, mark_texts, parse_grams
from ._food_names import (
    ABOUT_FOOD,
    CARBS,
    DESCRIPTION,
    ENDS_IN_FOOD,
    ENERGY,
    FOOD_LABEL,
    INSULIN,
    MENTIONS_FOOD,
    NOT_FOOD_LABEL,
    OTHER_SIGNAL,
    ROW_KIND,
)
from ._guess_rows import FEW_LABELS
from ._names import glucose_named
from ._table import Table, may_show_values

# How a column such as "meal" or "bolus" says that a row has none.
_NOTHING = BLANKS | {"0", "0.0", "0,0", "false", "no", "n", "no meal", "no food"}

# A diary has the odd coffee of 0 g, and may often lack the grams. A device writes a row whether or
# not anyone ate. So a table is a device's if at least this many of its rows show no food...
_FEWEST_FOODLESS_ROWS = 12
# ...and either this share of them all do, or this share show no food and state 0 g.
_FOODLESS_SHARE = 0.8
_ZERO_SHARE = 0.5


class MealRows(NamedTuple):
    """The rows of a table that are meals."""

    is_meal: np.ndarray
    reasons: list[str]  # for leaving out the others, in words
    doubts: list[str]  # warnings


class _Labels(NamedTuple):
    """What a column of labels says of each row."""

    column: int
    is_food: np.ndarray
    is_other: np.ndarray
    is_unknown: np.ndarray  # a label that is known as neither
    # Whether a label such as "Food" stands among them. Unknown labels are then its opposites,
    # while beside "Lunch" they would be other meals.
    sets_food_apart: bool


def device_columns(table: Table, among: list[int]) -> list[int]:
    """Return the columns of glucose, insulin and other things that devices record."""
    named = glucose_named(table.names) + table.matching(f"{INSULIN}|{OTHER_SIGNAL}")
    return [column for column in among if column in named]


def _read_labels(table: Table, column: int) -> _Labels:
    """Sort a column's labels into food, other things, and those that are not known."""
    cells = table.column(column)
    codes, texts = factorize_text(cells)
    labels = [header_words(text) for text in texts]

    def rows_where(search: Callable[[str], object]) -> np.ndarray:
        return np.array([bool(search(label)) for label in labels])[codes]

    is_plain_food = rows_where(FOOD_LABEL.fullmatch)
    is_other = rows_where(NOT_FOOD_LABEL.search) & ~rows_where(ENDS_IN_FOOD.search)
    is_food = (is_plain_food | rows_where(MENTIONS_FOOD.search)) & ~is_other
    is_unknown = mark_filled(cells) & ~is_food & ~is_other
    return _Labels(column, is_food, is_other, is_unknown, bool(is_plain_food.any()))


def _label_columns(table: Table, among: list[int]) -> list[_Labels]:
    """Return the columns that say what each row is: by their name, or by their labels."""
    about_food = table.matching(ABOUT_FOOD)
    named = table.matching(ROW_KIND)
    found = []
    for column in among:
        if column in about_food or table.is_numeric(column):
            continue
        if column not in named and table.column(column).nunique() > FEW_LABELS:
            continue
        labels = _read_labels(table, column)
        if column in named or (labels.sets_food_apart and labels.is_other.any()):
            found.append(labels)
    return found


def _holds_something(table: Table, column: int) -> np.ndarray:
    """Mark a column's cells that hold anything but a blank, a zero or a no."""
    return mark_texts(table.column(column), lambda text: text.lower() not in _NOTHING)


def _rows_with_carbs(table: Table, carbs: int, labels: list[_Labels]) -> np.ndarray:
    """Mark the rows whose cell of carbohydrate holds anything but 0 g."""
    cells = table.column(carbs)
    # A column such as "value" holds insulin and steps too, in the rows that are so labelled.
    labels_other_things = any(c.sets_food_apart or c.is_other.any() for c in labels)
    if labels_other_things and not table.matching(CARBS, [carbs]):
        return np.zeros(len(cells), dtype=bool)
    return mark_filled(cells) & (parse_grams(cells) != 0)


def _signs_of_food(table: Table, others: list[int], chosen: list[int]) -> list[np.ndarray]:
    """Mark, for each of some columns, the rows that it describes as food.

    In a `chosen` column the caller's ``where`` picked the labels, so even unknown ones are food.
    """
    signs = [_holds_something(table, i) for i in table.matching(ABOUT_FOOD, others + chosen)]
    for column in table.matching(DESCRIPTION, others) + table.matching(ROW_KIND, chosen):
        signs.append(_holds_something(table, column) & ~_read_labels(table, column).is_other)
    return signs


def _doubt_about_labels(table: Table, labels: _Labels, rows: np.ndarray) -> list[str]:
    """Return a warning if any of the `rows`, which nothing else decides, has an unknown label."""
    cells = table.column(labels.column)
    is_doubtful = rows & labels.is_unknown
    # Beside "Lunch" alone, an unknown label is another meal. One label for all rows chooses none.
    has_contrast = labels.sets_food_apart or labels.is_other.any()
    only_lists_meals = labels.is_food.any() and not has_contrast
    if not is_doubtful.any() or only_lists_meals or cells[mark_filled(cells)].nunique() == 1:
        return []

    listed = "other labels"
    if may_show_values(table, labels.column):
        listed = format_names(cells[is_doubtful].unique())
    verdict = "left out" if labels.sets_food_apart else "taken for meals"
    return [
        f"Rows with {listed} under '{table.label(labels.column)}' were {verdict}. To choose the "
        f"rows yourself, pass {keyword('where')}."
    ]


def _is_like_device(table: Table, carbs: int, rows: np.ndarray, is_foodless: np.ndarray) -> bool:
    """Tell whether too many of some `rows` show no food for a diary."""
    if is_foodless.sum() < _FEWEST_FOODLESS_ROWS:
        return False
    states_zero = is_foodless & (parse_grams(table.column(carbs)) == 0)
    # A diary that never gives the grams has no row with food to set the others against.
    has_food = (rows & ~is_foodless).any()
    is_mostly_foodless = has_food and is_foodless.sum() >= _FOODLESS_SHARE * rows.sum()
    return bool(is_mostly_foodless or states_zero.sum() > _ZERO_SHARE * rows.sum())


def _leave_out_foodless(
    table: Table, carbs: int, others: list[int], rows: np.ndarray, shows_food: np.ndarray
) -> MealRows:
    """Leave out the `rows` with no food that are a device's: by their cells, or by their number."""
    is_foodless = rows & ~shows_food
    is_diary = is_foodless.sum() <= rows.sum() / 2
    columns = device_columns(table, others)
    if is_diary:
        # A diary notes the glucose at a meal whose grams are not known. Insulin alone is no meal.
        columns = table.matching(INSULIN, columns)
    is_devices_row = np.zeros(len(rows), dtype=bool)
    for column in columns:
        is_devices_row |= is_foodless & _holds_something(table, column)
    is_left_out = (
        is_foodless if _is_like_device(table, carbs, rows, is_foodless) else is_devices_row
    )
    if not is_left_out.any():
        return MealRows(rows, [], [])

    doubts = []
    if is_diary or not is_devices_row.any():
        doubts.append(
            "Rows that have no carbohydrate and name no food were taken for a pump's, or for "
            "insulin alone, and left out. If they are meals, name each in a column 'food', or "
            f"pass {keyword('carbs_col', False)} to keep all rows without their grams."
        )
    return MealRows(rows & ~is_left_out, ["those that show food"], doubts)


def find_meal_rows(
    table: Table, rows: np.ndarray, carbs: int | None, others: list[int], chosen: list[int]
) -> MealRows:
    """Return which of some `rows` are meals.

    `chosen` are the columns of the caller's ``where``, and `others` those that have no role yet.
    """
    labels = _label_columns(table, others)
    has_carbs = np.zeros(len(rows), dtype=bool)
    if carbs is not None:
        has_carbs = _rows_with_carbs(table, carbs, labels)
    signs = [has_carbs, *(column.is_food for column in labels)]
    shows_food = np.any(signs + _signs_of_food(table, others, chosen), axis=0)

    is_meal, reasons, doubts = MealRows(rows, [], [])
    if carbs is not None:
        is_meal, reasons, doubts = _leave_out_foodless(table, carbs, others, rows, shows_food)
    is_undecided = is_meal & ~shows_food
    for column in labels:
        is_left_out = is_meal & column.is_other & ~has_carbs
        if column.sets_food_apart:
            is_left_out |= is_undecided & column.is_unknown
        if is_left_out.any():
            is_meal = is_meal & ~is_left_out
            reasons.append(f"{table.label(column.column)} says food")
        doubts += _doubt_about_labels(table, column, is_undecided)
    return MealRows(is_meal, reasons, doubts)


def tells_of_food(table: Table) -> bool:
    """Tell whether any name or label in a table is about food."""
    if table.matching(f"{CARBS}|{ABOUT_FOOD}|{ENERGY}"):
        return True
    labels = _label_columns(table, table.matching(ROW_KIND))
    return any(column.is_food.any() for column in labels)
