"""Computing a choice of indices for many records."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._utils import MG, MG_PER_MMOL, as_datetimes, format_names
from ._catalogue import INDICES, Work, expand
from ._records import Records

Choice = dict[str, Callable[[pd.Series], float] | None]


def select_indices(indices: Any, sizes: Mapping[str, int] | None = None) -> Choice:
    """Return the names asked for, each with the user's function or None for one of ours.

    `sizes` holds the sets to the numbers of indices that they once had.
    """
    entries = [indices] if isinstance(indices, str) or callable(indices) else indices
    if not isinstance(entries, list | tuple | np.ndarray | pd.Index) or not len(entries):
        raise ValueError(
            "indices must be 'fabris', 'consensus', 'all', or a list of names and functions; "
            f"got {indices!r}."
        )
    pairs: list[tuple[str, Any]] = []
    for place, entry in enumerate(entries):
        if isinstance(entry, str):
            pairs += [
                (name, None) for name in expand(entry, sizes or {}) if (name, None) not in pairs
            ]
        elif callable(entry):
            name = getattr(entry, "__name__", "")
            is_ours = name in INDICES and entry.__module__ == "sklearn_cgm.indices"
            name = name if name.isidentifier() else f"function_{place}"
            pairs.append((name, None if is_ours else entry))
        elif isinstance(entry, tuple) and len(entry) == 2 and callable(entry[1]):
            pairs.append((str(entry[0]), entry[1]))
        else:
            raise ValueError(
                f"indices may hold names, functions and (name, function) pairs; got {entry!r}."
            )
    if twice := [name for name, n in Counter(name for name, _ in pairs).items() if n > 1]:
        raise ValueError(
            f"indices has {format_names(twice)} twice. Rename one with (name, function)."
        )
    return dict(pairs)


def by_step(records: Records) -> Iterator[tuple[np.ndarray, Work]]:
    """Yield the records in groups that share a grid step, each with its mask."""
    for step in np.unique(records.steps):
        chosen = records.steps == step
        yield chosen, Work(records.select(chosen))


def _apply(name: str, function: Callable[[pd.Series], float], records: Records) -> np.ndarray:
    out = np.full(len(records), np.nan)
    for i in np.flatnonzero(np.diff(records.offsets)):
        rows = slice(*records.offsets[i : i + 2])
        index = as_datetimes(records.times[rows] + records.day_start, "time")
        value = function(pd.Series(records.glucose[rows].copy(), index))
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise ValueError(f"The index {name!r} must return one number; got {type(value)}.")
        out[i] = value
    return out


def evaluate(records: Records, choice: Choice, units: str = MG) -> np.ndarray:
    """Return a row of indices for each record."""
    out = np.empty((len(records), len(choice)))
    names = list(choice)
    ours = [column for column, name in enumerate(names) if choice[name] is None]
    with np.errstate(all="ignore"):
        for chosen, work in by_step(records) if ours else ():
            out[np.flatnonzero(chosen)[:, None], ours] = np.column_stack(
                [work[names[column]] for column in ours]
            )
    out[np.isinf(out)] = np.nan
    for column, (name, function) in enumerate(choice.items()):
        if function is not None:
            out[:, column] = _apply(name, function, records)
        elif units != MG and INDICES[name].unit.startswith(MG):
            out[:, column] /= MG_PER_MMOL
    return out
