"""Taking a step's result from the cache, and computing it only for the subjects that it lacks.

The cache holds a result in *pieces*, one a subject, so that folds which overlap share their work.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils import ragged
from ._cache import CacheLink
from ._samples import Samples

Result = Samples | np.ndarray  # with a sample, or a row, for each subject


def _subject_fields(samples: Samples) -> dict[str, Any]:
    """Return the attributes of a container that have entries for each subject or each row."""
    return {name: getattr(samples, name) for name in (*samples._per_row, *samples._per_subject)}


def _n_bytes(value: np.ndarray | dict[str, Any] | None) -> int:
    """Return the size of an array, or of all the arrays in a dict."""
    if value is None:
        return 0
    if isinstance(value, dict):
        return sum(_n_bytes(item) for item in value.values())
    return value.nbytes


def _copy_piece(result: Result, position: int) -> tuple[Result, int]:
    """Return a copy of one subject's piece, and its size. A view would keep all the rest alive."""
    if isinstance(result, np.ndarray):
        return result[position].copy(), result[position].nbytes
    piece = result[np.array([position])]._replace(_study_ids=None)
    return piece, _n_bytes(_subject_fields(piece))


def _join_field(parts: list[Any]) -> Any:
    """Join one attribute of several containers: arrays, dicts of arrays, or None in all."""
    if parts[0] is None:
        return None
    if isinstance(parts[0], dict):
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return np.concatenate(parts)


def _join_pieces(pieces: list[Any], link: CacheLink) -> Result:
    """Join the subjects' pieces. A container gets the link, so that the next step is cached too."""
    if isinstance(pieces[0], np.ndarray):
        return np.array(pieces)
    fields = {}
    for name in _subject_fields(pieces[0]):
        fields[name] = _join_field([getattr(piece, name) for piece in pieces])
    offsets = ragged.offsets_of([piece.offsets[-1] for piece in pieces])
    return pieces[0]._replace(offsets=offsets, _cache_link=link, **fields)


def is_cached(data: Any) -> bool:
    """Tell whether `data` is a container that has a cache, and at least one subject."""
    return isinstance(data, Samples) and data._cache_link is not None and len(data) > 0


def cached_result(data: Samples, step: str, compute: Callable[[Any], Result]) -> Result:
    """Return ``compute(data)``, calling it only on the subjects whose result is not in the cache.

    `step` is a fingerprint of `compute`, whose result for one subject must not depend on another.
    """
    assert data._cache_link is not None
    link = data._cache_link.after_step(step)
    keys = link.keys()
    pieces = [link.cache.get(key) for key in keys]

    lacking = [position for position, piece in enumerate(pieces) if piece is None]
    if lacking:
        uncached = data if len(lacking) == len(data) else data[np.array(lacking)]
        # `_replace` drops the link, so that nothing inside the step is cached as well.
        result = compute(uncached._replace())
        for number, position in enumerate(lacking):
            piece, size = _copy_piece(result, number)
            link.cache.put(keys[position], piece, size)
            pieces[position] = piece
    return _join_pieces(pieces, link)
