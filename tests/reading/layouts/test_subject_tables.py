"""Finding the ids, the header and the dates in tables of labels and of visits."""

import datetime

import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.io import read_labels

from ...exports import lines, xlsx
from ...helpers import trace, walk
from .tables import table

NAMED = Cohort({name: trace([100, 110]) for name in ("a", "b")})
NUMBERED = Cohort({name: trace([100, 110]) for name in ("1", "2")})
AGES = [["id", "age"], ["a", 50], ["b", 60]]


@pytest.fixture
def labels(save):
    def labels(content, cohort=NAMED, **options):
        return read_labels(save(content), cohort, **options).to_dict("list")

    return labels


def test_a_header_lies_within_the_first_60_rows(labels):
    assert labels([["a title"]] * 59 + AGES) == {"age": [50, 60]}
    with pytest.warns(CGMWarning, match="more cells than the header|no subject: 'id'"):
        assert "age" not in labels([["a title"]] * 60 + AGES)


@pytest.mark.parametrize("name", ["id", "who", ""])
def test_the_header_is_the_widest_row_above_the_ids(labels, name):
    rows = [
        ["Subject", ""],
        [name, "age", "arm"],
        ["(code)", "", ""],
        ["a", 50, "x"],
        ["b", 60, "y"],
    ]
    if name != "id":
        rows[0] = ["Our", "study"]
    with pytest.warns(CGMWarning, match="1 rows have no subject"):
        assert labels(rows) == {"age": [50, 60], "arm": ["x", "y"]}


def test_a_name_for_ids_below_the_first_id_heads_nothing(labels):
    with pytest.warns(CGMWarning, match="1 rows have no subject"):
        found = labels([["who", "age"], ["a", 50], ["b", 60], ["patient", 55]])
    assert found == {"age": [50, 60]}


def test_ids_in_the_first_row_have_no_header(labels):
    with pytest.raises(ValueError, match="No column under a header holds the subjects' ids"):
        labels(AGES[1:])
    with pytest.raises(ValueError, match="No column under a header is named 'who'"):
        labels(AGES, id_col="who")


def test_of_two_named_columns_that_with_more_of_the_ids_is_taken(labels):
    assert labels(table({"subject": ["a", "x"], "id": ["b", "a"]})) == {"subject": ["x", "a"]}


def test_two_columns_with_as_many_ids_are_refused_unless_they_agree(labels):
    assert labels(table({"subject": ["a", "b"], "id": ["a", "b"]})) == {"id": ["a", "b"]}
    with pytest.raises(ValueError, match="Columns 1 and 2 could each hold the ids"):
        labels(table({"subject": ["a", "b"], "id": ["b", "a"]}))
    with pytest.raises(ValueError, match="are none of the cohort's"):
        labels(table({"subject": ["x", "y"], "id": ["y", "x"]}))


def test_numbers_under_an_unknown_name_are_told_and_the_caller_may_name_them(labels):
    rows = table({"age": [50, 60], "who": [2, 1]})
    with pytest.warns(CGMWarning, match="so column 2 was taken"):
        assert labels(rows, NUMBERED) == {"age": [60, 50]}
    for name in ("WHO", "column 2"):
        assert labels(rows, NUMBERED, id_col=name) == {"age": [60, 50]}


def test_the_caller_may_name_a_column_that_is_headed_by_a_number(labels):
    assert labels([["2024", "age"], *AGES[1:]], id_col="2024") == {"age": [50, 60]}


def test_the_sheet_that_names_its_ids_beats_an_earlier_one(labels):
    book = xlsx({"first": [["who", "size"], ["a", 1], ["b", 2]], "second": AGES})
    assert labels(book) == {"age": [50, 60]}


def test_blank_rows_and_a_repeated_header_are_no_subjects(labels):
    assert labels([AGES[0], AGES[1], AGES[0], ["", "age"], AGES[2]]) == {"age": [50, 60]}


def test_a_cell_too_many_is_refused_only_if_a_comma_stands_between_digits(labels):
    with pytest.raises(ValueError, match="both the separator and the decimal mark"):
        labels([AGES[0], ["a", 50, 5], AGES[2]])
    for last, separator in (([60, "x"], ","), (["x", 5], ","), ([60, 5], ";")):
        with pytest.warns(CGMWarning, match="1 rows have more cells than the header"):
            labels(lines([["id", "note"], ["a", last[0]], ["b", *last]], separator))


def test_a_title_with_more_cells_than_the_header_is_no_long_row(labels):
    assert labels([["", "", "printed"], *AGES]) == {"age": [50, 60]}


def test_an_id_in_another_unicode_form_shows_which_column_holds_the_ids(labels):
    cohort = Cohort({"Zo\u00eb": trace([100, 110])})
    assert labels([["who", "age"], ["Zoe\u0308", 50]], cohort) == {"age": [50]}


def test_a_column_with_no_name_goes_by_its_position(labels):
    found = labels(xlsx({"Sheet1": [*AGES[:2], ["b", 60, 5]]}))
    assert list(found) == ["age", "column 3"]


@pytest.mark.parametrize(("hour", "shown"), [(0, "2024-03-01"), (9, "2024-03-01 00:00:00")])
def test_a_workbooks_midnights_are_dates_if_no_cell_has_another_time(labels, hour, shown):
    seen = [datetime.datetime(2024, 3, 1), datetime.datetime(2024, 3, 2, hour)]
    assert labels(xlsx({"Sheet1": table({"id": ["a", "b"], "seen": seen})}))["seen"][0] == shown


def test_where_keeps_no_row_after_or_between_its_own(labels):
    rows = table(
        {"id": list("abab"), "age": [50, 60, 51, 61], "x": list("yynn"), "z": list("nyyn")}
    )
    assert labels(rows, where={"x": "y"})["age"] == [50, 60]
    assert labels(rows, where={"z": "n"})["age"] == [50, 61]


def test_a_header_with_no_rows_is_said_to_have_none(labels):
    with pytest.raises(ValueError, match="a header but no rows"):
        labels(AGES[:1])


def test_where_that_keeps_no_row_is_refused(labels):
    with pytest.raises(ValueError, match="No row has the values"):
        labels(AGES, where={"age": 70})


RECORD = Cohort({"a": trace(walk(72), minutes=60)})  # three days from 1 March
FIRST, SECOND = "2024-03-01", "2024-03-02"


@pytest.fixture
def visit(save):
    def visit(columns, **options):
        """Return the name of a table's one visit, and its hours of readings."""
        visits, _ = RECORD.windows(save(table({"id": ["a"]} | columns)), **options)
        return visits.ids[0].removeprefix("a "), len(visits.times)

    return visit


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({}, FIRST),
        ({"phase": "A"}, "A"),
        ({"period": "B", "visit name": "A"}, "A"),
        ({"visit name": "B", "Visit": "A"}, "A"),
    ],
)
def test_a_visit_is_named_by_the_surest_column_or_else_by_its_start(visit, columns, name):
    assert visit({"visit start": FIRST, "visit end": SECOND} | columns) == (name, 48)


@pytest.mark.parametrize("other", [{"start of diet": SECOND}, {"reason to stop": "moved"}])
def test_the_plain_name_or_the_dates_beat_another_column_with_the_word(visit, other):
    assert visit(other | {"start": FIRST, "until": SECOND}) == (FIRST, 48)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"from": FIRST, "begin": FIRST, "end": SECOND}, "2 could be 'start'"),
        ({"start": FIRST, "last": SECOND}, "0 could be 'end'"),
        ({"start to end": FIRST}, "0 could be 'end'"),
        ({"start": FIRST, "end": SECOND, "phase": "A", "period": "B"}, "2 could be 'visit'"),
    ],
)
def test_no_column_or_two_for_one_role_are_refused(visit, columns, message):
    with pytest.raises(ValueError, match=message):
        visit(columns)


def test_that_refusal_lists_twelve_columns_at_most(visit):
    with pytest.raises(ValueError, match="'x12'") as told:
        visit({f"x{n}": "y" for n in range(1, 20)})
    assert "'x13'" not in str(told.value)


@pytest.mark.parametrize(
    ("columns", "hours"),
    [
        ({"start": FIRST, "end": SECOND, "end time": "06:00", "start time": "02:00"}, 28),
        ({"start": FIRST, "time 1": "02:00", "end": SECOND, "time 2": "06:00"}, 28),
        ({"start": FIRST, "time": "morning", "end": SECOND}, 48),
        ({"start": FIRST, "dose time": "02:00", "end": SECOND}, 48),
        ({"start": f"{FIRST} 01:00", "start time": "02:00", "end": SECOND}, 47),
        ({"day": FIRST, "start": "02:00", "end": "06:00"}, 4),
    ],
)
def test_a_dates_clock_is_its_namesake_or_a_plain_time_after_it(visit, columns, hours):
    assert visit({"visit": "A"} | columns) == ("A", hours)


def test_clocks_beside_two_dates_get_neither(visit):
    with pytest.raises(ValueError, match="date"):
        visit({"day": FIRST, "seen": SECOND, "start": "02:00", "end": "06:00"})


def test_a_time_that_stands_apart_from_the_dates_is_told_and_may_be_named(visit):
    columns = {"start": FIRST, "visit": "A", "time": "02:00", "end": SECOND}
    with pytest.warns(CGMWarning, match=r"not used.*start_col=\('start', 'time'\)"):
        assert visit(columns) == ("A", 48)
    assert visit(columns, start_col=("start", "time")) == ("A", 46)
    assert visit(columns | {"time 2": "03:00"}, start_col=("start", "time 2"), end_col=["end"]) == (
        "A",
        45,
    )


@pytest.mark.parametrize("names", [(), ("start", "visit", "end")])
def test_a_start_is_one_column_or_two(visit, names):
    with pytest.raises(ValueError, match=r"be one column, or \(date, time\)"):
        visit({"visit": "A", "start": FIRST, "end": SECOND}, start_col=names)
