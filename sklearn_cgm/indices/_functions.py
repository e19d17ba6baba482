"""The indices as plain functions."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._utils import (
    BLOCK_READINGS,
    MG,
    as_datetimes,
    check_option,
    check_rows,
    check_units,
    id_index,
    mg_per_unit,
    ragged,
)
from ..containers import Cohort, DaySets, check_day_width, rows_as_days, to_container, warn_if_mmol
from ._catalogue import INDICES, SETS
from ._compute import by_step, evaluate, select_indices
from ._episodes import KINDS
from ._records import Records, Settings


def as_readings(glucose: Any, times: Any = None) -> Cohort | DaySets:
    """Return whatever the index functions take as a container of readings."""
    if times is not None:
        if np.asarray(times).dtype.kind in "iuf" and np.size(times):
            raise ValueError("times must be datetimes; got numbers. See pandas.to_datetime.")
        glucose = pd.Series(np.asarray(glucose, dtype=float), pd.DatetimeIndex(times))
    data = to_container(glucose)
    if data is None:
        if np.size(glucose) == 0:
            return Cohort([[]])
        rows = check_rows("glucose", glucose, allow_nan=True)
        data = rows_as_days(rows, "An index") or Cohort(rows)
    if isinstance(data, DaySets) and data.kind not in (None, "readings"):
        raise ValueError(f"Indices need readings, but received DaySets of {data.kind}.")
    if isinstance(data, DaySets):
        check_day_width(data)
    warn_if_mmol(data.glucose if isinstance(data, Cohort) else data.values)
    return data


def compute_indices(
    glucose: Any,
    indices: Any = "fabris",
    *,
    times: Any = None,
    output_units: str = MG,
    **settings: Any,
) -> pd.DataFrame:
    """Compute glucose indices, sharing their work.

    Parameters
    ----------
    glucose : Cohort, Series or array-like
        Readings in mg/dL: one recording, a row a recording, or anything that
        :class:`~sklearn_cgm.GVIndices` takes. Without times they are 5 minutes apart from midnight.
    indices : str or list, default="fabris"
        As for :class:`~sklearn_cgm.GVIndices`.
    times : array-like of datetimes, optional
        The times of one recording.
    output_units : {"mg/dL", "mmol/L"}, default="mg/dL"
        The unit of the indices that carry one.
    **settings
        ``low``, ``high``, ``day_closed``, ``hours``, ``m_reference``, ``mage_direction`` and
        ``convention``, as for :class:`~sklearn_cgm.GVIndices`.

    Returns
    -------
    DataFrame
        A row a recording and a column an index.

    Examples
    --------
    >>> from sklearn_cgm.indices import compute_indices
    >>> compute_indices([60, 100, 140, 200], ["mean", "time_in_range"]).iloc[0].to_dict()
    {'mean': 125.0, 'time_in_range': 50.0}
    """
    data, choice, checked = (
        as_readings(glucose, times),
        select_indices(indices),
        Settings(**settings),
    )
    units = check_units("output_units", output_units)
    blocks = ragged.blocks(data.offsets, BLOCK_READINGS)
    rows = [evaluate(Records.of(data[block], checked), choice, units) for block in blocks]
    return pd.DataFrame(np.concatenate(rows), id_index(data.ids), list(choice))


def _one(name: str, glucose: Any, times: Any, settings: dict[str, Any]) -> Any:
    values = compute_indices(glucose, [name], times=times, **settings)[name].to_numpy()
    is_flat = isinstance(glucose, pd.Series | np.ndarray | list | tuple) and len(values) == 1
    return float(values[0]) if is_flat and not any(map(np.ndim, list(glucose[:1]))) else values


def mage(glucose: Any, times: Any = None, *, direction: str = "first", **settings: Any) -> Any:
    """Compute the mean amplitude of glycaemic excursions, in mg/dL.

    Parameters
    ----------
    glucose : Cohort, Series or array-like
        As for :func:`compute_indices`.
    times : array-like of datetimes, optional
        The times of one recording.
    direction : {"first", "rises", "falls", "both"}, default="first"
        The limbs to average. Service took those in the first limb's direction.
    **settings
        As for :func:`compute_indices`.

    Returns
    -------
    float or ndarray
        A number for one recording, and an array for several.

    Examples
    --------
    >>> from sklearn_cgm.indices import mage
    >>> mage([100, 200, 195, 220, 80, 180])
    110.0
    """
    return _one("mage", glucose, times, {"mage_direction": direction} | settings)


def index_function(name: str) -> Callable[..., Any]:
    """Return the plain function of one index of the catalogue."""

    def function(glucose: Any, times: Any = None, **settings: Any) -> Any:
        return _one(name, glucose, times, settings)

    function.__name__ = function.__qualname__ = name
    function.__module__ = "sklearn_cgm.indices"
    function.__doc__ = f"""{INDICES[name].meaning}. Unit: {INDICES[name].unit or "none"}.

    Parameters
    ----------
    glucose : Cohort, Series or array-like
        As for :func:`compute_indices`.
    times : array-like of datetimes, optional
        The times of one recording.
    **settings
        As for :func:`compute_indices`.

    Returns
    -------
    float or ndarray
        A number for one recording, and an array for several.

    Examples
    --------
    >>> from sklearn_cgm import indices, make_cohort
    >>> indices.{name}(make_cohort(2, 3)).shape
    (2,)
    """
    return function


def catalogue() -> pd.DataFrame:
    """List the indices.

    Returns
    -------
    DataFrame
        Indexed by name, with ``unit``, ``meaning``, and whether each is in the sets ``fabris``
        and ``consensus``.

    Examples
    --------
    >>> from sklearn_cgm.indices import catalogue
    >>> catalogue().loc["gri", "meaning"]
    'Glycaemia risk index'
    """
    rows = [
        (name, index.unit, index.meaning, name in SETS["fabris"], name in SETS["consensus"])
        for name, index in INDICES.items()
    ]
    columns = ["name", "unit", "meaning", "fabris", "consensus"]
    return pd.DataFrame(rows, columns=columns).set_index("name")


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
    kinds = list(KINDS) if kinds is None else [kinds] if isinstance(kinds, str) else list(kinds)
    for kind in kinds:
        check_option("kinds", kind, KINDS)
    data, settings = (
        as_readings(cohort),
        Settings(hours=hours, day_closed=day_closed, convention=convention),
    )
    found = [np.empty((6, 0))]
    for block in ragged.blocks(data.offsets, BLOCK_READINGS):
        for chosen, work in by_step(Records.of(data[block], settings)):
            for number, kind in enumerate(kinds):
                e = work.episodes(kind)
                subject = ragged.spread(np.flatnonzero(chosen) + block.start, e.offsets)
                start = e.ticks.times[e.start] + work.records.day_start
                extreme = e.extremes(np.minimum if kind.startswith("hypo") else np.maximum)
                numbers = np.full(len(start), number)
                found.append(np.array([subject, start, numbers, e.minutes, e.means(), extreme]))
    table = np.concatenate(found, axis=1)
    table = table[:, np.lexsort(table[2::-1])]
    subject, start, number, minutes = table[:4].astype(np.int64)
    scale = mg_per_unit("output_units", output_units)
    return pd.DataFrame(
        {
            "id": data.ids[subject],
            "kind": np.array(kinds, dtype=object)[number],
            "start": as_datetimes(start),
            "end": as_datetimes(start + 60 * minutes),
            "minutes": minutes,
            "mean": table[4] / scale,
            "extreme": table[5] / scale,
        }
    )
