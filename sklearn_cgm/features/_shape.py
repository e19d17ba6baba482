"""The shape of a meal window, which the meal detector uses beside `MealFeatures`."""

from typing import Any

import numpy as np

from .._base import Transformer
from ..containers import DaySets
from ._meal_windows import STEP_MINUTES, TIE_DECIMALS, fill_gaps

# Lengths in steps of a window.
_QUARTER_HOUR = 15 // STEP_MINUTES
_HALF_HOUR = 2 * _QUARTER_HOUR
_TWO_HOURS = 4 * _HALF_HOUR

# Every window is resampled to the points of the usual one, which runs from half an hour before
# its meal to two hours after.
_MEAL_POINT = _HALF_HOUR
_N_POINTS = _MEAL_POINT + _TWO_HOURS + 1

# mg/dL. Moves are divided by these before their arcsinh is taken, so that it is about linear for
# smaller moves and logarithmic for larger ones.
_SLOPE_SCALE = 5
_CHANGE_SCALE = 10


def _resample(windows: np.ndarray) -> np.ndarray:
    """Interpolate each window linearly at `_N_POINTS` even points, from its start to its end."""
    position = np.linspace(0, windows.shape[1] - 1, _N_POINTS)
    left = windows[:, np.floor(position).astype(int)]
    right = windows[:, np.ceil(position).astype(int)]
    return left + (right - left) * (position % 1)


def _quarter_means(values: np.ndarray) -> np.ndarray:
    """Return the mean of each quarter of each row."""
    quarters = np.array_split(values, 4, axis=1)
    return np.column_stack([quarter.mean(axis=1) for quarter in quarters])


def _position_of_largest(values: np.ndarray, is_empty: np.ndarray) -> np.ndarray:
    """Return the first column that holds each row's maximum; NaN for the rows marked as empty."""
    # Rounded, so that the error of an interpolation does not choose among equal values.
    position = values.round(TIE_DECIMALS).argmax(axis=1)
    return np.where(is_empty, np.nan, position)


def _shape_features(windows: np.ndarray) -> dict[str, np.ndarray]:
    """Return the features by name, for windows whose gaps are filled. Some have several columns."""
    glucose = _resample(windows)
    steps = np.diff(glucose)
    slopes = np.diff(glucose[:, ::_QUARTER_HOUR])
    at_meal = glucose[:, [_MEAL_POINT]]
    after_meal = glucose[:, _MEAL_POINT + _QUARTER_HOUR :: _QUARTER_HOUR]

    sizes = {
        "level": glucose[:, ::_HALF_HOUR],
        "slope": slopes / _SLOPE_SCALE,
        "bend": np.diff(slopes) / _SLOPE_SCALE,
        "change": (after_meal - at_meal) / _CHANGE_SCALE,
        "movement": _quarter_means(np.abs(steps)),
        "roughness": _quarter_means(np.abs(np.diff(steps))),
        # In mg/dL: the most that glucose gets above its lowest so far, and below its highest.
        "longest_rise": (glucose - np.minimum.accumulate(glucose, axis=1)).max(axis=1),
        "longest_fall": (np.maximum.accumulate(glucose, axis=1) - glucose).max(axis=1),
        "steepest_rise": steps.max(axis=1),
        "steepest_fall": steps.min(axis=1),
    }
    # arcsinh is a logarithm that takes both signs: it keeps rare large moves from ruling the rest.
    features = {name: np.arcsinh(values) for name, values in sizes.items()}

    is_empty = np.isnan(glucose[:, 0])
    features["lowest_at"] = _position_of_largest(-glucose, is_empty)
    features["highest_at"] = _position_of_largest(glucose, is_empty)
    features["steepest_at"] = _position_of_largest(steps, is_empty)
    return features


def _column_names() -> list[str]:
    """Name the columns from the features of a dummy window, so that the two cannot disagree."""
    names = []
    for name, values in _shape_features(np.zeros((1, _N_POINTS))).items():
        if values.ndim == 1:
            names.append(name)
        else:
            names.extend(f"{name}_{number + 1}" for number in range(values.shape[1]))
    return names


_COLUMNS = _column_names()


def window_shape(windows: Any) -> np.ndarray:
    """Describe meal windows by their levels, slopes, bends and extremes.

    Parameters
    ----------
    windows : array-like of shape (n_readings,) or (n_windows, n_readings)
        Readings in mg/dL, oldest first.

    Returns
    -------
    ndarray of shape (48,) or (n_windows, 48)
        The columns of :class:`~sklearn_cgm.WindowShape`.

    Examples
    --------
    >>> from sklearn_cgm.features import window_shape
    >>> window_shape([[100, 110, 150, 140]]).shape
    (1, 48)
    """
    features = _shape_features(fill_gaps(windows))
    table = np.column_stack(list(features.values()))
    return table[0] if np.ndim(windows) < 2 else table


class WindowShape(Transformer):
    """Describe each meal window by its levels, slopes, bends and extremes.

    The columns are inputs for a classifier, not clinical measures. On a window of 31 readings
    they are: the ``level`` every 30 minutes; each 15-minute ``slope``, and the ``bend`` from one
    to the next; the ``change`` since the meal; by quarter, the mean size of the steps
    (``movement``) and of their changes (``roughness``); and the size and place of the extremes.
    Sizes are on an arcsinh scale. A window of another length is first resampled to 31 points.

    Takes and gives :class:`DaySets`, with a row a window, or a plain array.

    Examples
    --------
    >>> from sklearn_cgm import WindowShape
    >>> WindowShape().fit([[100, 110, 150, 140]]).get_feature_names_out()[5:8].tolist()
    ['level_6', 'slope_1', 'slope_2']
    """

    _takes = ("windows", "array")
    _allow_nan = True

    def _check_params(self) -> None:
        """There are none."""

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        if isinstance(data, np.ndarray):
            return window_shape(data)
        return data.with_values(window_shape(data.values), _COLUMNS, kind="window features")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return _COLUMNS
