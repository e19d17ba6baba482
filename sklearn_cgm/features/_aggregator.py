"""From a row a day to a row a subject."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._base import ANY_DAYS, Transformer
from .._utils import check_option, ragged
from ..containers import DaySets


def _count(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    return ragged.total(~np.isnan(values), offsets)


def _median(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    owner, counts = ragged.owners(offsets), _count(values, offsets).astype(int)
    out = np.empty(counts.shape)
    for i, (column, n) in enumerate(zip(values.T, counts.T, strict=True)):
        ordered = np.append(column[np.lexsort((column, owner))], np.nan)  # NaN sorts last
        middle = ordered[offsets[:-1] + (n - 1) // 2] + ordered[offsets[:-1] + n // 2]
        out[:, i] = np.where(n > 0, middle / 2, np.nan)
    return out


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

    def _check_params(self) -> list[str]:
        is_list = isinstance(self.statistics, list | tuple) and len(self.statistics)
        names = list(self.statistics) if is_list else [self.statistics]
        for name in names:
            check_option("statistics", name, _STATISTICS)
        return list(dict.fromkeys(names))

    def _transform(self, days: DaySets) -> np.ndarray:
        found = [_STATISTICS[name](days.values, days.offsets) for name in self._check_params()]
        return np.stack(found, axis=2).reshape(len(days), len(days.columns) * len(found))

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"{column}_{name}" for column in names_in for name in self._check_params()]
