"""The classes of the PLA index."""

from itertools import combinations_with_replacement

import joblib
import numpy as np
import pytest
from sklearn.ensemble import VotingClassifier
from sklearn.metrics import balanced_accuracy_score, get_scorer
from sklearn.model_selection import cross_val_predict
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline

from sklearn_cgm import DaySegmenter, DaySets, PLAFactor, PLAIndexClassifier
from sklearn_cgm.classification import best_cutoffs
from sklearn_cgm.exceptions import CGMWarning


def test_an_index_on_a_cutoff_goes_up():
    index = [[22.49], [22.5], [25.49], [25.5]]
    model = PLAIndexClassifier().fit(index)
    assert model.predict(index).tolist() == ["low", "medium", "medium", "high"]
    by_score = model.classes_[model.decision_function(index).argmax(axis=1)]
    assert by_score.tolist() == model.predict(index).tolist()


def test_learned_classes_are_ordered_by_their_index():
    index, y = [[30], [31], [18], [20]], ["a", "a", "b", "b"]
    model = PLAIndexClassifier().fit(index, y)
    assert model.thresholds_.tolist() == [25]
    assert model.predict([[24], [25]]).tolist() == ["b", "a"]
    assert (model.decision_function([[24], [25]]) > 0).tolist() == [True, False]
    assert get_scorer("roc_auc")(model, index, y) == 1


@pytest.mark.parametrize("seed", range(5))
def test_cutoffs_match_a_search_of_them_all(seed):
    ranks = np.repeat([0, 1, 2], [7, 3, 5])
    values = np.random.default_rng(seed).integers(0, 7, len(ranks)) + ranks

    def accuracy(cuts):
        return balanced_accuracy_score(ranks, np.searchsorted(cuts, values, "right"))

    best = max(map(accuracy, combinations_with_replacement(np.arange(-0.5, 10), 2)))
    assert accuracy(best_cutoffs(values, ranks)) == pytest.approx(best)


def test_dayless_subjects_are_named_or_fall_back():
    factors = {"ann": [20], "bo": [21, 22], "cy": [30], "di": []}
    with pytest.raises(ValueError, match=r"'di'.*fallback.*max_missing"):
        PLAIndexClassifier().fit(factors)
    for fallback, expected in (("most_frequent", "low"), ("medium", "medium")):
        model = PLAIndexClassifier(fallback=fallback).fit(factors)
        assert model.predict(factors)[-1] == expected
    np.testing.assert_array_equal(model.pla_index(factors), [20, 21.5, 30, np.nan])


def test_the_papers_cutoffs_guard_their_ground(cohort):
    with pytest.warns(CGMWarning, match="tolerance=8"):
        make_pipeline(DaySegmenter(), PLAFactor(8), PLAIndexClassifier()).fit(cohort)
    for readings in ([[140.0]], [[20.5, 21.5]]):
        with pytest.raises(ValueError, match="cannot hold PLA factors"):
            PLAIndexClassifier().fit(readings)
    with pytest.raises(ValueError, match="outside labels"):
        PLAIndexClassifier("paper").fit([[20], [30]], ["low", "t2d"])


def test_a_model_of_ragged_factors_takes_any_number_of_days():
    model = PLAIndexClassifier().fit([[20, 22], [22, 23, 24], [31]])
    assert model.predict([[20, 22], [30, 31]]).tolist() == ["low", "high"]


def test_learning_from_what_cannot_be_factors_warns():
    with pytest.warns(CGMWarning, match="cannot hold PLA factors"):
        PLAIndexClassifier().fit([[120.0], [160.0]], [0, 1])


def test_an_array_of_factors_averages_at_most_100():
    assert PLAIndexClassifier().fit([[100]]).predict([[100]]).tolist() == ["high"]
    with pytest.raises(ValueError, match="cannot hold PLA factors"):
        PLAIndexClassifier().fit([[101]])


INDEX = [[20.0], [21], [30], [31]] * 3
ONE_OR_TWO = np.array([1, 1, 2, 2] * 3)


def test_a_numbered_fallback_warns_where_the_labels_may_have_been_encoded():
    model = OneVsRestClassifier(PLAIndexClassifier(fallback=1)).fit(INDEX, ONE_OR_TWO)
    assert model.predict(INDEX).tolist() == ONE_OR_TWO.tolist()
    with pytest.warns(CGMWarning, match="encoded other labels"):
        model.predict([[np.nan]])


def test_the_same_holds_for_folds_in_other_threads():
    model, index = PLAIndexClassifier(fallback=1), [[np.nan], *INDEX[1:]]
    # The suite turns warnings into errors, which come back from a thread as a warning would not.
    with joblib.parallel_config(backend="threading"), pytest.raises(CGMWarning, match="encoded"):
        cross_val_predict(model, index, ONE_OR_TWO, cv=2, n_jobs=2, method="decision_function")


@pytest.mark.parametrize(("y", "fallback"), [(ONE_OR_TWO, 1), (ONE_OR_TWO - 1, "most_frequent")])
def test_a_fallback_that_encoding_cannot_have_changed_is_silent(y, fallback):
    assert PLAIndexClassifier(fallback=fallback).fit(INDEX, y).predict([[np.nan]]) == y[0]


def test_factors_of_a_users_own_step_need_no_settings():
    factors = DaySets([[[20]], [[30]]]).with_values([20, 30], ["own"], kind="factors")
    assert PLAIndexClassifier().fit(factors).predict(factors).tolist() == ["low", "high"]


def test_an_encoder_inside_an_ensemble_is_warned_of_too():
    inner = OneVsRestClassifier(PLAIndexClassifier(fallback=1))
    model = VotingClassifier([("inner", inner)]).fit(INDEX, ONE_OR_TWO)
    with pytest.warns(CGMWarning, match="encoded other labels.*Leave those subjects out"):
        model.predict([[np.nan]])


@pytest.mark.parametrize("seed", range(40))
def test_of_equally_good_cutoffs_the_lowest_that_leave_no_class_out_win(seed):
    rng = np.random.default_rng(seed)
    ranks = np.repeat(np.arange(2 + seed % 3), rng.integers(1, 5, 2 + seed % 3))
    values = rng.integers(0, 4, len(ranks)) + ranks // 2
    distinct = np.unique(values)
    outer = distinct[0] - 1, distinct[-1] + 1
    candidates = [outer[0], *(distinct[1:] + distinct[:-1]) / 2, outer[1]]

    def fault(cuts):
        is_right = np.searchsorted(cuts, values, "right") == ranks
        recalls = np.bincount(ranks, is_right) / np.bincount(ranks)
        return -recalls.sum().round(9), sum(cut in outer for cut in cuts), cuts[::-1]

    best = min(combinations_with_replacement(candidates, ranks.max()), key=fault)
    assert best_cutoffs(values, ranks).tolist() == list(best)


def test_a_score_is_the_distance_inside_each_class():
    model = PLAIndexClassifier((20, 30), ("c", "a", "b"), fallback="b").fit([[18], [24]])
    found = model.decision_function([[18], [24], [33], [np.nan]])
    np.testing.assert_allclose(found[:3], [[-2, -12, 2], [4, -6, -4], [-3, 3, -13]])
    assert np.sign(found[3]).tolist() == [-1, 1, -1]


def test_classes_are_ordered_by_their_means_and_one_with_no_day_gets_no_range():
    index = [[12], [12], [12], [np.nan], [30], [20], [np.nan], [np.nan], [np.nan], [np.nan]]
    model = PLAIndexClassifier(fallback="most_frequent").fit(index, list("bbbacdaaad"))
    assert model.ordered_classes_.tolist() == ["b", "d", "c"]
    assert model.thresholds_.tolist() == [16, 25]
    assert model.predict([[10], [np.nan]]).tolist() == ["b", "a"]
    assert model.decision_function([[10], [99]]).argmin(axis=1).tolist() == [0, 0]
    alone = PLAIndexClassifier(fallback="b").fit([[20], [np.nan]], ["a", "b"])
    assert alone.predict([[99], [np.nan]]).tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"thresholds": (25, 25)}, "rising numbers"),
        ({"thresholds": (25, np.inf)}, "rising numbers"),
        ({"thresholds": ("a", "b")}, "rising numbers"),
        ({"thresholds": ()}, "rising numbers"),
        ({"thresholds": 25}, "rising numbers"),
        ({"thresholds": (25, 25.5), "labels": ("a", "b")}, "must name 3 different classes"),
        ({"labels": ("a", "b", "b")}, "must name 3 different classes"),
        ({"fallback": "none"}, "fallback must be None, 'most_frequent' or one of the classes"),
    ],
)
def test_cutoffs_and_classes_that_do_not_fit_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        PLAIndexClassifier(**settings).fit([[20], [30]])


def test_the_papers_settings_draw_no_warning_and_one_odd_subject_is_enough_to_refuse(cohort):
    model = make_pipeline(DaySegmenter(), PLAFactor(12), PLAIndexClassifier()).fit(cohort[:2])
    assert model[-1].thresholds_.tolist() == [22.5, 25.5]
    with pytest.raises(ValueError, match="cannot hold PLA factors"):
        PLAIndexClassifier().fit([[20], [140]])
