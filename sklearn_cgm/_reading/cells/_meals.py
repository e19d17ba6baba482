"""Turn the chosen columns of a log into meals: whose each was, its time and its carbohydrate."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._ids import number_subjects
from ._text import factorize_text, mark_filled, to_float
from ._times import Times, parse_times
from ._wall_clock import to_local_times

# 45, 45,5, .5, "45 g" or "45grams". It has no sign, since nobody eats less than nothing.
_GRAMS = re.compile(r"(?i)\+?(\d+[.,]?\d*(?:e[-+]?\d+)?|[.,]\d+)\s*(?:g|gr|gram\w*)?")


@dataclass
class MealColumns:
    """The columns that were chosen from a log. Each has a cell for every row."""

    format: str  # the name of the table's layout
    time: pd.Series
    # Rows that are not meals stay in: their dates help to settle the order of day and month.
    is_meal: np.ndarray
    carbs: pd.Series | None = None  # in grams
    ids: pd.Series | None = None
    # Set where `time` is UTC: the wearer's offset in seconds, or NaN where the row has none.
    local_offset: np.ndarray | None = None


@dataclass
class LoggedMeals:
    """One table's meals, in the order of its rows."""

    ids: list[Any] | None  # of the subjects; None where the table names none
    subject: np.ndarray  # each meal's place in `ids`; all 0 if there are no ids
    times: Times
    grams: np.ndarray  # NaN where the log gives none
    n_unreadable_grams: int


def parse_grams(cells: pd.Series) -> np.ndarray:
    """Read amounts such as ``45,5`` or ``45 g``. Any other cell gives NaN."""
    codes, texts = factorize_text(cells)
    amounts = [_GRAMS.fullmatch(cell) for cell in texts]
    return np.array([to_float(amount[1]) if amount else np.nan for amount in amounts])[codes]


def parse_meal_times(
    columns: MealColumns, subject: np.ndarray, tz: Any = None, dayfirst: bool | None = None
) -> Times:
    """Read every row's time, on the wearer's clock as far as the table and `tz` tell it."""
    times = parse_times(columns.time, subject, dayfirst)
    if times.date_only is not None:
        times.wall[times.date_only] = np.nan  # a date alone cannot place a meal
    return to_local_times(times, subject, columns.local_offset, tz)


def to_meals(columns: MealColumns, tz: Any = None, dayfirst: bool | None = None) -> LoggedMeals:
    """Read the cells of the chosen columns. A meal whose time cannot be read stays, with none."""
    is_meal = columns.is_meal
    if not is_meal.any():
        return LoggedMeals(None, np.empty(0, dtype=int), Times(np.empty(0)), np.empty(0), 0)

    ids = None
    subject = np.zeros(len(is_meal), dtype=int)
    if columns.ids is not None:
        subject, ids = number_subjects(columns.ids, needed=is_meal)
    times = parse_meal_times(columns, subject, tz, dayfirst)

    grams = np.full(is_meal.sum(), np.nan)
    n_unreadable = 0
    if columns.carbs is not None:
        cells = columns.carbs[is_meal]
        grams = parse_grams(cells)
        n_unreadable = int((mark_filled(cells) & np.isnan(grams)).sum())
    return LoggedMeals(ids, subject[is_meal], times.take(is_meal), grams, n_unreadable)
