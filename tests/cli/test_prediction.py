"""Predicting a label from the command, and applying saved models."""

import re
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge
from sklearn.model_selection import (
    GridSearchCV,
)
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm import GVIndices
from sklearn_cgm.cli import main
from sklearn_cgm.pipelines import make_smooth_pla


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
        {
            "id": people.ids,
            "gmi": cgm.indices.gmi(people) + np.random.default_rng(0).normal(0, 0.3, 40),
        }
    ).to_csv("labels.csv")
    assert study("--labels", "labels.csv", "--target", "gmi") == 0
    assert re.search(r"median is off by \S+ Nothing beat that baseline", capsys.readouterr().out)
    assert set(table("scores")["metric"]) == {"mae"}


def test_any_fitted_model_is_applied(study, people, hidden, capsys):
    search = GridSearchCV(make_pipeline(GVIndices("mag"), Ridge()), {"ridge__alpha": [1]}, cv=2)
    joblib.dump(search.fit(people, hidden), "search")
    joblib.dump(make_smooth_pla().fit(people), "features", compress=3)
    assert study("--model", "search") == 0
    assert "start with predictions.csv" in capsys.readouterr().out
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
    joblib.dump(Ridge().fit(np.eye(6), np.arange(6)), "on tables")
    assert study(*flags) == 2
    assert message in capsys.readouterr().err
