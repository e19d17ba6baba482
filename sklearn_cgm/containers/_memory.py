"""What a cached cohort and its subsets remember: each subject's results, by step."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

_OVERHEAD = 600  # bytes that Python spends on an entry, beyond its arrays


class Memory:
    """Entries up to a size, of which the least recently used go first. Threads may share it."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.size = max_bytes, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """Return an entry, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, entry: Any, size: int) -> None:
        """Keep an entry of so many bytes, if there is room."""
        with self._lock:
            if key not in self._entries:
                self._entries[key] = (entry, size + _OVERHEAD)
                self.size += size + _OVERHEAD
            while self.size > self.max_bytes:
                self.size -= self._entries.popitem(last=False)[1][1]


class Recall(NamedTuple):
    """How a container's subjects are known in a memory."""

    memory: Memory
    steps: tuple[str, ...]  # the fingerprints of those that made it from the cached cohort
    subjects: np.ndarray  # their positions in that cohort
