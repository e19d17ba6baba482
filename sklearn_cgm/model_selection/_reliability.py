"""How well a measure agrees between the two halves of a record."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.pipeline import Pipeline

from .._utils import DAY, ragged, warn
from ..classification import PLAIndexClassifier
from ..containers import Cohort, DaySets, people_of_rows, to_container
from ..exceptions import NoCompleteDayWarning

_SKIPPED_STEPS = (None, "passthrough")  # what a Pipeline takes in place of a step
_MIN_SUBJECTS_TO_CORRELATE = 3  # the ranks of two always correlate perfectly, one way or the other
_BLOCK_DISTANCES = 1 << 22  # how many distances are held at a time: 32 MiB of them


def split_halves(X: Any) -> tuple[Any, Any]:
    """Cut each record at the midnight nearest its middle reading.

    Parameters
    ----------
    X : Cohort or DaySets
        The records. Sets of days are cut at their middle row.

    Returns
    -------
    first, second : Cohort or DaySets
        The same subjects, before and after their cuts.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.model_selection import split_halves
    >>> split_halves(make_cohort(1, 4, gaps=0))
    (Cohort(1 subjects, 576 readings), Cohort(1 subjects, 576 readings))
    """
    data = to_container(X)
    if data is None:
        raise ValueError("A plain table cannot be cut in halves of time. Pass a Cohort.")
    subject_middles = (data.offsets[:-1] + data.offsets[1:]) // 2
    middle = ragged.spread(subject_middles, data.offsets)  # for each row, its subject's middle row
    if isinstance(data, Cohort):
        in_first_half = data.times < _nearest_midnight(data.times[middle])
    else:
        in_first_half = np.arange(len(middle)) < middle
    return data.filter(in_first_half), data.filter(~in_first_half)


def _nearest_midnight(times: np.ndarray) -> np.ndarray:
    return (times + DAY // 2) // DAY * DAY


def _measure(estimator: Any, X: Any) -> np.ndarray:
    """Return a fitted estimator's output for `X`, as a row of numbers a subject.

    A search stands for its best estimator. A PLAIndexClassifier gives the index, not the class.
    """
    if hasattr(estimator, "best_estimator_"):
        return _measure(estimator.best_estimator_, X)
    if isinstance(estimator, Pipeline):
        for _, step in estimator.steps[:-1]:
            if step not in _SKIPPED_STEPS:
                X = step.transform(X)
        _, last_step = estimator.steps[-1]
        return _measure(last_step, X)
    if isinstance(estimator, PLAIndexClassifier):
        return estimator.pla_index(X)[:, None]
    if estimator not in _SKIPPED_STEPS:
        if not hasattr(estimator, "transform"):
            raise ValueError(
                "This scorer needs a pipeline that ends in a transformer or in "
                f"PLAIndexClassifier, not in {type(estimator).__name__}."
            )
        X = estimator.transform(X)
    if isinstance(X, DaySets):
        raise ValueError("This scorer needs a row a subject. End with DayAggregator.")
    return np.asarray(X, dtype=float)


def _measure_halves(estimator: Any, X: Any) -> list[np.ndarray]:
    """Return the estimator's output for the first halves of the records, and for the second."""
    with warnings.catch_warnings():
        # Half of a short record often has no complete day. The scorers leave such subjects out.
        warnings.simplefilter("ignore", NoCompleteDayWarning)
        return [_measure(estimator, half) for half in split_halves(X)]


def reliability_scorer(estimator: Any, X: Any, y: Any = None) -> float:
    """Score a fitted pipeline by how well its output agrees between the halves of each record.

    Pass it as ``scoring`` to ``GridSearchCV``, with shuffled folds and no imputer. It says that
    a measure is stable, not that it is useful.

    Parameters
    ----------
    estimator : fitted estimator
        One that gives a row a subject, or ends in :class:`~sklearn_cgm.PLAIndexClassifier`.
    X : Cohort
        The held-out subjects.
    y : ignored
        Present for searches.

    Returns
    -------
    float
        Spearman's correlation between the halves over subjects, averaged over the columns. In
        each column, subjects for whom a half gives NaN are left out. A column that does not vary,
        or has under three subjects, is left out; if all are, the score is NaN, with a warning.

    Examples
    --------
    >>> from sklearn_cgm import GVIndices, make_cohort
    >>> from sklearn_cgm.model_selection import reliability_scorer
    >>> cohort = make_cohort()
    >>> reliability_scorer(GVIndices(["mean"]).fit(cohort), cohort) > 0.8
    True
    """
    first, second = _measure_halves(estimator, X)
    correlations = []
    for first_column, second_column in zip(first.T, second.T, strict=True):
        # Spearman's correlation is Pearson's, of the ranks.
        pairs = pd.DataFrame(np.column_stack([first_column, second_column]))
        ranks = pairs.dropna().rank()
        both_vary = (ranks.nunique() > 1).all()
        if len(ranks) >= _MIN_SUBJECTS_TO_CORRELATE and both_vary:
            correlations.append(np.corrcoef(ranks.to_numpy().T)[0, 1])
    if not correlations:
        warn(
            f"Reliability is NaN: it needs {_MIN_SUBJECTS_TO_CORRELATE} subjects whose values vary "
            "and exist in both halves. Use fewer folds, or longer records."
        )
        return np.nan
    return float(np.mean(correlations))


def _identification_score(first: np.ndarray, second: np.ndarray, people: np.ndarray) -> float:
    """Return how often a subject's two halves lie nearer to each other than to someone else's.

    `first` and `second` hold each subject's place on a map, from either half of the record. Each
    half is compared with the opposite half of every other person's record, and a tie counts half.
    """
    n_subjects = len(first)
    n_others_nearer = 0.0
    n_comparisons = 0
    for rows in ragged.chunks(n_subjects, max(1, _BLOCK_DISTANCES // n_subjects)):
        is_other = people[rows, None] != people
        for half, opposite_half in ((first, second), (second, first)):
            distances = cdist(half[rows], opposite_half)
            own_distance = distances[:, rows].diagonal()[:, None]
            n_nearer = (is_other & (distances < own_distance)).sum()
            n_tied = (is_other & (distances == own_distance)).sum()
            n_others_nearer += n_nearer + n_tied / 2
            n_comparisons += is_other.sum()
    return 1 - n_others_nearer / n_comparisons


def identification_scorer(estimator: Any, X: Any, y: Any = None) -> float:
    """Score a fitted map by how well it finds a person again, from the other half of their record.

    Pass it as ``scoring`` to ``GridSearchCV``, with shuffled folds and no imputer. A subject's
    rank is the share of the others whose second half lies nearer to that subject's first half than
    its own second half does. Ties count half, and it is taken both ways round. A person's other
    records are not among the others.

    Parameters
    ----------
    estimator : fitted estimator
        One that gives a row a subject. Distances between rows are Euclidean.
    X : Cohort
        The held-out subjects.
    y : ignored
        Present for searches.

    Returns
    -------
    float
        1 less the mean rank: 1 is perfect, and 0.5 is chance. Subjects for whom a half gives NaN
        are left out; with under two left, the score is NaN, with a warning.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.model_selection import identification_scorer
    >>> from sklearn_cgm.pipelines import make_spectrum_map
    >>> cohort = make_cohort()
    >>> identification_scorer(make_spectrum_map().fit(cohort), cohort) > 0.7
    True
    """
    first, second = _measure_halves(estimator, X)
    has_both = ~np.isnan(first + second).any(axis=1)
    people = people_of_rows(to_container(X), None, "people")[has_both]
    if len(np.unique(people)) < 2:
        warn(
            "Identification is NaN: it needs 2 people with a place in both halves. Use fewer "
            "folds, or longer records."
        )
        return np.nan
    return float(_identification_score(first[has_both], second[has_both], people))
