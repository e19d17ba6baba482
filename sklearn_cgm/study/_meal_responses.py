"""The meals whose response can be told from any other's, with their curves of glucose."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._reading import header_words, read_meal_frame
from .._utils import MINUTE, capture_warnings
from ..containers import Cohort
from ..features import MAX_PADDED
from ..preprocessing import locate_meals, window_grid, windows_at
from ._meals import neighbouring_meals

# The whole name of a column that says which meal it was, from the surest to the vaguest.
_KIND_NAMES = (
    r"(meal|food|eating) ?(type|kind|category|occasion|slot|period)|(type|kind) of meal",
    r"meal( ?name)?|mahlzeit|repas|comida|type|kind|category|occasion",
)
# A figure can keep this many kinds apart. A column is one of kinds, and not of dishes, if so many
# of its labels cover at least this share of the meals that have one.
_MOST_KINDS = 4
_LEAST_SHARE_OF_KINDS = 0.6
OTHER_KIND = "Other meals"

_MEASURES = ["baseline", "peak", "rise", "time_to_peak", "iauc"]


class MealResponses(NamedTuple):
    """The meals of a log, where rows at one time are one meal."""

    # A row a meal: `id`, `kind`, `carbs`, `is_crowded`, `is_analysed`, and the measures of its
    # response in mg/dL. `kind` is "" throughout if the log has none.
    meals: pd.DataFrame
    minutes: np.ndarray  # from the meal
    changes: np.ndarray  # from the glucose at the meal, with a row a meal; NaN if it has no window


def _as_kinds(cells: pd.Series) -> pd.Series | None:
    """Return the commonest labels as they are most often spelt, and `OTHER_KIND` for the rest.

    Return None if the cells are no kinds of meal.
    """
    labels = cells.astype(object).map(lambda cell: cell.strip() if isinstance(cell, str) else "")
    keys = labels.map(str.casefold)
    counts = keys[keys != ""].value_counts()
    commonest = counts[:_MOST_KINDS]
    if len(counts) < 2 or commonest.sum() < _LEAST_SHARE_OF_KINDS * counts.sum():
        return None
    spellings = {key: labels[keys == key].mode()[0] for key in commonest.index}
    return keys.map(lambda key: spellings.get(key, OTHER_KIND))


def _find_kinds(table: pd.DataFrame) -> Any:
    """Return the kind of each row's meal, or "" if no column tells."""
    for pattern in _KIND_NAMES:
        for name, cells in table.items():
            kinds = _as_kinds(cells) if re.fullmatch(pattern, header_words(name)) else None
            if kinds is not None:
                return kinds.to_numpy(object)
    return ""


def _changes(
    cohort: Cohort, subject: np.ndarray, times: np.ndarray, grid: np.ndarray
) -> np.ndarray:
    """Return the glucose around each meal, less that at the meal."""
    windows, kept, _ = windows_at(cohort, subject, times, grid)
    values = windows.values.copy()
    if windows.n_padded is not None:
        n_at_start, n_at_end = windows.n_padded.T[:, :, None]
        steps_from_start = np.arange(len(grid))
        steps_from_end = steps_from_start[::-1]
        # As in `MealResponse`, a reading may stand for the next value, but not for more.
        values[steps_from_start < n_at_start - MAX_PADDED] = np.nan
        values[steps_from_end < n_at_end - MAX_PADDED] = np.nan
    changes = np.full((len(times), len(grid)), np.nan)
    changes[kept] = values - values[:, grid == 0]
    return changes


def meal_responses(cohort: Cohort, table: pd.DataFrame) -> MealResponses:
    """Join the foods of each meal in a `meal_table`, and mark the meals that can be analysed.

    Those have a window of readings, and no other meal within two hours on either side.
    """
    log = read_meal_frame(table)
    with capture_warnings():  # `meal_table` gave them already
        subject, times = locate_meals(cohort, log)
    before, after = neighbouring_meals(subject, times)
    # A row with no id has the owner -1, which picks the blank at the end.
    names = [str(cohort.ids[0])] if log.ids is None else [*map(str, log.ids), ""]
    rows = pd.DataFrame(
        {
            "id": np.array(names, dtype=object)[log.owner],
            "kind": _find_kinds(table),
            "is_crowded": (before | after).fillna(False).to_numpy(bool),
            **{name: table[name].to_numpy(float) for name in _MEASURES},
        }
    )

    # A row with no time is a meal of its own, since nothing says which others were eaten with it.
    own_number = np.where(np.isnan(times), np.arange(len(times)), -1)
    keys = [log.owner, own_number, np.nan_to_num(times)]
    _, first, meal = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    meals = rows.iloc[first].reset_index(drop=True)
    meals["carbs"] = np.bincount(meal.ravel(), log.carbs)  # NaN if any food's is
    grid = window_grid("30min", "2h")
    changes = _changes(cohort, subject[first], times[first], grid)
    meals["is_analysed"] = ~meals["is_crowded"] & meals["rise"].notna()
    return MealResponses(meals, grid // MINUTE, changes)
