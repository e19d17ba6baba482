"""The base of every estimator: it takes any form of input, and checks it."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._reading import is_frame
from .._utils import (
    MINUTE,
    WINDOW_STEP,
    Versioned,
    check_rows,
    in_cross_validation,
    keyed,
    warn,
)
from ..containers import (
    Cohort,
    DaySets,
    check_day_width,
    check_labels,
    each_day_input,
    timed_rows,
    to_container,
    warn_if_mmol,
)
from ._placement import check_placement, day_kinds, refuse_features

# What `fit` records of its input. A new fit, perhaps on another form of input, starts without them.
_INPUT_ATTRIBUTES = (
    "n_features_in_",
    "feature_names_in_",
    "day_columns_",
    "day_interval_",
    "_row_format",
)


def _warn_if_folds_split_readings(X: Any, cohort: Cohort) -> None:
    """Warn if cross-validation has dealt out the rows of a table that has a row a reading."""
    is_table = is_frame(X) or isinstance(X, pd.Series)
    if is_table and len(X) != len(cohort) and in_cross_validation():
        warn(
            "Cross-validation has split a table's rows, which are readings, so each person "
            "may be on both sides of a fold. Pass a Cohort, as from Cohort.from_frame."
        )


class Estimator(Versioned, BaseEstimator):
    """Takes any form of input, and refuses that which belongs elsewhere in a pipeline."""

    # What the step takes, the usual first: "cohort", kinds of DaySets, "array" for a plain one.
    _takes: ClassVar[tuple[str, ...]]
    # Whether a subject's bare 1-D array has a value a day, and not a value a reading.
    _vectors_are_days: ClassVar[bool] = False
    _allow_nan: ClassVar[bool] = False
    _check_params: Callable[..., Any]
    # The interval and columns of the days in ``fit``, by which later bare rows are read. Only the
    # steps whose results depend on the interval keep it.
    _row_format: dict[str, Any] | None = None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._allow_nan
        tags.input_tags.three_d_array = bool(day_kinds(self._takes))
        return tags

    def _takes_glucose(self) -> bool:
        """Tell whether the step works on readings, and not on features of them."""
        return self._takes[0] in ("cohort", "readings", "windows")

    def _check_input(self, X: Any, y: Any = None, *, reset: bool) -> Any:
        """Return `X` as a container that this step takes, or as a 2-D float array.

        As in scikit-learn, `reset` is true in ``fit``, which records what the input is like.
        Otherwise the input is compared with that record.
        """
        if reset:
            for name in _INPUT_ATTRIBUTES:
                self.__dict__.pop(name, None)
        else:
            check_is_fitted(self)
        container = self._to_container(X, reset)
        if container is None:
            return self._check_array(X, y, reset)
        check_labels(container, y)
        check_placement(type(self).__name__, self._takes, container)
        return self._check_container(container, reset)

    def _to_container(self, X: Any, reset: bool) -> Cohort | DaySets | None:
        """Return `X` as a container, or None where it is meant as a plain array."""
        if self._takes == ("array",) and is_frame(X) and X.shape[1] > 1:
            return None
        takes_cohort = self._takes[0] == "cohort"
        # After fit, a list of arrays is a list of subjects, even if they have equal lengths.
        allows_any_length = not reset and (takes_cohort or self._vectors_are_days)
        container = to_container(
            X,
            vectors_are_days=self._vectors_are_days,
            plain="array" in self._takes and not allows_any_length,
            records=takes_cohort,
        )
        if reset and isinstance(container, Cohort):
            _warn_if_folds_split_readings(X, container)
        return container

    def _check_container(self, container: Cohort | DaySets, reset: bool) -> Cohort | DaySets:
        if reset and not len(container):
            raise ValueError(f"{type(self).__name__} was given no subjects to fit.")
        if isinstance(container, Cohort):
            warn_if_mmol(container.glucose)
            return container

        self._check_day_values(container)
        if reset:
            self.day_columns_ = list(container.columns)
            self.day_interval_ = container.interval
            self.n_features_in_ = len(container.columns)
        else:
            self._compare_with_fitted_days(container)
        if self._takes_glucose() and container.kind is None:
            warn_if_mmol(container.values)
        return container

    def _check_array_placement(self, X: Any) -> None:
        """Refuse a plain array where the step takes none, or where it cannot hold what it needs."""
        name = type(self).__name__
        check_placement(name, self._takes, None)
        days = each_day_input()
        if self._takes_glucose() and days is not None:  # the array has these days' rows
            check_placement(name, self._takes, days)
        if self._takes_glucose() or self._takes[0] == "factors":
            refuse_features(name, self._takes, X)

    def _check_array(self, X: Any, y: Any, reset: bool) -> Any:
        name = type(self).__name__
        if isinstance(X, pd.DataFrame) and not keyed.is_positional(X.index):
            keyed.check_order(keyed.keys_of(y, X.index), X.index.tolist(), "y")
        self._check_array_placement(X)

        if not reset and self._vectors_are_days and hasattr(self, "day_columns_"):
            # It was fitted on DaySets, so a row here is a subject with any number of days.
            days = DaySets(check_rows("X", X, allow_nan=True)[:, :, None])
            return self._check_container(days, reset)
        if isinstance(X, np.ndarray) and X.ndim == 2 and not len(X):
            raise ValueError(
                f"{name} received an array with no rows. Check the warnings of the steps before "
                "it, for days or windows that they left out."
            )
        finite = "allow-nan" if self.__sklearn_tags__().input_tags.allow_nan else True
        rows = validate_data(self, X, reset=reset, dtype=np.float64, ensure_all_finite=finite)
        if self._takes[0] == "windows":
            windows = timed_rows(X, rows)
            if windows is not None and windows.interval != WINDOW_STEP // MINUTE:
                raise ValueError(
                    f"{name} needs readings 5 minutes apart, but the columns' times are not. Cut "
                    "the windows with meal_windows."
                )
        if self._takes_glucose():
            warn_if_mmol(rows)
        return rows

    def _check_day_values(self, days: DaySets) -> None:
        """Check days that a user made. Those that our own steps made have a kind, and are sound."""
        if days.kind is not None:
            return
        if self._takes_glucose() and "readings" in self._takes:
            check_day_width(days)
        is_bad = np.isinf(days.values) if self._allow_nan else ~np.isfinite(days.values)
        if is_bad.any():
            raise ValueError(
                f"{type(self).__name__} received days that hold NaN or infinity. Leave out "
                "padding: subjects may have different numbers of days. DaySegmenter fills missing "
                "readings."
            )

    def _compare_with_fitted_days(self, days: DaySets) -> None:
        """Refuse days with other columns than those in ``fit``, and warn of another interval."""
        name = type(self).__name__
        if self._vectors_are_days and not hasattr(self, "day_columns_"):
            return  # it was fitted on an array with a column a day
        width = getattr(self, "n_features_in_", len(days.columns))
        columns = getattr(self, "day_columns_", ["x0"])
        are_both_named = days.kind is not None and columns[0] != "x0"  # the first made-up name
        has_other_names = are_both_named and list(days.columns) != columns
        has_other_width = len(days.values) > 0 and len(days.columns) != width
        if has_other_width or has_other_names:
            raise ValueError(
                f"{name} was fitted on days of {width} columns, from {columns[0]!r}, but received "
                f"{len(days.columns)}, from {days.columns[0]!r}. Use the same steps before it."
            )
        interval = getattr(self, "day_interval_", None)
        if interval and days.interval and interval != days.interval:
            warn(
                f"{name} was fitted on {interval}-minute days and received {days.interval}-minute "
                "ones, which are not comparable. Use the fitted DaySegmenter, or fix its interval."
            )

    def _names_in(self, input_features: Any = None) -> list[str]:
        """Return the names of the input's columns."""
        check_is_fitted(self)
        if hasattr(self, "day_columns_") or not hasattr(self, "n_features_in_"):
            # It was fitted on a container. ColumnTransformer passes the name of the column that
            # held it as `input_features`, which says nothing of the container's own columns.
            return list(getattr(self, "day_columns_", []))
        fitted_names = getattr(self, "feature_names_in_", None)
        if input_features is None:
            if fitted_names is None:
                return [f"x{i}" for i in range(self.n_features_in_)]
            return list(fitted_names)
        # scikit-learn's own checks look for the wording of these two errors.
        if fitted_names is not None and not np.array_equal(fitted_names, input_features):
            raise ValueError("input_features is not equal to feature_names_in_.")
        if len(input_features) != self.n_features_in_:
            raise ValueError(
                "input_features should have length equal to number of features "
                f"({self.n_features_in_}), got {len(input_features)}."
            )
        return list(input_features)


class ChecksScoredLabels:
    """Goes before scikit-learn's mixin, whose ``score`` pairs labels with subjects by position."""

    _check_input: Callable[..., Any]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return a classifier's accuracy, or a regressor's R².

        Parameters
        ----------
        X : DaySets or array-like
            The subjects, in a form that the class describes.
        y, sample_weight : array-like of shape (n_subjects,)
            Their labels and, optionally, weights. If keyed by id, they must be in the same order.

        Returns
        -------
        float
            The score.
        """
        for entries in (y, sample_weight):
            self._check_input(X, entries, reset=False)  # refuses entries keyed in another order
        return float(super().score(X, y, sample_weight))  # type: ignore[misc]


def check_parameters(step: Estimator) -> None:
    """Check a step's parameters now, before any long work and whether or not it will be fitted."""
    step._check_params()


def input_names(step: Estimator) -> list[str]:
    """Return the names of the columns that a step was fitted on."""
    return step._names_in()
