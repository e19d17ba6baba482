"""Any scikit-learn transformer, on days."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from joblib import parallel_config
from scipy import sparse
from sklearn import config_context
from sklearn.base import clone

from .._base import ANY_DAYS, Transformer
from .._utils import argument, argument_error, ragged
from ..containers import Cohort, DaySets, inside_each_day


@contextmanager
def _rows_of(data: DaySets | np.ndarray) -> Iterator[np.ndarray]:
    """Lend a copy of the rows. Nested work stays in this thread, which knows their interval."""
    with config_context(transform_output="default"):
        if isinstance(data, np.ndarray):
            yield data
            return
        with inside_each_day(data), parallel_config(backend="sequential"):
            yield data.values.copy()


def _as_matrix(result: Any, n_rows: int, transformer: Any) -> np.ndarray:
    name = type(transformer).__name__
    if isinstance(result, Cohort | DaySets):
        raise ValueError(
            f"{name} gives {result!r}, not a row for each row. Use it outside EachDay."
        )
    rows = np.asarray(result.toarray() if sparse.issparse(result) else result, dtype=float)
    rows = rows[:, None] if rows.ndim == 1 else rows
    if rows.ndim != 2 or len(rows) != n_rows:
        raise ValueError(
            f"{name} turned {n_rows} days into an array of shape {rows.shape}, but EachDay needs "
            "a row for each day. To leave days out, use DaySets.filter in a step of your own."
        )
    return rows


def _column_names(transformer: Any, result: Any, width: int, names_in: list[str]) -> list[str]:
    """Return the names that a transformer or its table gives; failing those, the best there are."""
    with suppress(AttributeError, ValueError):  # a plain function names no columns
        if len(names := transformer.get_feature_names_out(names_in)) == width:
            return list(map(str, names))
    if all(isinstance(name, str) for name in getattr(result, "columns", [0])):
        return list(result.columns)
    return names_in if width == len(names_in) else [f"x{i}" for i in range(width)]


class EachDay(Transformer):
    """Run any scikit-learn transformer on days, a row a day.

    The transformer is fitted on all days of the training subjects. If ``fit`` gets ``y``, each day
    has its subject's label. Our own steps and index functions inside it, however deep, learn the
    days' interval or refuse; to that end, its ``n_jobs`` has no effect.

    Takes and gives :class:`DaySets`. In a plain array a row is a day.

    Parameters
    ----------
    transformer : estimator
        It is cloned, and must give a row for each row.

    Attributes
    ----------
    transformer_ : estimator
        The fitted clone.
    columns_ : list of str
        The names of its output's columns.

    Examples
    --------
    >>> from sklearn.decomposition import PCA
    >>> from sklearn_cgm import DaySegmenter, EachDay, make_cohort
    >>> days = DaySegmenter().fit_transform(make_cohort(4, 7, gaps=0))
    >>> EachDay(PCA(3)).fit_transform(days)
    DaySets(4 subjects, 28 rows of 3 features)
    """

    _takes = (*ANY_DAYS, "array")
    _allow_nan = True

    def __init__(self, transformer: Any) -> None:
        self.transformer = transformer

    def _check_params(self) -> None:
        is_step = all(hasattr(self.transformer, name) for name in ("get_params", "transform"))
        if not is_step or isinstance(self.transformer, type):
            wanted = "be an estimator with transform, such as FunctionTransformer(function)"
            raise argument_error("transformer", wanted, self.transformer)

    def _fit_with_labels(self, data: DaySets | np.ndarray, y: Any) -> None:
        if isinstance(data, DaySets):
            if not len(data.values):
                raise ValueError(
                    f"No subject has a day to fit on. Raise {argument('max_missing')}."
                )
            y = None if y is None else ragged.spread(np.asarray(y), data.offsets)
        with _rows_of(data) as rows:
            self.transformer_ = clone(self.transformer).fit(rows, y)
        with _rows_of(data) as rows:
            result = self.transformer_.transform(rows)
        width = _as_matrix(result, len(rows), self.transformer).shape[1]
        known = getattr(self, "feature_names_in_", [f"x{i}" for i in range(rows.shape[1])])
        names_in = list(getattr(data, "columns", known))
        self.columns_ = _column_names(self.transformer_, result, width, names_in)

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        with _rows_of(data) as rows:
            empty = np.empty((0, len(self.columns_)))
            result = self.transformer_.transform(rows) if len(rows) else empty
        matrix = _as_matrix(result, len(rows), self.transformer)
        return data.with_values(matrix, self.columns_) if isinstance(data, DaySets) else matrix

    def _names_out(self, names_in: list[str]) -> list[str]:
        return self.columns_
