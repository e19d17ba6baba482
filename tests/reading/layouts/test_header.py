"""Which row is the header, and what a message may show of it."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from ...exports import BORN, MG, NAME, clarity, lines, xlsx
from .tables import STAMPS, assert_readings, plain, stamps, table, values, with_column

by_content_ok = pytest.mark.filterwarnings("ignore:No column is named for glucose")
sections_ok = pytest.mark.filterwarnings(
    "ignore:A table has further sections", "ignore:.*in a section above"
)
unreadable_ok = pytest.mark.filterwarnings("ignore:.*cannot be read were left out")

BODY = plain()[1:]


def test_an_export_is_known_by_a_header_within_60_rows(read):
    assert_readings(read([["a title"]] * 59 + clarity()), layout="Dexcom Clarity", header_row=60)
    assert_readings(read([["a title"]] * 60 + plain()), layout="table", header_row=61)
    with pytest.raises((ValueError, CGMWarning)):
        read([["a title"]] * 60 + clarity())


def padded(names, width):
    """Return the readings under "time", "glucose", some names, and others up to a width."""
    others = [f"note {letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    names = [*names, *others][: width - 2]
    return plain(dict.fromkeys(names, ""))


def with_units(rows):
    """Put a row below the header, so that it is not simply the row above the data."""
    return [rows[0], ["clock"], *rows[1:]]


@unreadable_ok
@pytest.mark.parametrize(("names", "width"), [(["1"], 16), (["1", "2"], 24)])
def test_under_one_name_in_eight_may_be_a_number(read, names, width):
    assert_readings(read(with_units(padded(names, width))), header_row=1)
    with pytest.raises(ValueError, match="no column 'glucose'"):
        read(with_units(padded(names, width - 1)), glucose_col="glucose")


@unreadable_ok
def test_names_may_start_with_a_digit_in_the_first_three_rows(read):
    rows = with_units(padded(["5min_steps"], 3))
    assert_readings(read([["a title"]] * 2 + rows), header_row=3)
    with pytest.raises(ValueError, match="no column 'glucose'"):
        read([["a title"]] * 3 + rows, glucose_col="glucose")


@by_content_ok
@pytest.mark.parametrize("first_row", [["14 March 2024 23:30", "Low"], [STAMPS[0], "Low"]])
def test_a_first_reading_in_words_is_no_header(read, first_row):
    times = stamps(spelling="%d %B %Y %H:%M") if "March" in first_row[0] else STAMPS
    rows = [first_row, *table({"": times, "x": MG})[2:]]
    assert read(rows).glucose.tolist() == [40, *MG[1:]]


@by_content_ok
@pytest.mark.parametrize(("titles", "header_row"), [([], 0), ([["a title", ""]], 1)])
def test_without_names_the_table_starts_at_its_first_time(read, titles, header_row):
    assert_readings(read(titles + BODY), header_row=header_row, time="column 1", glucose="column 2")


def test_a_row_directly_above_the_header_is_a_title(read):
    assert_readings(read([["Glucose report", "Date of export"], *plain()]), header_row=2)


@unreadable_ok
@pytest.mark.parametrize("units", [["hh:mm", "mass"], ["", "mg/dL", "x"]])
def test_a_row_with_weaker_names_below_the_header_holds_its_units(read, units):
    assert_readings(read([["time", "glucose", "note"], units, *BODY]), header_row=1)


@unreadable_ok
@pytest.mark.parametrize(("n_between", "header_row"), [(2, 1), (3, 17)])
@sections_ok
def test_a_headers_data_starts_within_three_rows(read, n_between, header_row):
    short = table({"time": stamps(3, hours_later=9), "sugar": MG[:3]})
    rows = [["time", "glucose"], *[["remark"]] * n_between, *BODY, *short]
    assert read(rows).account()["header_row"].item() == header_row


@sections_ok
@pytest.mark.parametrize(("n_later", "glucose"), [(11, "glucose"), (12, "sugar")])
def test_of_two_sections_the_longer_is_read_and_of_equal_ones_the_later(read, n_later, glucose):
    later = table({"time": stamps(n_later, hours_later=9), "sugar": values(n_later)})
    assert read(plain() + later).account()["glucose"].item() == glucose


@sections_ok
def test_a_section_named_for_glucose_beats_a_longer_one(read):
    pulse = table({"time": stamps(20, hours_later=9), "pulse": 70})
    assert_readings(read(pulse + plain()), header_row=22)


def test_a_header_that_is_repeated_starts_one_table(read):
    header = ["time", "glucose"]
    assert_readings(read([header, *BODY[:3], header, *BODY[3:]]), header_row=1)


@sections_ok
def test_the_callers_names_choose_a_shorter_section(read):
    longer = table({"time": stamps(20, hours_later=9), "sugar": values(20)})
    rows = longer + plain()
    assert_readings(read(rows, time_col="time", glucose_col="glucose"), header_row=22)
    assert_readings(read(rows, time_col="column 1", glucose_col="glucose"), header_row=22)


def test_positions_alone_do_not_choose_the_header(read):
    rows = [["Report", "of a study"], *plain()]
    assert_readings(read(rows, time_col="column 1", glucose_col="column 2"), header_row=2)


@by_content_ok
@unreadable_ok
@pytest.mark.parametrize(("n_above", "first"), [(2, 2), (3, 0)])
def test_text_below_three_rows_of_data_is_no_header(read, n_above, first):
    rows = [*BODY[:n_above], ["new", "sensor"], *BODY[n_above:]]
    assert read(rows).glucose.tolist() == MG[first:]


@by_content_ok
def test_a_time_in_any_of_the_first_50_cells_makes_a_row_data(read):
    assert_readings(read([[""] * 49 + row for row in [["a title", ""], *BODY]]), header_row=1)


def test_a_row_number_that_has_no_name_shifts_no_column(read):
    numbered = [[n, *row] for n, row in enumerate(BODY, 1)]
    assert_readings(read([["time", "glucose"], *numbered]), time="time", glucose="glucose")


@pytest.mark.parametrize(("numbers", "last"), [(list(range(12)), ""), ([1] * 12, "a note")])
def test_a_cell_too_many_is_no_row_number_if_it_is_blank_or_the_numbers_repeat(read, numbers, last):
    header, *body = table({"row": numbers, "time": STAMPS, "glucose": MG})
    assert_readings(read([header, *([*row, last] for row in body)]), time="time", glucose="glucose")


@pytest.mark.parametrize(
    ("header", "row"),
    [("time,glucose", "5,25"), ("time,glucose,note", "5,6,x"), ("time,mmol/L,note", "5,6,")],
)
def test_one_reading_that_a_decimal_comma_cut_in_two_is_refused(read, header, row):
    text = f"{header}\n{STAMPS[0]},5\n{STAMPS[1]},{row}\n"
    with pytest.raises(ValueError, match="both the separator and the decimal mark"):
        read(text)


@pytest.mark.parametrize(
    ("name", "scale", "steps"), [("mg/dL", 1, "6"), ("mmol/L", 18, "60"), ("mmol/L", 18, "x")]
)
def test_a_comma_that_ends_each_line_cuts_no_reading(read, name, scale, steps):
    header, *body = table({"time": STAMPS[:2], name: [90 // scale, 108 // scale], "steps": steps})
    assert read([header, *([*row, ""] for row in body)]).glucose.tolist() == [90, 108]


def test_a_cell_too_many_between_semicolons_cuts_no_reading(read):
    assert_readings(read(lines([["time", "glucose"], *([*row, 5] for row in BODY)], ";")))


def test_a_sheet_with_no_cells_is_said_to_be_empty(read):
    with pytest.raises(ValueError, match="empty"):
        read(xlsx({"Sheet1": []}))


@pytest.mark.parametrize("name", ["Level (mg/dL)", "LEVEL_MG_DL", "column 2"])
def test_a_column_is_named_exactly_or_loosely_or_by_position(read, name):
    rows = table({"time": STAMPS, "Level (mg/dL)": MG})
    assert_readings(read(rows, glucose_col=name), glucose="Level (mg/dL)")


@pytest.mark.parametrize("name", ["column 0", "column 3", "level"])
def test_a_name_or_position_that_the_table_lacks_is_refused(read, name):
    with pytest.raises(ValueError, match=r"no column .* The columns are 'time', 'glucose'"):
        read(plain(), glucose_col=name)


def test_of_two_names_that_differ_in_case_only_the_exact_one_will_do(read):
    rows = table({"time": STAMPS, "Glucose": 100, "glucose": MG})
    assert_readings(read(rows, glucose_col="glucose"))
    with pytest.raises(ValueError, match="no column 'GLUCOSE'"):
        read(rows, glucose_col="GLUCOSE")


def test_a_message_lists_twelve_columns_at_most(read):
    with pytest.raises(ValueError, match="'note j'") as told:
        read(padded([], 20), glucose_col="level")
    assert "'note k'" not in str(told.value)


@pytest.mark.parametrize("header", [[NAME, "glucose"], [NAME, "time"]])
def test_a_row_that_may_hold_a_persons_name_is_never_shown(read, header):
    with pytest.raises(ValueError, match=r"no column 'level' for [^.]*\.$"):
        read([header, *BODY], glucose_col="level")
    assert_readings(read([header, *BODY], glucose_col="column 2"), time="column 1")


def test_a_frames_names_are_always_shown():
    frame = pd.DataFrame({"a": STAMPS, "b": MG})
    assert_readings(Cohort.from_frame(frame, glucose_col="b"), time="a", guessed="time, id, unit")


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("born", "born as asked"),
        ("name", "name as asked"),
        ("sourceName", f"sourceName is '{BORN}'"),
        ("batch", f"batch is '{BORN}'"),
    ],
)
def test_the_value_that_where_keeps_is_shown_unless_it_may_be_personal(read, name, rows):
    assert_readings(read(with_column(plain(), name, BORN), where={name: BORN}), rows=rows)


def test_a_section_ends_at_the_next_header_and_not_at_the_last(read):
    def section(name, n_rows):
        return table({"time": stamps(n_rows, hours_later=9), name: values(n_rows)})

    with pytest.warns(CGMWarning, match="further sections"):
        assert_readings(read(section("sugar", 3) + plain() + section("bg", 3)), header_row=5)
