"""The one rule for whatever has an entry a subject: what is keyed by id is matched by id.

Labels, groups and masks have an entry for each subject. They are *keyed* if they say which subject
each entry is for. A dict is keyed. So is a Series or DataFrame whose index holds any of the
subjects' ids, unless that index is one of unnamed integers. Everything else is taken by position.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ._text import format_names

_EXTENSION = re.compile(r"\.(csv|tsv|txt|xlsx?|json|xml|zip|parquet)$")
# A run of digits or a run of letters: "pt_007b" has "pt", "007" and "b".
_DIGITS_OR_LETTERS = re.compile(r"\d+|[^\W\d_]+")

# For "Did you mean": how many unmatched ids are tried, since each is compared with every key; how
# alike a key must be, from 0 to 1; and how many pairs are shown.
_IDS_TRIED = 20
_MIN_SIMILARITY = 0.8
_PAIRS_SHOWN = 3


def id_text(subject: Any) -> str:
    """Return an id as text, so that 7, 7.0 and '7' are one id, as are Unicode's forms of a name."""
    if isinstance(subject, float) and subject.is_integer():
        subject = int(subject)
    return unicodedata.normalize("NFC", str(subject))


def _loose_id(subject: Any) -> str:
    """Return an id without what retyping changes: case, punctuation, leading zeros, extension.

    ``"PT_007.csv"`` and ``"pt-7"`` both give ``"pt 7"``.
    """
    stem = _EXTENSION.sub("", id_text(subject).casefold())
    parts = _DIGITS_OR_LETTERS.findall(stem)
    return " ".join(part.lstrip("0") or "0" for part in parts)


def look_alikes(ids: Iterable[Any]) -> list[list[str]]:
    """Return each group of ids that differ only in what retyping changes."""
    groups: dict[str, list[str]] = {}
    for text in dict.fromkeys(map(id_text, ids)):
        groups.setdefault(_loose_id(text), []).append(text)
    return [group for group in groups.values() if len(group) > 1]


def match(ids: Iterable[Any], keys: Iterable[Any]) -> np.ndarray:
    """Return the position of each id among `keys`, or -1. Of a repeated key, it is the last.

    An equal key comes first, and failing that one that is equal as text.
    """
    by_key = {key: position for position, key in enumerate(keys)}
    by_text = {id_text(key): position for key, position in by_key.items()}
    positions = []
    for subject in ids:
        if subject in by_key:
            positions.append(by_key[subject])
        else:
            positions.append(by_text.get(id_text(subject), -1))
    return np.array(positions, dtype=np.int64)


def unmatched(ids: Iterable[Any], positions: np.ndarray) -> list[Any]:
    """Return the ids that `match` did not find, given the positions that it returned."""
    return [subject for subject, position in zip(ids, positions, strict=True) if position < 0]


def suggestions(lacking: Sequence[Any], spare: Sequence[Any]) -> str:
    """Return a sentence that pairs some unmatched ids with spare keys that are nearly the same."""
    unused = {_loose_id(key): key for key in spare}
    pairs = []
    for subject in lacking[:_IDS_TRIED]:
        closest = difflib.get_close_matches(_loose_id(subject), unused, n=1, cutoff=_MIN_SIMILARITY)
        if closest:
            key = unused.pop(closest[0])
            pairs.append(f"'{key}' for '{subject}'")
    if not pairs:
        return ""
    return f" Did you mean {', '.join(pairs[:_PAIRS_SHOWN])}?"


def is_positional(index: pd.Index) -> bool:
    """Tell whether an index is one of unnamed integers, which only number the rows."""
    return index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"


def table_from_dict(values: Mapping[Any, Any]) -> pd.DataFrame:
    """Return a value, or a dict of values, for each id as a table that is indexed by id."""
    return pd.DataFrame(list(values.values()), pd.Index(list(values), name="id"))


def _candidate_keys(index: pd.Index) -> list[list[Any]]:
    """Return the parts of an index that may hold ids: the whole, and each level of a MultiIndex."""
    candidates = [index.tolist()]
    if index.nlevels > 1:
        for number in range(index.nlevels):
            level = index.get_level_values(number)
            if not is_positional(level):
                candidates.append(level.tolist())
    return candidates


def keys_of(values: Any, ids: Iterable[Any], *, made_up: bool = False) -> list[Any] | None:
    """Return the ids by which something is keyed, or None if it goes by position.

    `made_up` says that the subjects came without ids, and that `ids` are numbers that we gave them.
    An index may share some of those by chance, so it then counts only if it holds exactly those.
    """
    if isinstance(values, Mapping):
        return list(values)
    if not isinstance(values, pd.Series | pd.DataFrame) or is_positional(values.index):
        return None

    # Compared loosely, so that retyped ids lead to an error, and are not taken by position.
    known = {_loose_id(subject) for subject in ids}
    candidates = _candidate_keys(values.index)
    overlaps = [len(known.intersection(map(_loose_id, set(keys)))) for keys in candidates]
    n_shared = max(overlaps)
    keys = candidates[overlaps.index(n_shared)]

    if made_up:
        return keys if n_shared == len(known) == len(keys) else None
    return keys if n_shared > 0 else None


def in_order(keys: Sequence[Any], ids: Sequence[Any]) -> bool:
    """Tell whether the keys name these subjects in this order, even if 007 has become 7."""
    if len(keys) != len(ids):
        return False
    if all(id_text(key) == id_text(subject) for key, subject in zip(keys, ids, strict=True)):
        return True
    loose_ids = [_loose_id(subject) for subject in ids]
    # Where two subjects differ only as 007 and 7 do, loose ids cannot show the order.
    stay_distinct = len(set(loose_ids)) == len(set(ids))
    return stay_distinct and loose_ids == [_loose_id(key) for key in keys]


def _check_none_lacking(
    keys: list[Any], ids: Sequence[Any], positions: np.ndarray, name: str
) -> None:
    """Refuse subjects that have no entry. `positions` has each one's place among the keys."""
    lacking = unmatched(ids, positions)
    if lacking:
        spare = unmatched(keys, match(keys, ids))
        raise ValueError(
            f"{len(lacking)} subjects have no label or other entry in {name}: "
            f"{format_names(lacking)}. It is keyed by "
            f"{format_names(keys, 3)}.{suggestions(lacking, spare)} Add them, or leave those "
            "subjects out. For periods, use labels[groups]."
        )


def _check_repeats_agree(
    values: Any, keys: list[Any], ids: Sequence[Any], positions: np.ndarray, name: str
) -> None:
    """Refuse subjects that have several entries which differ. Equal ones do no harm."""
    if len(set(map(id_text, keys))) == len(keys):
        return
    # Group the entries by the position of their key's last entry, which is what `positions` holds.
    entries_by_key = values.groupby(match(keys, keys))
    n_distinct = entries_by_key.nunique(dropna=False).reindex(positions)
    differs = (n_distinct.to_numpy().reshape(len(ids), -1) > 1).any(axis=1)
    if differs.any():
        raise ValueError(
            f"{format_names(compress(ids, differs))} have more than one label or entry in {name}. "
            "Keep one."
        )


def take(values: Any, keys: list[Any], ids: Sequence[Any], name: str) -> Any:
    """Return the entry of each subject, from a dict, Series or DataFrame with these keys.

    `name` is what errors call the values.
    """
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()))
    positions = match(ids, keys)
    _check_none_lacking(keys, ids, positions, name)
    _check_repeats_agree(values, keys, ids, positions, name)
    return values.iloc[positions]


def by_id(
    values: Any, ids: Sequence[Any], name: str, *, made_up: bool = False, may_lack: bool = False
) -> Any:
    """Put values that are keyed by id in the order of `ids`. Return any others as they are.

    With `may_lack`, a subject with no entry gets NaN, as long as some subject has one. `made_up` is
    as for `keys_of`, and `name` is what errors call the values.
    """
    keys = keys_of(values, ids, made_up=made_up)
    if keys is None:
        return values
    # A dict is never returned as it is, even in order: `take` makes a Series of it.
    if not isinstance(values, Mapping) and in_order(keys, ids):
        return values
    if may_lack:
        present = np.flatnonzero(match(ids, keys) >= 0)
        if len(present):
            entries = take(values, keys, [ids[position] for position in present.tolist()], name)
            return entries.set_axis(present).reindex(range(len(ids)))
    return take(values, keys, ids, name)


def by_row_of(values: Any, table: Any, name: str) -> Any:
    """Put values that are keyed by id in the order of a table's rows, if its index holds ids."""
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
