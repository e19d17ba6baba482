"""Which rows of a research table are the sensor's."""

import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, clarity
from .tables import assert_readings, plain, stamps, table

STRAY = "2024-03-14 23:32:00"


def with_stray(name, own, other):
    """The readings with their labels, and one more row with another."""
    return [*plain({name: own}), [STRAY, 216, other]]


@pytest.mark.parametrize(
    ("own", "other"),
    [("EGV", "glucose"), ("glucose", "glucose scan"), ("meter glucose", "pulse")],
)
def test_the_label_that_best_stands_for_a_sensor_is_kept(read, own, other):
    cohort = read(with_stray("type", own, other), units="mg/dL")
    assert_readings(cohort, rows=f"type is '{own}'", guessed="header_row, time, glucose, id, rows")


def test_rows_with_no_label_and_those_with_a_second_label_for_a_sensor_stay(read):
    cohort = read(with_stray("type", ["cgm", "", "NA", "EGV"] * 3, "pulse"))
    assert_readings(cohort, rows="type is 'cgm' or 'EGV'")


def test_labels_that_name_no_glucose_choose_no_rows(read):
    assert_readings(read(plain({"type": ["a", "b"] * 6})), rows="all")


def test_the_type_of_sensor_is_not_the_type_of_row(read):
    assert_readings(read(plain({"sensor type": ["CGM"] * 6 + ["Libre"] * 6})), rows="all")


def test_a_label_is_not_shown_under_a_name_that_may_be_personal(read):
    assert_readings(read(with_stray("note type", "cgm", "pulse")), rows="note type is a sensor's")


def test_where_replaces_the_guess_about_its_column(read):
    cohort = read(with_stray("type", "scan", "cgm"), where={"type": "scan"})
    assert_readings(cohort, rows="type is 'scan'")


@pytest.mark.parametrize(
    ("own", "wanted"),
    [
        ("Auto", "AUTO"),
        ("1.0", 1),
        ("1,0", "1"),
        (["a", "b"] * 6, ("a", "b")),
        (["a", 1.5] * 6, ["a", "1,5"]),
    ],
)
def test_where_matches_in_any_case_and_with_either_decimal_mark(read, own, wanted):
    assert_readings(read(with_stray("origin", own, "2"), where={"origin": wanted}))


def test_every_condition_of_where_must_hold(read):
    rows = [*plain({"x": "a", "y": "a"}), [STRAY, 216, "a", "b"], [STRAY, 216, "b", "a"]]
    assert_readings(read(rows, where={"x": "a", "y": "a"}), rows="x is 'a'; y is 'a'")


def test_where_on_another_column_adds_to_an_exports_own_choice(read):
    cohort = read(clarity(), where={"Source Device ID": "phone"})
    assert_readings(cohort, rows="estimated glucose values; Source Device ID is 'phone'")


def test_where_on_the_rows_type_replaces_an_exports_own_choice(read):
    cohort = read(clarity(), where={"Event Type": "Calibration"})
    assert cohort.glucose.tolist() == [216]
    assert cohort.account()["rows"].item() == "Event Type is 'Calibration'"


@pytest.mark.parametrize("header", [["Time", "Pulse"], ["When", "bg"]])
def test_rows_under_another_header_are_left_out_until_the_own_one_returns(read, header):
    own, *body = plain()
    rows = [own, *body[:9], header, [STRAY, 216], own, *body[9:]]
    with pytest.warns(CGMWarning, match="further sections under other headers"):
        assert_readings(read(rows))


def test_a_repeated_header_is_no_unreadable_row(read):
    own, *body = plain()
    cohort = read([own, *body[:9], own, *body[9:]])
    assert_readings(cohort)
    assert cohort.summary()[["unreadable", "other_rows"]].to_numpy().tolist() == [[0, 1]]


def test_low_beside_a_time_that_starts_with_a_word_is_no_header(read):
    times = stamps(spelling="%B %d %Y %H:%M")
    cells = [*MG[:6], "Low", *MG[7:]]
    assert read(table({"time": times, "glucose": cells})).glucose.tolist() == [*MG[:6], 40, *MG[7:]]


@pytest.mark.parametrize("remark", [["sensor", "changed"], ["", "sugar"], ["Day 2", "sugar"]])
def test_a_remark_among_the_readings_opens_no_section(read, remark):
    own, *body = plain()
    with pytest.warns(CGMWarning, match="cannot be read"):
        assert_readings(read([own, *body[:9], remark, *body[9:]]))


def with_labelled_strays(own, n_strays):
    """A steady record, and then some rows between its readings that each have their own label."""
    times = stamps(n_strays, seconds=900, spelling="%Y-%m-%d %H:%M:40")
    strays = [[time, 100, f"k{n}"] for n, time in enumerate(times)]
    return table({"time": stamps(60), "glucose": MG * 5, "source": own}) + strays


@pytest.mark.parametrize(("own", "n_strays"), [("a", 11), ("", 13)])
def test_a_column_of_up_to_12_labels_or_mostly_blank_may_mark_strays(read, own, n_strays):
    with pytest.warns(CGMWarning, match="'source' sorts the rows"):
        read(with_labelled_strays(own, n_strays))


def test_a_column_of_13_labels_is_not_suspected_of_marking_strays(read):
    assert len(read(with_labelled_strays("a", 12)).times) == 72
