"""The table of meals: the readings around each one that was logged."""

from typing import Any

import numpy as np
import pandas as pd

from .._reading import as_pandas, read_meal_frame
from .._utils import ragged
from ..containers import as_cohort
from ..features import MealFeatures, MealResponse
from ..preprocessing import locate_meals, warn_of_lost_meals, window_grid, windows_at


def _are_followed(subject: np.ndarray, times: np.ndarray) -> Any:
    """Mark the meals in whose two hours the same subject logged another."""
    known = np.flatnonzero((subject >= 0) & ~np.isnan(times))
    moments = ragged.timeline(times[known].astype(np.int64), subject[known])
    line = np.sort(moments)
    marks = pd.array([None] * len(subject), dtype="boolean")
    marks[known] = (
        np.searchsorted(line, moments + 2 * 3600, "right") - np.searchsorted(line, moments) > 1
    )
    return marks


def meal_table(cohort: Any, meals: Any, low: float = 70, high: float = 180) -> pd.DataFrame:
    """Describe the readings around each logged meal, as in ``meals.csv``.

    Parameters
    ----------
    cohort : Cohort
        The records.
    meals : DataFrame
        The log, as for :func:`~sklearn_cgm.meal_windows`.
    low, high : float, default=70 and 180
        As for :class:`~sklearn_cgm.MealFeatures`.

    Returns
    -------
    DataFrame
        The log's ``id``, ``time`` and ``carbs``; each meal's ``status``; the columns of
        ``MealFeatures`` and ``MealResponse``; ``another_within_2h``, for a meal whose response
        holds another; and the log's other columns.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.study import meal_table
    >>> list(meal_table(*make_cohort(2, 3, gaps=0, return_meals=True)))[:5]
    ['id', 'time', 'carbs', 'status', 'out_of_range_count']
    """
    cohort, log = as_cohort(cohort), as_pandas(meals)
    subject, times = locate_meals(cohort, read_meal_frame(log))
    windows, kept, status = windows_at(cohort, subject, times, window_grid("30min", "2h"))
    warn_of_lost_meals(status, cohort)
    parts = [step.fit_transform(windows) for step in (MealFeatures(low, high), MealResponse())]
    found = pd.concat([pd.DataFrame(part.values, kept, part.columns) for part in parts], axis=1)
    found = found.reindex(range(len(log))).assign(another_within_2h=_are_followed(subject, times))
    found.insert(0, "status", status)
    log = log.rename(columns={name: f"{name}_logged" for name in found})
    first = [name for name in log if name in ("id", "time", "carbs")]
    rows = log.reset_index(drop=True)
    return pd.concat([rows[first], found, rows.drop(columns=first)], axis=1).set_axis(log.index)
