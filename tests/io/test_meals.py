"""Reading logs of meals."""

import io
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_meals
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import meal_table

from ..exports import lines, xlsx
from ..helpers import one, trace

EVERY_5_MINUTES = pd.date_range("2024-03-01", periods=60, freq="5min")
EVERY_FEW_HOURS = pd.date_range("2024-03-01", periods=60, freq="197min")


@pytest.fixture
def read(tmp_path):
    def read(rows, *cohort, name="a.csv", **options):
        (tmp_path / name).write_text(rows if isinstance(rows, str) else lines(rows), "utf-8")
        return read_meals(tmp_path / name, *cohort, **options)

    return read


def diary(header, *rows):
    """A log with a column of times before the given ones."""
    return [["time", *header], *([t, *row] for t, row in zip(EVERY_FEW_HOURS, rows, strict=False))]


def test_a_log_a_subject_is_matched_by_number(tmp_path):
    (tmp_path / "food07.csv").write_text("when;Carbs (g)\n13.03.2024 08:00;45,5\n14.03.2024;20\n")
    with pytest.warns(CGMWarning, match="'food07' to 'cgm07'"):
        meals = read_meals(tmp_path, Cohort({"cgm07": [100], "cgm08": [100]}))
    assert meals.iloc[0].tolist() == ["cgm07", pd.Timestamp("2024-03-13 08:00"), 45.5]
    assert meals["time"].isna().tolist() == [False, True]


def test_carbs_and_utc_are_found_in_a_log(tmp_path):
    (tmp_path / "log.csv").write_text(
        "record_id,utc_time,carb_ratio,carbs\n7,2024-03-01 12:00,10,45 g"
    )
    meal = read_meals(tmp_path / "log.csv", tz="-05:00").iloc[0]
    assert meal.tolist() == ["7", pd.Timestamp("2024-03-01 07:00"), 45]


@pytest.mark.parametrize(
    "rival", ["carb_absorption_time", "Carb exchanges", "carbs %", "Carbs on board", "net carbs"]
)
def test_other_columns_about_carbohydrate_are_not_its_grams(read, rival):
    assert read(diary([rival, "carbs"], [4, 50]))["carbs"].tolist() == [50]


def test_exchanges_alone_are_not_grams(read):
    log = diary(["Carb exchanges"], [4])
    with pytest.warns(CGMWarning, match=r"'Carb exchanges' is not in grams.*carbs_col="):
        meals = read(log, other_columns=True)
    assert meals.iloc[0, 2:].astype(float).fillna(-1).to_dict() == {
        "carbs": -1,
        "Carb exchanges": 4,
    }


def test_two_columns_that_could_be_the_grams_are_named(read):
    log = diary(["carbs planned", "carbs eaten"], [60, 50])
    with pytest.warns(CGMWarning, match=r"'carbs planned' was taken.*not 'carbs eaten'"):
        read(log)
    assert read(log, carbs_col="carbs eaten")["carbs"].tolist() == [50]


@pytest.mark.parametrize(
    ("cell", "told"), [("lots", "1 amounts"), (-99, "1 amounts"), (999, "600")]
)
def test_an_amount_that_is_no_grams_is_told(read, cell, told):
    with pytest.warns(CGMWarning, match=told):
        assert len(read(diary(["carbs"], [600], [cell]))) == 2


def test_rows_at_a_sensors_pace_are_never_a_log(read):
    rows = [["time", "Qa"], *([t, 30 if n == 7 else ""] for n, t in enumerate(EVERY_5_MINUTES))]
    with pytest.raises(ValueError, match=r"sensor's pace.*carbs_col="):
        read(rows)
    with pytest.warns(CGMWarning, match="taken for a pump's"):
        assert read(rows, carbs_col="Qa")["carbs"].tolist() == [30]


@pytest.mark.parametrize(
    ("n_rows", "minutes", "is_log"), [(11, 20, True), (12, 21, True), (12, 20, False)]
)
def test_a_sensors_pace_is_twelve_times_at_most_20_minutes_apart(read, n_rows, minutes, is_log):
    rows = [["time", "carbs"], *([t, 5] for t in trace([1] * n_rows, minutes=minutes).index)]
    if is_log:
        assert len(read(rows)) == n_rows
    else:
        with pytest.raises(ValueError, match="sensor's pace"):
            read(rows)


@pytest.mark.parametrize("times", [EVERY_5_MINUTES, EVERY_FEW_HOURS])
@pytest.mark.parametrize("nothing", [0, ""])
@pytest.mark.parametrize("signal", ["basal_rate", "glucose"])
def test_a_devices_rows_with_no_carbohydrate_are_no_meals(read, times, nothing, signal):
    rows = [[t, n % 3, 45 if n == 7 else nothing] for n, t in enumerate(times)]
    meals = read([["time", signal, "carbs"], *rows])
    assert meals[["time", "carbs"]].to_numpy().tolist() == [[times[7], 45]]
    assert "Rows that are no meals: 59." in meals.attrs["account"]


def test_in_a_diary_a_meal_of_no_grams_is_a_meal(read):
    assert read(diary(["carbs"], [0], [45], [""], [0]))["carbs"].fillna(-1).tolist() == [
        0,
        45,
        -1,
        0,
    ]
    assert len(read(diary(["food", "carbs"], ["rice", 45], *[["tea", 0]] * 40))) == 41
    assert len(read(diary(["bg", "carbs"], [90, 45], [95, 30], [99, ""]))) == 3


def test_insulin_alone_is_no_meal_even_in_a_diary(read):
    with pytest.warns(CGMWarning, match="insulin alone"):
        meals = read(diary(["insulin", "carbs"], [4, 45], [3, 30], [2, 0]))
    assert meals["carbs"].tolist() == [45, 30]
    assert (
        len(read(diary(["description", "insulin", "carbs"], ["toast", 4, 45], ["pizza", 8, ""])))
        == 2
    )
    log = diary(["type", "insulin", "carbs"], ["Qa", 4, 45], ["Qa", 8, ""], ["Qb", 2, ""])
    assert len(read(log, where={"type": "Qa"})) == 2


def test_the_remedy_for_a_diary_of_mostly_no_grams_works(read):
    log = diary(["carbs"], [45], *[[0]] * 12)
    with pytest.warns(CGMWarning, match="carbs_col=False"):
        assert len(read(log)) == 1
    assert len(read(log, carbs_col=False)) == 13
    assert len(read(log[:-1])) == 12


@pytest.mark.parametrize("name", ["Activity", "Qa"])
def test_a_diary_of_food_sleep_and_exercise_gives_the_food(read, name):
    meals = read(diary([name], ["Food"], ["Sleep"], ["food"], ["Exercise"]))
    assert meals["time"].tolist() == EVERY_FEW_HOURS[[0, 2]].tolist()


@pytest.mark.parametrize(
    ("labels", "told", "n_meals"),
    [
        (["Food", "Piano"], "left out", 1),
        (["Jedzenie", "Sen"], "taken for meals", 2),
        (["Lunch", "Treat", "Sleep"], "taken for meals", 2),
    ],
)
def test_labels_that_are_not_known_are_told_and_where_settles_them(read, labels, told, n_meals):
    log = diary(["type"], *zip(labels))
    with pytest.warns(CGMWarning, match=f"'{labels[1]}' under .* were {told}.*where="):
        assert len(read(log)) == n_meals
    assert len(read(log, where={"type": labels[0]})) == 1


@pytest.mark.parametrize("name", ["meal_type", "type"])
def test_kinds_of_meal_choose_no_rows(read, name):
    assert len(read(diary([name], ["Lunch"], ["Pudding"], ["Hypo treatment"]))) == 3


def test_a_column_of_values_holds_grams_only_in_the_rows_of_food(read):
    log = diary(["type", "value"], ["carbs", 45], ["insulin", 4], ["glucose", 120])
    assert read(log, carbs_col="value")["carbs"].tolist() == [45]
    with pytest.warns(CGMWarning, match="'Humalog' under 'type' were left out"):
        meals = read(diary(["type", "value"], ["carbs", 45], ["Humalog", 4]), carbs_col="value")
    assert meals["carbs"].tolist() == [45]


def test_a_repeated_header_is_no_meal(read):
    assert len(read(diary(["carbs"], [1]) + diary(["carbs"], [2]))) == 2


def test_a_row_that_was_uploaded_twice_counts_once(read):
    rows = [["entry_id", "time", "food", "carbs"]]
    rows += [[n, "2024-03-01 08:00", food, 15] for n, food in enumerate(["egg", "jam", "egg"])]
    with pytest.warns(CGMWarning, match="repeat another were left out: 1"):
        meals = read(rows, other_columns=True)
    assert meals["food"].tolist() == ["egg", "jam"]
    assert "Rows that repeat another: 1." in meals.attrs["account"]


def test_a_diary_with_a_row_a_food_keeps_its_rows(read):
    times = pd.date_range("2024-03-01 06:00", periods=20, freq="45min")
    rows = [[t, food, 10] for t in times for food in ("bread", "jam")]
    assert len(read([["time", "food", "carbs"], *rows])) == 40


def rising_at_eleven(tz):
    return one(trace([100] * 133 + [180] * 12 + [100] * 60, tz=tz))


@pytest.mark.parametrize(
    "log",
    [
        "time,carbs\n2024-03-01T06:00-04:00,50",
        "time,utcOffset,carbs\n2024-03-01T10:00Z,-240,50",
        "time (UTC),carbs\n2024-03-01 10:00,50",
        '[{"created_at": "2024-03-01T10:00Z", "eventType": "Note", "carbs": 50, "utcOffset": 0}]',
    ],
)
def test_meals_move_to_the_clock_of_the_readings(read, log):
    cohort = rising_at_eleven("Europe/Berlin")
    meals = read(log, cohort)
    assert meals["time"].tolist() == [pd.Timestamp("2024-03-01 11:00")]
    assert meal_table(cohort, meals)["rise"].tolist() == [80]
    if not log.startswith("["):
        assert meal_table(cohort, pd.read_csv(io.StringIO(log)))["rise"].tolist() == [80]


def test_a_logs_own_offset_serves_where_the_readings_have_none(read):
    meals = read("time,utcOffset\n2024-03-01T10:00Z,60", rising_at_eleven(None))
    assert meals["time"].tolist() == [pd.Timestamp("2024-03-01 11:00")]


def test_clocks_that_cannot_be_matched_are_told(read):
    with pytest.warns(CGMWarning, match="meals are in UTC and the readings have no zone"):
        read("time,carbs\n2024-03-01T10:00Z,5", rising_at_eleven(None))
    with pytest.warns(CGMWarning, match="A meal log is in UTC"):
        read("time,carbs\n2024-03-01T10:00Z,5")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        in_utc = rising_at_eleven("UTC")
    with pytest.warns(CGMWarning, match="readings of 'a' are in UTC and their meals have no zone"):
        read("time,carbs\n2024-03-01 10:00,5", in_utc)


def test_times_with_no_dates_are_told(read):
    with pytest.raises(ValueError, match="Give each row its date"):
        read("date,time\n2024-03-01,08:00\n,12:00\n,19:00")
    with pytest.warns(CGMWarning, match="have no dates"):
        read("time,carbs\n08:00,1\n12:00,2")


PEOPLE = Cohort({"1": [100], "2": [100], "anna": [100]})


def test_a_column_id_that_numbers_the_meals_is_no_subjects(read):
    log = diary(["id"], [1], [2])
    assert read(log, PEOPLE, name="anna.csv")["id"].tolist() == ["anna", "anna"]
    assert read(log, PEOPLE, name="breakfasts.csv")["id"].tolist() == ["1", "2"]


def test_the_cohorts_ids_show_which_column_holds_them(read):
    assert read(diary(["portions", "Kit"], [1, "anna"]), PEOPLE)["id"].tolist() == ["anna"]


def test_a_dataframe_is_read_as_a_file_is():
    frame = pd.DataFrame({"Patient": 1, "at": EVERY_FEW_HOURS[:2], "type": ["meal", "sleep"]})
    assert read_meals(frame, PEOPLE).iloc[:, :2].to_numpy().tolist() == [["1", EVERY_FEW_HOURS[0]]]


def test_each_sheet_of_a_workbook_may_be_a_person(tmp_path):
    sheets = {"read me": [["date", "note"], ["2024-03-01 08:00", "x"]]}
    sheets |= {"anna": diary(["carbs"], [1]), "2": diary(["carbs"], [2])}
    (tmp_path / "logs.xlsx").write_bytes(xlsx(sheets))
    meals = read_meals(tmp_path / "logs.xlsx", PEOPLE)
    assert meals[["id", "carbs"]].to_numpy().tolist() == [["anna", 1], ["2", 2]]
    assert "(sheet 1)': Another sheet is the log" in meals.attrs["account"]

    path = (tmp_path / "logs.xlsx").rename(tmp_path / "1.xlsx")
    with pytest.warns(CGMWarning, match=r"several sheets hold one subject's meals.*sheet="):
        assert read_meals(path, PEOPLE)["id"].tolist() == ["1", "1"]
    assert read_meals(path, PEOPLE, sheet="2")["carbs"].tolist() == [2]


def test_a_meters_table_is_skipped_in_a_folder_and_told_if_named(read, tmp_path):
    read(diary(["carbs"], [1]))
    with pytest.warns(CGMWarning, match="tells of glucose or insulin but not of food"):
        read(diary(["glucose"], [99]), name="meter.csv")
    with pytest.warns(CGMWarning, match="gave no meals were skipped: 'meter.csv'"):
        assert read_meals(tmp_path)["id"].tolist() == ["a"]


def test_every_row_of_t1d_uoms_diaries_is_a_meal(data):
    path = data / "t1d-uom/meals.zip"
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".csv"))
        logs = [pd.read_csv(archive.open(name)).dropna(how="all") for name in names]
    grams = pd.concat([log.drop_duplicates() for log in logs])["carbs_g"]
    np.testing.assert_array_equal(read_meals(path, dayfirst=True)["carbs"], grams)


def test_rows_of_sums_are_no_meals(read):
    log = "date,time,food,carbs\n2024-03-01,08:00,Total,30\n"
    log += "2024-03-01,,Total for the day,30\nTotal,,,30"
    assert read(log)["time"].tolist() == [pd.Timestamp("2024-03-01 08:00")]
    with pytest.raises(ValueError, match="holds no meals"):
        read("id,time,carbs\n")


def test_text_in_another_code_page_is_told(tmp_path):
    (tmp_path / "a").write_bytes(lines(diary(["food"], ["Гречка"])).encode("cp1251"))
    with pytest.warns(CGMWarning, match="encoding="):
        read_meals(tmp_path / "a", other_columns=True)


@pytest.mark.parametrize("name", ["kcal", "Food or activity"])
def test_a_label_for_something_else_beats_a_rows_other_cells(read, name):
    labels = ["Meal", "Exercise", "Post-meal walk", "Pre-meal BG", "Meal bolus", "Bedtime snack"]
    meals = read(diary(["Activity", name], *([label, 300] for label in labels)))
    assert meals["time"].tolist() == EVERY_FEW_HOURS[[0, 5]].tolist()


def test_the_calories_of_a_watch_are_no_food(read):
    rows = [[t, 99, 1.5, 45 if n == 7 else 0] for n, t in enumerate(EVERY_5_MINUTES)]
    assert read([["time", "glucose", "calories", "carb_input"], *rows])["carbs"].tolist() == [45]


@pytest.mark.parametrize(("n_meals", "n_found"), [(11, 11), (12, 24)])
def test_a_table_of_mostly_zeros_is_a_pumps(read, n_meals, n_found):
    log = diary(["insulin", "carbs"], *[["", 45]] * n_meals, *[["", 0]] * (24 - n_meals))
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        assert len(read(log)) == n_found
    assert len(told) == (n_found < 24)


@pytest.mark.parametrize(
    "name",
    [
        "Carbs per meal (g)",
        "Meal time carbs",
        "Hydrates de carbone",
        "Carbs for bolus",
        "Carb units (g)",
    ],
)
def test_longer_names_for_the_grams(read, name):
    assert read(diary([name], [50]))["carbs"].tolist() == [50]


def test_a_column_about_carbohydrate_that_is_not_taken_is_named(read):
    with pytest.warns(CGMWarning, match="carbs_col='Daily carbs'"):
        assert read(diary(["Daily carbs"], [50]))["carbs"].isna().all()


def test_rows_that_differ_only_in_where_their_blanks_are_stay(read):
    assert len(read("time,fat,protein\n2024-03-01 08:00,10,\n2024-03-01 08:00,,10")) == 2


def test_an_offset_of_zero_among_far_ones_is_told(read):
    log = "time,utcOffset\n2024-03-01T10:00Z,0\n2024-03-01T18:00Z,{}"
    with pytest.warns(CGMWarning, match="Some meals are in UTC"):
        read(log.format(-300), rising_at_eleven(None))
    assert len(read(log.format(60), rising_at_eleven(None))) == 2


def test_a_table_with_nothing_about_food_among_logs_is_told(read, tmp_path):
    read(diary(["carbs"], [1]))
    read(diary(["visit"], [1]), name="visits.csv")
    with pytest.warns(CGMWarning, match=r"Nothing in 'visits\.csv' tells of food"):
        read_meals(tmp_path)
