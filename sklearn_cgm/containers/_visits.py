"""The windows that a table of visits asks for."""

from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._reading import Visits
from .._utils import format_names, keyed, warn
from ._periods import edge

if TYPE_CHECKING:
    from ._cohort import Cohort


def find_visits(cohort: "Cohort", visits: Visits) -> tuple[np.ndarray, np.ndarray]:
    """Return the subject and the bounds of each visit."""
    subject = keyed.match(visits.ids, cohort.ids)
    unvisited = np.delete(cohort.ids, subject[subject >= 0]).tolist()
    if unknown := list(dict.fromkeys(compress(visits.ids, subject < 0))):
        raise ValueError(
            f"The visits name {format_names(unknown, 10)}, who are not in the "
            f"cohort.{keyed.suggestions(unknown, unvisited)} Correct those ids, or remove their "
            "rows."
        )
    names = pd.Index([f"{who} {name}" for who, name in zip(visits.ids, visits.names, strict=True)])
    if names.has_duplicates:
        raise ValueError(
            f"The visits {format_names(names[names.duplicated()])} stand twice. Give each of a "
            "subject's visits its own name."
        )
    start = edge(cohort, subject, visits.start, is_end=False)
    end = edge(cohort, subject, visits.end, is_end=True)
    if (backward := end <= start).any():
        raise ValueError(
            f"The visits {format_names(names[backward], 10)} end before they start. Correct their "
            "dates."
        )
    if unvisited:
        warn(
            f"{len(unvisited)} subjects have no visit, and were left out: "
            f"{format_names(unvisited)}."
        )
    return subject, np.column_stack([start, end])
