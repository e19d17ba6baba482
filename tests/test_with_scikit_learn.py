"""Our steps inside scikit-learn's ensembles, searches and tools."""

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.ensemble import BaggingClassifier, VotingClassifier
from sklearn.inspection import permutation_importance
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm
from sklearn_cgm import GVIndices, HausdorffEmbedding, pipelines
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import reliability_scorer

from .helpers import dayless_ok, pieces_ok, walk

Y = np.arange(12) % 2


@pieces_ok
@pytest.mark.parametrize("middle", [cgm.LassoSparsePCA(), PCA(3)], ids=repr)
def test_a_training_subject_alone_gets_its_fitted_place(cohort, middle):
    model = make_pipeline(GVIndices(), middle, HausdorffEmbedding())
    places = model.fit_transform(cohort)
    alone = np.concatenate([model.transform(cohort[[i]]) for i in range(12)])
    np.testing.assert_allclose(alone, places, atol=1e-12)


@pieces_ok
def test_ties_on_the_map_are_warned_of(cohort):
    with pytest.warns(CGMWarning, match="ties among their nearest neighbours"):
        make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), HausdorffEmbedding()).fit(cohort)


@dayless_ok
@pytest.mark.parametrize("classes", [(1, 2), ("a", "b"), (0, 1)])
def test_a_fallback_survives_an_ensembles_encoding(cohort, classes):
    dayless = cgm.Cohort({"new": cohort[0][:20]})
    for fallback in classes:
        vote = VotingClassifier([("pla", pipelines.make_pla_classes(fallback))])
        assert vote.fit(cohort, np.array(classes)[Y]).predict(dayless).tolist() == [fallback]


@dayless_ok
def test_an_encoding_that_is_out_of_sight_is_named(cohort):
    members = [(name, pipelines.make_pla_classes(1)) for name in "ab"]
    with joblib.parallel_config(backend="threading"):
        vote = VotingClassifier(members, n_jobs=2).fit(cohort, Y + 1)
    assert set(vote.predict(cohort)) <= {1, 2}
    with pytest.raises(ValueError, match="encoded the labels"):
        vote.predict(cgm.Cohort({"new": cohort[0][:20]}))


def test_named_classes_survive_cross_val_predict():
    index, y = [[20.0], [23], [30]] * 3, ["low", "medium", "high"] * 3
    model = cgm.PLAIndexClassifier("paper")
    scores = cross_val_predict(model, index, y, cv=3, method="decision_function")
    assert np.array(["high", "low", "medium"])[scores.argmax(axis=1)].tolist() == y


def test_leaving_out_the_one_shorter_array():
    arrays = [walk(476 - 30 * (i == 3), i) for i in range(8)]
    model = make_pipeline(GVIndices(["mean", "sd"]), StandardScaler(), LogisticRegression())
    found = cross_val_predict(model, arrays, Y[:8], cv=LeaveOneOut())
    np.testing.assert_array_equal(
        found, cross_val_predict(model, cgm.Cohort(arrays), Y[:8], cv=LeaveOneOut())
    )
    factors = [[20, 21]] * 3 + [[30, 31]] * 3 + [[29]]
    found = cross_val_predict(
        cgm.PLAIndexClassifier(), factors, [0] * 3 + [1] * 4, cv=LeaveOneOut()
    )
    assert found.tolist() == [0] * 3 + [1] * 4


def test_reliability_of_a_search(cohort):
    grid = {"plafactor__tolerance": [12]}
    search = GridSearchCV(pipelines.make_pla_classes(), grid, scoring=reliability_scorer, cv=2)
    expected = reliability_scorer(pipelines.make_pla_classes().fit(cohort), cohort)
    assert reliability_scorer(search.fit(cohort), cohort) == expected > 0.5


def test_the_analysis_in_a_pipeline_with_pandas_output(cohort):
    model = make_pipeline(pipelines.CohortAnalysis()).set_output(transform="pandas")
    table = model.fit_transform(cohort)
    pd.testing.assert_frame_equal(table, pipelines.CohortAnalysis().fit_analyse(cohort).subjects)
    assert model.get_feature_names_out().tolist() == list(table)


def test_tools_that_need_columns_are_told_how(cohort):
    model = make_pipeline(GVIndices(["mean"]), StandardScaler(), LogisticRegression())
    means = cgm.indices.mean(cohort)
    y, column = means > np.median(means), cohort.to_column().to_frame()
    tools = [
        lambda X: permutation_importance(model.fit(X, y), X, y, random_state=0).importances_mean[0],
        lambda X: BaggingClassifier(model, 3, random_state=0).fit(X, y).score(X, y) - 0.5,
    ]
    for tool in tools:
        with pytest.raises(TypeError, match=r"cohort\.to_column\(\)\.to_frame\(\)"):
            tool(cohort)
        assert tool(column) > 0.2
