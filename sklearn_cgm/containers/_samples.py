"""What both containers share: immutability, and indexing by subject."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from numbers import Integral
from typing import Any, ClassVar, TypeVar

import numpy as np

from .._utils import State, Versioned, object_array, ragged

S = TypeVar("S", bound="Samples")


def _read_only(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _read_only(item) for name, item in value.items()}
    if isinstance(value, np.ndarray):
        value = value.view(np.ndarray)
        value.flags.writeable = False
    return value


class Samples(Versioned, ABC):
    """Flat arrays of rows, of which subject i owns ``offsets[i]:offsets[i + 1]``."""

    ids: np.ndarray
    offsets: np.ndarray
    _per_row: ClassVar[tuple[str, ...]]
    _per_subject: ClassVar[tuple[str, ...]] = ("ids",)

    def _set(self, **fields: Any) -> None:
        vars(self).update(_read_only(fields))

    def _replace(self: S, **fields: Any) -> S:
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        new._set(**fields)
        return new

    def _take(
        self: S, subjects: slice | np.ndarray, rows: slice | np.ndarray, offsets: np.ndarray
    ) -> S:
        def pick(value: Any, which: slice | np.ndarray) -> Any:
            if isinstance(value, dict):
                return {name: item[which] for name, item in value.items()}
            return None if value is None else value[which]

        fields = {name: pick(getattr(self, name), rows) for name in self._per_row}
        fields |= {name: pick(getattr(self, name), subjects) for name in self._per_subject}
        return self._replace(offsets=offsets, **fields)

    def _keep(self: S, rows: np.ndarray) -> S:
        return self._take(slice(None), rows, ragged.kept_offsets(rows, self.offsets))

    def _row_mask(self, mask: Any) -> np.ndarray:
        rows = np.asarray(mask)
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
        return super().__getstate__() | {"ids": self.ids.tolist()}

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

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple) and len(key) == 2 and key[1] is Ellipsis:
            key = key[0]
        if isinstance(key, str):
            if key not in (ids := self.ids.tolist()):
                raise KeyError(f"There is no subject {key!r}; .ids lists them.")
            key = ids.index(key)
        if isinstance(key, Integral):
            if not -len(self) <= int(key) < len(self):
                raise IndexError(f"Position {key} is outside these {len(self)} subjects.")
            return self._item(int(key) % len(self))
        if isinstance(key, slice) and key.step in (None, 1):
            start, stop, _ = key.indices(len(self))
            offsets = self.offsets[start : max(start, stop) + 1]
            return self._take(key, slice(offsets[0], offsets[-1]), offsets - offsets[0])
        if not isinstance(key, slice):
            key = np.asarray(key) if len(key) else np.array([], dtype=int)
            if key.ndim != 1 or key.dtype.kind not in "biu":
                raise IndexError("Index by position, one id, a slice, a mask or positions.")
        subjects = np.arange(len(self))[key]
        counts = np.diff(self.offsets)[subjects]
        rows = ragged.ranges(self.offsets[subjects], counts)
        return self._take(subjects, rows, ragged.offsets_of(counts))
