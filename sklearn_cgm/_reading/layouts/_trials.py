"""The data of large studies that have a layout of their own: the Jaeb Center's, and OhioT1DM.

A Jaeb trial has one table of readings for all its participants, with pipes or commas::

    PtID|RecID|DeviceDtTm|RecordType|CGMValue|HighLowIndicator
    7|1|3/14/2024 11:30:00 PM|CGM|90|0

Names are run together, with Dt and Tm for date and time, and differ from trial to trial.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..cells import label_keys, mark_filled, parse_numbers
from ._declared import Cells, Layout, Roles, usual_time
from ._offsets import unknown_offsets
from ._table import Table

# Columns that need one of the rules below. A table with none of them is left to guessing.
_JAEBS_OWN = "recordtype$|unusu?able$|highlow|.*adjusted$|.*daysfromenroll|utcdttm$|dexinternal"
_GLUCOSE = "(cgm|cgmval(ue)?|(sensor)?glucose(value)?|value)$"

# Some trials give no dates, but the days since enrolment beside a clock time. Columns that start
# with "DexInternal" are on the receiver's own clock, which is not the wearer's.
_STUDY_DAY = "(?!dexinternal).*daysfromenroll"
_CLOCK = "(device|data)tm$"
_LOCAL_TIME = "(data|local|device|display)dt?tm$|displaytime$"
_UTC_TIME = "utcdttm$"

# The values of "HighLowIndicator", which says what a glucose of 0 stands for.
_HIGH_CODE = 1
_LOW_CODE = 2


def _locate_time(table: Table) -> Roles | None:
    """Find the time: on the wearer's clock if the table has that, or else in UTC."""
    day = table.find(_STUDY_DAY)
    clock = table.find(_CLOCK)
    if day is not None and clock is not None:
        return {"date": day, "clock": clock}

    local = table.find(_LOCAL_TIME)
    utc = table.find(_UTC_TIME)
    if local is not None and (utc is None or table.sample(local)):  # it may be there, but empty
        return {"time": local}
    if utc is not None:
        return {"time": utc}
    return None


def _is_in_utc(table: Table) -> bool:
    """Tell whether the time that will be read is the one in UTC."""
    utc = table.find(_UTC_TIME)
    return utc is not None and _locate_time(table) == {"time": utc}


def _usable_sensor_rows(cells: Cells) -> np.ndarray:
    """Mark the rows of type CGM that the trial did not flag as unusable."""
    is_kept = np.ones(len(cells["glucose"]), dtype=bool)
    if "row_type" in cells:
        is_kept &= label_keys(cells["row_type"]) == "cgm"
    if "unusable" in cells:
        is_kept &= ~np.isin(label_keys(cells["unusable"]), ["true", "1", "yes"])
    return is_kept


def _adjusted_time(cells: Cells) -> pd.Series:
    """Return the times, with the trial's corrected time in each row that has one."""
    time = usual_time(cells)
    if "adjusted_time" not in cells:
        return time
    adjusted = cells["adjusted_time"]
    return time.astype(object).mask(mark_filled(adjusted), adjusted.astype(object))


def _with_limits_as_words(cells: Cells) -> pd.Series:
    """Return the glucose, with "Low" or "High" in place of the 0 that means out of range."""
    if "high_low" not in cells:
        return cells["glucose"]
    codes = np.where(parse_numbers(cells["glucose"]) == 0, parse_numbers(cells["high_low"]), 0)
    glucose = cells["glucose"].astype(object)
    return glucose.mask(codes == _HIGH_CODE, "High").mask(codes == _LOW_CODE, "Low")


JAEB = Layout(
    "Jaeb",
    required={"ids": "ptid$", "glucose": _GLUCOSE},
    optional={
        "row_type": "recordtype$",
        "unusable": "unusu?able$",  # some trials spell it "Unusuable"
        "adjusted_time": ".*dt?tmadjusted$",
        "high_low": "highlow",
        "unit": "(glucose)?units?$",
    },
    when=lambda table: table.find(_JAEBS_OWN) is not None,
    locate=_locate_time,
    rows=_usable_sensor_rows,
    rows_description="usable records of type CGM",
    has_sibling_tables=True,
    time=_adjusted_time,
    glucose=_with_limits_as_words,
    dayfirst=False,
)

# The cells of "UTCDtTm" look like any wall clock's, so the layout has to say that they are UTC.
JAEB_IN_UTC = replace(
    JAEB, when=_is_in_utc, offset=lambda cells: unknown_offsets(len(cells["time"]))
)

# XML for one person, with a block for each signal. <finger_stick> and others have events of the
# same shape, so only the block's name tells the sensor's:
#     <patient id="559"><glucose_level><event ts="14-03-2024 23:30:00" value="90"/>...
OHIO = Layout(
    "OhioT1DM",
    required={"time": "ts$", "glucose": "value$"},
    when=lambda table: table.sheet.name == "glucose_level/event",
    dayfirst=True,
)
