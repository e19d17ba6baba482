"""The sections on comparing groups: the table of results, who was left out, and the figures."""

from itertools import cycle

import numpy as np
import pandas as pd

from ...plotting import (
    GREEN,
    GREY,
    RANGE_COLOURS,
    SERIES_COLOURS,
    format_clock_time,
)
from ...study import CROSSOVER, PARALLEL
from .._content import Section, TextTable
from .._data import RANGE_NAMES, ReportData
from .._figures import Axis, Band, Intervals, Level, Line, Lines, StackedBars
from ._group_results import GroupResults

# The outcomes whose differences share a unit, and their short names, from the highest down.
_TIMES = {
    "above_250": "Very high",
    "time_above": "Above range",
    "time_in_range": "In range",
    "time_below": "Below range",
    "below_54": "Very low",
}
_GROUP_COLOURS = (GREY, *SERIES_COLOURS)  # the reference comes first
_BAND_OPACITY = "28"  # as two hexadecimal digits
_HOUR_TICKS = (0, 6, 12, 18, 24)
_PEOPLE_NAMED = 8  # in a row of those left out


def _at(visit: str, results: GroupResults) -> str:
    """Return the words that place something at a visit, if the study has several."""
    return f" at {visit}" if visit and results.kind != CROSSOVER else ""


def result_tables(data: ReportData) -> list[Section]:
    """Show each comparison as a journal prints it."""
    if "groups.csv" not in data.tables:
        return []
    results = GroupResults(data)
    sections = []
    for visit, group in results.comparisons():
        if group == results.reference:
            title = f"Change{_at(visit, results)}"
            detail = (
                "The change is among those with both visits; the first column has any dropouts too."
            )
        else:
            title = f"{group} against {results.reference}{_at(visit, results)}"
            detail = "A difference of shares is never adjusted."
        note = " ".join(
            [
                "Values are mean ± SD, median (quartiles) or number (percent). A difference is of",
                "means, or in percentage points, and follows the methods below.",
                detail,
                *results.reasons_for_gaps(visit, group),
            ]
        )
        copying = "Select the table and copy it, to paste it into a word processor."
        sections.append(Section(title, note, [results.table(visit, group)], html_note=copying))
    if results.kind == PARALLEL and results.baseline is not None:
        note = "These are all who had enough readings then, whether or not they came back."
        sections.append(
            Section(f"The groups at {results.baseline}", note, [results.baseline_table()])
        )
    return sections


def left_out(data: ReportData) -> Section | None:
    """Show who was left out of each group, and why."""
    if "groups.csv" not in data.tables or "left_out" not in data.tables["groups.csv"].attrs:
        return None
    rows = []
    for row in data.tables["groups.csv"].attrs["left_out"]:
        people = row["people"]
        named = ", ".join(people[:_PEOPLE_NAMED])
        if len(people) > _PEOPLE_NAMED:
            named += f" and {len(people) - _PEOPLE_NAMED} more"
        rows.append([row["group"], row["visit"], row["reason"], str(len(people)), named])
    if not rows:
        return Section("Left out", "Nobody was left out.", [])
    table = TextTable(["Group", "Visit", "Left out for", "People", "Who"], rows, "lllrl")
    note = "Someone who lacks only some outcomes is in the analysis of the others."
    return Section("Left out", note, [table])


def _ranges(data: ReportData, results: GroupResults) -> Section | None:
    """Show each group's mean time in ranges, at each visit."""
    means = results.means().reindex(columns=list(_TIMES))
    if means.isna().all().any():
        return None
    # The outer ranges lie within the times below and above, unless the target reaches into them.
    very_low = np.minimum(means["below_54"], means["time_below"])
    very_high = np.minimum(means["above_250"], means["time_above"])
    low = means["time_below"] - very_low
    high = means["time_above"] - very_high
    bars = StackedBars(
        values=np.column_stack([very_low, low, means["time_in_range"], high, very_high]),
        bar_names=[f"{group}{_at(visit, results)}" for visit, group in means.index],
        part_names=[
            f"{name}, {span}" for name, span in zip(RANGE_NAMES, data.range_spans, strict=True)
        ],
        part_colours=RANGE_COLOURS,
        y_axis=Axis("Time (%)", range=(0, 100), suffix="%"),
        labelled=True,
        precision={"values": 1},
    )
    note = f"Each bar is the mean of a group's people. The limits are in {data.unit.name}."
    return Section("Time in ranges by group", note, [bars])


def _differences(results: GroupResults) -> Section | None:
    """Show the differences in the times in ranges, with their intervals."""
    comparisons = results.comparisons()
    names = []
    numbers = []
    for outcome, name in _TIMES.items():
        for visit, group in comparisons:
            row = results.row(outcome, visit, group)
            if row is not None and not np.isnan(row["difference"]):
                names.append(
                    name if len(comparisons) == 1 else f"{name}: {group}{_at(visit, results)}"
                )
                numbers.append([row["difference"], row["low"], row["high"]])
    if not names:
        return None
    values, low, high = np.transpose(numbers)
    axis = Axis("Percentage points of time, with the 95% interval")
    figure = Intervals(
        values, low, high, names, axis, precision=dict.fromkeys(("values", "low", "high"), 2)
    )
    against = results.reference if len(results.groups) > 1 else results.baseline
    return Section(
        "Differences",
        f"Each is taken from {against}. A point with no line has no interval.",
        [figure],
    )


def _profile_figure(data: ReportData, curves: list[tuple[str, pd.DataFrame]]) -> Lines:
    """Return the median and the middle half of some named profiles."""
    lines = []
    bands = []
    for (name, own), colour in zip(curves, cycle(_GROUP_COLOURS)):
        hours = own["hour"].to_numpy()
        q1, median, q3 = own[["q1", "median", "q3"]].to_numpy().T / data.unit.size
        lines.append(Line(hours, median, name, colour, "thick", precision={"y": 1}))
        bands.append(
            Band(hours, q1, q3, colour=colour + _BAND_OPACITY, precision={"lower": 1, "upper": 1})
        )
    clock = Axis(
        "Time of day",
        (0, 24),
        _HOUR_TICKS,
        list(map(format_clock_time, _HOUR_TICKS)),
        is_clock=True,
    )
    glucose = Axis(f"Glucose ({data.unit.name})", suffix=f" {data.unit.name}")
    guides = [Level(limit / data.unit.size, GREEN) for limit in data.target_range]
    return Lines(clock, glucose, lines, bands, guides)


def _profiles(data: ReportData, results: GroupResults) -> list[Section]:
    """Show the groups' 24-hour profiles overlaid at each visit; or a lone group's visits."""
    if "group_profiles.csv" not in data.tables:
        return []
    table = data.tables["group_profiles.csv"]
    note = (
        "Each person has a median for each half hour. The line is the median of those, and the "
        "band their middle half, so every person weighs the same. Green lines mark the target "
        "range."
    )
    if len(results.groups) == 1:
        figure = _profile_figure(data, list(table.groupby("visit", sort=False)))
        return [Section("24-hour profiles", note, [figure])]
    sections = []
    for visit, at_visit in table.groupby("visit", sort=False):
        curves = [(group, at_visit[at_visit["group"] == group]) for group in results.groups]
        title = f"24-hour profiles{_at(visit, results)}"
        sections.append(Section(title, note, [_profile_figure(data, curves)]))
    return sections


def group_figures(data: ReportData) -> list[Section]:
    """Show the groups' time in ranges, their differences, and their profiles."""
    if "groups.csv" not in data.tables:
        return []
    results = GroupResults(data)
    sections = [_ranges(data, results), _differences(results), *_profiles(data, results)]
    return [section for section in sections if section is not None]
