"""FHIR's JSON, with an Observation for each measurement of any kind. Only its code tells which.

In a bundle each lies under "entry[].resource", which adds "resource" to the name of every column::

    {"status": "final", "code": {"coding": [{"code": "99504-3"}]},
     "subject": {"reference": "Patient/7"}, "effectiveDateTime": "2024-03-14T23:30:00-04:00",
     "valueQuantity": {"value": 90, "unit": "mg/dL"}}

An observation may have several codings, in any order. The column "codes" then lists them all.
"""

import re

import numpy as np
import pandas as pd

from ..._utils import unit_in
from ..cells import as_text, label_keys, mark_filled, mark_texts
from ._declared import Cells, Layout, first_filled
from ._row_rules import (
    best_of_each_subject,
    rows_at_sensors_pace,
    rows_that_last,
    rows_with_time_of_day,
)

# LOINC's codes for glucose in interstitial or body fluid, which is what a sensor measures.
_SENSOR_CODES = {"99504-3", "105272-9", "14745-4", "2344-0"}
# Its codes for glucose in blood. They suit a meter, but some apps use them for a sensor.
_BLOOD_CODES = {"2339-0", "15074-8", "41653-7", "14743-9", "2345-7", "14749-6"}

_VERSION = re.compile(r"/_history/.*")  # Patient/7/_history/2 is Patient/7
_SERVER = re.compile(r"^https?://.*/(?=[A-Za-z]+/[^/]+$)")  # what stands before Patient/7
_INFINITIES = {"positive-infinity": "High", "negative-infinity": "Low"}  # reasons for no value


def _rows_coded(cells: Cells, wanted: set[str]) -> np.ndarray:
    """Mark the observations that have any of some codes."""
    listed_codes = first_filled(cells, "codes", "row_type")
    return mark_texts(listed_codes, lambda codes: wanted.intersection(codes.split()))


def _time(cells: Cells) -> pd.Series:
    return first_filled(cells, "time_point", "time_instant", "time_start")


def _texts(cells: Cells, role: str) -> pd.Series:
    """Return a column as text, or blanks if there is none."""
    return as_text(cells.get(role, pd.Series("", cells["glucose"].index)))


def _references(cells: Cells) -> pd.Series:
    """Return the references to patients, with the forms of one and the same made equal."""
    references = _texts(cells, "ids").str.replace(_VERSION, "", regex=True)
    relative = references.str.replace(_SERVER, "", regex=True)
    return relative.where(relative.isin(references), references)


def _identifiers(cells: Cells) -> pd.Series:
    """Return the patients' identifiers. Each holds within its system, so several of those show."""
    values = _texts(cells, "identifier")
    systems = _texts(cells, "system")
    if systems[values != ""].nunique() > 1:
        values = (systems + "|" + values).where(values != "", "")
    return values.where(values != "", _texts(cells, "contained"))


def _subjects(cells: Cells) -> pd.Series | None:
    """Return each observation's subject: its reference, or else its identifier or display."""
    references = _references(cells)
    # A display is a name, which must not be shown, so the displays are numbered.
    displays = _texts(cells, "display")
    numbers = pd.Series(pd.factorize(displays.where(displays != ""))[0] + 1)
    others = _identifiers(cells)
    others = others.where(others != "", ("patient " + as_text(numbers)).where(numbers > 0, ""))

    # A reference such as "#p" points within its own observation, and may be the same in all.
    is_unreferenced = (references == "") | references.str.startswith("#")
    subjects = references.mask(is_unreferenced & (others != ""), others)
    if subjects[subjects != ""].nunique() > 1:
        return subjects
    # A lone patient with no reference goes by the file's name.
    return references if "ids" in cells else None


def _valid_rows(cells: Cells) -> np.ndarray:
    """Mark the observations that stand, have a time of day, and are no summary of a period."""
    is_withdrawn = np.isin(label_keys(cells["status"]), ["enteredinerror", "cancelled"])
    time = _time(cells)
    return ~is_withdrawn & rows_with_time_of_day(time) & ~rows_that_last(time, cells.get("end"))


def _glucose_rows(cells: Cells) -> np.ndarray:
    """Mark the valid observations with a code for glucose or its unit, or the caller's code."""
    if "row_type" in cells.chosen:
        return _valid_rows(cells)
    is_glucose = _rows_coded(cells, _SENSOR_CODES | _BLOOD_CODES)
    units = _unit(cells)
    if units is not None:
        is_glucose |= mark_texts(units, unit_in)
    return _valid_rows(cells) & is_glucose


def _sensor_rows(cells: Cells) -> np.ndarray:
    """Mark the observations with a sensor's code; and, for a patient with none, a code for blood.

    Blood counts only where it comes at a sensor's pace, unless the file has nothing else.
    """
    subjects = _subjects(cells)
    is_sensors = _rows_coded(cells, _SENSOR_CODES) & _valid_rows(cells)
    is_blood = _rows_coded(cells, _BLOOD_CODES) & best_of_each_subject(is_sensors, subjects)
    groups = [cells["row_type"]] if subjects is None else [cells["row_type"], subjects]
    is_reading = is_sensors | rows_at_sensors_pace(_time(cells), is_blood & ~is_sensors, groups)
    return is_reading if is_reading.any() else is_blood


def _value(cells: Cells) -> pd.Series:
    """Return the values with their comparators, as in "<70"; or a word such as "Low" instead."""
    values = cells["glucose"]
    if "comparator" in cells:
        values = as_text(cells["comparator"]) + as_text(values)
    words = [as_text(cells[role]) for role in ("word", "coded_word") if role in cells]
    if "absent" in cells:
        words.append(as_text(cells["absent"]).map(_INFINITIES))
    for word in words:
        values = as_text(values).where(mark_filled(values), word)
    return values


def _unit(cells: Cells) -> pd.Series | None:
    """Return each unit's code, which is meant for programs, or else its name."""
    if "unit_code" not in cells:
        return cells.get("unit")
    codes = as_text(cells["unit_code"])
    if "unit" not in cells:
        return codes
    return codes.where(codes.map(unit_in).notna(), as_text(cells["unit"]))


FHIR = Layout(
    "FHIR",
    required={
        "glucose": "(resource)?valuequantityvalue$",
        "row_type": "(resource)?codecodingcode$",
        "status": "(resource)?status$",
    },
    optional={
        "time_point": "(resource)?effectivedatetime$",
        "time_instant": "(resource)?effectiveinstant$",
        "time_start": "(resource)?effectiveperiodstart$",
        "comparator": "(resource)?valuequantitycomparator$",
        "word": "(resource)?value(string|codeableconcepttext)$",
        "coded_word": "(resource)?valuecodeableconceptcodingdisplay$",
        "absent": "(resource)?dataabsentreasoncodingcode$",
        "codes": "(resource)?codecodingcodes$",
        "end": "(resource)?effectiveperiodend$",
        "display": "(resource)?subjectdisplay$",
        "contained": "(resource)?containedidentifiervalue$",
        "unit": "(resource)?valuequantityunit$",
        "unit_code": "(resource)?valuequantitycode$",
        "ids": "(resource)?subjectreference$",
        "identifier": "(resource)?subjectidentifiervalue$",
        "system": "(resource)?subjectidentifiersystem$",
    },
    when=lambda table: (
        table.find("(resource)?effective(datetime|instant|periodstart)$") is not None
    ),
    glucose_rows=_glucose_rows,
    rows=_sensor_rows,
    rows_description="observations with a LOINC code for glucose",
    has_sibling_tables=True,
    time=_time,
    glucose=_value,
    units=_unit,
    ids=_subjects,
)
