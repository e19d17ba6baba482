"""Subjects' ids and readings' times, as NumPy and pandas hold them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

# The unit in which the installed pandas would have parsed the same times.
_UNIT = pd.to_datetime(["2000-01-01 00:00:00"]).unit


def as_datetimes(seconds: np.ndarray, name: str | None = None) -> pd.DatetimeIndex:
    """Return seconds since 1970 as a pandas index."""
    datetimes = seconds.view("M8[s]").astype(f"M8[{_UNIT}]")
    return pd.DatetimeIndex(datetimes, name=name)


def object_array(items: Iterable[Any]) -> np.ndarray:
    """Return a 1-D object array, even of items that are sequences themselves."""
    return np.fromiter(items, dtype=object)


def id_index(ids: np.ndarray) -> pd.Index:
    """Return subject ids as the index of a table."""
    index = pd.Index(ids.tolist())
    if index.nlevels > 1:  # ids that are tuples give a MultiIndex, which one name does not fit
        return index
    return index.rename("id")
