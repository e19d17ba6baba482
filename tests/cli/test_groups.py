"""From files to groups.csv."""

import re

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, indices
from sklearn_cgm.cli import main
from sklearn_cgm.datasets import make_trial
from sklearn_cgm.study import compare_groups, visit_table

TRIAL = make_trial(16, 2)
ARMS = TRIAL.visits.groupby("id")["arm"].first()
PEOPLE = TRIAL.people.assign(diagnosis=ARMS.to_numpy(), who=np.arange(16))
WITH_VISITS = "--visits visits.csv --min-days 1 --group Arm --baseline run-in"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(flags, cohort=TRIAL.cohort, visits=TRIAL.visits, people=PEOPLE):
        cohort.to_frame().to_csv("study.csv", index=False)
        visits.sample(frac=1, random_state=0).to_csv("visits.csv", index=False)
        people[::-1].to_csv("people.csv", index=False)
        return main(["study.csv", "--no-report", *flags.split()])

    return run


def written(name):
    return pd.read_csv(f"results/{name}.csv")


def test_a_trial_gives_what_the_library_gives(run, capsys):
    assert run(f"{WITH_VISITS} --labels people.csv --adjust age,site") == 0
    table = visit_table(TRIAL.cohort, TRIAL.visits, min_days=1)
    expected = compare_groups(table, "arm", baseline="run-in", covariates=TRIAL.people)
    pd.testing.assert_frame_equal(
        written("groups").drop(columns="method"), expected.drop(columns="method"), check_dtype=False
    )
    row = expected.query("outcome == 'time_in_range' and block == 'whole day'").iloc[-1]
    line = f"Time in range, treatment at follow-up less control: {row['difference']:+.1f} points"
    said = capsys.readouterr().out
    assert line in said and "Warning" not in said
    assert not written("columns")["meaning"].str.contains("user's own").any()


def test_labels_may_share_their_names_with_our_columns(run):
    assert run("--labels people.csv --group diagnosis --adjust age,site") == 0
    expected = written("groups").drop(columns="method")
    renamed = PEOPLE.rename(columns={"age": "mean", "site": "block"})
    assert run("--labels people.csv --group diagnosis --adjust mean,block", people=renamed) == 0
    pd.testing.assert_frame_equal(written("groups").drop(columns="method"), expected)


def test_a_profile_is_the_median_of_each_persons_own(run):
    assert run(WITH_VISITS) == 0
    treated = TRIAL.cohort.select(
        ARMS.index[ARMS == "treatment"], start="2024-01-03", end="2024-01-04"
    )
    expected = np.nanmedian(indices.daily_profile(treated).centiles[:, :, 2], axis=0)
    found = written("group_profiles").query("visit == 'follow-up' and group == 'treatment'")
    np.testing.assert_allclose(found["median"], expected)


def test_whole_records_are_compared_even_if_they_are_short(run, capsys):
    assert run("--labels people.csv --group diagnosis --reference treatment") == 0
    found = written("groups").set_index(["outcome", "group"])
    assert "Short records were kept: control, 8 of 8; treatment, 8 of 8" in capsys.readouterr().out
    wanted = {"gri", "pla_index", "smooth_pla_index", *written("selected_indices")["index"]}
    assert wanted <= set(found.index.unique("outcome"))
    means = pd.Series(indices.mean(TRIAL.cohort), TRIAL.cohort.ids).groupby(ARMS).mean()
    difference = found.loc[("mean", "control"), "difference"]
    assert difference == pytest.approx(means["control"] - means["treatment"])

    assert run("--labels people.csv --group diagnosis --min-days 9") == 2
    assert "lower --min-days" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    ["--labels people.csv --group diagnosis", f"{WITH_VISITS} --labels people.csv", WITH_VISITS],
)
def test_people_are_counted_and_not_records(run, flags):
    who = ARMS + (ARMS.groupby(ARMS).cumcount() // 2).astype(str)
    visits = (
        TRIAL.visits if "labels" in flags else TRIAL.visits.assign(who=TRIAL.visits["id"].map(who))
    )
    assert (
        run(f"{flags} --person who", visits=visits, people=PEOPLE.assign(who=who.to_numpy())) == 0
    )
    assert written("groups")["n"].max() == written("group_profiles")["n"].max() == 4


def test_a_group_that_goes_with_the_sensor_draws_a_warning(run, capsys):
    steps = np.where(ARMS == "control", 3, 1)
    mixed = Cohort([trace[::step] for trace, step in zip(TRIAL.cohort, steps, strict=True)])
    assert run(WITH_VISITS, cohort=mixed) == 0
    assert "The group goes with the sensor" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--group arm", "--group needs --labels or --visits"),
        ("--labels people.csv --group diagnosis --baseline a", "--baseline needs --visits"),
        ("--visits visits.csv --reference control", "--reference needs --group"),
        ("--visits visits.csv --adjust age", "--adjust needs --target or --group"),
        ("--visits visits.csv --group dose", "no column 'dose'.*are 'arm'"),
        ("--visits visits.csv --baseline week0", "no visit 'week0' for --baseline"),
        (f"{WITH_VISITS} --reference sham", "no group 'sham' for --reference"),
        (
            f"{WITH_VISITS} --labels people.csv --adjust diagnosis",
            "'diagnosis' gives the group away",
        ),
        (f"{WITH_VISITS} --labels people.csv --person nobody", "no column 'nobody'"),
        ("--visits visits.csv --group arm", "Nobody is left.*--min-days"),
        ("--min-wear 120", "--min-wear must"),
    ],
)
def test_bad_flags(run, flags, message, capsys):
    assert run(flags) == 2
    assert re.search(message, capsys.readouterr().err)
