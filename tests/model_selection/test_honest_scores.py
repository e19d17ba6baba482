"""`added_value` with people, covariates, and the intervals of its scores."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GroupKFold, KFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_cgm import AnchoredClassifier, AnchoredRegressor, Cohort, GVIndices
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import (
    PersonKFold,
    added_value,
    align_covariates,
    check_labelled_cohort,
    describe_gains,
)
from sklearn_cgm.model_selection._folds import make_folds
from sklearn_cgm.model_selection._score_table import auc_interval

MAG = {"mag": GVIndices("mag")}
MAE = "neg_mean_absolute_error"
SHUFFLED = StratifiedKFold(4, shuffle=True, random_state=0)


@pytest.fixture(scope="module")
def periods(people):
    return people[:20].periods("1D")[0]


@pytest.fixture(scope="module")
def facts(people):
    rng = np.random.default_rng(0)
    columns = {"age": rng.uniform(20, 80, 40), "sex": rng.choice(["f", "m"], 40)}
    return pd.DataFrame(columns, people.ids.tolist())


def test_the_default_folds_go_by_person(periods):
    y = np.arange(40) // 2 % 2
    model = make_pipeline(GVIndices(["mean", "cv"]), AnchoredClassifier())
    expected = cross_val_score(model, periods, y, cv=PersonKFold(2, 10), scoring="roc_auc")
    found = added_value(periods, y, MAG, cv=2).iloc[0]
    assert found["score"] == pytest.approx(expected.mean())
    interval = auc_interval(found["score"], np.array([10, 10]))
    assert (found["score_low"], found["score_high"]) == pytest.approx(interval)


@pytest.mark.parametrize(("n_rare", "n_folds"), [(2, 2), (3, 3), (8, 5)])
def test_the_folds_fall_to_the_rarest_class(periods, n_rare, n_folds):
    labelled = check_labelled_cohort(periods, np.arange(40) < 2 * n_rare)
    assert len(make_folds(labelled, None)) == 10 * n_folds


def test_one_person_is_no_class(periods):
    with pytest.raises(ValueError, match=r"needs 2 people for 2 folds.*'True: 1'"):
        added_value(periods, np.arange(40) < 2, MAG)


def test_folds_that_part_a_person(periods):
    with pytest.raises(ValueError, match=r"both sides of a fold.*PersonKFold"):
        added_value(periods, np.arange(40) // 2 % 2, MAG, cv=SHUFFLED)
    with pytest.warns(CGMWarning, match="only for people whom the model has seen"):
        added_value(periods, np.arange(40) % 2, MAG, cv=SHUFFLED)


def test_a_splitter_by_groups_gets_the_people(people):
    names = [f"p{7 * number % 20}" for number in range(40)]
    y = np.arange(40) % 20 / 7
    model = make_pipeline(GVIndices(["mean", "cv"]), AnchoredRegressor())
    expected = cross_val_score(model, people, y, groups=names, cv=GroupKFold(3), scoring=MAE)
    found = added_value(people.with_people(names), y, MAG, cv=GroupKFold(3))
    assert found["score"][0] == pytest.approx(-expected.mean())


def test_copies_are_one_person(people):
    twice = Cohort([*people[:20], *people[:20]], [f"r{number}" for number in range(40)])
    y = np.arange(40) % 2
    for fold in make_folds(check_labelled_cohort(twice, y), None):
        assert not set(fold.train % 20) & set(fold.test % 20)
    with pytest.raises(ValueError, match="copies"):
        added_value(twice, y, MAG, cv=SHUFFLED)


def test_undeclared_repeats_draw_a_warning(people):
    renamed = Cohort(list(people), [f"{number // 2}_{number % 2}" for number in range(40)])
    with pytest.warns(CGMWarning, match="'0_0', '0_1' start alike"):
        unnamed = added_value(renamed, np.arange(40), MAG, cv=KFold(2))
    named = added_value(renamed.with_people(renamed.ids), np.arange(40), MAG, cv=KFold(2))
    pd.testing.assert_frame_equal(named, unnamed)


def test_a_baseline_of_ones_own_is_not_called_mean_and_cv(people, hidden):
    found = added_value(people, hidden, MAG, cv=KFold(2), baseline=GVIndices("sd"))
    assert found["features"].tolist() == ["baseline", "mag", "all"]


def test_an_error_has_an_interval_and_stands_beside_that_of_the_median(people, hidden):
    found = added_value(people, hidden, MAG, cv=KFold(8)).iloc[0]
    guess = cross_val_score(DummyRegressor(strategy="median"), hidden, hidden, cv=8, scoring=MAE)
    assert found["without_cgm"] == pytest.approx(-guess.mean())
    model = make_pipeline(GVIndices(["mean", "cv"]), LinearRegression())
    errors = -cross_val_score(model, people, hidden, cv=8, scoring=MAE)
    interval = stats.t.interval(0.95, 7, errors.mean(), errors.std(ddof=1) * (1 / 8 + 1 / 7) ** 0.5)
    assert (found["score_low"], found["score_high"]) == pytest.approx(interval, rel=1e-5)


@pytest.mark.parametrize("auc", [0, 0.3, 0.5, 0.9, 1])
def test_the_interval_of_an_auc_is_that_of_a_search_over_a_grid(auc):
    true = np.linspace(0, 1, 100_001)
    q1, q2 = true / (2 - true), 2 * true**2 / (1 + true)
    variance = (true * (1 - true) + 19 * (q1 - true**2) + 19 * (q2 - true**2)) / (10 * 30)
    accepted = true[(auc - true) ** 2 <= 1.959964**2 * variance + 1e-15]
    assert auc_interval(auc, np.array([10, 30])) == pytest.approx(accepted[[0, -1]], abs=2e-5)


def test_a_label_of_age_and_sex_needs_no_cgm_whatever_the_order_of_the_rows(people, facts):
    y = 0.1 * facts["age"] + 2 * (facts["sex"] == "m") + np.random.default_rng(1).normal(0, 0.1, 40)
    found = added_value(people, y, MAG, cv=KFold(5), covariates=facts)
    coded = np.column_stack([facts["age"], facts["sex"] == "m"])
    alone = -cross_val_score(LinearRegression(), coded, y, cv=5, scoring=MAE).mean()
    assert found["without_cgm"][0] == pytest.approx(alone, rel=1e-4)
    assert found["score"].tolist() == pytest.approx([alone] * 3, abs=0.02)
    assert "with the covariates (age, sex)" in describe_gains(found)

    shuffled = facts.sample(frac=1, random_state=0)
    for covariates in (
        shuffled,
        shuffled.rename_axis("Patient ID").reset_index(),
        shuffled.to_dict("index"),
        shuffled.astype({"sex": "category", "age": "Float64"}),
        facts.reset_index(drop=True),
    ):
        again = added_value(people, y, MAG, cv=KFold(5), covariates=covariates)
        pd.testing.assert_frame_equal(again, found)


def test_periods_take_their_records_covariates(periods, facts):
    y = facts["age"][periods.people].to_numpy()
    found = added_value(periods, y, MAG, cv=PersonKFold(2), covariates=facts["age"][::-1])
    assert found["without_cgm"][0] == pytest.approx(0, abs=1e-4)


def test_missing_covariates_are_counted_among_those_with_a_label(people, facts):
    y = facts["age"].mask(facts.index == "sim-001")
    with pytest.warns(CGMWarning) as caught:
        added_value(people, y, MAG, cv=KFold(2), covariates=facts[["sex"]][3:])
    assert str(caught[1].message).startswith("2 subjects have no 'sex', and take its training mean")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda facts: facts.reset_index(drop=True)[::-1], "must be keyed by id"),
        (lambda facts: facts.set_axis([f"x{n}x" for n in range(40)]), "must be keyed by id"),
        (lambda facts: facts[[]], "one column or more"),
        (lambda facts: facts.assign(age=np.nan), "No subject has a value of 'age'"),
        (lambda facts: facts.assign(age=np.inf), "infinity"),
        (lambda facts: facts.assign(born=pd.Timestamp(0)), "holds times"),
        (lambda facts: facts.assign(name=facts.index), "40 different values"),
        (lambda facts: facts.assign(patient=np.arange(40) // 2), "'patient'.*seems to name them"),
        (lambda facts: facts.assign(pid=1).rename_axis("mrn").reset_index(), "Any of 'mrn', 'pid'"),
        (lambda facts: facts.assign(age=[*map(str, range(20, 59)), ">90"]), ">90"),
    ],
)
def test_bad_covariates_are_refused(people, hidden, facts, change, message):
    with pytest.raises(ValueError, match=message):
        added_value(people, hidden, MAG, covariates=change(facts))


def test_numbered_people_are_never_mistaken_for_numbered_records(people):
    cohort = Cohort(list(people[:20]), range(1, 21)).with_people(np.arange(20) // 2 + 1)
    ages = pd.DataFrame({"age": np.arange(101, 120)}, pd.Index(range(1, 20), name="id"))
    np.testing.assert_array_equal(align_covariates(cohort, ages)["age"], [*range(101, 120), np.nan])
    for some in (cohort, cohort[:6]):
        with pytest.raises(ValueError, match="may be the cohort's ids, or its people"):
            align_covariates(some, ages.rename_axis("person"))


def test_a_text_with_a_value_for_each_person_is_no_covariate(periods):
    with pytest.raises(ValueError, match="20 different values for 20 people"):
        added_value(periods, np.arange(40), MAG, covariates=pd.Series(periods.people, periods.ids))
