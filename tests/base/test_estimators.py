"""What every estimator promises, on plain and on ragged input."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn import clone, config_context
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline, make_union
from sklearn.utils.estimator_checks import check_estimator

import sklearn_cgm as cgm

from ..helpers import assert_same, dayless_ok, numbers, trace

pytestmark = dayless_ok


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        cgm.PLAFactor(),
        cgm.WaveletSignature(),
        cgm.GVIndices(),
        cgm.HausdorffEmbedding(),
        cgm.LassoSparsePCA(),
        cgm.PLAIndexClassifier(),
        cgm.MealFeatures(),
        cgm.WindowShape(),
        cgm.AnchoredClassifier(),
        cgm.AnchoredRegressor(),
        cgm.PLAFactor(smoothing=30),
        cgm.WaveletSpectrum(),
        cgm.WaveletSpectrum([5]),
        cgm.MeanEmbedding(),
        cgm.MealResponse(),
        cgm.EachDay(cgm.GVIndices()),
    ],
    ids=repr,
)
def test_scikit_learns_checks(estimator):
    results = check_estimator(estimator, on_fail=None)
    assert len(results) > 35
    assert [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"] == []


@pytest.fixture(scope="module")
def inputs():
    simulated, meals = cgm.make_cohort(10, 9, return_meals=True)
    traces = [readings[: 288 * (4 + i % 6)] for i, readings in enumerate(simulated)]
    traces[2] = trace([])
    cohort = cgm.Cohort(traces, simulated.ids)
    with pytest.warns(cgm.exceptions.NoCompleteDayWarning):
        days = cgm.DaySegmenter().fit_transform(cohort)
    return {
        "cohort": cohort,
        "days": days,
        "factors": cgm.PLAFactor().fit_transform(days),
        "signatures": cgm.WaveletSignature().fit_transform(days),
        "windows": cgm.meal_windows(cohort, meals, return_status=True)[0],
    }


RAGGED = [
    (cgm.DaySegmenter(), "cohort"),
    (cgm.PLAFactor(), "days"),
    (cgm.PLAFactor(method="optimal"), "days"),
    (cgm.WaveletSignature(), "days"),
    (cgm.GVIndices("all"), "cohort"),
    (cgm.GVIndices(), "days"),
    (cgm.GVIndices(per_day=True), "cohort"),
    (cgm.LaplacianEigenmapOutlierTrimmer(), "signatures"),
    (cgm.HausdorffEmbedding(), "signatures"),
    (cgm.DayAggregator(["mean", "sd", "median"]), "signatures"),
    (cgm.PLAIndexClassifier(fallback="medium"), "factors"),
    (cgm.MealFeatures(), "windows"),
    (cgm.WindowShape(), "windows"),
    (cgm.PLAFactor(smoothing=30), "days"),
    (cgm.WaveletSpectrum(), "days"),
    (cgm.MeanEmbedding(), "signatures"),
    (cgm.MealResponse(), "windows"),
    (cgm.ReadingCleaner(warm_up="2h"), "cohort"),
    (cgm.EachDay(make_union(cgm.PLAFactor(), cgm.WaveletSignature())), "days"),
    (cgm.pipelines.make_sparse_indices().set_output(transform="default"), "cohort"),
]


@pytest.mark.parametrize(("estimator", "takes"), RAGGED, ids=lambda case: str(case)[:40])
def test_ragged_input(inputs, estimator, takes):
    X, method = inputs[takes], "transform" if hasattr(estimator, "transform") else "predict"
    before = joblib.hash(X)
    with pytest.raises(NotFittedError):
        getattr(clone(estimator), method)(X)
    model = clone(estimator).fit(X)
    apply, state = getattr(model, method), joblib.hash(model)
    result = apply(X)

    assert len(result) == len(X)
    assert_same(getattr(pickle.loads(pickle.dumps(model)), method)(X), result, 0)
    for subjects in ([7, 2, 0, 7, 5], [4], [2], list(range(9, -1, -1))):
        assert_same(apply(X[subjects]), result[subjects])
    assert (joblib.hash(X), joblib.hash(model)) == (before, state)
    if method == "predict":
        assert result[2] == "medium"
        return

    assert_same(clone(estimator).fit_transform(X), result)
    names = model.get_feature_names_out().tolist()
    assert len(set(names)) == numbers(result).shape[1]
    assert np.isfinite(numbers(result)).any()
    framed = clone(clone(estimator).set_output(transform="pandas")).fit_transform(X)
    if isinstance(result, cgm.Cohort):
        assert (len(result[2]), framed.ids.tolist()) == (0, X.ids.tolist())
    elif isinstance(result, cgm.DaySets):
        assert result.n_days[2] == 0
        assert (list(framed.columns), framed.ids.tolist()) == (names, X.ids.tolist())
    else:
        assert np.isnan(result[2]).all() or hasattr(model, "steps")
        pd.testing.assert_frame_equal(framed, pd.DataFrame(result, framed.index, names))
        assert framed.index.tolist() == X.ids.tolist()


def test_the_global_output_setting(cohort):
    with config_context(transform_output="pandas"):
        steps = (cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
        table = make_pipeline(*steps).fit_transform(cohort)
    assert (list(table), table.index[0]) == (["pla_factor_mean"], "sim-001")


def test_aggregates_are_those_of_pandas(inputs):
    found = cgm.DayAggregator(["mean", "sd", "median", "min", "max"]).fit_transform(
        inputs["signatures"]
    )
    by_subject = inputs["signatures"].to_frame().groupby("id")
    expected = by_subject.agg(["mean", "std", "median", "min", "max"])
    np.testing.assert_allclose(found, expected.reindex(inputs["cohort"].ids))


@pytest.mark.parametrize(
    ("estimator", "given", "message"),
    [
        (cgm.PLAFactor(), "cohort", "received a Cohort.*DaySegmenter"),
        (cgm.PLAFactor(), "signatures", "received DaySets of signatures.*DaySegmenter"),
        (cgm.WaveletSignature(), "factors", "received DaySets of factors"),
        (cgm.DaySegmenter(), "days", "needs a Cohort"),
        (cgm.GVIndices(), "factors", "received DaySets of factors"),
        (cgm.PLAIndexClassifier(), "days", "PLAFactor"),
        (cgm.HausdorffEmbedding(), "cohort", "DaySegmenter"),
        (cgm.DayAggregator(), "cohort", "DaySegmenter"),
        (cgm.LassoSparsePCA(), "cohort", "GVIndices"),
        (cgm.LassoSparsePCA(), "signatures", "DayAggregator"),
        (cgm.MealFeatures(), "days", "meal_windows"),
    ],
)
def test_a_step_in_the_wrong_place(inputs, estimator, given, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(inputs[given])


@pytest.mark.parametrize(("estimator", "takes"), RAGGED[:-1], ids=lambda case: str(case)[:40])
def test_every_parameter_is_checked(inputs, estimator, takes):
    for name in set(estimator.get_params(deep=False)) - {"random_state"}:
        with pytest.raises(ValueError, match=name):
            clone(estimator).set_params(**{name: "nonsense"}).fit(inputs[takes])


def test_threads_change_nothing():
    cohort = cgm.make_cohort(90, 60)
    serial = cgm.pipelines.make_wavelet_map().set_params(hausdorffembedding__n_landmarks=40)
    threaded = clone(serial).set_params(waveletsignature__n_jobs=2, hausdorffembedding__n_jobs=2)
    assert_same(threaded.fit_transform(cohort), serial.fit_transform(cohort), 0)
    tables = [cgm.GVIndices(n_jobs=n).fit_transform(cohort) for n in (1, 2)]
    assert_same(*tables, 0)


@pytest.mark.parametrize("last", [cgm.PLAIndexClassifier(), cgm.PLAFactor(), cgm.MealFeatures()])
def test_a_table_of_features_is_not_taken_for_readings(cohort, last):
    table = cgm.GVIndices().set_output(transform="pandas").fit_transform(cohort)
    with pytest.raises(ValueError, match="received a table of features"):
        last.fit(table, np.arange(12) % 2)


def test_limits_in_mmol_warn():
    for step in (cgm.GVIndices(low=3.9), cgm.MealFeatures(low=3.9)):
        with pytest.warns(cgm.exceptions.CGMWarning, match="looks like mmol/L"):
            step.fit([[100, 120]])
