"""The table of the records' quality."""

import pandas as pd

from ..containers import Cohort


def quality_table(raw: Cohort, cleaned: Cohort) -> pd.DataFrame:
    """Return ``quality.csv``: the quality of the records as read, and what cleaning removed."""
    removed = {name: n for name, n in cleaned.notes.items() if name.startswith("removed_")}
    return raw.quality().assign(**removed).reset_index()
