"""Scores, intervals and the warning of sensors equal their literal versions."""

from contextlib import nullcontext
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logit
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import RepeatedKFold, RepeatedStratifiedKFold

from sklearn_cgm import Cohort, DayAggregator, DaySets, GVIndices
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import (
    check_labelled_cohort,
    describe_gains,
    identification_scorer,
    reliability_scorer,
    split_halves,
    validation_table,
)
from sklearn_cgm.model_selection._folds import Fold, make_folds
from sklearn_cgm.model_selection._labels import sensor_evidence
from sklearn_cgm.model_selection._score_table import auc_interval, score_table

from .. import awkward
from ..helpers import trace


def labelled(y, people=None, minutes=None, task="auto"):
    minutes = [5] * len(y) if minutes is None else minutes
    cohort = Cohort([trace([100, 101] if own else [], minutes=own or 5) for own in minutes])
    if people is not None:
        cohort = cohort.with_people(people)
    return check_labelled_cohort(cohort, y, task)


@pytest.mark.parametrize(
    ("y", "splitter"),
    [(np.arange(10), RepeatedKFold), (np.arange(10) % 2, RepeatedStratifiedKFold)],
)
def test_the_default_folds_are_five_ten_times_over(y, splitter):
    expected = splitter(n_splits=5, n_repeats=10, random_state=0).split(y, y)
    found = make_folds(labelled(y), None)
    assert [fold.test.tolist() for fold in found] == [test.tolist() for _, test in expected]


@pytest.mark.parametrize(
    ("n", "people", "cv", "message"),
    [
        (9, None, None, "5 folds need at least 10 subjects with a label; got 9"),
        (6, [0, 0, 0, 1, 1, 1], 3, "3 folds need as many people with a label; got 2"),
        (6, None, 1, "cv must be a whole number, at least 2"),
        (6, None, [([0, 1, 2], [3, 4, 5])], "two folds or more"),
    ],
)
def test_folds_that_cannot_be_had_are_refused(n, people, cv, message):
    with pytest.raises(ValueError, match=message):
        make_folds(labelled(np.arange(n), people), cv)


def test_as_many_people_as_folds_will_do():
    assert len(make_folds(labelled(np.arange(6), [0, 0, 1, 1, 2, 2]), None)) == 30


def test_the_intervals_of_scores_count_people():
    people = [0, 0, 0, 1, 2, 2, 3, 4]
    folds = [
        Fold(np.setdiff1d(range(8), test), np.array(test))
        for test in ([0, 1, 2, 3], [4, 5], [6, 7])
    ]
    scores = pd.DataFrame({"base": [0.6, 0.9, 0.7], "more": [0.7, 0.95, 0.9]})
    gains = scores["more"] - scores["base"]
    spread = np.sqrt(1 / 3 + np.mean([2 / 3, 1 / 4, 2 / 3]))
    interval = stats.t.interval(0.95, 2, gains.mean(), gains.std() * spread)

    classes = score_table(scores, 0.5, folds, labelled(list("aabbaaab"), people)).iloc[1]
    assert classes[["gain", "low", "high"]].tolist() == pytest.approx([gains.mean(), *interval])
    sizes = np.array([2 / 3 + 2, 1 / 3 + 2])  # the first person is shared between the classes
    assert classes[["score_low", "score_high"]].tolist() == pytest.approx(auc_interval(0.85, sizes))

    numbers = score_table(scores - 0.5, 1, folds, labelled(np.arange(8), people)).iloc[1]
    assert [-numbers["high"], -numbers["low"]] == pytest.approx(interval)
    _, high = stats.t.interval(0.95, 2, 0.35, scores["more"].std() * spread)
    assert numbers[["score_low", "score_high"]].tolist() == pytest.approx([0, high])


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {},
            "Mean and CV alone give an AUC of 0.71 (95% interval 0.60 to 0.80), where 0.5 is "
            "chance.",
        ),
        (
            {"metric": "mae", "features": "baseline"},
            "The baseline's features alone are off by 0.712 on average (95% interval 0.6 to 0.8). "
            "With no CGM, a guess of the median is off by 0.55.",
        ),
        (
            {"covariates": "age"},
            "Mean and CV with the covariates (age) give an AUC of 0.71 (95% interval 0.60 to "
            "0.80). With no CGM, the covariates give 0.55.",
        ),
    ],
)
def test_the_table_in_words(changes, said):
    row = {
        "features": "mean and CV",
        "metric": "auc",
        "score": 0.712,
        "gain": 0,
        "low": 0,
        "high": 0,
    }
    row |= {"without_cgm": 0.55, "score_low": 0.6, "score_high": 0.8} | changes
    better = row | {"features": "pla", "gain": 0.05, "low": 0.01, "high": 0.09}
    assert (
        describe_gains(pd.DataFrame([row]))
        == f"{said} Nothing beat that baseline: no family's gain is clear of zero."
    )
    assert describe_gains(pd.DataFrame([row, better])).endswith(": pla, by 0.05 (0.01 to 0.09).")


@pytest.mark.parametrize("task", ["classification", "regression"])
def test_labels_go_with_the_sensor_under_a_p_of_1_percent(task):
    minutes = np.repeat([5, 15], 20)
    p_values = []
    for n_first, n_second in permutations(range(2, 19, 2), 2):
        y = np.concatenate([np.arange(20) < n_first, np.arange(20) < n_second]).astype(int)
        if task == "regression":
            p = stats.kruskal(y[:20], y[20:]).pvalue
        else:
            p = stats.chi2_contingency(pd.crosstab(minutes, y), correction=False).pvalue
        if 0.005 < p < 0.02 and p not in p_values:
            # Neither a person's second record counts, nor one that shows no sensor.
            cohort = labelled(
                [*y, *y[:9], 2], [*range(40), *range(9), 40], [*minutes, *[5] * 9, 0], task
            )
            evidence = sensor_evidence(cohort)
            assert evidence.endswith(f"p = {p:.1g}") if p < 0.01 else evidence is None
            p_values.append(p)
    assert min(p_values) < 0.01 < min(p for p in p_values if p > 0.01) < 0.015


def class_measures(y, p):
    if p.shape[1] > 2:
        return [
            roc_auc_score(y, p, multi_class="ovr"),
            ((p - np.eye(3)[y]) ** 2).sum(axis=1).mean(),
        ]
    slope = LogisticRegression(C=1e9, tol=1e-10).fit(logit(p[:, 1:]), y).coef_.item()
    return [roc_auc_score(y, p[:, 1]), np.mean((p[:, 1] - y) ** 2), slope]


def probabilities(p):
    return pd.DataFrame(p, columns=[f"probability_{name}" for name in range(np.shape(p)[1])])


@pytest.mark.parametrize("n_classes", [2, 3])
def test_a_new_cohorts_measures_of_classes(n_classes):
    rng = np.random.default_rng(0)
    y = np.arange(24) % n_classes
    p = rng.integers(1, 5, (24, n_classes)) + np.eye(n_classes)[y]  # whole numbers, so with ties
    p /= p.sum(axis=1, keepdims=True)
    cohort = labelled(y, np.arange(24) // 6, task="classification")
    table = validation_table(cohort, probabilities(p), range(n_classes))
    assert table["value"].tolist() == pytest.approx(class_measures(y, p), rel=1e-4)
    assert table[["low", "high"]].isna().all(axis=None)  # four people are too few


@pytest.mark.parametrize(
    ("second", "slope"),
    [([0, 0.5, 0.5, 1], np.inf), ([1, 0.5, 0.5, 0], -np.inf), ([0.5] * 4, np.nan)],
)
def test_classes_that_do_not_overlap_have_no_finite_slope(second, slope):
    p = probabilities(np.column_stack([1 - np.array(second), second]))
    np.testing.assert_equal(validation_table(labelled([0, 0, 1, 1]), p, [0, 1])["value"][2], slope)


@pytest.mark.parametrize("n_people", [5, 12])
def test_a_new_cohorts_intervals_are_centiles_of_resampled_people(n_people):
    rng = np.random.default_rng(0)
    people = np.arange(20) % n_people
    y = rng.normal(size=20)
    predicted = np.where(people < 3, 0.25, y / 2 + rng.normal(size=20))

    def measures(rows):
        own, errors = predicted[rows], predicted[rows] - y[rows]
        slope = np.cov(own, y[rows])[0, 1] / own.var(ddof=1) if len(set(own)) > 1 else np.nan
        return np.abs(errors).mean(), errors.mean(), slope

    draws = np.random.RandomState(0).randint(n_people, size=(1000, n_people))
    values = np.array(
        [measures(np.concatenate([np.flatnonzero(people == p) for p in drawn])) for drawn in draws]
    )
    n_lacking = np.isnan(values[:, 2]).sum()
    with pytest.warns(CGMWarning, match=f"^{n_lacking} of 1,000") if n_lacking else nullcontext():
        table = validation_table(
            labelled(y, [f"p{p:02}" for p in people]), pd.DataFrame({"prediction": predicted}), None
        )
    np.testing.assert_allclose(table["value"], measures(range(20)))
    np.testing.assert_allclose(table["low"], np.nanquantile(values, 0.025, axis=0, method="lower"))
    np.testing.assert_allclose(
        table["high"], np.nanquantile(values, 0.975, axis=0, method="higher")
    )


def test_halves_of_days_and_their_two_scores():
    sets = [days.round() for days in awkward.day_sets(0, (5, 0, 1, 2, 9, 4, 13, 4, 3, 2), width=3)]
    halves = [(days[: len(days) // 2], days[len(days) // 2 :]) for days in sets]
    for found, expected in zip(split_halves(DaySets(sets)), zip(*halves, strict=True), strict=True):
        assert [days.tolist() for days in found] == [days.tolist() for days in expected]

    step = DayAggregator("max").fit(sets)
    first, second = np.transpose(
        [(a.max(axis=0), b.max(axis=0)) for a, b in halves if len(a)], (1, 0, 2)
    )
    correlations = [stats.spearmanr(first[:, column], second[:, column])[0] for column in (0, 2)]
    assert reliability_scorer(step, DaySets(sets)) == pytest.approx(np.mean(correlations))
    wins = [
        (1 + np.sign(np.linalg.norm(a[own] - b[other]) - np.linalg.norm(a[own] - b[own]))) / 2
        for a, b in ((first, second), (second, first))
        for own, other in permutations(range(len(first)), 2)
    ]
    assert identification_scorer(step, DaySets(sets)) == pytest.approx(np.mean(wins))


@pytest.mark.parametrize(
    ("scorer", "fewest"), [(reliability_scorer, 3), (identification_scorer, 2)]
)
def test_a_score_needs_a_few_subjects(scorer, fewest):
    cohort = Cohort([trace([level] * 576) for level in (100, 150, 200)])
    step = GVIndices("mean").fit(cohort)
    assert scorer(step, cohort[:fewest]) == pytest.approx(1)
    with pytest.warns(CGMWarning, match=f"it needs {fewest}"):
        assert np.isnan(scorer(step, cohort[: fewest - 1]))


@pytest.mark.parametrize(
    ("y", "task", "expected"),
    [
        ([1.0, 3, 1], "auto", [1, 3, 1]),
        ([1, 2.5, 1], "auto", ["1.0", "2.5", "1.0"]),  # scikit-learn takes no fraction as a class
        ([1, 2, 3], "classification", [1, 2, 3]),
        (pd.Categorical([1, 2, 3]), "auto", [1, 2, 3]),
    ],
)
def test_two_numbers_or_categories_are_classes(y, task, expected):
    found = labelled(y, task=task)
    assert (found.are_classes, list(map(repr, found.y.tolist()))) == (
        True,
        list(map(repr, expected)),
    )


def test_one_fold_that_lacks_a_class_is_enough_to_refuse():
    folds = [([0, 1, 4], [2, 3]), ([0, 1, 2, 3], [4])]
    with pytest.raises(ValueError, match="every class on both sides"):
        make_folds(labelled([0, 1, 0, 1, 0]), folds)
