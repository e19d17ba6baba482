"""JSON: where its records lie, whose they are, and its limits."""

import json

import pandas as pd
import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG
from ..folders import PLAIN, counts, later, many_readings, with_ids, write
from ..test_formats import assert_readings, read

TWO_PEOPLE = {"A": 12, "B": 12}


def records(hours=0, **more):
    return [{"time": time, "gl": mg, **more} for time, mg in later(hours)]


def read_json(tmp_path, document, **options):
    return read(tmp_path, json.dumps(document), **options)


TABLE_FORMS = {
    "records": lambda frame: frame.to_json(orient="records"),
    "lines": lambda frame: frame.to_json(orient="records", lines=True),
    "pandas' default": lambda frame: frame.to_json(),
    "with a schema": lambda frame: frame.to_json(orient="table", index=False),
    "lists": lambda frame: json.dumps(frame.to_dict("list")),
    "lists under a key": lambda frame: json.dumps({"data": frame.to_dict("list")}),
}


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_column_of_ids_holds_in_every_form_of_a_table(tmp_path, form):
    header, *rows = with_ids("A", "B")
    text = TABLE_FORMS[form](pd.DataFrame(rows, columns=header))
    assert counts(read(tmp_path, text)) == TWO_PEOPLE


def test_lists_of_unequal_length_are_no_table(tmp_path):
    times = [time for time, _ in later(0)]
    with pytest.raises(ValueError, match="no list of records"):
        read_json(tmp_path, {"time": times, "gl": MG[1:]})


def test_json_lines_may_be_long_and_have_blank_lines_between(tmp_path):
    first, *others = records()
    objects = [first | {"note": "x" * 20_000}, *others]
    assert_readings(read(tmp_path, "\r\n\r\n".join(map(json.dumps, objects))))


def test_an_empty_object_among_the_records_does_no_harm(tmp_path):
    assert_readings(read_json(tmp_path, [*records(), {}]))


def test_one_object_is_one_reading(tmp_path):
    assert read_json(tmp_path, records()[0])[0].tolist() == MG[:1]


@pytest.mark.parametrize("key", ["id", "patient_id", "subjectId", "User ID"])
def test_readings_take_the_id_of_the_object_around_them(tmp_path, key):
    people = [{key: who, "readings": records(hours)} for hours, who in enumerate("AB")]
    assert counts(read_json(tmp_path, people)) == TWO_PEOPLE


@pytest.mark.parametrize("key", ["patient", "user"])
def test_readings_take_the_id_of_a_person_beside_them(tmp_path, key):
    people = [
        {key: {"id": who}, "device": {"id": "G7"}, "readings": records(hours)}
        for hours, who in enumerate("AB")
    ]
    assert counts(read_json(tmp_path, people)) == TWO_PEOPLE
    assert counts(read_json(tmp_path, [{"data": person} for person in people])) == TWO_PEOPLE


def test_an_objects_own_id_comes_before_that_of_a_person_in_it_and_that_is_told(tmp_path):
    people = [
        {"id": who, "user": {"id": "nurse"}, "readings": records(hours)}
        for hours, who in enumerate("AB")
    ]
    with pytest.warns(CGMWarning, match="id_col='other id'"):
        assert counts(read_json(tmp_path, people)) == TWO_PEOPLE


def test_a_patients_id_can_be_asked_for_by_its_own_key(tmp_path):
    people = [{"id": who, "readings": records(hours)} for hours, who in enumerate("AB")]
    assert counts(read_json(tmp_path, {"patients": people}, id_col="id")) == TWO_PEOPLE


def test_the_files_own_bare_id_is_no_subjects(tmp_path):
    assert read_json(tmp_path, {"id": "A", "readings": records()}).ids.tolist() == ["export"]
    beside = {"patient": {"id": "A"}, "readings": records()}
    for document in (beside, {"data": beside}, [beside]):
        assert read_json(tmp_path, document).ids.tolist() == ["export"]
    assert read_json(tmp_path, {"user_id": "A", "readings": records()}).ids.tolist() == ["A"]


def in_a_session(hours):
    return {"sessions": [{"id": 1, "readings": records(hours)}]}


def numbered(hours):
    return {"readings": [row | {"id": 100 * hours + n} for n, row in enumerate(records(hours))]}


@pytest.mark.parametrize("content", [in_a_session, numbered])
def test_an_inner_id_does_not_hide_a_patients(tmp_path, content):
    people = [{"id": who} | content(hours) for hours, who in enumerate("AB")]
    assert counts(read_json(tmp_path, {"patients": people})) == TWO_PEOPLE


@pytest.mark.parametrize("content", [in_a_session, numbered])
def test_an_outer_id_that_an_inner_one_hides_can_be_chosen(tmp_path, content):
    people = [{"id": who} | content(hours) for hours, who in enumerate("AB")]
    assert counts(read_json(tmp_path, people, id_col="other id")) == TWO_PEOPLE
    with pytest.warns(CGMWarning, match="id_col='other id'"):
        read_json(tmp_path, people)


def test_ids_on_the_readings_of_a_lone_subject_are_told(tmp_path):
    document = {"subjects": {"id": "study", "readings": records(0, id="A") + records(1, id="B")}}
    with pytest.warns(CGMWarning, match="pass id_col='id'; if not, id_col='subject id'"):
        assert read_json(tmp_path, document).ids.tolist() == ["study"]
    assert counts(read_json(tmp_path, document, id_col="id")) == TWO_PEOPLE


def with_sensors(n_each):
    def sensor(who, n):
        shift = n + 2 * "AB".index(who)  # so that no record is a copy of another
        return {"id": f"{who}{n}", "readings": [r | {"gl": r["gl"] + shift} for r in records(n)]}

    return [{"id": who, "sensors": [sensor(who, n) for n in range(n_each)]} for who in "AB"]


def test_inner_ids_that_split_the_outer_ones_are_told(tmp_path):
    with pytest.warns(CGMWarning, match="pass id_col='other id'; if not, id_col='id'"):
        assert len(read_json(tmp_path, with_sensors(2))) == 4
    assert len(read_json(tmp_path, with_sensors(2), id_col="id")) == 4
    assert counts(read_json(tmp_path, with_sensors(2), id_col="other id")) == {"A": 24, "B": 24}
    assert len(read_json(tmp_path, with_sensors(1))) == 2


def test_inner_ids_that_recur_under_several_outer_ones_are_told(tmp_path):
    people = with_sensors(2)
    for person in people:
        for number, sensor in enumerate(person["sensors"]):
            sensor["id"] = number
    with pytest.warns(CGMWarning, match="id_col='other id'"):
        read_json(tmp_path, people)


def test_a_sites_id_does_not_hide_a_patients(tmp_path):
    people = [{"id": who, "readings": records(hours)} for hours, who in enumerate("AB")]
    assert counts(read_json(tmp_path, {"sites": [{"id": 1, "patients": people}]})) == TWO_PEOPLE


def test_the_nearest_unit_holds(tmp_path):
    low = [row | {"gl": 25} for row in records()]  # which could be in either unit
    document = {"unit": "mg/dL", "data": {"unit": "mmol/L", "readings": low}}
    assert set(read_json(tmp_path, document)[0]) == {450}


def test_a_value_may_lie_in_an_object_or_first_in_a_list_or_in_mongodbs_wrapper(tmp_path):
    shapes = {
        "gl.value": lambda mg: {"value": mg},
        "gl.first": lambda mg: [{"first": mg}, {"first": 0}],
        "gl": lambda mg: {"$numberInt": str(mg)},
    }
    for column, shape in shapes.items():
        rows = [row | {"gl": shape(row["gl"]), "tags": [], "codes": [1]} for row in records()]
        assert_readings(read_json(tmp_path, rows, glucose_col=column, sheet=0))


def test_json_may_be_nested_64_deep(tmp_path):
    def nested(depth):
        n_around = depth - 2  # the list and its records are two levels
        return '{"a":' * n_around + json.dumps(records()) + "}" * n_around

    assert_readings(read(tmp_path, nested(64)))
    with pytest.raises(ValueError, match="limit of 64 levels"):
        read(tmp_path, nested(65))


@pytest.mark.parametrize("note", ["[" * 70, '"' + "{" * 70, "\\"])
def test_brackets_and_escapes_in_text_are_no_nesting(tmp_path, note):
    assert_readings(read_json(tmp_path, records(note=note, more="[" * 70)))


def test_a_row_of_over_1000_times_is_read_whole(tmp_path):
    readings = dict(many_readings(1100))
    assert read_json(tmp_path, [{"id": "A"} | readings])["A"].tolist() == list(readings.values())


@pytest.mark.parametrize("word", ["sgv", "cbg", "glucose"])
def test_damaged_json_stops_a_folder_if_it_speaks_of_glucose(tmp_path, word):
    write(tmp_path, {"a.csv": PLAIN, "b.json": f'[{{"{word}": 99'})
    with pytest.raises(ValueError, match="JSON is damaged"):
        read_cgm(tmp_path)


@pytest.mark.parametrize(
    ("text", "reason"),
    [('[{"steps": 99', "JSON is damaged"), ("[]", "no list of records"), ("{}", "no list of")],
)
def test_other_json_in_a_folder_is_skipped(tmp_path, text, reason):
    with pytest.warns(CGMWarning, match=r"b\.json"):
        cohort = read_cgm(write(tmp_path, {"a.csv": PLAIN, "b.json": text}))
    assert reason in cohort.skipped[str(tmp_path / "b.json")]
