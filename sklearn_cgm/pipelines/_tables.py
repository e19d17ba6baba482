"""Tables with several rows a subject: one for each period, or for each meal."""

from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._reading import as_pandas, read_meal_frame
from .._utils import gathering_warnings
from ..features import MealFeatures
from ..preprocessing import as_cohort, locate_meals, warn_of_lost_meals, window_grid, windows_at
from ._analysis import CohortAnalysis


def period_table(model: CohortAnalysis, cohort: Any, length: Any) -> pd.DataFrame:
    """Apply a fitted analysis to each period of each record, as in ``periods.csv``.

    Parameters
    ----------
    model : CohortAnalysis
        The fitted analysis.
    cohort : Cohort
        The records.
    length : str or timedelta
        As for :meth:`~sklearn_cgm.Cohort.periods`.

    Returns
    -------
    DataFrame
        A row a period: ``id``, ``period_start``, and the columns of ``model.transform``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis, period_table
    >>> cohort = make_cohort(1, 14)
    >>> period_table(CohortAnalysis().fit(cohort), cohort, "7D")["period_start"].tolist()
    ['2024-01-01', '2024-01-08']
    """
    check_is_fitted(model)
    day_start = model.steps_["segmenter"].day_start
    periods, subjects = as_cohort(cohort).periods(length, day_start=day_start)
    with gathering_warnings():
        # They would repeat, for each period, what holds of the whole record or shows in ``days``.
        table = model.transform(periods).reset_index(drop=True)
    table.insert(0, "period_start", pd.Series(periods.notes["period"]).replace("NaT", ""))
    table.insert(0, "id", subjects)
    return table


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
        The log, with each meal's ``status`` and the columns of ``MealFeatures``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import meal_table
    >>> list(meal_table(*make_cohort(2, 3, gaps=0, return_meals=True)))[:5]
    ['id', 'time', 'carbs', 'status', 'out_of_range_count']
    """
    cohort, log = as_cohort(cohort), as_pandas(meals)
    subject, times = locate_meals(cohort, read_meal_frame(log))
    windows, kept, status = windows_at(cohort, subject, times, window_grid("30min", "2h"))
    warn_of_lost_meals(status, cohort)
    features = MealFeatures(low, high).fit_transform(windows)
    found = pd.DataFrame(features.values, kept, features.columns).reindex(range(len(log)))
    return log.assign(status=status, **{name: found[name].to_numpy() for name in found})
