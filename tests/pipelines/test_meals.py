"""The meal detector, and the PCA of meal features."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from sklearn_cgm import (
    Cohort,
    MealFeatures,
    detect_meals,
    make_cohort,
    meal_windows,
    rank_features,
)
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector, make_meal_pca

from ..helpers import meal_log, one, trace, walk


def test_labelled_windows():
    cohort = one(trace(100 + np.arange(288 * 3) / 2, "2024-02-29"))
    meals = meal_log("08:00", "13:30", "19:00").assign(carbs=[20, 19, 60])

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


def test_a_log_without_carbs_and_labels_that_are_not_0_and_1():
    cohort = one(trace(walk(288 * 3), "2024-02-29"))
    with pytest.warns(CGMWarning, match="every meal counts"):
        X, y, _ = labelled_meal_windows(cohort, meal_log("08:00", "13:00"))
    with pytest.raises(ValueError, match="1 for a meal"):
        detect_meals(make_meal_detector().fit(X, np.where(y, "meal", "none")), cohort)
