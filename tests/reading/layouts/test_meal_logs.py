"""Which columns and rows of a diary, or of a device's table, are the meals."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.io import read_meals

from ...helpers import trace
from .tables import stamps, table

left_out_ok = pytest.mark.filterwarnings("ignore:.*have no carbohydrate and name no food")


def log(columns):
    """Return a table with a row every three hours."""
    n_rows = max(len(cells) for cells in columns.values() if isinstance(cells, list))
    return table({"time": stamps(n_rows, seconds=3 * 3600)} | columns)


@pytest.mark.parametrize(
    "columns",
    [
        {"carbs": "", "net carbs": [30]},
        {"net carbs (g)": 25, "carbs": [30]},
        {"net carbs": 25, "eaten carbs (g)": [30]},
        {"carbs (%)": 55, "eaten carbs": [30]},
        {"carb servings": 2, "eaten carbs": [30]},
        {"carbs in serving (g)": [30]},
        {"net carbs": [30], "eaten carbs": 30},
    ],
    ids=str,
)
def test_the_grams_are_the_filled_then_the_plainest_then_those_marked_g(meals, columns):
    assert meals(log(columns))["carbs"].tolist() == [30]


def test_the_first_of_rival_columns_is_taken_and_the_next_is_named(meals):
    with pytest.warns(CGMWarning, match="'net carbs' was taken .* and not 'eaten carbs'"):
        found = meals(log({"net carbs": [25], "eaten carbs": 30, "planned carbs": 35}))
    assert found["carbs"].tolist() == [25]


def test_words_about_carbohydrate_draw_no_warning_but_numbers_do(meals):
    assert len(meals(log({"food": ["toast"], "carb type": "slow"}))) == 1
    rows = log({"food": ["toast"], "carb ratio": 10, "daily carbs": 200})
    with pytest.warns(CGMWarning, match="'carb ratio' was not taken for the grams"):
        meals(rows)
    assert len(meals(rows, carbs_col=False)) == 1


@pytest.mark.parametrize(
    ("n_fed", "n_foodless", "cell", "n_meals"),
    [
        (1, 11, "", 12),
        (1, 12, "", 1),
        (3, 12, "", 3),  # 80% show no food
        (4, 15, "", 19),  # 79%
        (11, 12, 0, 11),
        (12, 12, 0, 24),  # no more than half state 0 g
        (0, 12, "", 12),
    ],
)
@left_out_ok
def test_a_table_is_a_devices_from_12_rows_with_no_food_if_they_are_most(
    meals, n_fed, n_foodless, cell, n_meals
):
    assert len(meals(log({"carbs": [30] * n_fed + [cell] * n_foodless}))) == n_meals


def test_a_glucose_marks_a_devices_row_only_where_most_rows_show_no_food(meals):
    assert len(meals(log({"carbs": [30, 30, "", ""], "glucose": 100}))) == 4
    found = meals(log({"carbs": [30, 30, "", "", ""], "glucose": [100] * 4 + [""]}))
    assert len(found) == 3
    assert "rows: those that show food (?)" in found.attrs["account"]


def test_rows_left_out_for_their_number_alone_are_told(meals):
    with pytest.warns(CGMWarning, match="were taken for a pump's"):
        meals(log({"carbs": [30] + [""] * 12}))


def test_a_bolus_of_nothing_marks_no_devices_row(meals):
    assert len(meals(log({"carbs": [30, "", ""], "bolus": [3, 0, "no"]}))) == 3


def test_without_grams_a_column_of_food_tells_a_devices_rows(meals):
    rows = log({"meal": ["yes", 0, 0], "steps": 500})
    assert len(meals(rows)) == 1
    assert len(meals(rows, carbs_col=False)) == 3


@pytest.mark.parametrize(("text", "n_meals"), [("toast", 2), ("evening walk", 1), ("", 1)])
@left_out_ok
def test_a_description_shows_food_unless_it_names_something_else(meals, text, n_meals):
    rows = log({"carbs": [30, ""], "bolus": 3, "description": ["", text]})
    assert len(meals(rows)) == n_meals


@pytest.mark.parametrize(("n_labels", "n_meals"), [(12, 1), (13, 13)])
def test_under_any_name_up_to_12_labels_may_set_food_apart(meals, n_labels, n_meals):
    labels = ["Food", *(f"sleep {n}" for n in range(n_labels - 1))]
    assert len(meals(log({"x": labels, "kcal": ""}))) == n_meals


@pytest.mark.parametrize("labels", [["Food", "Work"], ["Lunch", "Sleep"]])
def test_under_an_unknown_name_labels_need_both_food_and_its_opposite(meals, labels):
    assert len(meals(log({"x": labels, "kcal": ""}))) == 2


def test_a_column_named_for_the_type_may_have_any_number_of_labels(meals):
    found = meals(
        log({"type": ["Lunch", *(f"sleep {n}" for n in range(13))], "fat": ""}), carbs_col=False
    )
    assert len(found) == 1
    assert "rows: type says food (?)" in found.attrs["account"]


def test_a_label_that_ends_in_food_is_food(meals):
    found = meals(log({"type": ["Bedtime snack", "Post-meal walk"]}))
    assert found["time"].dt.hour.tolist() == [23]


def test_grams_keep_a_row_whatever_its_label(meals):
    assert len(meals(log({"type": ["Food", "Sleep", "Sleep"], "carbs": [30, 1, 0]}))) == 2


@pytest.mark.parametrize(
    ("column", "told"),
    [
        ({"type": ["Food", "Work", ""]}, "Rows with 'Work' under 'type' were left out"),
        ({"type": ["Sleep", "Work", ""]}, "Rows with 'Work' under 'type' were taken for meals"),
        ({"note type": ["Food", "Work", ""]}, "Rows with other labels under 'note type'"),
    ],
)
def test_an_unknown_label_is_told_with_what_became_of_its_rows(meals, column, told):
    with pytest.warns(CGMWarning, match=told):
        assert len(meals(log(column | {"carbs": ""}))) == 2


@pytest.mark.parametrize("labels", [["Lunch", "Tea"], ["Work", "Work"], ["Work", ""]])
def test_an_unknown_label_beside_meals_or_alone_is_no_doubt(meals, labels):
    assert len(meals(log({"type": labels, "carbs": ""}))) == 2


def test_a_label_that_where_chooses_is_food(meals):
    rows = log({"type": ["Tea", "Work"], "carbs": "", "bolus": 3})
    assert meals(rows, where={"type": "Tea"})["time"].dt.hour.tolist() == [23]


def test_total_marks_a_sum_only_in_a_row_with_no_time_of_day(meals):
    rows = [*log({"food": ["Total yoghurt"], "carbs": 30}), ["2024-03-14", "Total", 200]]
    assert meals(rows)["carbs"].tolist() == [30]


def test_a_row_with_only_a_remark_is_not_counted(meals):
    found = meals([*log({"carbs": [30], "note": ""}), ["", "", "felt well"]])
    assert "rows read: 1;" in found.attrs["account"]


@pytest.mark.parametrize(("name", "n_meals"), [("entry id", 1), ("uploaded", 1), ("dish", 2)])
@pytest.mark.filterwarnings("ignore:Meals that repeat another")
def test_two_rows_that_differ_only_in_their_upload_are_one_meal(meals, name, n_meals):
    assert len(meals(table({"time": stamps(1) * 2, "carbs": 30, name: ["a", "b"]}))) == n_meals


def test_other_columns_are_those_with_a_name_and_no_role(meals):
    found = meals(log({"subject": "a", "carbs": [30], "": "x", "dish": "tea"}), other_columns=True)
    assert list(found) == ["id", "time", "carbs", "dish"]


COHORT = Cohort({name: trace([100, 110], "2024-03-15") for name in ("ann", "bob", "7", "8")})


def test_a_column_is_the_ids_if_over_half_its_cells_are_the_cohorts(save):
    found = read_meals(save(log({"x": ["ann", "bob", "eve"], "carbs": 30})), COHORT)
    assert found["id"].tolist() == ["ann", "bob", "eve"]


@pytest.mark.parametrize(
    ("cells", "options"), [(["ann", "eve"], {}), ([7, 8], {}), (["ann", "bob"], {"id_col": False})]
)
def test_half_or_numbers_or_the_callers_no_make_no_ids(save, cells, options):
    path = save(log({"x": cells, "carbs": 30}))
    assert read_meals(path, COHORT, ids=lambda path: "bob", **options)["id"].tolist() == ["bob"] * 2


@pytest.mark.parametrize(("n_fed", "is_numbering"), [(5, True), (6, False)])
@left_out_ok
@pytest.mark.filterwarnings("ignore:.*number")
def test_an_id_numbers_a_devices_rows_if_under_half_are_meals(meals, n_fed, is_numbering):
    rows = log({"ID": list(range(12)), "carbs": [30] * n_fed + [""] * (12 - n_fed), "bolus": 3})
    assert ("id: ID" not in meals(rows).attrs["account"]) == is_numbering


def test_a_log_with_no_times_is_refused_in_words_about_meals(meals):
    with pytest.raises(ValueError, match="No one column holds the meals' times"):
        meals(table({"food": ["tea"], "carbs": 30}))
    with pytest.raises(ValueError, match="There is no column 'when'"):
        meals(log({"carbs": [30]}), time_col="when")


@pytest.mark.parametrize(
    ("options", "guessed"),
    [
        ({}, {"header row", "time", "carbs", "id"}),
        ({"time_col": "time"}, {"carbs", "id"}),
        ({"carbs_col": "carbs", "id_col": "subject"}, {"time"}),
    ],
)
def test_what_the_caller_names_of_a_log_is_no_guess(meals, options, guessed):
    facts = meals(log({"subject": "a", "carbs": [30]}), **options).attrs["account"].splitlines()[-1]
    found = {fact.split(":")[0].strip() for fact in facts.split(";") if "(?)" in fact}
    assert found == guessed


def test_a_frames_header_is_no_guess():
    frame = pd.DataFrame({"id": "a", "time": stamps(1), "carbs": 30})
    assert "header row: 1;" in read_meals(frame).attrs["account"]


@pytest.mark.parametrize(
    ("labels", "is_log"), [(["Lunch", "Sleep"], True), (["Nap", "Sleep"], False)]
)
def test_one_label_for_food_makes_an_export_of_readings_a_log(meals, labels, is_log):
    rows = log({"class": labels, "value": "", "occurred_at": ""})
    if is_log:
        assert len(meals(rows)) == 1
    else:
        with pytest.raises(ValueError, match="tells of no food"):
            meals(rows)


def test_a_column_about_the_dish_says_nothing_of_the_rows_kind(meals):
    assert len(meals(log({"meal type": ["Food", "Correction"], "carbs": ""}))) == 2


def test_a_column_of_values_holds_no_grams_in_a_row_of_insulin(meals):
    rows = log({"type": ["Lunch", "Insulin"], "value": [30, 4]})
    assert meals(rows, carbs_col="value")["carbs"].tolist() == [30]
