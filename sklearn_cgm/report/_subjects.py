"""What each subject's page shows: the standard glucose profile, and then our own measures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._utils import HOUR, MINUTE
from ..study import FEWEST_DATES
from ._content import SubjectPage, TitledTable
from ._data import (
    EPISODE_KINDS,
    EPISODE_STATISTICS,
    RANGE_NAMES,
    ReportData,
)
from ._formatting import MISSING, format_cv, format_judged, format_number
from ._shares import minutes_a_day
from ._subject_changes import change_tables
from ._subject_figures import PLADay, SubjectFigures, typical_days

_WHAT_A_PLA_IS = "A piecewise linear approximation (PLA) follows a day with straight segments."
_FACTS_NOTE = (
    "GMI is the glucose management indicator, and CV the coefficient of variation. An interval "
    f"covers the choice of days, not the sensor's bias, and needs {FEWEST_DATES} days."
)


def _describe_dates(summary: dict) -> str:
    """Return a record's first and last date and its size, given its row of the summary."""
    if not summary["readings"]:
        return "No readings"
    start = summary["start"]
    end = summary["end"]
    return f"{start.day} {start:%B %Y} to {end.day} {end:%B %Y}; {summary['readings']:,} readings"


def _format_minutes(n_minutes: float) -> str:
    """Return whole minutes as hours and minutes."""
    if np.isnan(n_minutes):
        return MISSING
    hours, minutes = divmod(int(n_minutes), HOUR // MINUTE)
    return f"{hours} h {minutes:02d} min"


def _format_interval(numbers: list[float], digits: int = 1) -> str:
    """Return an interval as text, given a value and the two ends."""
    _, low, high = numbers
    if np.isnan(low):
        return MISSING
    return f"{format_number(low, digits)} to {format_number(high, digits)}"


def _format_verdict(is_met: bool | None) -> str:
    """Say whether a target is met, or give a dash if there is no value to judge."""
    if pd.isna(is_met):
        return MISSING
    return "met" if is_met else "not met"


class _SubjectTables:
    """Makes any subject's tables, given their position in the cohort.

    The wording that all subjects share is prepared once, and the DataFrames are taken apart once,
    since pandas is slow at handing out single rows.
    """

    def __init__(self, data: ReportData) -> None:
        self._data = data
        self._range_spans = data.range_spans
        self._targets = data.population.targets
        targets = [data.convert_levels(target.words) for target in self._targets.values()]
        self._target_labels = [words[0].upper() + words[1:] for words in targets]
        self._episode_labels = [data.convert_levels(label) for label in EPISODE_KINDS.values()]
        self._index_descriptions = [data.describe_index(name) for name in data.results.indices]

        self._whole_day = data.whole_day.to_dict("records")
        self._targets_met = data.targets_met.to_dict("records")
        self._episodes = data.episodes.to_numpy()
        self._indices = data.results.indices.to_numpy()

    def facts(self, position: int, summary: dict) -> TitledTable:
        """Return the wear, from the subject's row of the summary, and the main measures."""
        unit = self._data.unit
        protocol = self._data.protocol
        low, high = map(unit.format, self._data.target_range)
        in_range, below, mean, cv = self._data.intervals[position].tolist()
        shares = self._data.shares[position]
        rows = [
            ["Days worn", format_judged(summary["days_worn"], protocol.min_days), ""],
            ["Wear", format_judged(summary["wear_percent"], protocol.min_wear, suffix="%"), ""],
            [
                f"In {low}–{high}",
                format_number(shares.time_in_range, shares.digits, "%"),
                _format_interval(in_range),
            ],
            [
                f"Under {low}",
                format_number(shares.time_below, shares.digits, "%"),
                _format_interval(below),
            ],
            [
                f"Mean ({unit.name})",
                format_number(mean[0], unit.digits),
                _format_interval(mean, unit.digits),
            ],
            ["GMI", format_number(self._whole_day[position]["gmi"], suffix="%"), ""],
            ["CV", format_cv(cv[0], self._data.population, "%"), _format_interval(cv)],
        ]
        return TitledTable(
            ["", "", "95% interval"], rows, "lrr", title="Summary, all day", note=_FACTS_NOTE
        )

    def ranges(self, position: int) -> TitledTable:
        """Return the time in each range, from the highest down, as in the bar beside it."""
        shares = self._data.shares[position]
        day = minutes_a_day(self._data.profile.ranges[position].tolist())
        rows = [
            [name, span, format_number(percent, shares.digits, "%"), _format_minutes(minutes)]
            for name, span, percent, minutes in zip(
                RANGE_NAMES, self._range_spans, shares.five_ranges, day, strict=True
            )
        ]
        header = ["", self._data.unit.name, "Time", "A day"]
        return TitledTable(header, rows[::-1], "llrr", title="Time in ranges")

    def targets(self, position: int) -> TitledTable:
        """Return each consensus target, the subject's value, and whether it is met."""
        values = self._whole_day[position]
        is_met = self._targets_met[position]
        rows = [
            [
                label,
                format_judged(values[target.name], target.bound, suffix="%"),
                _format_verdict(is_met[name]),
            ]
            for label, (name, target) in zip(
                self._target_labels, self._targets.items(), strict=True
            )
        ]
        return TitledTable([], rows, "lrl", title=f"Targets for {self._data.population.who}")

    def episodes(self, position: int) -> TitledTable:
        """Return the number, the rate and the mean length of each kind of episode."""
        by_kind = self._episodes[position].reshape(-1, len(EPISODE_STATISTICS))
        rows = []
        for label, (total, per_day, minutes) in zip(self._episode_labels, by_kind, strict=True):
            mean_length = format_number(minutes, 0) if total else MISSING
            rows.append([label, format_number(total, 0), format_number(per_day, 2), mean_length])
        header = [self._data.unit.name, "Number", "A day", "Mean minutes"]
        return TitledTable(header, rows, "lrrr", title=f"Episodes, {self._data.hours_label}")

    def indices(self, position: int) -> TitledTable:
        """Return every index of the analysis."""
        data = self._data
        rows = [
            [index.meaning, index.name, format_number(value, 2), index.unit]
            for index, value in zip(self._index_descriptions, self._indices[position], strict=True)
        ]
        low, high = map(data.unit.format, data.target_range)
        title = f"Indices, {data.hours_label}, with limits of {low} and {high} {data.unit.name}"
        return TitledTable([], rows, "llrl", title=title)


def _pla_notes_and_days(data: ReportData) -> Iterator[tuple[str, PLADay | None]]:
    """Yield, for each subject, a note on their PLA index and the typical day to draw.

    The day is one of the paper's plain PLA if the subject has a complete day, and else one of the
    smooth PLA, which also takes the days of a slower sensor.
    """
    results = data.results
    steps = data.model.steps_
    typical_plain = typical_days(results.days, results.factors, steps["pla"])
    typical_smooth = {}
    if "coarse_days" in results:  # a model of an older release has no smooth PLA
        typical_smooth = typical_days(
            results.coarse_days, results.smooth_factors, steps["smooth_pla"]
        )
    plain_indices = data.subject_column("pla_index")
    smooth_indices = data.subject_column("smooth_pla_index")
    no_complete_day = f"no complete {results.days.interval}-minute day"

    for position, pla_class in enumerate(results.subjects["pla_class"]):
        sentences = [_WHAT_A_PLA_IS]
        if position in typical_plain:
            in_class = f" (class {pla_class})" if data.shows_pla_classes else ""
            index = plain_indices[position]
            sentences.append(f"The PLA index is {index:.1f} segments a day{in_class}.")
        if position in typical_smooth:
            smooth_index = format_number(smooth_indices[position])
            sentences.append(f"The smooth PLA index, which suits any sensor, is {smooth_index}.")

        if position in typical_plain:
            yield " ".join(sentences), typical_plain[position]
        elif position in typical_smooth:
            sentences.append(f"The plain index is missing, with {no_complete_day}.")
            yield " ".join(sentences), typical_smooth[position]
        else:
            yield f"This subject has {no_complete_day}, and so no PLA index.", None


def build_subject_pages(data: ReportData) -> list[SubjectPage]:
    """Return the page of every subject."""
    tables = _SubjectTables(data)
    figures = SubjectFigures(data)
    changes = change_tables(data)
    summaries = data.summary.to_dict("records")
    pages = []
    for position, (pla_note, pla_day) in enumerate(_pla_notes_and_days(data)):
        summary = summaries[position]
        has_readings = summary["readings"] > 0
        page = SubjectPage(
            id=data.ids[position],
            dates=_describe_dates(summary),
            flags=data.flags[position],
            ranges=data.profile.ranges[position],
            profile=figures.profile(position) if has_readings else None,
            last_days=figures.strips(position) if has_readings else None,
            pla_day=None if pla_day is None else figures.pla(pla_day),
            pla_note=pla_note,
            tables={
                "facts": tables.facts(position, summary),
                "ranges": tables.ranges(position),
                "targets": tables.targets(position),
                "episodes": tables.episodes(position),
                "indices": tables.indices(position),
            },
            precision={"ranges": 2},
        )
        if page.id in changes:
            page.tables["changes"] = changes[page.id]
        pages.append(page)
    return pages
