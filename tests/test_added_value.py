"""The anchored models, and what features add to mean and CV."""

import re
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    RepeatedStratifiedKFold,
    cross_val_predict,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm
from sklearn_cgm import AnchoredClassifier, AnchoredRegressor, GVIndices
from sklearn_cgm.cli import main
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import added_value, check_target
from sklearn_cgm.pipelines import make_smooth_pla

from .helpers import dayless_ok

RNG = np.random.default_rng(0)
X = RNG.normal(size=(90, 6)) * [30, 5, 1, 2, 3, 4] + 100
SIGNAL = StandardScaler().fit_transform(X) @ [1, 0.5, 2, 0, 0, 0] + RNG.normal(size=90)
MAG = {"mag": GVIndices("mag")}


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_classifier_is_scikit_learns_where_all_or_none_are_penalised(n_classes):
    y, z = pd.qcut(SIGNAL, n_classes, labels=False), StandardScaler().fit_transform(X)
    for n_anchors in (6, 0):
        ours = AnchoredClassifier(n_anchors).fit(X, y)
        theirs = LogisticRegression(
            C=1e6 if n_anchors else 1 / ours.penalty_, tol=1e-10, max_iter=999
        ).fit(z, y)
        np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(z), atol=1e-5)
        np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-4)


def test_the_regressor_is_a_ridge_on_what_the_anchors_leave():
    ours, z = AnchoredRegressor().fit(X, SIGNAL), StandardScaler().fit_transform(X)

    def left(values):
        return values - LinearRegression().fit(z[:, :2], values).predict(z[:, :2])

    assert 1 <= ours.penalty_ < 30
    rest = Ridge(ours.penalty_).fit(left(z[:, 2:]), left(SIGNAL)).coef_
    anchors = LinearRegression().fit(z[:, :2], SIGNAL - z[:, 2:] @ rest)
    np.testing.assert_allclose(
        ours.predict(X), anchors.predict(z[:, :2]) + z[:, 2:] @ rest, atol=1e-6
    )


def test_noise_is_left_out_and_wild_or_missing_values_are_tamed():
    exact = AnchoredRegressor().fit(X, X[:, 0] + np.resize([0.1, -0.1], 90))
    assert exact.penalty_ > 100
    model, rows = AnchoredRegressor().fit(X, SIGNAL), np.tile(X.mean(axis=0), (4, 1))
    rows[1:, 2] = [np.nan, 1e9, X[:, 2].mean() + 4 * X[:, 2].std()]
    found = model.predict(rows)
    assert found[[0, 2]] == pytest.approx(found[[1, 3]])
    rows[0, 0] += 10 * X[:, 0].std()
    assert model.predict(rows)[0] - found[0] == pytest.approx(10 * model.coef_[0])


@pytest.fixture(scope="module")
def people():
    return cgm.make_cohort(40, 2, gaps=0).cached()


@pytest.fixture(scope="module")
def hidden(people):
    """What mean and CV cannot see of MAG."""
    table = GVIndices(["mean", "cv", "mag"]).fit_transform(people)
    return table[:, 2] - LinearRegression().fit(table[:, :2], table[:, 2]).predict(table[:, :2])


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
    assert found.iloc[0, 2:].tolist() == pytest.approx([abs(base.mean()), 0, 0, 0])
    assert found.iloc[1, 2:].tolist() == pytest.approx(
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


def test_one_persons_periods_stay_in_one_fold(people):
    periods, _ = people.periods("1D")
    with pytest.raises(ValueError, match="on both sides of a fold"):
        added_value(periods, np.arange(80), MAG)
    assert len(added_value(periods, np.arange(80), MAG, cv=GroupKFold(2))) == 3


@pytest.mark.parametrize("y", [np.arange(40) < 20, np.arange(40)])
def test_a_label_that_goes_with_the_sensor_is_warned_of(people, y):
    mixed = cgm.Cohort([readings[:: 1 + 2 * (i < 20)] for i, readings in enumerate(people)])
    folds = KFold(2, shuffle=True, random_state=0)
    with pytest.warns(CGMWarning, match="goes with the sensor.*every 15 min"):
        added_value(mixed, y, MAG, cv=folds)
    added_value(mixed, np.arange(40) % 2, MAG, cv=folds)


@pytest.fixture
def study(tmp_path, monkeypatch, people, hidden):
    monkeypatch.chdir(tmp_path)
    people.to_frame().to_csv("study.csv", index=False)
    labels = pd.DataFrame(
        {"id": people.ids, "Group": np.where(hidden > 0, "fast", "slow"), "age": hidden}
    )
    labels[::-1].to_csv("labels.csv", index=False)
    return lambda *flags: main(["study.csv", *flags, "--no-report"])


def table(name):
    return pd.read_csv(f"results/{name}.csv")


def test_from_labels_to_a_predictor_that_scores_new_files(study, people, hidden, capsys):
    assert study("--labels", "labels.csv", "--target", "group", "--clean") == 0
    assert re.search("These beat that baseline.*all, by", capsys.readouterr().out)
    assert table("scores")["features"].tolist() == [
        "mean and CV",
        "indices",
        "pla",
        "smooth_pla",
        "spectrum",
        "all",
    ]
    assert table("predictions")["label"].tolist() == np.where(hidden > 0, "fast", "slow").tolist()
    assert not table("columns")["meaning"].str.contains("user's own").any()
    predictor, coefficients = (
        joblib.load("results/predictor.joblib"),
        table("coefficients").set_index("feature"),
    )
    steps = [step for step in predictor.get_params().values() if hasattr(step, "fit")]
    assert {type(s).__name__ for s in steps if "sklearn_cgm" not in type(s).__module__} == {
        "Pipeline",
        "FeatureUnion",
    }
    assert isinstance(predictor[0], cgm.ReadingCleaner)
    z = (predictor[:-1].transform(people) - coefficients["mean"][1:].to_numpy()) / coefficients[
        "sd"
    ][1:].to_numpy()
    logits = (
        coefficients["coefficient"]["intercept"] + z.clip(-4, 4) @ coefficients["coefficient"][1:]
    )
    np.testing.assert_allclose(logits, predictor.decision_function(people), atol=1e-8)
    assert coefficients.loc["baseline__mean", "mean"] == pytest.approx(
        cgm.indices.mean(people).mean()
    )

    for _ in range(2):  # the second time, it must not have been removed as stale
        assert study("--model", "results/predictor.joblib") == 0
    np.testing.assert_allclose(
        table("predictions")["probability_slow"], predictor.predict_proba(people)[:, 1]
    )
    assert not Path("results/scores.csv").exists()


def test_the_summary_says_when_nothing_beat_the_baseline(study, people, capsys):
    pd.DataFrame(
        {"id": people.ids, "gmi": cgm.indices.gmi(people) + RNG.normal(0, 0.3, 40)}
    ).to_csv("labels.csv")
    assert study("--labels", "labels.csv", "--target", "gmi") == 0
    assert "on average. Nothing beat that baseline" in capsys.readouterr().out
    assert set(table("scores")["metric"]) == {"mae"}


def test_any_fitted_model_is_applied(study, people, hidden):
    search = GridSearchCV(make_pipeline(GVIndices("mag"), Ridge()), {"ridge__alpha": [1]}, cv=2)
    joblib.dump(search.fit(people, hidden), "search")
    joblib.dump(make_smooth_pla().fit(people), "features", compress=3)
    assert study("--model", "search") == 0
    assert table("predictions").set_index("id")["prediction"].to_dict() == pytest.approx(
        dict(zip(people.ids, search.predict(people), strict=True))
    )
    assert study("--model", "features") == 0
    np.testing.assert_allclose(
        table("features")[["pla_factor_mean"]], make_smooth_pla().fit_transform(people)
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            ["--labels", "labels.csv", "--target", "sex"],
            "no column 'sex'. Its columns are 'Group', 'age'",
        ),
        (["--labels", "labels.csv"], "needs --target"),
        (["--target", "age"], "need --labels"),
        (
            ["--labels", "labels.csv", "--target", "age", "--task", "classification"],
            "Each class needs 5",
        ),
        (["--model", "unfitted"], "never fitted"),
        (["--model", "on tables"], "must take a Cohort"),
    ],
)
def test_bad_flags(study, flags, message, capsys):
    joblib.dump(make_smooth_pla(), "unfitted")
    joblib.dump(Ridge().fit(X, SIGNAL), "on tables")
    assert study(*flags) == 2
    assert message in capsys.readouterr().err


def test_a_table_of_labels_must_have_one_column(people, hidden):
    table = pd.DataFrame({"a": np.asarray(hidden)}, people.ids)
    assert check_target(people, table, "auto").y.tolist() == table["a"].tolist()
    with pytest.raises(ValueError, match="column"):
        check_target(people, table.assign(b=1), "auto")
