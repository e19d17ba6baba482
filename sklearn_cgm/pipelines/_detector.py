"""Finding meals in a record, after the fact."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from .._reading import read_meal_frame
from .._utils import (
    DAY,
    argument_error,
    as_datetimes,
    check_number,
    clock_seconds,
    duration_seconds,
    ragged,
    warn,
)
from ..containers import Cohort, as_cohort
from ..features import MealFeatures, WindowShape
from ..preprocessing import KEPT, STEP, cut_windows, locate_meals, window_grid, windows_at


def make_meal_detector(classifier: Any = None) -> Pipeline:
    """Build a meal detector: a row a window in, whether a meal starts in it out.

    It sees two hours past the meal, so it is for records after the fact, never for dosing.

    Parameters
    ----------
    classifier : estimator, optional
        The last step. By default, logistic regression on random features of an RBF kernel.

    Returns
    -------
    Pipeline
        :class:`~sklearn_cgm.MealFeatures` beside :class:`~sklearn_cgm.WindowShape`, a scaler and
        the classifier. Fit it on the output of :func:`labelled_meal_windows`.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector
    >>> X, y, groups = labelled_meal_windows(*make_cohort(4, 5, gaps=0, return_meals=True))
    >>> make_meal_detector().fit(X, y).predict_proba(X[:3]).shape
    (3, 2)
    """
    last = [classifier]
    if classifier is None:
        kernel = RBFSampler(gamma=0.01, n_components=800, random_state=0)
        last = [kernel, LogisticRegression(class_weight="balanced", max_iter=1000)]
    return make_pipeline(make_union(MealFeatures(), WindowShape()), StandardScaler(), *last)


def _quiet_hours(
    subject: np.ndarray, times: np.ndarray, clearance: int, hours: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Return the subjects and times of the whole hours on logged days that are far from meals."""
    clock = np.arange(0, DAY, 3600)
    if hours is not None:
        if not isinstance(hours, tuple | list) or len(hours) != 2:
            raise argument_error("hours", "be a pair such as ('07:00', '22:00')", hours)
        first, last = (clock_seconds("hours", hour) for hour in hours)
        clock = clock[
            (clock - first) % DAY <= (last - first if last > first else last - first + DAY)
        ]
    who, dates = np.unique([subject, times // DAY * DAY], axis=1)
    who, when = np.repeat(who, len(clock)), (dates[:, None] + clock).ravel()
    meals, moments = np.sort(ragged.timeline(times, subject)), ragged.timeline(when, who)
    quiet = np.searchsorted(meals, moments - clearance, "right") >= np.searchsorted(
        meals, moments + clearance
    )
    return who[quiet], when[quiet]


def labelled_meal_windows(
    cohort: Any,
    meals: Any,
    min_carbs: float | None = 20,
    clearance: Any = "2h",
    hours: tuple[str, str] | None = None,
    before: Any = "30min",
    after: Any = "2h",
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Build windows with and without a meal, to train and test a detector.

    Windows that lack readings are left out, and a warning counts them.

    Parameters
    ----------
    cohort : Cohort
        The records.
    meals : DataFrame
        The log: ``id``, ``time`` and, optionally, ``carbs`` in grams.
    min_carbs : float or None, default=20
        Positives are the logged meals of at least this size. With None, or no column of
        carbohydrate, they are all logged meals.
    clearance : str or timedelta, default="2h"
        Negatives stand on each whole hour of a logged day that is this far from every logged
        meal, and whose window lies within the record.
    hours : pair of str, optional
        Keep only the negatives from the first clock time to the second, both included.
    before, after : str or timedelta
        As for :func:`~sklearn_cgm.meal_windows`.

    Returns
    -------
    X : ndarray of shape (n_windows, n_readings)
        The windows.
    y : ndarray of shape (n_windows,)
        1 for a meal and 0 for none.
    groups : ndarray of shape (n_windows,)
        The subject of each window. Pass it to a group splitter.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import labelled_meal_windows
    >>> X, y, groups = labelled_meal_windows(*make_cohort(2, 3, gaps=0, return_meals=True))
    >>> X.shape[1], sorted(set(y.tolist())), len(set(groups))
    (31, [0, 1], 2)
    """
    check_number("min_carbs", min_carbs, 0, also=[None])
    cohort, grid = as_cohort(cohort), window_grid(before, after)
    log = read_meal_frame(meals)
    subject, times = locate_meals(cohort, log)
    large = np.ones(len(subject), dtype=bool)
    if min_carbs is not None:
        if np.isnan(log.carbs).all():
            warn("The log gives no carbs, so every meal counts. Pass min_carbs=None to say so.")
        else:
            large = log.carbs >= min_carbs
    logged = (subject >= 0) & ~np.isnan(times)
    who, when = _quiet_hours(
        subject[logged],
        times[logged].astype(np.int64),
        duration_seconds("clearance", clearance),
        hours,
    )
    first, last = (ragged.reduce(f, cohort.times, cohort.offsets) for f in (np.minimum, np.maximum))
    recorded = (when + grid[0] >= first[who] - STEP) & (when + grid[-1] <= last[who] + STEP)
    who, when = who[recorded], when[recorded]
    y = np.repeat([1, 0], [large.sum(), len(who)])
    windows, kept, status = windows_at(
        cohort, np.append(subject[large], who), np.append(times[large], when), grid
    )
    if len(set(y[kept])) < 2:
        raise ValueError(
            f"There are {y[kept].sum()} windows with a meal and {(1 - y[kept]).sum()} without, and "
            "a detector needs both. Check that the log's ids and dates are the cohort's."
        )
    if len(lost := y[status != KEPT]):
        warn(
            f"{lost.sum()} of {y.sum()} meals and {(1 - lost).sum()} of {len(who)} hours without "
            "one gave no window, for a gap, no time or an unknown id."
        )
    X, groups = windows.stack()
    return X, y[kept], np.array(groups.tolist())


def _scan(model: Any, cohort: Cohort, grid: np.ndarray) -> tuple[np.ndarray, ...]:
    """Score a window at every fifth minute that has a reading in the 20 minutes before it."""
    ticks = cohort.times[:, None] // STEP * STEP + np.arange(0, 1500, STEP)
    owner = np.broadcast_to(ragged.owners(cohort.offsets)[:, None], ticks.shape).ravel()
    _, first = np.unique(ragged.timeline(ticks.ravel(), owner), return_index=True)
    subject, times = owner[first], ticks.ravel()[first]
    windows, status = cut_windows(cohort, subject, times, grid)
    scores = model.predict_proba(windows)[:, 1] if len(windows) else np.empty(0)
    return subject[status == KEPT], times[status == KEPT], scores


def _peaks(moments: np.ndarray, scores: np.ndarray, separation: int) -> np.ndarray:
    """Mark the scores that no other within `separation` beats; of equals, the earliest."""
    peak = np.ones(len(scores), dtype=bool)
    for lag in range(1, min(separation // STEP + 1, len(scores))):
        near = moments[lag:] - moments[:-lag] < separation
        peak[lag:] &= ~near | (scores[lag:] > scores[:-lag])
        peak[:-lag] &= ~near | (scores[:-lag] >= scores[lag:])
    return peak


def detect_meals(
    model: Any,
    cohort: Any,
    threshold: float = 0.6,
    separation: Any = "90min",
    before: Any = "30min",
    after: Any = "2h",
) -> pd.DataFrame:
    """Slide a fitted detector over whole records, and list the meals that it finds.

    It looks two hours ahead: use it on records after the fact, **never for dosing**. No meal is
    found where a window would hold a gap of over 20 minutes.

    Parameters
    ----------
    model : fitted classifier with ``predict_proba``
        From :func:`~sklearn_cgm.pipelines.make_meal_detector`.
    cohort : Cohort
        The records.
    threshold : float, default=0.6
        The least score of a meal.
    separation : str or timedelta, default="90min"
        A meal has the best score within this time of it, so no two are closer.
    before, after : str or timedelta
        The window that the model was trained on.

    Returns
    -------
    DataFrame
        A row a meal: ``id``, ``time`` and ``score``.

    Examples
    --------
    >>> from sklearn_cgm import detect_meals, make_cohort
    >>> from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector
    >>> X, y, _ = labelled_meal_windows(*make_cohort(4, 5, gaps=0, return_meals=True))
    >>> list(detect_meals(make_meal_detector().fit(X, y), make_cohort(1, 2, random_state=1)))
    ['id', 'time', 'score']
    """
    check_number("threshold", threshold, 0, 1)
    if not hasattr(model, "predict_proba"):
        raise ValueError("model needs predict_proba. Fit one from make_meal_detector().")
    if list(getattr(model, "classes_", (0, 1))) != [0, 1]:
        raise ValueError("model must be fitted with y of 1 for a meal and 0 for none.")
    cohort, grid = as_cohort(cohort), window_grid(before, after)
    apart, tables = duration_seconds("separation", separation), []
    for block in ragged.blocks(cohort.offsets, 1 << 15):
        subject, times, scores = _scan(model, cohort[block], grid)
        found = _peaks(ragged.timeline(times, subject), scores, apart) & (scores >= threshold)
        tables.append((cohort.ids[block][subject[found]], times[found], scores[found]))
    ids, times, scores = map(np.concatenate, zip(*tables, strict=True))
    return pd.DataFrame({"id": ids, "time": as_datetimes(times), "score": scores})
