import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sklearn_cgm import Cohort, DaySegmenter, GVIndices, indices, read_cgm
from sklearn_cgm.indices import catalogue, compute_indices, episodes, mage

from .. import literal
from ..helpers import one, trace, walk


def of(readings, names="all", **settings):
    return compute_indices(one(readings), names, **settings).iloc[0]


def test_every_column_equals_iglu(data):
    cohort = read_cgm(data / "reference/iglu_input.csv.gz")
    iglu = pd.read_csv(data / "reference/iglu_values.csv", index_col="id").loc[cohort.ids]
    ours = compute_indices(cohort, "all", day_closed="right")
    for column, (name, settings) in {
        "hypo_index_80": ("hypo_index", {"low": 80}),
        "hyper_index_140": ("hyper_index", {"high": 140}),
        "igc_80_140": ("igc", {"low": 80, "high": 140}),
        "grade_hypo_80": ("grade_hypo", {"low": 80}),
        "grade_eu_70_140": ("grade_eu", {"high": 140}),
        "grade_hyper_140": ("grade_hyper", {"high": 140}),
        "m90": ("m_value", {"m_reference": 90}),
    }.items():
        ours[column] = getattr(indices, name)(cohort, **settings)
    assert len(ours) == 27
    assert iglu["pgs"].isna().sum() == 3
    assert ours["pgs"].notna().all()
    iglu["pgs"] = iglu["pgs"].fillna(ours["pgs"])
    for name in iglu.columns.drop(["n_readings", "mage_service"]):
        tolerance = 1e-4 if name in ("lbgi", "hbgi", "adrr", "bgri") else 1e-7
        np.testing.assert_allclose(ours[name], iglu[name], tolerance, 1e-12, err_msg=name)


def test_mage_is_near_the_manual_calculations(data):
    cohort = read_cgm(data / "reference/mage_traces.csv")
    manual = cohort.align(pd.read_csv(data / "reference/mage_manual.csv", index_col="id")["mage"])
    assert np.median(np.abs(mage(cohort) / manual - 1)) < 0.01


@given(st.lists(st.integers(8, 20).map(lambda n: 10 * n), min_size=2, max_size=60))
def test_mage_is_the_literal_walk(readings):
    limbs = literal.mage_limbs(readings)
    assert mage(readings) == pytest.approx(np.abs(limbs[::2]).mean() if len(limbs) else 0)
    if len(limbs) > 1:
        assert mage(readings, direction="both") == pytest.approx(np.abs(limbs).mean())
        assert mage(readings, direction="falls") == pytest.approx(-limbs[limbs < 0].mean())


def test_mage_on_flat_stretches_and_across_a_hole():
    assert mage([100, 100, 150, 150, 150, 200, 200, 100, 100, 180]) == 90
    assert mage([100] * 9) == 0
    first, second = trace([100, 200, 100]), trace([100, 140, 100, 140, 100], "2024-03-09")
    assert mage(pd.concat([first, second])) == pytest.approx((100 * 10 + 40 * 20) / 30)


@pytest.mark.parametrize(("gap", "expected"), [(180, 100), (185, 0)])
def test_mage_joins_readings_up_to_three_hours_apart(gap, expected):
    before = trace([100] * 300)
    after = trace([200] * 300, before.index[-1] + pd.Timedelta(minutes=gap))
    assert mage(pd.concat([before, after])) == expected


@given(st.lists(st.sampled_from([60, 60, 70, 100]), min_size=1, max_size=60))
def test_episodes_are_the_literal_ones(values):
    table = episodes(one(trace(values)), "hypo_lv1")
    expected = literal.episodes(values, lambda value: value < 70)
    slots = [
        (table[end] - pd.Timestamp("2024-03-01")).dt.seconds // 300 for end in ("start", "end")
    ]
    assert list(zip(*slots, strict=True)) == expected


def test_an_episode_across_midnight_is_one():
    readings = trace([100, 65, 50, 50, 50, 65, 80, 65, 90, 90, 90], "2024-03-01 23:45")
    table = episodes(one(readings)).set_index("kind")
    assert table.index.tolist() == ["hypo_lv1", "hypo_lv2"]
    start, end = pd.Timestamp("2024-03-01 23:50"), pd.Timestamp("2024-03-02 00:25")
    assert table.loc["hypo_lv1"].tolist() == ["a", start, end, 35, pytest.approx(425 / 7), 50]
    found = of(readings)
    assert found["ep_hypo_lv1_per_day"] == pytest.approx(288 / 11)
    assert found[["ep_hypo_lv1_excl_total", "ep_hyper_lv1_duration"]].tolist() == [0, 0]


@pytest.mark.parametrize(("step", "needed"), [(1, 15), (5, 3), (15, 1)])
def test_an_episode_takes_15_minutes_on_any_sensor(step, needed):
    for n, total in ((needed, 1), (needed - 1, 0)):
        readings = trace([100] * 20 + [200] * n + [100] * 20, minutes=step)
        assert of(readings)["ep_hyper_lv1_total"] == total


def test_unsorted_rows_and_repeated_times():
    readings = trace([100, 120, 140, 160])
    messy = pd.concat([readings.iloc[[3, 0, 2]], readings.iloc[[1]] - 5, readings.iloc[[1]] + 5])
    assert of(messy, ["mean", "mag", "sd_roc"]).tolist()[:2] == [130, 240]
    assert of(messy).equals(of(readings))


def test_the_reading_at_midnight():
    readings = trace([100, 100, 160, 220], "2024-03-01 23:50")
    assert of(readings)["sd_dm"] == pytest.approx(np.std([100, 190], ddof=1))
    right = of(readings, day_closed="right")
    assert right["sd_dm"] == pytest.approx(np.std([120, 220], ddof=1))
    assert right["adrr"] == of(readings)["adrr"]


def test_no_rate_of_change_spans_a_gap():
    found = of(trace([100, 105, 110, 115, 120, *[np.nan] * 9, 300, 305, 310, 315, 320]))
    assert found[["mag", "sd_roc"]].tolist() == pytest.approx([60, 0])
    assert found["active_percent"] == pytest.approx(100 * 10 / 19)


def test_readings_on_a_limit_after_conversion():
    found = of(trace([3.0, 3.9, 10.0, 13.9]))
    bands = ["below_54", "in_54_69", "time_in_range", "in_181_250", "above_250"]
    assert found[bands].tolist() == [0, 25, 50, 25, 0]


def test_one_reading_and_none():
    single = of(trace([100]))
    assert single[["mean", "range", "time_in_range", "m_value"]].tolist() == [100, 0, 100, 0]
    assert single[["sd", "sd_dm", "mag", "modd"]].isna().all()
    assert of(trace([])).isna().all()


@st.composite
def records(draw):
    n, seed = draw(st.integers(1, 700)), draw(st.integers(0, 99))
    values, hole = walk(n, seed), draw(st.integers(1, 700))
    values[hole : hole + draw(st.integers(0, 300))] = np.nan
    start = pd.Timestamp("2024-03-01") + pd.Timedelta(seconds=draw(st.integers(0, 86399)))
    return trace(values, start, draw(st.sampled_from([1, 5, 15])))


@given(records())
def test_range_bands_sum_to_100(readings):
    found = of(readings)
    for bands in (
        ["below_54", "in_54_69", "time_in_range", "in_181_250", "above_250"],
        ["time_below", "time_in_range", "time_above"],
        ["grade_hypo", "grade_eu", "grade_hyper"],
    ):
        assert found[bands].sum() == pytest.approx(100)


@given(records(), st.integers(-25000, 9000))
def test_shifting_by_whole_days_changes_nothing(readings, days):
    np.testing.assert_array_equal(of(readings.shift(days, freq="D")), of(readings))


@given(st.lists(records(), min_size=2, max_size=4), st.sampled_from([None, ("22:00", "06:00")]))
def test_a_row_is_the_same_alone_and_in_any_cohort(traces, hours):
    together = compute_indices(Cohort([*traces, trace([])]), "all", hours=hours)
    alone = [of(readings, hours=hours) for readings in traces]
    np.testing.assert_allclose(together[:-1], alone, rtol=1e-10, atol=1e-10)


def test_nothing_bridges_the_hours_left_out():
    values = np.repeat([60.0, 200, 200, 65, 65, 200, 200, 300], 72)
    found = of(trace(values), hours=("18:00", "06:00"))
    assert found["mean"] == pytest.approx((60 + 65 + 65 + 300) / 4)
    assert found[["mag", "conga4", "mage", "ep_hypo_lv1_total"]].tolist() == [0, 0, 0, 2]
    assert found["active_percent"] == 100
    short = of(trace([100] * 6 + [200] * 18), hours=("00:40", "00:30"))
    assert short[["mag", "conga1", "mage"]].tolist() == [0, 0, 0]


def test_per_day_rows_are_each_day_alone():
    readings = trace(walk(700), "2024-03-01 10:00")
    days = GVIndices("all", per_day=True).fit_transform(one(readings))
    alone = pd.DataFrame([of(day) for _, day in readings.resample("D")])
    alone["active_percent"] = np.array([168, 288, 244]) / 2.88
    np.testing.assert_allclose(days[0], alone, atol=1e-9)
    assert days.to_frame().index[1] == ("a", pd.Timestamp("2024-03-02"))


def test_days_are_their_own_grid_with_gaps_between_dates():
    readings = pd.concat([trace(walk(576)), trace(walk(288, 1), "2024-03-05")])
    days = DaySegmenter().fit_transform(one(readings))
    np.testing.assert_allclose(GVIndices("all").fit_transform(days)[0], of(readings))


def test_mmol_converts_just_the_indices_with_a_glucose_unit():
    readings = trace(walk(900))
    ratio = (of(readings) / of(readings, output_units="mmol/L")).dropna().round(9)
    assert set(ratio) == {1, 18}
    assert set(ratio[["mean", "sd_w", "mage", "mag", "sd_roc", "auc", "ep_hypo_lv1_gl"]]) == {18}
    assert set(ratio[["cv", "gmi", "j_index", "lbgi", "gvp", "ep_hypo_lv1_duration"]]) == {1}


def test_choosing_indices():
    def peak_hour(readings):
        return readings.idxmax().hour

    found = of(trace([100, 180, 90], "2024-03-01 07:55"), ["gmi", peak_hour, ("n", len)])
    assert found.to_dict() == pytest.approx(
        {"gmi": 3.31 + 0.02392 * 370 / 3, "peak_hour": 8, "n": 3}
    )
    assert catalogue()["fabris"].sum() == 25
    with pytest.raises(ValueError, match="Did you mean 'mage'"):
        GVIndices(["magee"]).fit([[100]])


def test_only_what_is_asked_for_is_computed(monkeypatch):
    monkeypatch.setattr("sklearn_cgm.indices._context.DayGrid", None)
    assert of(trace([100, 120]), ["mean", "gri"]).tolist() == [110, 0]


def test_a_users_function_sees_the_wearers_clock_whenever_the_days_start():
    days = DaySegmenter(day_start="06:00").fit_transform(one(trace(walk(288), "2024-03-01 06:00")))
    step = GVIndices([("first hour", lambda readings: readings.index[0].hour)])
    assert step.fit_transform(days).item() == 6


def test_one_sequence_gives_a_number_and_a_collection_gives_an_array():
    assert indices.mean([100, 120]) == 110
    assert isinstance(indices.mean([100, 120]), float)
    assert (
        indices.mean([[100, 120]]).tolist()
        == indices.mean(one(trace([100, 120]))).tolist()
        == [110]
    )


@pytest.mark.parametrize("entry", [("n", len, 1), ("n", 1), ["n", len], 7])
def test_an_entry_that_is_no_index_is_refused(entry):
    with pytest.raises(ValueError, match="may hold names, functions and"):
        compute_indices([100], [entry])


def test_small_swings_count_in_each_direction_of_mage():
    readings = [100, 100.9, 100.1, 100.6]
    found = [mage(readings, direction=own) for own in ("rises", "falls", "both")]
    assert found == pytest.approx([0.7, 0.8, 2.2 / 3])
    assert np.isnan(mage([100, 200], direction="falls"))
