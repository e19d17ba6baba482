"""The simulated trial."""

import pytest

from sklearn_cgm.datasets import make_trial
from sklearn_cgm.study import compare_groups, visit_table


@pytest.mark.parametrize(("crossover", "design"), [(False, "parallel groups"), (True, "crossover")])
def test_the_effect_is_what_it_says(crossover, design):
    found = {}
    for effect in (0, -20):
        trial = make_trial(12, 2, effect=effect, crossover=crossover)
        table = visit_table(trial.cohort, trial.visits, min_days=1)
        results = compare_groups(table, "arm", baseline="run-in", outcomes="mean")
        assert results.attrs["design"]["kind"] == design
        found[effect] = results.dropna(subset="difference").iloc[0]
    assert found[-20]["difference"] - found[0]["difference"] == pytest.approx(-20, abs=0.05)
    assert found[-20]["low"] < -20 < found[-20]["high"]
