"""Joining tables of readings into a cohort's arrays: sorted, with one reading a moment."""

from itertools import pairwise
from typing import Any

import numpy as np

from .._reading import COUNTS, Readings, ReadResult
from .._utils import COPY_TOLERANCE, format_names, object_array, ragged, spacing, warn
from ._artefacts import two_streams


def _take_all(parts: list[Readings], field: str, dtype: type) -> np.ndarray:
    """Join one array of each part, and leave the parts without it, so that it is held once."""
    if len(parts) == 1:
        return getattr(parts[0], field).astype(dtype, copy=False)
    offsets = ragged.offsets_of([len(getattr(part, field)) for part in parts])
    joined: np.ndarray = np.empty(offsets[-1], dtype)
    for part, (start, stop) in zip(parts, pairwise(offsets), strict=True):
        joined[start:stop] = getattr(part, field)
        setattr(part, field, None)
    return joined


def _warn_of_clashes(ids: list[Any], clashes: np.ndarray, times: np.ndarray) -> None:
    if len(suspect := np.flatnonzero(clashes > np.maximum(24, times / 5))):
        warn(
            f"Many repeated times of {format_names(ids[i] for i in suspect)} hold different "
            "values, which were averaged. If they are several people or sensors, give each an id "
            "of its own."
        )


def _warn_of_two_streams(ids: list[Any], suspect: np.ndarray) -> None:
    if suspect.any():
        warn(
            f"The readings of {format_names(ids[i] for i in np.flatnonzero(suspect))} leap to and "
            "fro, as when two sensors are read in turn. That inflates every measure of change, so "
            "keep one of them."
        )


def assemble(study: ReadResult) -> dict[str, Any]:
    """Return a cohort's fields."""
    parts, subjects, ids, skipped, accounts = study
    n = len(ids)
    counts = {name: np.zeros(n, dtype=np.int64) for name in COUNTS}
    sources: list[list[Readings]] = [[] for _ in ids]
    for part, places in zip(parts, subjects, strict=True):
        for name, count in part.counts.items():
            np.add.at(counts[name], places, count)
        for place in places:
            sources[place].append(part)

    shifted = any(part.offset is not None and part.offset.any() for part in parts)
    known = np.array([all(part.offset is not None for part in own) for own in sources])
    exact = np.array([all(part.exact for part in own) for own in sources], dtype=bool)
    exact &= counts["skipped_hour"] == 0  # such a device did not follow its zone
    for part, places in zip(parts, subjects, strict=True):
        part.subject = places.astype(np.int32)[part.subject]
        if shifted and part.offset is None:
            part.offset = np.zeros(len(part.wall))
    owner = _take_all(parts, "subject", np.int32)
    times, glucose = _take_all(parts, "wall", np.int64), _take_all(parts, "glucose", float)
    shift = _take_all(parts, "offset", np.int32) * known[owner] if shifted else None
    instants = times if shift is None else times - shift * exact[owner]

    same = owner[1:] == owner[:-1]
    if np.where(same, instants[1:] <= instants[:-1], owner[1:] < owner[:-1]).any():
        moments = ragged.timeline(instants, owner)
        order = np.argsort(moments, kind="stable")
        groups = ragged.runs(ragged.changes(moments[order]))
        first, sizes = order[groups[:-1]], np.diff(groups)
        # Averaged as departures from one of them, equal readings stay exact.
        departures = glucose[order] - np.repeat(glucose[first], sizes)
        glucose = glucose[first] + ragged.total(departures, groups) / sizes
        owner, times, shift = owner[first], times[first], None if shift is None else shift[first]
        clashes = ragged.reduce(np.maximum, np.abs(departures), groups) > COPY_TOLERANCE
        # The reader has checked each table's own rows, but not Series, nor tables merged here.
        is_checked = np.array([len(own) == 1 and own[0].format != "series" for own in sources])
        _warn_of_clashes(
            ids, np.bincount(owner, clashes, n) * ~is_checked, np.bincount(owner, minlength=n)
        )
        counts["repeated"] += np.bincount(owner, sizes - 1, minlength=n).astype(np.int64)
    offsets = ragged.offsets_by_owner(owner, n)
    is_timed = [any(part.format != "array" for part in own) for own in sources]
    _warn_of_two_streams(ids, two_streams(times, glucose, offsets) & np.array(is_timed, dtype=bool))
    if shift is not None:
        again = np.bincount(owner[~spacing.runs_forward(times, offsets)], minlength=n)
        counts["repeated_hour"] = np.maximum(counts["repeated_hour"], again)

    def described(field: str) -> list[str]:
        return [" + ".join(sorted({getattr(part, field) for part in own})) for own in sources]

    return {
        "ids": object_array(ids),
        "offsets": offsets,
        "times": times,
        "glucose": glucose,
        "utc_offsets": shift,
        "zones": np.array([z if " + " not in z else "" for z in described("zone")], dtype=str),
        "intervals": spacing.sensor_intervals(times, offsets),
        "notes": {name: np.array(described(name), dtype=str) for name in ("format", "units")}
        | counts,
        "skipped": skipped,
        "accounts": accounts,
        "bounds": None,
    }
