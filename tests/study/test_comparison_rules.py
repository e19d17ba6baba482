"""The comparison of groups on both sides of each of its rules, and its descriptions in full."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.study import compare_groups

pytestmark = pytest.mark.filterwarnings("ignore:Some people were left out")


def trial(n=12, visits=("start", "end"), seed=0):
    """Two arms of people, with a row a visit, and an outcome that has ties."""
    rows = [(f"p{i}", visit, "ab"[i % 2]) for i in range(n) for visit in visits]
    table = pd.DataFrame(rows, columns=["id", "visit", "arm"])
    return table.assign(y=np.random.default_rng(seed).integers(40, 60, len(table)))


def last_row(table, **options):
    return compare_groups(table, "arm", **options).iloc[-1]


@pytest.mark.parametrize("seed", range(4))
def test_each_group_is_described_by_its_complete_cases(seed):
    table = trial(15, ("start", "middle", "end"), seed)
    rng = np.random.default_rng(seed)
    table["y"] = table["y"].mask(rng.random(len(table)) < 0.1)
    table["enough"] = rng.random(len(table)) > 0.1
    values = table[table["enough"]].pivot(index=["arm", "id"], columns="visit", values="y")
    found = compare_groups(table[::-1], "arm", baseline="start").set_index(["visit", "group"])
    assert found.index.unique("visit").tolist() == ["start", "end", "middle"]
    for (visit, group), row in found.iterrows():
        own = values.loc[group].dropna(subset=["start", visit])[visit]
        expected = [len(own), own.mean(), own.std(), *own.quantile([0.5, 0.25, 0.75])]
        assert row[["n", "mean", "sd", "median", "q1", "q3"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("sizes", "method"),
    [((2, 2), "least squares, HC3"), ((1, 2), "too few people"), ((2, 1), "too few people")],
)
def test_a_difference_needs_two_people_a_group(sizes, method):
    table = trial(6, ["only"]).assign(y=[1.0, 2, 4, 8, 16, 32])
    table["y"] = table["y"].where(table.groupby("arm").cumcount() < np.tile(sizes, 3))
    found = compare_groups(
        table.assign(met=table["y"].gt(3).astype("boolean").mask(table["y"].isna())), "arm"
    )
    assert found["method"][1].endswith(method)
    assert found["sd"][:2].notna().tolist() == [size > 1 for size in sizes]
    assert np.isnan(found["difference"][3]) == (1 in sizes)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_unit_of_an_outcome_or_a_covariate_changes_no_p(scale):
    table = trial().assign(age=np.repeat(np.arange(12) ** 1.5, 2))
    options = {"baseline": "start", "covariates": "age"}
    scaled = table.assign(y=scale * table["y"], age=scale * table["age"])
    assert last_row(scaled, **options)["p"] == pytest.approx(last_row(table, **options)["p"])
    exact = scaled.assign(y=scale * 0.1 * (1 + (table["arm"] == "b")))
    assert last_row(exact, outcomes="y")["method"] == "not estimated: no spread"


@pytest.mark.parametrize(("n_switching", "is_crossover"), [(7, True), (6, False)])
@pytest.mark.filterwarnings("ignore:.*in one group for several periods")
def test_it_is_a_crossover_if_over_half_switch(n_switching, is_crossover):
    table = trial()
    switches = (table["visit"] == "end") & (table.index < 2 * n_switching)
    table.loc[switches, "arm"] = table["arm"].map({"a": "b", "b": "a"})
    if is_crossover:
        design = compare_groups(table, "arm").attrs["design"]
        assert (design["kind"], design["periods"]) == ("crossover", [["end"], ["start"]])
    else:
        with pytest.raises(ValueError, match="in more than one group, though most people are not"):
            compare_groups(table, "arm")


@pytest.mark.parametrize(("n_staying", "n_periods"), [(6, 3), (7, 2)])
@pytest.mark.filterwarnings("ignore:.*(several periods|unequal numbers|has no period)")
def test_two_visits_are_one_period_if_over_half_keep_their_group(n_staying, n_periods):
    table = trial(visits=("1", "2", "3"))
    moves = (table["visit"] == "2") & (table.index >= 3 * n_staying)
    table.loc[moves, "arm"] = table["arm"].map({"a": "b", "b": "a"})
    table.loc[table["visit"] == "3", "arm"] = "c"
    assert len(compare_groups(table, "arm").attrs["design"]["periods"]) == n_periods


def test_a_covariate_is_taken_at_baseline_or_else_where_it_never_changes():
    table = trial().assign(weight=np.random.default_rng(1).normal(80, 9, 24))
    at_start = table["weight"][::2].repeat(2).to_numpy()
    options = {"baseline": "start", "covariates": "weight"}
    expected = last_row(table.assign(weight=at_start), **options)
    assert last_row(table, **options).equals(expected)
    assert last_row(
        table.assign(weight=np.where(table.index == 0, np.nan, at_start)), **options
    ).equals(expected)


@pytest.mark.parametrize(
    ("values", "is_told"),
    [
        (range(2), False),
        (range(3), True),
        (range(6), True),
        (range(7), False),
        ([0, 1, 2.5], False),
    ],
)
def test_three_to_six_whole_numbers_may_be_codes(values, is_told):
    table = trial(28, ["only"]).assign(site=np.resize(np.repeat(values, 2), 28))
    with pytest.warns(CGMWarning, match="taken as a slope") if is_told else nullcontext():
        compare_groups(table, "arm", covariates="site")


@pytest.mark.parametrize(("name", "scale"), [("cured", 100), ("targets_met", 1), ("below_54", 1)])
def test_zeros_and_ones_are_yes_or_no_unless_they_are_our_own_measure(name, scale):
    table = trial(8, ["only"]).assign(**{name: [0, 1, 1, 1, 0, 0, 0, 1]})
    assert last_row(table, outcomes=name)["mean"] == 0.75 * scale


@pytest.mark.parametrize(("records", "percent"), [([True, False], 0), ([True, True, False], 100)])
def test_a_persons_records_are_yes_if_over_half_are(records, percent):
    table = trial(4, ["only"]).drop(columns="y").loc[np.repeat(range(4), len(records))]
    assert last_row(table.assign(met=records * 4))["mean"] == percent


def test_a_rise_in_range_is_five_points_or_more():
    table = trial(8).drop(columns="y")
    table["time_in_range"] = np.ravel(
        [[60.1, 60.1 + rise] for rise in (5, 4.9, 5, 4.9, 0, 9, 9, -9)]
    )
    found = compare_groups(table, "arm", baseline="start").query("outcome == 'in_range_up_5'")
    assert found["mean"].tolist() == [75, 25]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("who", None, "No person is named for 'p1'"),
        ("visit", " ", "Some rows name no visit"),
        ("y", np.inf, "holds infinity"),
        ("arm", "c", "Only one person is in the group 'c'"),
    ],
)
def test_one_bad_cell_is_enough_to_refuse(column, value, message):
    table = trial(visits=["only"]).assign(who=list("abcdefghijkl")).astype({"y": float})
    table.loc[1, column] = value
    with pytest.raises(ValueError, match=message):
        compare_groups(table, "arm", people="who")


def test_groups_may_be_a_table_of_one_column():
    table = trial(visits=["only"])
    arms = table[["id", "arm"]][::-1]
    assert compare_groups(table, arms).equals(compare_groups(table, "arm"))
    with pytest.raises(ValueError, match="must be one column"):
        compare_groups(table, arms.assign(site=1))
