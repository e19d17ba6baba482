"""Each group's glucose by time of day, with every person weighing the same."""

from typing import Any

import pandas as pd

from ..containers import Cohort
from ..indices import daily_profile

_MEDIAN = 2  # its place among the five centiles of `daily_profile`


def group_profiles(records: Cohort, about: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    """Return the quartiles, over a group's people, of each person's median by time of day.

    `about` has the `person`, `visit` and `group` of each record. A person's records are averaged.
    The result has `visit`, `group`, `hour`, `n`, `q1`, `median` and `q3`, in mg/dL.
    """
    profile = daily_profile(records, **settings)
    medians = pd.DataFrame(profile.centiles[:, :, _MEDIAN], about.index, profile.hours)
    by_person = medians.groupby(
        [about["visit"], about["group"], about["person"]], sort=False
    ).mean()
    tables = []
    for (visit, group), people in by_person.groupby(["visit", "group"], sort=False):
        q1, median, q3 = people.quantile([0.25, 0.5, 0.75]).to_numpy()
        columns = {
            "hour": profile.hours,
            "n": people.count().to_numpy(),
            "q1": q1,
            "median": median,
            "q3": q3,
        }
        tables.append(pd.DataFrame({"visit": visit, "group": group, **columns}))
    return pd.concat(tables, ignore_index=True)
