"""Pairing a sensor with a meter or a second sensor, and measuring their agreement."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, metrics, read_cgm
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import pair_readings, sensor_agreement

from ..helpers import trace, walk

RISING = Cohort({"007": trace(np.arange(100, 388)), "8": trace(np.arange(500, 212, -1))})
METER = pd.DataFrame({
    "id": ["8", "007"] * 4,
    "time": pd.date_range("2024-03-01 01:01", periods=8, freq="3h"),
    "glucose": [480, 150, 420, 215, 350, 280, 270, 360],
})  # fmt: skip
PAIRED = {150: 148, 215: 220, 280: 292, 360: 364, 480: 488, 420: 416, 350: 344, 270: 272}


def by_reference(pairs):
    return dict(zip(pairs["reference"], pairs["sensor"], strict=True))


@pytest.mark.parametrize("within", ["0s", "150s", "5min", "1h"])
def test_each_value_meets_its_subjects_nearest_reading(within):
    rng = np.random.default_rng(0)
    cohort = Cohort(
        {name: trace(walk(200, n)).sample(90, random_state=n) for n, name in enumerate("abc")}
    )
    steps = pd.date_range("2024-02-29 22:00", periods=600, freq="150s")
    reference = Cohort({name: pd.Series(rng.integers(60, 300, 600), steps)[::7] for name in "cab"})
    expected = []
    for name, moment, value in reference.to_frame().itertuples(index=False):
        distances = abs(cohort[name].index - moment)
        if distances.min() <= pd.Timedelta(within):
            expected.append([name, moment, value, cohort[name].iloc[distances.argmin()]])
    n_unpaired = len(reference.times) - len(expected)
    with pytest.warns(CGMWarning, match=f"no pair: {n_unpaired} with no reading within {within}"):
        pairs = pair_readings(cohort, reference, within)
    assert list(pairs) == ["id", "time", "reference", "sensor"]
    assert pairs.to_numpy().tolist() == expected
    assert pairs.attrs["unpaired"] == n_unpaired


@pytest.mark.parametrize("name", ["glucose", "Fingerstick", "Meter glucose (mg/dL)", "YSI", "BG"])
def test_a_meter_passes_from_a_table_or_a_file_with_no_warning(name, tmp_path):
    table = METER.rename(columns={"glucose": name})
    table.to_csv(tmp_path / "meter.csv", index=False)
    for reference in (table, tmp_path / "meter.csv", [str(tmp_path)]):
        assert by_reference(pair_readings(RISING, reference)) == PAIRED


def test_a_meter_is_still_no_sensors_record(tmp_path):
    METER.to_csv(tmp_path / "meter.csv", index=False)
    with pytest.warns(CGMWarning, match="hours apart"):
        read_cgm(tmp_path / "meter.csv")


def test_a_file_for_each_subject_in_mmol(tmp_path):
    (tmp_path / "007.csv").write_text("when;mmol/L\n01.03.2024 08:00;10,5\n")
    (tmp_path / "8.csv").write_text("when;mmol/L\n01.03.2024 08:00;20,0\n")
    assert by_reference(pair_readings(RISING, tmp_path, dayfirst=True)) == {189: 196, 360: 404}


def test_one_value_a_person_and_a_table_with_no_ids():
    cohort = Cohort({f"p{n}": trace([100 + n] * 12) for n in range(6)})
    lab = pd.DataFrame({"patient": cohort.ids, "time": "2024-03-01 00:30", "glucose": 99})
    assert pair_readings(cohort, lab)["sensor"].tolist() == list(range(100, 106))
    assert pair_readings(cohort[2:3], lab.drop(columns="patient")[:1])["id"].tolist() == ["p2"]
    with pytest.raises(ValueError, match="reference is of 'p0', and the cohort of 'p2'"):
        pair_readings(cohort[2:3], lab[:1])


def test_all_that_gives_no_pair_is_counted():
    odd = [
        ("8", "2024-03-01 02:00", "HI"),
        ("8", "2024-03-01 03:00", "<40"),
        ("8", "2024-03-01", "300"),
        ("8", "2024-03-09 03:00", "300"),
        ("9", "2024-03-01 03:00", "300"),
    ]
    table = pd.concat([METER.astype(str), pd.DataFrame(odd, columns=list(METER))])
    told = "2 Low, High.*; 1 with no time of day; 1 of '9', whom.*; 1 with no reading within"
    with pytest.warns(CGMWarning, match=told):
        pairs = pair_readings(RISING, table)
    assert (by_reference(pairs), pairs.attrs["unpaired"]) == (PAIRED, 5)
    with pytest.warns(CGMWarning, match="subjects have no pair: '007'"):
        pair_readings(RISING, METER[::2])


def test_the_sensors_own_column_rows_or_sheet_never_pass_for_the_meters(tmp_path):
    both = METER.rename(columns={"glucose": "smbg"}).assign(cgm=METER["glucose"].map(PAIRED))
    with pytest.raises(ValueError, match="'smbg', 'cgm' could each be glucose"):
        pair_readings(RISING, both)
    with pytest.raises(ValueError, match="'Contour', 'cgm' could each be glucose"):
        pair_readings(RISING, both.rename(columns={"smbg": "Contour"}))
    assert by_reference(pair_readings(RISING, both, glucose_col="smbg")) == PAIRED

    rows = pd.concat([RISING.to_frame().assign(type="cgm"), METER.assign(type="fingerstick")])
    with pytest.warns(CGMWarning, match="seems to be the sensor's own"):
        pair_readings(RISING, rows)
    pairs = pair_readings(RISING, rows, where={"type": "fingerstick"})
    assert (by_reference(pairs), pairs.attrs["unpaired"]) == (PAIRED, 0)

    with pd.ExcelWriter(tmp_path / "both.xlsx") as book:
        RISING.to_frame().to_excel(book, sheet_name="CGM", index=False)
        METER.to_excel(book, sheet_name="Meter", index=False)
    with pytest.raises(ValueError, match="could each hold the reference; choose one with sheet="):
        pair_readings(RISING, tmp_path / "both.xlsx")
    assert by_reference(pair_readings(RISING, tmp_path / "both.xlsx", sheet="Meter")) == PAIRED


def test_a_meters_midnight_is_a_date_and_a_sensors_is_a_time():
    fasting = METER.assign(time=METER["time"].where(METER.index > 0, pd.Timestamp("2024-03-01")))
    with pytest.warns(CGMWarning, match="1 with no time of day"):
        assert len(pair_readings(RISING, fasting)) == 7
    second_sensor = RISING.to_frame().eval("glucose = glucose + 5")
    assert len(pair_readings(RISING, second_sensor)) == 2 * 288


def test_the_files_in_a_folder_go_by_their_names(tmp_path):
    (tmp_path / "8.csv").write_text("time,glucose\n2024-03-01 08:00,200\n")
    assert len(pair_readings(RISING[:1], tmp_path / "8.csv")) == 1
    with pytest.raises(ValueError, match="reference is of '8', and the cohort of '007'"):
        pair_readings(RISING[:1], tmp_path)
    (tmp_path / "007.csv").write_text("time,glucose\n2024-03-01 08:00,HI\n")
    with pytest.warns(CGMWarning, match="1 Low, High|no pair: '007'"):
        assert pair_readings(RISING, tmp_path).attrs["unpaired"] == 1


def test_a_few_dates_do_not_prove_their_order():
    cohort = Cohort({"a": trace([100] * 900, "2024-02-01")})
    meter = pd.DataFrame({"time": [f"0{n}/02/2024 08:00" for n in (1, 2, 3)], "glucose": 99})
    with pytest.warns(CGMWarning, match="fit both orders, and were read day first"):
        pair_readings(cohort, meter)
    assert len(pair_readings(cohort, meter, dayfirst=True)) == 3


def test_times_with_zones_are_paired_as_moments():
    berlin = Cohort({"a": trace(np.arange(100, 160), "2024-10-27", tz="Europe/Berlin")})
    # The clock shows 02:30 at both.
    times = ["2024-10-27T00:30Z", "2024-10-27T01:30Z"]
    pairs = pair_readings(berlin, pd.DataFrame({"time": times, "glucose": [131, 143]}))
    assert by_reference(pairs) == {131: 130, 143: 142}
    assert pairs["time"].astype(str).tolist() == ["2024-10-27 02:30:00"] * 2

    in_utc = Cohort({"a": trace(np.arange(100, 160), "2024-10-27", tz="UTC")})
    with pytest.warns(CGMWarning, match="One record of 'a' is in UTC and the other has no zone"):
        pair_readings(in_utc, pd.DataFrame({"time": ["2024-10-27 00:30"], "glucose": [131]}))


@pytest.mark.parametrize(
    ("reference", "options", "told"),
    [
        (METER.assign(time=METER["time"] + pd.Timedelta("9D")), {}, "No reference value has a"),
        (METER.replace({"007": "7", "8": "9"}), {}, "Did you mean '007' for '7'"),
        (METER, {"within": 5}, "within must be a positive duration"),
        (RISING, {"units": "mmol/L"}, "has been read already"),
        (Cohort({"8": []}), {}, "nothing to pair"),
    ],
)
def test_what_cannot_be_paired_is_refused(reference, options, told):
    with pytest.raises(ValueError, match=told):
        pair_readings(RISING, reference, **options)


def simulated_pairs(n_people, seed=0):
    """Each person's sensor has a bias of its own, of about 10 mg/dL."""
    rng = np.random.default_rng(seed)
    person = np.repeat(np.arange(n_people), rng.integers(10, 60, n_people))
    reference = rng.integers(45, 350, len(person))
    sensor = reference + rng.normal(10, 15, n_people)[person] + rng.normal(0, 30, len(person))
    return pd.DataFrame({"id": person, "reference": reference, "sensor": sensor.round()})


def literal_measures(pairs):
    values = pairs["reference"], pairs["sensor"]
    found = {"bias": (values[1] - values[0]).mean(), "mard": metrics.mard(*values)}
    found |= {f"within_{n}": metrics.agreement_rate(*values, n) for n in (15, 20, 40)}
    for grid in ("clarke", "parkes"):
        zones = getattr(metrics, f"{grid}_zones")(*values)
        found |= {f"{grid}_{z.lower()}": 100 * (zones == z).mean() for z in "ABCDE"}
    return found


def test_agreement_is_the_metrics_on_resamples_of_people():
    pairs = simulated_pairs(5)
    found = sensor_agreement(pairs.sample(frac=1, random_state=0)).set_index("measure")
    assert found["value"].to_dict() == pytest.approx(literal_measures(pairs))

    own = [rows["sensor"] - rows["reference"] for _, rows in pairs.groupby("id")]
    draws = np.random.RandomState(0).randint(5, size=(1000, 5))
    biases = [np.concatenate([own[person] for person in drawn]).mean() for drawn in draws]
    np.testing.assert_allclose(
        found.loc["bias", ["low", "high"]], np.percentile(biases, [2.5, 97.5])
    )


def test_intervals_count_people_and_not_pairs_or_records():
    pairs = simulated_pairs(6)
    once = sensor_agreement(pairs)
    twice = pd.concat([pairs.assign(id=pairs["id"].astype(str) + end) for end in ("_a", "_b")])
    with pytest.warns(CGMWarning, match="may be one person's records.*a column 'person'"):
        assert (sensor_agreement(twice)["low"][:2] > once["low"][:2]).all()
    pd.testing.assert_frame_equal(sensor_agreement(twice.assign(person=[*pairs["id"]] * 2)), once)
    assert sensor_agreement(simulated_pairs(4))[["low", "high"]].isna().all(axis=None)
    assert pair_readings(RISING.with_people(["x", "x"]), METER)["person"].tolist() == ["x"] * 8


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda pairs: pairs.drop(columns="sensor"), "no column 'sensor'"),
        (lambda pairs: pairs.drop(columns="id"), "no column 'id'"),
        (lambda pairs: pairs.assign(person=pairs["id"].replace(1, None)), "have no 'person'"),
        (lambda pairs: pairs.assign(reference=pairs["reference"] / 18), "reference lies under 35"),
    ],
)
def test_a_table_that_is_not_of_pairs_is_refused(change, told):
    with pytest.raises(ValueError, match=told):
        sensor_agreement(change(simulated_pairs(3)))


@pytest.mark.parametrize(
    ("n", "n_equal", "is_told"), [(10, 10, True), (9, 9, False), (20, 19, True), (20, 18, False)]
)
def test_ten_pairs_of_which_over_nine_tenths_are_equal_are_the_sensors_own(n, n_equal, is_told):
    record = trace(walk(n))
    reference = Cohort({"a": record + (np.arange(n) >= n_equal)})
    with pytest.warns(CGMWarning, match="sensor's own readings") if is_told else nullcontext():
        pair_readings(Cohort({"a": record}), reference)


@pytest.mark.parametrize(("minutes", "n_pairs"), [(20, 9), (21, 8)])
@pytest.mark.filterwarnings("ignore:.*with no time of day")
def test_values_up_to_20_minutes_apart_are_a_sensors_and_keep_their_midnight(minutes, n_pairs):
    values = trace(walk(9, 1), minutes=minutes)
    frame = pd.DataFrame({"id": "a", "time": values.index, "glucose": values.to_numpy()})
    assert len(pair_readings(Cohort({"a": trace(walk(99))}), frame)) == n_pairs


def test_only_the_subject_whose_clocks_may_differ_is_named():
    sensors = Cohort({"a": trace(walk(9)), "b": trace(walk(9), tz="UTC")})
    frame = Cohort({name: trace(walk(9, 1)) for name in "ab"}).to_frame()
    frame["time"] = frame["time"].dt.strftime("%FT%TZ")
    with pytest.warns(CGMWarning) as caught:
        pair_readings(sensors, frame)
    assert [str(w.message) for w in caught if "One record of 'a' is in UTC" in str(w.message)]
