"""The base of every transformer: fitting, the form of its output, and the cohort's cache."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from sklearn import get_config
from sklearn.base import TransformerMixin

from .._utils import check_option, fingerprint, id_index, import_optional
from ..containers import (
    Cohort,
    DaySets,
    cached_result,
    each_day_input,
    is_cached,
    row_format,
    rows_as_days,
    rows_in_format,
    timed_rows,
    with_array_times,
)
from ._estimator import Estimator

E = TypeVar("E", bound="Transformer")


def _output_index(data: Any, X: Any) -> pd.Index | None:
    """Return the index of a step's pandas output, given its input as checked and as passed."""
    if isinstance(data, np.ndarray):
        return X.index if isinstance(X, pd.DataFrame) else None
    has_row_a_subject = isinstance(X, pd.DataFrame) and len(X) == len(data)
    if has_row_a_subject and X.index.nlevels > 1:
        return X.index  # which keeps the names of its levels
    return id_index(data.ids)


def _fit_then_transform(self: Any, X: Any, y: Any = None) -> Any:
    """Fit, then transform the same subjects."""
    fitted = self.fit(X) if y is None else self.fit(X, y)
    return fitted.transform(X)


class Transformer(TransformerMixin, Estimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A step that defines ``_check_params``, ``_fit``, ``_transform`` and ``_names_out``."""

    _transform: Callable[..., Any]
    _names_out: Callable[..., Sequence[str]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        # scikit-learn's own wrapper crashes on a container and loses the subjects' ids.
        super().__init_subclass__(**kwargs | {"auto_wrap_output_keys": None})
        # Our fit_transform calls neither fit nor transform, so a subclass that overrides one of
        # those gets another that does. One with a fit_transform of its own must see to that itself.
        overrides = cls.fit is not Transformer.fit or cls.transform is not Transformer.transform
        if overrides and cls.fit_transform is Transformer.fit_transform:
            cls.fit_transform = _fit_then_transform  # type: ignore[method-assign]

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_fitted", False)

    def _fit(self, data: Any) -> Any:
        """Learn from the training subjects. Most steps have nothing to learn.

        Return None; or the transformed training data, if fitting computed it. Never return `self`.
        """
        return None

    def _fit_with_labels(self, data: Any, y: Any) -> Any:
        """Do as `_fit` does, with the subjects' labels, which most steps ignore."""
        return self._fit(data)

    def _runs_users_code(self) -> bool:
        """Tell whether the parameters hold a user's function, whose results cannot be cached."""
        return False

    def _needs_interval(self) -> bool:
        """Tell whether the result depends on the minutes between a row's values."""
        return False

    def _check_and_fit(self, X: Any, y: Any) -> tuple[Any, Any]:
        """Check the parameters and the input, and fit. Return the checked input, and any result."""
        self._fitted = False
        self._check_params()
        data = self._check_input(X, y, reset=True)
        days = self._with_times(data, X)
        if self._needs_interval() and isinstance(days, DaySets) and days.interval:
            self._row_format = row_format(days)
        result = self._fit_with_labels(data, y)
        self._fitted = True
        return data, result

    def fit(self: E, X: Any, y: Any = None) -> E:
        """Check the parameters, and learn whatever this step learns from the training subjects.

        Parameters
        ----------
        X : Cohort, DaySets or array-like
            The subjects, in a form that the class describes.
        y : array-like, optional
            The labels. If they are keyed by id, they must be in the subjects' order.

        Returns
        -------
        self
            The fitted step.
        """
        self._check_and_fit(X, y)
        return self

    def transform(self, X: Any) -> Any:
        """Transform each subject, whoever else is in the call.

        Parameters
        ----------
        X : Cohort, DaySets or array-like
            The subjects, in a form that the class describes.

        Returns
        -------
        DaySets, ndarray or DataFrame
            One sample for each sample of `X`.
        """
        data = self._check_input(X, reset=False)
        return self._wrap(self._transform_checked(data, X), data, X)

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit, then transform the same subjects.

        Parameters
        ----------
        X : Cohort, DaySets or array-like
            The subjects, in a form that the class describes.
        y : array-like, optional
            The labels. If they are keyed by id, they must be in the subjects' order.

        Returns
        -------
        DaySets, ndarray or DataFrame
            One sample for each sample of `X`.
        """
        # Calling fit and then transform would convert the input twice, and warn twice.
        data, result = self._check_and_fit(X, y)
        if result is None:
            result = self._transform_checked(data, X)
        return self._wrap(result, data, X)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the output's columns.

        Parameters
        ----------
        input_features : array-like of str, optional
            The names of the input's columns, where it was a plain array.

        Returns
        -------
        ndarray of str
            The names.
        """
        return np.array(self._names_out(self._names_in(input_features)), dtype=object)

    def set_output(self: E, *, transform: str | None = None) -> E:
        """Choose the type of tables. Containers stay containers.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, optional
            With ``"pandas"``, tables are indexed by subject id. None changes nothing.

        Returns
        -------
        self
            This step.
        """
        check_option("transform", transform, ("default", "pandas", "polars", None))
        if transform is not None:
            # Under this name, clone() carries the setting over.
            self._sklearn_output_config = {"transform": transform}
        return self

    def _fitted_row_format(self) -> dict[str, Any] | None:
        """Return the `row_format` of the days in ``fit``, or None if it had no timed days."""
        interval = getattr(self, "day_interval_", None)
        if self._row_format is None and interval:  # as in steps that older releases saved
            columns = tuple(self.day_columns_)
            return {"columns": columns, "kind": None, "interval": interval, "settings": {}}
        return self._row_format

    def _with_times(self, data: Any, X: Any) -> Any:
        """Give bare rows or arrays their interval, if the step needs it and anything tells it."""
        if not self._needs_interval():
            return data
        if isinstance(data, np.ndarray):
            days = rows_as_days(data, type(self).__name__) or timed_rows(X, data)
            if days is not None:
                return days
        fitted = self._fitted_row_format()
        if fitted is None:
            return data
        if isinstance(data, np.ndarray):
            return rows_in_format(data, fitted)
        if isinstance(data, Cohort):
            return with_array_times(data, fitted)
        lacks_interval = data.interval is None and len(data.values) > 0
        return data._replace(**fitted) if lacks_interval else data

    def _transform_checked(self, data: Any, X: Any) -> Any:
        """Transform `data`, which is the input `X` once it has been checked."""
        result = self._transform(self._with_times(data, X))
        # Rows that are days give rows. Rows that are whole recordings may give each one's days.
        rows_are_days = "cohort" not in self._takes or each_day_input() is not None
        if isinstance(data, np.ndarray) and isinstance(result, DaySets) and rows_are_days:
            return result.values.copy()
        return result

    def _wrap(self, result: Any, data: Any, X: Any) -> Any:
        """Return an array as the type of table that ``set_output`` chose, and all else as it is."""
        own_config = getattr(self, "_sklearn_output_config", {})
        table_type = own_config.get("transform", get_config()["transform_output"])
        if table_type == "default" or not isinstance(result, np.ndarray):
            return result
        names = self.get_feature_names_out()
        if table_type == "polars":
            polars = import_optional("polars", "test", "Output for polars")
            return polars.DataFrame(result, schema=list(names), orient="row")
        return pd.DataFrame(result, _output_index(data, X), names, copy=False)


def cached_by_subject(method: Callable[[E, Any], Any]) -> Callable[[E, Any], Any]:
    """Let a cached cohort keep the results of a method that treats each subject alone."""

    @wraps(method)
    def with_cache(step: E, data: Any) -> Any:
        # A user's subclass or function may read anything, or count its calls.
        is_ours = type(step).__module__.partition(".")[0] == "sklearn_cgm"
        if not is_ours or not is_cached(data) or step._runs_users_code():
            return method(step, data)
        # A pipeline sets private attributes of its own on its steps while it fits them.
        state = {name: vars(step)[name] for name in sorted(vars(step)) if not name.startswith("_")}
        return cached_result(data, fingerprint([type(step), state]), partial(method, step))

    return with_cache
