"""Linear and logistic regression with a ridge on some columns, for many folds at once.

A design has a column of ones first. `weights` has a row for each fit, of 1 for the samples in it.
"""

import numpy as np
from scipy.linalg import helmert
from scipy.special import log_softmax

# Far too little to move a fit; but it keeps one finite where the anchors alone part the classes.
_TRACE = 1e-6
_MOST_STEPS, _MOST_HALVINGS, _TOLERANCE = 100, 30, 1e-9


def ridge_of(width: int, n_free: int, penalty: float) -> np.ndarray:
    """Return each column's penalty. The first `n_free` have none."""
    return np.where(np.arange(width) < n_free, _TRACE, penalty)


def least_squares(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, ridge: np.ndarray
) -> np.ndarray:
    """Return each fit's coefficients, in a column."""
    weighted = weights[:, None, :] * design.T
    return np.linalg.solve(weighted @ design + np.diag(ridge), (weighted @ y)[..., None])


def contrasts(n_classes: int) -> np.ndarray:
    """Return what turns a fit's scores, one fewer than the classes, into a logit for each class.

    Its columns are orthonormal and sum to 0, so the ridge favours no class. With two classes the
    one score is the log odds, as in scikit-learn.
    """
    return np.array([[-0.5], [0.5]]) if n_classes == 2 else helmert(n_classes).T


def log_probabilities(design: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Return each fit's log probability of each class, for each sample."""
    return log_softmax(design @ coefficients @ contrasts(coefficients.shape[-1] + 1).T, axis=-1)


def logistic(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, ridge: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Return each fit's coefficients, a column for each score, by Newton's method from `start`."""
    n_fits, width, n_scores = start.shape
    basis, rows = contrasts(n_scores + 1), np.arange(len(y))
    pairs = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)

    def evaluate(coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        logits = design @ (coefficients @ basis.T)
        logits -= logits.max(axis=2, keepdims=True)
        odds = np.exp(logits)
        total = odds.sum(axis=2)
        loss = (weights * (np.log(total) - logits[:, rows, y])).sum(axis=1)
        return loss + (coefficients**2).sum(axis=2) @ ridge / 2, odds / total[..., None]

    coefficients, (loss, p) = start, evaluate(start)
    for _ in range(_MOST_STEPS):
        expected = p @ basis
        gradient = (
            design.T @ (weights[..., None] * (expected - basis[y])) + ridge[:, None] * coefficients
        )
        spread = (p @ pairs).reshape(*expected.shape, -1) - expected[..., None] * expected[
            ..., None, :
        ]
        curvature = np.moveaxis(spread * weights[..., None, None], 1, -1)[..., None, :]
        hessian = (
            ((curvature * design.T) @ design)
            .transpose(0, 3, 1, 4, 2)
            .reshape(n_fits, width * n_scores, -1)
        )
        hessian += np.diag(np.repeat(ridge, n_scores))
        step = np.linalg.solve(hessian, gradient.reshape(n_fits, -1, 1)).reshape(start.shape)
        if (step * gradient).sum(axis=(1, 2)).max() < _TOLERANCE * (1 + loss.max()):
            return coefficients - step
        for _ in range(_MOST_HALVINGS):
            new_loss, p = evaluate(coefficients - step)
            if not (is_worse := new_loss > loss + _TOLERANCE).any():
                break
            step[is_worse] /= 2
        coefficients, loss = coefficients - step, new_loss
    return coefficients
