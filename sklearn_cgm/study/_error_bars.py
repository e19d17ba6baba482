"""The 95% intervals of one record's indices, and of the change between two records, on arrays."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, stdtrit

from ..indices import EPISODE_RATES, Jackknife

# The indices that have an interval, by the scale on which it is symmetric.
_SHARES_OF_TIME = (
    *("time_below", "time_in_range", "time_above", "below_54", "above_140", "above_250"),
    *("in_63_140", "in_70_140", "in_54_69", "in_181_250"),
)
_ON_LOG_SCALE = ("sd", "lbgi", "hbgi", *EPISODE_RATES)
_ON_OWN_SCALE = ("mean", "cv", "gmi", "gmi_mmol_mol", "gri")
HAVE_INTERVALS = (*_ON_OWN_SCALE, *_SHARES_OF_TIME, *_ON_LOG_SCALE)

FEWEST_DATES = 7  # fewer say too little of how a person's days vary
_UPPER_QUANTILE = 0.975
# Neighbouring days are alike, so n dates tell less than n independent ones would. The variance is
# raised by n to this power, which was chosen on three cohorts with type 1 diabetes.
_LIKENESS_OF_DAYS = 0.25
# What is never seen in n trials may still have a chance of 3 / n, at 95%. For a share of time the
# trials are hours, and for a rate they are days.
_RULE_OF_THREE = 3
_HOURS_A_DAY = 24


class Interval(NamedTuple):
    """The two ends of some intervals; NaN where there is none."""

    low: np.ndarray
    high: np.ndarray


def _dates_and_variances(found: Jackknife) -> tuple[np.ndarray, np.ndarray]:
    """Return a column of the numbers of dates, and the widened variances; NaN with too few."""
    n_dates = np.where(found.n_dates >= FEWEST_DATES, found.n_dates, np.nan)[:, None]
    return n_dates, found.variances * n_dates**_LIKENESS_OF_DAYS


def _on_logit_scale(share: np.ndarray, half_width: np.ndarray) -> Interval:
    slope = share * (1 - share)
    # At 0 and 1 the logit is infinite, and no finite step moves it.
    step = half_width / np.where(slope > 0, slope, 1)
    return Interval(expit(logit(share) - step), expit(logit(share) + step))


def _on_log_scale(value: np.ndarray, half_width: np.ndarray) -> Interval:
    factor = np.exp(half_width / np.where(value > 0, value, 1))
    return Interval(value / factor, value * factor)


def _interval_of(
    name: str, value: np.ndarray, half_width: np.ndarray, n_dates: np.ndarray
) -> Interval:
    """Return one index's interval, on the scale that suits it."""
    if name in _SHARES_OF_TIME:
        share = value / 100
        low, high = _on_logit_scale(share, half_width / 100)
        least = _RULE_OF_THREE / (_HOURS_A_DAY * n_dates)
        low = np.minimum(low, share - least).clip(0, 1)
        high = np.maximum(high, share + least).clip(0, 1)
        return Interval(100 * low, 100 * high)
    if name in EPISODE_RATES:
        low, high = _on_log_scale(value, half_width)
        return Interval(low, np.maximum(high, _RULE_OF_THREE / n_dates))
    if name in _ON_LOG_SCALE:
        return _on_log_scale(value, half_width)
    return Interval(value - half_width, value + half_width)


def value_intervals(found: Jackknife, names: list[str]) -> Interval:
    """Return the interval of each value, with a row a record and a column for each of `names`."""
    n_dates, variances = _dates_and_variances(found)
    half_widths = stdtrit(n_dates - 1, _UPPER_QUANTILE) * np.sqrt(variances)
    low, high = np.empty((2, *found.values.shape))
    for column, name in enumerate(names):
        low[:, column], high[:, column] = _interval_of(
            name, found.values[:, column], half_widths[:, column], n_dates[:, 0]
        )
    return Interval(low, high)


def change_intervals(before: Jackknife, after: Jackknife) -> Interval:
    """Return Welch's interval of the change from each record of `before` to that of `after`."""
    n_before, variance_before = _dates_and_variances(before)
    n_after, variance_after = _dates_and_variances(after)
    variance = variance_before + variance_after
    # With no variance the interval is a point, whatever the degrees of freedom.
    share_before = variance_before / np.where(variance > 0, variance, 1)
    degrees = 1 / (share_before**2 / (n_before - 1) + (1 - share_before) ** 2 / (n_after - 1))
    half_width = stdtrit(degrees, _UPPER_QUANTILE) * np.sqrt(variance)
    change = after.values - before.values
    return Interval(change - half_width, change + half_width)
