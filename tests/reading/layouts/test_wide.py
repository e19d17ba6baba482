"""Tables with times, or with subjects, across the header."""

import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG
from .tables import (
    CLOCKS,
    DATES,
    STAMPS,
    UNIX,
    account,
    assert_readings,
    first_time,
    stamps,
    table,
    values,
)

MORNING = ["08:00", "08:05", "08:10", "08:15"]
TWO_DAYS = ["2024-03-14", "2024-03-15"]
OTHER = [mg + 1 for mg in MG]


def across(columns):
    """Return two rows of four readings, after some other columns."""
    return table(columns | {clock: [MG[n], MG[n + 4]] for n, clock in enumerate(MORNING)})


def test_a_header_of_times_has_at_least_four(read):
    assert read([STAMPS[:4], MG[:4]]).times.tolist() == UNIX[:4]
    for rows in ([STAMPS[:3], MG[:3]], [["id", *STAMPS[:3]], ["P1", *MG[:3]]]):
        with pytest.raises(ValueError):
            read(rows)


def test_over_half_of_its_names_are_times(read):
    cohort = read([["id", "a", *STAMPS[:4], "b"], ["P1", "", *MG[:4], ""]])
    assert cohort.glucose.tolist() == MG[:4]
    with pytest.raises(ValueError):
        read([["id", "a", *STAMPS[:4], "b", "c"], ["P1", "", *MG[:4], "", ""]])


def test_half_of_the_filled_cells_below_them_are_numbers(read):
    header = ["id", *STAMPS[:6]]
    assert read([header, ["P1", 90, 99, "Low", "Low", ""]]).glucose.tolist() == [90, 99, 40, 40]
    with pytest.raises(ValueError):
        read([header, ["P1", 90, 99, "Low", "Low", "Low"]])


def test_titles_may_stand_above_the_times(read):
    cohort = read([["a title"], ["id", *STAMPS], ["P1", *MG]], units="mg/dL")
    assert_readings(cohort, header_row=2, glucose="columns 2 to 13", guessed="layout, id")


def test_what_the_caller_says_of_a_wide_table_is_no_guess(read):
    rows = [["who", *STAMPS], ["P1", *MG]]
    assert_readings(read(rows, layout="wide", id_col="who", units="mg/dL"), guessed="")


@pytest.mark.parametrize("options", [{"layout": "long"}, {"glucose_col": "column 2"}])
def test_the_caller_may_say_that_a_table_is_long(read, options):
    with pytest.raises(ValueError):
        read([["id", *STAMPS], ["P1", *MG]], **options)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"when": TWO_DAYS}, {}),
        ({"day": [1, 2], "when": TWO_DAYS}, {}),
        ({"x": [1, 2], "when": TWO_DAYS}, {}),
        ({"x": "", "when": TWO_DAYS}, {}),
        ({"date": "2020-01-01", "when": TWO_DAYS}, {"time_col": "when"}),
        ({"x": ["a", "b"], "when": TWO_DAYS}, {"id_col": False}),
    ],
)
def test_a_row_a_day_takes_its_date(read, columns, options):
    cohort = read(across(columns), **options)
    assert cohort.ids.tolist() == ["export"]
    assert first_time(cohort) == "2024-03-14 08:00:00"
    assert cohort.times[4] - cohort.times[0] == 86400
    assert cohort.glucose.tolist() == MG[:8]


def test_days_may_be_numbered(read):
    cohort = read(across({"day": [1, 3]}))
    assert cohort.times[4] - cohort.times[0] == 2 * 86400


def test_a_row_that_runs_past_midnight_goes_on_to_the_next_day(read):
    assert_readings(read([["date", *CLOCKS], [DATES[0], *MG]]))


def test_a_date_is_not_added_to_times_that_have_their_own(read):
    assert_readings(read([["date", *STAMPS], ["2020-01-01", *MG]]))


def test_times_in_the_header_keep_their_offsets(read):
    header = [f"{stamp}Z" for stamp in stamps(hours_later=-2)]
    assert_readings(read([["id", *header], ["P1", *MG]], tz="+02:00"))


@pytest.mark.parametrize(
    ("columns", "ids"),
    [
        ({"x": ["p", "q"], "subject": ["a", "b"]}, ["a", "b"]),
        ({"age": [50, 60], "x": [7, 8]}, ["7", "8"]),
    ],
)
def test_the_ids_are_so_named_or_else_the_first_column_with_no_other_use(read, columns, ids):
    cohort = read(across(columns))
    assert cohort.ids.tolist() == ids
    assert [readings.tolist() for readings in cohort] == [MG[:4], MG[4:8]]


def test_rows_with_no_id_or_date_are_numbered_subjects_and_that_is_told(read):
    with pytest.warns(CGMWarning, match="each row was taken for a subject"):
        assert list(map(str, read(across({})).ids)) == ["1", "2"]


def test_where_keeps_whole_rows_of_times(read):
    cohort = read(across({"id": ["a", "b"], "arm": ["x", "y"]}), where={"arm": "y"})
    assert cohort.ids.tolist() == ["b"]
    assert cohort.glucose.tolist() == MG[4:8]
    assert account(cohort)["rows"] == "column 2 is 'y'"


@pytest.mark.parametrize(
    "other", [{"": OTHER}, {"Unnamed: 0": OTHER}, {"note": "x"}, {"upload": [10**9] * 12}]
)
def test_a_subjects_column_has_a_name_and_numbers_that_are_no_times(read, other):
    cohort = read(table({"time": STAMPS, "P1": MG, "P2": OTHER} | other), layout="wide")
    assert cohort.ids.tolist() == ["P1", "P2"]
    assert [readings.tolist() for readings in cohort] == [MG, OTHER]


def test_a_subject_may_start_below_the_rows_that_are_sampled(read):
    rows = table({"time": stamps(212), "P1": values(212), "P2": [""] * 200 + MG})
    assert read(rows, layout="wide")[1].tolist() == MG


def test_a_subjects_column_may_hold_low(read):
    rows = table({"time": STAMPS, "P1": MG, "P2": ["Low", *MG[1:]]})
    assert read(rows, layout="wide")[1].tolist() == [40, *MG[1:]]


@pytest.mark.parametrize(
    "rows", [table({"time": STAMPS, "note": "x"}), [["time", "P1", "P1"], [STAMPS[0], 90, 99]]]
)
def test_no_subject_or_one_name_twice_is_refused(read, rows):
    with pytest.raises(ValueError, match="a named column of numbers for each subject"):
        read(rows, layout="wide")


def test_a_unit_that_every_subjects_name_states_is_used(read):
    # Values from 20 to 33 could be in either unit.
    rows = table({"time": STAMPS, "P1 mmol/L": 25, "P2 mmol/L": 26})
    cohort = read(rows, layout="wide", time_col="time")
    assert cohort.glucose.tolist() == [450] * 12 + [468] * 12
    assert account(cohort)["guessed"] == ""


def test_times_down_the_rows_may_be_headed_utc(read):
    rows = table({"time utc": stamps(hours_later=-2), "P1": MG})
    assert_readings(read(rows, layout="wide", tz="+02:00", units="mg/dL"), guessed="time")


def test_where_keeps_the_same_times_of_every_subject(read):
    rows = table({"time": STAMPS, "P1": MG, "P2": OTHER, "valid": [1] * 9 + [0] * 3})
    cohort = read(rows, layout="wide", where={"valid": 1})
    assert [readings.tolist() for readings in cohort] == [MG[:9], OTHER[:9]]


@pytest.mark.parametrize(("other", "own"), [("dob", "worn"), ("enrolled", "date")])
def test_a_birth_date_or_a_vaguer_name_does_not_date_the_rows(read, other, own):
    cohort = read(across({other: "1971-07-17", own: TWO_DAYS}))
    assert cohort.ids.tolist() == ["export"]
    assert first_time(cohort) == "2024-03-14 08:00:00"
    assert cohort.glucose.tolist() == MG[:8]


@pytest.mark.parametrize(
    ("birthday", "day"), [("birth day", "day after birth"), ("date of birth", "days since birth")]
)
def test_a_day_may_be_counted_from_birth(read, birthday, day):
    cohort = read(across({"id": "a", birthday: 17, day: [1, 2]}))
    assert first_time(cohort) == "1970-01-02 08:00:00"
    assert cohort.glucose.tolist() == MG[:8]


def test_two_dates_are_refused_if_they_differ_and_the_times_need_one(read):
    with pytest.raises(ValueError, match="Columns 1, 2 could each date the rows"):
        read(across({"enrolled": "2024-01-20", "worn": TWO_DAYS}))
    assert len(read(across({"enrolled": TWO_DAYS, "worn": TWO_DAYS})).times) == 8
    assert_readings(read([["enrolled", "worn", *STAMPS], ["2024-01-20", DATES[0], *MG]]))


@pytest.mark.parametrize("columns", [{"weekday": ["Thu", "Fri"], "date": TWO_DAYS}, {"sex": "F"}])
def test_an_unnamed_id_that_splits_days_or_merges_rows_is_told(read, columns):
    with pytest.warns(CGMWarning, match="so column 1 was taken as their id"):
        read(across(columns))


def test_one_unnamed_id_for_all_days_names_the_subject(read):
    assert read(across({"x": "a", "date": TWO_DAYS})).ids.tolist() == ["a"]


@pytest.mark.parametrize("name", ["P2 mg/dL", "P2"])
def test_each_subject_keeps_the_unit_that_its_name_states(read, name):
    cohort = read(table({"time": STAMPS, "P1 mmol/L": 25, name: MG}), layout="wide")
    assert [readings.tolist() for readings in cohort] == [[450] * 12, MG]


@pytest.mark.parametrize(("name", "time_col"), [("time utc", None), ("time", ("time", "offset"))])
def test_a_column_of_offsets_moves_the_times_and_is_no_subject(read, name, time_col):
    rows = table({name: stamps(hours_later=-2), "offset": 120, "P1": MG})
    assert_readings(read(rows, layout="wide", time_col=time_col))
