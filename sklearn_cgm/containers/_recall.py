"""Giving a step's results from a cached cohort's memory, and computing only what it lacks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils import ragged
from ._samples import Samples

Result = Samples | np.ndarray  # with a sample, or a row, for each subject


def _fields(samples: Samples) -> dict[str, Any]:
    return {name: getattr(samples, name) for name in (*samples._per_row, *samples._per_subject)}


def _bytes(value: Any) -> int:
    return (
        sum(map(_bytes, value.values())) if isinstance(value, dict) else getattr(value, "nbytes", 0)
    )


def _piece(result: Result, position: int) -> tuple[Result, int]:
    """Return a copy of one subject's part, which holds on to no other's, and its size."""
    if isinstance(result, np.ndarray):
        return result[position].copy(), result[position].nbytes
    piece = result[np.array([position])]._replace(_study_ids=None)
    return piece, _bytes(_fields(piece))


def _joined_field(parts: list[Any]) -> Any:
    if isinstance(parts[0], dict):
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return None if parts[0] is None else np.concatenate(parts)


def _joined(pieces: list[Any], recall: Any) -> Result:
    if isinstance(pieces[0], np.ndarray):
        return np.array(pieces)
    fields = {
        name: _joined_field([getattr(p, name) for p in pieces]) for name in _fields(pieces[0])
    }
    offsets = ragged.offsets_of([piece.offsets[-1] for piece in pieces])
    return pieces[0]._replace(offsets=offsets, _recall=recall, **fields)


def is_cached(data: Any) -> bool:
    """Tell a container that has a memory, and some subjects."""
    return isinstance(data, Samples) and data._recall is not None and len(data) > 0


def cached_result(data: Samples, step: str, compute: Callable[[Any], Result]) -> Result:
    """Return ``compute(data)``, which is named `step` and treats each subject alone."""
    assert data._recall is not None
    recall = data._recall._replace(steps=(*data._recall.steps, step))
    keys = [(recall.steps, subject) for subject in recall.subjects.tolist()]
    pieces = list(map(recall.memory.get, keys))
    if lacking := [position for position, piece in enumerate(pieces) if piece is None]:
        result = compute(
            (data if len(lacking) == len(data) else data[np.array(lacking)])._replace()
        )
        for number, position in enumerate(lacking):
            pieces[position], size = _piece(result, number)
            recall.memory.put(keys[position], pieces[position], size)
    return _joined(pieces, recall)
