"""Which column tells the subjects apart, in a research table or in pooled exports."""

import pytest

from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, clarity
from .tables import STAMPS, account, assert_readings, plain, stamps, table, values, with_column

shared_times_ok = pytest.mark.filterwarnings("ignore:.*share", "ignore:.*sorts the rows")
by_content = pytest.mark.filterwarnings("ignore:No column is named for subjects")

TWO = ["a"] * 6 + ["b"] * 6


def record(n_rows, more):
    return table({"time": stamps(n_rows), "glucose": values(n_rows)} | more)


@pytest.mark.parametrize(("worse", "better"), [("id", "patient no"), ("case", "record id")])
def test_the_surer_name_is_the_id(read, worse, better):
    cohort = read(plain({worse: "x", better: TWO}))
    assert cohort.ids.tolist() == ["a", "b"]


def test_an_empty_column_of_ids_yields_to_the_next_or_to_the_files_name(read):
    assert read(plain({"subject": "", "patient": TWO})).ids.tolist() == ["a", "b"]
    assert read(plain({"subject": ""})).ids.tolist() == ["export"]


def test_the_caller_may_name_the_ids_or_say_that_there_are_none(read):
    rows = plain({"subject": "x", "group": TWO})
    assert read(rows, id_col="group").ids.tolist() == ["a", "b"]
    assert read(rows, id_col=False).ids.tolist() == ["export"]


@pytest.mark.parametrize(("n_rows", "n_ids"), [(12, 12), (20, 17), (120, 120)])
def test_an_id_that_nearly_always_differs_numbers_the_rows(read, n_rows, n_ids):
    rows = record(n_rows, {"ID": [n % n_ids for n in range(n_rows)]})
    assert read(rows).ids.tolist() == ["export"]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (record(11, {"ID": list(range(11))}), {}),
        (record(20, {"ID": [n % 16 for n in range(20)]}), {}),
        (record(124, {"ID": [n % 99 for n in range(124)]}), {}),
        (plain({"ID": list(range(12)), "time": STAMPS[:6] * 2}), {}),
        (plain({"ID": list(range(12))}), {"id_col": "ID"}),
        (plain({"subject": list(range(12))}), {}),
    ],
    ids=["11 rows", "80% differ", "repeats come late", "half the times differ", "asked", "subject"],
)
def test_otherwise_such_ids_are_people_with_a_reading_each(read, rows, options):
    try:
        n_subjects = len(read(rows, **options))
    except ValueError as error:
        assert "reading" in str(error)
    else:
        assert n_subjects > 1


def test_rows_are_numbered_though_just_under_half_their_times_repeat(read):
    rows = plain({"ID": list(range(12)), "time": STAMPS[:7] + STAMPS[:5], "glucose": 100})
    assert read(rows).ids.tolist() == ["export"]


@pytest.mark.parametrize(
    "column",
    [
        {"x": TWO},
        {"x": [letter for letter in "abcdef" for _ in range(2)]},
        {"wearer code": [1] * 6 + [2] * 6},
    ],
)
def test_labels_in_unbroken_blocks_are_ids_under_any_name(read, column):
    [cells] = column.values()
    with pytest.warns(CGMWarning, match="so column 3 was taken as their id"):
        assert len(read(plain(column))) == len(set(cells))


@pytest.mark.parametrize(
    "column",
    [
        {"x": "a"},
        {"x": list("aabbccddeefg")},
        {"x": list("aaaabbbbaaaa")},
        {"x": ["a"] * 6 + [""] * 6},
        {"x": [1] * 6 + [2] * 6},
        {"x": ["cgm"] * 6 + ["other"] * 6},
        {"x": ["manual"] * 6 + ["other"] * 6},
        {"x": ["2024-01-01"] * 6 + ["2024-01-02"] * 6},
        {"phase": TWO},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*sorts the rows")
def test_other_columns_split_nobody(read, column):
    assert_readings(read(plain(column)), id="")


def overlapping(n_first, n_shared, n_twice=0):
    """Two people under "x", who share some times. The first also has some times twice."""
    times = stamps(n_first)
    shared = times[:n_shared] + times[:n_twice]
    people = [1] * n_first + [2] * n_shared + [1] * n_twice
    return table({"time": times + shared, "glucose": values(len(people)), "x": people})


@by_content
@shared_times_ok
@pytest.mark.parametrize(
    ("rows", "n_subjects"),
    [
        (overlapping(19, 5), 2),
        (overlapping(20, 5), 1),
        (overlapping(12, 10, 1), 2),
        (overlapping(12, 9, 1), 1),
    ],
    ids=["5 of 24 repeat", "5 of 25 repeat", "1 of 11 is left", "1 of 10 is left"],
)
def test_numbers_are_ids_if_they_explain_many_repeated_times(read, rows, n_subjects):
    assert len(read(rows)) == n_subjects


@by_content
@pytest.mark.parametrize(
    "columns",
    [
        {"x": TWO, "y": list("pppqqqrrrsss")},
        {"code": [n // 2 for n in range(12)], "y": list("pppqqqrrrsss")},
    ],
)
def test_of_two_unnamed_columns_text_wins_and_then_more_values(read, columns):
    assert read(plain(columns)).ids.tolist() == ["p", "q", "r", "s"]


def test_a_column_that_where_names_is_not_taken_for_ids(read):
    assert_readings(read(plain({"x": TWO}), where={"x": ["a", "b"]}), id="")


def eversense(ids, name="ID"):
    n_rows = len(ids)
    dates, clocks = stamps(n_rows, spelling="%Y-%m-%d"), stamps(n_rows, spelling="%H:%M")
    return table(
        {name: ids, "EventDateStr": dates, "EventTimeStr": clocks, "Value": values(n_rows)}
    )


@pytest.mark.filterwarnings("ignore:.*as ids do", "ignore:.*sorts the", "ignore:.*no id")
@pytest.mark.parametrize(
    ("ids", "chosen"),
    [
        (["a"] * 10 + ["b"] * 10, "ID"),
        (["a"] * 10 + ["b"] * 9, ""),
    ],
)
def test_an_exports_id_holds_subjects_from_ten_rows_each(read, ids, chosen):
    assert account(read(eversense(ids)))["id"] == chosen


def test_an_exports_id_holds_subjects_from_90_percent_filled(read):
    with pytest.raises(ValueError, match="3 rows have no subject id"):
        read(eversense(["a"] * 27 + [""] * 3))
    assert read(eversense(["a"] * 26 + [""] * 3)).ids.tolist() == ["export"]


@pytest.mark.parametrize(("name", "id_col"), [("subject", None), ("ID", "ID"), ("ID", "column 1")])
def test_a_sure_name_or_the_caller_needs_no_ten_rows(read, name, id_col):
    assert read(eversense(TWO, name), id_col=id_col).ids.tolist() == ["a", "b"]


def test_an_exports_empty_column_of_ids_yields_to_the_next_or_to_the_files_name(read):
    rows = eversense([""] * 12, "subject")
    assert read(with_column(rows, "patient", TWO)).ids.tolist() == ["a", "b"]
    assert read(rows).ids.tolist() == ["export"]
    assert read(rows, id_col="subject").ids.tolist() == ["export"]


def test_an_export_that_lacks_the_column_asked_for_is_read_and_told(read):
    with pytest.warns(CGMWarning, match="A device export has no column 'who'"):
        assert_readings(read(clarity(), id_col="who"), id="")


def test_the_caller_overrules_a_layouts_own_ids(read):
    columns = {"PtID": 7, "DeviceDtTm": STAMPS, "RecordType": "CGM", "CGM": MG, "phase": TWO}
    assert read(table(columns)).ids.tolist() == ["7"]
    assert read(table(columns), id_col="phase").ids.tolist() == ["a", "b"]
    assert read(table(columns), id_col=False).ids.tolist() == ["export"]


def apple(more):
    kind = "HKQuantityTypeIdentifierBloodGlucose"
    return table({"type": kind, "sourceName": "app", "startDate": STAMPS, "value": MG} | more)


@pytest.mark.parametrize(
    ("column", "options", "ids"),
    [
        ({"ID": "a"}, {}, ["export"]),
        ({"subject": "a"}, {}, ["export"]),
        ({"subject": "a"}, {"id_col": "subject"}, ["a"]),
        ({"subject": TWO}, {}, ["a", "b"]),
    ],
)
def test_an_export_of_one_person_goes_by_its_file_unless_it_has_several(read, column, options, ids):
    cohort = read(apple(column), **options)
    assert cohort.ids.tolist() == ids
    assert (account(cohort)["id"] == "") == (ids == ["export"])


def test_the_first_column_of_sensors_ids_tells_the_sensors_apart(read):
    sensors = read(plain({"sensor id": TWO, "sensor no": 1})).sensors
    assert sensors.tolist() == [sensors[0]] * 6 + [sensors[6]] * 6
    assert sensors[0] != sensors[6]
    assert read(plain({"sensor lot": TWO})).sensors is None


def test_a_transmitter_is_marked_as_one_that_may_serve_several_sensors(read):
    assert read(plain({"sensor id": "8A"})).sensors[0] > 0
    assert read(plain({"transmitter id": "8A"})).sensors[0] < 0
    assert read([clarity()[0], *([*row[:13], "8A"] for row in clarity()[1:])]).sensors[0] < 0
