"""CareLink's sections and meals, iPro2, and Glooko's tables."""

import numpy as np
import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, NAME
from .tables import CLOCKS, DATES, STAMPS, assert_readings, in_utc, plain, table, without_column


def carelink(more=(), unit="mg/dL", scale=1):
    columns = {"Index": 1, "Date": DATES, "Time": CLOCKS}
    columns |= {f"Sensor Glucose ({unit})": [mg / scale for mg in MG], "ISIG Value": 20}
    return table(columns | dict(more))


def in_two_sections(first, second):
    """Six readings under the header of one table, and six under that of another."""
    return [*first[:7], second[0], *second[7:]]


def test_a_sensor_glucose_is_carelinks_only_beside_a_column_of_medtronics(read):
    assert_readings(read(carelink()), layout="CareLink")
    assert_readings(read(without_column(carelink(), 4)), layout="table")
    assert_readings(read(plain({"ISIG": 20})), layout="table")


def test_ipro_is_told_from_carelink_by_its_title_or_its_own_column(read):
    assert_readings(read([["iPro Data Export", ""], *carelink()]), layout="iPro2")
    assert_readings(read(carelink({"Used in Calibration": ""})), layout="iPro2")
    assert_readings(read([["iPro Data Export"], *plain()]), layout="table")


def test_each_section_has_its_own_columns_and_unit(read):
    second = [[row[0], *row[:0:-1]] for row in carelink(unit="mmol/L", scale=18)]
    assert_readings(read(in_two_sections(carelink(), second)), glucose="Sensor Glucose (mg/dL)")


def test_a_timestamp_serves_where_the_date_or_the_clock_is_missing(read):
    assert_readings(read(without_column(carelink({"Timestamp": STAMPS}), 1)), time="Timestamp")


@pytest.mark.parametrize("column", [1, 2])
def test_a_section_with_only_a_date_or_a_clock_is_refused(read, column):
    with pytest.raises(ValueError, match="A section has no Date and Time columns"):
        read(in_two_sections(carelink(), without_column(carelink(), column)))


def test_ids_count_only_if_every_section_has_them(read):
    first, second = carelink({"subject": "a"}), carelink({"subject": "b"})
    assert read(in_two_sections(first, second)).ids.tolist() == ["a", "b"]
    assert read(in_two_sections(first, carelink())).ids.tolist() == ["export"]


def test_a_column_that_differs_between_sections_as_ids_do_is_told(read):
    with pytest.warns(CGMWarning, match="id_col"):
        read(in_two_sections(carelink({"x": "a"}), carelink({"x": "b"})))
    assert_readings(read(in_two_sections(carelink({"x": "a"}), carelink())))


def first_only(cell):
    return [cell] + [""] * 11


@pytest.mark.parametrize(
    ("columns", "grams"),
    [
        ({"Event Marker": first_only("Meal: 60.00grams")}, 60),
        ({"Merkintä": first_only("Ateria: 60,5 g")}, 60.5),
        ({"Event Marker": first_only("Meal")}, np.nan),
        ({"Suhde (g)": 10, "Syöte (g)": first_only(45)}, 45),
        ({"BWZ Carb Input (grams)": first_only(1), "Event Marker": first_only("Meal: 60g")}, 1),
        ({"BWZ Carb Input (grams)": first_only(0), "Event Marker": first_only("Meal: 60g")}, 60),
        ({"Used in Calibration": "", "Meal": first_only("60")}, 60),
        ({"Used in Calibration": "", "Meal": first_only("toast")}, np.nan),
        ({"Used in Calibration": "", "Carbs": first_only(60)}, 60),
    ],
    ids=str,
)
def test_medtronics_meal_is_an_input_or_a_marker(meals, columns, grams):
    np.testing.assert_array_equal(meals(carelink(columns))["carbs"], [grams])


def test_milligrams_of_a_medicine_are_no_meal(meals):
    markers = ["Meal: 60g", "Medication: 500mg", "Exercise: 30 minutes"] + [""] * 9
    assert meals(carelink({"Event Marker": markers}))["carbs"].tolist() == [60]


def test_carelink_without_its_raw_signal_still_gives_its_meals(meals):
    found = meals(without_column(carelink({"Event Marker": first_only("Meal: 60g")}), 4))
    assert "layout: CareLink" in found.attrs["account"]


def test_the_meals_of_each_section_keep_their_ids_and_other_cells(meals):
    first = carelink({"subject": "a", "Carbs": first_only(30), "Note": "tea"})
    second = carelink({"subject": "b", "Carbs": first_only(45)[::-1]})
    found = meals(in_two_sections(first, second), other_columns=True)
    assert found[["id", "carbs"]].to_numpy().tolist() == [["a", 30], ["b", 45]]
    assert found["Note"][0] == "tea"
    assert not {"Date", "Time", "subject", "Carbs"} & set(found)


def test_the_caller_may_name_an_exports_grams_or_do_without_them(meals):
    rows = carelink({"Carbs": first_only(30), "Weighed": first_only(35)})
    assert meals(rows, carbs_col="Weighed")["carbs"].tolist() == [35]
    assert meals(rows, carbs_col=False)["carbs"].isna().tolist() == [True]


IN_UTC = {"Index": 1, "Timestamp": in_utc(2), "Sensor Glucose (mg/dL)": MG, "ISIG Value": 20}


def test_an_added_offset_moves_the_readings_and_meals_of_every_section(read, meals):
    rows = table(IN_UTC | {"offset": "+02:00", "Carbs": first_only(30)})
    assert_readings(read(in_two_sections(rows, rows)))
    assert meals(in_two_sections(rows, rows))["time"].astype(str).tolist() == STAMPS[:1]


def test_an_offset_that_the_caller_names_moves_an_exports_meals(meals):
    rows = carelink({"offset": "+02:00", "Carbs": first_only(30)})
    found = meals(rows, time_col=("Date", "Time", "offset"))
    assert found["time"].astype(str).tolist() == ["2024-03-15 01:30:00"]


def test_offsets_in_only_some_sections_are_refused(read):
    with pytest.raises(ValueError, match="Only some sections have offsets"):
        read(in_two_sections(table(IN_UTC | {"offset": "+02:00"}), table(IN_UTC)))


TITLE = [f"Name:{NAME}", "Date Range:14/03/2024 - 15/03/2024"]
CGM = "CGM Glucose Value (mg/dl)"


@pytest.mark.parametrize(
    ("titles", "columns", "layout"),
    [
        ([], {CGM: MG, "Serial Number": "X1"}, "Glooko"),
        ([], {CGM: MG, "Serial Number": "X1", "subject": "a"}, "Glooko"),
        ([TITLE], {CGM: MG, "Sarja": "X1"}, "Glooko"),
        ([TITLE], {"Arvo (mg/dl)": MG, "Sarja": "X1"}, "Glooko"),
        ([], {CGM: MG, "Sarja": "X1"}, "table"),
        ([], {"Glucose (mg/dl)": MG, "Serial Number": "X1"}, "table"),
        ([TITLE], {"Glucose": MG, "Sarja": "X1"}, "table"),
        ([TITLE], {"Serial Number": "X1", CGM: MG}, "table"),
        ([TITLE], {CGM: MG, "Serial Number": "X1", "Note": ""}, "table"),
        ([TITLE], {CGM: MG}, "table"),
        ([["Name:x", "Date:14/03/2024"]], {CGM: MG, "Sarja": "X1"}, "table"),
    ],
)
def test_glookos_table_has_three_columns_and_a_title_or_a_serial(read, titles, columns, layout):
    assert_readings(read(titles + table({"Timestamp": STAMPS} | columns)), layout=layout)


@pytest.mark.parametrize(("titles", "name"), [([TITLE], "Note"), ([], "Manual Reading")])
def test_glookos_table_of_a_meter_is_refused(read, titles, name):
    with pytest.raises(ValueError, match="a Glooko table of meter or pump data"):
        read(titles + plain({name: "M", "Serial Number": "X1"}))


@pytest.mark.parametrize(
    ("unit", "cells", "expected"),
    [
        ("mg/dl", [1, 2001, 90], [40, 400, 90]),
        ("mg/dl", [2, 2000, 90], [90]),
        ("mmol/l", [0.1, 111.1, 5], [40, 400, 90]),
        ("mmol/l", [0.2, 111, 5], [90]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*outside")
def test_only_glookos_two_codes_are_low_and_high(read, unit, cells, expected):
    glucose = cells + cells[-1:] * 9
    columns = {"Timestamp": STAMPS, f"CGM Glucose Value ({unit})": glucose, "Serial Number": "X1"}
    assert read(table(columns)).glucose.tolist() == expected + [90] * 9
