"""The table of meals: the readings around each one that was logged."""

from typing import Any

import numpy as np
import pandas as pd

from .._reading import as_pandas, read_meal_frame
from .._utils import HOUR, ragged
from ..containers import as_cohort
from ..features import MealFeatures, MealResponse
from ..preprocessing import locate_meals, warn_of_lost_meals, window_grid, windows_at

# A meal's response lasts this long, so another within it, or this long before, mixes with it.
_RESPONSE_LENGTH = 2 * HOUR


def neighbouring_meals(subject: np.ndarray, times: np.ndarray) -> tuple[Any, Any]:
    """Mark the meals that have another in the two hours before them, and in the two hours after.

    Rows at one time are the foods of one meal. The marks are missing where the time or subject is.
    """
    known = np.flatnonzero((subject >= 0) & ~np.isnan(times))
    moments = ragged.timeline(times[known].astype(np.int64), subject[known])
    distinct, place = np.unique(moments, return_inverse=True)
    is_close = np.diff(distinct) <= _RESPONSE_LENGTH

    before = pd.array([None] * len(subject), dtype="boolean")
    after = before.copy()
    before[known] = np.append(False, is_close)[place]
    after[known] = np.append(is_close, False)[place]
    return before, after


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
        holds another; the log's other columns; and ``another_before``, for a meal with another in
        the two hours before it. Rows at one time are one meal, and not another.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.study import meal_table
    >>> list(meal_table(*make_cohort(2, 3, gaps=0, return_meals=True)))[:5]
    ['id', 'time', 'carbs', 'status', 'out_of_range_count']
    """
    cohort = as_cohort(cohort)
    log = as_pandas(meals)
    subject, times = locate_meals(cohort, read_meal_frame(log))
    windows, kept, status = windows_at(cohort, subject, times, window_grid("30min", "2h"))
    warn_of_lost_meals(status, cohort)

    features = [step.fit_transform(windows) for step in (MealFeatures(low, high), MealResponse())]
    measured = pd.concat([pd.DataFrame(f.values, kept, f.columns) for f in features], axis=1)
    measured = measured.reindex(range(len(log)))
    measured.insert(0, "status", status)
    another_before, measured["another_within_2h"] = neighbouring_meals(subject, times)

    # A column of the log gives way to ours of the same name.
    logged = log.rename(columns={name: f"{name}_logged" for name in [*measured, "another_before"]})
    logged = logged.reset_index(drop=True)
    first = [name for name in logged if name in ("id", "time", "carbs")]
    table = pd.concat([logged[first], measured, logged.drop(columns=first)], axis=1)
    return table.assign(another_before=another_before).set_axis(log.index)
