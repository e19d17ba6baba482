"""The public table of episodes, with a row for each."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import (
    BLOCK_READINGS,
    MG,
    MINUTE,
    as_datetimes,
    check_option,
    map_blocks,
    mg_per_unit,
    ragged,
)
from ..containers import Cohort, DaySets
from ._compute import contexts_by_step
from ._context import IndexContext
from ._episodes import EPISODE_KINDS
from ._functions import as_readings
from ._records import Records
from ._settings import Settings


class _EpisodeColumns(NamedTuple):
    """Episodes as numbers, so that they can be joined and sorted as one array of floats."""

    subject: np.ndarray  # its position in the cohort
    start: np.ndarray  # seconds, on the wall clock
    kind: np.ndarray  # its position among the kinds asked for
    minutes: np.ndarray
    mean: np.ndarray  # mg/dL
    extreme: np.ndarray  # mg/dL


def _check_kinds(kinds: Any) -> list[str]:
    """Return the `kinds` argument as a list of known kinds."""
    if kinds is None:
        return list(EPISODE_KINDS)
    names = [kinds] if isinstance(kinds, str) else list(kinds)
    for name in names:
        check_option("kinds", name, EPISODE_KINDS)
    return names


def _columns_of_kind(
    context: IndexContext, subjects: np.ndarray, kind: str, kind_position: int
) -> _EpisodeColumns:
    """Describe the episodes of one kind. `subjects` places the context's records in the block."""
    found = context.episodes(kind)
    return _EpisodeColumns(
        subject=ragged.spread(subjects, found.offsets),
        start=found.ticks.times[found.start] + context.records.day_start,
        kind=np.full(len(found.start), kind_position),
        minutes=found.minutes,
        mean=found.means(),
        extreme=found.extremes(EPISODE_KINDS[kind].side),
    )


def _find_all(data: Cohort | DaySets, settings: Settings, kinds: list[str]) -> _EpisodeColumns:
    """Return all subjects' episodes, sorted by subject, then by start, then by kind."""

    def episodes_of(block: Cohort | DaySets) -> np.ndarray:
        parts = [np.empty((6, 0))]  # a row for each of `_EpisodeColumns`, in case no part follows
        for subjects, context in contexts_by_step(Records.of(block, settings)):
            for kind_position, kind in enumerate(kinds):
                parts.append(np.array(_columns_of_kind(context, subjects, kind, kind_position)))
        table = np.concatenate(parts, axis=1)
        unsorted = _EpisodeColumns(*table)
        return table[:, np.lexsort((unsorted.kind, unsorted.start, unsorted.subject))]

    tables = map_blocks(episodes_of, data, "Episodes", BLOCK_READINGS)
    joined = _EpisodeColumns(*np.concatenate(tables, axis=1))
    # Each block has numbered its subjects from 0.
    first_subjects = [block.start for block in ragged.blocks(data.offsets, BLOCK_READINGS)]
    n_episodes = [table.shape[1] for table in tables]
    return joined._replace(subject=joined.subject + np.repeat(first_subjects, n_episodes))


def episodes(
    cohort: Any,
    kinds: Any = None,
    *,
    hours: Any = None,
    day_closed: str = "left",
    output_units: str = MG,
    convention: str = "auto",
) -> pd.DataFrame:
    """List the episodes of low and high glucose.

    Parameters
    ----------
    cohort : Cohort
        Or anything else that :func:`compute_indices` takes.
    kinds : str or list of str, optional
        Some of ``hypo_lv1``, ``hypo_lv2``, ``hypo_extended``, ``hyper_lv1``, ``hyper_lv2``,
        ``hypo_lv1_excl``, ``hyper_lv1_excl`` and ``hyper_extended``. By default all. The kinds
        overlap, so one low may have several rows.
    hours, day_closed, output_units, convention : optional
        As for :class:`~sklearn_cgm.GVIndices`.

    Returns
    -------
    DataFrame
        A row an episode: ``id``, ``kind``, ``start``, ``end`` (``minutes`` after the start),
        ``minutes``, and the ``mean`` and ``extreme`` of its values.

    Examples
    --------
    >>> from sklearn_cgm.indices import episodes
    >>> episodes([90, 68, 60, 64, 90, 95, 99], "hypo_lv1")[["minutes", "mean", "extreme"]]
       minutes  mean  extreme
    0       15  64.0     60.0
    """
    kinds = _check_kinds(kinds)
    data = as_readings(cohort)
    settings = Settings(hours=hours, day_closed=day_closed, convention=convention)
    found = _find_all(data, settings, kinds)

    scale = mg_per_unit("output_units", output_units)
    start = found.start.astype(np.int64)
    minutes = found.minutes.astype(np.int64)
    return pd.DataFrame(
        {
            "id": data.ids[found.subject.astype(np.int64)],
            "kind": np.array(kinds, dtype=object)[found.kind.astype(np.int64)],
            "start": as_datetimes(start),
            "end": as_datetimes(start + MINUTE * minutes),
            "minutes": minutes,
            "mean": found.mean / scale,
            "extreme": found.extreme / scale,
        }
    )
