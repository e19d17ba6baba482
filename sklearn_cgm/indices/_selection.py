"""The `indices` argument: from names, sets and functions to the columns that they ask for."""

import difflib
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils import format_names
from ._catalogue import INDICES, SETS

UserFunction = Callable[[pd.Series], float]

# The columns in order, each with the user's function, or with None for an index of the catalogue.
IndexSelection = dict[str, UserFunction | None]

# Where users find the function of each index of the catalogue.
PUBLIC_MODULE = "sklearn_cgm.indices"

# Names that are usual elsewhere. They are not accepted, but lead to the right suggestion.
_SYNONYMS = {"tir": "time_in_range", "tbr": "time_below", "tar": "time_above", "std": "sd"}


def select_indices(indices: Any, sizes: Mapping[str, int] | None = None) -> IndexSelection:
    """Return the columns that the `indices` argument asks for, in order.

    `sizes` has the number of indices that each set had when a step was fitted. Any that were added
    to a set since then are left out.
    """
    columns: list[tuple[str, UserFunction | None]] = []
    for position, entry in enumerate(_as_entries(indices)):
        if isinstance(entry, str):
            # Sets overlap, so an index that is already there is passed over.
            names = _expand_name(entry, sizes or {})
            columns += [(name, None) for name in names if (name, None) not in columns]
        else:
            columns.append(_column_of_function(entry, position))
    _check_distinct([name for name, _ in columns])
    return dict(columns)


def _as_entries(indices: Any) -> Any:
    """Return the argument as a sequence of at least one entry."""
    if isinstance(indices, str) or callable(indices):
        return [indices]
    if not isinstance(indices, list | tuple | np.ndarray | pd.Index) or not len(indices):
        raise ValueError(
            "indices must be 'fabris', 'consensus', 'all', or a list of names and functions; "
            f"got {indices!r}."
        )
    return indices


def _expand_name(name: str, sizes: Mapping[str, int]) -> list[str]:
    """Return the indices that the name of a set, or of one index, stands for."""
    if name in SETS:
        return SETS[name][: sizes.get(name)]
    if name in INDICES:
        return [name]
    raise ValueError(
        f"There is no index {name!r}.{_suggestion(name)} "
        "sklearn_cgm.indices.catalogue() lists them all."
    )


def _suggestion(unknown: str) -> str:
    """Return a sentence that offers the names most like an unknown one, or "" if none is."""
    known = [*INDICES, *SETS, *_SYNONYMS]
    matches = difflib.get_close_matches(unknown.lower(), known, n=3, cutoff=0.4)
    if not matches:
        return ""
    distinct_names = dict.fromkeys(_SYNONYMS.get(match, match) for match in matches)
    return f" Did you mean {' or '.join(map(repr, distinct_names))}?"


def _column_of_function(entry: Any, position: int) -> tuple[str, UserFunction | None]:
    """Return the name and the function of an entry that is a function or a (name, function)."""
    if callable(entry):
        name = getattr(entry, "__name__", "")
        if name in INDICES and entry.__module__ == PUBLIC_MODULE:
            return name, None  # as if asked for by name, so that it follows the settings
        if not name.isidentifier():  # such as a lambda or a partial
            name = f"function_{position}"
        return name, entry
    if isinstance(entry, tuple) and len(entry) == 2 and callable(entry[1]):
        name, function = entry
        return str(name), function
    raise ValueError(
        f"indices may hold names, functions and (name, function) pairs; got {entry!r}."
    )


def _check_distinct(names: list[str]) -> None:
    """Refuse two columns of one name."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(
            f"indices has {format_names(repeated)} twice. Rename one with (name, function)."
        )
