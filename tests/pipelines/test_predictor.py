"""A predictor with people and covariates, and how far a new cohort lies from its training."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from sklearn_cgm import Cohort, GVIndices, ReadingCleaner, make_cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.pipelines import (
    CohortAnalysis,
    WithCovariates,
    apply_model,
    describe_drift,
    fit_predictor,
)

COHORT = make_cohort(24, 2, gaps=0).with_people([f"secret{n // 2}" for n in range(24)])
FACTS = pd.DataFrame({"age": np.arange(24) * 7 % 24 + 30, "sex": ["m", "f", "f"] * 8}, COHORT.ids)
Y = FACTS["age"] / 10 + 2 * (FACTS["sex"] == "m")


@pytest.fixture(scope="module")
def fitted():
    analysis = CohortAnalysis(cleaner=ReadingCleaner())
    return fit_predictor(COHORT, Y, covariates=FACTS[::-1], analysis=analysis)


def test_the_predictor_takes_the_covariates_in_every_form(fitted):
    predictor = pickle.loads(pickle.dumps(fitted.predictor))
    table = FACTS[["sex", "age"]].assign(trace=COHORT.to_column(), other="ignored")
    for X in ((COHORT, FACTS[::-1]), table, table.reset_index(drop=True)):
        np.testing.assert_allclose(predictor.predict(X), Y, atol=1e-4)
    applied = apply_model(predictor, COHORT[[5]], covariates=FACTS)
    assert applied["prediction"].to_dict() == pytest.approx({"sim-006": Y["sim-006"]}, abs=1e-4)
    np.testing.assert_allclose(clone(predictor).fit(table, Y).predict(table), Y, atol=1e-4)


def test_the_coefficients_name_the_covariates(fitted):
    table = fitted.coefficients.set_index("feature")
    slopes = (table["coefficient"] / table["sd"])[["age", "sex=m", "baseline__mean"]]
    assert slopes.tolist() == pytest.approx([0.1, 2, 0], abs=1e-4)
    assert fitted.predictor["model"].n_anchors == 4
    assert fitted.scores["features"][0] == "mean and CV"


def test_the_predictor_cleans_and_holds_no_person_or_id(fitted):
    assert isinstance(fitted.predictor[0].features_[0], ReadingCleaner)
    saved = pickle.dumps(fitted.predictor)
    assert b"secret" not in saved and b"sim-0" not in saved


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (COHORT, "needs 'age', 'sex' beside the records"),
        ((COHORT, FACTS[["age"]]), "needs 'sex', but the covariates are 'age'"),
        ((COHORT, FACTS.assign(age="old")), "'age' held numbers"),
    ],
)
def test_other_input_is_refused(fitted, X, message):
    with pytest.raises(ValueError, match=message):
        fitted.predictor.predict(X)


def test_a_text_that_training_never_saw_is_not_taken_for_the_commonest():
    step = WithCovariates(GVIndices("mean")).fit((COHORT, FACTS))
    with pytest.warns(CGMWarning, match="was 'f', 'm'. 1 subjects have 'male'"):
        coded = step.transform((COHORT[:3], FACTS[:3].assign(sex=["m", "male", "f"])))
    np.testing.assert_array_equal(coded[:, 1], [1, np.nan, 0])


def test_drift(fitted):
    assert describe_drift(fitted.predictor, COHORT, FACTS) == []
    scaled = Cohort([trace * 1.5 for trace in COHORT])  # which leaves the CV as it is
    [line] = describe_drift(fitted.predictor, scaled, FACTS)
    mean = np.mean([trace.mean() for trace in COHORT])
    assert f"mean glucose lies far from the training cohort's: {1.5 * mean:.1f} against " in line
    assert f"against {mean:.1f} on average" in line
