"""The tables of a run's further results: sparse indices, scores, visits and meals."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..model_selection import verdict
from ._content import MISSING, Table, number
from ._measures import Measures


def _sparse_indices(m: Measures, chosen: pd.DataFrame) -> Table:
    rows = [
        [f"{component} ({share:.0%})", m.describe(name)[0], name, number(loading, 2)]
        for component, name, loading, share in chosen.itertuples(index=False)
    ]
    kept = chosen.drop_duplicates("component")["variance_share"].sum()
    note = (
        f"A sparse principal component analysis chose these few indices, which keep {kept:.0%} of "
        "the variance of them all in the cohort that it was fitted on."
    )
    header = ["Component (variance)", "Index", "Column", "Loading"]
    return Table("Sparse indices", header, rows, "lllr", note)


def _scores(scores: pd.DataFrame) -> Table:
    rows = [[scores["features"].iloc[0], number(scores["score"].iloc[0], 3), MISSING, MISSING]]
    rows += [
        [r.features, number(r.score, 3), number(r.gain, 3), f"{r.low:.3f} to {r.high:.3f}"]
        for r in scores.iloc[1:].itertuples()
    ]
    metric = "AUC" if scores["metric"].iloc[0] == "auc" else "Mean absolute error"
    header = ["Features", metric, "Gain", "95% interval"]
    return Table("What CGM predicts", header, rows, "lrrr", verdict(scores))


def _visits(m: Measures, visits: pd.DataFrame) -> Table:
    figures = {
        "wear_percent": "Wear %",
        "mean": "Mean",
        "cv": "CV %",
        "time_below": "Below %",
        "time_in_range": "In range %",
        "time_above": "Above %",
    }
    rows = [
        [
            str(row["id"]),
            str(row["visit"]),
            *(number(row[name]) for name in figures),
            MISSING if pd.isna(row["targets_met"]) else str(row["targets_met"]),
            "yes" if row["enough"] else "no",
        ]
        for row in visits[visits["block"] == "whole day"].to_dict("records")
    ]
    header = ["Subject", "Visit", *figures.values(), "Targets met", "Enough"]
    note = (
        f"These are whole days, with the mean in {m.unit.name}. visits.csv has day and night too."
    )
    return Table("Visits", header, rows, "ll" + "r" * 7 + "l", note)


def _meals(m: Measures, meals: pd.DataFrame) -> Table:
    size = m.unit.size
    sizes = {"baseline": size, "peak": size, "rise": size, "time_to_peak": 1, "iauc": size}
    digits = [m.unit.digits] * 3 + [0, 0]

    def row(name: str, log: pd.DataFrame) -> list[str]:
        kept = log.loc[log["status"] == "kept", list(sizes)]
        medians = kept.median() / pd.Series(sizes) if len(kept) else np.full(len(sizes), np.nan)
        return [name, f"{len(log):,}", f"{len(kept):,}", *map(number, medians, digits)]

    rows = [row("All meals", meals)]
    if "id" in meals and meals["id"].nunique() > 1:
        rows += [row(str(name), log) for name, log in meals.groupby("id", sort=False)]
    header = ["Subject", "Logged", "Measured", "Before", "Peak", "Rise", "Minutes to peak", "Area"]
    note = (
        f"These are medians over the two hours after a meal, in {m.unit.name}. The area is that "
        f"above the level before the meal, in {m.unit.name} × min."
    )
    return Table("Meals", header, rows, "l" + "r" * 7, note)


def result_tables(
    m: Measures, chosen: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
) -> Iterator[Table]:
    """Give a table for each result that the run had."""
    if "scores.csv" in tables:
        yield _scores(tables["scores.csv"])
    if len(chosen):
        yield _sparse_indices(m, chosen)
    if "visits.csv" in tables:
        yield _visits(m, tables["visits.csv"])
    if "meals.csv" in tables:
        yield _meals(m, tables["meals.csv"])
