"""The table of `compare_groups`, as a journal prints it."""

from typing import Any

import numpy as np
import pandas as pd

from ...study import PARALLEL, RISE_IN_RANGE
from .._content import TextTable
from .._data import ReportData
from .._formatting import MISSING, format_judged, format_number

# Measures of the rare lows and the highest highs pile up at zero, and so are given as medians.
_SKEWED_STARTS = (
    "below_",
    "in_54_69",
    "time_below",
    "above_250",
    "ep_",
    "lbgi",
    "hypo_",
    "grade_hypo",
)
_OTHER_MEASURES = {
    RISE_IN_RANGE: "Time in range up by 5 points or more",
    "targets_met": "Number of targets met",
    "pla_index": "PLA index (segments a day)",
    "smooth_pla_index": "Smooth PLA index (segments a day)",
}
_SMALLEST_P = 0.001
_SMALL = 3  # a measure whose means and SDs all lie under this gets two decimals, and not one
_USUAL_LEVEL = 0.05  # by which readers judge a p value


def _format_p(p: float) -> str:
    return f"<{_SMALLEST_P}" if p < _SMALLEST_P else format_judged(p, _USUAL_LEVEL, 3)


def _is_yes_or_no(rows: pd.DataFrame) -> bool:
    return bool(rows["median"].isna().all())


class GroupResults:
    """The results for the first block, which is the whole day, and the design behind them."""

    def __init__(self, data: ReportData) -> None:
        table = data.tables["groups.csv"]
        if "design" not in table.attrs:
            raise ValueError("groups.csv must be the table as compare_groups returned it.")
        self._data = data
        self.kind = table.attrs["design"]["kind"]
        self.groups = table.attrs["design"]["groups"]
        self.baseline = table.attrs["design"]["baseline"]
        self.covariates = table.attrs["design"]["covariates"]
        self.reference = self.groups[0]
        self.rows = table[table["block"] == table["block"].iloc[0]]
        self.rows.attrs = {}  # pandas would copy them at every step
        self._by_place = {
            (row["outcome"], row["visit"], row["group"]): row
            for row in self.rows.to_dict("records")
        }

    def row(self, outcome: Any, visit: str, group: str) -> dict[str, Any] | None:
        """Return one row of the results, if there is one."""
        return self._by_place.get((outcome, visit, group))

    def comparisons(self) -> list[tuple[str, str]]:
        """Return each visit and group that has differences."""
        visits = [visit for visit in self.rows["visit"].unique() if visit != self.baseline]
        has_one_group = len(self.groups) == 1  # which is compared with its own baseline
        compared = self.groups if has_one_group else self.groups[1:]
        return [(visit, group) for visit in visits for group in compared]

    def means(self) -> pd.DataFrame:
        """Return the means, with a row for each visit and group, and a column an outcome."""
        places = pd.MultiIndex.from_frame(self.rows[["visit", "group"]].drop_duplicates())
        means = self.rows.pivot(index=["visit", "group"], columns="outcome", values="mean")
        return means.reindex(places)

    def reasons_for_gaps(self, visit: str, group: str) -> list[str]:
        """Return a sentence for each reason why a comparison lacks some p values."""
        own = self.rows[(self.rows["visit"] == visit) & (self.rows["group"] == group)]
        reasons = own.loc[own["p"].isna() & (own["method"] != ""), "method"].unique()
        return [f"Dashes mean: {'; or '.join(reasons)}."] if len(reasons) else []

    def _label(self, outcome: Any) -> str:
        data = self._data
        if outcome in data.population.targets:
            return f"Has {data.convert_levels(data.population.targets[outcome].words)}"
        if outcome in _OTHER_MEASURES:
            return _OTHER_MEASURES[outcome]
        if not data.is_our_index(outcome):
            return str(outcome)
        _, meaning, unit = data.describe_index(outcome)
        low, high = map(data.unit.format, data.target_range)
        with_limits = {
            "time_in_range": f"Time in range, {low} to {high} {data.unit.name}",
            "time_below": f"Time under {low} {data.unit.name}",
            "time_above": f"Time over {high} {data.unit.name}",
        }
        meaning = with_limits.get(outcome, meaning)
        return f"{meaning} ({unit})" if unit else meaning

    def _cell(self, outcome: Any, place: tuple[str, str], usual_n: int, digits: int) -> str:
        """Describe a group at a visit, and give its size if that is not the column's."""
        row = self.row(outcome, *place)
        if row is None or not row["n"]:
            return MISSING
        mean, sd, median, q1, q3 = (
            format_number(row[name], digits) for name in ("mean", "sd", "median", "q1", "q3")
        )
        if np.isnan(row["median"]):
            text = f"{round(row['mean'] * row['n'] / 100)} ({row['mean']:.0f}%)"
        elif str(outcome).startswith(_SKEWED_STARTS):
            text = f"{median} ({q1}–{q3})"
        else:
            text = f"{mean} ± {sd}"
        return text if row["n"] == usual_n else f"{text}, n = {row['n']}"

    def _digits(self, outcome: Any) -> int:
        own = self.rows[self.rows["outcome"] == outcome]
        is_small = own[["mean", "sd"]].abs().max(axis=None) < _SMALL
        return 2 if is_small and not _is_yes_or_no(own) else 1

    def _describe(self, places: dict[str, tuple[str, str]], outcomes: list[Any]) -> TextTable:
        """Return a column for each visit and group in `places`, under its key and its size."""
        sizes = self.rows.groupby(["visit", "group"])["n"].max()
        header = ["Measure", *(f"{name} (n = {sizes[place]})" for name, place in places.items())]
        rows = []
        for outcome in outcomes:
            digits = self._digits(outcome)
            cells = [self._cell(outcome, place, sizes[place], digits) for place in places.values()]
            rows.append([self._label(outcome), *cells])
        return TextTable(header, rows, "l" + "r" * len(places))

    def _outcomes_at(self, visit: str) -> list[Any]:
        return self.rows.loc[self.rows["visit"] == visit, "outcome"].unique().tolist()

    def baseline_table(self) -> TextTable:
        """Return every group at baseline."""
        places = {group: (self.baseline, group) for group in self.groups}
        return self._describe(places, self._outcomes_at(self.baseline))

    def table(self, visit: str, group: str) -> TextTable:
        """Return one comparison: what is compared, then the difference and its test."""
        if group != self.reference:
            places = {name: (visit, name) for name in (self.reference, group)}
        elif self.baseline is not None:
            places = {name: (name, group) for name in (self.baseline, visit)}
        else:
            places = {group: (visit, group)}
        outcomes = self._outcomes_at(visit)
        table = self._describe(places, outcomes)
        is_adjusted = self.kind == PARALLEL and (self.baseline is not None or self.covariates)
        heading = "Adjusted difference" if is_adjusted else "Difference"
        table.header += [f"{heading} (95% CI)", "p", "Adjusted p"]
        table.align += "rrr"
        for outcome, cells in zip(outcomes, table.rows, strict=True):
            row = self._by_place[outcome, visit, group]
            digits = self._digits(outcome)
            difference = format_number(row["difference"], digits)
            if not np.isnan(row["low"]):
                # An end that read as 0 would hide whether the interval holds 0.
                low, high = (format_judged(row[end], 0, digits) for end in ("low", "high"))
                difference += f" ({low} to {high})"
            cells += [difference, _format_p(row["p"]), _format_p(row["p_adjusted"])]
        return table
