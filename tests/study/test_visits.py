"""The table of visits, and its targets."""

import numpy as np
import pandas as pd

from sklearn_cgm import Cohort
from sklearn_cgm.study import group_profiles, visit_table

from ..helpers import TRIAL, VISITS, one, trace, walk


def by_a_loop(readings, visit, hours):
    values = [
        g
        for t, g in readings.items()
        if visit.start <= str(t.date()) <= visit.end and t.hour in hours
    ]
    wear = 100 * len(values) / (14 * 12 * len(hours))
    if not values:
        return [wear, *[np.nan] * 5]
    g = np.array(values)
    shares = [
        100 * np.mean(marked)
        for marked in ((g >= 70) & (g <= 180), g < 70, g < 54, g > 180, g > 250)
    ]
    cv = 100 * g.std(ddof=1) / g.mean()
    met = [shares[0] > 70, shares[1] < 4, shares[2] < 1, shares[3] < 25, shares[4] < 5, cv <= 36]
    return [wear, g.mean(), cv, shares[0], shares[2], sum(met)]


def test_a_two_visit_trial_is_what_a_plain_loop_gives():
    found, blocks = (
        visit_table(TRIAL, VISITS),
        {"whole day": range(24), "day": range(6, 24), "night": range(6)},
    )
    rows = [(visit, block) for visit in VISITS.itertuples() for block in blocks]
    assert found.iloc[:, :3].to_numpy().tolist() == [[v.id, v.visit, block] for v, block in rows]
    names = ["wear_percent", "mean", "cv", "time_in_range", "below_54", "targets_met"]
    expected = [by_a_loop(TRIAL[visit.id], visit, blocks[block]) for visit, block in rows]
    np.testing.assert_allclose(found[names].astype(float), expected)
    assert found["wear_percent"][::3].tolist() == [100, 50, 100, 0]
    assert found["enough"].tolist() == np.repeat([True, False, True, False], 3).tolist()
    assert found["targets_met"][6] == 6 > found["targets_met"][0]


def test_a_target_on_its_bound_is_missed_whatever_the_limits():
    cohort = one(trace(([100] * 24 + [60]) * 4))
    visit = pd.DataFrame({"id": ["a"], "start": ["2024-03-01"], "end": ["2024-03-01"]})
    row = visit_table(cohort, visit, low=55).iloc[0]
    assert row[["time_below", "meets_below_70", "meets_below_54"]].tolist() == [0, False, True]


def test_the_visits_other_columns_come_last():
    table = visit_table(TRIAL, VISITS.assign(arm=["a", "a", "b\xa0c", "/"], mean=[1, 2, 3, 4]))
    assert list(table)[-3:] == ["targets_met", "arm", "mean_logged"]
    assert table["arm"].fillna("").tolist() == ["a"] * 6 + ["b c"] * 3 + [""] * 3
    assert table["mean_logged"].tolist() == np.repeat([1, 2, 3, 4], 3).tolist()


def test_a_groups_profile_is_the_quartiles_of_its_peoples_medians():
    records = [trace(walk(576, seed)) for seed in range(7)]
    about = pd.DataFrame({"person": list("aabcdef"), "visit": "V", "group": list("xxxxxyy")})
    found = group_profiles(Cohort(records), about)
    medians = pd.DataFrame(
        [r.groupby(r.index.hour + r.index.minute // 30 / 2).median() for r in records]
    )
    by_person = medians.groupby([about["group"], about["person"]]).mean()
    for group, n in (("x", 4), ("y", 2)):
        own = found[found["group"] == group]
        expected = by_person.loc[group].quantile([0.25, 0.5, 0.75]).T
        np.testing.assert_allclose(own[["q1", "median", "q3"]], expected)
        assert (own["hour"].tolist(), set(own["n"])) == ((expected.index + 0.25).tolist(), {n})
