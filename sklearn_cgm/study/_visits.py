"""A study's table: the consensus indices and targets, for each visit and part of the day."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._reading import VisitOptions, read_visits
from .._utils import ENOUGH_DAYS, ENOUGH_WEAR, keyed
from ..containers import Cohort, as_cohort, cut_visits, known_people
from ..indices import compute_indices
from ._protocol import Protocol
from ._targets import target_indices, targets_met

# The parts of the day that a study reports, with their hours (Danne et al. 2017).
BLOCKS = {"whole day": None, "day": ("06:00", "24:00"), "night": ("00:00", "06:00")}


def _with_other_columns(table: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Add the visits' other columns. One that has the name of ours gives way, as "mean_logged"."""
    free_names = {name: f"{name}_logged" for name in table}
    return pd.concat([table, others.rename(columns=free_names)], axis=1)


def _add_people(table: pd.DataFrame, cohort: Cohort) -> None:
    """Add a column of people if the cohort knows them, and note its name for `compare_groups`."""
    people = known_people(cohort)
    if people is None:
        return
    name = "person"
    while name in table:
        name += "_named"
    table[name] = people[keyed.match(table["id"], cohort.ids)]
    table.attrs["people"] = name


def visit_table(
    cohort: Any,
    visits: Any,
    *,
    min_days: float = ENOUGH_DAYS,
    min_wear: float = ENOUGH_WEAR,
    population: str = "adult",
    low: float = 70,
    high: float = 180,
    output_units: str = "mg/dL",
    convention: str = "auto",
    day_closed: str = "left",
    dayfirst: bool | None = None,
    encoding: str | None = None,
    id_col: Any = None,
    visit_col: Any = None,
    start_col: Any = None,
    end_col: Any = None,
    where: Mapping[Any, Any] | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Give the consensus indices for each visit and part of the day, as in ``visits.csv``.

    Parameters
    ----------
    cohort : Cohort
        The records.
    visits, dayfirst, encoding, id_col, visit_col, start_col, end_col, where, sheet
        As for :meth:`~sklearn_cgm.Cohort.windows`.
    min_days, min_wear : float, default=9.8 and 70
        A visit has ``enough`` with this many days' worth of readings, and this percent of wear.
    population : {"adult", "older", "pregnancy"}, default="adult"
        Whose targets apply. It changes only the targets; in pregnancy, pass ``low=63`` and
        ``high=140`` for the indices too.
    low, high, output_units, convention, day_closed : optional
        As for :class:`~sklearn_cgm.GVIndices`. The targets keep their own limits.

    Returns
    -------
    DataFrame
        A row for each ``id``, ``visit`` and ``block``: the whole day, the day from 06:00, and the
        night. It has the block's ``wear_percent``, whether the whole visit has ``enough``, the
        ``"consensus"`` indices, a column for each target, and the number of ``targets_met``.
        The visits' other columns, such as the arm, follow; and then the ``person``, if the cohort
        knows its people. ``attrs["account"]`` says how the
        visits were read.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.study import visit_table
    >>> visits = pd.DataFrame(
    ...     {"id": ["sim-001"], "visit": ["A"], "start": ["2024-01-01"], "end": ["2024-01-14"]}
    ... )
    >>> visit_table(make_cohort(1, 14), visits)[["block", "enough"]].to_numpy().tolist()
    [['whole day', True], ['day', True], ['night', True]]
    """
    protocol = Protocol(min_days, min_wear, population)
    cohort = as_cohort(cohort)
    options = VisitOptions(
        id_col=id_col,
        visit_col=visit_col,
        start_col=start_col,
        end_col=end_col,
        where=where,
        sheet=sheet,
        dayfirst=dayfirst,
        encoding=encoding,
    )
    listed = read_visits(visits, cohort.ids, options)
    windows, subjects = cut_visits(cohort, listed)
    has_enough = protocol.has_enough(windows.summary())
    tables = []
    for block, hours in BLOCKS.items():
        wear = compute_indices(windows, "active_percent", hours=hours)["active_percent"]
        about = {
            "id": subjects,
            "visit": windows.notes["visit"],
            "block": block,
            "wear_percent": wear,
            "enough": has_enough,
        }
        settings: dict[str, Any] = {
            "hours": hours,
            "convention": convention,
            "day_closed": day_closed,
        }
        indices = compute_indices(
            windows, "consensus", low=low, high=high, output_units=output_units, **settings
        )
        met = targets_met(target_indices(windows, population, **settings), population)
        table = pd.concat([pd.DataFrame(about, wear.index), indices, met], axis=1)
        tables.append(_with_other_columns(table.reset_index(drop=True), listed.others))
    # Each block's rows are numbered by visit, so a stable sort brings a visit's blocks together.
    by_visit = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    by_visit.attrs["account"] = "\n".join(listed.account)
    by_visit.attrs["population"] = population
    by_visit.attrs["logged"] = by_visit.columns[table.shape[1] :].tolist()
    _add_people(by_visit, cohort)
    return by_visit
