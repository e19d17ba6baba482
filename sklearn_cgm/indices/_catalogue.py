"""Every index: its name, unit, meaning and formula."""

import difflib
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._utils import MG, MG_PER_MMOL, ragged
from ._episodes import KINDS, EpisodeFinder, Episodes
from ._grid import Grid
from ._levels import Levels, risk
from ._mage import mage
from ._records import Records
from ._ticks import grid_points, sensor_ticks


class Work:
    """What the indices of some records share. Each part is made when first asked for."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.low, self.high = records.settings.limits()
        self._indices: dict[str, np.ndarray] = {}
        self._episodes: dict[str, Episodes] = {}

    @cached_property
    def levels(self) -> Levels:
        """The distribution of the readings."""
        return Levels(self.records.glucose, self.records.offsets, self.records.weights())

    @property
    def g(self) -> np.ndarray:
        """The distinct readings."""
        return self.levels.values

    @cached_property
    def grid(self) -> Grid:
        """The day grid."""
        return Grid(self.records)

    @cached_property
    def finder(self) -> EpisodeFinder:
        """What finds episodes: on the sensor's ticks, or as iglu does on the grid."""
        by_time = self.records.settings.by_time
        return EpisodeFinder(sensor_ticks(self.records) if by_time else grid_points(self.grid))

    def episodes(self, kind: str) -> Episodes:
        """Return the episodes of one kind."""
        if kind not in self._episodes:
            self._episodes[kind] = self.finder(kind)
        return self._episodes[kind]

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._indices:
            self._indices[name] = INDICES[name].formula(self)
        return self._indices[name]


class Index(NamedTuple):
    """One entry of the catalogue."""

    unit: str
    meaning: str
    formula: Callable[[Work], np.ndarray]


def _adrr(w: Work) -> np.ndarray:
    r = w.records
    # Risk rises with glucose, so a day's extreme risks are those of its extreme readings.
    low, high = (risk(ragged.reduce(f, r.glucose, r.days)) for f in (np.minimum, np.maximum))
    days = np.searchsorted(r.days, r.offsets)
    return ragged.ratio(
        ragged.total(np.maximum(-low, 0) + np.maximum(high, 0), days), np.diff(days)
    )


def _gri(w: Work) -> np.ndarray:
    low = 3 * w["below_54"] + 2.4 * w["in_54_69"]
    return np.minimum(100, low + 0.8 * w["in_181_250"] + 1.6 * w["above_250"])


def _cogi(w: Work) -> np.ndarray:
    safe, steady = np.clip([1 - w.levels.below(70) / 15, (108 - w["sd"]) / 90], 0, 1)
    return 0.5 * w.levels.between(70, 180) + 35 * safe + 15 * steady


def _pgs(w: Work) -> np.ndarray:
    find = EpisodeFinder(w.finder.ticks, 20, 30)
    n54, n70 = (7 * find(kind).per_day() for kind in ("hypo_lv2", "hypo_lv1_excl"))
    variability = 1 + 9 * expit(0.049 * (w["gvp"] - 65.47))
    in_range = 1 + 9 * expit(-0.0833 * (w.levels.between(70, 180) - 55.04))
    level = 1 + 9 * (expit(-0.1139 * (w["mean"] - 72.08)) + expit(0.09195 * (w["mean"] - 157.57)))
    severe = 0.5 + 4.5 * (1 - np.exp(-0.81093 * n54))
    return variability + in_range + level + severe + np.where(n70 > 7.65, 5, 0.5714 * n70 + 0.625)


def _conga(hours: int) -> Index:
    meaning = f"SD of the change over {hours} h"
    return Index(MG, meaning, lambda w: w.grid.sd(w.grid.change(60 * hours)))


def _episode_index(kind: str, statistic: str) -> Index:
    unit, meaning = {
        "per_day": ("1/day", "Rate of"),
        "duration": ("min", "Mean length of"),
        "gl": (MG, "Mean glucose in"),
        "total": ("count", "Number of"),
    }[statistic]
    meaning = f"{meaning} episodes {KINDS[kind][1]}"
    return Index(unit, meaning, lambda w: getattr(w.episodes(kind), statistic)())


# fmt: off
INDICES: dict[str, Index] = {
    "mean": Index(MG, "Mean of the readings", lambda w: w.levels.mean),
    "sd": Index(MG, "SD of the readings", lambda w: w.levels.sd),
    "cv": Index("%", "Coefficient of variation", lambda w: 100 * ragged.ratio(w["sd"], w["mean"])),
    "sd_w": Index(MG, "Mean of the daily SDs",
        lambda w: ragged.mean(w.grid.row_moments[1], w.grid.rows)),
    "sd_dm": Index(MG, "SD of the daily means",
        lambda w: ragged.sd(w.grid.row_moments[0], w.grid.rows)),
    "j_index": Index("", "J-index: level and spread in one score",
        lambda w: 0.001 * (w["mean"] + w["sd"]) ** 2),
    "time_below": Index("%", "Time under the low limit", lambda w: w.levels.below(w.low)),
    "time_in_range": Index("%", "Time from the low to the high limit",
        lambda w: w.levels.between(w.low, w.high)),
    "time_above": Index("%", "Time over the high limit", lambda w: w.levels.above(w.high)),
    "median": Index(MG, "Median of the readings", lambda w: w.levels.quantile(0.5)),
    "iqr": Index(MG, "Interquartile range",
        lambda w: w.levels.quantile(0.75) - w.levels.quantile(0.25)),
    "range": Index(MG, "Highest less lowest reading",
        lambda w: w.levels.extreme(np.maximum) - w.levels.extreme(np.minimum)),
    "mage": Index(MG, "Mean amplitude of the excursions over one SD", lambda w: mage(w.records)),
    "lbgi": Index("", "Low blood glucose index", lambda w: w.levels.risks[0]),
    "hbgi": Index("", "High blood glucose index", lambda w: w.levels.risks[1]),
    "adrr": Index("", "Average daily risk range", _adrr),
    "bgri": Index("", "Blood glucose risk index: LBGI plus HBGI", lambda w: w["lbgi"] + w["hbgi"]),
    "hyper_index": Index("", "Rodbard's hyperglycaemia index",
        lambda w: w.levels.beyond(w.g - w.high, 1.1)),
    "hypo_index": Index("", "Rodbard's hypoglycaemia index",
        lambda w: w.levels.beyond(w.low - w.g, 2)),
    "igc": Index("", "Index of glycaemic control: the sum of Rodbard's two",
        lambda w: w["hyper_index"] + w["hypo_index"]),
    "grade": Index("", "Glycaemic risk assessment diabetes equation", lambda w: w.levels.grade),
    "grade_hypo": Index("%", "Share of GRADE from under the low limit",
        lambda w: w.levels.grade_share(w.g < w.low)),
    "grade_eu": Index("%", "Share of GRADE from within the limits",
        lambda w: w.levels.grade_share((w.g >= w.low) & (w.g <= w.high))),
    "grade_hyper": Index("%", "Share of GRADE from over the high limit",
        lambda w: w.levels.grade_share(w.g > w.high)),
    "m_value": Index("", "M-value: distance from a reference level, on a log scale",
        lambda w: w.levels.average(
            np.abs(10 * np.log10(w.g / w.records.settings.m_reference)) ** 3)),

    "below_54": Index("%", "Time under 54 mg/dL", lambda w: w.levels.below(54)),
    "above_140": Index("%", "Time over 140 mg/dL", lambda w: w.levels.above(140)),
    "above_250": Index("%", "Time over 250 mg/dL", lambda w: w.levels.above(250)),
    "in_63_140": Index("%", "Time from 63 to 140 mg/dL, the range for pregnancy",
        lambda w: w.levels.between(63, 140)),
    "in_70_140": Index("%", "Time from 70 to 140 mg/dL, the tight range",
        lambda w: w.levels.between(70, 140)),
    "in_54_69": Index("%", "Time from 54 to under 70 mg/dL",
        lambda w: w.levels.percent((w.g >= 54) & (w.g < 70))),
    "in_181_250": Index("%", "Time over 180, up to 250 mg/dL",
        lambda w: w.levels.percent((w.g > 180) & (w.g <= 250))),
    "gmi": Index("%", "Glucose management indicator", lambda w: 3.31 + 0.02392 * w["mean"]),
    "ea1c": Index("%", "Estimated HbA1c", lambda w: (w["mean"] + 46.7) / 28.7),
    "mad": Index(MG, "Median absolute deviation, times 1.4826", lambda w: w.levels.mad()),
    "gri": Index("", "Glycaemia risk index", _gri),
    "cogi": Index("", "Continuous glucose monitoring index", _cogi),
    **{f"conga{hours}": _conga(hours) for hours in (1, 2, 4, 24)},
    "modd": Index(MG, "Mean of the daily differences",
        lambda w: w.grid.mean(np.abs(w.grid.change(1440)))),
    "mag": Index(f"{MG}/h", "Mean absolute glucose change",
        lambda w: w.grid.mean(np.abs(w.grid.moves)) * 60 / w.grid.step),
    "mag_60": Index(f"{MG}/h", "Mean absolute glucose change between hourly values",
        lambda w: w.grid.hourly_mag()),
    "gvp": Index("%", "Glycaemic variability percentage: the trace's extra length",
        lambda w: 100 * (w.grid.mean(np.sqrt(1 + (w.grid.moves / w.grid.step) ** 2)) - 1)),
    "sd_roc": Index(f"{MG}/min", "SD of the 15-minute rate of change",
        lambda w: w.grid.sd(w.grid.change(15)) / (w.grid.steps_in(15) * w.grid.step)),
    "sd_hhmm": Index(MG, "SD of the average day", lambda w: w.grid.sd_of_column_means()),
    "sd_b": Index(MG, "Mean SD between days at one clock time",
        lambda w: w.grid.mean_of_column_sds()),
    "sd_bdm": Index(MG, "Mean SD between days, after removing each day's mean",
        lambda w: w.grid.mean_of_column_sds(centred=True)),
    "sd_wsh": Index(MG, "Mean SD within an hour", lambda w: w.grid.mean_hourly_sd()),
    "cv_mean": Index("%", "Mean of the daily CVs",
        lambda w: ragged.mean(w.grid.row_cvs, w.grid.rows)),
    "cv_sd": Index("%", "SD of the daily CVs", lambda w: ragged.sd(w.grid.row_cvs, w.grid.rows)),
    "auc": Index(MG, "Area under the curve per hour", lambda w: w.grid.auc()),
    "poincare_sd1": Index(MG, "Width of the Poincaré plot: short-term variability",
        lambda w: w.grid.sd(w.grid.moves) / np.sqrt(2)),
    "poincare_sd2": Index(MG, "Length of the Poincaré plot: long-term variability",
        lambda w: w.grid.sd(2 * w.grid.v + w.grid.moves) / np.sqrt(2)),
    "active_percent": Index("%", "Time that the readings cover",
        lambda w: w.records.active_percent()),
    "pgs": Index("", "Personal glycaemic state", _pgs),
    **{f"ep_{kind}_{statistic}": _episode_index(kind, statistic)
        for kinds in (list(KINDS)[:7], ["hyper_extended"])
        for statistic in ("per_day", "duration", "gl", "total") for kind in kinds},
    "gmi_mmol_mol": Index("mmol/mol", "Glucose management indicator, in IFCC units",
        lambda w: 12.71 + 4.70587 * w["mean"] / MG_PER_MMOL),
}

# A set grows only at its end, so that a fitted step keeps its columns by keeping their number.
SETS = {
    "fabris": list(INDICES)[:25],
    "consensus": [
        "mean", "gmi", "cv", "below_54", "in_54_69", "time_in_range", "in_181_250", "above_250",
        "in_70_140", "gri", "active_percent", *(f"ep_{kind}_per_day" for kind in KINDS),
        "gmi_mmol_mol", "sd", "time_below", "time_above",
    ],
    "all": list(INDICES),
}
# fmt: on

_ALSO_CALLED = {"tir": "time_in_range", "tbr": "time_below", "tar": "time_above", "std": "sd"}


def expand(name: str, sizes: Mapping[str, int]) -> list[str]:
    """Return the indices that a name stands for, or suggest the nearest names."""
    if name in SETS or name in INDICES:
        return SETS.get(name, [name])[: sizes.get(name)]
    near = difflib.get_close_matches(name.lower(), [*INDICES, *SETS, *_ALSO_CALLED], 3, 0.4)
    hint = " or ".join(repr(n) for n in dict.fromkeys(_ALSO_CALLED.get(n, n) for n in near))
    raise ValueError(
        f"There is no index {name!r}.{f' Did you mean {hint}?' if hint else ''} "
        "sklearn_cgm.indices.catalogue() lists them all."
    )
