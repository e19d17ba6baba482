"""The one rule for whatever has an entry a subject: what is keyed by id is matched by id.

A dict is keyed. So is a Series or DataFrame whose index holds any of the subjects' ids, unless that
index is one of unnamed integers. Everything else is taken by position.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._text import format_names

_EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx?|json|xml|zip|parquet)$")


def id_text(subject: Any) -> str:
    """Return an id as text, so that 7, 7.0 and '7' are one id, as are Unicode's forms of a name."""
    if isinstance(subject, float) and subject.is_integer():
        subject = int(subject)
    return unicodedata.normalize("NFC", str(subject))


def _loosely(subject: Any) -> str:
    """Return an id without what retyping changes: case, punctuation, leading zeros, extension."""
    parts = re.findall(r"\d+|[^\W\d_]+", _EXTENSION.sub("", id_text(subject).casefold()))
    return " ".join(part.lstrip("0") or "0" for part in parts)


def match(ids: Iterable[Any], keys: Iterable[Any]) -> np.ndarray:
    """Return the place of each id among `keys`, or -1."""
    places = {key: place for place, key in enumerate(keys)}
    as_text = {id_text(key): place for key, place in places.items()}
    found = [places[i] if i in places else as_text.get(id_text(i), -1) for i in ids]
    return np.array(found, dtype=np.int64)


def suggestions(lacking: Sequence[Any], spare: Sequence[Any]) -> str:
    """Return a sentence that pairs some unmatched ids with spare keys that are nearly the same."""
    keys, pairs = {_loosely(key): key for key in spare}, []
    for subject in lacking[:20]:
        if near := difflib.get_close_matches(_loosely(subject), keys, 1, 0.8):
            pairs.append(f"'{keys.pop(near[0])}' for '{subject}'")
    return f" Did you mean {', '.join(pairs[:3])}?" if pairs else ""


def is_positional(index: pd.Index) -> bool:
    """Tell an index of unnamed integers, which only numbers rows."""
    return index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"


def keys_of(values: Any, ids: Iterable[Any], *, made_up: bool = False) -> list[Any] | None:
    """Return the ids by which something is keyed, or None if it goes by position.

    Where the subjects came without ids and ours are `made_up` numbers, only those very ones count.
    """
    if isinstance(values, Mapping):
        return list(values)
    if not isinstance(values, pd.Series | pd.DataFrame) or is_positional(values.index):
        return None
    index, known = values.index, {_loosely(subject) for subject in ids}
    levels = map(index.get_level_values, range(index.nlevels)) if index.nlevels > 1 else ()
    candidates = [index.tolist(), *(level.tolist() for level in levels if not is_positional(level))]
    shared = [len(known.intersection(map(_loosely, set(keys)))) for keys in candidates]
    keys = candidates[int(np.argmax(shared))]
    return keys if (max(shared) == len(known) == len(keys) if made_up else max(shared)) else None


def in_order(keys: Sequence[Any], ids: Sequence[Any]) -> bool:
    """Tell whether the keys name these subjects in this order, even if 007 has become 7."""
    if len(keys) != len(ids):
        return False
    if all(id_text(key) == id_text(subject) for key, subject in zip(keys, ids, strict=True)):
        return True
    loose = list(map(_loosely, ids))
    return len(set(loose)) == len(set(ids)) and loose == list(map(_loosely, keys))


def take(values: Any, keys: list[Any], ids: Sequence[Any], name: str) -> Any:
    """Return the entry of each subject, from a dict, Series or DataFrame with these keys."""
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()))
    places = match(ids, keys)
    if lacking := [subject for subject, place in zip(ids, places, strict=True) if place < 0]:
        spare = [key for key, place in zip(keys, match(keys, ids), strict=True) if place < 0]
        raise ValueError(
            f"{len(lacking)} subjects have no label or other entry in {name}: "
            f"{format_names(lacking)}. It is keyed by "
            f"{format_names(keys, 3)}.{suggestions(lacking, spare)} Add them, or leave those "
            "subjects out. For periods, use labels[groups]."
        )
    if len(set(map(id_text, keys))) < len(keys):
        counts = values.groupby(match(keys, keys)).nunique(dropna=False).reindex(places)
        if (clash := (counts.to_numpy().reshape(len(ids), -1) > 1).any(axis=1)).any():
            twice = [subject for subject, differs in zip(ids, clash, strict=True) if differs]
            raise ValueError(
                f"{format_names(twice)} have more than one label or entry in {name}. Keep one."
            )
    return values.iloc[places]


def by_id(
    values: Any, ids: Sequence[Any], name: str, *, made_up: bool = False, may_lack: bool = False
) -> Any:
    """Return something with an entry a subject in the order of `ids`, if it is keyed by them.

    With `may_lack`, a subject with no entry gets NaN, as long as some subject has one.
    """
    keys = keys_of(values, ids, made_up=made_up)
    if keys is None or (not isinstance(values, Mapping) and in_order(keys, ids)):
        return values
    if may_lack and len(known := np.flatnonzero(match(ids, keys) >= 0)):
        found = take(values, keys, [ids[i] for i in known.tolist()], name)
        return found.set_axis(known).reindex(range(len(ids)))
    return take(values, keys, ids, name)


def by_row_of(values: Any, table: Any, name: str) -> Any:
    """Return `by_id`, for the subjects that index a table. A bare array has none."""
    if isinstance(table, pd.Series | pd.DataFrame) and not is_positional(table.index):
        return by_id(values, table.index.tolist(), name)
    if isinstance(values, Mapping):
        raise ValueError(f"{name} is keyed by id, but the subjects have none. Pass a list.")
    return values


def check_order(keys: list[Any] | None, ids: Sequence[Any], name: str) -> None:
    """Refuse keyed entries in another order, where scikit-learn pairs them by position."""
    if keys is not None and not in_order(keys, ids):
        raise ValueError(
            f"{name} is keyed by subject id, but not in the order of the subjects: it has "
            f"{format_names(keys, 3)} where they are {format_names(ids, 3)}. scikit-learn pairs "
            f"them by position, so pass cohort.align({name})."
        )
