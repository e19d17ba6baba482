"""The check that two arrays are pairs of glucose values in mg/dL."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import LOWEST_PLAUSIBLE_MG, keyed

# mg/dL. A pair that lies on a limit must not be moved across it by rounding, as 0.2 * 105 would be.
ROUNDING = 1e-9


def _check_values(name: str, values: Any) -> np.ndarray:
    """Return one value a pair as floats, and refuse any that cannot be glucose in mg/dL."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must hold only numbers. Leave out the pairs with a blank, or a word such as "
            "Low."
        ) from None
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1 or not len(array):
        raise ValueError(
            f"{name} must be a list of at least one value; got the shape {array.shape}."
        )
    n_missing = np.count_nonzero(~np.isfinite(array))
    if n_missing:
        raise ValueError(
            f"{name} has {n_missing:,} missing or infinite values. Leave out those pairs."
        )
    if np.median(array) < LOWEST_PLAUSIBLE_MG:
        raise ValueError(
            f"Most of {name} lies under {LOWEST_PLAUSIBLE_MG}, so it looks like mmol/L, but it "
            "must be in mg/dL. Multiply it by 18."
        )
    return array


def _refuse_another_order(y_true: Any, y_pred: Any) -> None:
    """Refuse two Series that have the same keys in different orders."""
    keyed_indexes = [
        values.index
        for values in (y_true, y_pred)
        if isinstance(values, pd.Series | pd.DataFrame) and not keyed.is_positional(values.index)
    ]
    if len(keyed_indexes) < 2:
        return
    first, second = keyed_indexes
    if not first.equals(second) and set(first) == set(second):
        raise ValueError(
            "y_true and y_pred have the same index in different orders, but are paired by "
            "position. Pass y_pred.loc[y_true.index]."
        )


def check_pairs(
    y_true: Any, y_pred: Any, names: tuple[str, str] = ("y_true", "y_pred")
) -> tuple[np.ndarray, np.ndarray]:
    """Return the reference values and the sensor's as arrays. Errors call them by `names`."""
    reference = _check_values(names[0], y_true)
    sensor = _check_values(names[1], y_pred)
    if len(reference) != len(sensor):
        raise ValueError(
            f"{names[0]} has {len(reference):,} values, and {names[1]} has {len(sensor):,}. Pair "
            "them first, with study.pair_readings."
        )
    _refuse_another_order(y_true, y_pred)
    # A forecast may be wrong enough to be negative, but a measurement cannot be.
    if (reference <= 0).any():
        raise ValueError(
            f"{names[0]} has values of 0 or less, which no glucose has. Leave out those pairs."
        )
    return reference, sensor
