"""Statistics over each subject's days, which turn a row a day into a row a subject."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._base import ANY_DAYS, Transformer
from .._utils import check_option, ragged
from ..containers import DaySets


def _count(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Count each subject's values that are not NaN, column by column."""
    return ragged.total(~np.isnan(values), offsets)


def _median(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Return each subject's median of each column, skipping NaN.

    One sort of a column, by subject and then by value, serves all subjects. NaN sorts last, so
    a subject's known values come first, and their count tells where their middle is.
    """
    subject = ragged.owners(offsets)
    starts = offsets[:-1]
    counts = _count(values, offsets).astype(int)
    medians = np.empty(counts.shape)
    for i, (column, count) in enumerate(zip(values.T, counts.T, strict=True)):
        ordered = column[np.lexsort((column, subject))]
        # If the last subject has no day, its start lies one past the end.
        ordered = np.append(ordered, np.nan)
        lower_middle = ordered[starts + (count - 1) // 2]
        upper_middle = ordered[starts + count // 2]
        medians[:, i] = np.where(count > 0, (lower_middle + upper_middle) / 2, np.nan)
    return medians


# Each takes all subjects' rows end to end, with their offsets, and gives a row a subject.
_STATISTICS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "mean": ragged.mean,
    "median": _median,
    "sd": ragged.sd,
    "std": ragged.sd,
    "min": partial(ragged.reduce, np.fmin),
    "max": partial(ragged.reduce, np.fmax),
    "count": _count,
}


class DayAggregator(Transformer):
    """Summarise each subject's days in one row.

    Takes any :class:`DaySets`. NaN is skipped, and a subject with no day gets NaN.

    Parameters
    ----------
    statistics : str or list of str, default="mean"
        Any of ``"mean"``, ``"median"``, ``"sd"`` (or ``"std"``; the sample SD), ``"min"``,
        ``"max"`` and ``"count"``. The output has each column's statistics side by side.

    Examples
    --------
    >>> from sklearn_cgm import DayAggregator
    >>> DayAggregator(["mean", "max"]).fit_transform([[20, 24], [30]])
    array([[22., 24.],
           [30., 30.]])
    """

    _takes = ANY_DAYS
    _vectors_are_days = True
    _allow_nan = True

    def __init__(self, statistics: Any = "mean") -> None:
        self.statistics = statistics

    def _statistic_names(self) -> list[str]:
        """Check `statistics`, and return it as a list without repeats."""
        if isinstance(self.statistics, list | tuple) and len(self.statistics):
            names = list(self.statistics)
        else:
            names = [self.statistics]
        for name in names:
            check_option("statistics", name, _STATISTICS)
        return list(dict.fromkeys(names))

    def _check_params(self) -> None:
        self._statistic_names()

    def _transform(self, days: DaySets) -> np.ndarray:
        tables = [_STATISTICS[name](days.values, days.offsets) for name in self._statistic_names()]
        # Stacked on the last axis, each column's statistics come to lie side by side.
        stacked = np.stack(tables, axis=2)
        return stacked.reshape(len(days), len(days.columns) * len(tables))

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"{column}_{name}" for column in names_in for name in self._statistic_names()]
