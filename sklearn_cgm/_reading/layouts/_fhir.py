"""FHIR's JSON, with an Observation for each measurement of any kind. Only its code tells which.

In a bundle each lies under "entry[].resource", which adds "resource" to the name of every column::

    {"status": "final", "code": {"coding": [{"code": "99504-3"}]},
     "subject": {"reference": "Patient/7"}, "effectiveDateTime": "2024-03-14T23:30:00-04:00",
     "valueQuantity": {"value": 90, "unit": "mg/dL"}}

An observation may have several codings, in any order, which the cell lists with spaces between.
"""

import re

import numpy as np
import pandas as pd

from ..._utils import unit_in
from ..cells import as_text, factorize_text, label_keys, mark_filled
from ._declared import Cells, Layout, best_of_each_subject, first_filled, rows_with_time_of_day

# LOINC's codes for glucose in interstitial or body fluid, which is what a sensor measures.
_SENSOR_CODES = {"99504-3", "105272-9", "14745-4", "2344-0"}
# Its codes for glucose in blood. They suit a meter, but some apps use them for a sensor.
_BLOOD_CODES = {"2339-0", "15074-8", "41653-7", "14743-9", "2345-7", "14749-6"}

_VERSION = re.compile(r"/_history/.*")  # Patient/7/_history/2 is Patient/7


def _rows_coded(cells: Cells, wanted: set[str]) -> np.ndarray:
    """Mark the observations that have any of some codes."""
    places, texts = factorize_text(cells["row_type"])
    return np.array([not wanted.isdisjoint(codes.split()) for codes in texts])[places]


def _time(cells: Cells) -> pd.Series:
    return first_filled(cells, "time_point", "time_instant", "time_start")


def _subjects(cells: Cells) -> pd.Series | None:
    """Return each observation's subject: its reference, or else its identifier.

    Identifiers are unique only within their system, so that is added where there are several.
    """
    if "identifier" not in cells:
        return _references(cells) if "ids" in cells else None
    identifiers = as_text(cells["identifier"])
    has_identifier = identifiers != ""
    if "system" in cells and cells["system"][has_identifier].nunique() > 1:
        identifiers = (as_text(cells["system"]) + "|" + identifiers).where(has_identifier, "")
    if "ids" in cells:
        return _references(cells).where(mark_filled(cells["ids"]), identifiers)
    # One person goes by the file's name, which is likelier than a record number to be fit to show.
    return identifiers if identifiers[has_identifier].nunique() > 1 else None


def _references(cells: Cells) -> pd.Series:
    return as_text(cells["ids"]).str.replace(_VERSION, "", regex=True)


def _valid_rows(cells: Cells) -> np.ndarray:
    """Mark the observations that stand, and have a time of day."""
    is_withdrawn = np.isin(label_keys(cells["status"]), ["enteredinerror", "cancelled"])
    return ~is_withdrawn & rows_with_time_of_day(_time(cells))


def _glucose_rows(cells: Cells) -> np.ndarray:
    """Mark the valid observations of glucose. The caller's ``where`` may name a code of its own."""
    if cells.is_row_type_chosen:
        return _valid_rows(cells)
    return _valid_rows(cells) & _rows_coded(cells, _SENSOR_CODES | _BLOOD_CODES)


def _sensor_rows(cells: Cells) -> np.ndarray:
    """Mark the observations with a sensor's code, and all those of a patient who has none."""
    is_sensors = _rows_coded(cells, _SENSOR_CODES) & _valid_rows(cells)
    return best_of_each_subject(is_sensors, _subjects(cells))


def _value(cells: Cells) -> pd.Series:
    """Return the values with their comparators, as in "<70"; or a word such as "Low" instead."""
    values = cells["glucose"]
    if "comparator" in cells:
        values = as_text(cells["comparator"]) + as_text(values)
    if "word" in cells:
        values = as_text(values).where(mark_filled(values), as_text(cells["word"]))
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
