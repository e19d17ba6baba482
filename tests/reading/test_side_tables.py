"""Tables of labels and of visits: which file, sheet and rows are read."""

import datetime

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

from ..exports import xls
from .folders import HEADER, many_readings, write

COHORT = Cohort({"a": [99], "b": [99]})
THREE_DAYS = Cohort.from_frame(pd.DataFrame(many_readings(864), columns=HEADER).assign(id="a"))
AGES = [["id", "age"], ["a", 30], ["b", 40]]


@pytest.mark.parametrize("n_files", [0, 2])
def test_a_folder_must_hold_just_one_table(tmp_path, n_files):
    write(tmp_path, {f"{n}.csv": "id,age\na,30\nb,40\n" for n in range(n_files)})
    with pytest.raises(ValueError, match=f"holds {n_files} tables"):
        read_labels(tmp_path, COHORT)


def test_a_subjects_rows_may_repeat_but_not_differ_in_any_cell():
    frame = pd.DataFrame({"id": ["a", "b", "a"], "age": [30, 40, 30], "arm": ["x", "y", "x"]})
    assert read_labels(frame, COHORT)["age"].tolist() == [30, 40]
    with pytest.raises(ValueError, match=r"^'a' have more than one row"):
        read_labels(frame.assign(arm=["x", "y", "z"]), COHORT)


def test_the_rows_of_others_may_differ_and_do_not_turn_numbers_into_text():
    frame = pd.DataFrame({"id": ["c", "b", "a", "c"], "age": ["old", "40", "30", "young"]})
    with pytest.warns(CGMWarning, match="rows have no subject: 'c'"):
        assert read_labels(frame, COHORT)["age"].tolist() == [30, 40]


def test_a_subject_with_no_row_takes_nobody_elses():
    with pytest.warns(CGMWarning, match=r"^1 subjects have no row: 'a'\.$"):
        labels = read_labels(pd.DataFrame({"id": ["b"], "age": [40]}), COHORT)
    assert labels["age"].fillna(0).tolist() == [0, 40]


@pytest.mark.parametrize(("na_values", "weights"), [(40, [0, 70]), ({"age": 40}, [40, 70])])
def test_marks_for_missing_hold_in_all_columns_or_in_those_named(na_values, weights):
    frame = pd.DataFrame({"id": ["a", "b"], "age": [30, 40], "weight": [40, 70]})
    labels = read_labels(frame, COHORT, na_values=na_values).fillna(0)
    assert labels.to_dict("list") == {"age": [30, 0], "weight": weights}


@pytest.mark.parametrize(
    "other", [[["id", "arm"], ["a", "x"], ["b", "y"]], [["id", "age"], ["a", 31], ["c", 41]]]
)
def test_a_sheet_with_other_columns_or_fewer_of_the_subjects_is_no_rival(tmp_path, other):
    write(tmp_path, {"w.xls": xls({"one": AGES, "two": other})})
    assert read_labels(tmp_path, COHORT)["age"].tolist() == [30, 40]


def test_the_visits_are_on_the_first_sheet_that_has_a_start_and_an_end(tmp_path):
    visits = [["id", "visit", "start", "end"], ["a", "week  1", "2024-03-02", "2024-03-02"]]
    write(tmp_path, {"w.xls": xls({"one": AGES[:2], "two": visits})})
    windows, _ = THREE_DAYS.windows(tmp_path)
    assert windows.ids.tolist() == ["a week 1"]
    assert len(windows[0]) == 288


@pytest.mark.parametrize("role", ["visit_col", "start_col", "end_col"])
def test_the_ids_can_have_no_second_role(role):
    visits = pd.DataFrame({"id": ["a"], "visit": "x", "start": "2024-03-02", "end": "2024-03-02"})
    with pytest.raises(ValueError, match="ids cannot also be"):
        THREE_DAYS.windows(visits, **{role: "id"})


@pytest.mark.parametrize("start", ["08:00", "soon", 1709337600, datetime.timedelta(days=1)])
def test_a_start_must_have_a_date(start):
    with pytest.raises(ValueError, match="start must be a date"):
        THREE_DAYS.select(start=start)
