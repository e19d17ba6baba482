"""`compare_groups`, against the formulas written out in NumPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import compare_groups

NUMBERS = ["difference", "low", "high", "p"]
KEYS = ["outcome", "visit", "block", "group"]
RNG = np.random.default_rng(0)
PEOPLE = pd.DataFrame(
    {
        "id": [f"p{number}" for number in range(36)],
        "arm": ["Placebo", "low dose", "high dose"] * 12,
        "age": RNG.uniform(20, 70, 36),
        "site": RNG.permutation(["x", "y", "z"] * 12),
        "level": RNG.normal(60, 10, 36),
    }
)
TRIAL = PEOPLE.merge(pd.DataFrame({"visit": ["run-in", "week 4", "week 8"]}), how="cross")
TRIAL["time_in_range"] = TRIAL.pop("level") + RNG.normal(0, 5, len(TRIAL))
TRIAL["met"] = TRIAL["time_in_range"] > 60
TWO_ARMS = TRIAL[TRIAL["arm"] != "low dose"].reset_index(drop=True)


def at(table, visit):
    return table[table["visit"] == visit].reset_index(drop=True)


def compared(table, *args, **options):
    """Return the results by their keys, having seen that the order of the rows changes nothing."""
    found = compare_groups(table, *args, **options).set_index(KEYS)
    shuffled = compare_groups(table.sample(frac=1, random_state=0), *args, **options)
    pd.testing.assert_frame_equal(shuffled.set_index(KEYS).loc[found.index], found)
    return found.droplevel("block").sort_index()


def last_coefficient(y, *columns, robust=True):
    X = np.column_stack([np.ones(len(y)), *columns]).astype(float)
    y = np.asarray(y, dtype=float)
    bread = np.linalg.inv(X.T @ X)
    coefficients = bread @ X.T @ y
    residuals = y - X @ coefficients
    freedom = len(y) - X.shape[1]
    covariance = bread * (residuals @ residuals) / freedom
    if robust:
        leverage = np.diag(X @ bread @ X.T)
        covariance = bread @ X.T @ np.diag((residuals / (1 - leverage)) ** 2) @ X @ bread
    value, error = coefficients[-1], np.sqrt(covariance[-1, -1])
    reach = stats.t.ppf(0.975, freedom) * error
    return [value, value - reach, value + reach, 2 * stats.t.sf(abs(value) / error, freedom)]


def assert_row(found, key, expected):
    assert found.loc[key, NUMBERS].tolist() == pytest.approx(expected, rel=1e-8)


def test_groups_without_visits():
    table = at(TRIAL, "week 4").drop(columns="visit").set_index("id")
    found = compared(table, "arm", outcomes="time_in_range")
    y, arm = table["time_in_range"], table["arm"]
    expected = last_coefficient(y, arm == "low dose", arm == "high dose")
    assert_row(found, ("time_in_range", "", "high dose"), expected)
    own = y[arm == "Placebo"]
    placebo = found.loc["time_in_range", "", "Placebo"]
    assert placebo[["n", "mean", "sd", "q1", "median", "q3"]].tolist() == pytest.approx(
        [12, own.mean(), own.std(), *own.quantile([0.25, 0.5, 0.75])]
    )
    assert placebo[NUMBERS].isna().all()


def test_groups_with_a_baseline_and_covariates_in_any_form():
    table = TRIAL.assign(arm=TRIAL["arm"].mask(TRIAL["visit"] == "run-in", "none"))
    table["age"] += RNG.uniform(0, 9, len(table)) * (table["visit"] != "run-in")
    found = compared(table, "arm", baseline="run-in", covariates=["age", "site"])
    expected = last_coefficient(
        at(TRIAL, "week 8")["time_in_range"],
        at(TRIAL, "run-in")["time_in_range"],
        PEOPLE["age"],
        *(PEOPLE["site"] == site for site in "xy"),
        *(PEOPLE["arm"] == arm for arm in ("high dose", "low dose")),
    )
    assert_row(found, ("time_in_range", "week 8", "low dose"), expected)
    at_baseline = found.loc["time_in_range", "run-in"]
    assert at_baseline["n"].tolist() == [12] * 3 and at_baseline[NUMBERS].isna().all(axis=None)

    facts = PEOPLE.set_index("id")[::-1]
    bare = TRIAL.drop(columns=["arm", "age", "site"])
    keyed = compared(bare, dict(facts["arm"]), baseline="run-in", covariates=facts[["age", "site"]])
    pd.testing.assert_frame_equal(keyed, found)


def test_a_baseline_that_only_one_person_has_any_of_is_not_adjusted_for():
    is_baseline = TWO_ARMS["visit"] == "run-in"
    table = TWO_ARMS.assign(
        rare=TWO_ARMS["time_in_range"].mask(is_baseline & (TWO_ARMS["id"] != "p0"), 0)
    )
    found = compared(table, "arm", baseline="run-in", outcomes="rare")
    later = at(table, "week 4")
    assert_row(
        found,
        ("rare", "week 4", "high dose"),
        last_coefficient(later["rare"], later["arm"] != "Placebo"),
    )
    assert found.loc[("rare", "week 4", "high dose"), "method"] == "least squares, HC3"


def test_one_group_before_and_after():
    found = compared(TRIAL, baseline="run-in", outcomes=["time_in_range", "met", "in_range_up_5"])
    before, after = (at(TRIAL, visit)["time_in_range"] for visit in ("run-in", "week 4"))
    test = stats.ttest_rel(after, before)
    expected = [(after - before).mean(), *test.confidence_interval(), test.pvalue]
    assert_row(found, ("time_in_range", "week 4", "all"), expected)
    risen = found.loc["in_range_up_5", "week 4", "all"]
    assert risen["mean"] == pytest.approx(100 * (after - before >= 5).mean())
    assert risen[NUMBERS].isna().all()


def crossover():
    table = pd.DataFrame({"id": range(15)}).merge(pd.DataFrame({"week": range(7)}), how="cross")
    is_drug = (table["id"] < 9) == (table["week"] > 3)
    table["arm"] = np.where(table["week"] == 0, "none", np.where(is_drug, "drug", "control"))
    table["cv"] = np.random.default_rng(1).normal(table["id"] + table["week"] + 2 * is_drug)
    return table.assign(visit=[f"w{week}" for week in table["week"]]).drop(index=[1, 12, 25])


def test_a_crossover_with_three_visits_a_period_and_some_missed():
    table = crossover()
    found = compared(table, "arm", baseline="w0", outcomes="cv")
    means = table[table["week"] > 0].groupby(["id", "arm"], as_index=False)[["cv", "week"]].mean()
    people = [means["id"] == person for person in range(1, 15)]
    columns = [*people, means["week"] > 3.5, means["arm"] == "drug"]
    assert_row(found, ("cv", "all", "drug"), last_coefficient(means["cv"], *columns, robust=False))
    assert found["n"].tolist() == [15, 15]


def test_a_crossover_whose_visits_are_named_for_the_groups_says_that_it_has_no_period():
    table = crossover().query("week in (3, 6)")
    with pytest.warns(CGMWarning, match="has no period"):
        found = compared(table.assign(visit=table["arm"]), "arm", outcomes="cv")
    wide = table.pivot(index="id", columns="arm", values="cv")
    drug = found.loc["cv", "all", "drug"]
    assert drug["p"] == pytest.approx(stats.ttest_rel(wide["drug"], wide["control"]).pvalue)
    assert "do not tell period from group" in drug["method"]


def test_a_yes_or_no_outcome_has_newcombes_published_interval():
    # Example (a) of Newcombe (1998), Statistics in Medicine 17:873, by his method 10.
    met = [True] * 56 + [False] * 14 + [True] * 48 + [False] * 32
    table = pd.DataFrame({"id": range(150), "arm": ["b"] * 70 + ["a"] * 80, "met": met})
    row = compared(table, "arm").loc["met", "", "b"]
    assert row[["mean", *NUMBERS[:3]]].tolist() == pytest.approx([80, 20, 5.24, 33.39], abs=0.005)
    chances = stats.hypergeom.pmf(np.arange(71), 150, 104, 70)
    assert row["p"] == pytest.approx(chances[chances <= chances[56] * (1 + 1e-9)].sum())


def test_p_is_adjusted_within_each_visit():
    found = compare_groups(TRIAL, "arm", baseline="run-in").dropna(subset="p")
    assert found["outcome"].unique().tolist() == ["time_in_range", "met", "in_range_up_5"]
    for _, own in found.sort_values("p", ascending=False).groupby("visit"):
        stepped = np.minimum.accumulate(own["p"] * len(own) / np.arange(len(own), 0, -1))
        np.testing.assert_allclose(own["p_adjusted"], stepped)


def test_a_persons_records_are_averaged_and_count_once():
    once = at(TWO_ARMS, "week 4")[["id", "arm", "time_in_range", "met"]]
    copies = [
        once.assign(
            who=once["id"], id=once["id"] + letter, time_in_range=once["time_in_range"] + shift
        )
        for letter, shift in zip("abc", (-3, 1, 2), strict=True)
    ]
    copies[0]["met"] = ~copies[0]["met"]
    thrice = pd.concat(copies, ignore_index=True)
    pd.testing.assert_frame_equal(compared(thrice, "arm", people="who"), compared(once, "arm"))
    with pytest.warns(CGMWarning, match="repeat in the column 'patient'.*people"):
        compare_groups(thrice.rename(columns={"who": "patient"}), "arm")
    with pytest.warns(CGMWarning, match="start alike"):
        compare_groups(
            thrice.assign(id=thrice["id"].str.replace(r"(.)$", r"_\1", regex=True)), "arm"
        )


def test_everyone_who_is_left_out_is_counted_with_a_reason():
    table = TWO_ARMS[TWO_ARMS["visit"] != "week 8"].assign(enough=True).set_index(["id", "visit"])
    table.loc[("p0", "week 4"), "enough"] = False
    table.loc[("p2", "run-in"), "enough"] = False
    table.loc["p3", "site"] = None
    table.loc["p5", "site"] = "own"
    table.loc[("p6", "week 4"), "time_in_range"] = np.nan
    table.loc["p8", "arm"] = None
    table = table.drop(("p9", "week 4"))
    options = {"baseline": "run-in", "covariates": "site", "outcomes": "time_in_range"}
    with pytest.warns(CGMWarning, match="Of 'Placebo': .*1 with too few readings"):
        found = compare_groups(table, "arm", **options)
    reasons = {
        row["people"]: row["reason"] for row in found.attrs["left_out"] if row["visit"] == "week 4"
    }
    assert reasons == {
        ("p0",): "too few readings",
        ("p2",): "no baseline with enough readings",
        ("p3",): "no site",
        ("p5",): "a level of a covariate that nobody else has",
        ("p6",): "no value of some outcomes",
        ("p8",): "no group",
        ("p9",): "no such visit",
    }
    complete = compare_groups(
        table.drop([people[0] for people in reasons], level=0), "arm", **options
    )
    pd.testing.assert_frame_equal(at(found, "week 4"), at(complete, "week 4"))


@pytest.mark.parametrize(
    ("n_small", "n_large", "has_p"), [(6, 13, False), (6, 12, True), (10, 40, True)]
)
def test_a_small_group_beside_a_large_one_gets_no_interval(n_small, n_large, has_p):
    table = pd.DataFrame({"arm": ["a"] * n_small + ["b"] * n_large})
    row = compare_groups(table.assign(y=np.arange(len(table)) ** 2), "arm").iloc[1]
    assert row[NUMBERS].notna().tolist() == [True, has_p, has_p, has_p]
    assert ("under ten people" in row["method"]) != has_p


@pytest.mark.filterwarnings("ignore:Some people were left out")
def test_what_cannot_be_estimated_says_why():
    table = pd.DataFrame(
        {"arm": list("aabb"), "flat": 7.0, "few": [1, 2, 3, np.nan], "none": np.nan}
    )
    found = compare_groups(table, "arm").query("group == 'b'")
    assert found["method"].str.removeprefix("not estimated: ").tolist() == [
        "no spread",
        "too few people",
        "too few people",
    ]
    assert found[NUMBERS].isna().all(axis=None)


@pytest.mark.parametrize(
    ("groups", "reference", "expected"),
    [
        (["b", "a"], None, "a"),
        (["a", "CONTROL"], None, "CONTROL"),
        ([10, 5], None, "5"),
        ([0, 1], 1.0, "1"),
    ],
)
def test_the_reference(groups, reference, expected):
    table = pd.DataFrame({"arm": groups * 3, "y": [1, 5, 2, 7, 4, 6]})
    assert compare_groups(table, "arm", reference=reference)["group"][0] == expected


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"groups": "Arm"}, "no column 'Arm' for groups"),
        ({}, {"baseline": "week 0"}, "no visit 'week 0'.*'run-in', 'week 4'"),
        ({}, {"reference": "sham"}, "no group 'sham'"),
        ({}, {"outcomes": "site"}, "must hold numbers"),
        ({}, {"outcomes": "in_range_up_5"}, "needs baseline"),
        ({}, {"groups": TRIAL["arm"][::-1]}, "must be keyed by id"),
        ({"arm": "drug"}, {}, "only 'drug'"),
        ({"arm": TRIAL["arm"].mask(TRIAL["id"] == "p0", "sham")}, {}, "Only one person.*'sham'"),
        ({"arm": TRIAL["arm"].mask(TRIAL["id"] == "p0", "placebo")}, {}, "differ only in case"),
        ({"arm": TRIAL["arm"].mask(TRIAL.index == 1, "low dose")}, {}, "'p0' are in more than one"),
        ({"dose": TRIAL["arm"].str.upper()}, {"covariates": "dose"}, "'dose' gives the group away"),
        ({"visit": TRIAL["visit"].mask(TRIAL.index == 0, "Run-in")}, {}, "visits.*only in case"),
        ({"enough": False}, {}, "Nobody is left.*12 with too few readings.*min_days"),
    ],
)
def test_bad_input_is_refused(changes, options, message):
    with pytest.raises(ValueError, match=message):
        compare_groups(TRIAL.assign(**changes), **{"groups": "arm"} | options)


def test_covariates_that_may_not_do_what_was_meant_draw_a_warning():
    with pytest.warns(CGMWarning, match="'site' is taken as a slope"):
        compare_groups(TRIAL.assign(site=pd.factorize(TRIAL["site"])[0]), "arm", covariates="site")
    with pytest.warns(CGMWarning, match="'age' were not adjusted for"):
        compare_groups(TRIAL, baseline="run-in", covariates="age")


def test_one_person_who_never_switches_does_not_remove_the_period():
    table = crossover().query("week in (0, 3, 6) and not (id == 5 and week > 0)").copy()
    table.loc[table["id"] == 2, "arm"] = "drug"
    options = {"baseline": "w0", "outcomes": "cv"}
    with pytest.warns(CGMWarning) as caught:
        found = compare_groups(table, "arm", **options)
    assert "'2' are in one group for several periods" in str(caught[0].message)
    assert {row["people"] for row in found.attrs["left_out"]} == {("2",), ("5",)}
    pd.testing.assert_frame_equal(
        found, compare_groups(table.query("id not in (2, 5)"), "arm", **options)
    )


def test_a_period_with_an_extra_visit_draws_a_warning():
    with pytest.warns(CGMWarning, match="unequal numbers of visits: 'w3'; 'w5', 'w6'"):
        compare_groups(crossover().query("week in (3, 5, 6)"), "arm", outcomes="cv")


def test_groups_from_another_table_are_not_silently_matched_by_row_number():
    table = at(TRIAL, "week 4")
    compare_groups(table, table["arm"])
    with pytest.warns(CGMWarning, match="by row number"):
        compare_groups(table.sort_values("age", ignore_index=True), PEOPLE["arm"])
