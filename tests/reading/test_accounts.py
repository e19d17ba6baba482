"""What the account of a table says was decided, and what it marks as a guess."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels, read_meals
from sklearn_cgm.exceptions import CGMWarning

from ..exports import MG, READINGS, TIMES, lines, xls
from .folders import HEADER, PLAIN, later, write
from .test_formats import read

COHORT = Cohort({"a": pd.Series(MG, TIMES), "b": pd.Series(MG, TIMES)})


def spelt(spelling):
    return lines([HEADER, *([t.strftime(spelling), mg] for t, mg in READINGS)])


def account(tmp_path, content, **options):
    return read(tmp_path, content, **options).account().iloc[0]


@pytest.mark.filterwarnings("ignore:Some times are in UTC", "ignore:A meal log is in UTC")
@pytest.mark.parametrize(
    ("spelling", "tz", "zone"),
    [
        ("%F %R", None, "wall clock"),
        ("%F %R+02:00", None, "the file's offsets"),
        ("%F %RZ", None, "UTC"),
        ("%F %RZ", "Asia/Tokyo", "Asia/Tokyo"),
    ],
)
def test_the_zone_is_named_for_readings_and_for_meals(tmp_path, spelling, tz, zone):
    assert account(tmp_path, spelt(spelling), tz=tz)["zone"] == zone
    log = pd.DataFrame({"id": "a", "time": [TIMES[0].strftime(spelling)], "carbs": 30})
    assert f"zone: {zone}" in read_meals(log, tz=tz).attrs["account"]


@pytest.mark.parametrize(
    ("spelling", "dayfirst", "is_guess"),
    [
        ("%F %R", None, False),
        ("%R", None, False),
        ("%d/%m/%Y %R", None, True),
        ("%d/%m/%Y %R", True, False),
    ],
)
def test_the_date_order_is_a_guess_if_it_matters_and_was_not_given(
    tmp_path, spelling, dayfirst, is_guess
):
    guessed = account(tmp_path, spelt(spelling), dayfirst=dayfirst)["guessed"]
    assert ("date_order" in guessed) == is_guess


@pytest.mark.parametrize(
    ("time", "dayfirst", "told"),
    [
        ("2024-03-14 08:00", None, "date order: not in doubt;"),
        ("14/03/2024 08:00", None, "date order: day first (?);"),
        ("14/03/2024 08:00", True, "date order: day first;"),
    ],
)
def test_a_logs_date_order_is_marked_likewise(time, dayfirst, told):
    log = pd.DataFrame({"time": [time], "carbs": 30})
    assert told in read_meals(log, dayfirst=dayfirst).attrs["account"]


def test_a_plain_table_gives_all_its_rows_in_an_order_that_is_not_in_doubt(tmp_path):
    assert account(tmp_path, PLAIN)[["rows", "date_order"]].tolist() == ["all", "not in doubt"]


def test_a_unit_in_any_cell_of_its_column_is_no_guess(tmp_path):
    rows = [[*reading, "mg/dL" if n else ""] for n, reading in enumerate(READINGS)]
    assert "unit" not in account(tmp_path, lines([[*HEADER, "unit"], *rows]))["guessed"]


@pytest.mark.parametrize(
    ("n_sheets", "sheet", "is_guess"), [(1, None, False), (2, None, True), (2, 0, False)]
)
def test_the_sheet_is_a_guess_only_among_several(tmp_path, n_sheets, sheet, is_guess):
    def workbook(rows):
        sheets = [("data", rows), ("notes", [["item", "remark"], ["tape", "came off"]])]
        return write(tmp_path, {"w.xls": xls(dict(sheets[:n_sheets]))}) / "w.xls"

    guessed = account(tmp_path, workbook([HEADER, *later(0)]).read_bytes(), sheet=sheet)["guessed"]
    assert guessed.startswith("sheet, ") == is_guess
    meals = read_meals(workbook([["time", "carbs"], ["2024-03-14 08:00", 30]]), sheet=sheet)
    labels = read_labels(workbook([["id", "age"], ["a", 30], ["b", 40]]), COHORT, sheet=sheet)
    for table in (meals, labels):
        assert ("sheet: data (?)" in table.attrs["account"]) == is_guess


@pytest.mark.parametrize(("n_times", "named"), [(5, " + "), (6, "columns 2 to 7")])
def test_over_five_columns_are_given_as_a_range(tmp_path, n_times, named):
    wide = lines([["id", *TIMES[:n_times]], ["a", *MG[:n_times]]])
    assert named in account(tmp_path, wide, layout="wide")["glucose"]


@pytest.mark.filterwarnings("ignore:.*was taken")
def test_a_table_with_no_header_has_row_0(tmp_path):
    assert account(tmp_path, PLAIN.partition("\n")[2])["header_row"] == 0


def test_the_account_of_labels_says_what_was_read_and_guessed(tmp_path):
    path = write(tmp_path, {"f.csv": "id,visit,age\na,1,30\nb,1,40\na,2,31\n"}) / "f.csv"
    assert read_labels(path, COHORT, where={"visit": 1}).attrs["account"].splitlines() == [
        "Subjects with labels: 2 of 2.",
        f"  {path}",
        "    header row: 1 (?); id: id (?); rows: visit is 1; rows read: 3; "
        "rows kept: 2; columns: 2",
    ]


@pytest.mark.parametrize(("id_col", "mark"), [(None, " (?)"), ("id", "")])
def test_a_frames_header_is_no_guess(id_col, mark):
    frame = pd.DataFrame({"id": ["a", "b"], "age": [30, 40]})
    told = read_labels(frame, COHORT, id_col=id_col).attrs["account"]
    assert f"  DataFrame\n    header row: 1; id: id{mark}; rows: all;" in told


def test_the_account_of_meals_adds_up_to_the_rows():
    rows = [["2024-03-14 08:00", "meal", 30]] * 3 + [["2024-03-14 12:00", "meal", None]]
    rows += [[f"2024-03-14 {hour}:00", "sleep", None] for hour in (13, 15, 22)]
    with pytest.warns(CGMWarning, match="repeat another were left out: 2"):
        meals = read_meals(pd.DataFrame(rows, columns=["time", "type", "carbs"]))
    assert meals.attrs["account"].splitlines()[0] == (
        "Meals read: 2. Rows that are no meals: 3. Rows that repeat another: 2. "
        "Meals with no carbohydrate: 1."
    )
