"""The tables of error bars for one person: each record's intervals, and changes over time."""

import numpy as np
import pandas as pd

from ..._utils import keyed
from ...study import FEWEST_DATES, index_intervals, successive_changes
from .._comparison import people_of_visits
from .._state import Request, Run
from ._declaration import ID_COLUMN, Column, Columns, TableFile, is_analysis

_INDEX_COLUMN: Columns = {"index": Column("The index, by its name in the catalogue")}
_OWN_UNIT = "that of the index"


def _has_changes(request: Request) -> bool:
    return bool(request.args.visits or request.args.period)


def _people_of_periods(run: Run) -> np.ndarray:
    """Return whose each period is. The visits may name the person of its record."""
    periods = run.period_records
    if not run.args.visits:
        return periods.people
    visit = keyed.match(periods.notes["subject"], run.visit_records.notes["subject"])
    return np.where(visit >= 0, people_of_visits(run)[visit], periods.people)


def _changes(run: Run) -> pd.DataFrame:
    settings = run.index_settings()
    tables = []
    if run.args.visits:
        people = people_of_visits(run)
        tables.append(successive_changes(run.visit_records, people, "visit", **settings))
    if run.args.period:
        people = _people_of_periods(run)
        tables.append(successive_changes(run.period_records, people, "period", **settings))
    return pd.concat(tables, ignore_index=True)


TABLES = [
    TableFile(
        "intervals.csv",
        is_wanted=is_analysis,
        build=lambda run: index_intervals(run.cohort, **run.index_settings()),
        columns={
            **ID_COLUMN,
            **_INDEX_COLUMN,
            "value": Column("Its value for the whole record", _OWN_UNIT),
            "low": Column("Lower end of its 95% interval, over the choice of days", _OWN_UNIT),
            "high": Column("Upper end of that interval", _OWN_UNIT),
            "days": Column(f"Dates with readings; an interval needs {FEWEST_DATES}", "count"),
        },
    ),
    TableFile(
        "changes.csv",
        is_wanted=_has_changes,
        build=_changes,
        columns={
            "id": Column("The subject, at the later visit or period"),
            "kind": Column("Whether the change is between visits or periods"),
            "earlier_id": Column("The subject at the earlier one: the same, or the same person's"),
            "earlier": Column("The earlier visit, or the start of the earlier period"),
            "later": Column("The later visit, or the start of the later period"),
            **_INDEX_COLUMN,
            "before": Column("Its value at the earlier one", _OWN_UNIT),
            "after": Column("Its value at the later one", _OWN_UNIT),
            "change": Column("After less before", _OWN_UNIT),
            "low": Column(
                f"Lower end of its 95% interval, which needs {FEWEST_DATES} dates in each",
                _OWN_UNIT,
            ),
            "high": Column("Upper end of that interval", _OWN_UNIT),
            "beyond_usual": Column(
                "Whether the interval leaves out 0, so that the change is beyond the person's "
                "usual variation"
            ),
        },
    ),
]
