"""How well a measure agrees between the two halves of a record."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.pipeline import Pipeline

from .._utils import DAY, ragged, warn
from ..classification import PLAIndexClassifier
from ..containers import Cohort, DaySets, to_container
from ..exceptions import NoCompleteDayWarning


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
    middle = ragged.spread((data.offsets[:-1] + data.offsets[1:]) // 2, data.offsets)
    if isinstance(data, Cohort):
        early = data.times < (data.times[middle] + DAY // 2) // DAY * DAY
    else:
        early = np.arange(len(middle)) < middle
    return data.filter(early), data.filter(~early)


def _measure(estimator: Any, X: Any) -> np.ndarray:
    if hasattr(estimator, "best_estimator_"):
        return _measure(estimator.best_estimator_, X)
    if isinstance(estimator, Pipeline):
        for _, step in estimator.steps[:-1]:
            X = X if step in (None, "passthrough") else step.transform(X)
        return _measure(estimator.steps[-1][1], X)
    if isinstance(estimator, PLAIndexClassifier):
        return estimator.pla_index(X)[:, None]
    if estimator not in (None, "passthrough"):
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
    with warnings.catch_warnings():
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
    for pair in zip(first.T, second.T, strict=True):
        ranks = pd.DataFrame(np.column_stack(pair)).dropna().rank()
        if len(ranks) >= 3 and (ranks.nunique() > 1).all():
            correlations.append(np.corrcoef(ranks.to_numpy().T)[0, 1])
    if not correlations:
        warn(
            "Reliability is NaN: it needs 3 subjects whose values vary and exist in both halves. "
            "Use fewer folds, or longer records."
        )
    return float(np.mean(correlations)) if correlations else np.nan


def identification(first: np.ndarray, second: np.ndarray) -> float:
    """Return 1 less the mean share of others who lie nearer than a subject's own other place."""
    nearer = 0.0
    for rows in ragged.chunks(len(first), max(1, (1 << 22) // len(first))):
        for here, there in ((first, second), (second, first)):
            distances = cdist(here[rows], there)
            own = distances[:, rows].diagonal()[:, None]
            nearer += (distances < own).sum() + ((distances == own).sum() - len(own)) / 2
    return 1 - nearer / (2 * len(first) * (len(first) - 1))


def identification_scorer(estimator: Any, X: Any, y: Any = None) -> float:
    """Score a fitted map by how well it finds a person again, from the other half of their record.

    Pass it as ``scoring`` to ``GridSearchCV``, with shuffled folds and no imputer. A subject's
    rank is the share of the others whose second half lies nearer to that subject's first half than
    its own second half does. Ties count half, and it is taken both ways round.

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
    if (placed := ~np.isnan(first + second).any(axis=1)).sum() < 2:
        warn(
            "Identification is NaN: it needs 2 subjects with a place in both halves. Use fewer "
            "folds, or longer records."
        )
        return np.nan
    return float(identification(first[placed], second[placed]))
