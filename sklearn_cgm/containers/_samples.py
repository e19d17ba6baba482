"""What both containers share: immutability, and indexing by subject."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from .._reading import is_id_name
from .._utils import State, Versioned, format_names, keyed, object_array, ragged
from ._memory import Recall

S = TypeVar("S", bound="Samples")
Rows = slice | np.ndarray | list[slice]
_LONG = 200  # rows a subject, over which copying slices beats gathering by position


def _read_only(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _read_only(item) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        value = value.view(np.ndarray)
        value.flags.writeable = False
    return value


def ids_and_items(items: Any, ids: Any) -> tuple[Any, list[Any]]:
    """Split a dict or Series of subjects into its keys and items. `ids` renames them."""
    if isinstance(items, Mapping):
        keys, items = list(items), items.values()
    elif isinstance(items, pd.Series) and not keyed.is_positional(items.index):
        keys = items.index.tolist()
    else:
        return ids, list(items)
    if ids is None:
        return keys, list(items)
    return keyed.by_id(ids, keys, "ids") if isinstance(ids, pd.Series) else ids, list(items)


class Samples(Versioned, ABC):
    """Flat arrays of rows, of which subject i owns ``offsets[i]:offsets[i + 1]``."""

    ids: np.ndarray
    offsets: np.ndarray
    _per_row: ClassVar[tuple[str, ...]]
    _per_subject: ClassVar[tuple[str, ...]] = ("ids",)
    _made_up_ids = False  # whether the subjects came without ids, and were numbered
    # The ids of the container that this one was taken from, by which labels may still be keyed.
    _study_ids: np.ndarray | None = None
    _recall: Recall | None = None  # any change but a choice of subjects lets go of it

    def _set(self, **fields: Any) -> None:
        vars(self).update(_read_only(fields))

    def _replace(self: S, **fields: Any) -> S:
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        vars(new).pop("_recall", None)
        new._set(**fields)
        return new

    def _take(self: S, subjects: slice | np.ndarray, rows: Rows, offsets: np.ndarray) -> S:
        def pick(value: Any, which: Rows) -> Any:
            if isinstance(which, list) and value is not None:
                return np.concatenate([value[part] for part in which])
            if isinstance(value, dict):
                return {name: item[which] for name, item in value.items()}
            return None if value is None else value[which]

        fields = {name: pick(getattr(self, name), rows) for name in self._per_row}
        fields |= {name: pick(getattr(self, name), subjects) for name in self._per_subject}
        study = self.ids if self._study_ids is None else self._study_ids
        return self._replace(offsets=offsets, _study_ids=study, **fields)

    def _keep(self: S, rows: np.ndarray) -> S:
        return self._take(slice(None), rows, ragged.kept_offsets(rows, self.offsets))

    def _in_row_order(self, values: Any, name: str) -> Any:
        """Return something with an entry a row, unless its index shows another order of people."""
        if not isinstance(values, pd.Series | pd.DataFrame):
            return values
        keys = keyed.keys_of(values, self.ids, made_up=self._made_up_ids)
        if keys is not None and not keyed.in_order(
            keys, ragged.spread(self.ids, self.offsets).tolist()
        ):
            raise ValueError(
                f"{name} is keyed by subject, but needs an entry for each row of to_frame(), in "
                f"that order. To choose subjects, index the {type(self).__name__} instead."
            )
        return values

    def _row_mask(self, mask: Any) -> np.ndarray:
        rows = np.asarray(self._in_row_order(mask, "mask"))
        if rows.shape != (self.offsets[-1],) or (rows.dtype.kind != "b" and rows.size):
            raise ValueError(
                f"mask must hold True or False for each of the {self.offsets[-1]:,} rows; got "
                f"{rows.dtype} of shape {rows.shape}. To choose subjects, index the "
                f"{type(self).__name__} instead."
            )
        return rows.astype(bool, copy=False)

    @abstractmethod
    def _item(self, position: int) -> Any:
        """Return one subject's rows."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A {type(self).__name__} is immutable.")

    def __getstate__(self) -> State:
        # As a list, the ids hash alike before and after a trip through Pipeline's cache.
        state = super().__getstate__() | {"ids": self.ids.tolist()}
        return {name: item for name, item in state.items() if name not in ("_study_ids", "_recall")}

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        self._set(**vars(self) | {"ids": object_array(self.ids)})

    @property
    def shape(self) -> tuple[int]:
        """The number of subjects, as a 1-tuple, which lets scikit-learn split the container."""
        return (len(self),)

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Any]:
        return map(self._item, range(len(self)))

    def _positions_of(self, ids: Iterable[Any]) -> np.ndarray:
        wanted, own = list(ids), self.ids.tolist()
        # Of a subject who is there twice, the first.
        places = keyed.match(wanted, own[::-1])
        if unknown := [name for name, place in zip(wanted, places, strict=True) if place < 0]:
            hint = keyed.suggestions(unknown, own)
            raise KeyError(f"There is no subject {format_names(unknown)}; .ids lists them.{hint}")
        return len(own) - 1 - places

    def _chosen(self, key: Any, *, are_ids: bool = False) -> np.ndarray:
        """Return a mask or positions, for a mask, positions or ids."""
        entries = pd.Series(list(key.values() if isinstance(key, Mapping) else key), dtype=object)
        kind = pd.api.types.infer_dtype(entries) if len(entries) else "integer"
        if kind == "boolean":
            mask = pd.Series(by_subject(self, key, "the mask"))
            if mask.isna().any():
                raise ValueError("The mask has missing entries. Settle them with fillna(False).")
            return mask.to_numpy(bool)
        # A metadata table's index, or its column of ids, holds ids even if they are numbers.
        name = getattr(key, "name", None)
        are_ids |= is_id_name(name) or (isinstance(key, pd.Index) and name is not None)
        if kind == "integer" and not are_ids:
            return entries.to_numpy(int)
        if (kind == "floating" and not are_ids) or any(
            isinstance(e, list | np.ndarray) for e in entries
        ):
            raise IndexError("Index by a position, an id, a slice, a mask, or positions or ids.")
        return self._positions_of(entries)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple) and len(key) == 2 and key[1] is Ellipsis:
            key = key[0]
        if isinstance(key, str):
            key = self._positions_of([key])[0]
        if isinstance(key, Integral):
            if not -len(self) <= int(key) < len(self):
                raise IndexError(f"Position {key} is outside these {len(self)} subjects.")
            return self._item(int(key) % len(self))
        if isinstance(key, slice) and key.step in (None, 1):
            start, stop, _ = key.indices(len(self))
            offsets = self.offsets[start : max(start, stop) + 1]
            return self._take(key, slice(offsets[0], offsets[-1]), offsets - offsets[0])._recalling(
                self, key
            )
        is_plain = isinstance(key, np.ndarray) and key.ndim == 1 and key.dtype.kind in "biu"
        if not (is_plain or isinstance(key, slice)):
            key = self._chosen(key)
        subjects = np.arange(len(self))[key]
        counts = np.diff(self.offsets)[subjects]
        starts = self.offsets[subjects]
        rows: Rows = (
            ragged.ranges(starts, counts)
            if counts.sum() <= _LONG * len(counts)
            else list(map(slice, starts.tolist(), (starts + counts).tolist()))
        )
        return self._take(subjects, rows, ragged.offsets_of(counts))._recalling(self, subjects)

    def _recalling(self: S, whole: "Samples", subjects: slice | np.ndarray) -> S:
        if whole._recall is not None:
            self._set(_recall=whole._recall._replace(subjects=whole._recall.subjects[subjects]))
        return self


def check_labels(samples: Samples, y: Any) -> None:
    """Refuse labels that are keyed by these subjects, or their study's, in another order."""
    study = samples.ids if samples._study_ids is None else samples._study_ids
    keys = keyed.keys_of(
        y, samples.ids if samples._made_up_ids else study, made_up=samples._made_up_ids
    )
    keyed.check_order(keys, samples.ids.tolist(), "y")


def by_subject(samples: Samples, values: Any, name: str, *, may_lack: bool = False) -> Any:
    """Return something with an entry a subject in the subjects' order, if it is keyed by id."""
    return keyed.by_id(
        values, samples.ids.tolist(), name, made_up=samples._made_up_ids, may_lack=may_lack
    )
