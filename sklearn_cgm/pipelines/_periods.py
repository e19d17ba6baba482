"""The table of periods: a fitted analysis, followed over time."""

from typing import Any

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._utils import capture_warnings
from ..containers import as_cohort
from ._analysis import CohortAnalysis


def period_table(
    model: CohortAnalysis, cohort: Any, length: Any, *, clean: bool = True
) -> pd.DataFrame:
    """Apply a fitted analysis to each period of each record, as in ``periods.csv``.

    Parameters
    ----------
    model : CohortAnalysis
        The fitted analysis.
    cohort : Cohort
        The records.
    length : str or timedelta
        As for :meth:`~sklearn_cgm.Cohort.periods`.
    clean : bool, default=True
        As for the model's ``analyse``. Whole records are cleaned, before they are cut.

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
    periods, subjects = (model.clean(cohort) if clean else as_cohort(cohort)).periods(
        length, day_start=day_start
    )
    with capture_warnings():
        # They would repeat, for each period, what holds of the whole record or shows in ``days``.
        table = model.analyse(periods, clean=False).subjects.reset_index(drop=True)
    table.insert(0, "period_start", pd.Series(periods.notes["period"]).replace("NaT", ""))
    table.insert(0, "id", subjects)
    return table
