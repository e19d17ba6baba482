"""The LASSO path, for tables whose columns repeat or tie.

scikit-learn's ``lars_path`` leaves the true path at two proportional columns, such as ``mean`` and
``gmi``, or at two that enter together. Elsewhere this gives the same knots.
"""

import numpy as np

_COPY = 1e-6  # columns that differ by less, as after single precision, count as one
_END = 1e-7  # of the first penalty; below it, rounding error chooses the columns
_SIDES = np.array([[1.0], [-1.0]])


def lasso_path(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Return the coefficients at each knot, from none to least squares, given XᵀX and Xᵀy.

    Every column in use has a correlation with the residual of ± `penalty`. As that falls, the
    coefficients move in a straight line, until another column catches up or one of them is zero.
    """
    coefficients, signs = np.zeros((2, len(moment)))
    penalty = start = np.abs(moment).max()
    knots = [coefficients.copy()]
    for _ in range(100 * len(moment)):
        used = np.flatnonzero(signs)
        direction = np.linalg.solve(gram[used][:, used], signs[used])
        lag = np.maximum(penalty - _SIDES * (moment - gram @ coefficients), 0)
        gain = 1 - _SIDES * (gram[:, used] @ direction)
        # A copy of a column in use never gains on it, and so stays out.
        joins = np.divide(lag, gain, out=np.full(lag.shape, np.inf), where=gain > _COPY)
        steps, shrinks = joins.min(axis=0), direction * signs[used] < 0
        steps[used] = np.inf
        steps[used[shrinks]] = np.abs(coefficients[used[shrinks]] / direction[shrinks])
        step = steps.min()
        if step >= penalty - _END * start:
            coefficients[used] += penalty * direction
            return np.array([*knots, coefficients])
        coefficients[used] += step * direction
        penalty -= step
        # Tied columns change one at a time, the first first, which cannot go round in a circle.
        column = (steps <= step + 1e-13 * start).argmax()
        signs[column] = 0 if signs[column] else _SIDES[joins[:, column].argmin(), 0]
        coefficients[column] = 0
        knots.append(coefficients.copy())
    raise ValueError("The LASSO path does not end. Leave out columns that nearly repeat others.")
