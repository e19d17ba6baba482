"""The Jaeb trials, SDTM, FHIR and Open mHealth: which rows are readings, and whose."""

import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from ...exports import MG, READINGS, TIMES
from ..test_standards import bundle, data_point, observation
from .tables import STAMPS, UNIX, assert_readings, first_time, stamps, table

STRAY = "2024-03-14 23:32:00"
SINCE_1960 = [second + 3653 * 86400 for second in UNIX]


def jaeb(**columns):
    return table({"PtID": 7, "CGM": MG} | columns)


def test_jaebs_local_time_beats_utc_unless_it_is_empty(read):
    utc = stamps(hours_later=5)
    assert_readings(read(jaeb(UTCDtTm=utc, DeviceDtTm=STAMPS)), time="DeviceDtTm")
    assert_readings(read(jaeb(UTCDtTm=utc, DeviceDtTm=""), tz="-05:00"), time="UTCDtTm")


def test_jaebs_study_days_count_only_beside_a_clock(read):
    assert_readings(read(jaeb(DeviceDtTmDaysFromEnroll=3, DataDtTm=STAMPS)), layout="Jaeb")
    assert_readings(read(jaeb(RecordType="CGM", Time=STAMPS)), layout="table")


@pytest.mark.parametrize(("usable", "unusable"), [(0, 1), ("No", "Yes"), ("", "TRUE")])
def test_jaebs_unusable_rows_are_left_out(read, usable, unusable):
    assert_readings(read([*jaeb(DataDtTm=STAMPS, Unusable=usable), [7, 216, STRAY, unusable]]))


def test_jaebs_indicator_gives_a_limit_only_for_a_glucose_of_zero(read):
    rows = jaeb(DataDtTm=STAMPS, CGM=[0, 0, 0, *MG[3:]], HighLowIndicator=[1, 2, 0] * 4)
    assert read(rows).glucose.tolist() == [400, 40, *MG[3:]]


def test_a_jaeb_table_of_the_meter_is_refused(read):
    with pytest.raises(ValueError, match="This Jaeb table has no row from a sensor"):
        read(jaeb(DataDtTm=STAMPS, RecordType="Calibration"))


def lab(**columns):
    return table({"USUBJID": "P1", "LBDTC": STAMPS} | columns)


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"LBORRES": 100, "LBSTRESN": 100, "LBSTRESC": MG}, "LBSTRESC"),
        ({"LBORRES": 100, "LBSTRESN": MG, "LBSTRESC": ""}, "LBSTRESN"),
        ({"LBORRES": MG, "LBORRESU": "mg/dL", "LBSTRESN": "", "LBSTRESU": "mmol/L"}, "LBORRES"),
    ],
)
def test_sdtms_best_result_that_is_filled_is_read_in_its_own_unit(read, columns, chosen):
    assert_readings(read(lab(**columns)), layout="CDISC SDTM", glucose=chosen)


@pytest.mark.parametrize(
    ("units", "limits"),
    [({"LBORRESU": "mg/dL"}, [49, 301]), ({}, [40, 400])],
)
def test_an_original_bound_keeps_its_size_only_with_its_own_unit(read, units, limits):
    results = ["", "", "", *(mg / 18 for mg in MG[3:])]
    original = ["<50", ">300", 90, "<50", *MG[4:]]
    rows = lab(LBSTRESN=results, LBSTRESU="mmol/L", LBORRES=original, **units)
    assert read(rows).glucose.tolist() == limits + MG[3:]


def test_a_table_with_categories_but_no_sensor_is_a_laboratorys(read):
    with pytest.raises(ValueError, match="no row from a sensor"):
        read(lab(LBSTRESN=MG, LBCAT="CHEMISTRY"))


def test_a_sensors_commonest_test_is_glucose_only_where_none_says_so(read):
    trends = [["P1", STRAY, 3, "CGM", "XYZ"]] * 13
    assert_readings(read(lab(LBSTRESN=MG, LBCAT="CGM", LBTESTCD="GLUC") + trends))
    assert_readings(read(lab(LBSTRESN=MG, LBCAT="CGM", LBTESTCD="ABC") + trends[:11]))


def test_where_may_choose_a_test_that_is_not_named_for_glucose(read):
    rows = [*lab(LBSTRESN=MG, LBTESTCD="XYZ"), ["P1", STRAY, 216, "GLUC"]]
    assert_readings(read(rows, where={"LBTESTCD": "XYZ"}))


def test_a_result_may_last_20_minutes_and_no_longer(read):
    ends = stamps(hours_later=1 / 3)
    assert_readings(
        read([*lab(LBSTRESN=MG, LBENDTC=ends), ["P1", STRAY, 216, "2024-03-14 23:52:01"]])
    )
    assert_readings(read(lab(LBSTRESN=MG, LBENDTC="ongoing")))


@pytest.mark.parametrize("times", [TIMES, SINCE_1960])
def test_sdtms_times_may_be_datetimes_or_seconds_from_1960(times):
    frame = pd.DataFrame({"USUBJID": "P1", "LBDTC": times, "LBSTRESN": MG})
    assert_readings(Cohort.from_frame(frame), layout="CDISC SDTM")


def test_a_count_of_seconds_from_the_year_2245_on_is_no_time(read):
    with pytest.warns(CGMWarning, match="cannot be read were left out: 1"):
        cohort = read(lab(LBSTRESN=MG, LBDTC=[*SINCE_1960[:11], 9 * 10**9]))
    assert cohort.times.tolist() == UNIX[:11]


def observations(*args, **changes):
    return [observation(*reading, *args, **changes) for reading in READINGS]


def at_pace(seconds, *args):
    return [observation(TIMES[0] + pd.Timedelta(seconds=n * seconds), 90, *args) for n in range(3)]


@pytest.mark.parametrize(("seconds", "n_subjects"), [(1200, 2), (1201, 1)])
def test_blood_is_a_sensors_if_it_comes_within_20_minutes(read, seconds, n_subjects):
    blood = at_pace(seconds, "2339-0", "Patient/8")
    assert len(read(bundle(observations() + blood[::-1]))) == n_subjects


def test_copies_and_other_patients_do_not_quicken_a_meters_pace(read):
    copies = at_pace(3600, "2339-0", "Patient/8") * 3
    in_turn = [observation(t, 90, "2339-0", f"Patient/1{n}") for n, t in enumerate(TIMES)]
    assert_readings(read(bundle(observations() + copies + in_turn)))


def test_blood_at_any_pace_is_read_if_the_file_has_nothing_else(read):
    assert len(read(bundle(at_pace(3600, "2339-0"))).times) == 3


def test_where_may_choose_a_code_of_a_studys_own(read):
    found = observations("ours")
    for resource in found:
        resource["valueQuantity"].pop("code")
    with pytest.raises(ValueError, match="This FHIR table has no row from a sensor"):
        read(bundle(found))
    assert_readings(read(bundle(found), where={"resource.code.coding.code": "ours"}))


@pytest.mark.parametrize(
    "unit",
    [
        {"unit": "mmol/L"},
        {"unit": "mg/dL", "code": "mmol/L"},
        {"unit": "mmol/L", "code": "258813002"},
    ],
)
def test_a_units_code_beats_its_name_if_it_is_one_of_glucose(read, unit):
    # Values from 20 to 33 could be in either unit.
    found = observations(valueQuantity={"value": 25} | unit)
    assert read(bundle(found)).glucose.tolist() == [450] * 12


def contained(value):
    return {"subject": "#p", "contained": [{"identifier": [{"value": value}]}]}


@pytest.mark.parametrize(
    ("people", "ids"),
    [
        ([contained("a"), contained("b")], ["a", "b"]),
        ([{"subject": {"display": "A"}}], ["export"]),
        ([{"subject": {"reference": r, "display": r}} for r in "ab"], ["a", "b"]),
        ([{"subject": {"reference": "Patient/7", "display": "A"}}], ["Patient/7"]),
        ([{"subject": {"identifier": {"system": "s", "value": v}}} for v in "ab"], ["a", "b"]),
        ([{"subject": "Patient/7"}, {"subject": {"display": "A"}}], ["Patient/7", "patient 1"]),
        (
            [{"subject": f"https://{server}.example/Patient/7"} for server in "ab"],
            ["https://a.example/Patient/7", "https://b.example/Patient/7"],
        ),
    ],
)
def test_a_patient_goes_by_reference_then_identifier_then_number(read, people, ids):
    found = [resource for person in people for resource in observations(**person)]
    assert read(bundle(found)).ids.tolist() == ids


@pytest.mark.parametrize(("seconds", "n_readings"), [(1200, 15), (1201, 12)])
def test_averages_are_readings_if_they_come_within_20_minutes(read, seconds, n_readings):
    times = pd.date_range("2024-03-15 01:00", periods=3, freq=f"{seconds}s")
    averages = [data_point(time, 90, descriptive_statistic="average") for time in times]
    assert len(read([data_point(*reading) for reading in READINGS] + averages).times) == n_readings


def test_no_other_statistic_is_a_reading(read):
    highest = [data_point(time, 216, descriptive_statistic="maximum") for time in TIMES]
    assert_readings(read([data_point(*reading) for reading in READINGS] + highest))


def test_blood_is_left_out_only_for_a_person_who_has_anything_else(read):
    blood = {"specimen_source": "capillary blood"}
    points = [data_point(*reading, "a") for reading in READINGS]
    points += [data_point(TIMES[0], 216, "a", **blood)]
    points += [data_point(*reading, "b", **blood) for reading in READINGS]
    assert [readings.tolist() for readings in read(points)] == [MG, MG]


def series(zone, name="a", times=STAMPS, **more):
    """One person's readings as AI-READI publishes them, with times in UTC."""
    frames = [{"date_time": f"{time}Z"} for time in times]
    pairs = zip(READINGS, frames, strict=True)
    cgm = [data_point(*r, effective_time_frame=frame, **more)["body"] for r, frame in pairs]
    return {"header": {"patient_id": name, "timezone": zone}, "body": {"cgm": cgm}}


@pytest.mark.parametrize(("zone", "hour"), [("pst", 16), ("MST", 17), ("cst", 18), ("est", 19)])
def test_ai_readis_zones_have_their_summer_time(read, zone, hour):
    assert first_time(read(series(zone))) == f"2024-03-14 {hour}:30:00"


def test_any_other_zone_leaves_utc_and_is_told(read):
    with pytest.warns(CGMWarning, match="in UTC"):
        assert_readings(read(series("mars")))


def test_a_time_with_an_offset_of_its_own_moves_to_each_persons_zone(read):
    people = [series("pst"), series("est", "b")]
    for person in people:
        for body, time in zip(person["body"]["cgm"], STAMPS, strict=True):
            body["effective_time_frame"]["date_time"] = f"{time}+01:00"
    assert [readings.index[0].hour for readings in read(people)] == [15, 18]


@pytest.mark.parametrize("more", [{}, {"specimen_source": "interstitial fluid"}])
def test_ai_readis_other_events_are_left_out(read, more):
    person = series("est", times=stamps(hours_later=4), event_type="EGV", **more)
    bodies = person["body"]["cgm"]
    bodies.append(bodies[0] | {"event_type": "Calibration", "blood_glucose": {"value": 216}})
    assert_readings(read(person))


@pytest.mark.parametrize("end", ["03:00:00-04:00", "07:00:00Z", "02:00:00"])
def test_a_change_of_the_clock_does_not_lengthen_a_reading(read, end):
    period = {"start": "2024-03-10T01:55:00-05:00", "end": f"2024-03-10T{end}"}
    found = [observation(TIMES[0], 90, effectiveDateTime=None, effectivePeriod=period)]
    assert first_time(read(bundle(found))) == "2024-03-10 01:55:00"


def test_other_tests_with_no_time_do_not_turn_sas_seconds_into_unix_times(read):
    untimed = [["P1", "", 5, "CHEMISTRY"]] * 13
    assert_readings(read(lab(LBDTC=SINCE_1960, LBSTRESN=MG, LBCAT="CGM") + untimed))


def test_one_category_is_enough_to_make_a_table_a_laboratorys(read):
    with pytest.raises(ValueError, match="no row from a sensor"):
        read(lab(LBSTRESN=MG, LBCAT=["CHEMISTRY"] + [""] * 11))


def test_a_blank_result_with_no_original_is_empty(read):
    assert read(lab(LBSTRESN=["", *MG[1:]])).summary()["empty"].item() == 1


def test_a_persons_summer_time_starts_at_the_true_instant(read):
    people = [series("pst"), series("est", "b")]
    # New York's clocks went forward at 07:00 UTC, an hour after these times start.
    times = pd.date_range("2024-03-10 07:00+01:00", periods=12, freq="5min")
    for body, time in zip(people[1]["body"]["cgm"], times, strict=True):
        body["effective_time_frame"]["date_time"] = time.isoformat()
    assert read(people)[1].index[0].hour == 1
