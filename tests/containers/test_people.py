"""Whose record each subject is."""

import pickle
from contextlib import nullcontext

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GroupKFold, KFold, cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline

from sklearn_cgm import AnchoredRegressor, Cohort, GVIndices, ReadingCleaner, make_cohort
from sklearn_cgm.containers import (
    as_cohort,
    person_numbers,
    warn_if_a_column_names_people,
    warn_if_facts_repeat,
    warn_if_ids_repeat,
)
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import PersonKFold

PLAIN = make_cohort(6, 2, gaps=0)
NAMES = ["ann", "bob", "ann", "cy", "bob", "di"]
NAMED = PLAIN.with_people(NAMES)
BY_ID = dict(zip(PLAIN.ids, NAMES, strict=True))


def with_ids(ids):
    return Cohort([[100]] * len(ids), ids)


def test_people_are_the_ids_until_they_are_named():
    assert PLAIN.people.tolist() == PLAIN.ids.tolist()
    shuffled = pd.Series(BY_ID)[::-1]
    for people in (shuffled, shuffled.to_frame(), dict(shuffled), BY_ID.get, np.array(NAMES)):
        assert PLAIN.with_people(people).people.tolist() == NAMES
    with pytest.raises(ValueError, match="read-only"):
        NAMED.people[0] = "eve"


@pytest.mark.parametrize(
    "change",
    [
        lambda cohort: pickle.loads(pickle.dumps(cohort)),
        lambda cohort: cohort[[4, 0, 2]],
        lambda cohort: cohort[1:4],
        lambda cohort: cohort.filter(cohort.glucose > 100),
        lambda cohort: cohort.select(first="1D"),
        lambda cohort: ReadingCleaner(warm_up="2h").fit_transform(cohort),
        lambda cohort: ReadingCleaner(warm_up="2h").fit_transform(cohort.cached()[::-1]),
        lambda cohort: as_cohort(cohort.to_column()[::-1]),
        lambda cohort: as_cohort(pickle.loads(pickle.dumps(cohort.to_column().to_frame()))),
        lambda cohort: Cohort(list(cohort)),
    ],
)
def test_people_survive(change):
    changed = change(NAMED)
    assert changed.people.tolist() == [BY_ID[subject] for subject in changed.ids]


def test_periods_inherit_people():
    for cohort in (PLAIN, NAMED):
        periods, _ = cohort.periods("1D")
        assert periods.people.tolist() == np.repeat(cohort.people, 2).tolist()
        assert periods.periods("12h")[0].people.tolist() == np.repeat(cohort.people, 4).tolist()


def test_a_saved_cohort_hashes_as_before():
    assert joblib.hash(pickle.loads(pickle.dumps(NAMED))) == joblib.hash(NAMED)


@pytest.mark.parametrize(
    ("people", "message"),
    [
        (NAMES[:5], "5 entries for 6 subjects"),
        ([*NAMES[:5], None], "no person for 'sim-006'"),
        ([" ", *NAMES[1:]], "no person for 'sim-001'"),
        ({"sim-001": "ann"}, "5 subjects have no"),
        ("person", "one entry for each subject"),
    ],
)
def test_bad_people_are_refused(people, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PLAIN.with_people(people)


def test_one_person_in_two_spellings():
    with pytest.warns(CGMWarning, match="'P07', 'p7' count as different people"):
        PLAIN.with_people(["P07", "p7", "a", "b", "c", "d"])
    assert person_numbers(PLAIN.with_people([7, "7", 7.0, 8, 8, 9])).tolist() == [0, 0, 0, 1, 1, 2]


def test_copies_join_their_people():
    traces = [PLAIN[number] for number in (0, 1, 1, 2, 2, 3)]
    cohort = Cohort(traces, list("uvwxyz")).with_people(list("abccde"))
    assert person_numbers(cohort).tolist() == [0, 1, 1, 1, 1, 2]


def test_a_split_that_parts_a_person_draws_a_warning():
    model, y = make_pipeline(GVIndices("mean"), AnchoredRegressor()), np.arange(6.0)
    with pytest.warns(CGMWarning, match="both sides.*PersonKFold"):
        cross_val_score(model, NAMED, y, cv=KFold(2))
    with pytest.warns(CGMWarning, match="both sides"):
        train_test_split(NAMED, shuffle=False, test_size=2)
    cross_val_score(model, NAMED, y, groups=NAMES, cv=GroupKFold(2))
    cross_val_score(model, PLAIN, y, cv=KFold(2))


def test_ids_that_look_like_repeats_draw_a_warning_until_people_are_named():
    cohort = with_ids([f"{2000 + person}_0_20201102" for person in range(5)] + ["2001_1_20201117"])
    for unnamed in (
        cohort,
        cohort.periods("1D")[0],
        as_cohort(cohort.periods("1D")[0].to_column()),
    ):
        with pytest.warns(CGMWarning, match="'2001_0_20201102', '2001_1_20201117'.*site"):
            warn_if_ids_repeat(unnamed)
    named = cohort.with_people(cohort.ids)
    warn_if_ids_repeat(named)
    warn_if_ids_repeat(as_cohort(named.to_column()))
    warn_if_ids_repeat(cohort[1:])  # four groups are taken for sites
    warn_if_ids_repeat(make_cohort(6, 2).periods("1D")[0])


@pytest.mark.parametrize(
    "name", ["azt1d", "brist1d", "uom", "hall", "colas", "cgmacros_dexcom", "cgmacros_libre"]
)
def test_the_public_cohorts_own_ids_draw_no_warning(public, name, recwarn):
    warn_if_ids_repeat(public(name))
    assert not recwarn.list


def test_a_column_that_is_named_for_people_and_repeats():
    with pytest.warns(CGMWarning, match="repeat in the column 'Patient ID'"):
        warn_if_a_column_names_people(PLAIN, pd.DataFrame({"Patient ID": NAMES}))
    warn_if_a_column_names_people(NAMED, pd.DataFrame({"Patient ID": NAMES}))
    harmless = pd.DataFrame({"site": NAMES, "study_id": "x", "mrn": [1, 2, 3, 4, None, None]})
    warn_if_a_column_names_people(PLAIN, harmless)


def test_periods_that_format_2_saved_have_their_people():
    periods, subjects = PLAIN.periods("1D")
    state = periods.__getstate__() | {"_sklearn_cgm_format": 2}
    for name in ("_people", "_are_people_named", "clocks", "sensors"):
        del state[name]
    opened = Cohort.__new__(Cohort)
    opened.__setstate__(state)
    assert opened[::-1].people.tolist() == subjects[::-1].tolist()


def test_one_records_periods_are_not_silently_given_to_several_people():
    periods, _ = PLAIN.periods("1D")
    with pytest.warns(CGMWarning, match="periods or visits of 'sim-001'"):
        periods.with_people(periods.ids)
    periods.with_people(periods.people)


@pytest.mark.parametrize(
    ("ids", "is_told"),
    [
        (["a_1", "a_2", "b_1", "c_1", "d_1", "e_1"], True),
        (["a_1", "a_2", "b_1", "c_1", "d_1", "d_2"], False),  # four groups may be sites
        (["a_1", "a_2", "b_1", "c_1", "d_1", "e"], False),
        (["a_1", "b_1", "c_1", "d_1", "e_1", "f_1"], False),
        (["s_a_1", "s_a_2", "s_b_1", "s_c_1", "s_d_1", "s_e_1"], True),
    ],
)
def test_ids_look_like_repeats_if_they_start_in_five_ways_or_more(ids, is_told):
    cohort = Cohort([[100 + n] for n in range(6)], ids)
    with (
        pytest.warns(CGMWarning, match=f"'{ids[0]}', '{ids[1]}' start alike")
        if is_told
        else nullcontext()
    ):
        list(PersonKFold(2).split(cohort))


@pytest.mark.parametrize(("people", "is_told"), [("aab", True), ("aaa", False), ("abc", False)])
def test_a_column_names_people_if_it_repeats_and_varies(people, is_told):
    with pytest.warns(CGMWarning, match="Values repeat") if is_told else nullcontext():
        warn_if_facts_repeat(pd.DataFrame({"patient": list(people)}), "people")
