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
    header_words,
    label_keys,
    mark_filled,
    parse_glucose,
    parse_numbers,
)
from ._declared import Cells, Layout, Roles, rows_with_time_of_day
from ._table import Table

# The columns for a result and for its unit, in order of preference.
_RESULTS = (
    ("lbstresc", "lbstresu"),  # standardised, as text, which keeps Low and High
    ("lbstresn", "lbstresu"),  # standardised, as a number
    ("lborres", "lborresu"),  # as first recorded
)
_GLUCOSE_TESTS = ("gluc", "glucpe")
_SAYS_SENSOR = re.compile(r"\b(is|rt)?cgms?\b|continuous glucose|interstitial")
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


def _result(cells: Cells) -> pd.Series:
    """Return the results. A numeric one is blank for "<40" or "High", which the original keeps."""
    if "original" not in cells or mark_filled(cells["glucose"]).all():
        return cells["glucose"]
    original = parse_glucose(cells["original"])
    has_same_unit = np.isnan(original.values)  # a word has none
    if "unit" in cells and "original_unit" in cells:
        has_same_unit |= label_keys(cells["unit"]) == label_keys(cells["original_unit"])
        has_same_unit |= ~mark_filled(cells["unit"])
    is_limit = (original.low | original.high) & has_same_unit & ~mark_filled(cells["glucose"])
    return cells["glucose"].astype(object).mask(is_limit, cells["original"].astype(object))


def _unit(cells: Cells) -> pd.Series | None:
    """Return the results' units. Where there is no standard result, it is the original's."""
    if "unit" not in cells:
        return None
    if "original_unit" not in cells:
        return cells["unit"]
    has_own = mark_filled(cells["unit"]) | mark_filled(cells["glucose"])
    return cells["unit"].astype(object).where(has_own, cells["original_unit"].astype(object))


def _rows_saying(pattern: re.Pattern[str], cells: Cells, *roles: str) -> np.ndarray:
    """Mark the rows in which any of some columns has a pattern among its words."""
    says = np.zeros(len(cells["time"]), dtype=bool)
    for role in roles:
        if role in cells:
            codes, texts = factorize_text(cells[role])
            says |= np.array([bool(pattern.search(header_words(text))) for text in texts])[codes]
    return says


def _marked_as_sensors(cells: Cells) -> np.ndarray:
    return _rows_saying(_SAYS_SENSOR, cells, "row_type", "subcategory", "method", "specimen")


def _tests_of_glucose(cells: Cells) -> np.ndarray:
    """Mark the tests with a standard code for glucose, or with a study's own for its sensor."""
    tests = label_keys(cells["test"])
    is_standard = np.isin(tests, _GLUCOSE_TESTS)
    is_marked = _marked_as_sensors(cells)
    if not is_marked.any() or is_standard[is_marked].any():
        return is_standard
    return is_standard | (tests == pd.Series(tests[is_marked]).mode()[0])


def _glucose_rows(cells: Cells) -> np.ndarray:
    """Mark the tests of glucose in blood or under the skin, that have a time of day."""
    is_glucose = rows_with_time_of_day(cells["time"])
    is_glucose &= ~_rows_saying(_OTHER_SPECIMEN, cells, "specimen")
    return is_glucose & _tests_of_glucose(cells) if "test" in cells else is_glucose


def _sensor_rows(cells: Cells) -> np.ndarray | None:
    """Mark the rows that say that they are a sensor's; or else the plasma equivalents.

    In a table with neither, no row is a sensor's if it has categories, and otherwise all are.
    """
    is_marked = _marked_as_sensors(cells)
    if not is_marked.any() and "test" in cells:
        is_marked = label_keys(cells["test"]) == "glucpe"
    has_categories = "row_type" in cells and mark_filled(cells["row_type"]).any()
    return is_marked if is_marked.any() or has_categories else None


def _time(cells: Cells) -> pd.Series:
    """Return the times. SAS's counts are converted, or they would pass for Unix times."""
    time = cells["time"]
    if time.dtype.kind == "M":
        return time
    seconds = parse_numbers(time)
    share_of_counts = np.mean(seconds > EARLIEST_SAS_TIME)
    if share_of_counts < 0.5:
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
