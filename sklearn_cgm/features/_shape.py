"""The shape of a meal window: what a detector needs beyond the report's seven features."""

from typing import Any

import numpy as np

from .._base import Transformer
from ..containers import DaySets
from ._meals import fill_gaps

_POINTS, _MEAL = 31, 6


def _shape(windows: np.ndarray) -> dict[str, np.ndarray]:
    place = np.linspace(0, windows.shape[1] - 1, _POINTS)
    left, right = (windows[:, side(place).astype(int)] for side in (np.floor, np.ceil))
    x = left + (right - left) * (place % 1)
    steps, slopes = np.diff(x), np.diff(x[:, ::3])

    def by_quarter(values: np.ndarray) -> np.ndarray:
        return np.column_stack([part.mean(axis=1) for part in np.array_split(values, 4, axis=1)])

    # arcsinh is a logarithm that takes both signs: it keeps rare large moves from ruling the rest.
    sizes = {
        "level": x[:, ::6],
        "slope": slopes / 5,
        "bend": np.diff(slopes) / 5,
        "change": (x[:, _MEAL + 3 :: 3] - x[:, [_MEAL]]) / 10,
        "movement": by_quarter(np.abs(steps)),
        "roughness": by_quarter(np.abs(np.diff(steps))),
        "longest_rise": (x - np.minimum.accumulate(x, axis=1)).max(axis=1),
        "longest_fall": (np.maximum.accumulate(x, axis=1) - x).max(axis=1),
        "steepest_rise": steps.max(axis=1),
        "steepest_fall": steps.min(axis=1),
    }
    # Rounded, so that the error of an interpolation does not choose among equal steps.
    places = {"lowest_at": -x, "highest_at": x, "steepest_at": steps}
    return {name: np.arcsinh(values) for name, values in sizes.items()} | {
        name: values.round(9).argmax(axis=1) + 0 * x[:, 0] for name, values in places.items()
    }


COLUMNS = [
    name if values.ndim == 1 else f"{name}_{number + 1}"
    for name, values in _shape(np.zeros((1, _POINTS))).items()
    for number in range(values.size)
]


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
    out = np.column_stack(list(_shape(fill_gaps(windows)).values()))
    return out[0] if np.ndim(windows) < 2 else out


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
        return data.with_values(window_shape(data.values), COLUMNS, kind="window features")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return COLUMNS
