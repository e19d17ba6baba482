"""`read_meals`: meal logs as one table, with a row a meal."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._reading import MealLog, MealOptions, check_ids, read_meal_logs
from .._utils import HOUR, UTC_CLOCK, as_datetimes, check_option, format_names, keyed, keyword, warn
from ..containers import Cohort, on_wearers_clocks, warn_of_utc


def _some_are_in_utc(offsets: np.ndarray) -> bool:
    """Tell whether offsets of 0 stand for an unknown zone, and not for Britain's winter time."""
    known = set(offsets[~np.isnan(offsets)].tolist())
    return 0 in known and known != {0, HOUR}


def _warn_of_clocks_in_utc(cohort: Cohort, subject: np.ndarray) -> None:
    """Warn if any of the subjects, whose meals have no zone, have readings that stayed in UTC."""
    known = np.unique(subject[subject >= 0])
    in_utc = known[cohort.clocks[known] == UTC_CLOCK]
    if len(in_utc):
        warn(
            f"The readings of {format_names(cohort.ids[in_utc])} are in UTC and their meals have "
            "no zone, so both were taken as one clock. If that is wrong, read the readings with "
            f"{keyword('tz')}."
        )


def _times_on_cohorts_clocks(log: MealLog, cohort: Cohort, tz: Any) -> pd.DatetimeIndex:
    """Return each meal's time on the clock of its subject's readings, where that can be told."""
    times = log.table["time"].to_numpy("M8[s]")
    wall = np.where(np.isnat(times), np.nan, times.view("i8"))
    subject = keyed.match(log.table["id"], cohort.ids)
    moved, stayed = on_wearers_clocks(cohort, subject, wall, log.offset)
    if tz is None and _some_are_in_utc(log.offset[stayed]):
        warn_of_utc("Some meals are")
    _warn_of_clocks_in_utc(cohort, subject[np.isnan(log.offset) & ~np.isnan(wall)])
    return as_datetimes(moved.astype("M8[s]"))


def read_meals(
    source: Any,
    cohort: Cohort | None = None,
    *,
    id_col: Any = None,
    time_col: Any = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    ids: Any = None,
    errors: str = "raise",
    encoding: str | None = None,
    other_columns: bool = False,
    carbs_col: Any = None,
    where: Mapping[Any, Any] | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read the meals in diaries or device exports: one long table, or a file a subject.

    Rows that are not meals, such as readings, insulin or sleep, are left out, and a meal that was
    uploaded twice counts once. :doc:`/meals` has the rules.

    Parameters
    ----------
    source : path, list of paths or DataFrame
        Files, folders or zips. They may be the exports that hold the readings.
    cohort : Cohort, optional
        Whose meals these are. Logs without a column of ids are named by their files. If none of
        those names is a subject's, they are matched by number (``meals07`` to ``glucose07``),
        or one log to one subject, with a warning. Times with a known offset from UTC move to
        the clock of their subject's readings.
    id_col, time_col, tz, dayfirst, errors, encoding, where, sheet : optional
        As for :func:`~sklearn_cgm.read_cgm`.
    ids : dict, callable or "folder", optional
        Names the logs that have no ids, as it does the files of :func:`~sklearn_cgm.read_cgm`.
    other_columns : bool, default=False
        Keep the logs' other columns too.
    carbs_col : str or False, optional
        The column of carbohydrate in grams, where its name does not tell; False if there is none.

    Returns
    -------
    DataFrame
        A row a meal: ``id``, ``time`` (NaT where the log gives no time of day) and ``carbs``
        (NaN where it gives none). Its ``attrs["account"]`` is a text that counts the rows left
        out, and says how each table was read.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.io import read_meals
    >>> cohort, meals = make_cohort(2, 3, return_meals=True)
    >>> meals.to_csv("log.csv", index=False)
    >>> list(read_meals("log.csv", cohort))
    ['id', 'time', 'carbs']
    """
    check_ids(ids)
    check_option("errors", errors, ("raise", "skip"))
    options = MealOptions(
        id_col=id_col,
        time_col=time_col,
        carbs_col=carbs_col,
        tz=tz,
        dayfirst=dayfirst,
        where=where,
        sheet=sheet,
        encoding=encoding,
    )
    subjects = set() if cohort is None else set(map(keyed.id_text, cohort.ids))
    log = read_meal_logs(source, options, subjects, ids, errors, other_columns)
    meals = log.table
    if cohort is not None:
        meals["time"] = _times_on_cohorts_clocks(log, cohort, tz)
    elif tz is None and _some_are_in_utc(log.offset):
        warn(
            f"A meal log is in UTC, and was left so. Pass the cohort, or the {keyword('tz')} that "
            "the readings were given."
        )
    meals.attrs["account"] = "\n".join(log.account)
    return meals
