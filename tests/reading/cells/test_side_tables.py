"""The cells of labels, of meals and of visits."""

import datetime

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import read_meals
from sklearn_cgm.exceptions import CGMWarning

from .tables import read, read_label, steady

THREE_DAYS = read(steady(72, 60, "2024-03-14"))  # a reading an hour


def hours_of_visit(**columns):
    """The first and last hour that a visit holds, counted from the start of 14 March."""
    visit = pd.DataFrame({name: pd.Series([cell], dtype=object) for name, cell in columns.items()})
    windows, _ = THREE_DAYS.windows(visit.assign(id="subject"))
    hours = (windows[0].index - pd.Timestamp("2024-03-14")) / pd.Timedelta("1h")
    return hours[0], hours[-1]


@pytest.mark.parametrize("mark", [".", ","])
def test_a_labels_numbers_are_read_as_float_reads_them(mark):
    values = np.random.default_rng(0).normal(0, 50, 8).tolist()
    numbers = [f"{value:{form}}" for value in values for form in ("", ".1f", "+.2f", ".3E")]
    found = read_label([number.replace(".", mark) for number in numbers])
    assert found.tolist() == [float(number) for number in numbers]


@pytest.mark.parametrize(
    ("cells", "expected", "kind"),
    [
        (["1", "2.0", "0"], [1, 2, 0], "i"),
        (["1", ".5", "0.5"], [1, 0.5, 0.5], "f"),
        (["1", "9E+18"], [1, 9 * 10**18], "i"),
        (["1", "1E+19"], [1, 1e19], "f"),
        (["1", "123456789012345"], [1, 123456789012345], "i"),
        (["1", "1234567890123456"], ["1", "1234567890123456"], "O"),
        (["1", "07"], ["1", "07"], "O"),
        (["980", "1,250"], ["980", "1,250"], "O"),
        (["7,5", "1,250"], [7.5, 1.25], "f"),
        (["0,250", "1,250"], [0.25, 1.25], "f"),
    ],
)
def test_a_label_has_the_plainest_type_that_loses_nothing(cells, expected, kind):
    found = read_label(cells)
    assert (found.tolist(), found.dtype.kind) == (expected, kind)


@pytest.mark.parametrize(
    ("cells", "is_missing"),
    [
        (["1", "None", "?"], [False, True, True]),
        (["insulin", "None", "?"], [False, False, True]),
        (["unknown", "None", "?"], [False, False, True]),
        (["true", "false", "?"], [False, False, True]),
        (["", "NA", "?"], [True, True, True]),
    ],
)
def test_a_word_such_as_none_is_missing_only_among_numbers(cells, is_missing):
    assert read_label(cells).isna().tolist() == is_missing


def test_true_and_false_are_booleans_only_if_no_other_word_stands_among_them():
    assert read_label(["TRUE", "false"]).tolist() == [True, False]
    assert read_label(["TRUE", "false", "maybe"]).tolist() == ["TRUE", "false", "maybe"]


def test_each_way_to_write_grams():
    cells = ["45", "45,5", ".5", "45 g", "45grams", "+4.5e1"]
    meals = read_meals(pd.DataFrame({"time": steady(6, 180), "carbs": cells}))
    assert meals["carbs"].tolist() == [45, 45.5, 0.5, 45, 45, 45]


def test_a_meal_moves_from_its_own_offset_to_the_zone():
    log = pd.DataFrame({"time": ["2024-03-14T08:00+01:00", "2024-03-14T12:00-04:00"], "carbs": 40})
    assert read_meals(log)["time"].dt.hour.tolist() == [8, 12]
    assert read_meals(log, tz="Asia/Tokyo")["time"].dt.hour.tolist() == [16, 1]


def test_a_meal_with_no_time_does_not_keep_the_others_from_moving():
    log = pd.DataFrame({"time": ["2024-03-14T08:00Z", "soon"], "carbs": 40})
    assert read_meals(log, tz="Asia/Tokyo")["time"][0].hour == 17


def test_a_meal_with_only_a_date_is_no_meal_at_midnight():
    log = pd.DataFrame(
        {"time": ["2024-03-14 08:00", "2024-03-14 12:00", "2024-03-15"], "carbs": 40}
    )
    assert read_meals(log)["time"].isna().tolist() == [False, False, True]


def test_amounts_that_are_no_grams_are_counted_and_blank_ones_are_not():
    log = pd.DataFrame({"time": steady(6, 180), "carbs": ["45", "50", "55", "-5", "4 oz", "NA"]})
    with pytest.warns(CGMWarning, match="2 amounts of carbohydrate are no number of grams"):
        meals = read_meals(log.assign(food="rice"))
    assert meals["carbs"].isna().tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize(
    ("end", "last_hour"),
    [
        ("20240315", 47),
        (np.datetime64("2024-03-15"), 47),
        (datetime.date(2024, 3, 15), 47),
        (np.datetime64("2024-03-15T00:00"), 23),
        ("15 March 2024 00:00", 23),
    ],
)
def test_beside_a_start_with_a_time_only_a_true_date_includes_its_day(end, last_hour):
    assert hours_of_visit(start="2024-03-14 06:00", end=end) == (6, last_hour)


@pytest.mark.parametrize(("clock", "last_hour"), [("2200", 45), ("900", 32), ("", 47), ("NA", 47)])
def test_an_ends_clock_may_lack_its_colon_or_be_blank(clock, last_hour):
    found = hours_of_visit(
        start="2024-03-14",
        start_time="06:00",
        end="2024-03-15",
        end_time=clock,
    )
    assert found == (6, last_hour)


def test_clocks_alone_are_no_visit():
    with pytest.raises(ValueError, match="lack a start or an end that is a date"):
        hours_of_visit(start="06:00", end="22:00")
