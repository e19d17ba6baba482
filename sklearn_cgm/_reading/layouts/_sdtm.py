"""CDISC SDTM's table of laboratory results, LB.

It has a row for each test of any kind, so HbA1c stands in the same column as the readings::

    USUBJID,LBTESTCD,LBCAT,LBSTRESN,LBSTRESU,LBDTC
    P1,GLUC,CGM,90,mg/dL,2024-03-14T23:30:00

The test is glucose, GLUC, or plasma equivalent glucose, GLUCPE. No one column says that a sensor
made it: T1DEXI uses the category, and others the method or the specimen.
"""

import re

import numpy as np
import pandas as pd

from ..cells import (
    EARLIEST_SAS_TIME,
    factorize_text,
    header_key,
    header_words,
    label_keys,
    mark_filled,
    mark_texts,
    parse_glucose,
    parse_numbers,
)
from ._declared import Cells, Layout, Roles
from ._row_rules import (
    best_of_each_subject,
    rows_that_last,
    rows_with_time_of_day,
)
from ._table import Table

# The columns for a result and for its unit, in order of preference.
_RESULTS = (
    ("lbstresc", "lbstresu"),  # standardised, as text, which keeps Low and High
    ("lbstresn", "lbstresu"),  # standardised, as a number
    ("lborres", "lborresu"),  # as first recorded
)
# The key of a code for glucose, be it a standard one or a study's own; and of one for a summary.
_GLUCOSE_TEST = re.compile(r".*glu.*|cgm|sgv?|egv")
_OTHER_TEST = re.compile(r".*(avg|mean|med|sd|cv|min|max|auc|trend|rate|roc|tir|gmi|cal|agon)$")
_SAYS_SENSOR = re.compile(r"\b(is|rt)?cgms?\b|continuous glucose|interstitial")
_SAYS_OTHERWISE = re.compile(r"\bnon\b|calib|finger|smbg|\bmeter\b")
_IN_FLUID = re.compile("interstitial")
_OTHER_SPECIMEN = re.compile(r"urine|saliva|spinal|\bcsf\b|sweat|tear|pleural|peritoneal|synovial")

# SAS counts seconds from 1960.
_SAS_TO_UNIX = 315619200  # seconds from 1960 to 1970
_LATEST_SAS_TIME = 9e9  # in 2245; not much later, pandas' timestamps overflow


def _locate_result(table: Table) -> Roles | None:
    """Find the best column of results that is not empty, and the column of its unit."""
    for result, unit in _RESULTS:
        if result not in table.keys:
            continue
        roles = {"glucose": table.keys.index(result)}
        if not table.sample(roles["glucose"]):
            continue
        if unit in table.keys:
            roles["unit"] = table.keys.index(unit)
        return roles
    return None


def _limits_only_in_original(cells: Cells) -> np.ndarray:
    """Mark the rows whose result is blank, as a numeric one is for "<40" or "High"."""
    is_blank = ~mark_filled(cells["glucose"])
    if "original" not in cells or not is_blank.any():
        return np.zeros(len(is_blank), dtype=bool)
    original = parse_glucose(cells["original"])
    return is_blank & (original.low | original.high)


def _result(cells: Cells) -> pd.Series:
    """Return the results, with the original ones where only those hold a limit."""
    is_limit = _limits_only_in_original(cells)
    if not is_limit.any():
        return cells["glucose"]
    limits = cells["original"].astype(object)
    if "original_unit" not in cells:  # then the size of a bound cannot be told
        limits = pd.Series(np.where(parse_glucose(limits).low, "Low", "High"), dtype=object)
    return cells["glucose"].astype(object).mask(is_limit, limits)


def _unit(cells: Cells) -> pd.Series | None:
    """Return the unit of each of `_result`."""
    if "unit" not in cells or "original_unit" not in cells:
        return cells.get("unit")
    original = cells["original_unit"].astype(object)
    return cells["unit"].astype(object).mask(_limits_only_in_original(cells), original)


def _rows_saying(pattern: re.Pattern[str], cells: Cells, *roles: str) -> np.ndarray:
    """Mark the rows in which any of some columns has a pattern among its words."""
    says = np.zeros(len(cells["time"]), dtype=bool)
    for role in roles:
        if role in cells:
            says |= mark_texts(cells[role], lambda text: pattern.search(header_words(text)))
    return says


def _marked_as_sensors(cells: Cells) -> np.ndarray:
    """Mark the rows whose category, method or specimen says that a sensor made them."""
    roles = ("row_type", "subcategory", "method", "specimen")
    return _rows_saying(_SAYS_SENSOR, cells, *roles) & ~_rows_saying(_SAYS_OTHERWISE, cells, *roles)


def _tests_of_glucose(cells: Cells) -> np.ndarray:
    """Mark the tests whose codes say glucose; or, where none does, the sensor's commonest test."""
    codes, texts = factorize_text(cells["test"])
    keys = [header_key(text) for text in texts]
    says_glucose = [_GLUCOSE_TEST.fullmatch(key) and not _OTHER_TEST.fullmatch(key) for key in keys]
    is_glucose = np.array([bool(says) for says in says_glucose])[codes]

    is_sensors = _marked_as_sensors(cells)
    if not is_sensors.any() or is_glucose[is_sensors].any():
        return is_glucose
    commonest = pd.Series(codes[is_sensors]).mode()[0]
    return is_glucose | (codes == commonest)


def _glucose_rows(cells: Cells) -> np.ndarray:
    """Mark the single tests of glucose, in blood or under the skin, that have a time of day."""
    is_glucose = rows_with_time_of_day(cells["time"])
    is_glucose &= ~rows_that_last(cells["time"], cells.get("end"))
    is_glucose &= ~_rows_saying(_OTHER_SPECIMEN, cells, "specimen")
    if "test" in cells and "test" not in cells.chosen:
        is_glucose &= _tests_of_glucose(cells)
    return is_glucose


def _sensor_rows(cells: Cells) -> np.ndarray | None:
    """Mark the rows that say that they are a sensor's; or else the plasma equivalents.

    A table that has neither is a laboratory's if it has categories, and else all a sensor's.
    """
    is_equivalent = np.zeros(len(cells["time"]), dtype=bool)
    if "test" in cells:
        is_equivalent = label_keys(cells["test"]) == "glucpe"
    is_marked = _marked_as_sensors(cells)
    if not is_marked.any():
        has_categories = "row_type" in cells and mark_filled(cells["row_type"]).any()
        return is_equivalent if is_equivalent.any() or has_categories else None

    # The category may cover the meter's calibrations too, which another column then tells apart.
    for is_surer in (_rows_saying(_IN_FLUID, cells, "specimen"), is_equivalent):
        is_marked &= best_of_each_subject(is_marked & is_surer, cells.get("ids"))
    return is_marked


def _time(cells: Cells) -> pd.Series:
    """Return the times. SAS's counts are converted, or they would pass for Unix times."""
    time = cells["time"]
    if time.dtype.kind == "M":
        return time
    seconds = parse_numbers(time)
    n_counts = np.sum(seconds > EARLIEST_SAS_TIME)
    if n_counts <= mark_filled(time).sum() / 2:
        return time
    unix_times = np.where(np.abs(seconds) < _LATEST_SAS_TIME, seconds - _SAS_TO_UNIX, np.nan)
    return pd.Series(pd.to_datetime(unix_times, unit="s"))


SDTM = Layout(
    "CDISC SDTM",
    required={"ids": "usubjid$", "time": "lbdtc$"},
    optional={
        "row_type": "lbcat$",
        "subcategory": "lbscat$",
        "test": "lbtestcd$",
        "method": "lbmethod$",
        "specimen": "lbspec$",
        "end": "lbendtc$",
        "original": "lborres$",
        "original_unit": "lborresu$",
    },
    locate=_locate_result,
    glucose_rows=_glucose_rows,
    rows=_sensor_rows,
    rows_description="a sensor's tests of glucose, with a time of day",
    has_sibling_tables=True,
    time=_time,
    glucose=_result,
    units=_unit,
)
