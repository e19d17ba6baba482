"""Glooko: a zip of tables under one title line, of which only cgm_data holds the sensor's."""

import re

import numpy as np
import pandas as pd

from ..._parsing.cells import NotGlucoseError, numbers
from ..._parsing.glucose import MMOL, unit_in
from ..._parsing.readings import Columns, Options
from .._sheet import Sheet
from ._common import find, load

FORMAT = "Glooko"
PART = re.compile(r"cgm_data_\d+\.csv", re.IGNORECASE)
_SERIAL = "serialnumber|seriennummer|serienummer|numerodeserie"


def read(sheet: Sheet, options: Options) -> Columns | None:
    """Pick the sensor's table, and refuse the meter's and the pump's."""
    for header, keys in sheet.headers():
        title = ",".join(sheet.head[header - 1]) if header else ""
        has_title = re.match(r"[^,:]+:[^,]*,.*:.*\d.*\s[-–]\s.*\d", title[:300]) is not None
        has_serial = find(keys, _SERIAL) is not None
        glucose = find(keys, "cgm.*(mgdl|mmol)")
        if glucose is None and has_title and sum(map(bool, keys)) == 3 and unit_in(keys[1]):
            glucose = 1
        if glucose == 1 and (has_title or has_serial) and sum(map(bool, keys)) == 3:
            cells, unit = load(sheet, header, False, time=0, glucose=1), unit_in(keys[1])
            # Beyond the sensor's range it writes these two numbers.
            low, high = (0.1, 111.1) if unit == MMOL else (1, 2001)
            values = numbers(cells["glucose"])
            words = np.select([values == low, values == high], ["Low", "High"], "")
            glucose_cells = pd.Series(np.where(words == "", cells["glucose"].astype(object), words))
            return Columns(FORMAT, cells["time"], glucose_cells, unit)
        if has_serial and glucose is None and (has_title or "manualreading" in keys):
            raise NotGlucoseError("It is a Glooko table of meter or pump data. Use cgm_data_1.csv.")
    return None
