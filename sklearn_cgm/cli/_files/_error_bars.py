"""The tables of error bars for one person: each record's intervals, and changes over time."""

import pandas as pd

from ...study import FEWEST_DATES, index_intervals, successive_changes
from .._comparison import people_of_visits
from .._state import Request, Run
from ._declaration import ID_COLUMN, Column, Columns, TableFile, is_analysis

_INDEX_COLUMN: Columns = {"index": Column("The index, as it is named in subjects.csv")}
_OWN_UNIT = "that of the index"


def _has_changes(request: Request) -> bool:
    return bool(request.args.visits or request.args.period)


def _changes(run: Run) -> pd.DataFrame:
    settings = run.index_settings()
    tables = []
    if run.args.visits:
        people = people_of_visits(run)
        tables.append(successive_changes(run.visit_records, people, "visit", **settings))
    if run.args.period:
        periods = run.period_records
        tables.append(successive_changes(periods, periods.people, "period", **settings))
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
            "earlier": Column("The same person's visit or period before"),
            "later": Column("The visit, or the start of the period"),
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
