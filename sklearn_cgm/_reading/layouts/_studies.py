"""The large trials, and the standards in which research data are published."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..cells import filled, labels, numbers, text
from ._declared import Cells, Layout, Roles, stamp_or_date_and_clock
from ._table import Table

# Jaeb's sister studies vary the names. These mark a table as more than a plain long one.
_JAEBS_OWN = "recordtype$|unusu?able$|highlow|.*adjusted$|.*daysfromenroll|utcdttm$|dexinternal"
# The wearer's clock comes before UTC. The receiver's internal clock is neither.
_JAEBS_TIMES = ("(data|local|device|display)dt?tm$|displaytime$", "utcdttm$")
_JAEBS_GLUCOSE = "(cgm|cgmval(ue)?|(sensor)?glucose(value)?|value)$"


def _jaebs_time(table: Table) -> Roles | None:
    day, clock = table.find("(?!dexinternal).*daysfromenroll"), table.find("(device|data)tm$")
    if day is not None and clock is not None:
        return {"date": day, "clock": clock}
    local, utc = map(table.find, _JAEBS_TIMES)
    if local is not None and (utc is None or table.sample(local)):
        return {"time": local}
    return None if utc is None else {"time": utc}


def _is_in_utc(table: Table) -> bool:
    return (_jaebs_time(table) or {}).get("time", -1) == table.find(_JAEBS_TIMES[1])


def _jaebs_rows(cells: Cells) -> np.ndarray:
    rows = np.ones(len(cells["glucose"]), dtype=bool)
    if "kind" in cells:
        rows &= labels(cells["kind"]) == "cgm"
    if "unusable" in cells:
        rows &= ~np.isin(labels(cells["unusable"]), ["true", "1", "yes"])
    return rows


def _adjusted_where_filled(cells: Cells) -> pd.Series:
    time = stamp_or_date_and_clock(cells)
    if "adjusted" not in cells:
        return time
    return time.astype(object).mask(filled(cells["adjusted"]), cells["adjusted"].astype(object))


def _zeros_as_limits(cells: Cells) -> pd.Series:
    if "side" not in cells:
        return cells["glucose"]
    side = np.where(numbers(cells["glucose"]) == 0, numbers(cells["side"]), 0)
    return cells["glucose"].astype(object).mask(side == 1, "High").mask(side == 2, "Low")


JAEB = Layout(
    "Jaeb",
    {"ids": "ptid$", "glucose": _JAEBS_GLUCOSE},
    {
        "kind": "recordtype$",
        "unusable": "unusu?able$",
        "adjusted": ".*dt?tmadjusted$",
        "side": "highlow",
        "unit": "(glucose)?units?$",
    },
    when=lambda table: table.find(_JAEBS_OWN) is not None,
    locate=_jaebs_time,
    rows=_jaebs_rows,
    rows_are="usable records of type CGM",
    time=_adjusted_where_filled,
    glucose=_zeros_as_limits,
    dayfirst=False,
    has_siblings=True,
)
JAEB_IN_UTC = replace(
    JAEB, when=_is_in_utc, offset=lambda cells: np.full(len(cells["time"]), np.nan)
)

_SAS_TO_UNIX = 315619200  # seconds from 1960 to 1970


def _sdtms_results(table: Table) -> Roles | None:
    """Take the standardised result as text, which keeps Low and High; or else any other."""
    for result, unit in (
        ("lbstresc", "lbstresu"),
        ("lbstresn", "lbstresu"),
        ("lborres", "lborresu"),
    ):
        if result in table.keys and table.sample(table.keys.index(result)):
            roles = {"glucose": result, "unit": unit}
            return {role: table.keys.index(k) for role, k in roles.items() if k in table.keys}
    return None


def _sdtms_rows(cells: Cells) -> np.ndarray | None:
    if "kind" in cells:
        return labels(cells["kind"]) == "cgm"
    return labels(cells["test"]) == "gluc" if "test" in cells else None


def _sdtms_time(cells: Cells) -> pd.Series:
    """Read numbers as SAS counts them, in seconds from 1960."""
    time = cells["time"]
    if time.dtype.kind == "M" or np.mean((seconds := numbers(time)) > 3e8) < 0.5:
        return time
    return pd.Series(
        pd.to_datetime(np.where(np.abs(seconds) < 9e9, seconds - _SAS_TO_UNIX, np.nan), unit="s")
    )


SDTM = Layout(
    "CDISC SDTM",
    {"ids": "usubjid$", "time": "lbdtc$"},
    {"kind": "lbcat$", "test": "lbtestcd$"},
    locate=_sdtms_results,
    rows=_sdtms_rows,
    rows_are="category CGM",
    time=_sdtms_time,
    has_siblings=True,
)

# AI-READI names each site's zone by its winter time, and means the zone with its summer time.
_US_ZONES = {
    "pst": "America/Los_Angeles",
    "mst": "America/Denver",
    "cst": "America/Chicago",
    "est": "America/New_York",
}
OPEN_MHEALTH = Layout(
    "Open mHealth",
    {
        "time": ".*effectivetimeframe(timeintervalstart)?datetime$",
        "glucose": ".*bloodglucosevalue$",
    },
    {"unit": ".*bloodglucoseunit$", "kind": "eventtype$", "zone": "timezone$"},
    rows=lambda cells: np.isin(labels(cells["kind"]), ["egv", ""]) if "kind" in cells else None,
    rows_are="events of type EGV",
    zone=lambda cells: (
        _US_ZONES.get(text(cells["zone"].iloc[0]).lower()) if "zone" in cells else None
    ),
    has_ids=lambda table: False,  # a file is a person
)

OHIO = Layout(
    "OhioT1DM",
    {"time": "ts$", "glucose": "value$"},
    when=lambda table: table.sheet.name == "glucose_level/event",
    dayfirst=True,
)

# LOINC's codes for glucose in interstitial or body fluid; and then in blood, as some apps write.
_LOINC = (
    ("995043", "1052729", "147454", "23440"),
    ("23390", "150748", "416537", "147439", "23457"),
)


def _fhirs_rows(cells: Cells) -> np.ndarray:
    codes = labels(cells["kind"])
    sensor, blood = (np.isin(codes, known) for known in _LOINC)
    is_withdrawn = np.isin(labels(cells["status"]), ["enteredinerror", "cancelled"])
    return (sensor if sensor.any() else blood) & ~is_withdrawn


FHIR = Layout(
    "FHIR",
    {
        "time": "(resource)?effective(datetime|instant|periodstart)$",
        "glucose": "(resource)?valuequantityvalue$",
        "kind": "(resource)?codecodingcode$",
        "status": "(resource)?status$",
    },
    {"unit": "(resource)?valuequantity(unit|code)$", "ids": "(resource)?subjectreference$"},
    rows=_fhirs_rows,
    rows_are="observations with a LOINC code for glucose",
    has_ids=lambda table: False,  # a resource's id is its own
    has_siblings=True,
)
