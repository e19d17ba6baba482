"""`read_meals`: meal logs as one table, with a row a meal."""

from typing import Any

import pandas as pd

from .._reading import Options, find_files, read_meal_logs
from .._utils import check_option
from ..containers import Cohort


def read_meals(
    source: Any,
    cohort: Cohort | None = None,
    *,
    id_col: Any = None,
    time_col: Any = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    ids: str | None = None,
    errors: str = "raise",
    encoding: str | None = None,
    other_columns: bool = False,
) -> pd.DataFrame:
    """Read meal logs: one long table, or a file a subject.

    Parameters
    ----------
    source : path or list of paths
        Files, folders or zips.
    cohort : Cohort, optional
        Whose meals these are. Logs without a column of ids are named by their files. If none of
        those names is a subject's, they are matched by number (``meals07`` to ``glucose07``),
        or one log to one subject, with a warning.
    id_col, time_col, tz, dayfirst, errors, encoding : optional
        As for :func:`~sklearn_cgm.read_cgm`.
    ids : "folder", optional
        Name such logs by their folders instead.
    other_columns : bool, default=False
        Keep the logs' other columns too.

    Returns
    -------
    DataFrame
        A row a meal: ``id``, ``time`` (NaT where the log gives no time of day) and ``carbs``
        (NaN where it gives none).

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.io import read_meals
    >>> cohort, meals = make_cohort(2, 3, return_meals=True)
    >>> meals.to_csv("log.csv", index=False)
    >>> list(read_meals("log.csv", cohort))
    ['id', 'time', 'carbs']
    """
    check_option("ids", ids, (None, "folder"))
    check_option("errors", errors, ("raise", "skip"))
    options = Options(id_col, time_col, tz=tz, dayfirst=dayfirst, encoding=encoding)
    subjects = None if cohort is None else cohort.ids.tolist()
    return read_meal_logs(
        find_files(source),
        options,
        subjects,
        by_folder=ids == "folder",
        errors=errors,
        keep_other_columns=other_columns,
    )
