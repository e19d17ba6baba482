"""The table of all indices: each one's name, unit, meaning and formula.

A formula takes an `IndexContext`, `ctx` for short, and gives a value for each record. It may use
the context's histogram, day grid and episodes, and other indices, as in ``ctx["sd"]``. One that
needs more than a line is a function in `_formulas.py`.

To add an index, add a row at the end of `INDICES`.
"""

from collections.abc import Callable

import numpy as np

from .._utils import MG, MG_PER_MMOL, MINUTES_PER_DAY, ragged
from . import _formulas as formulas
from ._context import Index
from ._episodes import EPISODE_KINDS, Episodes
from ._mage import compute_mage


def _conga(hours: int) -> Index:
    """Return the row of the continuous overall net glycaemic action (CONGA) at one lag."""
    meaning = f"SD of the change over {hours} h"
    return Index(MG, meaning, lambda ctx: ctx.grid.sd_of_changes(60 * hours))


def _episode_indices(*kinds: str) -> dict[str, Index]:
    """Return four rows for each kind of episode: all the rates first, then the lengths, etc."""

    def row(kind: str, unit: str, words: str, statistic: Callable[[Episodes], np.ndarray]) -> Index:
        meaning = f"{words} episodes {EPISODE_KINDS[kind].meaning}"
        return Index(unit, meaning, lambda ctx: statistic(ctx.episodes(kind)))

    rows = {}
    for kind in kinds:
        rows[f"ep_{kind}_per_day"] = row(kind, "1/day", "Rate of", Episodes.per_day)
    for kind in kinds:
        rows[f"ep_{kind}_duration"] = row(kind, "min", "Mean length of", Episodes.mean_duration)
    for kind in kinds:
        rows[f"ep_{kind}_gl"] = row(kind, MG, "Mean glucose in", Episodes.mean_glucose)
    for kind in kinds:
        rows[f"ep_{kind}_total"] = row(kind, "count", "Number of", Episodes.count)
    return rows


# Each row has its name, unit and meaning on one line, and its formula on the next.
# fmt: off
INDICES: dict[str, Index] = {
    # The 25 of Fabris et al. (2014).
    "mean": Index(MG, "Mean of the readings",
        lambda ctx: ctx.histogram.mean),
    "sd": Index(MG, "SD of the readings",
        lambda ctx: ctx.histogram.sd),
    "cv": Index("%", "Coefficient of variation",
        lambda ctx: 100 * ragged.ratio(ctx["sd"], ctx["mean"])),
    "sd_w": Index(MG, "Mean of the daily SDs",
        lambda ctx: ctx.grid.mean_over_days(ctx.grid.daily.sd)),
    "sd_dm": Index(MG, "SD of the daily means",
        lambda ctx: ctx.grid.sd_over_days(ctx.grid.daily.mean)),
    "j_index": Index("", "J-index: level and spread in one score",
        lambda ctx: 0.001 * (ctx["mean"] + ctx["sd"]) ** 2),
    "time_below": Index("%", "Time under the low limit",
        lambda ctx: ctx.histogram.percent_below(ctx.low)),
    "time_in_range": Index("%", "Time from the low to the high limit",
        lambda ctx: ctx.histogram.percent_between(ctx.low, ctx.high)),
    "time_above": Index("%", "Time over the high limit",
        lambda ctx: ctx.histogram.percent_above(ctx.high)),
    "median": Index(MG, "Median of the readings",
        lambda ctx: ctx.histogram.quantile(0.5)),
    "iqr": Index(MG, "Interquartile range",
        lambda ctx: ctx.histogram.quantile(0.75) - ctx.histogram.quantile(0.25)),
    "range": Index(MG, "Highest less lowest reading",
        lambda ctx: ctx.histogram.maximum() - ctx.histogram.minimum()),
    "mage": Index(MG, "Mean amplitude of the excursions over one SD",
        lambda ctx: compute_mage(ctx.records)),
    "lbgi": Index("", "Low blood glucose index",
        lambda ctx: ctx.histogram.risk_indices.lbgi),
    "hbgi": Index("", "High blood glucose index",
        lambda ctx: ctx.histogram.risk_indices.hbgi),
    "adrr": Index("", "Average daily risk range",
        formulas.adrr),
    "bgri": Index("", "Blood glucose risk index: LBGI plus HBGI",
        lambda ctx: ctx["lbgi"] + ctx["hbgi"]),
    "hyper_index": Index("", "Rodbard's hyperglycaemia index",
        lambda ctx: ctx.histogram.rodbard_index(ctx.values - ctx.high, power=1.1)),
    "hypo_index": Index("", "Rodbard's hypoglycaemia index",
        lambda ctx: ctx.histogram.rodbard_index(ctx.low - ctx.values, power=2)),
    "igc": Index("", "Index of glycaemic control: the sum of Rodbard's two",
        lambda ctx: ctx["hyper_index"] + ctx["hypo_index"]),
    "grade": Index("", "Glycaemic risk assessment diabetes equation",
        lambda ctx: ctx.histogram.grade),
    "grade_hypo": Index("%", "Share of GRADE from under the low limit",
        lambda ctx: ctx.histogram.grade_share(ctx.values < ctx.low)),
    "grade_eu": Index("%", "Share of GRADE from within the limits",
        lambda ctx: ctx.histogram.grade_share((ctx.values >= ctx.low) & (ctx.values <= ctx.high))),
    "grade_hyper": Index("%", "Share of GRADE from over the high limit",
        lambda ctx: ctx.histogram.grade_share(ctx.values > ctx.high)),
    "m_value": Index("", "M-value: distance from a reference level, on a log scale",
        formulas.m_value),

    # Time in fixed ranges, which `low` and `high` do not move.
    "below_54": Index("%", "Time under 54 mg/dL",
        lambda ctx: ctx.histogram.percent_below(54)),
    "above_140": Index("%", "Time over 140 mg/dL",
        lambda ctx: ctx.histogram.percent_above(140)),
    "above_250": Index("%", "Time over 250 mg/dL",
        lambda ctx: ctx.histogram.percent_above(250)),
    "in_63_140": Index("%", "Time from 63 to 140 mg/dL, the range for pregnancy",
        lambda ctx: ctx.histogram.percent_between(63, 140)),
    "in_70_140": Index("%", "Time from 70 to 140 mg/dL, the tight range",
        lambda ctx: ctx.histogram.percent_between(70, 140)),
    "in_54_69": Index("%", "Time from 54 to under 70 mg/dL",
        lambda ctx: ctx.histogram.percent((ctx.values >= 54) & (ctx.values < 70))),
    "in_181_250": Index("%", "Time over 180, up to 250 mg/dL",
        lambda ctx: ctx.histogram.percent((ctx.values > 180) & (ctx.values <= 250))),

    # Other summaries of the histogram.
    "gmi": Index("%", "Glucose management indicator",
        lambda ctx: 3.31 + 0.02392 * ctx["mean"]),
    "ea1c": Index("%", "Estimated HbA1c",
        lambda ctx: (ctx["mean"] + 46.7) / 28.7),
    "mad": Index(MG, "Median absolute deviation, times 1.4826",
        lambda ctx: ctx.histogram.mad()),
    "gri": Index("", "Glycaemia risk index",
        formulas.gri),
    "cogi": Index("", "Continuous glucose monitoring index",
        formulas.cogi),

    # Variability on the day grid.
    "conga1": _conga(hours=1),
    "conga2": _conga(hours=2),
    "conga4": _conga(hours=4),
    "conga24": _conga(hours=24),
    "modd": Index(MG, "Mean of the daily differences",
        lambda ctx: ctx.grid.mean_absolute_change(MINUTES_PER_DAY)),
    "mag": Index(f"{MG}/h", "Mean absolute glucose change",
        formulas.mag),
    "mag_60": Index(f"{MG}/h", "Mean absolute glucose change between hourly values",
        lambda ctx: ctx.grid.hourly_mag()),
    "gvp": Index("%", "Glycaemic variability percentage: the trace's extra length",
        formulas.gvp),
    "sd_roc": Index(f"{MG}/min", "SD of the 15-minute rate of change",
        formulas.sd_roc),
    "sd_hhmm": Index(MG, "SD of the average day",
        lambda ctx: ctx.grid.sd_of_average_day()),
    "sd_b": Index(MG, "Mean SD between days at one clock time",
        lambda ctx: ctx.grid.mean_sd_between_days()),
    "sd_bdm": Index(MG, "Mean SD between days, after removing each day's mean",
        lambda ctx: ctx.grid.mean_sd_between_days(centred=True)),
    "sd_wsh": Index(MG, "Mean SD within an hour",
        lambda ctx: ctx.grid.mean_hourly_sd()),
    "cv_mean": Index("%", "Mean of the daily CVs",
        lambda ctx: ctx.grid.mean_over_days(ctx.grid.daily_cv)),
    "cv_sd": Index("%", "SD of the daily CVs",
        lambda ctx: ctx.grid.sd_over_days(ctx.grid.daily_cv)),
    "auc": Index(MG, "Area under the curve per hour",
        lambda ctx: ctx.grid.auc()),
    "poincare_sd1": Index(MG, "Width of the Poincaré plot: short-term variability",
        lambda ctx: ctx.grid.sd(ctx.grid.step_changes) / np.sqrt(2)),
    "poincare_sd2": Index(MG, "Length of the Poincaré plot: long-term variability",
        formulas.poincare_sd2),

    # Wear, and what rests on episodes.
    "active_percent": Index("%", "Time that the readings cover",
        formulas.active_percent),
    "pgs": Index("", "Personal glycaemic state",
        formulas.pgs),
    **_episode_indices("hypo_lv1", "hypo_lv2", "hypo_extended", "hyper_lv1", "hyper_lv2",
        "hypo_lv1_excl", "hyper_lv1_excl"),

    # These stand apart from their kin, since the set "all" may grow only at its end.
    **_episode_indices("hyper_extended"),
    "gmi_mmol_mol": Index("mmol/mol", "Glucose management indicator, in IFCC units",
        lambda ctx: 12.71 + 4.70587 * ctx["mean"] / MG_PER_MMOL),
}

# A fitted step remembers only how many indices each set had. So a set may grow only at its end,
# or a saved step's columns would change.
SETS = {
    "fabris": list(INDICES)[:25],
    "consensus": [
        "mean", "gmi", "cv", "below_54", "in_54_69", "time_in_range", "in_181_250", "above_250",
        "in_70_140", "gri", "active_percent",
        "ep_hypo_lv1_per_day", "ep_hypo_lv2_per_day", "ep_hypo_extended_per_day",
        "ep_hyper_lv1_per_day", "ep_hyper_lv2_per_day", "ep_hypo_lv1_excl_per_day",
        "ep_hyper_lv1_excl_per_day", "ep_hyper_extended_per_day",
        "gmi_mmol_mol", "sd", "time_below", "time_above",
    ],
    "all": list(INDICES),
}
# fmt: on
