"""Each person's change to a visit or a period, from the one before it."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import DAY, ragged
from ..containers import Cohort, number_people
from ..indices import Jackknife
from ._intervals import CONSENSUS, change_columns, long_table, measure


def _last_to_end_before(spans: pd.DataFrame, group: str) -> pd.Series:
    """Return, for each window, the last of its `group` that ended before it; NaN if none did."""
    # One visit may end on the day on which the next starts, as when a sensor is changed.
    must_end_by = np.minimum(spans["first"] + DAY, spans["last"])
    later = pd.DataFrame({group: spans[group], "time": must_end_by, "later": spans.index})
    earlier = pd.DataFrame({group: spans[group], "time": spans["last"], "earlier": spans.index})
    found = pd.merge_asof(
        later.sort_values("time", kind="stable"),
        earlier.sort_values("time", kind="stable"),
        on="time",
        by=group,
        allow_exact_matches=False,
    )
    return found.set_index("later")["earlier"]


def _successive(windows: Cohort, people: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the positions of the earlier and of the later window of each change.

    A window with no readings is passed over. One of the same record is preferred, since a person's
    other record may be another sensor's.
    """
    spans = pd.DataFrame(
        {
            "record": pd.factorize(windows.notes["subject"])[0],
            "person": number_people(people),
            "first": ragged.reduce(np.minimum, windows.times, windows.offsets),
            "last": ragged.reduce(np.maximum, windows.times, windows.offsets),
        }
    ).dropna()
    earlier = _last_to_end_before(spans, "record").fillna(_last_to_end_before(spans, "person"))
    in_order = spans.sort_values(["record", "first", "last"]).index
    earlier = earlier[in_order].dropna()
    return earlier.to_numpy(np.int64), earlier.index.to_numpy(np.int64)


def _take(found: Jackknife, rows: np.ndarray) -> Jackknife:
    return Jackknife(found.values[rows], found.variances[rows], found.n_dates[rows])


def successive_changes(
    windows: Cohort, people: np.ndarray, kind: str, output_units: str, **settings: Any
) -> pd.DataFrame:
    """Return the rows of ``changes.csv`` for some windows, whose `kind` is "visit" or "period"."""
    earlier, later = _successive(windows, people)
    found = measure(windows, CONSENSUS, output_units, **settings)
    about = {
        "id": windows.notes["subject"][later],
        "kind": np.full(len(later), kind),
        "earlier_id": windows.notes["subject"][earlier],
        "earlier": windows.notes[kind][earlier],
        "later": windows.notes[kind][later],
    }
    columns = change_columns(_take(found, earlier), _take(found, later))
    table = long_table(about, CONSENSUS, columns)
    leaves_out_zero = (table["low"] > 0) | (table["high"] < 0)
    table["beyond_usual"] = leaves_out_zero.astype("boolean").mask(table["low"].isna())
    return table
