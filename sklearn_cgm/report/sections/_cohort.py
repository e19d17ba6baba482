"""The sections that sum up the cohort and list its subjects."""

import numpy as np

from ..._utils import ragged
from ...plotting import RANGE_COLOURS
from .._content import Section, TextTable
from .._data import IN_RANGE, RANGE_NAMES, ReportData
from .._figures import Axis, StackedBars
from .._formatting import MISSING, format_cv, format_judged, format_number
from .._shares import round_percents

_IN_WORDS = {4: "four", 6: "six"}  # the numbers of targets that the populations have
_TEXT_COLUMNS = ("Subject", "PLA class", "Flags")  # of the list; the others hold numbers


def _summary_row(name: str, values: np.ndarray) -> list[str]:
    """Return a measure's name, mean, median and middle half, and how many subjects have it."""
    known = values[~np.isnan(values)]
    if not len(known):
        return [name, MISSING, MISSING, MISSING, "0"]
    lower, median, upper = map(format_number, np.percentile(known, [25, 50, 75]))
    return [name, format_number(known.mean()), median, f"{lower}–{upper}", f"{len(known):,}"]


def _range_rows(data: ReportData) -> list[list[str]]:
    """Return the summary's row for each range of glucose, from the highest down."""
    ranges = data.profile.ranges
    [exact_means] = ragged.mean(ranges, np.array([0, len(ranges)])).tolist()
    means = round_percents(exact_means).five_ranges
    rows = []
    for name, span, percents, mean in zip(
        RANGE_NAMES, data.range_spans, ranges.T, means, strict=True
    ):
        if span != "none":  # a wide target range can leave no room for "low" or "high"
            row = _summary_row(f"{name}, {span} {data.unit.name} (%)", percents)
            row[1] = format_number(mean)  # rounded with the other ranges' means, to make 100
            rows.append(row)
    return rows[::-1]


def summary(data: ReportData) -> Section:
    """Show how the main measures spread over the cohort, in which every subject counts the same."""
    mean_glucose = data.whole_day["mean"].to_numpy() / data.unit.size
    n_targets_met = data.targets_met["targets_met"].to_numpy(float, na_value=np.nan)
    rows = [
        _summary_row("Days worn", data.summary["days_worn"].to_numpy()),
        _summary_row("Wear (%)", data.summary["wear_percent"].to_numpy()),
        _summary_row(f"Mean glucose ({data.unit.name})", mean_glucose),
        _summary_row("Glucose management indicator, GMI (%)", data.whole_day["gmi"].to_numpy()),
        _summary_row("Coefficient of variation, CV (%)", data.whole_day["cv"].to_numpy()),
        *_range_rows(data),
        _summary_row(f"Targets met, of {_IN_WORDS[len(data.population.targets)]}", n_targets_met),
        _summary_row("PLA index (segments a day)", data.subject_column("pla_index")),
        _summary_row("Smooth PLA index (segments a day)", data.subject_column("smooth_pla_index")),
    ]
    table = TextTable(["", "Mean", "Median", "Middle half", "Subjects"], rows, "lrrrr")
    note = (
        "Every subject counts the same. The PLA (piecewise linear approximation) index is the "
        "number of straight segments that follow a day; only the smooth one compares across "
        "sensors."
    )
    return Section("Summary", note, [table], half_width=True, cohort_only=True)


def time_in_ranges(data: ReportData) -> Section:
    """Show each subject's time in the five ranges as a stacked bar."""
    ranges = data.profile.ranges
    order = np.argsort(-ranges[:, IN_RANGE], kind="stable").tolist()
    names_and_spans = zip(RANGE_NAMES, data.range_spans, strict=True)
    bars = StackedBars(
        values=ranges[order],
        bar_names=[data.ids[position] for position in order],
        part_names=[f"{name}, {span}" for name, span in names_and_spans],
        part_colours=RANGE_COLOURS,
        y_axis=Axis("Time (%)", range=(0, 100), suffix="%"),
        x_title=f"Subjects; limits in {data.unit.name}",
        subjects=order,
        precision={"values": 1},
    )
    return Section(
        "Time in ranges",
        "Each bar is a subject, from the most time in range to the least.",
        [bars],
        half_width=True,
        cohort_only=True,
        link_note="A click opens that person.",
        pdf_note=f"The limits are in {data.unit.name}.",
    )


def subject_list(data: ReportData) -> Section:
    """Show a row for each subject, which the page can sort and search."""
    protocol = data.protocol
    columns = {
        "Subject": data.ids,
        "Days": [format_judged(days, protocol.min_days) for days in data.summary["days_worn"]],
        "Wear %": [format_judged(wear, protocol.min_wear) for wear in data.summary["wear_percent"]],
        "Mean": [format_number(mean / data.unit.size) for mean in data.whole_day["mean"]],
        "GMI %": [format_number(gmi) for gmi in data.whole_day["gmi"]],
        "CV %": [format_cv(cv, data.population) for cv in data.whole_day["cv"]],
        "Below %": [format_number(shares.time_below, shares.digits) for shares in data.shares],
        "In range %": [
            format_number(shares.time_in_range, shares.digits) for shares in data.shares
        ],
        "Above %": [format_number(shares.time_above, shares.digits) for shares in data.shares],
        "Smooth PLA": [format_number(index) for index in data.subject_column("smooth_pla_index")],
    }
    if data.shows_pla_classes:
        columns["PLA class"] = data.results.subjects["pla_class"].fillna(MISSING).tolist()
    columns["Flags"] = [", ".join(flags) for flags in data.flags]

    table = TextTable(
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        align="".join("l" if name in _TEXT_COLUMNS else "r" for name in columns),
        subjects=list(range(len(data.ids))),
        search_prompt="Search ids and flags",
    )
    low, high = map(data.unit.format, data.target_range)
    note = (
        f"The mean is in {data.unit.name}, and the range is {low}–{high}. A short record has "
        f"under {data.protocol.min_days:g} days' worth of readings, and low wear is under "
        f"{data.protocol.min_wear:g}%."
    )
    return Section("Subjects", note, [table], cohort_only=True)
