"""Which column of a research table holds the glucose, and in which unit."""

import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import pair_readings

from ...exports import MG
from ...helpers import trace
from .tables import STAMPS, account, assert_readings, plain, stamps, table, values

unused_ok = pytest.mark.filterwarnings("ignore:.*look like glucose")

OTHER = [mg + 1 for mg in MG]
MMOL = [mg / 18 for mg in MG]
SENSOR = Cohort({"a": trace(MG, STAMPS[0])})


def timed(columns):
    return table({"time": STAMPS} | columns)


def cycle(n_values, n_rows):
    return [100 + n % n_values for n in range(n_rows)]


@pytest.mark.parametrize(
    ("vaguer", "surer"),
    [
        ("glucose", "sensor glucose"),
        ("bg", "gl"),
        ("value", "bg"),
        ("pulse", "mg/dL"),
        ("mean cgm", "value"),
        ("glucose time", "real time glucose"),
    ],
)
def test_the_surer_name_is_the_glucose(read, vaguer, surer):
    assert_readings(read(timed({vaguer: OTHER, surer: MG})), glucose=surer)


@pytest.mark.parametrize(
    ("n_rows", "n_values", "chosen"),
    [(90, 8, "cgm"), (90, 7, "bg"), (18, 2, "cgm"), (19, 2, "bg")],
)
def test_a_flag_under_a_surer_name_has_too_few_values(read, n_rows, n_values, chosen):
    rows = table({"time": stamps(n_rows), "cgm": cycle(n_values, n_rows), "bg": values(n_rows)})
    assert account(read(rows))["glucose"] == chosen


@pytest.mark.parametrize(
    ("sensor", "rival", "chosen"),
    [
        (cycle(20, 24), "glucose", "sensor"),
        (cycle(19, 24), "glucose", "glucose"),
        (cycle(20, 24), "cgm", "cgm"),
        ([f"s{n}" for n in range(24)], "glucose", "glucose"),
    ],
)
def test_a_column_headed_sensor_holds_readings_from_20_values(read, sensor, rival, chosen):
    rows = table({"time": stamps(24), "sensor": sensor, rival: values(24)})
    assert account(read(rows))["glucose"] == chosen


@pytest.mark.filterwarnings("ignore:.*cannot be read were left out")
@pytest.mark.parametrize(("n_numbers", "chosen"), [(7, "cgm"), (6, "bg")])
def test_over_half_of_the_cells_must_be_numbers_to_beat_a_rival(read, n_numbers, chosen):
    mixed = OTHER[:n_numbers] + ["Low"] * (12 - n_numbers)
    assert account(read(timed({"cgm": mixed, "bg": MG})))["glucose"] == chosen


def test_a_flat_record_beats_words_under_a_surer_name(read):
    assert read(timed({"cgm": "Dexcom", "glucose": 100})).glucose.tolist() == [100] * 12


def test_a_record_of_only_low_is_found_by_its_name(read):
    assert read(timed({"glucose mg/dL": "Low"})).glucose.tolist() == [40] * 12


@unused_ok
def test_readings_may_start_below_the_rows_that_are_sampled(read):
    rows = table({"time": stamps(212), "cgm": [""] * 200 + MG, "bg": [216] + [""] * 211})
    assert read(rows).glucose.tolist() == MG


def test_two_columns_with_names_as_sure_are_refused(read):
    with pytest.raises(ValueError, match=r"could each be glucose.*layout='wide'"):
        read(timed({"glucose a": MG, "glucose b": OTHER}))
    with pytest.raises(ValueError, match="could each be glucose") as told:
        read(timed({"subject": "P1", "glucose a": MG, "glucose b": OTHER}))
    assert "wide" not in str(told.value)


@pytest.mark.parametrize(
    ("in_mg", "in_mmol", "chosen"),
    [(MG, MMOL, "glucose mg/dL"), ("", MMOL, "glucose mmol/L"), (MG, "", "glucose mg/dL")],
)
def test_of_the_same_readings_in_both_units_mg_is_read_if_filled(read, in_mg, in_mmol, chosen):
    rows = timed({"glucose mmol/L": in_mmol, "glucose mg/dL": in_mg})
    assert_readings(read(rows), glucose=chosen)


def test_a_third_column_beside_both_units_is_a_rival(read):
    with pytest.raises(ValueError, match="could each be glucose"):
        read(timed({"glucose mmol/L": MMOL, "glucose mg/dL": MG, "glucose 2 mg/dL": OTHER}))


def test_grams_a_litre_are_refused(read):
    with pytest.raises(ValueError, match="Glucose is in g/L"):
        read(timed({"glucose (g/L)": [mg / 100 for mg in MG]}))


def test_the_unit_comes_from_the_first_column_of_units_that_has_one_of_glucose(read):
    # Values from 20 to 33 could be in either unit.
    columns = {"glucose": [25, 26] * 6, "insulin units": "U", "unit": "mmol/L", "lab unit": "mg/dL"}
    assert read(timed(columns)).glucose.tolist() == [450, 468] * 6


@pytest.mark.parametrize(
    ("cells", "units"),
    [
        ([2.1, 2.2, 2.3], "mmol/L"),
        ([499, 500, 501], "mg/dL"),
        ([2, 90, 99], "mg/dL"),
        ([1, 99, 90], "mg/dL"),
        ([90, 90, 91], "mg/dL"),
    ],
)
def test_an_unnamed_column_with_values_like_glucose_is_taken_and_told(read, cells, units):
    with pytest.warns(CGMWarning, match="so column 2 was taken for its values"):
        assert (
            account(read(table({"time": STAMPS[:3], "x": cells}), units=units))["glucose"]
            == "column 2"
        )


@pytest.mark.parametrize(
    "cells", [[2.0, 2.1, 2.3], [499, 501, 502], [1, 90, 99], [1, 90, 90], [90, 90, 90]]
)
def test_values_too_small_too_large_flat_or_counting_up_are_not_glucose(read, cells):
    with pytest.raises(ValueError, match=r"No glucose column was found\. Name it"):
        read(table({"time": STAMPS[:3], "x": cells}))


@pytest.mark.parametrize("name", ["heart rate", "target", "subject"])
def test_a_column_named_for_something_else_is_not_glucose(read, name):
    with pytest.raises(ValueError, match="No glucose column was found"):
        read(timed({name: MG}))


def test_unnamed_values_are_glucose_only_if_three_come_within_20_minutes_each(read):
    with pytest.warns(CGMWarning, match="was taken for its values"):
        assert len(read(table({"time": stamps(3, seconds=1200), "x": MG[:3]})).times) == 3
    for times in (stamps(3, seconds=1201), [STAMPS[0], STAMPS[1], STAMPS[1]]):
        with pytest.raises(ValueError, match="No glucose column was found"):
            read(table({"time": times, "x": MG[:3]}))


def test_unnamed_values_are_glucose_beside_dates_in_doubt_but_not_beside_words(read):
    in_doubt = table({"time": [f"01/02/2024 10:{n}5" for n in range(3)], "x": MG[:3]})
    with pytest.warns(CGMWarning, match="was taken for its values"):
        assert read(in_doubt, dayfirst=True).glucose.tolist() == MG[:3]
    with pytest.raises(ValueError, match="No glucose column was found"):
        read(table({"time": "morning", "x": MG}))


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"x": MG, "time": stamps(seconds=3600)}, r"Name it with glucose_col=?\.$"),
        ({"x": "word"}, r"Add one\.$"),
        ({"x": MG, "y": OTHER}, r"Name it with glucose_col=?\. If each column is a subject"),
        ({"x": 100, "y": "word"}, r"Name it with glucose_col=?\.$"),
    ],
)
def test_a_table_with_no_glucose_gets_the_remedy_that_could_work(read, columns, remedy):
    with pytest.raises(ValueError, match=remedy):
        read(timed(columns))


@pytest.mark.parametrize(
    ("options", "guessed"),
    [
        ({}, "header_row, time, glucose, id"),
        ({"time_col": "time"}, "glucose, id"),
        ({"glucose_col": "glucose"}, "time, id"),
        ({"id_col": False}, "header_row, time, glucose"),
    ],
)
def test_what_the_caller_names_is_no_guess(read, options, guessed):
    assert_readings(read(plain(), units="mg/dL", **options), guessed=guessed)


@pytest.mark.parametrize("columns", [{"YSI": [104]}, {"glucose": [104], "pulse": 70}])
def test_a_reference_may_be_named_for_its_source(save, columns):
    pairs = pair_readings(SENSOR, save(table({"id": "a", "time": STAMPS[0]} | columns)))
    assert pairs["reference"].tolist() == [104]


@pytest.mark.parametrize("columns", [{"YSI": 104, "cgm": 99}, {"x": [104, 110], "cgm": 99}])
def test_a_reference_beside_a_sensors_column_must_be_named(save, columns):
    with pytest.raises(ValueError, match="could each be glucose"):
        pair_readings(SENSOR, save(table({"id": "a", "time": STAMPS[:2]} | columns)))
