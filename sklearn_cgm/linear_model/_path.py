"""Fitting an anchored model along a path of ridge penalties, of which inner folds choose one.

The anchors are the first columns, such as mean and CV. They are never penalised.
"""

from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import check_consistent_length

from .._utils import check_number, check_rows, keyed, ragged, varies
from ..containers import people_of_rows
from ._ridge import column_penalties, contrasts, least_squares, log_probabilities, logistic

# Infinity, which keeps only the anchors, and then 10^4.5 down to 1. The strongest comes first,
# so that it wins a tie.
_PENALTIES = np.append(np.inf, 10 ** np.arange(4.5, -0.25, -0.5))
# SDs from the mean. Features are clipped here, so that one wild value cannot decide a prediction.
_MAX_Z_SCORE = 4
_INNER_FOLDS = 5
# With a few dozen subjects, a single split into folds too often favours a weak penalty by chance.
_INNER_REPEATS = 2
_NEVER_HELD_OUT = -1  # in place of the number of a fold


class AnchoredFit(NamedTuple):
    """The result of `anchored_fit`."""

    coef: np.ndarray
    intercept: np.ndarray
    mean: np.ndarray
    scale: np.ndarray
    penalty: float


def _mean_and_scale(X: np.ndarray, n_samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's mean and SD, skipping NaN.

    A column that is constant or all missing gets an infinite SD, which makes its z-scores 0.
    """
    # ragged.mean skips NaN, and unlike np.nanmean it does not warn of an empty column.
    one_segment = np.array([0, n_samples])
    mean = np.nan_to_num(ragged.mean(X, one_segment)[0])
    sd = np.sqrt(ragged.mean((X - mean) ** 2, one_segment)[0])
    return mean, np.where(varies(sd, mean), sd, np.inf)


def standardised(X: np.ndarray, mean: np.ndarray, scale: np.ndarray, n_anchors: int) -> np.ndarray:
    """Return z-scores, with 0 for a missing value. Those after the anchors are clipped."""
    z_scores = np.nan_to_num((X - mean) / scale)
    z_scores[:, n_anchors:] = z_scores[:, n_anchors:].clip(-_MAX_Z_SCORE, _MAX_Z_SCORE)
    return z_scores


def _only_members(y: np.ndarray, people: np.ndarray) -> np.ndarray:
    """Return each person who is the only one with a record of some class."""
    person, own_class = np.unique([people, y], axis=1)  # a column for each pair that occurs
    n_people_by_class = np.bincount(own_class)
    return person[n_people_by_class[own_class] == 1]


def _inner_fold_weights(y: np.ndarray, people: np.ndarray, are_classes: bool) -> np.ndarray:
    """Return a row for each inner fold, with 1 for its training samples and 0 for the others.

    The people are sorted by their mean of `y`, with ties in random order, and go to the folds in
    turn. That stratifies the folds, whether `y` holds classes or numbers.
    """
    mean_y = np.bincount(people, y) / np.bincount(people)
    n_people = len(mean_y)
    rng = np.random.RandomState(0)
    weights = []
    for _ in range(_INNER_REPEATS):
        order = np.lexsort((rng.rand(n_people), mean_y))
        held_out_in = np.empty(n_people, dtype=int)
        held_out_in[order] = np.arange(n_people) % _INNER_FOLDS
        if are_classes:
            # A fit that lacked a class's only member would not know that class.
            held_out_in[_only_members(y, people)] = _NEVER_HELD_OUT
        fold_numbers = np.arange(_INNER_FOLDS)[:, None]
        is_training = held_out_in[people] != fold_numbers  # a row a fold, and a column a sample
        weights.append(is_training)
    return np.vstack(weights).astype(float)


def _fit_best_penalty(
    design: np.ndarray, y: np.ndarray, people: np.ndarray, n_unpenalised: int, are_classes: bool
) -> tuple[np.ndarray, float]:
    """Fit with each penalty, and return the coefficients and the penalty that did best.

    The best has the least loss on the samples that the inner folds hold out. Its coefficients,
    of shape (n_columns, n_scores), are those of the fit to all samples.
    """
    n_samples = len(y)
    n_columns = design.shape[1]
    # The first fit has all samples. It runs beside the inner folds, so nothing is refitted later.
    weights = np.ones((1, n_samples))
    if n_columns > n_unpenalised:
        penalties = _PENALTIES
        weights = np.vstack([weights, _inner_fold_weights(y, people, are_classes)])
    else:
        penalties = _PENALTIES[:1]  # there are only anchors, so there is nothing to choose

    n_scores = y.max() if are_classes else 1
    coefficients = np.zeros((len(weights), n_columns, n_scores))
    path, held_out_losses = [], []
    for penalty in penalties:
        # An infinite penalty holds the other coefficients at 0, so their columns are left out.
        n_used = n_unpenalised if penalty == np.inf else n_columns
        used = design[:, :n_used]
        ridge = column_penalties(n_used, n_unpenalised, penalty)
        if are_classes:
            warm_start = coefficients[:, :n_used]  # the solution for the penalty before
            coefficients[:, :n_used] = logistic(used, y, weights, ridge, warm_start)
            losses = -log_probabilities(design, coefficients)[:, np.arange(n_samples), y]
        else:
            coefficients[:, :n_used] = least_squares(used, y, weights, ridge)
            losses = ((design @ coefficients)[..., 0] - y) ** 2
        path.append(coefficients[0].copy())
        held_out_losses.append((losses * (1 - weights)).sum())

    best = held_out_losses.index(min(held_out_losses))
    return path[best], float(penalties[best])


def anchored_fit(
    X: Any, y: Any, n_anchors: int = 2, *, are_classes: bool = False, people: Any = None
) -> Any:
    """Fit a linear or logistic model whose first columns go unpenalised.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
        The anchors, then the other columns. NaN takes its column's mean.
    y : array-like of shape (n_samples,)
        Numbers; or classes as 0, 1 and so on.
    n_anchors : int, default=2
        How many columns go unpenalised.
    are_classes : bool, default=False
        Whether `y` holds classes.
    people : array-like of shape (n_samples,), optional
        Whose record each sample is. The inner folds then keep a person together.

    Returns
    -------
    coef, intercept, mean, scale, penalty
        As the attributes of :class:`~sklearn_cgm.AnchoredClassifier`; for numbers, `coef` has
        one row.

    Examples
    --------
    >>> from sklearn_cgm.linear_model import anchored_fit
    >>> anchored_fit([[-1], [1], [-1], [1]], [7, 13, 7, 13]).coef.round(3)
    array([[3.]])
    """
    check_number("n_anchors", n_anchors, 0, whole=True)
    y = np.asarray(keyed.by_row_of(y, X, "y"), dtype=int if are_classes else float)
    people = people_of_rows(X, people, "people")
    X = check_rows("X", X, allow_nan=True)
    check_consistent_length(X, y)
    mean, scale = _mean_and_scale(X, n_samples=len(y))
    design = np.column_stack([np.ones(len(X)), standardised(X, mean, scale, n_anchors)])
    n_unpenalised = 1 + min(n_anchors, X.shape[1])  # the intercept and the anchors

    # Numbers are centred, so that the intercept's tiny penalty does not pull them towards 0.
    y_offset = 0 if are_classes else y.mean()
    coefficients, penalty = _fit_best_penalty(
        design, y - y_offset, people, n_unpenalised, are_classes
    )
    n_scores = coefficients.shape[1]
    if n_scores > 1:
        # Three classes or more get a logit each, as in scikit-learn.
        coefficients = coefficients @ contrasts(n_scores + 1).T
    return AnchoredFit(
        coef=coefficients[1:].T.copy(),
        intercept=coefficients[0] + y_offset,
        mean=mean,
        scale=scale,
        penalty=penalty,
    )
