"""The sections of a run's further results: sparse indices and visits."""

import pandas as pd

from .._content import Section, TextTable
from .._data import ReportData
from .._formatting import MISSING, format_judged, format_number

# The columns of visits.csv that are shown as plain numbers, and their headings.
_VISIT_HEADINGS = {
    "mean": "Mean",
    "cv": "CV %",
    "time_below": "Below %",
    "time_in_range": "In range %",
    "time_above": "Above %",
}


def sparse_indices(data: ReportData) -> Section | None:
    """Show the indices that the sparse PCA chose, with their loadings."""
    selected = data.model.selected_indices()
    if not len(selected):
        return None
    rows = []
    for component, name, loading, variance_share in selected.itertuples(index=False):
        label = f"{component} ({variance_share:.0%})"
        rows.append([label, data.describe_index(name).meaning, name, format_number(loading, 2)])
    # Each of a component's rows repeats its share of the variance.
    kept = selected.drop_duplicates("component")["variance_share"].sum()
    note = (
        f"A sparse principal component analysis chose these few indices, which keep {kept:.0%} of "
        "the variance of them all in the cohort that it was fitted on."
    )
    header = ["Component (variance)", "Index", "Column", "Loading"]
    return Section("Sparse indices", note, [TextTable(header, rows, "lllr")])


def _visit_row(visit: dict, min_wear: float) -> list[str]:
    """Return a row of visits.csv as text."""
    wear = format_judged(visit["wear_percent"], min_wear)
    numbers = [format_number(visit[column]) for column in _VISIT_HEADINGS]
    has_verdict = visit["enough"] and not pd.isna(visit["targets_met"])
    n_targets_met = str(visit["targets_met"]) if has_verdict else MISSING
    enough = "yes" if visit["enough"] else "no"
    return [str(visit["id"]), str(visit["visit"]), wear, *numbers, n_targets_met, enough]


def visits(data: ReportData) -> Section | None:
    """Show the whole-day results of each subject's visits."""
    if "visits.csv" not in data.tables:
        return None
    table = data.tables["visits.csv"]
    whole_days = table[table["block"] == "whole day"]
    rows = [_visit_row(visit, data.protocol.min_wear) for visit in whole_days.to_dict("records")]
    header = ["Subject", "Visit", "Wear %", *_VISIT_HEADINGS.values(), "Targets met", "Enough"]
    note = (
        f"These are whole days, with the mean in {data.unit.name}. "
        f"The targets are those for {data.population.who}, and are judged only where a visit has "
        "enough readings. visits.csv has day and night too."
    )
    return Section("Visits", note, [TextTable(header, rows, "llrrrrrrrl")])
