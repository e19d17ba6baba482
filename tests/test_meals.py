import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from sklearn_cgm import (
    Cohort,
    MealFeatures,
    detect_meals,
    make_cohort,
    mann_kendall,
    meal_windows,
    rank_features,
    read_meals,
)
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.features import window_shape
from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector, make_meal_pca

from . import literal
from .helpers import one, trace, walk

# Two windows that Tale et al. (2019) print with their results.
RISING, FALLING = np.loadtxt(
    [
        "91 92 91 90 91 91 97 99 98 99 99 102 113 131 146 163 179 194 207 213 221 228 236 241 246 "
        "252 254 258 260 258 256",
        "nan 100 95 91 89 92 96 103 115 126 131 132 127 121 116 110 105 99 95 96 97 96 95 94 91 87 "
        "84 79 78 78 78",
    ]
)


def log(*clocks, who="a"):
    return pd.DataFrame({"id": who, "time": pd.to_datetime([f"2024-03-01 {c}" for c in clocks])})


def test_the_reports_two_windows():
    rising, falling = MealFeatures().fit_transform([RISING, FALLING])
    assert rising[[0, 2]].tolist() == [14, 1]
    assert (rising[1].round(2), rising[4].round(4), f"{rising[3]:.2e}") == (
        25.94,
        7.3566,
        "1.89e-13",
    )
    assert rising[5] == pytest.approx(929.9147198118208, rel=1e-12)
    assert (falling[2], falling[3].round(6), falling[4].round(4)) == (-1, 0.000702, -3.3887)
    assert rising[6] == 170 - (170 + 54) / 2
    assert round(MealFeatures(fft="complex_variance").fit_transform([RISING])[0, 5]) == 1005339


@given(st.lists(st.lists(st.integers(1, 5), min_size=12, max_size=12), min_size=1, max_size=4))
def test_mann_kendall_is_the_literal_one_with_ties(rows):
    _, p, z = mann_kendall(rows)
    np.testing.assert_allclose(np.column_stack([p, z]), [literal.mann_kendall(x) for x in rows])


def test_limits_and_an_empty_window():
    windows = [[60, 100, 200, 180], [np.nan] * 4]
    found = MealFeatures().fit_transform(windows)
    assert found[0, :2].tolist() == [2, 7.5]
    assert np.isnan(found[1]).all()
    assert MealFeatures(low=None).fit_transform(windows)[0, :2].tolist() == [1, 5]


def test_range_difference_is_about_the_subjects_own_mean():
    found = MealFeatures().fit_transform([[[100, 110], [100, 130]], [[100, 200]]])
    assert found.values[:, 6].tolist() == [-10, 10, 0]


def test_the_shape_of_a_straight_window():
    shape = window_shape(100 + 5 * np.arange(31))
    np.testing.assert_allclose(np.sinh(shape[:6]), [100, 130, 160, 190, 220, 250])
    np.testing.assert_allclose(np.sinh(shape[6:25]), [3] * 10 + [0] * 9, atol=1e-9)


@pytest.mark.parametrize("step", [1, 5, 15])
def test_windows_are_cut_by_time_on_any_sensor(step):
    seconds = np.arange(0, 86400, 60 * step)
    seconds = seconds + np.random.default_rng(0).integers(-20, 20, len(seconds))
    readings = pd.Series(
        100 + seconds / 600, pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s")
    )
    windows = meal_windows(one(readings), log("12:02", "08:00"))
    expected = 100 + np.add.outer([480, 722], np.arange(-30, 121, 5)) / 10
    np.testing.assert_allclose(windows[0], expected)


def test_meals_that_give_no_window_are_counted():
    values = walk(200)
    values[50:53] = values[110:114] = np.nan  # 20 and 25 minutes between readings
    meals = pd.concat([log("04:00", "09:00", "22:00"), log("04:00", who="b")])
    _, status = meal_windows(one(trace(values)), meals, return_status=True)
    assert status.tolist() == ["kept", "gap", "no readings", "unknown id"]
    with pytest.warns(CGMWarning, match="3 of 4 .*gap: 1, no readings: 1, unknown id: 1"):
        assert meal_windows(one(trace(values)), meals).n_days.tolist() == [1]


def test_labelled_windows():
    cohort = one(trace(100 + np.arange(288 * 3) / 2, "2024-02-29"))
    meals = log("08:00", "13:30", "19:00").assign(carbs=[20, 19, 60])

    def hours(**settings):
        X, y, groups = labelled_meal_windows(cohort, meals, **settings)
        assert set(groups) == {"a"}
        clock = (X[:, 6] - 100) / 6 - 24
        return clock[y == 1].tolist(), clock[y == 0].tolist()

    assert hours() == ([8, 19], [0, 1, 2, 3, 4, 5, 6, 10, 11, 16, 17, 21, 22, 23])
    assert hours(hours=("07:00", "22:00"))[1] == [10, 11, 16, 17, 21, 22]


def test_the_detector_finds_simulated_meals_in_unseen_subjects():
    X, y, _ = labelled_meal_windows(*make_cohort(9, 10, gaps=0, return_meals=True))
    model = make_meal_detector().fit(X, y)
    cohort, meals = make_cohort(3, 6, gaps=0, random_state=1, return_meals=True)
    X, y, _ = labelled_meal_windows(cohort, meals)
    assert roc_auc_score(y, model.predict_proba(X)[:, 1]) > 0.9

    found = detect_meals(model, cohort)
    pairs = meals.reset_index().merge(found, on="id")
    near = pairs[(pairs["time_x"] - pairs["time_y"]).abs() <= pd.Timedelta("45min")]
    assert near["index"].nunique() > 0.7 * len(meals)
    assert len(found) < 1.3 * len(meals)
    assert found.groupby("id")["time"].diff().min() >= pd.Timedelta("90min")
    assert detect_meals(model, Cohort([trace([]), trace([100])])).empty


def test_the_reports_pca_ranks_its_seven_features():
    windows = meal_windows(*make_cohort(1, 14, gaps=0, return_meals=True))
    features = MealFeatures(fft="complex_variance").fit_transform(windows)
    ranking = rank_features(make_meal_pca().fit(windows.stack()[0]))
    variances, vectors = np.linalg.eigh(np.corrcoef(features.values.T))
    variances, vectors = variances[::-1], vectors[:, ::-1]
    for n, found in ((2, rank_features(features, 2)), (3, rank_features(features, 3))):
        shares = vectors[:, :n] ** 2 @ variances[:n] / variances[:n].sum()
        assert found[list(features.columns)].tolist() == pytest.approx(shares)
        assert found.is_monotonic_decreasing
    assert ranking.to_dict() == pytest.approx(rank_features(features).to_dict())


def test_a_log_a_subject_is_matched_by_number(tmp_path):
    (tmp_path / "food07.csv").write_text("when;Carbs (g)\n13.03.2024 08:00;45,5\n14.03.2024;20\n")
    with pytest.warns(CGMWarning, match="'food07' to 'cgm07'"):
        meals = read_meals(tmp_path, Cohort({"cgm07": [100], "cgm08": [100]}))
    assert meals.iloc[0].tolist() == ["cgm07", pd.Timestamp("2024-03-13 08:00"), 45.5]
    assert meals["time"].isna().tolist() == [False, True]


@pytest.mark.parametrize("as_text", [False, True])
def test_a_meal_in_another_zone_is_moved_to_the_wearers_clock(as_text):
    readings = trace(100 + np.arange(288), tz="America/New_York")
    readings = readings.set_axis(readings.index.astype(str)) if as_text else readings
    meals = pd.DataFrame({"id": ["a"], "time": ["2024-03-01T18:00:00+01:00"]})
    assert meal_windows(one(readings), meals)[0][0, 6] == 100 + 144


def test_carbs_and_utc_are_found_in_a_log(tmp_path):
    (tmp_path / "log.csv").write_text(
        "record_id,utc_time,carb_ratio,carbs\n7,2024-03-01 12:00,10,45 g"
    )
    meal = read_meals(tmp_path / "log.csv", tz="-05:00").iloc[0]
    assert meal.tolist() == ["7", pd.Timestamp("2024-03-01 07:00"), 45]


def test_a_log_without_carbs_and_labels_that_are_not_0_and_1():
    cohort = one(trace(walk(288 * 3), "2024-02-29"))
    with pytest.warns(CGMWarning, match="every meal counts"):
        X, y, _ = labelled_meal_windows(cohort, log("08:00", "13:00"))
    with pytest.raises(ValueError, match="1 for a meal"):
        detect_meals(make_meal_detector().fit(X, np.where(y, "meal", "none")), cohort)


def test_a_windows_edge_may_be_twenty_minutes_and_some_jitter_from_a_reading():
    readings = trace(walk(60), "2024-03-01 07:50:30")
    assert meal_windows(one(readings), log("08:00")).n_days == [1]
    with pytest.warns(CGMWarning, match="gap: 1"):
        assert meal_windows(one(readings.shift(1, "s")), log("08:00")).n_days == [0]


def test_meals_in_utc_meet_readings_in_a_zone_without_a_warning():
    readings = trace(walk(288), tz="Asia/Tokyo")
    meals = pd.DataFrame({"id": "a", "time": [pd.Timestamp("2024-03-01 03:00", tz="UTC")]})
    assert meal_windows(one(readings), meals).values[0, 6] == readings["2024-03-01 12:00"]
    elsewhere = meals.assign(time=meals["time"].dt.tz_convert("Asia/Tokyo"))
    assert (
        meal_windows(one(readings.tz_localize(None)), elsewhere).values[0, 6] == readings.iloc[144]
    )
