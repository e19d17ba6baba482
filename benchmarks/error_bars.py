"""Whether one person's error bars hold on real records, and how wide they are.

Usage: python -m benchmarks.error_bars [--write]
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import sklearn_cgm as cgm
from sklearn_cgm.indices import Records, Settings, compute_indices, jackknife
from sklearn_cgm.study import index_changes, index_intervals

from .common import NAMES, public, publish

PAGE = "validation.md"
TYPE_1 = ("azt1d", "brist1d", "uom")
SHOWN = ["time_in_range", "time_below", "mean", "cv"]
RATES = ["ep_hypo_lv1_per_day", "ep_hyper_lv1_per_day"]
ENOUGH_WEAR = 70


def worn_periods(name: str, days: int) -> cgm.Cohort:
    periods, _ = public(name).periods(f"{days}D")
    return periods[periods.summary()["wear_percent"] >= ENOUGH_WEAR]


@cache
def changes_between_fortnights(name: str) -> pd.DataFrame:
    """Return the change to each fortnight from the one that ends where it starts."""
    periods = worn_periods(name, 14)
    start, end = periods.bounds.T
    is_followed = (periods.people[:-1] == periods.people[1:]) & (end[:-1] == start[1:])
    earlier = np.flatnonzero(is_followed)
    # Each pair passes for a person, since a person may have many.
    before, after = (
        cgm.Cohort(list(periods[at]), earlier).with_people(earlier) for at in (earlier, earlier + 1)
    )
    return index_changes(before, after, SHOWN + RATES)


def fortnights() -> list[dict[str, Any]]:
    cohorts = {NAMES[name]: changes_between_fortnights(name) for name in TYPE_1}
    rows = []
    for name, changes in ({"Type 1, pooled": pd.concat(cohorts.values())} | cohorts).items():
        has_zero = (changes["low"] <= 0) & (changes["high"] >= 0)
        shares = has_zero.groupby(changes["index"], sort=False).mean()
        cells = {f"`{index}`": f"{share:.1%}" for index, share in shares[SHOWN].items()}
        rows.append({"Cohort": name, "Pairs": len(changes) // len(shares)} | cells)
    return rows


def half_width(days: int) -> str:
    found = pd.concat(index_intervals(worn_periods(n, days), "time_in_range") for n in TYPE_1)
    return f"±{((found['high'] - found['low']) / 2).median():.1f} points"


def share_seen(points: float) -> str:
    """Add a true change, up or down, to each pair's own, and count those beyond the usual."""
    changes = pd.concat(map(changes_between_fortnights, TYPE_1)).query("index == 'time_in_range'")
    is_seen = [changes["low"] + points > 0, changes["high"] - points < 0]
    return f"{np.mean(is_seen):.0%}"


def limits() -> list[dict[str, Any]]:
    found = {f"Typical interval from {days} days": half_width(days) for days in (7, 14, 28)}
    found |= {
        f"A true change of {n} points between fortnights is seen": share_seen(n) for n in (10, 20)
    }
    return [{"Time in range, in type 1": name, "Result": value} for name, value in found.items()]


def print_closeness() -> None:
    """Print our standard errors over those from deleting dates, in each first fortnight."""
    names = SHOWN + RATES
    ratios = []
    for record in (record for name in TYPE_1 for record in public(name).select(first="14D")):
        dates = record.index.date
        others = cgm.Cohort({date: record[dates != date] for date in set(dates)})
        by_deleting = compute_indices(others, names).var(ddof=0) * (len(others) - 1)
        by_sums = jackknife(Records.of(cgm.Cohort([record]), Settings()), names).variances[0]
        ratios.append(np.sqrt(by_sums / by_deleting))
    print(pd.DataFrame(ratios).quantile([0, 0.05, 0.5, 0.95, 1]).round(3).to_string())


if __name__ == "__main__":
    for table in (fortnights, limits):
        publish(PAGE, table.__name__, table())
    print_closeness()
