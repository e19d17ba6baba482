"""The response of glucose to a meal, over the two hours after it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import Transformer
from .._utils import check_rows
from ..containers import DaySets, each_day_input
from ._meal_windows import STEP_MINUTES, TIE_DECIMALS, fill_gaps

_COLUMNS = ["baseline", "peak", "rise", "time_to_peak", "at_2h", "iauc"]

# A response is measured over the two hours from the meal, both ends included.
_RESPONSE_MINUTES = 120
_RESPONSE_READINGS = _RESPONSE_MINUTES // STEP_MINUTES + 1

# The name that `meal_windows` gives to the column at the time of the meal.
_MEAL_COLUMN = "+0min"


# Where a sensor starts late or stops early, the nearest reading stands for at most this many
# values. Any further away, glucose may have moved too far for it to serve as the missing end.
MAX_PADDED = 1


def _incremental_area(curves: np.ndarray) -> np.ndarray:
    """Return each curve's area above its first value, ignoring all area beneath it.

    A step with both ends above the baseline adds a trapezoid. One that crosses the baseline, from
    `a` above to `b` below, is above it for the share ``a / (a + b)`` of its time, and adds a
    triangle. One formula serves both, since the share is 1 for the first kind.
    """
    rise = curves - curves[:, :1]
    start, end = rise[:, :-1], rise[:, 1:]
    height_above = np.maximum(start, 0) + np.maximum(end, 0)
    total_height = np.abs(start) + np.abs(end)
    total_height[total_height == 0] = 1  # a step along the baseline has no area, and no share
    areas = height_above / 2 * STEP_MINUTES * height_above / total_height
    return areas.sum(axis=1)


def _count_padding(windows: np.ndarray) -> np.ndarray:
    """Count the NaN at the start and at the end of each row, as `DaySets.n_padded` does."""
    is_known = ~np.isnan(windows)
    return np.column_stack([is_known.argmax(axis=1), is_known[:, ::-1].argmax(axis=1)])


def _responses(rows: np.ndarray, n_padded: np.ndarray) -> np.ndarray:
    """Return the columns of `MealResponse` for filled curves that start at the meal."""
    baseline = np.where(n_padded[:, 0] > MAX_PADDED, np.nan, rows[:, 0])
    last = np.where(n_padded[:, 1] > MAX_PADDED, np.nan, rows[:, -1])
    peak = rows.max(axis=1)
    # Rounded, so that the error of an interpolation does not move the peak along a plateau.
    time_to_peak = STEP_MINUTES * rows.round(TIE_DECIMALS).argmax(axis=1)
    area = np.where(np.isnan(baseline) | np.isnan(last), np.nan, _incremental_area(rows))
    responses = np.column_stack([baseline, peak, peak - baseline, time_to_peak, last, area])
    responses[np.isnan(peak)] = np.nan  # argmax gives even an empty curve a time
    return responses


def meal_response(curves: Any) -> np.ndarray:
    """Describe the curves that follow meals by six numbers.

    Parameters
    ----------
    curves : array-like of shape (n_readings,) or (n_meals, n_readings)
        Readings 5 minutes apart, the first at the meal. NaN is interpolated. Two or more at an
        end leave what depends on that end missing.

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
    rows = check_rows("windows", curves, allow_nan=True)
    responses = _responses(fill_gaps(rows), _count_padding(rows))
    return responses[0] if np.ndim(curves) < 2 else responses


def _after_the_meal(width: int, columns: Sequence[str]) -> tuple[int, int]:
    """Return the start and the stop of the columns that cover the two hours from the meal.

    The columns' names tell where the meal is. If they do not, the last two hours are taken.
    """
    if len(columns) != width or _MEAL_COLUMN not in columns:
        return max(width - _RESPONSE_READINGS, 0), width
    start = list(columns).index(_MEAL_COLUMN)
    stop = start + _RESPONSE_READINGS
    if stop > width:
        raise ValueError(
            "MealResponse needs two hours after the meal. Give meal_windows after='2h' or more."
        )
    return start, stop


def _window_responses(
    rows: np.ndarray, columns: Sequence[str], windows: DaySets | None
) -> np.ndarray:
    """Return the response in each row. `windows` are those that the rows came from, if known."""
    width = rows.shape[1]
    n_padded = _count_padding(rows)
    if windows is not None and windows.n_padded is not None and windows.values.shape == rows.shape:
        n_padded = np.maximum(n_padded, windows.n_padded)
    start, stop = _after_the_meal(width, columns)
    # Filled before the cut, so that a gap at the meal can draw on the readings before it.
    curves = fill_gaps(rows)[:, start:stop]
    return _responses(curves, n_padded - [start, width - stop])


class MealResponse(Transformer):
    """Describe the two hours after each meal.

    The columns are ``baseline``, the value at the meal; ``peak``; ``rise``, their difference;
    ``time_to_peak`` in minutes; ``at_2h``; and ``iauc``, the area above the baseline in mg/dL
    times minutes, ignoring all area beneath it. Where the sensor stopped over five minutes short
    of the two hours, ``at_2h`` and ``iauc`` are missing.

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
    _fitted_columns: tuple[str, ...] = ()  # `fit` sets it, but older saved steps lack it
    _allow_nan = True

    def _check_params(self) -> None:
        """There are none."""

    def _fit(self, data: DaySets | np.ndarray) -> None:
        windows = data if isinstance(data, DaySets) else each_day_input()
        self._fitted_columns = () if windows is None else windows.columns

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        if isinstance(data, DaySets):
            responses = _window_responses(data.values, data.columns, data)
            return data.with_values(responses, _COLUMNS, kind="window features")
        return _window_responses(data, self._columns_of_array(), each_day_input())

    def _columns_of_array(self) -> Any:
        """Return the names of a plain array's columns: an enclosing EachDay's, or those in fit."""
        windows = each_day_input()
        if windows is not None:
            return windows.columns
        return getattr(self, "feature_names_in_", self._fitted_columns)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return _COLUMNS
