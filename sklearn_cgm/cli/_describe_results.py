"""What the command tells its user of the glucose itself, and of the papers' analyses."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import MG, MMOL, format_names
from ..study import FEWEST_DATES, Protocol
from ._state import Run
from ._summary import Topic, counted


def _formats(run: Run) -> dict[str, tuple[str, str]]:
    """Return the words for each headline index, and the format of its value."""
    unit, number = (MG, "{:.0f}") if run.is_in_mg else (MMOL, "{:.1f}")
    return {
        "time_in_range": (f"Time in range, {run.range_in_words}", "{:.1f}%"),
        "time_below": ("Time below range", "{:.1f}%"),
        "mean": (f"Mean glucose, {unit}", number),
        "cv": ("Coefficient of variation", "{:.1f}%"),
    }


def _introduce_glucose(run: Run, means: pd.DataFrame) -> str:
    """Say whose figures follow, given the rows of the mean in the table of intervals."""
    hours = run.index_settings()["hours"]
    when = "" if hours is None else f" from {hours[0]} to {hours[1]}"
    n_with_readings = means["value"].count()
    if not n_with_readings:
        return f"There is no reading{when}."
    if len(means) > 1:
        who = counted(n_with_readings, "subject")
        return f"Medians of the {who} with readings{when}, and the middle half of them:"
    dates = f"From readings on {counted(means['days'].iloc[0], 'date')}{when}"
    if means["low"].notna().any():
        return f"{dates}, with 95% intervals:"
    return f"{dates}; error bars need {FEWEST_DATES}:"


def describe_glucose(run: Run, intervals: pd.DataFrame) -> list[str]:
    """Give the usual measures: one person's with their intervals, or else the cohort's medians."""
    lines = [_introduce_glucose(run, intervals[intervals["index"] == "mean"])]
    for name, (words, number) in _formats(run).items():
        rows = intervals[intervals["index"] == name]
        if len(rows) > 1:
            value, low, high = rows["value"].quantile([0.5, 0.25, 0.75])
        else:
            value, low, high = rows[["value", "low", "high"]].iloc[0]
        if not np.isnan(value):
            spread = "" if np.isnan(low) else f" ({number.format(low)} to {number.format(high)})"
            lines.append(f"  {words}: {number.format(value)}{spread}")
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
        f"The wavelet map has {fewest} to {most} days a subject, so it also measures wear time. "
        "--max-days evens that out."
    ]


def _describe_sparse_indices(pca: Any, indices: pd.DataFrame) -> str:
    share = pca.explained_variance_ratio_.sum()
    return (
        f"{pca.get_support().sum()} of {indices.shape[1]} indices keep {share:.1%} of the "
        "training variance; selected_indices.csv lists them."
    )


def _describe_missing_indices(indices: pd.DataFrame) -> list[str]:
    incomplete = indices.columns[indices.isna().any()].tolist()
    if not incomplete:
        return []
    gaps = f"Some records give no {format_names(incomplete, 3)}"
    return [f"{gaps}; a fit takes the cohort's mean there."]


def _describe_short_records(records: pd.DataFrame, protocol: Protocol) -> list[str]:
    """Count the records with too few readings, given the cohort's summary."""
    n_short = np.count_nonzero(~protocol.has_enough(records))
    if not n_short:
        return []
    if len(records) > 1:
        return [f"Records with {protocol.too_little}: {n_short:,}."]
    if protocol.has_enough_days(records).all():
        return [f"The record has under {protocol.min_wear:g}% wear."]
    return [f"The record has under {protocol.min_days:g} days' worth of readings."]


def _describe_pla_index(subjects: pd.DataFrame) -> list[str]:
    indices = subjects["pla_index"].dropna()
    if indices.empty:
        return []
    if len(subjects) == 1:
        return [f"PLA index: {indices.iloc[0]:.1f} straight segments a day."]
    return [
        f"PLA index: a median of {indices.median():.1f} straight segments a day, in "
        f"{counted(len(indices), 'subject')}."
    ]


def describe_analysis(run: Run) -> None:
    """Say what the papers' analyses found, and what the cohort was too small for."""
    model, analysis, summary = run.model, run.analysis, run.summary
    subjects = analysis.subjects
    steps = model.steps_
    # Nobody expects one person to be compared with others, and these lines would push the answer
    # to a question off the screen.
    is_detail = len(subjects) == 1 or run.asks_a_question
    of_cohort = Topic.DETAILS if is_detail else Topic.PAPERS
    # With visits, it is their wear that counts. A whole record's includes the weeks between them.
    of_wear = Topic.DETAILS if run.args.visits else Topic.COHORT
    summary.add(of_wear, _describe_short_records(analysis.summary, run.protocol))

    n_days = subjects["days"].sum()
    details = [
        f"{counted(n_days, 'complete day')} at {analysis.days.interval} minutes; "
        f"{analysis.trimmed.sum():,} trimmed for the map."
    ]
    summary.add(Topic.PAPERS, _describe_pla_index(subjects))
    if n_days:
        summary.add(of_cohort, [_describe_classes(steps["classifier"], subjects["pla_class"])])
    if model.levels_ is not None:
        details.append("A high wavelet level means smooth days, so it goes with a low PLA class.")
    summary.add(Topic.DETAILS, details)
    if n_days and "embedding" in steps:
        summary.add(of_cohort, _describe_uneven_map(steps["embedding"], analysis.kept.n_days))
    if "sparse_pca" in steps:
        summary.add(of_cohort, [_describe_sparse_indices(steps["sparse_pca"], analysis.indices)])
        summary.add(Topic.DETAILS, _describe_missing_indices(analysis.indices))
    summary.add(of_cohort, model.unmet_)
