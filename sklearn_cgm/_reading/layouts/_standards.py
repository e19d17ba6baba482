"""The standards in which health data are exchanged: CDISC SDTM, Open mHealth and FHIR."""

import numpy as np
import pandas as pd

from ..cells import EARLIEST_SAS_TIME, cell_text, header_key, label_keys, parse_numbers
from ._declared import Cells, Layout, Roles, never, rows_of_type
from ._table import Table

# SDTM's columns for a result and for its unit, in order of preference.
_SDTM_RESULTS = (
    ("lbstresc", "lbstresu"),  # standardised, as text, which keeps Low and High
    ("lbstresn", "lbstresu"),  # standardised, as a number
    ("lborres", "lborresu"),  # as first recorded
)

# SAS counts seconds from 1960.
_SAS_TO_UNIX = 315619200  # seconds from 1960 to 1970
_LATEST_SAS_TIME = 9e9  # in 2245; not much later, pandas' timestamps overflow


def _locate_sdtm_result(table: Table) -> Roles | None:
    """Find the best column of results that is not empty, and the column of its unit."""
    for result, unit in _SDTM_RESULTS:
        if result not in table.keys:
            continue
        roles = {"glucose": table.keys.index(result)}
        if not table.sample(roles["glucose"]):
            continue
        if unit in table.keys:
            roles["unit"] = table.keys.index(unit)
        return roles
    return None


def _sdtm_sensor_rows(cells: Cells) -> np.ndarray | None:
    """Mark the rows of the category CGM; or, where there are no categories, the glucose tests."""
    if "row_type" in cells:
        return label_keys(cells["row_type"]) == "cgm"
    if "test" in cells:
        return label_keys(cells["test"]) == "gluc"
    return None


def _sdtm_time(cells: Cells) -> pd.Series:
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


# The table of laboratory results, LB, as T1DEXI publishes it. It has a row for each test of any
# kind, so HbA1c stands in the same column as the readings:
#     USUBJID,LBTESTCD,LBCAT,LBSTRESN,LBSTRESU,LBDTC
#     P1,GLUC,CGM,90,mg/dL,2024-03-14T23:30:00
SDTM = Layout(
    "CDISC SDTM",
    required={"ids": "usubjid$", "time": "lbdtc$"},
    optional={"row_type": "lbcat$", "test": "lbtestcd$"},
    locate=_locate_sdtm_result,
    rows=_sdtm_sensor_rows,
    rows_description="category CGM",
    has_sibling_tables=True,
    time=_sdtm_time,
)

# AI-READI names each site's zone by its winter time, and means the zone with its summer time.
_US_ZONES = {
    "pst": "America/Los_Angeles",
    "mst": "America/Denver",
    "cst": "America/Chicago",
    "est": "America/New_York",
}


def _open_mhealth_zone(cells: Cells) -> str | None:
    """Return the time zone that the file's header names, if it is one of AI-READI's."""
    if "zone" not in cells:
        return None
    abbreviation = cell_text(cells["zone"].iloc[0]).lower()
    return _US_ZONES.get(abbreviation)


# JSON for one person, as AI-READI publishes it. "header" names the zone, and "body.cgm" has
# records like this, in UTC. A column's name is its path, with the parts run together:
#     {"effective_time_frame": {"time_interval": {"start_date_time": "2024-03-15T06:30:00Z"}},
#      "blood_glucose": {"unit": "mg/dL", "value": 90}}
OPEN_MHEALTH = Layout(
    "Open mHealth",
    required={
        "time": ".*effectivetimeframe(timeintervalstart)?datetime$",
        "glucose": ".*bloodglucosevalue$",
    },
    optional={"unit": ".*bloodglucoseunit$", "row_type": "eventtype$", "zone": "timezone$"},
    rows=rows_of_type("egv", ""),
    rows_description="events of type EGV",
    zone=_open_mhealth_zone,
    may_have_ids=never,  # a file is a person
)

# LOINC's codes for glucose in interstitial or body fluid, which is what a sensor measures.
_SENSOR_CODES = ("99504-3", "105272-9", "14745-4", "2344-0")
# Its codes for glucose in blood. They suit a meter, but some apps use them for a sensor.
_BLOOD_CODES = ("2339-0", "15074-8", "41653-7", "14743-9", "2345-7")


def _fhir_sensor_rows(cells: Cells) -> np.ndarray:
    """Mark the valid observations of a sensor's glucose; or of blood glucose, if there are none."""
    codes = label_keys(cells["row_type"])
    is_glucose = np.isin(codes, [header_key(code) for code in _SENSOR_CODES])
    if not is_glucose.any():
        is_glucose = np.isin(codes, [header_key(code) for code in _BLOOD_CODES])
    is_withdrawn = np.isin(label_keys(cells["status"]), ["enteredinerror", "cancelled"])
    return is_glucose & ~is_withdrawn


# JSON with an Observation for each measurement of any kind, which only its code tells apart. In a
# bundle each lies under "entry[].resource", which adds "resource" to the name of every column:
#     {"status": "final", "code": {"coding": [{"code": "99504-3"}]},
#      "subject": {"reference": "Patient/7"}, "effectiveDateTime": "2024-03-14T23:30:00-04:00",
#      "valueQuantity": {"value": 90, "unit": "mg/dL"}}
FHIR = Layout(
    "FHIR",
    required={
        "time": "(resource)?effective(datetime|instant|periodstart)$",
        "glucose": "(resource)?valuequantityvalue$",
        "row_type": "(resource)?codecodingcode$",
        "status": "(resource)?status$",
    },
    optional={
        "unit": "(resource)?valuequantity(unit|code)$",
        "ids": "(resource)?subjectreference$",
    },
    rows=_fhir_sensor_rows,
    rows_description="observations with a LOINC code for glucose",
    has_sibling_tables=True,
    may_have_ids=never,  # a resource's "id" is its own
)
