"""The input and the output of parsing a table's cells: `Columns` and `Readings`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import MG
from ._sensors import Sensors

# What is counted for each subject. Each is a column of a cohort's summary.
COUNTS = (
    "repeated",  # readings averaged with another at the same time, when the cohort is built
    "empty",  # rows with a time but no glucose
    "sensor_codes",  # values that no reading can have, and xDrip's status code
    "unreadable",  # rows whose time or glucose cannot be read
    "other_rows",  # alerts, scans, calibrations and the like
    "low",  # readings given as Low, or as a bound such as <70
    "high",  # readings given as High, or as a bound such as >200
    "repeated_hour",  # readings in an hour that a clock change repeats
    "skipped_hour",  # readings in an hour that a clock change skips
)


@dataclass
class Columns:
    """The columns that were chosen from a table. Each has a cell for every row."""

    format: str  # the name of the table's layout
    time: pd.Series
    glucose: pd.Series
    unit: str | pd.Series | None = None  # as the table states it: once, or in a column
    ids: pd.Series | None = None
    # Rows that are not readings stay in: their dates help to settle the date order.
    is_reading: np.ndarray | None = None
    # Set by a layout that holds glucose from other sources too: all rows of glucose, read or not.
    is_glucose: np.ndarray | None = None
    sensors: Sensors | None = None
    # Set where `time` is UTC: the wearer's offset in seconds, or NaN where the row has none.
    local_offset: np.ndarray | None = None
    trusts_zero_offset: bool = False  # whether an offset of 0 is the wearer's, and not a stand-in
    # What the layout or the file itself says. The caller's `tz` and `dayfirst` overrule these.
    zone: str | None = None
    dayfirst: bool | None = None
    has_unused_columns: bool = False  # if so, an error message may suggest naming one


@dataclass
class Readings:
    """One table's valid readings, in the order of its rows."""

    ids: list[Any] | None  # of the subjects; None where the table names none
    subject: np.ndarray  # each reading's place in `ids`; all 0 if there are no ids
    wall: np.ndarray  # seconds since 1970 on the wearer's clock
    glucose: np.ndarray  # mg/dL
    offset: np.ndarray | None = None  # of that clock, in seconds east of UTC, where it is known
    sensor: np.ndarray | None = None  # as `number_sensors` gives them, where the table names any
    offset_is_exact: bool = False  # whether wall - offset is the true moment
    zone: str = ""  # the name of the time zone, for times that came with UTC offsets
    kept_utc: bool = False  # whether the times stayed in UTC, for want of the wearer's zone
    # Where other subjects have offsets from UTC, the ids of those who have none but 0.
    ids_in_utc: list[Any] = field(default_factory=list)
    format: str = ""  # the name of the table's layout
    units: str = MG  # as the table had them
    counts: dict[str, np.ndarray] = field(default_factory=dict)  # some of COUNTS, by subject
    kept: np.ndarray | None = None  # marks the table's rows that became these readings
    date_order: str = ""  # such as "day first"; empty unless the dates were ambiguous
