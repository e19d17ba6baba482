"""Clarity's and Libre's exports, whose columns are found by their order in any language."""

import numpy as np
import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, clarity, libreview
from .tables import STAMPS, account, assert_readings, table, with_column, without_column

unreadable_ok = pytest.mark.filterwarnings("ignore:.*cannot be read were left out")

FINNISH = {"time": "Aikaleima (VVVV-KK-PPThh:mm:ss)", "event": "Tapahtuma", "label": "Arvio"}


def renamed(rows, names):
    header = [names.get(column, name) for column, name in enumerate(rows[0])]
    return [header, *rows[1:]]


def event(kind, time="2024-03-14T23:33:00", glucose="", carbs=""):
    return [99, time, kind, "", "", "", "phone", glucose, "", carbs, "", "", "", ""]


def test_claritys_glucose_with_no_unit_is_six_columns_after_the_time(read):
    assert_readings(read(clarity(glucose="Arvo", width=8)), layout="Dexcom Clarity")
    assert_readings(read(clarity(glucose="Arvo")), layout="Dexcom Clarity", glucose="Arvo")
    with pytest.raises(ValueError, match="No glucose column was found"):
        read(clarity(width=7))


def test_a_named_event_finds_claritys_readings_where_columns_were_removed(read):
    assert_readings(read(without_column(clarity(), 4)), layout="Dexcom Clarity")


def test_an_unnamed_event_is_trusted_only_in_a_whole_export(read):
    rows = [row for row in clarity(**FINNISH) if row[2] in ("Tapahtuma", "Arvio")]
    assert_readings(read(rows), layout="Dexcom Clarity")
    assert_readings(read(without_column(rows, 4), glucose_col="column 7"), layout="table")


@pytest.mark.parametrize(
    "other",
    [
        [event("Kalibrointi", glucose=216)] * 13,
        [event("Raja", time="", glucose=216)] * 13,
        [event("Liikunta")] * 13,
        [event("", glucose=216)] * 13,
        [event("Mittari", glucose=216)] * 11,
    ],
    ids=["calibrations", "no time", "no value", "no event", "fewer"],
)
def test_in_an_unknown_language_readings_are_the_commonest_complete_event(read, other):
    header, *body = clarity(**FINNISH)
    assert_readings(read([header, *other, *body]))


def test_an_event_that_says_egv_beats_a_commoner_one(read):
    assert_readings(read(clarity() + [event("Mittari", glucose=216)] * 13))


@pytest.mark.parametrize(
    ("before", "word", "after", "read_as"),
    [
        (60, "Matala", 60, [40]),
        (61, "Matala", 50, []),
        (50, "Matala", 61, []),
        (340, "Korkea", 340, [400]),
        (339, "Korkea", 380, []),
        (380, "Korkea", 339, []),
        (50, "???", 50, []),
    ],
)
@unreadable_ok
def test_a_word_is_a_limit_between_readings_up_to_60_or_from_340(
    read, before, word, after, read_as
):
    cohort = read(clarity(values=[before] * 6 + [word] + [after] * 5))
    assert cohort.glucose.tolist() == [before] * 6 + read_as + [after] * 5


@pytest.mark.parametrize(
    ("time_name", "id_name", "is_found"),
    [
        ("Sende Zeit", "Sende Nr", True),
        ("Send Zeit", "Send Nr", False),
        ("x", "Transmitter ID", True),
    ],
)
def test_the_transmitter_shares_five_letters_with_the_column_before(
    read, time_name, id_name, is_found
):
    rows = renamed(clarity(), {12: time_name, 13: id_name})
    for row in rows[1:]:
        row[13] = "8A"
    assert (read(rows).sensors is not None) == is_found


def test_a_device_in_claritys_own_column_is_not_taken_for_a_person(read):
    rows = renamed(clarity(**FINNISH), {6: "Laite", 12: "Aika (x)"})
    for number, row in enumerate(rows[5:]):
        row[6] = row[12] = "a" if number < 6 else "b"
    assert_readings(read(rows))


def test_claritys_grams_are_two_columns_after_the_glucose_in_any_language(meals):
    rows = renamed([*clarity(**FINNISH), event("Ruoka", carbs=45)], {9: "Arvo (x)"})
    assert meals(rows)["carbs"].tolist() == [45]
    assert meals([row[:10] for row in rows])["carbs"].tolist() == [45]


@pytest.mark.parametrize("kept", [range(9), [*range(8), 9, 10], [0, 1, 2, *range(4, 14)]])
def test_where_columns_were_removed_no_other_is_taken_for_the_grams(meals, kept):
    food = event("Carbs", carbs=45)
    food[10] = 30
    rows = renamed([*clarity(), food], {9: "Arvo (x)"})
    assert np.isnan(meals([[row[i] for i in kept] for row in rows])["carbs"]).tolist() == [True]


def libre(width=10, names=(), **changes):
    """A Libre export in a language that is not known, cut or padded to a width."""
    columns = {"Laite": "Libre", "Sarja": "X-1", "Aika": STAMPS, "Tyyppi": 0}
    columns |= {"Arvo mg/dL": MG, "Luku mg/dL": "", "A": "", "B (u)": "", "C": "", "D (x)": ""}
    return renamed([row[:width] for row in table(columns | changes)], dict(names))


def is_libreview(read, rows):
    try:
        return account(read(rows))["layout"] == "LibreView"
    except (ValueError, CGMWarning):
        return False


@pytest.mark.parametrize(
    ("rows", "is_known"),
    [
        (libre(10), True),
        (libre(9), False),
        (libre(names={5: "Luku mmol/L"}), False),
        (libre(Tyyppi=[0] * 6 + [10] * 6), True),
        (libre(Tyyppi=[0] * 5 + [10] * 7), False),
        (libre(Aika=list(range(12)), Sarja=STAMPS), False),
        (libre(6, {4: "Historic Glucose mg/dL"}), True),
        (libre(5, {4: "Historic Glucose mg/dL"}), False),
        (libre(6, {4: "Historic Glucose", 5: "Scan"}), False),
        (libre(5, {3: "Record Type", 4: "Historic Glucose mg/dL"}), True),
        ([[*row[2:], "", ""] for row in libre()], True),
        ([[*row[3:], "", "", row[2]] for row in libre()], False),
    ],
)
def test_libreview_is_known_by_the_order_of_its_columns(read, rows, is_known):
    assert is_libreview(read, rows) == is_known


def test_the_desktop_export_starts_with_id_and_then_the_time(read):
    numbered = libre(6, {0: "ID", 4: "Historic Glucose mg/dL"}, Laite=list(range(12)))
    assert_readings(read(without_column(numbered, 1)), layout="Libre desktop")
    assert_readings(read(numbered), layout="LibreView")
    assert_readings(read(without_column(numbered, 0)), layout="LibreView")


def test_an_automatic_record_with_no_value_is_empty_and_a_scan_is_another_row(read):
    rows = libreview()
    rows.append(["Libre 3", "X-1", "15-03-2024 00:30", 0, *[""] * 9])
    assert read(rows).summary()[["empty", "other_rows"]].to_numpy().tolist() == [[1, 1]]


TWO = ["a"] * 6 + ["b"] * 6
HISTORIC = {4: "Historic Glucose mg/dL"}


@pytest.mark.parametrize("width", [6, 10])
def test_libres_device_and_serial_number_are_not_taken_for_people(read, width):
    assert_readings(read(libre(width, HISTORIC, Laite=TWO, Sarja=TWO)))


def test_a_column_before_the_device_is_not_libres_own(read):
    rows = [[row[-1], *row[:-1]] for row in with_column(libre(), "x", TWO)]
    with pytest.warns(CGMWarning, match="id_col"):
        read(rows)


def test_in_a_cut_export_a_column_just_before_the_time_may_hold_people(read):
    with pytest.warns(CGMWarning, match="id_col"):
        read(without_column(libre(9, HISTORIC, Sarja=TWO), 0))


@pytest.mark.parametrize(
    ("rows", "has_grams"),
    [
        (libre(10), True),
        (libre(10, {9: "D\uff08x\uff09"}), True),
        (libre(10, {9: "D"}), False),
        (libre(10, {8: "C (x)"}), False),
        (libre(10, {9: "Insulin (x)"}), False),
        (libre(10, HISTORIC | {3: "Record Type", 5: "Luku"}), False),
        (libre(9, HISTORIC), False),
    ],
)
def test_libres_grams_are_five_columns_after_the_glucose_if_they_look_so(meals, rows, has_grams):
    food = ["Libre", "X-1", "2024-03-14 23:33:00", 5, "", "", "", "", 1, 45][: len(rows[0])]
    [carbs] = meals([*rows, food])["carbs"]
    assert carbs == 45 if has_grams else np.isnan(carbs)


def test_a_libre_record_of_another_type_is_a_meal_if_it_has_grams(meals):
    notes = [["Libre", "X-1", STAMPS[n], 6, "", "", "", "", "", g] for n, g in enumerate([1, 0])]
    assert meals(libre() + notes)["carbs"].tolist() == [1]
