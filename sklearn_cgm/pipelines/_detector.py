"""Finding meals in a finished record, by a classifier of the windows of readings around them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from .._reading import Meals, read_meal_frame
from .._utils import (
    DAY,
    HOUR,
    MINUTE,
    WINDOW_STEP,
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
from ..preprocessing import KEPT, cut_windows, locate_meals, window_grid, windows_at

# The default classifier. Its kernel's gamma is the middle one of those that benchmarks/meals.py
# tries. More random features follow the kernel more closely, and take longer.
_KERNEL_GAMMA = 0.01
_N_RANDOM_FEATURES = 800

# Seconds. A scan tries the times up to this long after a reading. Later ones lie in a gap that is
# too long for a window.
_SCAN_REACH = 20 * MINUTE
# A scan holds a window and its random features for every reading, so it takes few at a time.
_SCAN_BLOCK_READINGS = 1 << 15


class _SubjectTimes(NamedTuple):
    """Some moments in a cohort's records."""

    subject: np.ndarray  # the position of each one's subject in the cohort
    times: np.ndarray  # seconds, on the wearer's clock

    def select(self, rows: np.ndarray) -> "_SubjectTimes":
        """Return some of the moments, by a mask or by their positions."""
        return _SubjectTimes(self.subject[rows], self.times[rows])

    def timeline(self) -> np.ndarray:
        """Return times that set each subject far from the next, so that one search serves all."""
        return ragged.timeline(self.times, self.subject)


def make_meal_detector(classifier: Any = None) -> Pipeline:
    """Build a meal detector, which tells for each window of readings whether a meal starts in it.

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
    features = make_union(MealFeatures(), WindowShape())
    if classifier is not None:
        return make_pipeline(features, StandardScaler(), classifier)
    kernel = RBFSampler(gamma=_KERNEL_GAMMA, n_components=_N_RANDOM_FEATURES, random_state=0)
    # Hours without a meal far outnumber meals, so the classes are weighted to count equally.
    logistic = LogisticRegression(class_weight="balanced", max_iter=1000)
    return make_pipeline(features, StandardScaler(), kernel, logistic)


def _is_large_meal(log: Meals, min_carbs: float | None) -> np.ndarray:
    """Mark the meals of at least `min_carbs` grams; all of them, if there is no size to go by."""
    every_meal = np.ones(len(log.carbs), dtype=bool)
    if min_carbs is None:
        return every_meal
    if np.isnan(log.carbs).all():
        warn("The log gives no carbs, so every meal counts. Pass min_carbs=None to say so.")
        return every_meal
    return log.carbs >= min_carbs


def _whole_hours(hours: Any) -> np.ndarray:
    """Return the whole hours from one clock time to another, or all 24, in seconds of the day."""
    clock = np.arange(0, DAY, HOUR)
    if hours is None:
        return clock
    if not isinstance(hours, tuple | list) or len(hours) != 2:
        raise argument_error("hours", "be a pair such as ('07:00', '22:00')", hours)
    first = clock_seconds("hours", hours[0])
    last = clock_seconds("hours", hours[1])
    if last <= first:
        last += DAY  # the range runs past midnight
    since_first = (clock - first) % DAY
    return clock[since_first <= last - first]


def _hours_without_meal(meals: _SubjectTimes, clearance: int, hours: Any) -> _SubjectTimes:
    """Return the whole hours that are at least `clearance` seconds from every logged meal.

    Only days with a logged meal count. On the others, the log may just not have been kept.
    """
    clock = _whole_hours(hours)
    is_known = (meals.subject >= 0) & ~np.isnan(meals.times)
    meals = _SubjectTimes(meals.subject[is_known], meals.times[is_known].astype(np.int64))

    midnights = meals.times // DAY * DAY
    day_subject, day_start = np.unique([meals.subject, midnights], axis=1)
    candidates = _SubjectTimes(
        subject=np.repeat(day_subject, len(clock)), times=(day_start[:, None] + clock).ravel()
    )

    meal_line = np.sort(meals.timeline())
    candidate_line = candidates.timeline()
    # The meals near a candidate are a run of the sorted ones. Find where it starts and ends.
    first_near_meal = np.searchsorted(meal_line, candidate_line - clearance, "right")
    first_later_meal = np.searchsorted(meal_line, candidate_line + clearance)
    n_near_meals = first_later_meal - first_near_meal
    return candidates.select(n_near_meals <= 0)


def _is_within_record(cohort: Cohort, moments: _SubjectTimes, grid: np.ndarray) -> np.ndarray:
    """Mark the moments whose window lies within the subject's record, give or take one step."""
    record_start = ragged.reduce(np.minimum, cohort.times, cohort.offsets)[moments.subject]
    record_end = ragged.reduce(np.maximum, cohort.times, cohort.offsets)[moments.subject]
    window_start = moments.times + grid[0]
    window_end = moments.times + grid[-1]
    return (window_start >= record_start - WINDOW_STEP) & (window_end <= record_end + WINDOW_STEP)


def _check_window_counts(y: np.ndarray, is_kept: np.ndarray) -> None:
    """Require windows both with a meal and without, and warn of those that could not be cut."""
    is_meal = y == 1
    n_kept_with = (is_kept & is_meal).sum()
    n_kept_without = (is_kept & ~is_meal).sum()
    if not n_kept_with or not n_kept_without:
        raise ValueError(
            f"There are {n_kept_with} windows with a meal and {n_kept_without} without, and "
            "a detector needs both. Check that the log's ids and dates are the cohort's."
        )
    if not is_kept.all():
        n_with = is_meal.sum()
        n_without = (~is_meal).sum()
        warn(
            f"{n_with - n_kept_with} of {n_with} meals and {n_without - n_kept_without} of "
            f"{n_without} hours without one gave no window, for a gap, no time or an unknown id."
        )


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
    cohort = as_cohort(cohort)
    grid = window_grid(before, after)
    log = read_meal_frame(meals)
    logged = _SubjectTimes(*locate_meals(cohort, log))

    # A small meal is neither a positive nor a negative: the hours near it are left out too.
    positives = logged.select(_is_large_meal(log, min_carbs))
    negatives = _hours_without_meal(logged, duration_seconds("clearance", clearance), hours)
    negatives = negatives.select(_is_within_record(cohort, negatives, grid))

    subject = np.append(positives.subject, negatives.subject)
    times = np.append(positives.times, negatives.times)
    y = np.repeat([1, 0], [len(positives.times), len(negatives.times)])
    # The windows come back sorted by subject and time. `kept` gives each one's position in `y`.
    windows, kept, status = windows_at(cohort, subject, times, grid)
    _check_window_counts(y, is_kept=status == KEPT)
    X, groups = windows.stack()
    # Through a list, the ids get a plain type in place of object.
    return X, y[kept], np.array(groups.tolist())


def _times_to_scan(cohort: Cohort) -> _SubjectTimes:
    """Return every fifth minute that has a reading shortly before it, by subject and time."""
    on_grid = cohort.times // WINDOW_STEP * WINDOW_STEP
    lags = np.arange(0, _SCAN_REACH + 1, WINDOW_STEP)
    moments = _SubjectTimes(
        subject=np.repeat(ragged.owners(cohort.offsets), len(lags)),
        times=(on_grid[:, None] + lags).ravel(),
    )
    _, distinct = np.unique(moments.timeline(), return_index=True)
    return moments.select(distinct)


def _score_windows(
    model: Any, cohort: Cohort, grid: np.ndarray
) -> tuple[_SubjectTimes, np.ndarray]:
    """Return each fifth minute that has a window, and the probability of a meal at it."""
    moments = _times_to_scan(cohort)
    windows, _, status = cut_windows(cohort, moments.subject, moments.times, grid)
    scores = model.predict_proba(windows)[:, 1] if len(windows) else np.empty(0)
    return moments.select(status == KEPT), scores


def _is_peak(times: np.ndarray, scores: np.ndarray, separation: int) -> np.ndarray:
    """Mark the scores that no other within `separation` seconds beats; of equals, the earliest.

    The times rise by at least a step each, so only so many neighbours can be that near. Each
    turn of the loop compares all scores with those a given number of places later.
    """
    is_peak = np.ones(len(scores), dtype=bool)
    max_lag = min(separation // WINDOW_STEP, len(scores) - 1)
    for lag in range(1, max_lag + 1):
        earlier, later = scores[:-lag], scores[lag:]
        are_far_apart = times[lag:] - times[:-lag] >= separation
        is_peak[lag:] &= are_far_apart | (later > earlier)
        is_peak[:-lag] &= are_far_apart | (earlier >= later)
    return is_peak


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
    cohort = as_cohort(cohort)
    grid = window_grid(before, after)
    separation_seconds = duration_seconds("separation", separation)

    meal_ids, meal_times, meal_scores = [], [], []
    for block in ragged.blocks(cohort.offsets, _SCAN_BLOCK_READINGS):
        moments, scores = _score_windows(model, cohort[block], grid)
        is_meal = _is_peak(moments.timeline(), scores, separation_seconds) & (scores >= threshold)
        meals = moments.select(is_meal)
        meal_ids.append(cohort.ids[block][meals.subject])
        meal_times.append(meals.times)
        meal_scores.append(scores[is_meal])
    return pd.DataFrame(
        {
            "id": np.concatenate(meal_ids),
            "time": as_datetimes(np.concatenate(meal_times)),
            "score": np.concatenate(meal_scores),
        }
    )
