"""Which sheets of a workbook, or branches of JSON, are read, and what is said of the others."""

import json

import pytest

from sklearn_cgm import Cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import pair_readings

from ..exports import clarity, xls
from .folders import HEADER, PLAIN, counts, later, write
from .test_formats import assert_readings, read

SENSOR = [HEADER, *later(0)]
SHORTER = [HEADER, *later(1)[:3]]  # too few to show a sensor's pace
NOTES = [["item", "remark"], ["tape", "came off"]]
THREE_SHEETS = xls({"Ann": SENSOR, "Ann!": SHORTER, "Sheet3": SENSOR[:6]})


def branches(**tables):
    as_records = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in tables.items()
    }
    return json.dumps({"body": as_records})


@pytest.mark.parametrize(
    ("sheet", "n_readings"),
    [
        (0, 12),
        (2, 5),
        (-1, 5),
        (-3, 12),
        ("Ann", 12),
        ("Ann!", 3),
        ("ANN", 12),
        ("sheet 2", 3),
        ("SHEET 3", 5),
    ],
)
def test_a_sheet_is_found_by_position_or_name_or_title(tmp_path, sheet, n_readings):
    assert counts(read(tmp_path, THREE_SHEETS, sheet=sheet)) == {"export": n_readings}


@pytest.mark.parametrize("sheet", [3, -4, "Bo"])
def test_a_missing_sheet_is_refused_without_showing_anyones_name(tmp_path, sheet):
    with pytest.raises(ValueError, match="There are 'sheet 1', 'sheet 2', 'Sheet3'"):
        read(tmp_path, THREE_SHEETS, sheet=sheet)


def test_a_request_for_a_sheet_does_not_apply_to_text(tmp_path):
    cohort = read(tmp_path, PLAIN, sheet="CGM")
    assert_readings(cohort)
    assert cohort.account()["sheet"].item() == ""


@pytest.mark.parametrize(("first", "second"), [("Other", "CGM"), ("Fingersticks", "Other")])
def test_a_sheets_name_tells_the_sensor_from_the_meter(tmp_path, first, second):
    cohort = read(tmp_path, xls({first: SHORTER, second: SENSOR}))
    assert_readings(cohort)
    [(place, reason)] = cohort.skipped.items()
    assert place.endswith("(sheet 1)")
    assert reason.startswith("Another sheet is the sensor's")


def test_a_meters_sheets_are_read_if_there_is_no_other(tmp_path):
    content = xls({"Meter 1": SENSOR, "Meter 2": SHORTER})
    assert counts(read(tmp_path, content)) == {"export/Meter 1": 12, "export/Meter 2": 3}


def test_a_sheet_with_no_glucose_is_listed_with_its_own_reason(tmp_path):
    cohort = read(tmp_path, xls({"Ann": SENSOR, "Notes": NOTES}))
    assert counts(cohort) == {"export": 12}
    assert "glucose" in cohort.skipped[f"{tmp_path / 'export.dat'} (sheet 2)"]


def test_an_empty_export_explains_more_than_a_sheet_of_notes(tmp_path):
    with pytest.raises(ValueError, match="export holds no readings"):
        read(tmp_path, xls({"Notes": NOTES, "Ann": clarity()[:5]}))


def test_a_second_sensors_sheet_is_told_if_its_header_is_in_the_first_12_rows(tmp_path):
    def with_header_in_row(row):
        return xls({"CGM": SENSOR, "Other": [["remark"]] * (row - 1) + SENSOR})

    with pytest.warns(CGMWarning, match="'sheet 2' holds glucose at a sensor's pace too"):
        assert_readings(read(tmp_path, with_header_in_row(12)))
    assert_readings(read(tmp_path, with_header_in_row(13)))


def test_an_unreadable_sheet_that_was_not_chosen_does_no_harm(tmp_path):
    ambiguous = [HEADER, ["03/04/2024 08:00", 99]]
    assert_readings(read(tmp_path, xls({"CGM": SENSOR, "Other": ambiguous})))


@pytest.mark.parametrize("name", ["sgv", "bloodGlucose"])
def test_a_branch_named_for_glucose_is_read_and_a_rival_is_told(tmp_path, name):
    with pytest.warns(CGMWarning, match="pass sheet='body.other'"):
        cohort = read(tmp_path, branches(other=[HEADER, *later(1)], notes=NOTES, **{name: SENSOR}))
    assert_readings(cohort)
    assert list(cohort.skipped) == [f"{tmp_path / 'export.dat'} (body.other)"]


@pytest.mark.parametrize(
    ("tables", "rivals"),
    [
        ({"a": SENSOR, "b": SHORTER, "c": SENSOR}, "'body.a', 'body.c' could"),
        ({"a": SHORTER, "b": SHORTER}, "'body.a', 'body.b' could"),
    ],
)
def test_branches_that_their_pace_does_not_tell_apart_are_refused(tmp_path, tables, rivals):
    with pytest.raises(ValueError, match=rivals):
        read(tmp_path, branches(**tables))


def test_a_reference_must_be_chosen_only_among_sheets_of_several_kinds(tmp_path):
    cohort = Cohort({"a": read_cgm(write(tmp_path, {"a.csv": PLAIN}))[0]})
    meter = [HEADER, *later(0)[::4]]
    write(tmp_path, {"one.xls": xls({"Notes": NOTES, "Meter": meter})})
    write(tmp_path, {"both.xls": xls({"CGM": SENSOR, "Meter": meter})})
    assert len(pair_readings(cohort, tmp_path / "one.xls")) == 3
    with pytest.raises(ValueError, match="'CGM', 'sheet 2' could each hold the reference"):
        pair_readings(cohort, tmp_path / "both.xls")
    assert len(pair_readings(cohort, tmp_path / "both.xls", sheet="Meter")) == 3
