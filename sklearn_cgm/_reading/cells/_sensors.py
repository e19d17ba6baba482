"""Number the sensors that a table names, so that a reading remembers which one gave it."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._text import BLANKS, factorize_text

_LARGEST_NUMBER = np.iinfo(np.int32).max


class Sensors(NamedTuple):
    """A column of sensors' ids."""

    cells: pd.Series
    # Tells an id that may serve several sensors in turn, as a transmitter's does.
    may_be_reused: Callable[[str], bool] = lambda name: False


def number_sensors(sensors: Sensors) -> np.ndarray:
    """Return a number for each row's sensor: 0 for none, and below 0 for an id that may be reused.

    The number is a checksum of the id, so that it is the same in every file of one person.
    """

    def number(name: str) -> int:
        if name.lower() in BLANKS:
            return 0
        positive = zlib.crc32(name.encode(errors="replace")) % _LARGEST_NUMBER + 1
        return -positive if sensors.may_be_reused(name) else positive

    codes, names = factorize_text(sensors.cells)
    return np.array([number(name) for name in names], dtype=np.int32)[codes]
