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
from .._utils import argument, argument_error, default_columns, ragged
from ..containers import Cohort, DaySets, inside_each_day


@contextmanager
def _rows_of(data: DaySets | np.ndarray) -> Iterator[np.ndarray]:
    """Yield the days as a bare array. Within, our steps and functions can look up its interval."""
    with config_context(transform_output="default"):
        if isinstance(data, np.ndarray):
            yield data
            return
        # Only this thread can look it up, so nested work must stay in it.
        with inside_each_day(data), parallel_config(backend="sequential"):
            yield data.values.copy()  # a transformer may write to its input


def _fit_transform(transformer: Any, rows: np.ndarray, y: Any) -> Any:
    """Fit and transform as a Pipeline does.

    A supervised transformer such as TargetEncoder cross-fits in its own ``fit_transform``. Fitted
    and then applied to the same rows, it would write each row's label into that row's features.
    """
    if hasattr(transformer, "fit_transform"):
        return transformer.fit_transform(rows, y)
    return transformer.fit(rows, y).transform(rows)


def _as_matrix(result: Any, n_rows: int, transformer: Any) -> np.ndarray:
    """Return a transformer's result as a dense 2-D array, which must have a row for each day."""
    name = type(transformer).__name__
    if isinstance(result, Cohort | DaySets):
        raise ValueError(
            f"{name} gives {result!r}, not a row for each row. Use it outside EachDay."
        )
    if sparse.issparse(result):
        result = result.toarray()
    rows = np.asarray(result, dtype=float)
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2 or len(rows) != n_rows:
        raise ValueError(
            f"{name} turned {n_rows} days into an array of shape {rows.shape}, but EachDay needs "
            "a row for each day. To leave days out, use DaySets.filter in a step of your own."
        )
    return rows


def _column_names(transformer: Any, result: Any, width: int, names_in: list[str]) -> list[str]:
    """Name the output's columns: as the transformer does, or its table, or else as the input's."""
    with suppress(AttributeError, ValueError):  # a plain function names no columns
        names = transformer.get_feature_names_out(names_in)
        if len(names) == width:
            return [str(name) for name in names]
    if hasattr(result, "columns") and all(isinstance(name, str) for name in result.columns):
        return list(result.columns)
    if width == len(names_in):
        return names_in
    return list(default_columns(width))


class EachDay(Transformer):
    """Run any scikit-learn transformer on days, a row a day.

    The transformer is fitted on all days of the training subjects. If ``fit`` gets ``y``, each day
    has its subject's label. Our own steps and index functions inside it, however deep, learn the
    days' interval or refuse; to that end, its ``n_jobs`` has no effect. As in a ``Pipeline``,
    ``fit_transform`` calls the transformer's own, so one such as ``TargetEncoder`` cross-fits. Its
    folds are of days, not subjects: a value that marks a subject's every day still gives away that
    subject's label in training. Held-out subjects are not affected.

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

    def _fit_with_labels(self, data: DaySets | np.ndarray, y: Any) -> DaySets | np.ndarray:
        if isinstance(data, DaySets):
            if not len(data.values):
                raise ValueError(
                    f"No subject has a day to fit on. Raise {argument('max_missing')}."
                )
            if y is not None:
                y = ragged.spread(np.asarray(y), data.offsets)
        self.transformer_ = clone(self.transformer)
        with _rows_of(data) as rows:
            result = _fit_transform(self.transformer_, rows, y)
        matrix = _as_matrix(result, len(rows), self.transformer)
        names_in = self._input_columns(data)
        self.columns_ = _column_names(self.transformer_, result, matrix.shape[1], names_in)
        return self._like_input(matrix, data)

    def _input_columns(self, data: DaySets | np.ndarray) -> list[str]:
        if isinstance(data, DaySets):
            return list(data.columns)
        if hasattr(self, "feature_names_in_"):
            return list(self.feature_names_in_)
        return list(default_columns(data.shape[1]))

    def _like_input(self, matrix: np.ndarray, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        """Return the transformed rows as days, if days came in."""
        return data.with_values(matrix, self.columns_) if isinstance(data, DaySets) else matrix

    def _transform(self, data: DaySets | np.ndarray) -> DaySets | np.ndarray:
        with _rows_of(data) as rows:
            if len(rows):
                result = self.transformer_.transform(rows)
            else:  # scikit-learn's transformers refuse an array with no rows
                result = np.empty((0, len(self.columns_)))
        return self._like_input(_as_matrix(result, len(rows), self.transformer), data)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return self.columns_
