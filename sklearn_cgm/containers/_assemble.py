"""Joining tables of readings into a cohort's arrays: sorted, with one reading a moment.

The reader gives *parts*, each the readings of one table or Series. A part may hold several
subjects, and a subject may be spread over several parts, which are its *sources*.
"""

from collections.abc import Iterable
from itertools import compress, pairwise
from typing import Any, NamedTuple

import numpy as np

from .._reading import COUNTS, Options, Readings, ReadResult, read_trace
from .._utils import (
    COPY_TOLERANCE,
    UTC_CLOCK,
    WALL_CLOCK,
    ZONED_CLOCK,
    format_names,
    object_array,
    ragged,
    spacing,
    warn,
)
from ._artefacts import two_streams
from ._people import people_of_traces
from ._samples import ids_and_items

# A moment clashes if it has several readings that are not copies of each other. A subject draws a
# warning only if it has more clashes than this...
_FEW_CLASHES = 24
# ...and more than one in so many of its moments clash.
_MOMENTS_PER_CLASH = 5

# Stands between the formats, or the units, of a subject whose sources differ.
_SEPARATOR = " + "


class _FlatReadings(NamedTuple):
    """All subjects' readings, with an entry for each reading in each array."""

    owner: np.ndarray  # the position of its subject
    times: np.ndarray  # on the wall clock
    glucose: np.ndarray
    utc_offsets: np.ndarray | None  # None if no part has any but zero
    sensors: np.ndarray | None  # None if no part names any


class _Merged(NamedTuple):
    """Readings in order and one a moment, and what was averaged to give each."""

    readings: _FlatReadings
    n_averaged: np.ndarray
    is_clash: np.ndarray


def _sources_by_subject(result: ReadResult) -> list[list[Readings]]:
    """Return, for each subject, the parts that hold its readings."""
    sources: list[list[Readings]] = [[] for _ in result.ids]
    for part, subjects in zip(result.parts, result.subjects, strict=True):
        for subject in subjects:
            sources[subject].append(part)
    return sources


def _counts_by_subject(result: ReadResult) -> dict[str, np.ndarray]:
    """Add up what the reader counted in each part, such as its empty cells, for each subject."""
    counts = {name: np.zeros(len(result.ids), dtype=np.int64) for name in COUNTS}
    for part, subjects in zip(result.parts, result.subjects, strict=True):
        for name, count in part.counts.items():
            np.add.at(counts[name], subjects, count)
    return counts


def _move_field(parts: list[Readings], field: str, dtype: type) -> np.ndarray:
    """Move one array out of each part into a joined array, so that no reading is held twice.

    Even a lone part's array is copied, since it may be a view of the user's own table.
    """
    offsets = ragged.offsets_of([len(getattr(part, field)) for part in parts])
    joined: np.ndarray = np.empty(offsets[-1], dtype)
    for part, (start, stop) in zip(parts, pairwise(offsets), strict=True):
        joined[start:stop] = getattr(part, field)
        setattr(part, field, None)
    return joined


def _join_utc_offsets(
    parts: list[Readings], sources: list[list[Readings]], owner: np.ndarray
) -> np.ndarray | None:
    """Return the UTC offset of each reading, or None if no part has any but zero.

    A subject gets zeros throughout if one of its sources has no offsets. Otherwise its clock would
    seem to change where the sources meet.
    """
    if not any(part.offset is not None and part.offset.any() for part in parts):
        return None
    lacks_offsets = np.array([any(part.offset is None for part in own) for own in sources])
    for part in parts:
        if part.offset is None:
            part.offset = np.zeros(len(part.wall))
    return np.where(lacks_offsets[owner], 0, _move_field(parts, "offset", np.int32))


def _join_sensors(parts: list[Readings]) -> np.ndarray | None:
    """Return the number of each reading's sensor, which is 0 in a part that names none."""
    if not any(part.sensor is not None and part.sensor.any() for part in parts):
        return None
    for part in parts:
        if part.sensor is None:
            part.sensor = np.zeros(len(part.wall), dtype=np.int32)
    return _move_field(parts, "sensor", np.int32)


def _join_parts(result: ReadResult, sources: list[list[Readings]]) -> _FlatReadings:
    """Lay the parts' readings end to end. The parts give up their arrays."""
    parts = result.parts
    # Each part numbers its subjects in its own way, and now gets the cohort's numbers.
    for part, subjects in zip(parts, result.subjects, strict=True):
        part.subject = subjects.astype(np.int32)[part.subject]
    owner = _move_field(parts, "subject", np.int32)
    utc_offsets = _join_utc_offsets(parts, sources, owner)  # while the parts still have their times
    sensors = _join_sensors(parts)
    times = _move_field(parts, "wall", np.int64)
    glucose = _move_field(parts, "glucose", float)
    return _FlatReadings(owner, times, glucose, utc_offsets, sensors)


def _sorting_times(
    readings: _FlatReadings, sources: list[list[Readings]], n_in_skipped_hour: np.ndarray
) -> np.ndarray:
    """Return the times that give the readings' true order: UTC where it is sure, else the clock's.

    In UTC, the two passes through an hour that the clock repeats stay apart.
    """
    if readings.utc_offsets is None:
        return readings.times
    is_exact = np.array([all(part.offset_is_exact for part in own) for own in sources], dtype=bool)
    # A device with readings in an hour that its zone skipped did not follow that zone.
    is_exact &= n_in_skipped_hour == 0
    return readings.times - np.where(is_exact[readings.owner], readings.utc_offsets, 0)


def _is_in_order(owner: np.ndarray, moments: np.ndarray) -> bool:
    """Tell whether readings are sorted by subject and then by time, with no time repeated."""
    same_subject = owner[1:] == owner[:-1]
    moves_on = np.where(same_subject, moments[1:] > moments[:-1], owner[1:] > owner[:-1])
    return bool(moves_on.all())


def _group_by_moment(owner: np.ndarray, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the order by subject and time, and the offsets in it of each moment's readings."""
    timeline = ragged.timeline(moments, owner)
    order = np.argsort(timeline, kind="stable")
    return order, ragged.runs(ragged.changes(timeline[order]))


def _sort_and_merge(readings: _FlatReadings, moments: np.ndarray) -> _Merged:
    """Sort readings by subject and time, and replace those at one moment by their mean."""
    owner, times, glucose, utc_offsets, sensors = readings
    order, groups = _group_by_moment(owner, moments)
    first = order[groups[:-1]]
    sizes = np.diff(groups)

    # Averaged as departures from the first of them, equal readings stay exact.
    departures = glucose[order] - np.repeat(glucose[first], sizes)
    is_clash = ragged.reduce(np.maximum, np.abs(departures), groups) > COPY_TOLERANCE
    means = glucose[first] + ragged.total(departures, groups) / sizes

    if utc_offsets is not None:
        utc_offsets = utc_offsets[first]
    if sensors is not None:
        sensors = sensors[first]
    merged = _FlatReadings(owner[first], times[first], means, utc_offsets, sensors)
    return _Merged(merged, sizes, is_clash)


def _warn_of_clashes(ids: list[Any], sources: list[list[Readings]], merged: _Merged) -> None:
    """Warn of subjects that often have different values at one moment."""
    owner = merged.readings.owner
    n_clashes = np.bincount(owner, weights=merged.is_clash, minlength=len(ids))
    n_moments = np.bincount(owner, minlength=len(ids))
    clashes_often = n_clashes > np.maximum(_FEW_CLASHES, n_moments / _MOMENTS_PER_CLASH)
    # The reader has checked each table's own rows, but not Series, nor tables merged here.
    is_checked = np.array([len(own) == 1 and own[0].format != "series" for own in sources])
    is_suspect = clashes_often & ~is_checked
    if is_suspect.any():
        warn(
            f"Many repeated times of {format_names(compress(ids, is_suspect))} hold different "
            "values, which were averaged. If they are several people or sensors, give each an id "
            "of its own."
        )


def _readings_in_order(
    result: ReadResult, sources: list[list[Readings]], counts: dict[str, np.ndarray]
) -> _FlatReadings:
    """Return all readings, sorted and one a moment. Those averaged away are added to `counts`."""
    readings = _join_parts(result, sources)
    moments = _sorting_times(readings, sources, counts["skipped_hour"])
    if _is_in_order(readings.owner, moments):
        return readings
    merged = _sort_and_merge(readings, moments)
    _warn_of_clashes(result.ids, sources, merged)
    n_repeated = np.bincount(
        merged.readings.owner, weights=merged.n_averaged - 1, minlength=len(result.ids)
    )
    counts["repeated"] += n_repeated.astype(np.int64)
    return merged.readings


def _warn_of_two_streams(
    ids: list[Any], sources: list[list[Readings]], readings: _FlatReadings, offsets: np.ndarray
) -> None:
    """Warn of subjects whose readings seem to come from two sensors in turn."""
    # A bare array's times are made up, and tell nothing of its sensors.
    has_times = np.array([any(part.format != "array" for part in own) for own in sources], bool)
    is_suspect = two_streams(readings.times, readings.glucose, offsets) & has_times
    if is_suspect.any():
        warn(
            f"The readings of {format_names(compress(ids, is_suspect))} leap to and "
            "fro, as when two sensors are read in turn. That inflates every measure of change, so "
            "keep one of them."
        )


def _describe(sources: list[list[Readings]], field: str) -> np.ndarray:
    """Return the values that an attribute has in each subject's sources, as in "mg/dL + mmol/L"."""
    descriptions = []
    for own in sources:
        values = {getattr(part, field) for part in own}
        descriptions.append(_SEPARATOR.join(sorted(values)))
    return np.array(descriptions, dtype=str)


def _zones(sources: list[list[Readings]]) -> np.ndarray:
    """Return each subject's time zone, or "" where it has none or its sources disagree."""
    zones = _describe(sources, "zone").tolist()
    return np.array(["" if _SEPARATOR in zone else zone for zone in zones], dtype=str)


def _clock_of(sources: list[Readings]) -> int:
    """Say what is known of the clock of a subject with these sources."""
    if any(part.offset is None for part in sources):
        return WALL_CLOCK
    return UTC_CLOCK if all(part.kept_utc for part in sources) else ZONED_CLOCK


def assemble(result: ReadResult) -> dict[str, Any]:
    """Return the attributes of a cohort of all that was read. The parts give up their arrays."""
    n_subjects = len(result.ids)
    sources = _sources_by_subject(result)
    counts = _counts_by_subject(result)
    clocks = np.array([_clock_of(own) for own in sources], dtype=np.int8)
    readings = _readings_in_order(result, sources, counts)
    offsets = ragged.offsets_by_owner(readings.owner, n_subjects)
    _warn_of_two_streams(result.ids, sources, readings, offsets)

    if readings.utc_offsets is not None:
        # In their true order, the readings of a repeated hour step back on the wall clock.
        in_second_pass = ~spacing.runs_forward(readings.times, offsets)
        n_in_second_pass = np.bincount(readings.owner[in_second_pass], minlength=n_subjects)
        counts["repeated_hour"] = np.maximum(counts["repeated_hour"], n_in_second_pass)

    notes = {"format": _describe(sources, "format"), "units": _describe(sources, "units"), **counts}
    return {
        "ids": object_array(result.ids),
        "offsets": offsets,
        "times": readings.times,
        "glucose": readings.glucose,
        "utc_offsets": readings.utc_offsets,
        "sensors": readings.sensors,
        "zones": _zones(sources),
        "clocks": clocks,
        "intervals": spacing.sensor_intervals(readings.times, offsets),
        "notes": notes,
        "skipped": result.skipped,
        "accounts": result.accounts,
        "bounds": None,
        "_people": None,
        "_are_people_named": False,
    }


def _names_of_traces(parts: list[Readings]) -> list[Any] | None:
    """Return the names of some Series, if each has one and they all differ."""
    names = [part.ids[0] if part.ids else None for part in parts]
    if len(set(names) - {None}) == len(names):
        return names
    return None


def assemble_traces(traces: Any, ids: Iterable[Any] | None, units: str | None) -> dict[str, Any]:
    """Return the attributes of a cohort with a subject for each Series or array."""
    ids, traces = ids_and_items(traces, ids)
    options = Options(units=units)
    parts = [read_trace(trace, options) for trace in traces]
    if ids is None:
        ids = _names_of_traces(parts)
    names = list(range(len(parts)) if ids is None else ids)
    if len(names) != len(parts):
        raise ValueError(f"There are {len(names)} ids for {len(parts)} subjects.")
    subjects = [np.array([position]) for position in range(len(parts))]  # one in each part
    fields = assemble(ReadResult(parts, subjects, names, skipped={}))
    return fields | people_of_traces(traces, names) | {"_made_up_ids": ids is None}
