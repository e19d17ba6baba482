"""The section that shows how much of each day each subject wore the sensor."""

import numpy as np

from ..._utils import DAY, ragged
from ...containers import Cohort
from ...features import GVIndices
from ...plotting import BLUE
from .._content import Section
from .._data import ReportData
from .._figures import Axis, ColourScale, HeatMap

_EARLIEST_CUT = 28  # days; a record this short is always shown whole
_LATEST_CUT = 1096  # days; three years already fill the heat map's pixels


def _days_to_show(record_days: np.ndarray) -> int:
    """Return the number of columns, given how many days each record spans.

    It is the longest record's, up to twice the upper quartile, so that a few long records cannot
    squeeze the rest. That limit is kept between `_EARLIEST_CUT` and `_LATEST_CUT`.
    """
    cut = np.clip(2 * np.percentile(record_days, 75), _EARLIEST_CUT, _LATEST_CUT)
    return int(min(record_days.max(initial=1), cut))


def wear_by_day(cohort: Cohort) -> tuple[np.ndarray, int]:
    """Return the percent worn of each day of each record, and how many records are cut short.

    The array has a row for each subject, which starts on their own first day, and is NaN after
    their last.
    """
    daily = GVIndices("active_percent", per_day=True).set_output(transform="default")
    days = daily.fit_transform(cohort)
    dates = days.dates.view(np.int64) // DAY
    first_date = ragged.reduce(np.minimum, dates, days.offsets)
    last_date = ragged.reduce(np.maximum, dates, days.offsets)
    record_days = np.nan_to_num(last_date - first_date + 1).astype(int)  # 0 with no readings
    n_columns = _days_to_show(record_days)

    # A day of a record is unworn, unless it has readings.
    is_in_record = np.arange(n_columns) < record_days[:, None]
    percent_worn = np.where(is_in_record, 0.0, np.nan)
    rows = ragged.owners(days.offsets)
    columns = (dates - first_date[rows]).astype(int)
    is_shown = columns < n_columns
    percent_worn[rows[is_shown], columns[is_shown]] = days.values[is_shown, 0]
    return percent_worn, int((record_days > n_columns).sum())


def wear(data: ReportData) -> Section:
    """Show a heat map of wear, with a row for each subject and a column for each day."""
    percent_worn, n_cut_short = wear_by_day(data.results.cohort)
    heat_map = HeatMap(
        values=percent_worn,
        row_names=data.ids,
        column_name="Day",
        x_axis=Axis("Day of each record"),
        colour_scale=ColourScale("Wear (%)", ["#FFFFFF", BLUE], range=(0, 100), suffix="%"),
        subjects=list(range(len(data.ids))),
        precision={"values": 0},
    )
    note = "Each row is a subject. Grey is after a record's end."
    if n_cut_short:
        note += f" Records that go on past day {percent_worn.shape[1]}: {n_cut_short:,}."
    return Section("Wear by day", note, [heat_map], cohort_only=True)
