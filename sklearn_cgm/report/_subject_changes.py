"""The table on a subject's page of each change from the visit, or the period, before."""

from collections import defaultdict

import numpy as np

from ..study import FEWEST_DATES
from ._content import TitledTable
from ._data import WITH_INTERVALS, ReportData
from ._formatting import format_change

_LABELS = {"time_in_range": "In range", "time_below": "Below range", "mean": "Mean", "cv": "CV"}


def _format_change(row: dict) -> str:
    change = format_change(row["change"])
    if np.isnan(row["low"]):
        return change
    return f"{change} ({format_change(row['low'])} to {format_change(row['high'])})"


def _verdict(rows: list[dict]) -> str:
    """Name the indices whose change is beyond the person's usual variation."""
    if all(np.isnan(row["low"]) for row in rows):
        return f"under {FEWEST_DATES} days"
    beyond = [_LABELS[row["index"]] for row in rows if row["low"] > 0 or row["high"] < 0]
    return ", ".join(beyond) or "none"


def change_tables(data: ReportData) -> dict[str, TitledTable]:
    """Return the table of each subject who has a change, by id."""
    if "changes.csv" not in data.tables:
        return {}
    changes = data.tables["changes.csv"]
    by_step: dict[tuple, dict[str, dict]] = defaultdict(dict)
    for row in changes[changes["index"].isin(WITH_INTERVALS)].to_dict("records"):
        earlier = str(row["earlier"])
        if row["earlier_id"] != row["id"]:
            earlier += f" of {row['earlier_id']}"
        step = (str(row["id"]), row["kind"], earlier, str(row["later"]))
        by_step[step][row["index"]] = row

    by_subject = defaultdict(list)
    for (subject, _, earlier, later), by_index in by_step.items():
        rows = [by_index[name] for name in WITH_INTERVALS]
        by_subject[subject].append([earlier, later, *map(_format_change, rows), _verdict(rows)])

    header = ["From", "To", *(_LABELS[name] for name in WITH_INTERVALS), "Beyond usual variation"]
    title = f"Changes, {data.hours_label}"
    note = (
        f"The mean is in {data.unit.name}, and the rest in percentage points. A change is beyond "
        "this person's usual variation where its 95% interval leaves out zero."
    )
    return {
        subject: TitledTable(header, rows, "llrrrrl", title=title, note=note)
        for subject, rows in by_subject.items()
    }
