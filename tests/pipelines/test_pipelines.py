"""Our steps inside scikit-learn's own tools."""

import subprocess
import sys

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from sklearn_cgm import (
    Cohort,
    DayAggregator,
    DaySegmenter,
    GVIndices,
    HausdorffEmbedding,
    LaplacianEigenmapOutlierTrimmer,
    LassoSparsePCA,
    PLAFactor,
    WaveletSignature,
    make_cohort,
)
from sklearn_cgm.pipelines import (
    CohortAnalysis,
    make_pla_classes,
    make_sparse_indices,
    make_wavelet_map,
)

from ..helpers import dayless_ok, pieces_ok

pytestmark = [dayless_ok, pieces_ok]


@pytest.fixture(params=["simulated", "hall"])
def labelled(request):
    if request.param == "simulated":
        traces = list(make_cohort(30, 5))
        traces[4] = traces[4][:100]
        return Cohort(traces, [t.name for t in traces]), np.arange(30) % 3 == 2
    cohort = request.getfixturevalue("public")("hall")
    path = request.getfixturevalue("data") / "glucose-ml/Hall_2018/Hall_2018-metadata.csv"
    diagnosis = pd.read_csv(path, index_col=0)["diabetes_type"]
    return cohort, cohort.align(diagnosis != "No diabetes")


def test_a_search_over_all_three_analyses_survives_a_new_process(labelled, tmp_path):
    cohort, y = labelled
    trimmer = LaplacianEigenmapOutlierTrimmer()
    model = make_pipeline(
        make_union(
            make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator()),
            make_pipeline(DaySegmenter(), WaveletSignature(), trimmer, HausdorffEmbedding()),
            make_pipeline(GVIndices(), SimpleImputer(), LassoSparsePCA()),
        ),
        SimpleImputer(),
        StandardScaler(),
        LogisticRegression(),
    ).set_output(transform="pandas")
    grid = {"featureunion__pipeline-1__plafactor__tolerance": [8, 12, 16]}
    search = GridSearchCV(model, grid, n_jobs=2).fit(cohort, y)
    assert np.isfinite(search.cv_results_["mean_test_score"]).all()
    names = search.best_estimator_[:-1].get_feature_names_out()
    assert names[[0, 1, 3]].tolist() == [
        "pipeline-1__pla_factor_mean",
        "pipeline-2__map_1",
        "pipeline-3__sparse_pc_1",
    ]

    joblib.dump((search, cohort), tmp_path / "saved")
    script = "import joblib; m, X = joblib.load('saved'); joblib.dump(m.predict_proba(X), 'out')"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_array_equal(joblib.load(tmp_path / "out"), search.predict_proba(cohort))


def test_a_search_that_ends_in_the_classifier(labelled):
    grid = {"plafactor__tolerance": [8, 12], "daysegmenter__max_missing": [1, 3]}
    search = GridSearchCV(make_pla_classes("most_frequent"), grid, scoring="roc_auc")
    assert np.isfinite(search.fit(*labelled).cv_results_["mean_test_score"]).all()


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.FitFailedWarning", "ignore::UserWarning")
def test_without_a_fallback_the_search_stops_and_names_the_dayless(labelled):
    grid = {"plafactor__tolerance": [8, 12], "daysegmenter__max_missing": [1, 3]}
    with pytest.raises(ValueError, match=r"no PLA index: '(sim-005|1636-69-).*fallback.*max_miss"):
        GridSearchCV(make_pla_classes(), grid).fit(*labelled)


def test_the_cache_is_hit(labelled, tmp_path, monkeypatch):
    cohort, y = labelled
    model = make_pipeline(
        DaySegmenter(),
        PLAFactor(),
        DayAggregator(),
        SimpleImputer(),
        LogisticRegression(),
        memory=str(tmp_path),
    )
    expected = model.fit(cohort[np.arange(20)], y[:20])[-1].coef_
    for step in (DaySegmenter, PLAFactor, DayAggregator):
        monkeypatch.setattr(step, "_transform", None)
    np.testing.assert_array_equal(model.fit(cohort[np.arange(20)], y[:20])[-1].coef_, expected)


@pytest.mark.parametrize("column", ["cgm", ["cgm"]])
def test_column_transformer_joins_traces_with_age(labelled, column):
    cohort, y = labelled
    table = pd.DataFrame({"cgm": cohort.to_column(), "age": 20.0 + np.arange(len(y))})
    table = table.reset_index(drop=True).iloc[::-1]
    pla = make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator())
    both = make_column_transformer(
        (GVIndices(["mean"]), column), (pla, column), remainder="passthrough"
    )
    joined = both.set_output(transform="pandas").fit_transform(table)
    assert joined.index.equals(table.index)
    expected = [
        GVIndices(["mean"]).fit_transform(cohort).ravel(),
        np.ravel(pla.fit_transform(cohort)),
        table["age"][::-1],
    ]
    np.testing.assert_allclose(joined[::-1].T, expected)


def test_the_whole_analysis_equals_the_three_pipelines(cohort):
    model = CohortAnalysis().fit(cohort)
    table = model.transform(cohort)
    assert table["pla_class"].tolist() == make_pla_classes().fit(cohort).predict(cohort).tolist()
    np.testing.assert_array_equal(
        table[["map_1", "map_2"]], make_wavelet_map().fit_transform(cohort)
    )
    chosen = model.selected_indices().groupby("component")["index"].agg(list).tolist()
    assert chosen == make_sparse_indices().fit(cohort)[-1].selected_features_


def test_daily_indices_feed_the_trimmer_and_the_map(cohort):
    steps = (GVIndices(per_day=True), LaplacianEigenmapOutlierTrimmer(), HausdorffEmbedding())
    places = make_pipeline(*steps).fit_transform(cohort)
    assert (places.min(axis=0).tolist(), places.max(axis=0).tolist()) == ([0, 0], [1, 1])
