"""The numbers of every subject, computed once with the analysis' own settings."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._utils import MG, check_units
from ..containers import quality_flags
from ..indices import catalogue, compute_indices, daily_profile
from ..pipelines import CohortAnalysis
from ..study import TARGET_INDICES, targets_met
from ._content import Unit

EPISODES = {
    "hypo_lv1": "Low, under 70",
    "hypo_lv2": "Very low, under 54",
    "hypo_extended": "Low for over 2 hours",
    "hyper_lv1": "High, over 180",
    "hyper_lv2": "Very high, over 250",
    "hyper_extended": "Very high for 90 of 120 minutes",
}
EPISODE_FACTS = ("total", "per_day", "duration")
# The levels that the names of indices, targets and episodes mention, unless as a share or a length.
_LEVEL = re.compile(r"\b(54|63|70|140|180|250)\b(?!%| minutes)")


class Measures:
    """An analysis' results, and what the standard profile adds to them."""

    def __init__(self, model: CohortAnalysis, found: Any) -> None:
        self.steps, self.found, cohort = model.steps_, found, found.cohort
        chosen = self.steps["indices"]
        self.unit = Unit(check_units("output_units", chosen.output_units))
        self.record = cohort.summary()
        settings = {"convention": chosen.convention, "day_closed": chosen.day_closed}
        self.profile = daily_profile(cohort, low=chosen.low, high=chosen.high, **settings)
        self.whole_day = compute_indices(cohort, ["mean", "gmi", *TARGET_INDICES], **settings)
        self.met = targets_met(self.whole_day)
        names = [f"ep_{kind}_{fact}" for kind in EPISODES for fact in EPISODE_FACTS]
        self.episodes = compute_indices(cohort, names, hours=chosen.hours, **settings)
        marks = quality_flags(cohort, cohort.quality())
        marks.insert(0, "short record", self.record["short_record"].to_numpy())
        self.flags = [marks.columns[row].tolist() for row in marks.to_numpy(bool)]
        self.hours = "all day" if chosen.hours is None else "{}–{}".format(*chosen.hours)
        self._catalogue = catalogue()

    @property
    def classes_apply(self) -> bool:
        """Whether the user chose the PLA's cut-offs. The paper's suit only its own sensor."""
        return not isinstance(self.steps["classifier"].thresholds, str)

    def column(self, name: str) -> np.ndarray:
        """Return a column of subjects.csv, or NaN if an older model has none."""
        absent = pd.Series(np.nan, self.record.index)
        return self.found.subjects.get(name, absent).to_numpy(float)

    def in_unit(self, words: str) -> str:
        """Return words that name levels in mg/dL, with the levels in the report's unit."""
        words = _LEVEL.sub(lambda level: self.unit.show(float(level[0])), words)
        return words.replace(MG, self.unit.name)

    def describe(self, index: str) -> tuple[str, str]:
        """Return an index's full name and unit."""
        if index not in self._catalogue.index:
            return "An index of your own", ""
        meaning, unit = self._catalogue.loc[index, ["meaning", "unit"]]
        return self.in_unit(meaning), unit.replace(MG, self.unit.name)
