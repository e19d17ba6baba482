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
    cohort = model.clean(cohort) if clean else as_cohort(cohort)
    periods, subject_ids = cohort.periods(length, day_start=day_start)
    # Warnings would only repeat, for each period, what is true of the whole record or what the
    # column ``days`` shows.
    with capture_warnings():
        table = model.analyse(periods, clean=False).subjects.reset_index(drop=True)
    # A record with no readings has one period, with no start.
    starts = pd.Series(periods.notes["period"]).replace("NaT", "")
    table.insert(0, "period_start", starts)
    table.insert(0, "id", subject_ids)
    return table
