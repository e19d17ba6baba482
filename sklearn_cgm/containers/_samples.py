"""What both containers share: immutability, and indexing by subject."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from .._reading import is_id_name
from .._utils import State, Versioned, format_names, keyed, object_array, ragged
from ._cache import CacheLink

S = TypeVar("S", bound="Samples")
# A choice of rows: one slice, a mask, positions, or a slice for each subject.
RowChoice = slice | np.ndarray | list[slice]

# Where subjects average more rows than this, copying a slice of each beats gathering by position.
_MANY_ROWS = 200
# The attributes that tie a container to others in this process, which a pickle leaves out.
_UNSAVED = ("_study_ids", "_cache_link")
# The attributes that are arrays of any Python objects.
_NAMES = ("ids", "_people")


def _read_only(value: Any) -> Any:
    """Return an array, or a dict's arrays, as views that refuse writing; all else as it is."""
    if isinstance(value, dict):
        return {name: _read_only(item) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        value = value.view(np.ndarray)
        value.flags.writeable = False
    return value


def _take_entries(field: Any, chosen: RowChoice) -> Any:
    """Return the chosen entries of an attribute: an array, a dict of arrays, or None."""
    if field is None:
        return None
    if isinstance(field, dict):
        return {name: _take_entries(array, chosen) for name, array in field.items()}
    if isinstance(chosen, list):
        return np.concatenate([field[part] for part in chosen])
    return field[chosen]


def _is_named_for_ids(key: Any) -> bool:
    """Tell whether a key is a table's named index, or its column of ids.

    Those hold ids even if they are numbers, which would otherwise be taken for positions.
    """
    name = getattr(key, "name", None)
    return is_id_name(name) or (isinstance(key, pd.Index) and name is not None)


def ids_and_items(items: Any, ids: Any) -> tuple[Any, list[Any]]:
    """Return the ids of some subjects, or None if nothing names them, and a list of their data.

    The keys of a dict and the index of a Series are ids. Any `ids` that are given replace those.
    """
    if isinstance(items, Mapping):
        keys = list(items)
        items = items.values()
    elif isinstance(items, pd.Series) and not keyed.is_positional(items.index):
        keys = items.index.tolist()
    else:
        return ids, list(items)

    if ids is None:
        ids = keys
    elif isinstance(ids, pd.Series):  # it may map the old ids to the new
        ids = keyed.by_id(ids, keys, "ids")
    return ids, list(items)


class Samples(Versioned, ABC):
    """Flat arrays of rows, of which subject i owns ``offsets[i]:offsets[i + 1]``.

    A row is a reading in a `Cohort`, and a day in a `DaySets`.
    """

    ids: np.ndarray
    offsets: np.ndarray
    # The names of the attributes with an entry for each row, and for each subject. Choosing
    # subjects cuts these down, and leaves all others as they are.
    _per_row: ClassVar[tuple[str, ...]]
    _per_subject: ClassVar[tuple[str, ...]] = ("ids",)
    # Whether the subjects came without ids, and were numbered.
    _made_up_ids = False
    # The ids of the container that this one was taken from, by which labels may still be keyed.
    _study_ids: np.ndarray | None = None
    # Set by `Cohort.cached`. A choice of subjects keeps it, and any other change drops it.
    _cache_link: CacheLink | None = None

    def _set(self, **fields: Any) -> None:
        """Set attributes in spite of `__setattr__`. This is only for a container being built."""
        vars(self).update(_read_only(fields))

    def _replace(self: S, **fields: Any) -> S:
        """Return a container with some attributes replaced, which shares the other arrays.

        It has no cache, since the results in that may no longer hold.
        """
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        vars(new).pop("_cache_link", None)
        new._set(**fields)
        return new

    def _take(self: S, subjects: slice | np.ndarray, rows: RowChoice, offsets: np.ndarray) -> S:
        """Return a container of some subjects and some rows. `offsets` are the new container's."""
        fields = {}
        for name in self._per_row:
            fields[name] = _take_entries(getattr(self, name), rows)
        for name in self._per_subject:
            fields[name] = _take_entries(getattr(self, name), subjects)
        study_ids = self.ids if self._study_ids is None else self._study_ids
        return self._replace(offsets=offsets, _study_ids=study_ids, **fields)

    def _keep_rows(self: S, mask: np.ndarray) -> S:
        """Return every subject, with only the marked rows."""
        return self._take(slice(None), mask, ragged.kept_offsets(mask, self.offsets))

    def _in_row_order(self, values: Any, name: str) -> Any:
        """Return values that have an entry for each row, in the order of the rows.

        Ids alone cannot put a subject's rows in order. So values whose index holds the ids are
        refused, unless they are in that order already.
        """
        if not isinstance(values, pd.Series | pd.DataFrame):
            return values
        keys = keyed.keys_of(values, self.ids, made_up=self._made_up_ids)
        if keys is None:
            return values
        row_ids = ragged.spread(self.ids, self.offsets).tolist()
        if not keyed.in_order(keys, row_ids):
            raise ValueError(
                f"{name} is keyed by subject, but needs an entry for each row of to_frame(), in "
                f"that order. To choose subjects, index the {type(self).__name__} instead."
            )
        return values

    def _row_mask(self, mask: Any) -> np.ndarray:
        """Check a user's mask of rows, and return it as an array."""
        mask = np.asarray(self._in_row_order(mask, "mask"))
        n_rows = self.offsets[-1]
        is_boolean = mask.dtype.kind == "b" or mask.size == 0  # an empty list comes as floats
        if mask.shape != (n_rows,) or not is_boolean:
            raise ValueError(
                f"mask must hold True or False for each of the {n_rows:,} rows; got "
                f"{mask.dtype} of shape {mask.shape}. To choose subjects, index the "
                f"{type(self).__name__} instead."
            )
        return mask.astype(bool, copy=False)

    @abstractmethod
    def _item(self, position: int) -> Any:
        """Return one subject's rows."""

    def _check_fold(self, chosen: np.ndarray) -> None:
        """Warn if scikit-learn should not part these subjects from the others."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {type(self).__name__} is immutable.")

    def __getstate__(self) -> State:
        state = super().__getstate__()
        # As a list, names hash alike before and after a trip through Pipeline's cache.
        for field in _NAMES:
            if state.get(field) is not None:
                state[field] = state[field].tolist()
        return {name: value for name, value in state.items() if name not in _UNSAVED}

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        fields = dict(vars(self))
        for field in _NAMES:
            if fields.get(field) is not None:
                fields[field] = object_array(fields[field])
        self._set(**fields)  # all of them, since arrays may come out of a pickle writeable

    @property
    def shape(self) -> tuple[int]:
        """The number of subjects, as a 1-tuple, which lets scikit-learn split the container."""
        return (len(self),)

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Any]:
        return map(self._item, range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        # scikit-learn takes a fold as X[indices, ...].
        if isinstance(key, tuple) and len(key) == 2 and key[1] is Ellipsis:
            key = key[0]
            if isinstance(key, np.ndarray) and key.dtype.kind in "biu":
                self._check_fold(key)

        if isinstance(key, str):
            key = self._positions_of([key])[0]
        if isinstance(key, Integral):
            if not -len(self) <= int(key) < len(self):
                raise IndexError(f"Position {key} is outside these {len(self)} subjects.")
            return self._item(int(key) % len(self))

        if isinstance(key, slice) and key.step in (None, 1):
            return self._view_of_subjects(key)
        is_index_array = isinstance(key, np.ndarray) and key.ndim == 1 and key.dtype.kind in "biu"
        if not (is_index_array or isinstance(key, slice)):
            key = self._mask_or_positions(key)
        return self._copy_of_subjects(np.arange(len(self))[key])

    def _view_of_subjects(self: S, subjects: slice) -> S:
        """Return consecutive subjects, whose rows need no copy."""
        start, stop, _ = subjects.indices(len(self))
        offsets = self.offsets[start : max(start, stop) + 1]
        rows = slice(offsets[0], offsets[-1])
        return self._subset(subjects, rows, offsets - offsets[0])

    def _copy_of_subjects(self: S, subjects: np.ndarray) -> S:
        """Return the subjects at some positions, in that order."""
        starts = self.offsets[subjects]
        counts = np.diff(self.offsets)[subjects]
        rows: RowChoice
        if counts.sum() <= _MANY_ROWS * len(subjects):
            rows = ragged.ranges(starts, counts)
        else:
            stops = starts + counts
            rows = list(map(slice, starts.tolist(), stops.tolist()))
        return self._subset(subjects, rows, ragged.offsets_of(counts))

    def _subset(self: S, subjects: slice | np.ndarray, rows: RowChoice, offsets: np.ndarray) -> S:
        """Take some subjects with all their rows. Being unchanged, they keep the cache."""
        subset = self._take(subjects, rows, offsets)
        if self._cache_link is not None:
            subset._set(_cache_link=self._cache_link.for_subjects(subjects))
        return subset

    def _positions_of(self, ids: Iterable[Any]) -> np.ndarray:
        """Return the position of each of these ids, or raise a KeyError that names the unknown."""
        wanted = list(ids)
        own = self.ids.tolist()
        # `match` finds the last of a repeated id, so search backwards to find the first.
        from_end = keyed.match(wanted, own[::-1])
        unknown = keyed.unmatched(wanted, from_end)
        if unknown:
            hint = keyed.suggestions(unknown, own)
            raise KeyError(f"There is no subject {format_names(unknown)}; .ids lists them.{hint}")
        return len(own) - 1 - from_end

    def _mask_or_positions(self, key: Any, *, are_ids: bool = False) -> np.ndarray:
        """Turn a user's mask, positions or ids into an array that indexes the subjects.

        Integers are positions, unless `are_ids` or the key's own name says that they are ids.
        """
        values = key.values() if isinstance(key, Mapping) else key
        entries = pd.Series(list(values), dtype=object)
        kind = pd.api.types.infer_dtype(entries) if len(entries) else "integer"
        if kind == "boolean":
            mask = pd.Series(by_subject(self, key, "the mask"))
            if mask.isna().any():
                raise ValueError("The mask has missing entries. Settle them with fillna(False).")
            return mask.to_numpy(bool)

        numbers_are_positions = not (are_ids or _is_named_for_ids(key))
        if numbers_are_positions and kind == "integer":
            return entries.to_numpy(int)
        is_nested = any(isinstance(entry, list | np.ndarray) for entry in entries)
        if is_nested or (numbers_are_positions and kind == "floating"):
            raise IndexError("Index by a position, an id, a slice, a mask, or positions or ids.")
        return self._positions_of(entries)


def check_labels(samples: Samples, y: Any) -> None:
    """Refuse labels that are keyed by id, but are not in the order of these subjects."""
    # Labels that were split in another order than the cohort may share no id with this fold. The
    # ids of the whole study still show that they are keyed.
    known_ids = samples.ids
    if samples._study_ids is not None and not samples._made_up_ids:
        known_ids = samples._study_ids
    keys = keyed.keys_of(y, known_ids, made_up=samples._made_up_ids)
    keyed.check_order(keys, samples.ids.tolist(), "y")


def by_subject(samples: Samples, values: Any, name: str, *, may_lack: bool = False) -> Any:
    """Put values that are keyed by id in the subjects' order. Return any others as they are.

    With `may_lack`, a subject with no entry gets NaN. `name` is what errors call the values.
    """
    return keyed.by_id(
        values, samples.ids.tolist(), name, made_up=samples._made_up_ids, may_lack=may_lack
    )
