"""What features add to mean and CV."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.model_selection import (
    KFold,
    RepeatedStratifiedKFold,
    cross_val_predict,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm import AnchoredClassifier, AnchoredRegressor, GVIndices
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import added_value, check_labelled_cohort

from ..helpers import dayless_ok

MAG = {"mag": GVIndices("mag")}


@pytest.mark.parametrize("n_classes", [0, 2, 3])
def test_scores_are_those_of_cross_validation_and_a_true_gain_is_found(people, hidden, n_classes):
    y = pd.qcut(hidden, n_classes, labels=False) if n_classes else hidden
    cv = RepeatedStratifiedKFold(n_splits=4, n_repeats=3, random_state=1) if n_classes else KFold(8)
    found, predictions = added_value(
        people, y, MAG, "classification" if n_classes else "auto", cv, return_predictions=True
    )
    last, scoring = (
        (AnchoredClassifier(), "roc_auc_ovr")
        if n_classes
        else (AnchoredRegressor(), "neg_mean_absolute_error")
    )
    models = [
        make_pipeline(GVIndices(names), last) for names in (["mean", "cv"], ["mean", "cv", "mag"])
    ]
    base, both = (cross_val_score(model, people, y, cv=cv, scoring=scoring) for model in models)
    gains, share = both - base, 1 / (3 if n_classes else 7)
    low, high = stats.t.interval(
        0.95, len(gains) - 1, gains.mean(), gains.std(ddof=1) * (1 / len(gains) + share) ** 0.5
    )
    assert found.iloc[0, 2:6].tolist() == pytest.approx([abs(base.mean()), 0, 0, 0])
    assert found.iloc[1, 2:6].tolist() == pytest.approx(
        [abs(both.mean()), gains.mean(), low, high], abs=2e-3
    )
    assert low > 0
    if not n_classes:
        np.testing.assert_allclose(
            predictions["prediction"], cross_val_predict(models[1], people, y, cv=cv)
        )


@dayless_ok
@pytest.mark.parametrize(
    ("name", "folder", "auc"), [("hall", "Hall_2018", 0.75), ("colas", "Colas_2019", 0.78)]
)
def test_real_cohorts_with_their_metadata(public, data, name, folder, auc):
    labels = cgm.read_labels(data / f"glucose-ml/{folder}/{folder}-metadata.csv", public(name))
    found = added_value(public(name), labels["diabetes_type"])
    assert found["score"][0] == pytest.approx(auc, abs=0.01)
    assert found["gain"].min() > -0.03


def test_those_with_no_label_are_left_out_and_named(people, hidden):
    y = pd.Series(hidden, people.ids).drop("sim-003").mask(lambda s: s.index == "sim-007")[::-1]
    with pytest.warns(CGMWarning, match="2 subjects have no label.*'sim-003', 'sim-007'"):
        _, predictions = added_value(people, y, MAG, cv=KFold(2), return_predictions=True)
    assert predictions["label"].to_dict() == y.dropna().to_dict()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (["a"] * 40, {}, "only 'a'"),
        (["a"] * 36 + ["b"] * 4, {}, r"needs 5 subjects for 5 folds.*'b: 4'"),
        (["a", "b"] * 20, {"task": "regression"}, "hold text"),
        (["a"] * 20 + ["b"] * 20, {"cv": KFold(2)}, "every class on both sides"),
        ([1, 2], {}, "2 labels for 40 subjects"),
    ],
)
def test_bad_labels_are_refused_before_any_work(people, y, options, message):
    with pytest.raises(ValueError, match=message):
        added_value(people, y, {"never fitted": None}, **options)


@pytest.mark.parametrize("y", [np.arange(40) < 20, np.arange(40)])
def test_a_label_that_goes_with_the_sensor_is_warned_of(people, y):
    mixed = cgm.Cohort([readings[:: 1 + 2 * (i < 20)] for i, readings in enumerate(people)])
    folds = KFold(2, shuffle=True, random_state=0)
    with pytest.warns(CGMWarning, match="goes with the sensor.*every 15 min"):
        added_value(mixed, y, MAG, cv=folds)
    added_value(mixed, np.arange(40) % 2, MAG, cv=folds)


def test_a_table_of_labels_must_have_one_column(people, hidden):
    table = pd.DataFrame({"a": np.asarray(hidden)}, people.ids)
    assert check_labelled_cohort(people, table, "auto").y.tolist() == table["a"].tolist()
    with pytest.raises(ValueError, match="column"):
        check_labelled_cohort(people, table.assign(b=1), "auto")
