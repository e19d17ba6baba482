"""Anything from scikit-learn runs on days, and our own steps inside know their interval."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler, TargetEncoder

import sklearn_cgm as cgm
from sklearn_cgm import EachDay, GVIndices, PLAFactor, WaveletSignature


@pytest.fixture(scope="module")
def days(cohort):
    return cgm.DaySegmenter(interval=15, day_start="06:00").fit_transform(cohort)


def test_a_union_of_our_features_gives_the_columns_of_both(days):
    found = EachDay(make_union(PLAFactor(), WaveletSignature())).fit_transform(days)
    parts = [step.fit_transform(days) for step in (PLAFactor(), WaveletSignature())]
    np.testing.assert_allclose(found.values, np.hstack([part.values for part in parts]))
    assert found.columns[:2] == ("plafactor__pla_factor", "waveletsignature__detail_mean")
    assert found.to_frame().index.equals(days.to_frame().index)


def test_it_is_fitted_on_the_training_days_alone(days):
    found = EachDay(StandardScaler(copy=False)).fit(days[:8]).transform(days[8:])
    train = days[:8].values
    np.testing.assert_allclose(found.values, (days[8:].values - train.mean(0)) / train.std(0))
    assert found.columns == days.columns


@pytest.mark.parametrize(
    "inner",
    [
        GVIndices("mag"),
        GVIndices("mag", per_day=True),
        make_union(GVIndices("mag"), PLAFactor(), n_jobs=2),
        make_pipeline(SimpleImputer(), GVIndices("mag")).set_output(transform="pandas"),
        make_column_transformer((GVIndices("mag"), slice(0, 96))),
        EachDay(GVIndices("mag")),
        FunctionTransformer(lambda rows: cgm.indices.mag(rows)),
    ],
    ids=lambda inner: type(inner).__name__,
)
def test_nested_steps_learn_the_interval(days, inner):
    per_hour = 4 * np.abs(np.diff(days.values)).mean(axis=1)
    np.testing.assert_allclose(EachDay(inner).fit_transform(days).values[:, 0], per_hour)


def test_nested_steps_learn_when_the_days_start(days):
    night = EachDay(GVIndices("mean", hours=("00:00", "06:00"))).fit_transform(days)
    np.testing.assert_allclose(night.values[:, 0], days.values[:, -24:].mean(axis=1))


def test_nested_steps_refuse_what_is_not_whole_days_of_readings(days):
    thinned = make_pipeline(FunctionTransformer(lambda rows: rows[:, ::2]), GVIndices("mag"))
    with pytest.raises(ValueError, match="needs whole days of readings"):
        EachDay(thinned).fit(days)
    with pytest.raises(ValueError, match="PLAFactor received DaySets of signatures"):
        EachDay(PLAFactor()).fit(WaveletSignature().fit_transform(days))
    with pytest.raises(ValueError, match="received DaySets of features"):
        make_pipeline(EachDay(PCA(3)), GVIndices()).fit(days)


def test_a_transformer_that_changes_the_number_of_rows_is_refused(days):
    with pytest.raises(ValueError, match="needs a row for each day"):
        EachDay(FunctionTransformer(lambda rows: rows[1:])).fit(days)


def test_each_day_has_its_subjects_label():
    days = cgm.DaySets([[[0, 5], [1, 9]], [[9, 6]], [], [[1, 7], [0, 4], [1, 8]], [[8, 8]]])
    assert EachDay(SelectKBest(k=1)).fit(days, [0, 1, 1, 0, 1]).columns_ == ["x0"]


def test_nested_parameters_are_searched_and_names_flow(cohort):
    types = EachDay(KMeans(n_init=1, random_state=0))
    last = (cgm.DayAggregator(), StandardScaler(), LogisticRegression())
    model = make_pipeline(cgm.DaySegmenter(), types, *last)
    grid = {"eachday__transformer__n_clusters": [2]}
    best = GridSearchCV(model, grid, cv=2).fit(cohort, [0, 1] * 6).best_estimator_
    assert best[:-1].get_feature_names_out().tolist() == ["kmeans0_mean", "kmeans1_mean"]


def test_a_transformer_that_cross_fits_leaks_no_label():
    y = np.random.default_rng(0).integers(2, size=200)
    days = cgm.DaySets(np.arange(200.0).reshape(200, 1, 1))  # each day is a category of its own
    found = EachDay(TargetEncoder()).fit_transform(days, y).values[:, 0]
    assert roc_auc_score(y, found) == pytest.approx(0.5, abs=0.1)
    assert roc_auc_score(y, EachDay(TargetEncoder()).fit(days, y).transform(days).values) == 1


@pytest.mark.parametrize(
    ("function", "columns"),
    [
        (np.sqrt, ("a", "b")),
        (lambda rows: rows.sum(axis=1), ("x0",)),
        (lambda rows: pd.DataFrame(rows, columns=["c", "d"]), ("c", "d")),
        (lambda rows: pd.DataFrame(rows), ("a", "b")),
        (sparse.csr_matrix, ("a", "b")),
    ],
)
def test_a_functions_columns_are_named_by_its_table_or_else_by_the_input(function, columns):
    rows = np.array([[1.0, 4], [9, 16], [25, 36]])
    days = cgm.DaySets([rows[:1], rows[1:]]).with_values(rows, ["a", "b"])
    step = EachDay(FunctionTransformer(function)).fit(days)
    expected = function(rows)
    expected = (
        expected.toarray()
        if sparse.issparse(expected)
        else np.reshape(np.asarray(expected), (3, -1))
    )
    assert step.transform(days).columns == columns
    np.testing.assert_array_equal(step.transform(days).values, expected)
    assert step.transform(days.filter([False] * 3)).values.shape == (0, len(columns))
    assert tuple(step.fit(pd.DataFrame(rows, columns=["a", "b"])).columns_) == columns


@pytest.mark.parametrize("wrong", [PCA, np.sqrt, LogisticRegression()])
def test_only_a_transformer_is_taken(days, wrong):
    with pytest.raises(ValueError, match="must be an estimator with transform"):
        EachDay(wrong).fit(days)
