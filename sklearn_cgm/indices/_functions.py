"""The indices as plain functions."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._utils import MG, check_rows, check_units, id_index, map_blocks
from ..containers import (
    Cohort,
    DaySets,
    check_day_width,
    rows_as_days,
    rows_as_recordings,
    to_container,
    warn_if_mmol,
)
from ._catalogue import INDICES, SETS
from ._compute import compute_table
from ._records import Records
from ._selection import PUBLIC_MODULE, select_indices
from ._settings import Settings


def as_readings(glucose: Any, times: Any = None) -> Cohort | DaySets:
    """Return whatever the index functions take as a container of readings."""
    if times is not None:
        # An empty list has a numeric dtype too, but is no mistake.
        if np.asarray(times).dtype.kind in "iuf" and np.size(times):
            raise ValueError("times must be datetimes; got numbers. See pandas.to_datetime.")
        glucose = pd.Series(np.asarray(glucose, dtype=float), pd.DatetimeIndex(times))
    data = to_container(glucose)
    if data is None:
        if np.size(glucose) == 0:
            return Cohort([[]])
        rows = check_rows("glucose", glucose, allow_nan=True)
        # Inside EachDay the rows are days, whose interval is known. Elsewhere each is a recording.
        data = rows_as_days(rows, "An index") or rows_as_recordings(rows)

    if isinstance(data, Cohort):
        warn_if_mmol(data.glucose)
        return data
    if data.kind not in (None, "readings"):
        raise ValueError(f"Indices need readings, but received DaySets of {data.kind}.")
    check_day_width(data)
    warn_if_mmol(data.values)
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
    data = as_readings(glucose, times)
    selection = select_indices(indices)
    checked_settings = Settings(**settings)
    units = check_units("output_units", output_units)

    def table_of(block: Cohort | DaySets) -> np.ndarray:
        return compute_table(Records.of(block, checked_settings), selection, units)

    tables = map_blocks(table_of, data, "Indices")
    return pd.DataFrame(np.concatenate(tables), id_index(data.ids), list(selection))


def _is_flat_sequence(glucose: Any) -> bool:
    """Tell a plain sequence of readings from a collection of recordings, even a collection of 1."""
    if not isinstance(glucose, pd.Series | np.ndarray | list | tuple):
        return False
    # The first item tells. It is sliced, since there may be none and a Series has its own index.
    return all(np.ndim(first) == 0 for first in glucose[:1])


def _compute_one_index(name: str, glucose: Any, times: Any, settings: dict[str, Any]) -> Any:
    """Return one index: a float for a sequence of readings, and else an array."""
    values = compute_indices(glucose, [name], times=times, **settings)[name].to_numpy()
    if len(values) == 1 and _is_flat_sequence(glucose):
        return float(values[0])
    return values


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
    return _compute_one_index("mage", glucose, times, {"mage_direction": direction} | settings)


def index_function(name: str) -> Callable[..., Any]:
    """Make the public function of one index of the catalogue, with its name and docstring."""

    def function(glucose: Any, times: Any = None, **settings: Any) -> Any:
        return _compute_one_index(name, glucose, times, settings)

    function.__name__ = name
    function.__qualname__ = name
    function.__module__ = PUBLIC_MODULE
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
