"""The tables of a study's meals and visits."""

from dataclasses import asdict

import pandas as pd

from ..._utils import ENOUGH_DAYS, ENOUGH_WEAR, MG, MG_PER_MMOL, MMOL
from ...study import POPULATIONS, meal_responses, meal_table, visit_table
from .._settings import compares_groups
from .._side_tables import read_meal_log, reading, visit_arguments
from .._state import Run
from .._summary import Topic, counted
from ._analysis import WEAR_COLUMN
from ._declaration import (
    ID_COLUMN,
    INDEX_COLUMNS,
    TIME_COLUMN,
    Column,
    Columns,
    TableFile,
    has_flag,
)

_VISITS_SHOWN = 8  # names of visits; more would not fit a line or two


def _meals(run: Run) -> pd.DataFrame:
    log = read_meal_log(run.args, run.cohort)
    table = meal_table(run.cohort, log, **run.index_settings("low", "high"))
    table.attrs = log.attrs
    return table


def _describe_rise(run: Run, meals: pd.DataFrame) -> list[str]:
    if not len(meals):
        return []
    rises = meal_responses(run.cohort, meals).meals.query("is_analysed")["rise"]
    if not len(rises):
        return []
    alone = f"{counted(len(rises), 'meal')} with no other within two hours"
    if run.is_in_mg:
        rise = f"{rises.median():.0f} {MG}"
    else:
        rise = f"{rises.median() / MG_PER_MMOL:.1f} {MMOL}"
    return [f"Glucose rose by a median of {rise}, after the {alone}."]


def _describe_meals(run: Run, meals: pd.DataFrame) -> list[str]:
    totals, *_ = meals.attrs["account"].split("\n")
    n_kept = (meals["status"] == "kept").sum()
    lines = [f"{n_kept:,} of {counted(len(meals), 'meal')} had a window. {totals}"]
    if not run.is_in_mg:
        lines.append(f"meals.csv is in {MG}, whatever --output-units is.")
    return _describe_rise(run, meals) + lines


def _visits(run: Run) -> pd.DataFrame:
    settings = run.index_settings("low", "high", "output_units", "convention", "day_closed")
    with reading("visits"):
        return visit_table(
            run.cohort,
            run.args.visits,
            **asdict(run.protocol),
            **visit_arguments(run.args),
            **settings,
        )


def _describe_visits(run: Run, visits: pd.DataFrame) -> list[str]:
    whole_days = run.whole_day_visits
    enough = whole_days[whole_days["enough"]]
    lines = [f"{len(enough):,} of {counted(len(whole_days), 'visit')} had enough readings."]
    by_visit = enough.groupby("visit", sort=False)["time_in_range"].agg(["mean", "size"])
    if 0 < len(by_visit) <= _VISITS_SHOWN and not compares_groups(run.args):
        listed = [f"{name}, {mean:.1f}% (n = {n:,})" for name, mean, n in by_visit.itertuples()]
        lines.append(f"Their mean time in {run.range_in_words}, all day: {'; '.join(listed)}.")
    return lines


def _target_columns(visits: pd.DataFrame) -> Columns:
    targets = POPULATIONS[visits.attrs.get("population", "adult")].targets
    return {name: Column(f"Whether the block has {own.words}") for name, own in targets.items()}


TABLES = [
    TableFile(
        "meals.csv",
        is_wanted=has_flag("meals"),
        build=_meals,
        columns={
            **ID_COLUMN,
            **TIME_COLUMN,
            "carbs": Column("Carbohydrate, as logged", "g"),
            "status": Column("Whether the meal has a window of readings, or why not"),
            "out_of_range_count": Column("Values of the window outside the target range", "count"),
            "out_of_range_mean": Column(
                "Distance outside the target range, averaged over the window", MG
            ),
            "mk_trend": Column("Mann-Kendall trend of the window: -1, 0 or 1"),
            "mk_p": Column("Two-sided p value of the Mann-Kendall test"),
            "mk_z": Column("Statistic of the Mann-Kendall test"),
            "fft_sd": Column("SD of the magnitudes of the window's Fourier transform", MG),
            "range_difference": Column("Range of the window, less the subject's mean range", MG),
            "baseline": Column("Glucose at the meal", MG),
            "peak": Column("Highest glucose in the two hours after the meal", MG),
            "rise": Column("Peak less baseline", MG),
            "time_to_peak": Column("Time from the meal to the peak", "min"),
            "at_2h": Column("Glucose two hours after the meal", MG),
            "iauc": Column(
                "Area above the baseline in the two hours after the meal", f"{MG} × min"
            ),
            "another_within_2h": Column("Whether another meal was logged in those two hours"),
            "another_before": Column("Whether another meal was logged in the two hours before"),
        },
        other_columns="As in the meal log",
        summary=_describe_meals,
        topic=Topic.MEALS,
    ),
    TableFile(
        "visits.csv",
        is_wanted=has_flag("visits"),
        build=_visits,
        columns={
            **ID_COLUMN,
            "visit": Column("The visit"),
            "block": Column("The whole day; the day, from 06:00; or the night, until 06:00"),
            **WEAR_COLUMN,
            "enough": Column(
                f"Whether the whole visit has --min-days ({ENOUGH_DAYS} by default) days' worth of "
                f"readings, and --min-wear ({ENOUGH_WEAR}%) wear"
            ),
            **INDEX_COLUMNS,
            "targets_met": Column("How many of the targets the block meets", "count"),
            "person": Column("Whose record it is"),
        },
        other_columns="As in the table of visits",
        columns_of=_target_columns,
        summary=_describe_visits,
        topic=Topic.VISITS,
    ),
]
