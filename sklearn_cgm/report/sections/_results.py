"""The sections of a run's further results: sparse indices and visits."""

import pandas as pd

from .._content import Section, TextTable
from .._data import ReportData
from .._formatting import MISSING, format_cv, format_judged, format_number
from .._shares import round_percents

_VISIT_HEADER = [
    "Subject",
    "Visit",
    "Wear %",
    "Mean",
    "CV %",
    "Below %",
    "In range %",
    "Above %",
    "Targets met",
    "Enough",
]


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


def _visit_row(visit: dict, data: ReportData) -> list[str]:
    """Return a row of visits.csv as text."""
    # The two outer ranges are not shown here, so their time stays with their neighbours'.
    percents = [0, visit["time_below"], visit["time_in_range"], visit["time_above"], 0]
    shares = round_percents(percents, data.population)
    has_verdict = visit["enough"] and not pd.isna(visit["targets_met"])
    return [
        str(visit["id"]),
        str(visit["visit"]),
        format_judged(visit["wear_percent"], data.protocol.min_wear),
        format_number(visit["mean"]),
        format_cv(visit["cv"], data.population),
        format_number(shares.time_below, shares.digits),
        format_number(shares.time_in_range, shares.digits),
        format_number(shares.time_above, shares.digits),
        str(visit["targets_met"]) if has_verdict else MISSING,
        "yes" if visit["enough"] else "no",
    ]


def visits(data: ReportData) -> Section | None:
    """Show the whole-day results of each subject's visits."""
    if "visits.csv" not in data.tables:
        return None
    table = data.tables["visits.csv"]
    whole_days = table[table["block"] == "whole day"]
    rows = [_visit_row(visit, data) for visit in whole_days.to_dict("records")]
    note = (
        f"These are whole days, with the mean in {data.unit.name}. "
        f"The targets are those for {data.population.who}, and are judged only where a visit has "
        "enough readings. visits.csv has day and night too."
    )
    return Section("Visits", note, [TextTable(_VISIT_HEADER, rows, "llrrrrrrrl")])
