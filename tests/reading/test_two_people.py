"""Two people are written into every layout that can tell them apart."""

import csv
import io
import json
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sklearn_cgm.exceptions import CGMWarning

from ..exports import EXPORTS, MG, READINGS, clarity, lines
from .remedies import remedy_in
from .test_formats import assert_readings, read
from .test_standards import bundle, data_point, observation


def rows_of(name, separator=","):
    content = EXPORTS[name]
    if content.startswith(b"PK"):
        return pd.read_excel(io.BytesIO(content), header=None).to_numpy().tolist()
    text = content.decode("utf-16" if content.startswith(b"\xff") else "utf-8")
    return [row for row in csv.reader(io.StringIO(text), delimiter=separator) if row]


def pooled(name, header_row, separator=",", last_row=None):
    """An export's rows twice, with a column of ids before or after them."""

    def write(ids, column, is_first):
        rows = rows_of(name, separator)
        header, *body = rows[header_row:last_row]

        def with_id(row, cell):
            if row == header:
                cell = column
            row = [*row, *[""] * len(header)][: len(header)]
            return [cell, *row] if is_first else [*row, cell]

        table = [with_id(row, who) for who in ids for row in body]
        return lines([*rows[:header_row], with_id(header, column), *table], separator)

    return write


def in_records(name, path):
    """A JSON export's records twice, each with an id."""

    def write(ids, column, is_first):
        records = json.loads(EXPORTS[name])
        for key in path:
            records = records[key]
        return json.dumps([record | {column: who} for who in ids for record in records])

    return write


def in_own_column(name, own_id):
    def write(ids, column, is_first):
        header, body = EXPORTS[name].decode().split("\n", 1)
        return header + "\n" + "".join(re.sub(f"(?m)^{own_id}", who, body) for who in ids)

    return write


def apple_health(ids, column, is_first):
    start = 'type="HKQuantityTypeIdentifierBloodGlucose" sourceName="App" unit="mg/dL"'
    records = [
        f'<Record {start} {column}="{who}" startDate="{t} +0100" value="{mg}"/>'
        for who in ids
        for t, mg in READINGS
    ]
    return f"<HealthData>{''.join(records)}</HealthData>"


def fhir(subject):
    return lambda ids, *_: bundle(
        [observation(*reading, subject=subject(who)) for who in ids for reading in READINGS]
    )


WRITERS = {
    "Dexcom Clarity": pooled("Dexcom Clarity: english", 0),
    "Dexcom Studio": pooled("Dexcom Studio: text", 0, "\t"),
    "LibreView": pooled("LibreView: personal", 1),
    "Libre desktop": pooled("Libre desktop: english", 2, "\t"),
    "LibreLinkUp": in_records("LibreLinkUp: json", ["data", "graphData"]),
    "CareLink": pooled("CareLink: commas", 3),
    "iPro2": pooled("iPro2: utf-16", 3, "\t"),
    "Nightscout": in_records("Nightscout: json", []),
    "Nightscout: exporter": pooled("Nightscout: exporter", 1, last_row=14),
    "Tidepool": in_records("Tidepool: json", []),
    "Glooko": pooled("Glooko: german", 1),
    "Eversense": pooled("Eversense: xlsx", 0),
    "Nutrisense": pooled("Nutrisense: csv", 0),
    "Tandem Source": pooled("Tandem Source: csv", 3, last_row=18),
    "Apple Health": apple_health,
    "Jaeb": in_own_column("Jaeb: limits", "7"),
    "CDISC SDTM": in_own_column("CDISC SDTM: csv", "P1"),
    "Open mHealth": lambda ids, *_: json.dumps([data_point(*r, w) for w in ids for r in READINGS]),
    "FHIR": fhir(lambda who: who),
    "FHIR: identifier": fhir(lambda who: {"identifier": {"system": "urn:a", "value": who}}),
}


@pytest.mark.parametrize("layout", WRITERS)
@settings(max_examples=8)
@given(
    st.lists(
        st.sampled_from(["7", "007", "P-2", "Zoë", str(2**53 + 1)]),
        min_size=2,
        max_size=2,
        unique=True,
    ),
    st.sampled_from(["participant_id", "Subject", "PatientID", "user_id"]),
    st.booleans(),
)
def test_two_people_come_back_as_two(tmp_path_factory, layout, ids, column, is_first):
    cohort = read(tmp_path_factory.mktemp("two"), WRITERS[layout](ids, column, is_first))
    assert cohort.ids.tolist() == ids
    assert_readings(cohort[:1])
    assert_readings(cohort[1:])
    # With ids before its own first column, the desktop program's table looks like LibreView's.
    assert cohort.summary()["format"].iloc[0] in (layout.partition(":")[0], "LibreView")


@pytest.mark.parametrize("layout", ["Dexcom Clarity", "LibreView", "CareLink", "Tidepool"])
def test_ids_under_an_unknown_name_are_told(tmp_path, layout):
    content = WRITERS[layout](["a", "b"], "Kit", False)
    with pytest.warns(CGMWarning, match="'Kit' sorts the rows as ids do") as told:
        read(tmp_path, content)
    assert [own.tolist() for own in read(tmp_path, content, **remedy_in(told))] == [MG, MG]
    assert_readings(read(tmp_path, content, id_col=False))


@pytest.mark.parametrize("width", [12, 13, 14])
def test_a_column_added_to_a_shorter_clarity_export_is_not_claritys(tmp_path, width):
    header, *body = clarity(width=width)

    def pooled_as(name):
        return lines([[*header, name], *([*row, who] for who in "ab" for row in body)])

    assert read(tmp_path, pooled_as("ID")).ids.tolist() == ["a", "b"]
    with pytest.warns(CGMWarning, match="id_col='Kit'"):
        assert read(tmp_path, pooled_as("Kit")).sensors is None


def test_a_second_column_of_ids_splits_nobody_but_is_told(tmp_path):
    rows = [["P1", "a" if mg > 100 else "b", t, mg] for t, mg in READINGS]
    table = lines([["patient_id", "user_id", "time", "gl"], *sorted(rows)])
    with pytest.warns(CGMWarning, match="id_col='user_id'; if not, id_col='patient_id'"):
        assert read(tmp_path, table).ids.tolist() == ["P1"]
