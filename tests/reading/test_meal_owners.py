"""Which tables are logs of meals, and whose each log is."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_meals
from sklearn_cgm.exceptions import CGMWarning

from ..exports import clarity, lines, xls
from .folders import write

MEALS = [["time", "carbs"], ["2024-03-14 08:00", 30], ["2024-03-14 13:00", 60]]
NEXT_DAY = [["time", "carbs"], ["2024-03-15 08:00", 45]]
BARE_TIMES = [["time"], ["2024-03-16 08:00"]]
LOG = lines(MEALS)


def with_ids(first, second):
    return lines([who, *row] for who, row in zip(["ID", first, second], MEALS, strict=True))


def owners(tmp_path, files, subjects=None, **options):
    cohort = None if subjects is None else Cohort({who: [99] for who in subjects})
    return read_meals(write(tmp_path, files), cohort, **options)["id"].tolist()


@pytest.mark.parametrize("subject", ["ann", "ann.csv", "site/ann", "site/ann.csv"])
def test_a_log_takes_whichever_of_its_names_is_a_subjects(tmp_path, subject):
    assert owners(tmp_path, {"site/ann.csv": LOG}, [subject, "bo"]) == [subject] * 2


def test_the_most_exact_name_comes_first(tmp_path):
    assert owners(tmp_path, {"site/ann.csv": LOG}, ["ann", "site/ann"]) == ["site/ann"] * 2


def test_a_log_takes_no_name_that_another_log_shares(tmp_path):
    files = {"p/ann.csv": LOG, "q/ann.csv": lines(NEXT_DAY)}
    assert owners(tmp_path, files, ["ann", "bo"]) == ["p/ann", "p/ann", "q/ann"]


def test_a_lone_log_is_a_lone_subjects_and_nobodys_among_two(tmp_path):
    with pytest.warns(CGMWarning, match="'diary' names nobody, so it was taken for that of 'ann'"):
        assert owners(tmp_path, {"diary.csv": LOG}, ["ann"]) == ["ann"] * 2
    assert owners(tmp_path, {"diary.csv": LOG}, ["ann", "bo"]) == ["diary"] * 2


@pytest.mark.parametrize(
    ("logs", "subjects"),
    [
        (["meals07"], ["cgm7", "cgm8"]),
        (["meals7 week1"], ["cgm7", "cgm1"]),
        (["meals7"], ["cgm7", "libre7"]),
        (["lunch7", "meals7"], ["cgm7", "cgm8"]),
        (["cgm8", "meals7"], ["cgm7", "cgm8"]),
    ],
)
def test_a_number_matches_nobody_if_there_is_any_doubt(tmp_path, logs, subjects):
    found = owners(tmp_path, {f"{name}.csv": LOG for name in logs}, subjects)
    assert found[::2] == logs


def test_only_the_logs_with_a_subjects_number_are_matched(tmp_path):
    with pytest.warns(CGMWarning, match="1 meal logs were matched .* 'meals7' to 'cgm7'"):
        found = owners(tmp_path, {"meals7.csv": LOG, "meals9.csv": LOG}, ["cgm7", "cgm8"])
    assert found[::2] == ["cgm7", "meals9"]


def test_a_logs_own_id_goes_to_the_subject_that_was_kept_apart_by_file(tmp_path):
    files = {"a.csv": with_ids("P", "P")}
    assert owners(tmp_path, files, ["P", "P (a)", "P (b)"]) == ["P (a)"] * 2


@pytest.mark.parametrize(
    ("own_ids", "subjects", "found"),
    [("PP", "xP", "xx"), ("PP", "Py", "PP"), ("PQ", "xPQ", "PQ")],
)
def test_the_callers_id_replaces_one_own_id_if_it_is_a_subjects(tmp_path, own_ids, subjects, found):
    log = with_ids(*own_ids).replace("ID", "subject")
    assert owners(tmp_path, {"a.csv": log}, subjects, ids={"a": "x"}) == list(found)


@pytest.mark.parametrize(
    ("own_ids", "subjects", "found"),
    [
        ("12", ["a", "1", "2"], "aa"),
        ("12", ["x", "y"], "aa"),
        ("12", ["1", "y"], "12"),
        ("11", ["a", "y"], "11"),
    ],
)
def test_ids_that_may_only_number_the_meals_yield_to_the_file(tmp_path, own_ids, subjects, found):
    assert owners(tmp_path, {"a.csv": with_ids(*own_ids)}, subjects) == list(found)


def test_the_id_of_a_single_meal_numbers_nothing(tmp_path):
    assert owners(tmp_path, {"a.csv": "ID,time,carbs\n1,2024-03-14 08:00,30\n"}, "ay") == ["1"]


def test_ids_may_name_a_file_that_gave_no_meals(tmp_path):
    files = {"a.csv": LOG, "b.txt": "notes", "c.csv": lines(clarity())}
    with pytest.warns(CGMWarning, match="Files that gave no meals were skipped: 'b.txt'"):
        assert owners(tmp_path, files, ids={"a": "x", "b": "y", "c": "z"}) == ["x"] * 2


@pytest.mark.parametrize(
    ("subjects", "found"),
    [(None, ["w/P", "w/Q"]), (["P", "Q"], ["P", "Q"]), (["P", "w/P"], ["w/P", "w/Q"])],
)
def test_sheets_are_named_by_file_and_sheet_or_by_sheet_alone(tmp_path, subjects, found):
    assert owners(tmp_path, {"w.xls": xls({"P": MEALS, "Q": NEXT_DAY})}, subjects)[1:] == found


def test_two_sheets_of_one_subject_are_told(tmp_path):
    with pytest.warns(CGMWarning, match="In 'w.xls', several sheets hold one subject's meals"):
        assert owners(tmp_path, {"w.xls": xls({"P": MEALS, "Q": NEXT_DAY})}, "wx") == ["w"] * 3


def test_a_sheet_that_tells_of_food_is_the_log_and_the_others_are_listed(tmp_path):
    meals = read_meals(write(tmp_path, {"w.xls": xls({"P": BARE_TIMES, "Q": MEALS})}))
    assert meals[["id", "carbs"]].to_numpy().tolist() == [["w", 30], ["w", 60]]
    assert "(sheet 1)': Another sheet is the log" in meals.attrs["account"]


def test_with_no_word_of_food_the_logs_are_the_sheets_like_the_first(tmp_path):
    unlike = [["time", "remark"], ["2024-03-17 08:00", "x"]]
    content = xls({"P": BARE_TIMES, "Q": unlike, "R": BARE_TIMES})
    assert owners(tmp_path, {"w.xls": content}) == ["w/P", "w/R"]


def test_two_peoples_equal_meals_are_no_doubles_and_nor_are_meals_with_no_time():
    times = ["2024-03-14 08:00", "2024-03-14 08:00", "2024-03-15", "2024-03-15"]
    log = pd.DataFrame({"subject": ["a", "b", "a", "a"], "time": times, "carbs": 30})
    assert len(read_meals(log)) == 4


def test_a_meal_with_no_grams_repeats_one_that_has_them():
    log = pd.DataFrame({"time": "2024-03-14 08:00", "food": "toast", "carbs": [None, 30]})
    with pytest.warns(CGMWarning, match="repeat another were left out: 1"):
        assert read_meals(log)["carbs"].tolist() == [30]


def test_other_columns_do_not_take_the_names_of_ours():
    log = pd.DataFrame({"eaten": ["2024-03-14 08:00"], "time": ["20"], "carbs": [30]})
    meals = read_meals(log, time_col="eaten", other_columns=True)
    assert meals["time"].tolist() == [pd.Timestamp("2024-03-14 08:00")]
    assert meals["time_logged"].tolist() == [20]


def test_an_input_with_no_meals_says_where_they_were_sought(tmp_path):
    with pytest.raises(ValueError, match=r"holds no meals\. There is no file"):
        read_meals(tmp_path)
    with pytest.raises(ValueError, match=r"holds no meals\. The rows sought were"):
        read_meals(write(tmp_path, {"a.csv": lines(clarity())}))
