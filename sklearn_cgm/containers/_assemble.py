"""Joining tables of readings into a cohort's arrays: sorted, with one reading a moment."""

from typing import Any

import numpy as np

from .. import _ragged as ragged
from .._parsing.readings import COUNTS, Readings
from ._samples import object_array
from ._spacing import runs_forward, sensor_intervals


def _joined(arrays: list[np.ndarray], dtype: type) -> np.ndarray:
    if len(arrays) == 1:
        return arrays[0].astype(dtype, copy=False)
    return np.concatenate([np.empty(0, dtype), *arrays]).astype(dtype, copy=False)


def assemble(parts: list[Readings], subjects: list[np.ndarray], ids: list[Any]) -> dict[str, Any]:
    """Return a cohort's fields. ``subjects[p][i]`` is the place in `ids` of part p's subject i."""
    n = len(ids)
    counts = {name: np.zeros(n, dtype=np.int64) for name in COUNTS}
    sources: list[list[Readings]] = [[] for _ in ids]
    for part, places in zip(parts, subjects, strict=True):
        for name, count in part.counts.items():
            np.add.at(counts[name], places, count)
        for place in places:
            sources[place].append(part)

    owner = _joined([s[p.subject] for p, s in zip(parts, subjects, strict=True)], np.int64)
    times = _joined([part.wall for part in parts], np.int64)
    glucose = _joined([part.glucose for part in parts], float)
    moments = ragged.timeline(times, owner)
    exact = np.array([all(part.exact for part in own) for own in sources], dtype=bool)
    shift = None
    if any(part.offset is not None and part.offset.any() for part in parts):
        known = np.array([all(part.offset is not None for part in own) for own in sources])
        shifts = [np.zeros(len(p.wall)) if p.offset is None else p.offset for p in parts]
        shift = _joined(shifts, np.int32) * known[owner]
        moments -= shift * exact[owner]

    if (moments[1:] <= moments[:-1]).any():
        order = np.argsort(moments, kind="stable")
        groups = ragged.runs(ragged.changes(moments[order]))
        first, sizes = order[groups[:-1]], np.diff(groups)
        # Averaged as departures from one of them, equal readings keep their exact value.
        departures = glucose[order] - np.repeat(glucose[first], sizes)
        glucose = glucose[first] + ragged.total(departures, groups) / sizes
        owner, times, shift = owner[first], times[first], None if shift is None else shift[first]
        counts["repeated"] += np.bincount(owner, sizes - 1, minlength=n).astype(np.int64)
    offsets = ragged.offsets_by_owner(owner, n)
    if shift is not None:
        counts["repeated_hour"] += np.bincount(owner[~runs_forward(times, offsets)], minlength=n)

    def described(field: str) -> list[str]:
        return [" + ".join(sorted({getattr(part, field) for part in own})) for own in sources]

    return {
        "ids": object_array(ids),
        "offsets": offsets,
        "times": times,
        "glucose": glucose,
        "utc_offsets": shift,
        "zones": np.array([z if " + " not in z else "" for z in described("zone")], dtype=str),
        "intervals": sensor_intervals(times, offsets),
        "notes": {name: np.array(described(name), dtype=str) for name in ("format", "units")}
        | counts,
        "skipped": {},
    }
