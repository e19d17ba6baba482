"""Folds that keep a person together."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given
from hypothesis import strategies as st
from sklearn.compose import make_column_transformer
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_cgm import AnchoredRegressor, Cohort, GVIndices, make_cohort
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import PersonKFold

PERIODS, GROUPS = make_cohort(6, 3, gaps=0).periods("1D")


def held_out(*args, **options):
    return [test.tolist() for _, test in PersonKFold(3, **options).split(*args)]


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(0, 2)), min_size=3, max_size=30))
def test_each_person_is_held_out_whole_and_once_and_classes_are_even(sizes_and_classes):
    sizes, classes = np.transpose(sizes_and_classes)
    people = np.repeat(np.arange(len(sizes)), sizes)
    folds = list(PersonKFold(3).split(people, classes[people], people))
    for train, test in folds:
        assert sorted([*train, *test]) == list(range(len(people)))
        assert len(test) and not set(people[train]) & set(people[test])
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(len(people)))
    counts = [np.bincount(classes[np.unique(people[test])], minlength=3) for _, test in folds]
    assert np.ptp(counts, axis=0).max() <= 1


def test_a_rare_class_within_people_reaches_every_fold():
    y = np.zeros(18, dtype=int)
    y[[0, 7, 17]] = 1
    assert {y[test].sum() for test in held_out(PERIODS, y, n_repeats=20)} == {1}


@pytest.mark.parametrize("y", [None, np.arange(18) // 3, np.arange(18) / 7])
def test_repeats_and_seeds_differ(y):
    folds = held_out(PERIODS, y, n_repeats=4)
    assert len(folds) == PersonKFold(3, 4).get_n_splits() == 12
    assert len(set(map(tuple, folds))) > 3
    assert folds == held_out(PERIODS, y, n_repeats=4)
    assert folds != held_out(PERIODS, y, n_repeats=4, random_state=1)


def test_every_form_of_input_gives_the_same_folds():
    table = pd.DataFrame({"sex": "f", "cgm": PERIODS.to_column()})
    expected = held_out(np.zeros((18, 1)), None, GROUPS)
    for X in (PERIODS, list(PERIODS), table["cgm"], table, table.reset_index(drop=True)):
        assert held_out(X) == expected
    assert held_out(table[["sex"]], None, pd.Series(GROUPS, PERIODS.ids)[::-1]) == expected
    assert held_out(PERIODS, None, np.arange(18)) != expected


def test_a_search_needs_no_groups_and_holds_no_people():
    cohort = PERIODS.with_people([f"secret{group}" for group in GROUPS])
    table = pd.DataFrame({"cgm": cohort.to_column(), "age": np.arange(18)})
    features = make_column_transformer((GVIndices("mean"), "cgm"), remainder="passthrough")
    model = make_pipeline(features, AnchoredRegressor())
    search = GridSearchCV(model, {}, cv=PersonKFold(3)).fit(table, np.arange(18) / 7)
    assert b"secret" not in pickle.dumps(search)
    assert pickle.loads(pickle.dumps(search)).cv.get_n_splits() == 3


def test_groups_are_routed():
    X, y = np.arange(18.0)[:, None] ** 2, np.arange(18) / 7
    expected = cross_val_score(AnchoredRegressor(), X, y, groups=GROUPS, cv=PersonKFold(3))
    with sklearn.config_context(enable_metadata_routing=True):
        found = cross_val_score(
            AnchoredRegressor(), X, y, params={"groups": GROUPS}, cv=PersonKFold(3)
        )
    assert found.tolist() == expected.tolist()


def test_what_cannot_be_split_by_person_is_refused():
    with pytest.raises(ValueError, match=r"cannot tell whose.*groups=cohort\.people"):
        held_out(GVIndices("mean").fit_transform(PERIODS))
    with pytest.raises(ValueError, match="3 folds need as many people; got 2"):
        held_out(PERIODS[:6])
    with pytest.warns(CGMWarning, match="start alike"):
        held_out(Cohort([trace.to_numpy() for trace in PERIODS], PERIODS.ids))


def test_copies_stay_together_whatever_the_groups():
    twice = Cohort([*PERIODS[:9], *PERIODS[:9]], range(18))
    for test in held_out(twice, None, np.arange(18)):
        assert len({position % 9 for position in test}) == len(test) / 2
