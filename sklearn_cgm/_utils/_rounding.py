"""Rounding for display, where plain rounding would say something false."""

import numpy as np

# A value is judged at so many decimals, so no more are needed to tell it from a limit.
_MOST_DECIMALS = 9


def round_shares(parts: np.ndarray, total: int, exact: int) -> np.ndarray:
    """Round each row's parts to whole numbers that still add up to `total`.

    The column `exact` is rounded as it would be alone, since it is shown elsewhere too. The others
    are rounded down, and then those that lost the most are rounded up instead.
    """
    rounded = np.floor(parts)
    lost = parts - rounded
    rounded[:, exact] = np.round(parts[:, exact])
    lost[:, exact] = -1
    n_to_round_up = total - rounded.sum(axis=1, keepdims=True)
    rank = np.argsort(np.argsort(-lost, axis=1, kind="stable"), axis=1)
    return rounded + (rank < n_to_round_up)


def round_percents(percents: np.ndarray, exact: int) -> np.ndarray:
    """Round each row's percents to one decimal, so that they still add up to 100."""
    tenths = 10 * percents
    # Python's `round` settles a tie as the text of a number does, where NumPy's may not.
    tenths[:, exact] = [10 * round(percent, 1) for percent in percents[:, exact].tolist()]
    return round_shares(tenths, 1000, exact) / 10


def decimals_to_tell_apart(value: float, limit: float, at_least: int) -> int:
    """Return the decimals with which a value does not read as a limit that it is not."""
    for decimals in range(at_least, _MOST_DECIMALS + 1):
        rounded = round(value, decimals)
        if np.sign(rounded - limit) == np.sign(round(value, _MOST_DECIMALS) - limit):
            return decimals
    return at_least  # it is NaN
