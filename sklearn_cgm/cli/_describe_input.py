"""What the command tells its user about the input."""

import argparse
import re
from pathlib import Path

import numpy as np
import pandas as pd

from .._reading import IGNORED_FILE, PROVENANCE_FIELDS, File, describe_provenance
from .._utils import HIGHEST_VALID, LOWEST_VALID, format_names
from ..containers import Cohort
from ._summary import Summary, Topic, counted

# The columns of `Cohort.summary` that count rows left out, and the words for each.
_LEFT_OUT = {
    "repeated": "merged with another at the same time",
    "empty": "empty",
    "sensor_codes": f"outside {LOWEST_VALID:g}-{HIGHEST_VALID:g} mg/dL",
    "unreadable": "unreadable",
    "other_rows": "not sensor readings",
}
_SKIPPED_SHOWN = 5  # files; more would push the results off the screen
# The names of files that lie beside data, and that nobody takes for a record.
_DOCUMENTATION = re.compile(
    r"(?i)(read_?me|licen[cs]e|citation|changelog|sha\d*sums)(\.\w+)?|.*\.(md|rst)"
)


def describe_origin(args: argparse.Namespace) -> list[str]:
    """Say so if the cohort is simulated."""
    if args.inputs:
        return []
    return ["No input was given, so this is a simulated cohort."]


def _describe_losses(summary: pd.DataFrame) -> list[str]:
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
    return lines


def _describe_odd_readings(summary: pd.DataFrame) -> list[str]:
    """Count the readings that were kept, and that the indices allow for."""
    lines = []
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


def _is_documentation(path: str) -> bool:
    return bool(_DOCUMENTATION.fullmatch(Path(path).name))


def _describe_skipped(skipped: dict[str, str], summary: Summary, side_files: list[File]) -> None:
    """Name the files that gave no readings, unless nobody would look for any in them."""
    # A zip or folder often holds the table that --labels or the like names.
    side_names = {file.path.name for file in side_files}
    notable = [
        path
        for path, reason in skipped.items()
        if reason != IGNORED_FILE
        and not _is_documentation(path)
        and Path(path).name not in side_names
    ]
    lines = [f"Skipped '{Path(path).name}': {skipped[path]}" for path in notable[:_SKIPPED_SHOWN]]
    n_more = len(notable) - len(lines)
    if n_more:
        lines.append(f"Skipped {counted(n_more, 'more file')}, which --check and run.json list.")
    summary.add(Topic.COHORT, lines)
    n_others = len(skipped) - len(notable)
    if n_others:
        others = counted(n_others, "document or system file")
        summary.add(Topic.DETAILS, [f"Skipped {others}, which run.json lists."])


def _describe_size(raw: Cohort) -> str:
    return f"Read {counted(len(raw), 'subject')}, {counted(len(raw.glucose), 'reading')}."


def describe_input(
    raw: Cohort, records: pd.DataFrame, kept: Cohort, summary: Summary, side_files: list[File]
) -> None:
    """Say what was read and what was left out, given the summary of the `raw` records.

    `kept` is the cohort once it is cleaned and cut, and `side_files` are the labels and the like.
    """
    summary.add(Topic.COHORT, [_describe_size(raw), *_describe_losses(records)])
    summary.add(Topic.COHORT, _describe_cuts(raw, kept))
    summary.add(Topic.DETAILS, _describe_odd_readings(records))
    _describe_skipped(raw.skipped, summary, side_files)


def describe_input_in_full(raw: Cohort, records: pd.DataFrame) -> list[str]:
    """Say all that `describe_input` does, and name every file that was skipped."""
    return [
        _describe_size(raw),
        *_describe_losses(records),
        *_describe_odd_readings(records),
        *(f"Skipped '{path}': {reason}" for path, reason in raw.skipped.items()),
    ]


def describe_accounts(cohort: Cohort) -> list[str]:
    """Say what was decided about each file. A question mark follows a guess."""
    if not cohort.accounts:
        return []
    lines = ["How each file was read; (?) marks a guess:"]
    for account in cohort.accounts:
        lines += describe_provenance({name: account[name] for name in PROVENANCE_FIELDS})
    return lines
