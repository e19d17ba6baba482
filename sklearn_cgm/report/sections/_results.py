"""The sections of a run's further results: scores, sparse indices, visits and meals."""

import numpy as np
import pandas as pd

from ...model_selection import describe_gains
from .._content import Section, TextTable
from .._data import ReportData
from .._formatting import MISSING, Unit, format_number

# The columns of visits.csv that are shown as plain numbers, and their headings.
_VISIT_HEADINGS = {
    "wear_percent": "Wear %",
    "mean": "Mean",
    "cv": "CV %",
    "time_below": "Below %",
    "time_in_range": "In range %",
    "time_above": "Above %",
}


def scores(data: ReportData) -> Section | None:
    """Show how well each set of features predicts the label, and its gain over the baseline."""
    if "scores.csv" not in data.tables:
        return None
    table = data.tables["scores.csv"]
    baseline = table.iloc[0]
    rows = [[baseline["features"], format_number(baseline["score"], 3), MISSING, MISSING]]
    for other in table.iloc[1:].itertuples():
        score = format_number(other.score, 3)
        gain = format_number(other.gain, 3)
        rows.append([other.features, score, gain, f"{other.low:.3f} to {other.high:.3f}"])
    metric = "AUC" if baseline["metric"] == "auc" else "Mean absolute error"
    header = ["Features", metric, "Gain", "95% interval"]
    return Section("What CGM predicts", describe_gains(table), [TextTable(header, rows, "lrrr")])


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


def _visit_row(visit: dict) -> list[str]:
    """Return a row of visits.csv as text."""
    numbers = [format_number(visit[column]) for column in _VISIT_HEADINGS]
    n_targets_met = MISSING if pd.isna(visit["targets_met"]) else str(visit["targets_met"])
    enough = "yes" if visit["enough"] else "no"
    return [str(visit["id"]), str(visit["visit"]), *numbers, n_targets_met, enough]


def visits(data: ReportData) -> Section | None:
    """Show the whole-day results of each subject's visits."""
    if "visits.csv" not in data.tables:
        return None
    table = data.tables["visits.csv"]
    whole_days = table[table["block"] == "whole day"]
    rows = [_visit_row(visit) for visit in whole_days.to_dict("records")]
    header = ["Subject", "Visit", *_VISIT_HEADINGS.values(), "Targets met", "Enough"]
    note = (
        f"These are whole days, with the mean in {data.unit.name}. "
        "visits.csv has day and night too."
    )
    return Section("Visits", note, [TextTable(header, rows, "llrrrrrrrl")])


def _meal_row(name: str, logged: pd.DataFrame, unit: Unit) -> list[str]:
    """Return how many of these meals were logged and measured, and their median response."""
    columns = ["baseline", "peak", "rise", "time_to_peak", "iauc"]
    measured = logged.loc[logged["status"] == "kept", columns]
    medians = measured.median().to_dict() if len(measured) else dict.fromkeys(columns, np.nan)
    # meals.csv is in mg/dL, whatever the report's unit.
    return [
        name,
        f"{len(logged):,}",
        f"{len(measured):,}",
        unit.format(medians["baseline"]),
        unit.format(medians["peak"]),
        unit.format(medians["rise"]),
        format_number(medians["time_to_peak"], 0),
        format_number(medians["iauc"] / unit.size, 0),
    ]


def meals(data: ReportData) -> Section | None:
    """Show the median response to all meals, and to each subject's if there are several."""
    if "meals.csv" not in data.tables:
        return None
    table = data.tables["meals.csv"]
    unit = data.unit
    rows = [_meal_row("All meals", table, unit)]
    if "id" in table and table["id"].nunique() > 1:
        for subject_id, own_meals in table.groupby("id", sort=False):
            rows.append(_meal_row(str(subject_id), own_meals, unit))
    header = ["Subject", "Logged", "Measured", "Before", "Peak", "Rise", "Minutes to peak", "Area"]
    note = (
        f"These are medians over the two hours after a meal, in {unit.name}. The area is that "
        f"above the level before the meal, in {unit.name} × min."
    )
    return Section("Meals", note, [TextTable(header, rows, "lrrrrrrr")])
