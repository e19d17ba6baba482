"""The formulas that are too long for a row of the catalogue.

Each gives a value for each record. The coefficients belong to the indices' definitions, and so do
the limits of glucose that are written as numbers: `low` and `high` do not move them.
"""

import numpy as np
from scipy.special import expit

from .._utils import MINUTE, ragged, spacing
from ._context import IndexContext
from ._episodes import EpisodeFinder
from ._histogram import signed_risk
from ._records import Records


def adrr(context: IndexContext) -> np.ndarray:
    """Average daily risk range: the mean over dates of the largest low risk plus largest high."""
    records = context.records
    # Signed risk rises with glucose, so a day's extreme risks are those of its extreme readings.
    lowest = ragged.reduce(np.minimum, records.glucose, records.readings_by_day)
    highest = ragged.reduce(np.maximum, records.glucose, records.readings_by_day)
    low_risk = np.maximum(-signed_risk(lowest), 0)
    high_risk = np.maximum(signed_risk(highest), 0)
    n_days = np.diff(records.days_by_record)
    return ragged.ratio(ragged.total(low_risk + high_risk, records.days_by_record), n_days)


def m_value(context: IndexContext) -> np.ndarray:
    """M-value: the mean cubed distance from the reference level, on a log scale."""
    reference = context.records.settings.m_reference
    return context.histogram.average(np.abs(10 * np.log10(context.values / reference)) ** 3)


def gri(context: IndexContext) -> np.ndarray:
    """Glycaemia risk index: a weighted sum of the percents out of range, of at most 100."""
    from_lows = 3 * context["below_54"] + 2.4 * context["in_54_69"]
    return np.minimum(100, from_lows + 0.8 * context["in_181_250"] + 1.6 * context["above_250"])


def cogi(context: IndexContext) -> np.ndarray:
    """Score out of 100: up to 50 for time in range, 35 for few lows, and 15 for a small SD."""
    in_range = context.histogram.percent_between(70, 180)
    few_lows = np.clip(1 - context.histogram.percent_below(70) / 15, 0, 1)
    small_sd = np.clip((108 - context["sd"]) / 90, 0, 1)
    return 0.5 * in_range + 35 * few_lows + 15 * small_sd


def mag(context: IndexContext) -> np.ndarray:
    """Mean absolute glucose change: that of one step of the grid, scaled to an hour."""
    grid = context.grid
    return grid.mean_absolute_change(grid.step) * 60 / grid.step


def gvp(context: IndexContext) -> np.ndarray:
    """Glycaemic variability percentage: how much longer the trace is than a flat line."""
    grid = context.grid
    length_per_minute = grid.mean(np.sqrt(1 + (grid.step_changes / grid.step) ** 2))
    return 100 * (length_per_minute - 1)


def sd_roc(context: IndexContext) -> np.ndarray:
    """SD of the rate of change over 15 minutes, or over the whole steps that come nearest."""
    grid = context.grid
    lag = grid.steps_in(15) * grid.step
    return grid.sd_of_changes(15) / lag


def poincare_sd2(context: IndexContext) -> np.ndarray:
    """Length of the Poincaré plot: the SD of the sum of each value and the next, over √2."""
    grid = context.grid
    return grid.sd(2 * grid.values + grid.step_changes) / np.sqrt(2)


def pgs(context: IndexContext) -> np.ndarray:
    """Personal glycaemic state: the sum of scores for variability, range, mean and lows."""
    # This index has its own rule for when a low starts and ends.
    finder = EpisodeFinder(context.episode_finder.ticks, minutes_to_start=20, minutes_to_end=30)
    severe_per_week = 7 * finder.find("hypo_lv2").per_day()
    mild_per_week = 7 * finder.find("hypo_lv1_excl").per_day()
    in_range = context.histogram.percent_between(70, 180)
    mean = context["mean"]

    variability_score = 1 + 9 * expit(0.049 * (context["gvp"] - 65.47))
    range_score = 1 + 9 * expit(-0.0833 * (in_range - 55.04))
    mean_score = 1 + 9 * (expit(-0.1139 * (mean - 72.08)) + expit(0.09195 * (mean - 157.57)))
    severe_score = 0.5 + 4.5 * (1 - np.exp(-0.81093 * severe_per_week))
    mild_score = np.where(mild_per_week > 7.65, 5, 0.5714 * mild_per_week + 0.625)
    return variability_score + range_score + mean_score + severe_score + mild_score


def active_percent(context: IndexContext) -> np.ndarray:
    """Percent of the time that the readings cover or, as in iglu, of the readings expected."""
    records = context.records
    if not records.settings.by_time:
        return _percent_of_expected_readings(records)
    window = records.settings.window()
    hours = (window.start - records.day_start, window.length)
    worn, possible = records.unwindowed.timing.wear(records.bounds, hours)
    return 100 * ragged.ratio(worn, possible)


def _percent_of_expected_readings(records: Records) -> np.ndarray:
    """Return the percent of the expected readings that are there.

    One reading is expected at each step of the grid, from a record's first reading to its last.
    """
    records, _ = records.drop_repeated_hours()
    # The daily windows are laid end to end, so that the hours left out are no gaps.
    window_number, since_start = records.window_of(records.times)
    window_length = records.settings.window().length
    times = window_number * window_length + since_start
    spacings = spacing.spacings_before(times, records.offsets) / MINUTE

    step = ragged.spread(records.steps, records.offsets)
    lost_minutes = np.where(np.round(spacings) > step, spacings - step, 0)
    n_missing = np.round(ragged.total(lost_minutes, records.offsets) / records.steps)
    span = ragged.reduce(np.add, spacings, records.offsets)  # NaN for a record with no readings
    n_expected = np.round(span / records.steps) + 1
    return 100 * (n_expected - n_missing) / n_expected
