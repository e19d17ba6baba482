"""Error bars for one person: the tables of intervals, and of changes between records."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import (
    DAY,
    MG,
    format_names,
    keyed,
    map_blocks,
    mg_per_unit,
    ragged,
    warn,
)
from ..containers import Cohort, as_cohort, warn_if_mmol
from ..indices import INDICES, SETS, Jackknife, Records, Settings, jackknife, select_indices
from ._error_bars import HAVE_INTERVALS, change_intervals, value_intervals

CONSENSUS = [name for name in SETS["consensus"] if name in HAVE_INTERVALS]


def _index_names(indices: Any) -> list[str]:
    """Return the indices that the argument asks for, and refuse any that has no interval."""
    entries = list(indices) if pd.api.types.is_list_like(indices) else [indices]
    if "consensus" in entries:
        at = entries.index("consensus")
        indices = [*entries[:at], *CONSENSUS, *entries[at + 1 :]]
    selection = select_indices(indices)
    refused = [name for name, own in selection.items() if own or name not in HAVE_INTERVALS]
    if refused:
        raise ValueError(
            f"There is no interval for {format_names(refused)}. Choose 'consensus', or among "
            f"{format_names(HAVE_INTERVALS, len(HAVE_INTERVALS))}."
        )
    return list(selection)


def measure(cohort: Cohort, names: list[str], output_units: str, **settings: Any) -> Jackknife:
    """Return each record's indices and their variances, in the unit that was asked for."""
    checked_settings = Settings(**settings)
    unit_size = mg_per_unit("output_units", output_units)
    warn_if_mmol(cohort.glucose)
    parts = map_blocks(
        lambda block: jackknife(Records.of(block, checked_settings), names), cohort, "Intervals"
    )
    values, variances, n_dates = map(np.concatenate, zip(*parts, strict=True))
    scale = np.array([unit_size if INDICES[name].unit == MG else 1 for name in names])
    return Jackknife(values / scale, variances / scale**2, n_dates)


def long_table(
    about: dict[str, np.ndarray], names: list[str], columns: dict[str, np.ndarray]
) -> pd.DataFrame:
    """Return a table with a row for each record and index.

    The arrays in `about` describe the records. Those in `columns` have a row for each record, and
    a column for each of `names`.
    """
    n_records = len(about["id"])
    table = {name: np.repeat(values, len(names)) for name, values in about.items()}
    table["index"] = np.tile(np.array(names, dtype=object), n_records)
    for name, values in columns.items():
        table[name] = np.broadcast_to(values, (n_records, len(names))).ravel()
    return pd.DataFrame(table)


def change_columns(before: Jackknife, after: Jackknife) -> dict[str, np.ndarray]:
    low, high = change_intervals(before, after)
    return {
        "before": before.values,
        "after": after.values,
        "change": after.values - before.values,
        "low": low,
        "high": high,
    }


def index_intervals(
    cohort: Any,
    indices: Any = "consensus",
    *,
    low: float = 70,
    high: float = 180,
    hours: tuple[str, str] | None = None,
    output_units: str = "mg/dL",
    convention: str = "auto",
    day_closed: str = "left",
) -> pd.DataFrame:
    """Give each record's indices with 95% intervals, as in ``intervals.csv``.

    An interval says how far the index might move if the sensor had been worn on other days. It
    does not cover the sensor's bias. :doc:`/error-bars` has the method and its limits.

    Parameters
    ----------
    cohort : Cohort
        The records.
    indices : str or list of str, default="consensus"
        Shares of time, rates of episodes, ``mean``, ``sd``, ``cv``, ``gmi``, ``gmi_mmol_mol``,
        ``gri``, ``lbgi`` or ``hbgi``. ``"consensus"`` is all of that set but ``active_percent``.
    low, high, hours, output_units, convention, day_closed : optional
        As for :class:`~sklearn_cgm.GVIndices`.

    Returns
    -------
    DataFrame
        A row for each ``id`` and ``index``, with its ``value``, ``low`` and ``high``. ``days``
        counts the dates with readings; under seven of them there is no interval.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.study import index_intervals
    >>> [row] = index_intervals(make_cohort(1, 14), "time_in_range").to_dict("records")
    >>> row["low"] < row["value"] < row["high"], row["days"]
    (True, 14)
    """
    cohort = as_cohort(cohort)
    names = _index_names(indices)
    found = measure(
        cohort,
        names,
        output_units,
        low=low,
        high=high,
        hours=hours,
        convention=convention,
        day_closed=day_closed,
    )
    ends = value_intervals(found, names)
    columns = {
        "value": found.values,
        "low": ends.low,
        "high": ends.high,
        "days": found.n_dates[:, None],
    }
    return long_table({"id": cohort.ids}, names, columns)


def _check_one_record_each(cohort: Cohort, name: str) -> None:
    is_repeat = pd.Index(map(keyed.id_text, cohort.people)).duplicated()
    if is_repeat.any():
        raise ValueError(
            f"{name} has several records of {format_names(pd.unique(cohort.people[is_repeat]))}. "
            "Keep one for each person, such as one visit's."
        )


def _match_people(before: Cohort, after: Cohort) -> tuple[Cohort, Cohort]:
    """Return the records of the people who are in both cohorts, in the order of the first."""
    _check_one_record_each(before, "before")
    _check_one_record_each(after, "after")
    positions = keyed.match(before.people, after.people)
    is_in_both = positions >= 0
    only_before = before.people[~is_in_both].tolist()
    only_after = np.delete(after.people, positions[is_in_both]).tolist()
    hint = keyed.suggestions(only_before, only_after)
    if not is_in_both.any():
        raise ValueError(
            f"Nobody is in both cohorts: before has {format_names(only_before, 3) or 'nobody'}, "
            f"and after has {format_names(only_after, 3) or 'nobody'}.{hint} Say whose each "
            "record is with with_people."
        )
    unmatched = only_before + only_after
    if unmatched:
        warn(
            f"People who are in only one of the cohorts were left out, {len(unmatched):,} in all: "
            f"{format_names(unmatched)}.{hint}"
        )
    return before[is_in_both], after[positions[is_in_both]]


def _readings_of(cohort: Cohort, position: int) -> tuple[np.ndarray, np.ndarray]:
    rows = ragged.segment(cohort.offsets, position)
    return cohort.times[rows], cohort.glucose[rows]


def _shares_days(before: Cohort, after: Cohort, position: int) -> bool:
    """Tell whether a person's two records hold the same readings, for over a day."""
    times_before, glucose_before = _readings_of(before, position)
    times_after, glucose_after = _readings_of(after, position)
    times, in_before, in_after = np.intersect1d(times_before, times_after, return_indices=True)
    if not len(times) or np.ptp(times) <= DAY:
        return False
    # Different records on the same dates agree here and there, by chance.
    return bool(np.mean(glucose_before[in_before] == glucose_after[in_after]) > 0.5)


def _warn_of_shared_days(before: Cohort, after: Cohort) -> None:
    sharing = [person for i, person in enumerate(before.people) if _shares_days(before, after, i)]
    if sharing:
        warn(
            f"The two records of {format_names(sharing)} share days, so those intervals are too "
            "wide. Cut the records so that they do not overlap."
        )


def index_changes(
    before: Any,
    after: Any,
    indices: Any = "consensus",
    *,
    low: float = 70,
    high: float = 180,
    hours: tuple[str, str] | None = None,
    output_units: str = "mg/dL",
    convention: str = "auto",
    day_closed: str = "left",
) -> pd.DataFrame:
    """Give each person's change in some indices between two records, with 95% intervals.

    A change is beyond that person's usual variation if its interval leaves out zero.

    Parameters
    ----------
    before, after : Cohort
        A record of each person in each, from different days. They are matched by their
        :attr:`~sklearn_cgm.Cohort.people`. A warning counts those who are in only one.
    indices : str or list of str, default="consensus"
        As for :func:`index_intervals`.
    low, high, hours, output_units, convention, day_closed : optional
        As for :class:`~sklearn_cgm.GVIndices`.

    Returns
    -------
    DataFrame
        A row for each person's ``id`` and each ``index``, with its values ``before`` and
        ``after``, the ``change``, and that change's ``low`` and ``high``. There is no interval
        where either record has under seven dates.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.study import index_changes
    >>> cohort = make_cohort(2, 28)
    >>> before, after = cohort.select(end="2024-01-14"), cohort.select(start="2024-01-15")
    >>> list(index_changes(before, after, "mean"))
    ['id', 'index', 'before', 'after', 'change', 'low', 'high']
    """
    names = _index_names(indices)
    before, after = _match_people(as_cohort(before), as_cohort(after))
    _warn_of_shared_days(before, after)
    settings = {
        "low": low,
        "high": high,
        "hours": hours,
        "convention": convention,
        "day_closed": day_closed,
    }
    found_before = measure(before, names, output_units, **settings)
    found_after = measure(after, names, output_units, **settings)
    return long_table({"id": before.people}, names, change_columns(found_before, found_after))
