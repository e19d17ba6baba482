"""Linear and logistic regression with a ridge on some columns, for many folds at once.

Choosing a penalty takes over a hundred small fits, and one call to scikit-learn for each would
cost far more than the arithmetic. So the fits of all folds are stacked along a first axis, and
each step of a solver is one batched call to NumPy. The solvers share these arguments:

design : (n_samples, n_columns)
    A column of ones for the intercept, then the features.
weights : (n_fits, n_samples)
    1 for the samples that a fit trains on, and 0 for those that it holds out.
ridge : (n_columns,)
    Each column's penalty.

They return coefficients of shape (n_fits, n_columns, n_scores). A score is a linear function of
the columns. A regression has one, and a classification has one fewer than it has classes.
"""

import numpy as np
from scipy.linalg import helmert
from scipy.special import log_softmax

# The penalty of an "unpenalised" column. It is far too small to move a fit, but it keeps the
# coefficients finite where those columns alone separate the classes.
_NEGLIGIBLE_PENALTY = 1e-6
# Bounds that only make sure that the solver ends; it stops as soon as it has converged.
_MAX_NEWTON_STEPS = 100
_MAX_HALVINGS = 30
# A change in the loss that is smaller than this counts as none.
_TOLERANCE = 1e-9


def column_penalties(n_columns: int, n_unpenalised: int, penalty: float) -> np.ndarray:
    """Return each column's penalty: next to none for the first few, and `penalty` for the rest."""
    return np.where(np.arange(n_columns) < n_unpenalised, _NEGLIGIBLE_PENALTY, penalty)


def least_squares(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, ridge: np.ndarray
) -> np.ndarray:
    """Fit a ridge regression for each row of `weights`, and return the coefficients.

    Each fit solves its normal equations, ``(X' W X + diag(ridge)) b = X' W y``.
    """
    weighted = weights[:, None, :] * design.T
    gram = weighted @ design + np.diag(ridge)
    right_side = (weighted @ y)[..., None]
    return np.linalg.solve(gram, right_side)


def contrasts(n_classes: int) -> np.ndarray:
    """Return the matrix, of shape (n_classes, n_scores), that turns scores into logits.

    Adding a constant to all logits changes no probability, so one score fewer than the classes is
    enough. The columns are orthonormal and sum to 0, so that the ridge favours no class. With two
    classes the column is scaled to make the one score the log odds, as in scikit-learn.
    """
    if n_classes == 2:
        return np.array([[-0.5], [0.5]])
    return helmert(n_classes).T


def log_probabilities(design: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Return the log probabilities, of shape (n_fits, n_samples, n_classes)."""
    n_classes = coefficients.shape[-1] + 1
    logits = design @ coefficients @ contrasts(n_classes).T
    return log_softmax(logits, axis=-1)


class _LogisticLoss:
    """Each fit's log loss over its training samples, plus half its ridge times coefficients²."""

    def __init__(
        self,
        design: np.ndarray,
        y: np.ndarray,
        weights: np.ndarray,
        ridge: np.ndarray,
        n_classes: int,
    ) -> None:
        self.design = design
        self.y = y
        self.weights = weights
        self.ridge = ridge
        self.contrasts = contrasts(n_classes)
        # Each class's row of contrasts times itself, flattened: (n_classes, n_scores²).
        products = self.contrasts[:, :, None] * self.contrasts[:, None, :]
        self.contrast_products = products.reshape(n_classes, -1)

    def evaluate(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each fit's loss, and its probabilities: (n_fits, n_samples, n_classes)."""
        logits = self.design @ (coefficients @ self.contrasts.T)
        logits -= logits.max(axis=2, keepdims=True)  # so that exp cannot overflow
        odds = np.exp(logits)
        total_odds = odds.sum(axis=2)
        true_logits = logits[:, np.arange(len(self.y)), self.y]
        log_loss = (self.weights * (np.log(total_odds) - true_logits)).sum(axis=1)
        ridge_loss = (coefficients**2).sum(axis=2) @ self.ridge / 2
        return log_loss + ridge_loss, odds / total_odds[..., None]

    def derivatives(
        self, coefficients: np.ndarray, probabilities: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the gradient, shaped as the coefficients, and each fit's Hessian matrix.

        Take the contrasts of a class drawn with a sample's predicted probabilities. The gradient
        of that sample's loss in its scores is their mean, less the contrasts of the true class,
        and the Hessian is their covariance. With two classes these are p - y and p(1 - p).
        """
        n_fits, n_columns, n_scores = coefficients.shape
        mean = probabilities @ self.contrasts
        residuals = self.weights[..., None] * (mean - self.contrasts[self.y])
        gradient = self.design.T @ residuals + self.ridge[:, None] * coefficients

        # Axes: fit, sample, score, score.
        second_moment = (probabilities @ self.contrast_products).reshape(*mean.shape, -1)
        covariance = second_moment - mean[..., None] * mean[..., None, :]
        # Axes: fit, score, score, 1, sample.
        curvature = np.moveaxis(covariance * self.weights[..., None, None], 1, -1)[..., None, :]
        # Axes: fit, score, score, column, column.
        blocks = (curvature * self.design.T) @ self.design
        # Rows and columns run over (column, score), as the flattened coefficients do.
        hessian = blocks.transpose(0, 3, 1, 4, 2).reshape(n_fits, n_columns * n_scores, -1)
        hessian += np.diag(np.repeat(self.ridge, n_scores))
        return gradient, hessian


def logistic(
    design: np.ndarray, y: np.ndarray, weights: np.ndarray, ridge: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Fit a logistic regression for each row of `weights`, and return the coefficients.

    `y` holds the classes as 0, 1 and so on. Newton's method runs from the coefficients `start`.
    Far from the minimum a whole step can overshoot, so a fit whose loss would rise has its step
    halved until it does not. All fits step together, until the last of them has converged.
    """
    n_fits, _, n_scores = start.shape
    objective = _LogisticLoss(design, y, weights, ridge, n_classes=n_scores + 1)
    coefficients = start
    loss, probabilities = objective.evaluate(coefficients)
    for _ in range(_MAX_NEWTON_STEPS):
        gradient, hessian = objective.derivatives(coefficients, probabilities)
        step = np.linalg.solve(hessian, gradient.reshape(n_fits, -1, 1)).reshape(start.shape)
        # The squared Newton decrement: twice the fall in the loss that the step promises.
        decrement = (step * gradient).sum(axis=(1, 2))
        if decrement.max() < _TOLERANCE * (1 + loss.max()):
            return coefficients - step
        for _ in range(_MAX_HALVINGS):
            new_loss, probabilities = objective.evaluate(coefficients - step)
            is_worse = new_loss > loss + _TOLERANCE
            if not is_worse.any():
                break
            step[is_worse] /= 2
        coefficients = coefficients - step
        loss = new_loss
    return coefficients
