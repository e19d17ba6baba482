"""The cache that `Cohort.cached` attaches to a cohort, and that its subsets share."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

_OVERHEAD = 600  # bytes that Python spends on an entry, beyond its arrays


class LRUCache:
    """Entries up to a size, of which the least recently used go first. Threads may share it."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self.size = 0
        # Each entry with its size in bytes, the least recently used first.
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """Return an entry, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            entry, _ = self._entries[key]
            return entry

    def put(self, key: Hashable, entry: Any, size: int) -> None:
        """Add a new entry of `size` bytes; then drop the least recently used until the rest fit."""
        with self._lock:
            if key not in self._entries:  # another thread may have added it meanwhile
                self._entries[key] = (entry, size + _OVERHEAD)
                self.size += size + _OVERHEAD
            while self.size > self.max_bytes:
                _, (_, freed) = self._entries.popitem(last=False)
                self.size -= freed


class CacheLink(NamedTuple):
    """A container's cache, and the parts of its subjects' keys in it.

    The container was made from a cached cohort, by choosing subjects and by applying steps. So a
    subject's data is keyed by those steps and by its position in that cohort.
    """

    cache: LRUCache
    steps: tuple[str, ...]  # the fingerprints of the steps, in order
    subjects: np.ndarray  # each subject's position in the cached cohort

    def for_subjects(self, subjects: slice | np.ndarray) -> "CacheLink":
        """Return the link of a container that holds some of these subjects."""
        return self._replace(subjects=self.subjects[subjects])

    def after_step(self, step: str) -> "CacheLink":
        """Return a copy with the fingerprint of one more step."""
        return self._replace(steps=(*self.steps, step))

    def keys(self) -> list[Hashable]:
        """Return each subject's key in the cache."""
        return [(self.steps, subject) for subject in self.subjects.tolist()]
