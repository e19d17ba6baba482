"""--person, --adjust, and judging a saved predictor by new labels."""

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logit
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from sklearn_cgm import AnchoredClassifier, AnchoredRegressor, Cohort, GVIndices, make_cohort
from sklearn_cgm.cli import main
from sklearn_cgm.pipelines import fit_predictor, make_pla_classes

COHORT = make_cohort(40, 2, gaps=0)
RNG = np.random.default_rng(0)
A1C = GVIndices("gmi").fit_transform(COHORT)[:, 0] + RNG.normal(0, 0.7, 40)
FACTS = pd.DataFrame(
    {
        "id": COHORT.ids,
        "who": [f"w{number // 2}" for number in range(40)],
        "Age": RNG.integers(20, 80, 40),
        "sex": RNG.choice(["f", "m"], 40),
        "a1c": A1C,
        "high": (np.median(A1C) < A1C).astype(int),
        "third": pd.qcut(A1C, 3, ["low", "mid", "top"]).astype(str),
    }
)
FACTS["made"] = FACTS["Age"] / 10 + 2 * (FACTS["sex"] == "m")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*flags, facts=FACTS, cohort=COHORT):
        cohort.to_frame().to_csv("study.csv", index=False)
        facts[::-1].to_csv("labels.csv", index=False)
        return main(["study.csv", "--no-report", *flags])

    return run


def saved(target):
    model = AnchoredRegressor() if target == "a1c" else AnchoredClassifier()
    joblib.dump(make_pipeline(GVIndices(["mean", "cv"]), model).fit(COHORT, FACTS[target]), "m")
    return "--model", "m", "--labels", "labels.csv", "--target", target


def validation():
    return pd.read_csv("results/validation.csv", index_col="measure")


def test_people_and_covariates_reach_the_scores_and_the_saved_predictor(run, capsys):
    labels = ("--labels", "labels.csv")
    assert run(*labels, "--target", "made", "--person", "who", "--adjust", "age, sex") == 0
    said = capsys.readouterr().out
    assert "'made' for 40 records of 20 people: Mean and CV with the covariates (Age, sex)" in said
    scores = pd.read_csv("results/scores.csv")
    assert scores.loc[0, ["label", "covariates"]].tolist() == ["made", "Age, sex"]
    assert scores[["score", "without_cgm"]].max(axis=None) < 1e-3
    assert not pd.read_csv("results/columns.csv")["meaning"].str.contains("user's own").any()

    model = ("--model", "results/predictor.joblib")
    assert run(*model) == 2
    assert "needs 'Age', 'sex'. Pass --labels" in capsys.readouterr().err
    assert run(*model, *labels, facts=FACTS.drop(columns="sex")) == 2
    assert "has no column 'sex'" in capsys.readouterr().err
    older = FACTS.rename(columns={"Age": "AGE"}).assign(AGE=FACTS["Age"] + 10)
    assert run(*model, *labels, facts=older) == 0
    predicted = pd.read_csv("results/predictions.csv")["prediction"]
    np.testing.assert_allclose(predicted, FACTS["made"] + 1, atol=1e-3)
    assert run(*model, *labels, "--target", "made", facts=older) == 0
    assert validation()["value"].tolist() == pytest.approx([1, 1, 1], abs=1e-3)


def test_a_column_of_people_draws_a_warning_until_the_people_are_named(run, capsys):
    facts = FACTS.rename(columns={"who": "patient"})
    assert run(*saved("a1c"), facts=facts) == 0
    assert "repeat in the column 'patient'" in capsys.readouterr().out
    for person in ("id", "patient"):
        assert run(*saved("a1c"), "--person", person, facts=facts) == 0
        assert "repeat in" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("columns", "flags", "counted"),
    [
        ({"id": "record", "who": "ID"}, "--labels-id-col record --person id", "of 20 people"),
        ({"id": "subject"}, "--person subject", "40 subjects"),
        ({}, "--person dotted", "of 20 people"),
    ],
)
def test_the_column_of_people_is_found_and_read_as_text(run, capsys, columns, flags, counted):
    facts = FACTS.assign(dotted=[f"1.{number // 2 + 1}" for number in range(40)])
    assert run(*saved("a1c"), *flags.split(), facts=facts.rename(columns=columns)) == 0
    assert counted in capsys.readouterr().out


def test_validation_of_numbers_equals_the_usual_metrics(run):
    facts = FACTS.assign(a1c=(1.2 * FACTS["a1c"]).mask(FACTS.index == 3))
    assert run(*saved("a1c"), facts=facts) == 0
    table = pd.read_csv("results/predictions.csv").dropna()
    y, predicted = table["label"], table["prediction"]
    assert len(y) == 39
    assert validation()["value"].to_dict() == pytest.approx(
        {
            "mae": metrics.mean_absolute_error(y, predicted),
            "bias": (predicted - y).mean(),
            "slope": stats.linregress(predicted, y).slope,
        }
    )
    interval = stats.norm.interval(0.95, (predicted - y).mean(), (predicted - y).sem())
    assert validation().loc["bias", ["low", "high"]].tolist() == pytest.approx(interval, abs=0.04)


def test_validation_of_two_classes_equals_the_usual_metrics(run):
    facts = FACTS.assign(high=FACTS["high"].where(FACTS.index > 2, [1, np.nan, 0] + [0] * 37))
    assert run(*saved("high"), facts=facts) == 0
    table = pd.read_csv("results/predictions.csv").dropna()
    y, probability = table["label"], table["probability_1"]
    line = LogisticRegression(C=1e12, tol=1e-10).fit(logit(probability).to_frame(), y)
    assert validation()["value"].to_dict() == pytest.approx(
        {
            "auc": metrics.roc_auc_score(y, probability),
            "brier": metrics.brier_score_loss(y, probability),
            "slope": line.coef_[0, 0],
        },
        rel=1e-4,
    )


def test_validation_of_three_classes_equals_the_usual_metrics(run):
    assert run(*saved("third")) == 0
    table = pd.read_csv("results/predictions.csv")
    y, probabilities = table["label"], table.filter(like="probability_")
    briers = [metrics.brier_score_loss(y == name, table[f"probability_{name}"]) for name in set(y)]
    expected = {
        "auc": metrics.roc_auc_score(y, probabilities, multi_class="ovr"),
        "brier": sum(briers),
    }
    assert validation()["value"].to_dict() == pytest.approx(expected)


def test_a_persons_further_records_do_not_narrow_an_interval(run):
    assert run(*saved("a1c")) == 0
    once = validation()
    twice = Cohort([*COHORT, *COHORT], [*COHORT.ids, *(f"x{number}" for number in range(40))])
    assert run(*saved("a1c"), cohort=twice, facts=pd.concat([FACTS] * 2).assign(id=twice.ids)) == 0
    pd.testing.assert_frame_equal(validation(), once)
    assert run(*saved("a1c"), cohort=COHORT[:8]) == 0
    assert validation().notna().all(axis=None)
    assert run(*saved("a1c"), "--person", "who", cohort=COHORT[:8]) == 0
    assert validation()[["low", "high"]].isna().all(axis=None)


def test_the_summary_says_when_a_cohort_is_far_from_training(run, capsys):
    joblib.dump(fit_predictor(COHORT[::2], A1C[::2]).predictor, "m")
    assert run("--model", "m", cohort=COHORT[1::2]) == 0
    assert "lies far" not in capsys.readouterr().out
    assert run("--model", "m", cohort=Cohort([trace + 80 for trace in COHORT[1::2]])) == 0
    assert "mean glucose lies far from the training cohort's" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--person who", "--person needs --labels"),
        ("--adjust sex", "--adjust needs --target"),
        ("--labels labels.csv --target a1c --adjust sex,A1C", "both the target and a covariate"),
        ("--labels labels.csv --target a1c --person nobody", "no column 'nobody'"),
        ("--labels labels.csv --target a1c --person partly", "no person for 'sim-001'"),
        ("--labels labels.csv --check --adjust bmi", "no column 'bmi'"),
        ("--model m --labels labels.csv", "needs --target"),
        ("--model m --labels labels.csv --target high --adjust sex", "--adjust cannot apply"),
        ("--model m --labels labels.csv --target sex", "the labels have '"),
        ("--model pla --labels labels.csv --target high", "gives no probabilities"),
    ],
)
@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
def test_bad_flags(run, flags, message, capsys):
    saved("high")
    joblib.dump(make_pla_classes().fit(COHORT), "pla")
    assert run(*flags.split(), facts=FACTS.assign(partly=FACTS["who"][1:])) == 2
    assert message in capsys.readouterr().err
