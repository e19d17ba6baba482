"""What the command tells its user."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._reading import ACCOUNT_FIELDS, IGNORED_FILE
from .._utils import format_names
from ..containers import Cohort
from ..pipelines import CohortAnalysis

_LEFT_OUT = {
    "repeated": "merged with another at the same time",
    "empty": "empty",
    "sensor_codes": "outside 20-900 mg/dL",
    "unreadable": "unreadable",
    "other_rows": "not sensor readings",
}


def count(n: int, noun: str) -> str:
    """Return a number with its noun."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _describe_cuts(raw: Cohort, kept: Cohort) -> list[str]:
    removed = {name: n.sum() for name, n in kept.notes.items() if name.startswith("removed_")}
    parts = [
        f"{n:,} {name.removeprefix('removed_').replace('_', '-')}" for name, n in removed.items()
    ]
    lines = [f"Cleaning removed readings: {', '.join(parts)}."] * bool(parts)
    if outside := len(raw.times) - len(kept.times) - sum(removed.values()):
        lines.append(f"Left out {count(outside, 'reading')} outside the dates asked for.")
    if len(emptied := kept.ids[np.diff(kept.offsets) == 0]):
        lines.append(f"No reading is left of {format_names(emptied)}.")
    return lines


def describe_tables(tables: dict[str, pd.DataFrame]) -> list[str]:
    """Say what the tables of meals and visits hold, where there are any."""
    lines = []
    if (meals := tables.get("meals.csv")) is not None:
        lines.append(
            f"{(meals['status'] == 'kept').sum():,} of {count(len(meals), 'meal')} have a window."
        )
    if (visits := tables.get("visits.csv")) is not None:
        enough = visits["enough"][visits["block"] == "whole day"]
        lines.append(f"{enough.sum():,} of {count(len(enough), 'visit')} have enough readings.")
    return lines


def describe_input(
    cohort: Cohort, *, kept: Cohort | None = None, in_full: bool = False
) -> list[str]:
    """Say what was read, and what was left out of it."""
    table = cohort.summary()
    lines = [f"Read {count(len(cohort), 'subject')}, {count(len(cohort.glucose), 'reading')}."]
    if losses := [f"{n:,} {how}" for name, how in _LEFT_OUT.items() if (n := table[name].sum())]:
        lines.append(f"Rows left out: {'; '.join(losses)}.")
    if (low := table["low"].sum()) + (high := table["high"].sum()):
        lines.append(f"{low:,} Low and {high:,} High cells were read as the sensor's limits.")
    if copies := table["copies"].sum():
        lines.append(f"Readings that copy the one just before, and so add no time: {copies:,}.")
    if changed := table["repeated_hour"].sum() + table["skipped_hour"].sum():
        lines.append(f"Readings in an hour that a clock change touched: {changed:,}.")
    lines += [] if kept is None else _describe_cuts(cohort, kept)
    others = [path for path, reason in cohort.skipped.items() if in_full or reason != IGNORED_FILE]
    for path in others if in_full else others[:10]:
        reason = cohort.skipped[path]
        lines.append(f"Skipped '{path if in_full else Path(path).name}': {reason}")
    if not in_full and (rest := len(cohort.skipped) - len(others[:10])):
        lines.append(f"Skipped {count(rest, 'more file')}, which --check and run.json list.")
    return lines


def describe_files(cohort: Cohort) -> list[str]:
    """Say what was decided about each file. A question mark follows a guess."""
    lines = ["How each file was read; (?) marks a guess:"] * bool(cohort.accounts)
    for told in cohort.accounts:
        guessed = told["guessed"].split(", ")
        facts = [
            f"{name.replace('_', ' ')}: {told[name]}{' (?)' * (name in guessed)}"
            for name in ACCOUNT_FIELDS[1:-1]
            if told[name] != ""
        ]
        lines += [f"  {told['file']}", f"    {'; '.join(facts)}"]
    return lines


def describe_results(model: CohortAnalysis, found: Any) -> list[str]:
    """Say what the analysis found, and what it could not."""
    subjects, steps = found.subjects, model.steps_
    days = subjects["days"][subjects["days"] > 0]
    lines = [
        f"{count(days.sum(), 'complete day')} at {found.days.interval} minutes; "
        f"{found.trimmed.sum():,} trimmed for the map."
    ]
    if short := subjects["short_record"].sum():
        lines.append(
            f"Records with under 9.8 days' worth of readings, or under 70% wear: {short:,}."
        )
    if len(days):
        sizes, classifier = subjects["pla_class"].value_counts(), steps["classifier"]
        classes = ", ".join(f"{sizes.get(c, 0)} {c}" for c in classifier.ordered_classes_)
        is_papers = isinstance(classifier.thresholds, str)
        origin = "the paper's, for its own sensor" if is_papers else "as given"
        cuts = " and ".join(f"{cut:g}" for cut in classifier.thresholds_)
        lines.append(f"PLA classes: {classes}. Cut-offs: {cuts} ({origin}).")
    if model.levels_ is not None:
        lines.append("A high wavelet level means smooth days, so it goes with a low PLA class.")
    if len(days) and "embedding" in steps:
        used = found.kept.n_days[found.kept.n_days > 0].clip(1, steps["embedding"].max_days)
        if used.max() >= max(1.5 * used.min(), used.min() + 5) or used.max() > 2 * used.min():
            lines.append(
                f"The map has {used.min()} to {used.max()} days a subject, so it also measures "
                "wear time. --max-days evens that out."
            )
    if "sparse_pca" in steps:
        pca = steps["sparse_pca"]
        kept = pca.explained_variance_ratio_.sum()
        lines.append(f"Indices chosen, which keep {kept:.1%} of the training variance:")
        lines += [f"  {n}: {', '.join(names)}" for n, names in enumerate(pca.selected_features_, 1)]
        if gaps := found.indices.columns[found.indices.isna().any()].tolist():
            lines.append(
                f"Some records give no {format_names(gaps, 3)}; a fit takes the cohort's mean "
                "there."
            )
    return lines + model.unmet_
