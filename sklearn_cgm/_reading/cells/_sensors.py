"""Number the sensors that a table names, so that a reading remembers which one gave it."""

import re
import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._text import BLANKS, factorize_text

_G7_ID = re.compile(r"\d{12}")
_LARGEST_NUMBER = np.iinfo(np.int32).max


class Sensors(NamedTuple):
    """A column of sensors' ids."""

    cells: pd.Series
    are_transmitters: bool = False  # Dexcom's, of which all but a G7's serve several sensors


def number_sensors(sensors: Sensors) -> np.ndarray:
    """Return a number for each row's sensor: 0 for none, and below 0 for an id that may be reused.

    The number is a checksum of the id, so that it is the same in every file of one person.
    """

    def number(name: str) -> int:
        if name.lower() in BLANKS:
            return 0
        positive = zlib.crc32(name.encode(errors="replace")) % _LARGEST_NUMBER + 1
        may_be_reused = sensors.are_transmitters and not _G7_ID.fullmatch(name)
        return -positive if may_be_reused else positive

    codes, names = factorize_text(sensors.cells)
    return np.array([number(name) for name in names], dtype=np.int32)[codes]
