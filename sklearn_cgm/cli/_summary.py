"""What the command tells its user about the input, and about the papers' analyses."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._reading import IGNORED_FILE, PROVENANCE_FIELDS, describe_provenance
from .._utils import HIGHEST_VALID, LOWEST_VALID, format_names
from ..containers import Cohort
from ..pipelines import CohortAnalysis
from ..study import Protocol

# The columns of `Cohort.summary` that count rows left out, and the words for each.
_LEFT_OUT = {
    "repeated": "merged with another at the same time",
    "empty": "empty",
    "sensor_codes": f"outside {LOWEST_VALID:g}-{HIGHEST_VALID:g} mg/dL",
    "unreadable": "unreadable",
    "other_rows": "not sensor readings",
}
_SKIPPED_SHOWN = 10  # files; more would push the results off the screen


def counted(n: int, noun: str) -> str:
    """Return a number with its noun, as in "1 meal" or "1,200 meals"."""
    plural = "" if n == 1 else "s"
    return f"{n:,} {noun}{plural}"


def describe_origin(args: argparse.Namespace) -> list[str]:
    """Say so if the cohort is simulated."""
    if args.inputs:
        return []
    return ["No input was given, so this is a simulated cohort."]


def _describe_rows(summary: pd.DataFrame) -> list[str]:
    """Say which rows the reader left out or changed, given the cohort's summary."""
    lines = []
    totals = {words: summary[name].sum() for name, words in _LEFT_OUT.items()}
    losses = [f"{n:,} {words}" for words, n in totals.items() if n]
    if losses:
        lines.append(f"Rows left out: {'; '.join(losses)}.")
    n_low = summary["low"].sum()
    n_high = summary["high"].sum()
    if n_low or n_high:
        lines.append(f"{n_low:,} Low and {n_high:,} High cells were read as the sensor's limits.")
    n_copies = summary["copies"].sum()
    if n_copies:
        lines.append(f"Readings that copy the one just before, and so add no time: {n_copies:,}.")
    n_changed = summary["repeated_hour"].sum() + summary["skipped_hour"].sum()
    if n_changed:
        lines.append(f"Readings in an hour that a clock change touched: {n_changed:,}.")
    return lines


def _describe_cuts(raw: Cohort, kept: Cohort) -> list[str]:
    """Say which readings cleaning and the choice of dates removed."""
    lines = []
    removed = {
        name.removeprefix("removed_").replace("_", "-"): counts.sum()
        for name, counts in kept.notes.items()
        if name.startswith("removed_")
    }
    if removed:
        parts = [f"{n:,} {reason}" for reason, n in removed.items()]
        lines.append(f"Cleaning removed readings: {', '.join(parts)}.")
    n_outside = len(raw.times) - len(kept.times) - sum(removed.values())
    if n_outside:
        lines.append(f"Left out {counted(n_outside, 'reading')} outside the dates asked for.")
    emptied = kept.ids[np.diff(kept.offsets) == 0]
    if len(emptied):
        lines.append(f"No reading is left of {format_names(emptied)}.")
    return lines


def _describe_skipped(skipped: dict[str, str], in_full: bool) -> list[str]:
    """List the files that gave no readings. In short, hidden and system files are only counted."""
    if in_full:
        return [f"Skipped '{path}': {reason}" for path, reason in skipped.items()]
    notable = [path for path, reason in skipped.items() if reason != IGNORED_FILE]
    lines = [f"Skipped '{Path(path).name}': {skipped[path]}" for path in notable[:_SKIPPED_SHOWN]]
    n_more = len(skipped) - len(lines)
    if n_more:
        lines.append(f"Skipped {counted(n_more, 'more file')}, which --check and run.json list.")
    return lines


def describe_input(raw: Cohort, *, kept: Cohort | None = None, in_full: bool = False) -> list[str]:
    """Say what was read, and what was left out of it. `kept` is the cohort once cleaned and cut."""
    lines = [f"Read {counted(len(raw), 'subject')}, {counted(len(raw.glucose), 'reading')}."]
    lines += _describe_rows(raw.summary())
    if kept is not None:
        lines += _describe_cuts(raw, kept)
    return lines + _describe_skipped(raw.skipped, in_full)


def describe_accounts(cohort: Cohort) -> list[str]:
    """Say what was decided about each file. A question mark follows a guess."""
    if not cohort.accounts:
        return []
    lines = ["How each file was read; (?) marks a guess:"]
    for account in cohort.accounts:
        lines += describe_provenance({name: account[name] for name in PROVENANCE_FIELDS})
    return lines


def _describe_classes(classifier: Any, classes: pd.Series) -> str:
    sizes = classes.value_counts()
    listed = ", ".join(f"{sizes.get(name, 0)} {name}" for name in classifier.ordered_classes_)
    cutoffs = " and ".join(f"{cutoff:g}" for cutoff in classifier.thresholds_)
    are_the_papers = isinstance(classifier.thresholds, str)
    origin = "the paper's, for its own sensor" if are_the_papers else "as given"
    return f"PLA classes: {listed}. Cut-offs: {cutoffs} ({origin})."


def _describe_uneven_map(embedding: Any, n_days: np.ndarray) -> list[str]:
    """Say so if subjects have such different numbers of days that the map measures wear time."""
    on_the_map = n_days[n_days > 0].clip(1, embedding.max_days)
    fewest = on_the_map.min()
    most = on_the_map.max()
    # Uneven is over twice the fewest days, or at least 1.5 times as many and 5 days more.
    is_uneven = most >= max(1.5 * fewest, fewest + 5) or most > 2 * fewest
    if not is_uneven:
        return []
    return [
        f"The map has {fewest} to {most} days a subject, so it also measures wear time. "
        "--max-days evens that out."
    ]


def _describe_sparse_indices(pca: Any, indices: pd.DataFrame) -> list[str]:
    share = pca.explained_variance_ratio_.sum()
    lines = [f"Indices chosen, which keep {share:.1%} of the training variance:"]
    for component, names in enumerate(pca.selected_features_, 1):
        lines.append(f"  {component}: {', '.join(names)}")
    incomplete = indices.columns[indices.isna().any()].tolist()
    if incomplete:
        lines.append(
            f"Some records give no {format_names(incomplete, 3)}; a fit takes the cohort's mean "
            "there."
        )
    return lines


def describe_analysis(model: CohortAnalysis, analysis: Any, protocol: Protocol) -> list[str]:
    """Say what the analysis found, and what the cohort was too small for."""
    subjects = analysis.subjects
    steps = model.steps_
    n_days = subjects["days"].sum()
    lines = [
        f"{counted(n_days, 'complete day')} at {analysis.days.interval} minutes; "
        f"{analysis.trimmed.sum():,} trimmed for the map."
    ]
    n_short = subjects["short_record"].sum()
    if n_short:
        lines.append(f"Records with {protocol.too_little}: {n_short:,}.")
    if n_days:
        lines.append(_describe_classes(steps["classifier"], subjects["pla_class"]))
    if model.levels_ is not None:
        lines.append("A high wavelet level means smooth days, so it goes with a low PLA class.")
    if n_days and "embedding" in steps:
        lines += _describe_uneven_map(steps["embedding"], analysis.kept.n_days)
    if "sparse_pca" in steps:
        lines += _describe_sparse_indices(steps["sparse_pca"], analysis.indices)
    return lines + model.unmet_  # the analyses that the cohort was too small for
