"""The response of glucose to a meal, over the two hours after it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import Transformer
from ..containers import DaySets, each_day_input
from ._meals import fill_gaps

COLUMNS = ["baseline", "peak", "rise", "time_to_peak", "at_2h", "iauc"]
_STEP = 5  # minutes between a window's values
_WIDTH = 120 // _STEP + 1


def meal_response(curves: Any) -> np.ndarray:
    """Describe the curves that follow meals by six numbers.

    Parameters
    ----------
    curves : array-like of shape (n_readings,) or (n_meals, n_readings)
        Readings 5 minutes apart, the first at the meal. NaN is interpolated.

    Returns
    -------
    ndarray of shape (6,) or (n_meals, 6)
        The columns of :class:`~sklearn_cgm.MealResponse`.

    Examples
    --------
    >>> from sklearn_cgm.features import meal_response
    >>> meal_response([100, 130, 160, 130, 100]).tolist()
    [100.0, 160.0, 60.0, 10.0, 100.0, 600.0]
    """
    rows = fill_gaps(curves)
    baseline, peak = rows[:, 0], rows.max(axis=1)
    above = rows - baseline[:, None]
    left, right = above[:, :-1], above[:, 1:]
    heights, spread = np.maximum(left, 0) + np.maximum(right, 0), np.abs(left) + np.abs(right)
    # Of a step that crosses the baseline, only the share above it counts.
    area = (heights / 2 * _STEP * heights / np.where(spread > 0, spread, 1)).sum(axis=1)
    # Rounded, so that the error of an interpolation does not move the peak along a plateau.
    minutes = _STEP * rows.round(9).argmax(axis=1)
    out = np.column_stack([baseline, peak, peak - baseline, minutes, rows[:, -1], area])
    out[np.isnan(baseline)] = np.nan
    return out[0] if np.ndim(curves) < 2 else out


def _after_the_meal(windows: np.ndarray, columns: Sequence[str]) -> np.ndarray:
    """Return the two hours from the meal, which are the last where no column's name tells."""
    windows = fill_gaps(windows)
    if len(columns) != windows.shape[1] or "+0min" not in columns:
        return windows[:, -_WIDTH:]
    if len(columns) - (meal := list(columns).index("+0min")) < _WIDTH:
        raise ValueError(
            "MealResponse needs two hours after the meal. Give meal_windows after='2h' or more."
        )
    return windows[:, meal : meal + _WIDTH]


class MealResponse(Transformer):
    """Describe the two hours after each meal.

    The columns are ``baseline``, the value at the meal; ``peak``; ``rise``, their difference;
    ``time_to_peak`` in minutes; ``at_2h``; and ``iauc``, the area above the baseline in mg/dL
    times minutes, ignoring all area beneath it.

    Takes the :class:`DaySets` of :func:`meal_windows`. In a plain array a row is a window of
    5-minute readings that ends two hours after its meal.

    References
    ----------
    Brouns et al. (2005). Glycaemic index methodology.

    Examples
    --------
    >>> from sklearn_cgm import MealResponse, make_cohort, meal_windows
    >>> windows = meal_windows(*make_cohort(2, 3, gaps=0, return_meals=True))
    >>> MealResponse().fit_transform(windows).columns
    ('baseline', 'peak', 'rise', 'time_to_peak', 'at_2h', 'iauc')
    """

    _takes = ("windows", "array")
    _allow_nan = True

    def _check_params(self) -> None:
        """There are none."""

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        if isinstance(data, DaySets):
            found = meal_response(_after_the_meal(data.values, data.columns))
            return data.with_values(found, COLUMNS, kind="window features")
        columns = getattr(each_day_input(), "columns", getattr(self, "feature_names_in_", ()))
        return meal_response(_after_the_meal(data, columns))

    def _names_out(self, names_in: list[str]) -> list[str]:
        return COLUMNS
