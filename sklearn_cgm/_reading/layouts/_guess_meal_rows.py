"""Guessing which rows of a log are meals.

In a diary, every row is one, even with no carbohydrate. But a diary may log sleep and exercise too,
and a device's table is mostly insulin or readings. A row that *shows food* is always kept: it has
carbohydrate, a dish, or a label that says food. The rules here say which other rows to leave out.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._utils import format_names, keyword
from ..cells import BLANKS, factorize_text, header_words, mark_filled, parse_grams
from ._food_names import (
    ABOUT_FOOD,
    CARBS,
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

# How a column such as "meal" says that a row is none.
_NO_FOOD = BLANKS | {"0", "0.0", "0,0", "false", "no", "n", "no meal", "no food"}

# A diary has the odd coffee of 0 g. Where this share of the rows or more show no food, and they are
# at least so many, the table is a device's, which writes a row whether or not anyone ate.
_FOODLESS_SHARE = 0.8
_FEWEST_FOODLESS_ROWS = 12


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


def _read_labels(column: int, cells: pd.Series) -> _Labels:
    """Sort a column's labels into food, other things, and those that are not known."""
    codes, texts = factorize_text(cells)
    labels = [header_words(text) for text in texts]
    is_food = np.array([bool(MENTIONS_FOOD.search(label)) for label in labels])
    is_plain_food = np.array([bool(FOOD_LABEL.fullmatch(label)) for label in labels])
    is_food |= is_plain_food
    is_other = np.array([bool(NOT_FOOD_LABEL.search(label)) for label in labels]) & ~is_food
    is_unknown = mark_filled(cells) & ~(is_food | is_other)[codes]
    return _Labels(column, is_food[codes], is_other[codes], is_unknown, is_plain_food[codes].any())


def _label_columns(table: Table, among: list[int]) -> list[_Labels]:
    """Return the columns that say what each row is: by their name, or by their labels."""
    about_food = table.matching(ABOUT_FOOD)
    named = table.matching(ROW_KIND)
    found = []
    for column, cells in table.load(among).items():
        if column in about_food or table.is_numeric(column):
            continue
        if column not in named and cells.nunique() > FEW_LABELS:
            continue
        labels = _read_labels(column, cells)
        if column in named or (labels.sets_food_apart and labels.is_other.any()):
            found.append(labels)
    return found


def _names_food(cells: pd.Series) -> np.ndarray:
    """Mark the cells that hold anything but a blank, a zero or a no."""
    codes, texts = factorize_text(cells)
    return np.array([text.lower() not in _NO_FOOD for text in texts])[codes]


def _rows_showing_food(
    table: Table, carbs: int | None, others: list[int], labels: list[_Labels], n_rows: int
) -> np.ndarray:
    """Mark the rows that have carbohydrate, a dish, or a label that says food."""
    signs = [np.zeros(n_rows, dtype=bool), *(column.is_food for column in labels)]
    signs += map(_names_food, table.load(table.matching(ABOUT_FOOD, others)).values())
    if carbs is not None:
        # A column such as "value" holds insulin and glucose too, in the rows that are so labelled.
        is_shared = not table.matching(CARBS, [carbs]) and any(c.is_other.any() for c in labels)
        if not is_shared:
            cells = table.column(carbs)
            signs.append(mark_filled(cells) & (parse_grams(cells) != 0))
    return np.any(signs, axis=0)


def _labelled_otherwise(labels: _Labels) -> np.ndarray:
    """Mark the rows that a column labels as something other than food."""
    return labels.is_other | labels.is_unknown if labels.sets_food_apart else labels.is_other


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


def _device_rows(table: Table, others: list[int], is_mostly_food: bool) -> list[np.ndarray]:
    """Mark, for each of some columns, the rows in which it shows a device's own record."""
    columns = device_columns(table, others)
    if is_mostly_food:
        # A diary notes the glucose at a meal whose grams are not known. Insulin alone is no meal.
        columns = table.matching(INSULIN, columns)
    return [_names_food(cells) for cells in table.load(columns).values()]


def _leave_out_foodless(
    table: Table, others: list[int], rows: np.ndarray, shows_food: np.ndarray
) -> MealRows:
    """Leave out the `rows` with no food that are a device's: by their cells, or by their number."""
    is_foodless = rows & ~shows_food
    n_foodless = is_foodless.sum()
    is_left_out = np.zeros(len(rows), dtype=bool)
    for is_device_row in _device_rows(table, others, is_mostly_food=n_foodless <= rows.sum() / 2):
        is_left_out |= is_foodless & is_device_row

    doubts = []
    is_like_device = n_foodless >= max(_FEWEST_FOODLESS_ROWS, _FOODLESS_SHARE * rows.sum())
    if is_like_device and (rows & shows_food).any():
        is_left_out = is_foodless
        if not device_columns(table, others):
            doubts.append(
                "Most rows have no carbohydrate and name no food, as in a pump's table, so they "
                f"were left out. If all are meals, pass {keyword('carbs_col', False)}."
            )
    reasons = ["those that show food"] if is_left_out.any() else []
    return MealRows(rows & ~is_left_out, reasons, doubts)


def find_meal_rows(
    table: Table, rows: np.ndarray, carbs: int | None, others: list[int]
) -> MealRows:
    """Return which of some `rows` are meals. `others` are the columns that have no role yet."""
    labels = _label_columns(table, others)
    shows_food = _rows_showing_food(table, carbs, others, labels, len(rows))
    found = MealRows(rows, [], [])
    can_show_food = carbs is not None or bool(table.matching(ABOUT_FOOD, others))
    if can_show_food:
        found = _leave_out_foodless(table, others, rows, shows_food)

    undecided = found.is_meal & ~shows_food
    is_meal = found.is_meal.copy()
    for column in labels:
        is_left_out = undecided & _labelled_otherwise(column)
        if is_left_out.any():
            is_meal &= ~is_left_out
            found.reasons.append(f"{table.label(column.column)} says food")
        found.doubts.extend(_doubt_about_labels(table, column, undecided))
    return MealRows(is_meal, found.reasons, found.doubts)


def tells_of_food(table: Table, carbs: int | None) -> bool:
    """Tell whether any name or label in a table is about food."""
    if carbs is not None or table.matching(ABOUT_FOOD):
        return True
    labels = _label_columns(table, table.matching(ROW_KIND))
    return any(column.is_food.any() for column in labels)
