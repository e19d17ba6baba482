"""What a run was asked to do, and what it has found. Its files are built from these."""

import argparse
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd
from sklearn.utils import Bunch

from .._reading import Labels
from .._utils import MG, MG_PER_MMOL, MMOL, capture_warnings, check_units
from ..containers import Cohort
from ..pipelines import CohortAnalysis
from ..report import Report
from ..study import Protocol
from ._settings import make_protocol
from ._side_tables import visit_arguments
from ._summary import Summary

_INDEX_SETTINGS = ("low", "high", "hours", "output_units", "convention", "day_closed")


@dataclass
class Request:
    """What is known before any reading is read."""

    args: argparse.Namespace
    model: Any  # a CohortAnalysis, or whatever --model names
    saved_model: bytes | None  # the file that --model names

    @property
    def protocol(self) -> Protocol:
        """What counts as enough readings, and whose targets apply."""
        return make_protocol(self.args)

    @property
    def is_analysis(self) -> bool:
        """Whether the model is the command's own analysis, and not a user's pipeline or search."""
        return isinstance(self.model, CohortAnalysis)


@dataclass
class Run(Request):
    """A request, with its data and its results so far."""

    raw: Cohort  # as read
    raw_quality: pd.DataFrame
    cohort: Cohort  # after cleaning and cutting
    analysis: Any = None  # what CohortAnalysis.analyse returned
    labels: Labels | None = None  # the table that --labels names
    comparison: Any = None  # what study.compare returned
    label: Any = None  # the Series that --target names
    covariates: pd.DataFrame | None = None  # those of --adjust, or those that a saved model needs
    prediction: Any = None  # what fit_predictor returned for that label
    analysis_warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # by file name
    summary: Summary = field(default_factory=Summary)

    def index_settings(self, *names: str) -> dict[str, Any]:
        """Return some or all of the indices' settings, which the other tables follow too."""
        parameters = self.model.steps_["indices"].get_params()
        return {name: parameters[name] for name in names or _INDEX_SETTINGS}

    @property
    def output_units(self) -> str:
        """The unit of the indices in the run's tables."""
        return self.model.steps_["indices"].output_units if self.is_analysis else MG

    @property
    def is_in_mg(self) -> bool:
        """Whether that unit is mg/dL, however it was spelled."""
        return check_units("output_units", self.output_units) == MG

    @property
    def keeps_every_reading(self) -> bool:
        """Whether cleaning and cutting left the records as they were read."""
        return len(self.cohort.times) == len(self.raw.times)

    @property
    def range_in_words(self) -> str:
        """The target range, in the unit of the run's tables."""
        low, high = self.index_settings("low", "high").values()
        if self.is_in_mg:
            return f"{low:g}-{high:g} {MG}"
        return f"{low / MG_PER_MMOL:.1f}-{high / MG_PER_MMOL:.1f} {MMOL}"

    @property
    def asks_a_question(self) -> bool:
        """Whether a flag asks about groups, a label, visits or meals."""
        args = self.args
        return bool(args.group or args.target or args.visits or args.meals)

    @cached_property
    def visit_records(self) -> Cohort:
        """The readings of each visit, in the order of `whole_day_visits`."""
        with capture_warnings():  # visits.csv has given them
            records, _ = self.cohort.windows(self.args.visits, **visit_arguments(self.args))
        return records

    @property
    def whole_day_visits(self) -> pd.DataFrame:
        """The rows of visits.csv for the whole day: one for each visit."""
        visits = self.tables["visits.csv"]
        return visits[visits["block"] == "whole day"]

    @cached_property
    def period_records(self) -> Cohort:
        """The readings of each period, in the order of periods.csv."""
        day_start = self.model.steps_["segmenter"].day_start
        records, _ = self.cohort.periods(self.args.period, day_start=day_start)
        return records

    @cached_property
    def report(self) -> Report:
        """The content of both reports, which is computed once."""
        title = "Glucose report" if self.args.inputs else "A simulated cohort"
        found = Bunch(**self.analysis)
        # The report would compute these again.
        if self.keeps_every_reading:
            found.quality = self.raw_quality
        if self.index_settings()["hours"] is None:
            found.whole_day_intervals = self.tables["intervals.csv"]
        return Report(
            self.model,
            found,
            self.summary.in_full(),
            tables=self.tables,
            title=title,
            **asdict(self.protocol),
        )
