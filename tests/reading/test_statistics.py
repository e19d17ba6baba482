"""Files of Stata, SAS, SPSS and R, written by those formats' own libraries."""

import dataclasses
import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

from ..exports import LONG, MG, SINCE_1960, TIMES, written
from .test_formats import assert_readings, read

SAS_SECONDS = (TIMES - SINCE_1960).total_seconds()
UNIX_SECONDS = TIMES.as_unit("s").asi8.astype(float)
WRITERS = {
    "sav": pyreadstat.write_sav,
    "dta": pyreadstat.write_dta,
    "xpt": lambda *args, **options: pyreadstat.write_xport(*args, file_format_version=5, **options),
}


@pytest.fixture(params=["pyreadstat", "pandas"])
def either_library(request, monkeypatch):
    if request.param == "pandas":
        monkeypatch.setattr("sklearn_cgm._reading.sources._readstat._has_pyreadstat", lambda: False)


def saved(kind, frame, **options):
    return written(lambda path: WRITERS[kind](frame, path, **options))


@pytest.mark.usefixtures("either_library")
@pytest.mark.parametrize(
    ("kind", "display_format", "counts"),
    [
        ("dta", "%tc", SAS_SECONDS * 1000),
        ("dta", "%-tc", SAS_SECONDS * 1000),
        ("dta", "%tC", (SAS_SECONDS + 27) * 1000),  # there were 27 leap seconds by 2024
        ("dta", "%tcHH:MM", SAS_SECONDS * 1000),
        ("xpt", "MDYAMPM25.", SAS_SECONDS),
        ("xpt", "E8601DZ25.", SAS_SECONDS),
        ("xpt", "TOD8.", SAS_SECONDS),
        ("sav", "YMDHMS19", UNIX_SECONDS + 12219379200),  # SPSS counts from 14 October 1582
    ],
)
def test_a_display_format_says_what_a_number_counts(tmp_path, kind, display_format, counts):
    frame = LONG.assign(time=counts).rename(columns={"time": "at"})
    assert_readings(read(tmp_path, saved(kind, frame, variable_format={"at": display_format})))


@pytest.mark.usefixtures("either_library")
@pytest.mark.parametrize("kind", WRITERS)
def test_a_date_and_a_clock_in_two_columns(tmp_path, kind):
    clock = TIMES.strftime("%H:%M") if kind == "dta" else TIMES.time
    frame = pd.DataFrame({"day": TIMES.date, "clock": clock, "gl": np.array(MG, float)})
    assert_readings(read(tmp_path, saved(kind, frame)))


@pytest.mark.usefixtures("either_library")
def test_seconds_with_no_format_go_by_their_name_or_are_told(tmp_path):
    def in_sas(name, seconds):
        return saved("xpt", LONG.assign(time=seconds).rename(columns={"time": name}))

    assert_readings(read(tmp_path, in_sas("unixtime", UNIX_SECONDS), tz="UTC"))
    assert_readings(read(tmp_path, in_sas("DataDtTm", SAS_SECONDS)))
    with pytest.warns(CGMWarning, match="lying in 2024, and not in 2014"):
        assert_readings(read(tmp_path, in_sas("time", UNIX_SECONDS), tz="UTC"))
    years = 50 * 365.25 * 86400
    with pytest.warns(CGMWarning, match="lying in 2074, and not in 2084"):
        read(tmp_path, in_sas("time", SAS_SECONDS + years))


@pytest.mark.usefixtures("either_library")
def test_a_blank_last_cell_costs_no_row(tmp_path):
    assert_readings(read(tmp_path, saved("xpt", LONG.assign(note=["x" * 16] + [""] * 11))))


@pytest.mark.usefixtures("either_library")
@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_replace_no_glucose_and_merge_no_ids(tmp_path, kind):
    two = pd.concat([LONG.assign(id=1), LONG.assign(id=2, gl=[39, 888, *MG[2:]])])
    two = two.assign(site=[1, 2, 3] * 8).astype({"gl": int})
    labels = {"gl": {39: "LO", 888: "Sensor error"}, "site": {1: "x", 2: "x", 3: "y"}}

    def with_ids_labelled(id_labels):
        return read(tmp_path, saved(kind, two, variable_value_labels=labels | {"id": id_labels}))

    cohort = with_ids_labelled({1: "control", 2: "control"})
    assert cohort.ids.tolist() == ["1", "2"]
    assert cohort["2"].tolist() == [39, *MG[2:]]
    assert with_ids_labelled({1: "Ann", 2: "Bo"}).ids.tolist() == ["Ann", "Bo"]
    assert with_ids_labelled({2: "Unknown"}).ids.tolist() == ["1", "Unknown"]
    assert with_ids_labelled({1: "2"}).ids.tolist() == ["1", "2"]


def test_a_table_of_labels_keeps_its_categories_and_loses_its_codes(tmp_path):
    frame = pd.DataFrame({"id": ["a", "b"], "arm": [1, 2], "age": [30, 999]})
    options = {"variable_value_labels": {"arm": {1: "x", 2: "y"}}, "missing_ranges": {"age": [999]}}
    (tmp_path / "f").write_bytes(saved("sav", frame, **options))
    labels = read_labels(tmp_path / "f", Cohort({"a": [99], "b": [99]}))
    assert labels.fillna(0).to_numpy().tolist() == [["x", 30], ["y", 0]]


def r_file(frame, others=None, **attributes_by_column):
    """An .rda file whose columns have R's attributes, which rdata does not write by itself."""
    objects = {"readings": frame} | (others or {})
    converted = rdata.conversion.convert_python_to_r_data(objects, file_type="rda")
    for name, attributes in attributes_by_column.items():
        column = converted.object.value[0].value[list(frame).index(name)]
        as_arrays = {key: np.array(value) for key, value in attributes.items()}
        converter = rdata.conversion.ConverterFromPythonToR()
        column.attributes = converter.convert_to_r_attributes(as_arrays)
        column.info = dataclasses.replace(column.info, attributes=True, object=True)
    return written(lambda path: rdata.unparser.unparse_file(path, converted, file_type="rda"))


def posixct(zone):
    return {"class": ["POSIXct", "POSIXt"], "tzone": [zone]}


IN_BERLIN = LONG.assign(time=UNIX_SECONDS - 3600)
BERLIN = posixct("Europe/Berlin")


@pytest.mark.parametrize(
    ("zone", "hours_east"), [("GMT+2", -2), ("UTC-5:30", 5.5), ("EST5", -5), ("Etc/GMT+2", -2)]
)
def test_plus_is_west_in_an_r_zone(tmp_path, zone, hours_east):
    frame = LONG.assign(time=UNIX_SECONDS - 3600 * hours_east)
    assert_readings(read(tmp_path, r_file(frame, time=posixct(zone))))


def test_an_unknown_r_zone_is_named(tmp_path):
    with pytest.raises(ValueError, match="zone 'Mars/Base', which is not known"):
        read(tmp_path, r_file(IN_BERLIN, time=posixct("Mars/Base")))


@pytest.mark.parametrize("declared", [{"na_values": [888.0]}, {"na_range": [800.0, 899.0]}])
def test_havens_missing_values_are_missing(tmp_path, declared):
    frame = pd.concat([IN_BERLIN, IN_BERLIN[:1].assign(gl=888.0)], ignore_index=True)
    gl = {"class": ["haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"]} | declared
    cohort = read(tmp_path, r_file(frame, time=BERLIN, gl=gl))
    assert_readings(cohort)
    assert cohort.summary()["empty"].item() == 1


def test_an_integer_times_na_is_no_time(tmp_path):
    frame = pd.concat([IN_BERLIN, IN_BERLIN[:1].assign(time=np.nan)], ignore_index=True)
    with pytest.warns(CGMWarning, match="cannot be read were left out: 1"):
        assert_readings(read(tmp_path, r_file(frame.astype({"time": "Int32"}), time=BERLIN)))


LONG_IDS = [2**53 + 1, 2**53 + 2]


def test_bit64s_ids_are_whole(tmp_path):
    ids = np.repeat(LONG_IDS, 6).view(float)
    content = r_file(IN_BERLIN.assign(id=ids), time=BERLIN, id={"class": ["integer64"]})
    assert read(tmp_path, content).ids.tolist() == list(map(str, LONG_IDS))


def test_long_ids_with_gaps_pass_through_no_float(tmp_path):
    ids = [LONG_IDS[0], *[None] * 5, LONG_IDS[1], *[None] * 5]
    columns = {"id": ids, "time": TIMES.to_pydatetime().tolist(), "gl": MG}
    for table in (pa.table(columns), pl.DataFrame(columns)):
        assert Cohort.from_frame(table).ids.tolist() == LONG_IDS
    stream = io.BytesIO()
    pq.write_table(pa.table(columns), stream)
    assert read(tmp_path, stream.getvalue()).ids.tolist() == list(map(str, LONG_IDS))


def test_an_r_object_that_was_not_read_is_told(tmp_path):
    assert_readings(read(tmp_path, r_file(IN_BERLIN, {"limits": np.ones(11)}, time=BERLIN)))
    with pytest.warns(CGMWarning, match="object 2 of 2 was not read"):
        read(tmp_path, r_file(IN_BERLIN, {"series": np.ones((12, 1))}, time=BERLIN))
    with pytest.raises(ValueError, match="holds no data frame"):
        read(tmp_path, r_file(np.ones((12, 1))))


@pytest.mark.parametrize(
    ("value", "label", "read_as"),
    [
        (0, "LO", [40]),
        (888, "High", [400]),
        (777, "Warm-up", []),
        (98, "Not measured", []),
        (39, "Low (not known)", [39]),
    ],
)
def test_a_labelled_glucose_that_no_sensor_gives_is_a_code(tmp_path, value, label, read_as):
    frame = LONG.assign(gl=[value, *MG[1:]])
    content = saved("sav", frame, variable_value_labels={"gl": {value: label}})
    assert read(tmp_path, content)[0].tolist() == [*read_as, *MG[1:]]


def test_a_type_that_is_partly_labelled_keeps_its_labels(tmp_path):
    frame = pd.concat([LONG.assign(type=1), LONG[:2].assign(type=[2, 9], gl=216)])
    labels = {"type": {1: "CGM", 2: "Fingerstick"}}
    assert_readings(read(tmp_path, saved("sav", frame, variable_value_labels=labels)))


def test_statas_clock_is_a_datetime_on_its_first_day(tmp_path):
    clock = (TIMES - TIMES.normalize()).total_seconds() * 1000
    frame = pd.DataFrame({"date": TIMES.date, "time": clock, "gl": MG})
    assert_readings(read(tmp_path, saved("dta", frame, variable_format={"time": "%tcHH:MM:SS"})))


@pytest.mark.parametrize("kind", ["dta", "xpt"])
@pytest.mark.parametrize("encoding", ["latin-1", "utf_8", "utf-8-sig"])
def test_pythons_names_for_encodings_work(tmp_path, kind, encoding):
    assert_readings(read(tmp_path, saved(kind, LONG), encoding=encoding))
