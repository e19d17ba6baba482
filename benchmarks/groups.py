"""Whether the comparison of groups keeps its error rates on real records.

Usage: python -m benchmarks.groups [--write]
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import sklearn_cgm as cgm
from sklearn_cgm.study import compare_groups, visit_table

from .common import public, publish

PAGE, DRAWS = "validation.md", 1000
# What is added to the treated, in a copy of each of these measures.
EFFECTS = {"mean": -10, "time_in_range": 5, "time_below": 1}


def consecutive_visits(n_visits: int, days: int) -> pd.DataFrame:
    """Return the whole-day table of the people with type 1 who have enough at every visit."""
    cohort = cgm.Cohort([trace for name in ("azt1d", "brist1d", "uom") for trace in public(name)])
    visits = cohort.summary()[["start"]].reset_index()
    visits = visits.merge(pd.DataFrame({"visit": range(n_visits)}), how="cross")
    visits["start"] = visits["start"].dt.ceil("D") + pd.to_timedelta(days * visits["visit"], "D")
    visits["end"] = visits["start"] + pd.Timedelta(days=days - 1)
    table = visit_table(cohort, visits, min_days=0.7 * days).query("block == 'whole day'")
    return table[table.groupby("id")["enough"].transform("all")].reset_index(drop=True)


def rates(name: str, table: pd.DataFrame, treated: Callable, **options: Any) -> dict[str, Any]:
    """Draw the arms again and again. `treated` marks rows, given whose person drew the first."""
    person = pd.factorize(table["id"])[0]
    halves = np.arange(person.max() + 1) % 2 == 0
    rng = np.random.default_rng(0)
    draws = []
    for _ in range(DRAWS):
        is_treated = treated(rng.permutation(halves)[person])
        moved = {f"moved_{m}": table[m] + effect * is_treated for m, effect in EFFECTS.items()}
        drawn = table.assign(arm=np.where(is_treated, "treated", "control"), **moved)
        found = compare_groups(drawn, "arm", people="id", **options)
        draws.append(found.dropna(subset="p"))
    found = pd.concat(draws)

    is_moved = found["outcome"].str.startswith("moved_")
    rejected = (found["p"] < 0.05)[~is_moved].groupby(found["outcome"][~is_moved]).mean()
    moved = found[is_moved]
    effect = moved["outcome"].str.removeprefix("moved_").map(EFFECTS)
    covered = effect.between(moved["low"], moved["high"]).groupby(moved["outcome"]).mean()
    return {
        "Design": name,
        "People": len(halves),
        "Measures": len(rejected),
        "Rejected, median": f"{rejected.median():.1%}",
        "Rejected, at most": f"{rejected.max():.1%} (`{rejected.idxmax()}`)",
        "Covered, at least": f"{covered.min():.1%}",
    }


def group_rates() -> list[dict[str, Any]]:
    fortnights = consecutive_visits(2, 14)
    is_later = (fortnights["visit"] == "1").to_numpy()
    weeks = consecutive_visits(6, 5)
    is_second_period = (weeks["visit"] >= "3").to_numpy()
    return [
        rates("Two groups", fortnights[is_later], lambda first: first),
        rates(
            "Two groups and a baseline", fortnights, lambda first: first & is_later, baseline="0"
        ),
        rates("Crossover", weeks, lambda first: first != is_second_period),
    ]


if __name__ == "__main__":
    publish(PAGE, group_rates.__name__, group_rates())
