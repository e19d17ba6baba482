import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.utils import _safe_indexing

from sklearn_cgm import Cohort, DaySegmenter, DaySets, GVIndices, make_cohort
from sklearn_cgm.exceptions import CGMWarning

from ..helpers import one, trace, walk


def test_cleaning_is_done_and_counted():
    clocks = ["08:10", "08:00", "08:05", "08:05", "08:15", "08:20", "08:25", "08:30", "08:00"]
    frame = pd.DataFrame(
        {
            "id": [*"bbbbbbbb", "a"],
            "time": [f"2024-03-01 {clock}" for clock in clocks],
            "gl": [120, 100, 110, 114, None, 9, "Low", "High", 90],
        }
    )
    cohort = Cohort.from_frame(frame)
    assert cohort.ids.tolist() == ["b", "a"]
    assert cohort["b"].tolist() == [100, 112, 120, 40, 400]
    counts = cohort.summary().loc["b", ["repeated", "empty", "sensor_codes", "low", "high"]]
    assert counts.tolist() == [1] * 5


def test_mmol_lands_on_the_limits():
    assert one(trace([3.0, 3.9, 10.0, 13.9]))[0].tolist() == [54, 70, 180, 250]


def test_span_interval_and_wear():
    values = np.full(576, 100.0)
    values[100:244] = np.nan
    row = one(trace(values)).summary().iloc[0]
    assert row[["span_days", "interval", "wear_percent"]].tolist() == [2, 5, 75]


def test_doubled_uploads_do_not_halve_the_interval():
    readings = trace(walk(100))
    assert one(pd.concat([readings, readings.shift(freq="4s")])).intervals.tolist() == [5]


@pytest.mark.parametrize(
    "key", [slice(2, 9, 3), [2, 5, 8], np.isin(np.arange(12), [2, 5, 8]), ([2, 5, -4], ...)]
)
def test_indexing_keeps_the_type_and_the_subjects(cohort, key):
    for whole in (cohort, DaySegmenter().fit_transform(cohort)):
        part = whole[key]
        assert type(part) is type(whole) is type(_safe_indexing(whole, np.array([1, 2])))
        assert part.ids.tolist() == ["sim-003", "sim-006", "sim-009"]
        np.testing.assert_array_equal(part[1], whole[5])


def test_containers_are_immutable(cohort):
    with pytest.raises(AttributeError, match="immutable"):
        cohort.ids = []
    with pytest.raises(ValueError, match="read-only"):
        cohort.glucose[0] = 1
    rows = np.ones((2, 3))
    days = DaySets([rows])
    rows[:] = 5
    assert days[0].sum() == 6


def test_asarray_names_the_missing_step(cohort):
    with pytest.raises(TypeError, match="GVIndices"):
        np.asarray(cohort)
    with pytest.raises(TypeError, match="DayAggregator"):
        np.asarray(DaySets([[[1.0]]]))


@pytest.mark.parametrize(
    "form",
    [
        list,
        lambda c: dict(zip(c.ids, c, strict=True)),
        lambda c: c.to_frame(),
        lambda c: pl.from_pandas(c.to_frame()),
        lambda c: c.to_column(),
        lambda c: c.to_column().to_frame(),
        lambda c: [readings.to_numpy() for readings in c],
        lambda c: np.array([readings.to_numpy() for readings in c]),
        lambda c: c.glucose.reshape(3, 2, 288),
    ],
)
def test_every_form_of_input_gives_the_same_numbers(form):
    cohort = Cohort([trace(walk(576, seed)) for seed in range(3)], list("abc"))
    expected = GVIndices().fit_transform(cohort)
    np.testing.assert_allclose(GVIndices().fit_transform(form(cohort)), expected)


def test_bare_mmol_warns():
    with pytest.warns(CGMWarning, match="mmol/L"):
        GVIndices().fit([[5.5, 6.1, 7.0]])


def test_align_orders_labels_and_names_the_missing():
    cohort = Cohort({"7": [100], "b": [120]})
    assert cohort.align(pd.Series({"b": "x", 7: "y", "c": "z"})).tolist() == ["y", "x"]
    with pytest.raises(ValueError, match="no label: 'b'"):
        cohort.align({"7": 1, "b": None})
    with pytest.raises(ValueError, match="more than one label"):
        cohort.align(pd.Series([1, 2, 3], ["7", "b", "b"]))


def test_zone_aware_times_come_back_as_they_went_in():
    readings = trace(walk(600), "2024-10-26", tz="Europe/Berlin")
    cohort = one(readings)
    assert cohort[0].index.tolist() == readings.index.tolist()
    assert cohort.summary()["repeated_hour"].tolist() == [12]


def test_periods_are_slices_of_the_record():
    cohort = make_cohort(2, 10)
    periods, groups = cohort.periods("4D", "3D")
    assert groups.tolist() == ["sim-001"] * 3 + ["sim-002"] * 3
    assert periods.ids[4] == "sim-002 2024-01-04"
    assert periods[4].equals(cohort[1]["2024-01-04":"2024-01-07"])
    assert len(cohort.periods("4D")[0].glucose) == len(cohort.glucose)
    with pytest.raises(ValueError, match="with a unit"):
        cohort.periods(90)


def test_day_sets_as_tables(cohort):
    days = DaySegmenter().fit_transform(cohort)
    matrix, ids = days.stack()
    np.testing.assert_array_equal(matrix[ids == "sim-004"], days[3])
    np.testing.assert_array_equal(days.to_frame().loc["sim-004"], days[3])
    assert days.to_frame().index.names == ["id", "date"]


@pytest.mark.parametrize(
    "form",
    [
        lambda traces: [t.to_frame() for t in traces],
        lambda traces: [t.rename("glucose").reset_index() for t in traces],
        lambda traces: [t.set_axis(t.index.astype(str)) for t in traces],
        lambda traces: [t.to_period("min") for t in traces],
        lambda traces: [t.set_axis(t.index - t.index[0]) for t in traces],
        lambda traces: pd.concat(traces, axis=1),
        lambda traces: pd.concat(dict(enumerate(traces))),
        lambda traces: pd.concat(t.to_frame("gl").assign(id=i) for i, t in enumerate(traces)),
    ],
)
def test_times_are_never_lost_at_the_door(form):
    traces = [trace(walk(192, seed), minutes=15) for seed in range(2)]
    expected = [[t.mean(), 4 * t.diff().abs().mean()] for t in traces]
    np.testing.assert_allclose(GVIndices(["mean", "mag"]).fit_transform(form(traces)), expected)


def test_a_recording_in_a_column_is_not_taken_for_days():
    with pytest.raises(ValueError, match="one column"):
        GVIndices().fit(np.full((2, 600, 1), 100.0))


@pytest.mark.parametrize("nothing", [np.nan, None, pd.NA])
def test_an_empty_cell_is_a_subject_with_no_readings(cohort, nothing):
    column = pd.Series([cohort[0], nothing], dtype=object)
    model = GVIndices(["mean"]).fit(column)
    np.testing.assert_allclose(model.transform(column), [[cohort[0].mean()], [np.nan]])
    assert np.isnan(model.transform(column[1:])).all()


def test_series_keep_their_names_and_arrays_take_a_unit(cohort):
    assert Cohort(list(cohort)).ids.tolist() == cohort.ids.tolist()
    assert Cohort([[3.9, 10.0]], units="mmol/L")[0].tolist() == [70, 180]


def test_a_spell_on_a_coarser_sensor_counts_as_wear():
    both = one(pd.concat([trace(walk(192), minutes=15), trace(walk(576), "2024-03-03")]))
    assert both.summary()["wear_percent"].iloc[0] > 99
    assert GVIndices(["active_percent"], per_day=True).fit_transform(both).values.min() == 100


def test_mixed_people_or_sensors_warn():
    readings = trace(walk(200))
    with pytest.warns(CGMWarning, match="hold different values"):
        one(pd.concat([readings, readings + 30]))
    with pytest.warns(CGMWarning, match="two sensors"):
        one(pd.concat([readings, readings.shift(freq="1min") + 90]))


def test_a_column_warns_of_the_clock_changes_that_it_loses():
    readings = trace(walk(600), "2024-10-26", tz="Europe/Berlin")
    with pytest.warns(CGMWarning, match="clock changes of 'a'"):
        one(readings.set_axis(readings.index.astype(str))).to_column()


def test_filter_keeps_every_subject_and_measures_the_interval_again():
    cohort = Cohort({"a": trace(np.arange(100, 130)), "b": trace([101, 104])})
    kept = cohort.filter(cohort.glucose % 3 == 1)
    assert (kept["a"].tolist(), kept["b"].tolist()) == (list(range(100, 130, 3)), [])
    np.testing.assert_array_equal(kept.intervals, [15, np.nan])
    for mask in ([True, False], np.arange(32)):
        with pytest.raises(ValueError, match="each of the 32 rows"):
            cohort.filter(mask)


def test_with_values_keeps_the_days_and_tells_readings_from_features(cohort):
    days = DaySegmenter().fit_transform(cohort)
    peaks = days.values.max(axis=1)
    found = days.with_values(peaks, ["peak"])
    expected = days.to_frame().max(axis=1).to_frame("peak")
    peaks[:] = 0
    pd.testing.assert_frame_equal(found.to_frame(), expected)
    assert (found.kind, days.with_values(days.values + 1).kind) == ("features", "readings")
    with pytest.raises(ValueError, match="received DaySets of features"):
        GVIndices().fit(days.with_values(days.values[:, ::3]))
    with pytest.raises(ValueError, match="use filter"):
        days.with_values(peaks[1:])
    with pytest.raises(ValueError, match="2 names for 1 columns"):
        days.with_values(peaks, ["a", "b"])


def test_only_bare_readings_that_are_all_under_35_look_like_mmol():
    assert GVIndices("mean").fit_transform([[34, 35, 36]]).item() == 35
    with pytest.warns(CGMWarning, match="mmol/L"):
        GVIndices("mean").fit_transform([[32, 33, 34]])


@pytest.mark.parametrize(
    "build",
    [
        lambda frame: Cohort.from_frame(frame),
        lambda frame: Cohort([frame.set_index("time")["glucose"]]),
        lambda frame: Cohort([frame["glucose"].to_numpy()]),
    ],
)
def test_a_cohort_owns_its_readings(build):
    glucose = walk(50)
    times = pd.date_range("2024-03-01", periods=50, freq="5min")
    cohort = build(pd.DataFrame({"time": times, "glucose": glucose}, copy=False))
    glucose[:] = 150
    np.testing.assert_array_equal(cohort.glucose, walk(50))
