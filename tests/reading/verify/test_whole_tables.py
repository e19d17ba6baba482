"""The checks of a table with no readings, of ids, of a log of meals, and of visits."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_cgm, read_meals
from sklearn_cgm.exceptions import CGMWarning

from ..cells.tables import at, raises_if, read, steady, table, warns_if

AT_PACE = "rows come at a sensor's pace"


def read_ids(*ids):
    return Cohort.from_frame(table(steady(2 * len(ids)), patient=[*ids, *ids]))


def log(times, carbs=40, **others):
    return pd.DataFrame({"time": times, "carbs": carbs, **others})


def read_visits(names):
    days = [f"2024-03-{14 + i}" for i in range(len(names))]
    visits = pd.DataFrame({"id": "subject", "visit": names, "start": days, "end": days})
    return read(steady(72, 60)).windows(visits)


def test_a_file_of_codes_alone_stops_the_run_and_one_of_blanks_is_skipped(tmp_path):
    table(steady(3)).to_csv(tmp_path / "a.csv", index=False)
    table(steady(3), None).to_csv(tmp_path / "b.csv", index=False)
    with pytest.warns(CGMWarning, match="skipped: 'b.csv'"):
        assert "The table holds no readings" in str(read_cgm(tmp_path).skipped)
    table(steady(3), 5).to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(
        ValueError, match="all 3 values lie outside 20-900 mg/dL when read as mg/dL"
    ):
        read_cgm(tmp_path, units="mg/dL")


def test_one_file_in_utc_is_told_among_others(tmp_path):
    table(steady(3)).to_csv(tmp_path / "a.csv", index=False)
    table(steady(3).tz_localize("UTC")).to_csv(tmp_path / "b.csv", index=False)
    with pytest.warns(CGMWarning, match="cut at UTC midnight"):
        read_cgm(tmp_path)


def test_one_warning_names_the_files_that_share_a_problem(tmp_path):
    for name in "abcd":
        table(steady(5, 240)).to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.warns(CGMWarning, match="^In 'a.csv', 'b.csv', 'c.csv'[^']*: The readings") as told:
        read_cgm(tmp_path)
    assert len(told) == 1
    with pytest.warns(CGMWarning, match="^The readings lie hours apart"):
        read(steady(5, 240))


@pytest.mark.parametrize(
    ("first", "second", "is_told"),
    [
        ("P-01", "p01", True),
        ("a_b", "a b", True),
        ("1-12", "1_12", True),
        ("1-12", "11-2", False),
        ("1-12", "112", False),
        ("-1", "1", False),
        ("P01", "P1", False),
    ],
)
def test_ids_are_alike_unless_their_punctuation_changes_a_number(first, second, is_told):
    with warns_if(is_told, f"kept apart: '{first}' and '{second}'"):
        assert read_ids(first, second).ids.tolist() == [first, second]


@pytest.mark.parametrize(("grams", "is_told"), [(600, False), (600.5, True)])
def test_a_meal_has_at_most_600_grams(grams, is_told):
    with warns_if(is_told, "over 600 g of carbohydrate"):
        assert read_meals(log(steady(2, 240), [40, grams]))["carbs"].tolist() == [40, grams]


@pytest.mark.parametrize(("n_apart", "is_refused"), [(11, True), (12, False)])
def test_a_log_is_refused_if_over_half_of_its_times_come_at_a_sensors_pace(n_apart, is_refused):
    minutes = [*range(0, 240, 20), *range(600, 600 + 240 * n_apart, 240)]
    with raises_if(is_refused, AT_PACE):
        assert len(read_meals(log(at(minutes)))) == 24


def test_a_pace_is_one_subjects_and_of_distinct_times():
    assert len(read_meals(log(steady(12), id=list("ab") * 6))) == 12
    assert len(read_meals(log(steady(6).repeat(2), range(10, 22)))) == 12


def test_meals_with_no_dates_are_refused_if_their_column_of_dates_is_blank():
    clocks = ["08:00", "12:00", "18:00"]
    with pytest.warns(CGMWarning, match="days were counted from the first"):
        read_meals(log(clocks))
    with pytest.raises(ValueError, match="Most meals have a time of day but no date"):
        read_meals(log(clocks, date=["2024-03-14", "", ""]), time_col=("date", "time"))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["Week 1", "week 1."], "'Week 1', 'week 1.' differ only in case or form"),
        (["Week 1", ""], "1 visits have no name"),
        (["Week 1", "Week 2"], None),
    ],
)
def test_visits_with_no_name_or_two_spellings_are_told_and_kept(names, message):
    with warns_if(message is not None, message):
        assert len(read_visits(names)[0]) == 2
