"""The LASSO path, for tables whose columns repeat or tie.

scikit-learn's ``lars_path`` leaves the true path at two proportional columns, such as ``mean`` and
``gmi``, or at two that enter together. Elsewhere this gives the same knots.
"""

import numpy as np

# A column can join only if its correlation closes in on the penalty faster than this. A copy of an
# active column does so at a rate of 0. The limit is above 0, so that columns which differ only by
# rounding, as after single precision, count as copies too.
_MIN_GAIN = 1e-6

# As a share of the first penalty. Below it, rounding error would choose the columns, so the path
# goes straight to its end.
_MIN_PENALTY = 1e-7

# As a share of the first penalty. Steps that differ by less are tied.
_TIED_STEPS = 1e-13

# Columns may leave and join again, but a path with more knots than this is going round in a circle.
_MAX_KNOTS_PER_COLUMN = 100


def _steps_to_join(
    correlations: np.ndarray, rates: np.ndarray, penalty: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return how far the penalty must fall for each column to join, and with which sign it would.

    A column joins when its correlation reaches +penalty or -penalty. While the penalty falls by 1,
    each correlation falls by its entry of `rates`. The step is infinite if it reaches neither.
    """
    sides = np.array([[1.0], [-1.0]])  # a row for each of the two limits
    gap = np.maximum(penalty - sides * correlations, 0)
    gain = 1 - sides * rates  # the rate at which the gap closes
    # A copy of an active column never gains on it, and so stays out.
    steps = np.divide(gap, gain, out=np.full(gap.shape, np.inf), where=gain > _MIN_GAIN)
    return steps.min(axis=0), sides[steps.argmin(axis=0), 0]


def _steps_to_leave(
    coefficients: np.ndarray, direction: np.ndarray, signs: np.ndarray
) -> np.ndarray:
    """Return how far the penalty must fall for each active coefficient to shrink to zero."""
    steps = np.full(len(coefficients), np.inf)
    shrinks = direction * signs < 0
    steps[shrinks] = np.abs(coefficients[shrinks] / direction[shrinks])
    return steps


def lasso_path(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Return the coefficients at each knot of the path, in rows, given XᵀX and Xᵀy.

    The LASSO minimises ``|y - X b|² / 2 + penalty * sum(|b|)``. Call ``Xᵀ(y - X b)`` the columns'
    correlations with the residual. At the minimum, each *active* column, which is one in use, has
    a correlation of ±penalty, with the sign of its coefficient. No other column has a larger one.

    The path starts at the least penalty that keeps every coefficient at zero, and lowers it. To
    keep their correlations at ±penalty, the active coefficients move along a straight line. That
    holds until the next *knot*, where another column's correlation catches up and it joins, or an
    active coefficient reaches zero and it leaves. The last row, with no penalty, is least squares.
    This is the LASSO form of least angle regression (LARS).
    """
    n_columns = len(moment)
    coefficients = np.zeros(n_columns)
    signs = np.zeros(n_columns)  # 1 or -1 for an active column, and 0 for the rest
    first_penalty = np.abs(moment).max()
    penalty = first_penalty
    knots = [coefficients.copy()]

    for _ in range(_MAX_KNOTS_PER_COLUMN * n_columns):
        # As the penalty falls by 1, the active coefficients move by `direction`.
        active = np.flatnonzero(signs)
        direction = np.linalg.solve(gram[active][:, active], signs[active])
        correlations = moment - gram @ coefficients
        rates = gram[:, active] @ direction

        steps, joining_signs = _steps_to_join(correlations, rates, penalty)
        steps[active] = _steps_to_leave(coefficients[active], direction, signs[active])
        step = steps.min()
        if step >= penalty - _MIN_PENALTY * first_penalty:
            # The penalty runs out before there is another knot.
            coefficients[active] += penalty * direction
            return np.array([*knots, coefficients])
        coefficients[active] += step * direction
        penalty -= step

        # Of tied columns only the first changes now. That fixed order keeps them from joining and
        # leaving in a circle. The others follow with steps of zero, if they still should.
        is_next = steps <= step + _TIED_STEPS * first_penalty
        column = is_next.argmax()
        is_leaving = signs[column] != 0
        signs[column] = 0 if is_leaving else joining_signs[column]
        coefficients[column] = 0  # exactly, whatever rounding has left of one that leaves
        knots.append(coefficients.copy())
    raise ValueError("The LASSO path does not end. Leave out columns that nearly repeat others.")
