"""Anchored models: the first columns go free, and inner folds choose a ridge for the rest."""

from typing import Any, NamedTuple

import numpy as np

from .._utils import check_number, check_rows, keyed, ragged, varies
from ._ridge import contrasts, least_squares, log_probabilities, logistic, ridge_of

# From infinity, which leaves the anchors alone, down to 1. Of equals the strongest wins.
PENALTIES = np.append(np.inf, 10 ** np.arange(4.5, -0.25, -0.5))
CLIP = 4  # SDs; one wild index must not carry a prediction
# Dealt once, a few dozen subjects too often favour a weak penalty by chance.
_INNER_FOLDS, _INNER_REPEATS = 5, 2


class AnchoredFit(NamedTuple):
    """The result of `anchored_fit`."""

    coef: np.ndarray
    intercept: np.ndarray
    mean: np.ndarray
    scale: np.ndarray
    penalty: float


def standardised(X: np.ndarray, mean: np.ndarray, scale: np.ndarray, n_anchors: int) -> np.ndarray:
    """Return z-scores, with 0 for a missing value, and clipped but for the anchors."""
    z = np.nan_to_num((X - mean) / scale)
    z[:, n_anchors:] = z[:, n_anchors:].clip(-CLIP, CLIP)
    return z


def _inner_folds(y: np.ndarray, are_classes: bool) -> np.ndarray:
    """Return the training weights of each inner fold. Dealt in turn by y, the folds are alike."""
    shuffle, weights = np.random.RandomState(0), []
    for _ in range(_INNER_REPEATS):
        fold = np.empty(len(y), dtype=int)
        fold[np.lexsort((shuffle.rand(len(y)), y))] = np.arange(len(y)) % _INNER_FOLDS
        if are_classes:  # a class's only member must stay in every fit
            fold[np.bincount(y)[y] == 1] = -1
        weights.append(fold != np.arange(_INNER_FOLDS)[:, None])
    return np.vstack(weights).astype(float)


def _path(
    design: np.ndarray, y: np.ndarray, n_free: int, are_classes: bool
) -> tuple[np.ndarray, float]:
    """Return the coefficients on all samples, at the penalty with the least loss in inner folds."""
    penalties = PENALTIES if design.shape[1] > n_free else PENALTIES[:1]
    weights = np.ones((1, len(y)))
    if len(penalties) > 1:
        weights = np.vstack([weights, _inner_folds(y, are_classes)])
    fits = np.zeros((len(weights), design.shape[1], y.max() if are_classes else 1))
    found = []
    for penalty in penalties:
        width = n_free if penalty == np.inf else design.shape[1]
        used, ridge = design[:, :width], ridge_of(width, n_free, penalty)
        if are_classes:
            fits[:, :width] = logistic(used, y, weights, ridge, fits[:, :width])
            losses = -log_probabilities(design, fits)[:, np.arange(len(y)), y]
        else:
            fits[:, :width] = least_squares(used, y, weights, ridge)
            losses = ((design @ fits)[..., 0] - y) ** 2
        found.append(((losses * (1 - weights)).sum(), fits[0].copy(), float(penalty)))
    return min(found, key=lambda result: result[0])[1:]


def anchored_fit(X: Any, y: Any, n_anchors: int = 2, *, are_classes: bool = False) -> Any:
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
    X, whole = check_rows("X", X, allow_nan=True), np.array([0, len(y)])
    mean = np.nan_to_num(ragged.mean(X, whole)[0])
    sd = np.sqrt(ragged.mean((X - mean) ** 2, whole)[0])
    scale = np.where(varies(sd, mean), sd, np.inf)
    design = np.column_stack([np.ones(len(X)), standardised(X, mean, scale, n_anchors)])
    level = 0 if are_classes else y.mean()
    fit, penalty = _path(design, y - level, 1 + min(n_anchors, X.shape[1]), are_classes)
    if fit.shape[1] > 1:
        fit = fit @ contrasts(fit.shape[1] + 1).T
    return AnchoredFit(fit[1:].T.copy(), fit[0] + level, mean, scale, penalty)
