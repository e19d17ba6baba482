"""The size of a sensor's errors: their relative mean, and the share within a limit."""

from typing import Any

import numpy as np

from .._utils import check_number
from ._pairs import ROUNDING, check_pairs


def relative_differences(reference: np.ndarray, sensor: np.ndarray) -> np.ndarray:
    """Return each pair's absolute difference, as a percent of its reference."""
    return 100 * np.abs(sensor - reference) / reference


def percent_agreeing(reference: np.ndarray, sensor: np.ndarray, limit: float) -> np.ndarray:
    """Return 100 for each pair that agrees within `limit`, in mg/dL or in percent, and else 0."""
    allowed = np.maximum(limit, limit * reference / 100)
    return np.where(np.abs(sensor - reference) <= allowed + ROUNDING, 100.0, 0.0)


def mard(y_true: Any, y_pred: Any) -> float:
    """Compute the mean absolute relative difference (MARD), in percent.

    Lower is better, so pass ``greater_is_better=False`` to ``make_scorer``.

    Parameters
    ----------
    y_true, y_pred : array-like of shape (n_pairs,)
        The reference values and the sensor's, in mg/dL.

    Returns
    -------
    float
        The mean of the absolute differences, each as a percent of its reference.

    Examples
    --------
    >>> from sklearn_cgm.metrics import mard
    >>> mard([100, 200], [110, 140])
    20.0
    """
    return float(relative_differences(*check_pairs(y_true, y_pred)).mean())


def agreement_rate(y_true: Any, y_pred: Any, limit: float = 20) -> float:
    """Compute the percent of pairs that agree within a limit, as in the "20/20" rate.

    Parameters
    ----------
    y_true, y_pred : array-like of shape (n_pairs,)
        The reference values and the sensor's, in mg/dL.
    limit : float, default=20
        In mg/dL where the reference is under 100 mg/dL, and elsewhere in percent of it. A
        difference of exactly the limit agrees.

    Returns
    -------
    float
        From 0 to 100.

    Examples
    --------
    >>> from sklearn_cgm.metrics import agreement_rate
    >>> agreement_rate([60, 60, 200, 200], [80, 81, 160, 240])
    75.0
    """
    check_number("limit", limit, 0)
    return float(percent_agreeing(*check_pairs(y_true, y_pred), limit).mean())
