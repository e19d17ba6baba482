"""Value labels: which replace their values, which mark codes, and which are passed over."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels

from ...exports import LONG, MG
from ..folders import write
from ..test_formats import read
from ..test_statistics import saved


def first_reading(tmp_path, value, label, name="gl", scale=1):
    """Return what a labelled value is read as, or None if it is left out."""
    frame = LONG.drop(columns="gl").assign(**{name: [value, *(mg / scale for mg in MG[1:])]})
    content = saved("sav", frame, variable_value_labels={name: {value: label}})
    readings = read(tmp_path, content)[0].tolist()
    assert readings[-11:] == MG[1:]
    return readings[0] if len(readings) == 12 else None


def labelled(tmp_path, name, values, labels):
    """Return a column of facts as it is read, with None for a missing value."""
    ids = [f"p{n}" for n in range(len(values))]
    frame = pd.DataFrame({"id": ids, name: values})
    write(tmp_path, {"facts": saved("sav", frame, variable_value_labels={name: labels})})
    column = read_labels(tmp_path / "facts", Cohort({who: [99] for who in ids}))[name]
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.mark.parametrize(
    ("value", "label", "read_as"),
    [
        (38, "below range", 40),
        (39, "below range", 39),
        (601, "above range", 601),
        (602, "above range", 400),
        (38, "warm-up", None),
        (39, "checked", 39),
        (601, "checked", 601),
        (602, "warm-up", None),
    ],
)
def test_a_labelled_glucose_is_a_reading_from_39_to_601(tmp_path, value, label, read_as):
    assert first_reading(tmp_path, value, label) == read_as


@pytest.mark.parametrize(
    ("value", "label", "read_as"),
    [(2.1, "checked", None), (2.2, "checked", 40), (33.3, "HI", 599), (99, "HI", 400)],
)
def test_the_same_limits_hold_in_mmol(tmp_path, value, label, read_as):
    assert first_reading(tmp_path, value, label, scale=18) == read_as


@pytest.mark.parametrize(
    "name", ["patient_glucose", "subject_cgm", "glucose_patient", "glucose_fluid"]
)
def test_glucose_that_is_named_for_its_owner_is_no_id(tmp_path, name):
    assert first_reading(tmp_path, 180, "top of target", name) == 180


def test_an_id_that_is_named_for_the_sensor_takes_its_labels(tmp_path):
    assert labelled(tmp_path, "cgm_subject", [101, 102], {101: "A", 102: "B"}) == ["A", "B"]


def test_a_label_on_one_of_statas_missing_values_does_no_harm(tmp_path):
    frame = LONG.assign(gl=pd.Series(["a", *MG[1:]], dtype=object))
    options = {"variable_value_labels": {"gl": {"a": "not worn"}}}
    content = saved("dta", frame, missing_user_values={"gl": ["a"]}, **options)
    assert read(tmp_path, content)[0].tolist() == MG[1:]


def test_a_column_named_for_glucose_holds_categories_if_all_are_labelled_up_to_12(tmp_path):
    assert labelled(tmp_path, "cgm", [5, 12], {5: "no", 12: "yes"}) == ["no", "yes"]
    assert labelled(tmp_path, "cgm", [50, 130], {50: "no", 130: "yes"}) == [50, 130]
    assert labelled(tmp_path, "cgm", [5, 13], {5: "no", 13: "yes"}) == [None, None]
    assert labelled(tmp_path, "cgm", [5, 12], {5: "no"}) == [5, 12]


def test_a_column_named_for_a_class_of_glucose_holds_categories(tmp_path):
    assert labelled(tmp_path, "glucose_status", [50, 60], {50: "a", 60: "b"}) == ["a", "b"]


@pytest.mark.filterwarnings("ignore:.*'score'")  # of the one word among its numbers
@pytest.mark.parametrize(("n_values", "first"), [(12, "least"), (13, 1)])
def test_a_partly_labelled_column_is_a_measure_past_12_values(tmp_path, n_values, first):
    assert labelled(tmp_path, "score", range(1, n_values + 1), {1: "least"})[0] == first


def test_any_number_of_values_take_their_labels_if_all_have_one(tmp_path):
    names = dict(enumerate("abcdefghijklm"))
    assert labelled(tmp_path, "site", list(names), names) == list(names.values())


def test_a_label_for_none_is_missing_in_a_measure_and_a_class_among_classes(tmp_path):
    assert labelled(tmp_path, "age", [30, 77], {77: "refused"}) == [30, None]
    assert labelled(tmp_path, "diet", [1, 77], {1: "vegan", 77: "refused"}) == ["vegan", "refused"]


def test_codes_that_are_text_take_their_labels(tmp_path):
    assert labelled(tmp_path, "arm", ["p", "d"], {"p": "placebo"}) == ["placebo", "d"]
