"""The table of the records' quality."""

import pandas as pd

from ..containers import Cohort


def with_removals(quality: pd.DataFrame, raw: Cohort, cleaned: Cohort) -> pd.DataFrame:
    """Return `quality_table`, given the quality of the `raw` records."""
    removed = {name: n for name, n in cleaned.notes.items() if name.startswith("removed_")}
    table = quality.assign(**removed).reset_index()
    table.attrs["n_readings"] = len(raw.times)  # which tells a report whether it is of its records
    return table


def quality_table(raw: Cohort, cleaned: Cohort) -> pd.DataFrame:
    """Return ``quality.csv``: the quality of the records as read, and what cleaning removed."""
    return with_removals(raw.quality(), raw, cleaned)
