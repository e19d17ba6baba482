"""The table of the records' quality."""

import pandas as pd

from ..containers import Cohort


def add_removed_counts(quality: pd.DataFrame, cleaned: Cohort) -> pd.DataFrame:
    """Return the quality of the records as read, with the counts of what cleaning removed."""
    removed = {name: n for name, n in cleaned.notes.items() if name.startswith("removed_")}
    return quality.assign(**removed).reset_index()


def quality_table(raw: Cohort, cleaned: Cohort) -> pd.DataFrame:
    """Return ``quality.csv``: the quality of the records as read, and what cleaning removed."""
    return add_removed_counts(raw.quality(), cleaned)
