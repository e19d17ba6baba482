"""Cutting each record to the visits that a table lists."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._reading import Visits
from .._utils import format_names, keyed, keyword, warn
from ._windows import rows_within, window_edges, windows_as_samples

if TYPE_CHECKING:
    from ._cohort import Cohort


def _check_subjects_known(visits: Visits, subject: np.ndarray, unvisited: list[Any]) -> None:
    """Refuse visits of ids that the cohort lacks, and suggest `unvisited` subjects for them."""
    unknown = list(dict.fromkeys(keyed.unmatched(visits.ids, subject)))  # each once, in order
    if unknown:
        raise ValueError(
            f"The visits name {format_names(unknown, 10)}, who are not in the "
            f"cohort.{keyed.suggestions(unknown, unvisited)} Correct those ids, or remove their "
            "rows."
        )


def _visit_bounds(cohort: "Cohort", visits: Visits, subject: np.ndarray) -> np.ndarray:
    """Return the start and end of each visit. Refuse any that is listed twice, or is backward."""
    labels = pd.Index([f"{who} {name}" for who, name in zip(visits.ids, visits.names, strict=True)])
    if labels.has_duplicates:
        raise ValueError(
            f"The visits {format_names(labels[labels.duplicated()])} stand twice. Give each of a "
            "subject's visits its own name."
        )
    starts = window_edges(cohort, subject, visits.start, is_end=False)
    ends = window_edges(cohort, subject, visits.end, is_end=True)
    is_backward = ends <= starts
    if is_backward.any():
        raise ValueError(
            f"The visits {format_names(labels[is_backward], 10)} end before they start. Correct "
            "their dates."
        )
    return np.column_stack([starts, ends])


def _warn_of_shared_readings(
    cohort: "Cohort", visits: Visits, subject: np.ndarray, bounds: np.ndarray
) -> None:
    """Warn where two visits of one subject hold the same readings."""
    first, counts = rows_within(cohort, subject, bounds)
    # Each subject has rows of its own in the cohort, so only its own visits can overlap.
    order = np.argsort(first, kind="stable")
    stops = (first + counts)[order]
    reached = np.maximum.accumulate(np.append(0, stops))[:-1]  # by the visits before each
    n_shared = (np.minimum(reached, stops) - first[order]).clip(0)
    if n_shared.any():
        labels = [f"{visits.ids[row]} {visits.names[row]}" for row in order[n_shared > 0]]
        warn(
            f"The visits {format_names(labels)} overlap an earlier one, so {n_shared.sum():,} "
            "readings count twice. An end with no time of day includes that day: if they should "
            "not overlap, end the earlier visit sooner."
        )


def cut_visits(cohort: "Cohort", visits: Visits) -> tuple["Cohort", np.ndarray]:
    """Return the result of `Cohort.windows`, given the visits as they were read."""
    subject = keyed.match(visits.ids, cohort.ids)
    unvisited = np.delete(cohort.ids, subject[subject >= 0]).tolist()
    _check_subjects_known(visits, subject, unvisited)
    bounds = _visit_bounds(cohort, visits, subject)
    _warn_of_shared_readings(cohort, visits, subject, bounds)
    if len(subject) and not rows_within(cohort, subject, bounds)[1].any():
        warn(f"No visit has any reading. Check their dates, and {keyword('dayfirst')}.")
    if unvisited:
        warn(
            f"{len(unvisited)} subjects have no visit, and were left out: "
            f"{format_names(unvisited)}."
        )
    return windows_as_samples(cohort, subject, bounds, "visit", np.array(visits.names, dtype=str))
