"""FHIR, SDTM, Open mHealth and other layouts, in files that follow their specifications."""

import json

import pandas as pd
import pytest

from sklearn_cgm.exceptions import CGMWarning

from ..exports import MG, READINGS, TIMES, american, apple, clarity, libreview, lines
from .remedies import remedy_in
from .test_formats import assert_readings, read

LOINC = "http://loinc.org"


def observation(time, mg, code="99504-3", subject="Patient/7", **changes):
    """An Observation of HL7's profile for a sensor's reading. A change to None removes a field."""
    resource = {
        "resourceType": "Observation",
        "status": "final",
        "code": {"coding": [{"system": LOINC, "code": code}]},
        "subject": {"reference": subject} if isinstance(subject, str) else subject,
        "effectiveDateTime": f"{time.isoformat()}-04:00",
        "valueQuantity": {"value": mg, "system": "http://unitsofmeasure.org", "code": "mg/dL"},
    }
    return {name: value for name, value in (resource | changes).items() if value is not None}


def bundle(observations):
    entries = [{"resource": resource} for resource in observations]
    return json.dumps({"resourceType": "Bundle", "type": "collection", "entry": entries})


def test_a_comparator_is_read_as_the_cell_would_be(tmp_path):
    found = [observation(*reading) for reading in READINGS]
    found[0]["valueQuantity"] |= {"comparator": "<", "value": 70}
    found[1]["valueQuantity"] |= {"comparator": ">=", "value": 400}
    found[2] = observation(TIMES[2], 0, valueQuantity=None, valueString="Low")
    beyond = {"coding": [{"code": "positive-infinity"}]}
    found[3] = observation(TIMES[3], 0, valueQuantity=None, dataAbsentReason=beyond)
    cohort = read(tmp_path, bundle(found))
    assert cohort[0].tolist() == [69, 400, 40, 400, *MG[4:]]
    assert cohort.summary().iloc[0][["low", "high"]].tolist() == [2, 2]


def test_codings_have_no_order(tmp_path):
    found = [observation(*reading) for reading in READINGS]
    for resource in found[::2]:
        resource["code"]["coding"].insert(0, {"system": "urn:iso:std:iso:11073", "code": "160212"})
    assert_readings(read(tmp_path, bundle(found), where={"resource.code.coding.code": "99504-3"}))
    found[1]["code"]["coding"].insert(0, {"system": LOINC, "code": "2339-0"})
    assert_readings(read(tmp_path, bundle(found)))


def test_each_patient_may_have_a_code_of_their_own(tmp_path):
    found = [observation(*reading) for reading in READINGS]
    found += [observation(*reading, "2339-0", "Patient/8") for reading in READINGS]
    fingerstick = observation(TIMES[0], 216, "2339-0")
    of_meters = [observation(TIMES[0], 216, "41653-7", f"Patient/{n}") for n in (8, 9)]
    cohort = read(tmp_path, bundle([*found, fingerstick, *of_meters]))
    assert [readings.tolist() for readings in cohort] == [MG, MG]


@pytest.mark.parametrize("code", ["2339-0", "of-our-own"])
def test_a_patients_readings_under_a_second_code_are_told(tmp_path, code):
    found = [observation(*reading) for reading in READINGS]
    found += [observation(t + pd.Timedelta("1h"), mg, code) for t, mg in READINGS]
    with pytest.warns(CGMWarning, match="12 rows of glucose come at a sensor's pace") as told:
        assert_readings(read(tmp_path, bundle(found)))
    assert read(tmp_path, bundle(found), **remedy_in(told))[0].tolist() == MG * 2


def test_every_form_of_a_time_and_of_a_reference_is_one_record(tmp_path):
    found = [observation(*reading) for reading in READINGS]
    found[0]["effectiveInstant"] = found[0].pop("effectiveDateTime")
    found[1]["effectivePeriod"] = {"start": found[1].pop("effectiveDateTime")}
    found[2]["subject"] = {"reference": "Patient/7/_history/2"}
    found.append(observation(TIMES[0], 216, effectiveDateTime="2024-03-15"))
    found[3]["subject"] = {"reference": "https://example.org/fhir/Patient/7"}
    fortnight = {"start": "2024-03-01T00:00:00-05:00", "end": "2024-03-15T00:00:00-04:00"}
    found.append(observation(TIMES[0], 216, effectiveDateTime=None, effectivePeriod=fortnight))
    found.append(observation(TIMES[0], 216, status="entered-in-error"))
    cohort = read(tmp_path, bundle(found))
    assert_readings(cohort)
    assert cohort.summary()["other_rows"].item() == 3


def test_an_identifier_holds_only_within_its_system(tmp_path):
    def of(*systems):
        subjects = [{"identifier": {"system": system, "value": "7"}} for system in systems]
        found = [observation(*r, subject=subject) for subject in subjects for r in READINGS]
        return read(tmp_path, bundle(found)).ids.tolist()

    assert of("urn:a", "urn:b") == ["urn:a|7", "urn:b|7"]
    assert of("urn:a") == ["export"]


def lab_table(*others, **columns):
    """An LB table of the readings, and then some rows that differ from the first reading's."""
    own = {"USUBJID": "P1", "LBTESTCD": "GLUC", "LBSTRESN": MG, "LBSTRESU": "mg/dL"}
    table = pd.DataFrame(own | {"LBDTC": TIMES.strftime("%Y-%m-%dT%H:%M")} | columns)
    rows = [table[:1].assign(**{"LBSTRESN": 216} | other) for other in others]
    return pd.concat([table, *rows]).to_csv(index=False)


@pytest.mark.parametrize(
    "other",
    [
        {"LBDTC": "2024-03-15"},
        {"LBDTC": "2024-03"},
        {"LBTESTCD": "GLUCAVG"},
        {"LBSPEC": "URINE"},
        {"LBCAT": "NON-CGM"},
        {"LBSCAT": "CALIBRATION"},
        {"LBENDTC": "2024-03-28T23:30"},
    ],
)
def test_other_results_under_the_category_cgm_are_left_out_and_counted(tmp_path, other):
    cohort = read(tmp_path, lab_table(other, LBCAT="CGM"))
    assert_readings(cohort)
    assert cohort.summary()["other_rows"].item() == 1


@pytest.mark.parametrize(
    ("sensor", "laboratory"),
    [
        ({"LBTESTCD": "GLUCPE"}, {"LBTESTCD": "GLUC"}),
        ({"LBTESTCD": "GLUCPE", "LBCAT": "CHEMISTRY"}, {"LBTESTCD": "GLUC"}),
        ({"LBSPEC": "INTERSTITIAL FLUID"}, {"LBSPEC": "PLASMA"}),
        ({"LBMETHOD": "CGM", "LBCAT": "CHEMISTRY"}, {"LBMETHOD": ""}),
        ({"LBCAT": "Continuous Glucose Monitoring"}, {"LBCAT": "CHEMISTRY"}),
        ({"LBCAT": "CGM", "LBTESTCD": "SENSGLU"}, {"LBTESTCD": "TREND"}),
        ({"LBCAT": "CGM", "LBTESTCD": "XYZ"}, {"LBTESTCD": "ABC"}),
        ({"LBCAT": "CGM", "LBSPEC": "INTERSTITIAL FLUID"}, {"LBSPEC": "CAPILLARY BLOOD"}),
        ({"LBCAT": "CGM", "LBTESTCD": "GLUCPE"}, {"LBTESTCD": "GLUC"}),
        ({"LBCAT": ""}, {"LBSPEC": "URINE"}),
    ],
)
def test_any_column_may_say_that_a_test_is_a_sensors(tmp_path, sensor, laboratory):
    assert_readings(read(tmp_path, lab_table(laboratory, **sensor)))


def test_a_limit_that_only_the_original_result_holds_is_read(tmp_path):
    blank_at_the_limits = {"LBSTRESN": ["", "", *MG[2:]], "LBSTRESU": ["", "", *["mg/dL"] * 10]}
    table = lab_table(LBORRES=["<50", "HIGH", *MG[2:]], LBORRESU="mg/dL", **blank_at_the_limits)
    assert read(tmp_path, table)[0].tolist() == [49, 400, *MG[2:]]


def test_a_site_that_does_not_mark_its_sensor_is_told(tmp_path):
    unmarked = lab_table({"LBTESTCD": "HBA1C"}, {"LBCAT": "CHEMISTRY"}, USUBJID="P2", LBCAT="")
    table = lab_table(LBCAT="CGM") + unmarked.split("\n", 1)[1]
    with pytest.warns(CGMWarning, match="not marked as the sensor's") as told:
        read(tmp_path, table)
    assert [readings.tolist() for readings in read(tmp_path, table, **remedy_in(told))] == [MG, MG]


def data_point(time, mg, user="7", **body):
    """A data point of Open mHealth's schema blood-glucose."""
    schema = {"namespace": "omh", "name": "blood-glucose", "version": "3.0"}
    measured = {
        "blood_glucose": {"unit": "mg/dL", "value": mg},
        "effective_time_frame": {"date_time": f"{time.isoformat()}+01:00"},
    }
    header = {"id": f"{user}{time}", "schema_id": schema, "user_id": user}
    return {"header": header, "body": measured | body}


def test_averages_and_fingersticks_are_no_readings_in_open_mhealth(tmp_path):
    points = [data_point(*r, specimen_source="interstitial fluid") for r in READINGS]
    points.append(data_point(TIMES[0], 216, specimen_source="capillary blood"))
    points.append(data_point(TIMES[0], 216, descriptive_statistic="average"))
    cohort = read(tmp_path, json.dumps(points))
    assert_readings(cohort)
    assert cohort.ids.tolist() == ["export"]


def test_each_person_keeps_their_own_zone(tmp_path):
    def person(name, zone, hours_west):
        frames = [{"date_time": f"{t + pd.Timedelta(hours=hours_west):%FT%T}Z"} for t in TIMES]
        pairs = zip(READINGS, frames, strict=True)
        cgm = [data_point(*r, effective_time_frame=frame)["body"] for r, frame in pairs]
        return {"header": {"patient_id": name, "timezone": zone}, "body": {"cgm": cgm}}

    cohort = read(tmp_path, json.dumps([person("a", "pst", 7), person("b", "est", 4)]))
    assert_readings(cohort[:1])
    assert_readings(cohort[1:])


def test_librelinkup_keeps_both_passes_of_a_repeated_hour(tmp_path):
    utc = pd.date_range("2024-10-26 23:00", periods=48, freq="5min", tz="UTC")

    def export(zone):
        points = [
            {"FactoryTimestamp": american(t), "Timestamp": american(t.tz_convert(zone))}
            | {"ValueInMgPerDl": MG[n % 12]}
            for n, t in enumerate(utc)
        ]
        return json.dumps({"data": {"graphData": points}})

    assert len(read(tmp_path, export("Europe/Berlin")).times) == 48
    assert read(tmp_path, export("Europe/Berlin"), tz="Asia/Tokyo")[0].index[0].hour == 8
    assert read(tmp_path, export("UTC"))[0].index[0].hour == 23  # and no warning of UTC


@pytest.mark.parametrize("piece_bytes", [1 << 20, 333])
def test_apple_healths_version_12_is_read(tmp_path, monkeypatch, piece_bytes):
    monkeypatch.setattr("sklearn_cgm._reading.sources._xml._PIECE_BYTES", piece_bytes)
    workouts = '<WorkoutStatistics type="x" startDate="1" startDate="2" note="\x0b"/>' * 20
    text = apple().replace("#REQUIRED>]>", "#REQUIRED\n<!ELEMENT RightEye EMPTY>\n>\n]>")
    assert_readings(read(tmp_path, text.replace("</HealthData>", f"{workouts}</HealthData>")))


def test_a_calibration_does_not_raise_the_sensors_ceiling(tmp_path):
    text = lines(clarity(values=[*MG[:-1], "High"])).replace(",216,", ",450,")
    assert read(tmp_path, text)[0].iloc[-1] == 400


def test_a_libres_time_may_be_in_any_number_of_columns(tmp_path):
    header = ["Year", "Month", "Day", "Time", "Historic Glucose mg/dL", "Record Type"]
    rows = [[t.year, t.month, t.day, f"{t:%H:%M}", mg, 0] for t, mg in READINGS]
    assert_readings(read(tmp_path, lines([header, *rows])))


@pytest.mark.parametrize(("offset", "hours"), [("-1000", -10), ("+02:00", 2)])
def test_offsets_beside_a_known_layouts_times_are_used_or_told(tmp_path, offset, hours):
    def table(suffix):
        utc = (TIMES - pd.Timedelta(hours=hours)).strftime(f"%Y-%m-%dT%H:%M{suffix}")
        return lab_table({"LBTESTCD": "HBA1C"}, LBDTC=utc, utc_offset=offset)

    assert_readings(read(tmp_path, table("Z")))
    with pytest.warns(CGMWarning, match="looks like an offset from UTC") as told:
        read(tmp_path, table(""))
    assert_readings(read(tmp_path, table(""), **remedy_in(told)))
    assert len(read(tmp_path, table(""), time_col="LBDTC").times) == 12


def test_stray_rows_in_a_known_layout_are_told(tmp_path):
    _, header, *rows = libreview()
    stray = [*rows[3][:2], "14-03-2024 23:46", 0, 216, *rows[3][5:]]
    table = [[*header, "origin"], *([*row, "a"] for row in rows), [*stray, "b"]]
    with pytest.warns(CGMWarning, match="'origin' sorts the rows") as told:
        read(tmp_path, lines(table))
    assert_readings(read(tmp_path, lines(table), **remedy_in(told)))


def test_patients_that_only_a_name_tells_apart_are_numbered(tmp_path):
    found = [observation(*r, subject={"display": name}) for name in "AB" for r in READINGS]
    assert read(tmp_path, bundle(found)).ids.tolist() == ["patient 1", "patient 2"]


def test_each_subject_may_have_a_test_code_of_its_own(tmp_path):
    second = lab_table(USUBJID="P2", LBCAT="CGM", LBTESTCD="SENSGLU").split("\n", 1)[1]
    assert [own.tolist() for own in read(tmp_path, lab_table(LBCAT="CGM") + second)] == [MG, MG]
    table = lab_table(LBCAT="SENSOR", LBTESTCD="SG")
    assert_readings(read(tmp_path, table, where={"LBCAT": "SENSOR"}))


def test_an_average_over_a_sensors_own_interval_is_a_reading(tmp_path):
    def frame(start):
        times = {"start_date_time": start, "end_date_time": start + pd.Timedelta("5min")}
        return {"time_interval": {name: f"{t.isoformat()}+01:00" for name, t in times.items()}}

    average = {"descriptive_statistic": "average"}
    points = [data_point(t, mg, effective_time_frame=frame(t), **average) for t, mg in READINGS]
    assert_readings(read(tmp_path, json.dumps(points)))
