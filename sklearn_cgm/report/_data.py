"""The data of a report, which is passed to every section and to every subject's page."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import MG, check_units
from ..containers import quality_flags, two_streams
from ..indices import catalogue, compute_indices, daily_profile
from ..pipelines import CohortAnalysis
from ..plotting import range_spans
from ..study import POPULATIONS, TARGET_INDICES, Protocol, index_intervals, targets_met
from ._formatting import Unit
from ._shares import round_percents

# The five ranges of glucose, and their positions in every list or array of them.
RANGE_NAMES = ("Very low", "Low", "In range", "High", "Very high")
VERY_LOW, LOW, IN_RANGE, HIGH, VERY_HIGH = range(len(RANGE_NAMES))

# The index "ep_<kind>_<statistic>" exists for each of these kinds and statistics.
EPISODE_KINDS = {
    "hypo_lv1": "Low, under 70",
    "hypo_lv2": "Very low, under 54",
    "hypo_extended": "Low for over 2 hours",
    "hyper_lv1": "High, over 180",
    "hyper_lv2": "Very high, over 250",
    "hyper_extended": "Very high for 90 of 120 minutes",
}
EPISODE_STATISTICS = ("total", "per_day", "duration")

# The indices that a subject's page shows with their intervals, and with their changes.
WITH_INTERVALS = ("time_in_range", "time_below", "mean", "cv")

# A level of glucose in the name of an index, target or episode. In "over 70% from 70 to 180 mg/dL"
# it finds the second 70 and the 180. A number before "%" or " minutes" is no level.
_GLUCOSE_LEVEL = re.compile(r"\b(54|63|70|140|180|250)\b(?!%| minutes)")


class IndexDescription(NamedTuple):
    """An index's column name, what it means in words, and its unit."""

    name: str
    meaning: str
    unit: str


def _intervals(results: Any, step: Any) -> np.ndarray:
    """Return `ReportData.intervals`."""
    table = results.get("whole_day_intervals")
    if table is None:
        names = ("low", "high", "output_units", "convention", "day_closed")
        settings = {name: getattr(step, name) for name in names}
        table = index_intervals(results.cohort, WITH_INTERVALS, **settings)
    by_index = [
        table.loc[table["index"] == name, ["value", "low", "high"]] for name in WITH_INTERVALS
    ]
    return np.stack(by_index, axis=1)


def _flags(results: Any, summary: pd.DataFrame, protocol: Protocol) -> list[list[str]]:
    """Return what casts doubt on each record."""
    cohort = results.cohort
    quality = results.quality if "quality" in results else cohort.quality()
    is_flagged = quality_flags(cohort, quality)
    has_readings = summary["readings"].to_numpy() > 0
    is_flagged.insert(0, "short record", ~protocol.has_enough_days(summary))
    is_flagged.insert(1, "low wear", has_readings & ~protocol.has_enough_wear(summary))
    is_flagged["two sensors in turn"] = two_streams(cohort.times, cohort.glucose, cohort.offsets)
    return [list(compress(is_flagged.columns, row)) for row in is_flagged.to_numpy(bool).tolist()]


class ReportData:
    """An analysis' results, the run's other tables, and the standard measures of each subject.

    The measures are computed once, with the settings of the analysis' own indices. They have a row
    for each subject, in the cohort's order, and their glucose is in mg/dL.

    Attributes
    ----------
    model : CohortAnalysis
        The fitted analysis.
    results : Bunch
        What its ``analyse`` returned. The command adds ``quality`` and ``whole_day_intervals``
        where it has them already.
    tables : dict of DataFrame
        The run's other tables, by file name, such as ``"visits.csv"``.
    notes : list of str
        Lines about the run.
    protocol, population : Protocol and Population
        What counts as enough readings, and the targets that apply.
    unit : Unit
        The unit in which the report shows glucose.
    ids : list of str
        The subjects' ids, as text.
    summary : DataFrame
        The cohort's ``summary()``: dates, readings and wear.
    profile : Bunch
        The cohort's ``daily_profile``: centiles by time of day, and time in ranges.
    shares : list of Shares
        Those times in ranges as they are shown.
    whole_day : DataFrame
        The mean, the GMI and the indices that have targets, over all hours of the day.
    targets_met : DataFrame
        Which of those targets are met, and how many.
    intervals : ndarray of shape (n_subjects, 4, 3)
        The value, low and high of `WITH_INTERVALS`, over all hours and in the report's unit.
    episodes : DataFrame
        Each of `EPISODE_STATISTICS` for each of `EPISODE_KINDS` in turn, in the analysis' hours.
    flags : list of list of str
        What casts doubt on each record.
    """

    def __init__(
        self,
        model: CohortAnalysis,
        results: Any,
        tables: Mapping[str, pd.DataFrame],
        notes: Sequence[str],
        protocol: Protocol,
    ) -> None:
        self.model = model
        self.results = results
        self.tables = tables
        self.notes = list(notes)
        self.protocol = protocol
        self.population = POPULATIONS[protocol.population]

        cohort = results.cohort
        step = model.steps_["indices"]
        settings = {"convention": step.convention, "day_closed": step.day_closed}
        episode_indices = [
            f"ep_{kind}_{statistic}" for kind in EPISODE_KINDS for statistic in EPISODE_STATISTICS
        ]
        self.unit = Unit(check_units("output_units", step.output_units))
        self.ids = [str(subject_id) for subject_id in cohort.ids]
        self.summary = results.summary if "summary" in results else cohort.summary()
        self.profile = daily_profile(cohort, low=step.low, high=step.high, **settings)
        self.shares = [round_percents(row, self.population) for row in self.profile.ranges.tolist()]
        limits: dict[str, Any] = {"low": self.population.low, "high": self.population.high}
        names = ["mean", "gmi", *TARGET_INDICES]
        if step.hours is None:  # then one pass over the readings serves for both
            both = compute_indices(cohort, names + episode_indices, **limits, **settings)
            self.whole_day, self.episodes = both[names], both[episode_indices]
        else:
            self.whole_day = compute_indices(cohort, names, **limits, **settings)
            self.episodes = compute_indices(cohort, episode_indices, hours=step.hours, **settings)
        self.targets_met = targets_met(self.whole_day, protocol.population)
        self.intervals = _intervals(results, step)
        self.flags = _flags(results, self.summary, protocol)
        self._catalogue = catalogue()

    @property
    def target_range(self) -> tuple[float, float]:
        """The low and the high limit of the analysis, in mg/dL."""
        _, low, high, _ = self.profile.limits
        return low, high

    @property
    def range_spans(self) -> list[str]:
        """The limits of each of the five ranges as text, such as "under 54", or "none" if empty."""
        return range_spans(self.profile.limits, self.unit.name)

    @property
    def hours_label(self) -> str:
        """The hours of the day that the analysis' indices cover, as text."""
        hours = self.model.steps_["indices"].hours
        if hours is None:
            return "all day"
        start, end = hours
        return f"{start}–{end}"

    @property
    def shows_pla_classes(self) -> bool:
        """Whether to show the classes of the PLA index, which takes thresholds of the user's own.

        A string names the published thresholds, and those fit only the sensor that they came from.
        """
        return not isinstance(self.model.steps_["classifier"].thresholds, str)

    def subject_column(self, name: str) -> np.ndarray:
        """Return a column of subjects.csv, or all NaN if an older release's model lacks it."""
        absent = pd.Series(np.nan, self.summary.index)
        return self.results.subjects.get(name, absent).to_numpy(float)

    def convert_levels(self, text: str) -> str:
        """Rewrite a text that names levels in mg/dL, so that they are in the report's unit."""
        converted = _GLUCOSE_LEVEL.sub(lambda level: self.unit.format(float(level[0])), text)
        return converted.replace(MG, self.unit.name)

    def is_our_index(self, name: str) -> bool:
        """Tell whether the catalogue has an index of this name."""
        return name in self._catalogue.index

    def describe_index(self, name: str) -> IndexDescription:
        """Return what an index means and its unit, both in the report's unit of glucose."""
        if not self.is_our_index(name):
            return IndexDescription(name, "An index of your own", "")
        meaning, unit = self._catalogue.loc[name, ["meaning", "unit"]]
        return IndexDescription(
            name, self.convert_levels(meaning), unit.replace(MG, self.unit.name)
        )
