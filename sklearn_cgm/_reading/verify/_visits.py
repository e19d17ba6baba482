"""The checks of a table of visits that need no readings. `Cohort.windows` makes the others."""

import numpy as np

from ..._utils import format_names, keyword
from ..cells import Times
from ._labels import class_key


def refuse_undated(ids: list[str], names: list[str], start: Times, end: Times) -> None:
    """Refuse a table in which any visit lacks its start or its end."""
    is_undated = np.isnan(start.wall) | np.isnan(end.wall)
    undated = [f"{ids[row]} {names[row]}" for row in np.flatnonzero(is_undated)]
    if undated:
        raise ValueError(
            f"The visits {format_names(undated)} lack a start or an end that is a date. Fill them "
            f"in, remove those rows, or choose the rows with {keyword('where')}."
        )


def check_visit_names(names: list[str]) -> list[str]:
    """Find visits that have no name, or one name in two spellings, which would count apart."""
    problems = []
    if "" in names:
        problems.append(f"{names.count('')} visits have no name. Fill them in.")
    spellings: dict[str, dict[str, None]] = {}
    for name in names:
        spellings.setdefault(class_key(name), {})[name] = None
    for alike in spellings.values():
        if len(alike) > 1:
            problems.append(
                f"The visits {format_names(alike)} differ only in case or form, and were kept "
                "apart. If they are one, spell them alike."
            )
    return problems
