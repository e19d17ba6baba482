"""Inner folds, bootstrap samples and scorers go by person."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import AnchoredClassifier, AnchoredRegressor, Cohort, GVIndices, make_cohort
from sklearn_cgm._utils import resample_people
from sklearn_cgm.linear_model._path import _inner_fold_weights
from sklearn_cgm.model_selection import identification_scorer, selection_frequency
from sklearn_cgm.pipelines import make_sparse_indices

COHORT = make_cohort(10, 4, gaps=0)


@pytest.mark.parametrize("model", [AnchoredClassifier, AnchoredRegressor])
def test_inner_folds_do_not_reward_recognising_a_person(model):
    rng = np.random.default_rng(0)
    people = np.repeat(np.arange(24), 5)
    X = pd.DataFrame(rng.normal(size=(24, 30))[people], [f"r{row}" for row in range(120)])
    y = people % 2
    by_person = model().fit(X, y, people=people)
    assert by_person.penalty_ > 10 * model().fit(X, y).penalty_
    is_training = pd.DataFrame(_inner_fold_weights(y, people, are_classes=True).T)
    assert (is_training.groupby(people).nunique() == 1).all(axis=None)
    keyed = model().fit(X, y, people=pd.Series(people, X.index).sample(frac=1, random_state=0))
    np.testing.assert_array_equal(keyed.coef_, by_person.coef_)
    all_differ = model().fit(X, y, people=X.index)
    np.testing.assert_array_equal(all_differ.coef_, model().fit(X, y).coef_)


def test_a_person_is_drawn_with_all_their_rows():
    people = np.array([2, 0, 2, 1, 0, 2])
    for rows in resample_people(people, 20, np.random.RandomState(0)):
        times_drawn = pd.Series(np.bincount(rows, minlength=6)).groupby(people)
        assert (times_drawn.nunique() == 1).all()
        assert times_drawn.first().sum() == 3


def test_copies_do_not_make_a_selection_look_sure():
    model = make_sparse_indices()
    thrice = COHORT[np.tile(np.arange(10), 3)]
    expected = selection_frequency(model, COHORT, 8)
    pd.testing.assert_series_equal(selection_frequency(model, thrice, 8), expected)
    table = model[:-1].fit_transform(thrice).reset_index(drop=True)
    found = selection_frequency(model[-1], table, 8, people=thrice.people)
    pd.testing.assert_series_equal(found, expected)


def test_a_persons_other_records_are_not_rivals_in_identification():
    step = GVIndices(["mean", "sd"]).fit(COHORT)
    twice = Cohort([*COHORT, *(trace + 1e-6 for trace in COHORT)]).with_people([*range(10)] * 2)
    assert identification_scorer(step, twice) == pytest.approx(identification_scorer(step, COHORT))


def test_every_form_of_records_is_resampled_alike():
    model, step = make_sparse_indices(), GVIndices(["mean", "sd"]).fit(COHORT)
    named = COHORT.with_people(np.arange(10) // 2)
    for cohort, X in ((COHORT, COHORT.to_frame()), (named, dict(named.to_column()))):
        expected = selection_frequency(model, cohort, 3)
        pd.testing.assert_series_equal(selection_frequency(model, X, 3), expected)
        assert identification_scorer(step, X) == identification_scorer(step, cohort)
