"""What the estimators share: input conversion, output wrapping and the version stamp."""

import re
from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted, validate_data

from ._reading import is_frame
from ._utils import (
    Versioned,
    check_number,
    check_option,
    check_rows,
    fingerprint,
    format_names,
    id_index,
    import_optional,
    in_cross_validation,
    keyed,
    ragged,
    warn,
)
from .containers import (
    Cohort,
    DaySets,
    cached_result,
    check_day_width,
    check_labels,
    each_day_input,
    is_cached,
    rows_as_days,
    timed_rows,
    to_container,
    warn_if_mmol,
)

E = TypeVar("E", bound="Transformer")
C = TypeVar("C", Cohort, DaySets)
T = TypeVar("T")

ANY_DAYS = (
    "signatures",
    "readings",
    "factors",
    "indices",
    "windows",
    "window features",
    "features",
)
_TAKE_READINGS = ("cohort", "readings", "windows")
_FEATURE = re.compile(r"gmi|map_\d+|sparse_pc_\d+|([a-z]\w*_)?(mean|sd|std|median|min|max)")
_MAKERS = {
    "readings": "DaySegmenter",
    "factors": "PLAFactor",
    "signatures": "WaveletSignature",
    "indices": "GVIndices(per_day=True)",
    "windows": "meal_windows",
    "window features": "MealFeatures",
}


class Estimator(Versioned, BaseEstimator):
    """Takes any form of input, and refuses that which belongs elsewhere in a pipeline."""

    # What the step takes, the usual first: "cohort", kinds of DaySets, "array" for a plain one.
    _takes: ClassVar[tuple[str, ...]]
    _vectors_are_days: ClassVar[bool] = False
    _allow_nan: ClassVar[bool] = False
    _check_params: Callable[..., Any]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._allow_nan
        tags.input_tags.three_d_array = any(kind in self._takes for kind in ANY_DAYS)
        return tags

    def _to_container(self, X: Any, reset: bool) -> Cohort | DaySets | None:
        if self._takes == ("array",) and is_frame(X) and X.shape[1] > 1:
            return None
        # Subjects' own arrays may differ in length, even where those in training happened not to.
        any_length = not reset and (self._takes[0] == "cohort" or self._vectors_are_days)
        data = to_container(
            X,
            vectors_are_days=self._vectors_are_days,
            plain="array" in self._takes and not any_length,
            records=self._takes[0] == "cohort",
        )
        is_table = is_frame(X) or isinstance(X, pd.Series)
        if (
            reset
            and isinstance(data, Cohort)
            and is_table
            and len(X) != len(data)
            and in_cross_validation()
        ):
            warn(
                "Cross-validation has split a table's rows, which are readings, so each person "
                "is on both sides of every fold. Pass a Cohort, as from Cohort.from_frame."
            )
        return data

    def _check_input(self, X: Any, y: Any = None, *, reset: bool) -> Any:
        """Return `X` as a container that this step takes, or as a 2-D float array."""
        if not reset:
            check_is_fitted(self)
        data: Any = self._to_container(X, reset)
        if data is not None:
            check_labels(data, y)
        elif isinstance(X, pd.DataFrame) and not keyed.is_positional(X.index):
            keyed.check_order(keyed.keys_of(y, X.index), X.index.tolist(), "y")
        self._check_place(data)
        if (
            data is None
            and self._takes[0] in _TAKE_READINGS
            and (lent := each_day_input()) is not None
        ):
            self._check_place(lent)
        if data is None and self._takes[0] in (*_TAKE_READINGS, "factors"):
            self._refuse_features(X)
        if data is None and not reset and self._vectors_are_days and hasattr(self, "day_columns_"):
            data = DaySets(check_rows("X", X, allow_nan=True)[:, :, None])
        if data is None:
            if isinstance(X, np.ndarray) and X.ndim == 2 and not len(X):
                raise ValueError(
                    f"{type(self).__name__} received an array with no rows. Check the warnings of "
                    "the steps before it, for days or windows that they left out."
                )
            finite = "allow-nan" if self.__sklearn_tags__().input_tags.allow_nan else True
            data = validate_data(self, X, reset=reset, dtype=np.float64, ensure_all_finite=finite)
            if self._takes[0] == "windows" and getattr(timed_rows(X, data), "interval", 5) != 5:
                raise ValueError(
                    f"{type(self).__name__} needs readings 5 minutes apart, but the columns' "
                    "times are not. Cut the windows with meal_windows."
                )
        elif reset:
            if not len(data):
                raise ValueError(f"{type(self).__name__} was given no subjects to fit.")
            for name in ("n_features_in_", "feature_names_in_", "day_columns_", "day_interval_"):
                self.__dict__.pop(name, None)
        if isinstance(data, DaySets):
            self._check_days(data, reset)
        if self._takes[0] in _TAKE_READINGS and getattr(data, "kind", None) is None:
            warn_if_mmol(getattr(data, "glucose", getattr(data, "values", data)))
        return data

    def _check_place(self, data: Cohort | DaySets | None) -> None:
        kinds = [kind for kind in self._takes if kind in ANY_DAYS]
        if isinstance(data, DaySets):
            if data.kind in kinds or (kinds and data.kind is None):
                return
            received = f"DaySets of {data.kind or 'values'}"
        elif ("array" if data is None else "cohort") in self._takes:
            return
        else:
            received = "a plain array" if data is None else "a Cohort of raw readings"

        if self._takes == ("array",):
            maker = "GVIndices" if isinstance(data, Cohort) else "DayAggregator"
            needs, remedy = "a table with a row a subject", f"Put {maker} before it."
        elif not kinds:
            needs, remedy = "a Cohort", "Make it the first step, or leave it out for days."
        else:
            general = len(kinds) == len(ANY_DAYS)
            needs = "DaySets" if general else f"DaySets of {kinds[0]}"
            maker = "a feature of days, such as WaveletSignature," if general else _MAKERS[kinds[0]]
            if not isinstance(data, DaySets) and kinds[0] != "windows" and maker != "DaySegmenter":
                maker = f"DaySegmenter and {maker}"
            remedy = f"Put {maker} directly before it."
        raise ValueError(f"{type(self).__name__} received {received}, but needs {needs}. {remedy}")

    def _refuse_features(self, X: Any) -> None:
        """Refuse a table whose columns show that an earlier step made it."""
        names = [str(name) for name in getattr(X, "columns", ())]
        if len(names) > 1 and all(map(_FEATURE.fullmatch, names[:2])):
            raise ValueError(
                f"{type(self).__name__} received a table of features ({format_names(names, 3)}), "
                f"but needs {self._takes[0].replace('cohort', 'readings')}. Remove the step that "
                "made the table, or join the two with make_union."
            )

    def _check_days(self, days: DaySets, reset: bool) -> None:
        name = type(self).__name__
        if "readings" in self._takes[:2] and self._takes[0] != "signatures":
            check_day_width(days)
        if days.kind is None and (
            np.isinf(days.values).any() if self._allow_nan else not np.isfinite(days.values).all()
        ):
            raise ValueError(
                f"{name} received days that hold NaN or infinity. Leave out padding: subjects may "
                "have different numbers of days. DaySegmenter fills missing readings."
            )
        if reset:
            self.day_columns_ = list(days.columns)
            self.day_interval_ = days.interval
            self.n_features_in_ = len(days.columns)
            return
        if self._vectors_are_days and not hasattr(self, "day_columns_"):
            return  # it was fitted on an array with a column a day
        width = getattr(self, "n_features_in_", len(days.columns))
        columns = getattr(self, "day_columns_", ["x0"])
        renamed = days.kind is not None and columns[0] != "x0" and list(days.columns) != columns
        if (len(days.columns) != width and len(days.values)) or renamed:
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
            # ColumnTransformer passes the name of the column that held the containers.
            return list(getattr(self, "day_columns_", []))
        known = getattr(self, "feature_names_in_", None)
        if input_features is None:
            return [f"x{i}" for i in range(self.n_features_in_)] if known is None else list(known)
        if known is not None and not np.array_equal(known, input_features):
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
            self._check_input(X, entries, reset=False)
        return float(super().score(X, y, sample_weight))  # type: ignore[misc]


class Transformer(TransformerMixin, Estimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """A step that defines ``_check_params``, ``_fit``, ``_transform`` and ``_names_out``."""

    _transform: Callable[..., Any]
    _names_out: Callable[..., Sequence[str]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        # scikit-learn's own wrapper crashes on a container and loses the subjects' ids.
        super().__init_subclass__(**kwargs | {"auto_wrap_output_keys": None})

    def __sklearn_is_fitted__(self) -> bool:
        return getattr(self, "_fitted", False)

    def _fit(self, data: Any) -> None:
        """Learn from the training subjects. Most steps have nothing to learn."""

    def _fit_with_labels(self, data: Any, y: Any) -> None:
        """Learn from the training subjects and their labels, which most steps ignore."""
        self._fit(data)

    def _fit_checked(self, X: Any, y: Any) -> Any:
        self._fitted = False
        self._check_params()
        data = self._check_input(X, y, reset=True)
        self._fit_with_labels(data, y)
        self._fitted = True
        return data

    def _transform_training(self, data: Any) -> Any:
        return self._transform(data)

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
        self._fit_checked(X, y)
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
        return self._transform_and_wrap(self._transform, self._check_input(X, reset=False), X)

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
        return self._transform_and_wrap(self._transform_training, self._fit_checked(X, y), X)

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

    def _timed(self, data: Any, X: Any) -> DaySets | None:
        """Return a plain array's rows as days, if their interval is needed and known."""
        if not (isinstance(data, np.ndarray) and self._needs_interval()):
            return None
        lent = rows_as_days(data, type(self).__name__)
        return timed_rows(X, data) if lent is None else lent

    def _runs_users_code(self) -> bool:
        return False

    def _needs_interval(self) -> bool:
        return False

    def _transform_and_wrap(self, transform: Callable[[Any], Any], data: Any, X: Any) -> Any:
        days = self._timed(data, X)
        result = transform(data if days is None else days)
        if days is not None and isinstance(result, DaySets):
            result = result.values.copy()
        config = getattr(self, "_sklearn_output_config", {})
        wanted = config.get("transform", get_config()["transform_output"])
        if wanted == "default" or not isinstance(result, np.ndarray):
            return result
        names = self.get_feature_names_out()
        if wanted == "polars":
            polars = import_optional("polars", "test", "Output for polars")
            return polars.DataFrame(result, schema=list(names), orient="row")
        if isinstance(data, np.ndarray) or (
            isinstance(X, pd.DataFrame) and X.index.nlevels > 1 and len(X) == len(data)
        ):
            index = X.index if isinstance(X, pd.DataFrame) else None
        else:
            index = id_index(data.ids)
        return pd.DataFrame(result, index, names, copy=False)


def cached_by_subject(method: Callable[[E, Any], Any]) -> Callable[[E, Any], Any]:
    """Let a cached cohort remember the results of a method that treats each subject alone."""

    @wraps(method)
    def with_memory(step: E, data: Any) -> Any:
        # A user's subclass or function may read anything, or count its calls.
        is_ours = type(step).__module__.partition(".")[0] == "sklearn_cgm"
        if not (is_ours and is_cached(data)) or step._runs_users_code():
            return method(step, data)
        # A pipeline lends its steps private attributes of its own while it fits them.
        state = {name: value for name, value in vars(step).items() if not name.startswith("_")}
        return cached_result(data, fingerprint([type(step), state]), partial(method, step))

    return with_memory


def check_parameters(step: Estimator) -> None:
    """Check a step's parameters now, before any long work and whether or not it will be fitted."""
    step._check_params()


def input_names(step: Estimator) -> list[str]:
    """Return the names of the columns that a step was fitted on."""
    return step._names_in()


def check_n_jobs(n_jobs: Any) -> None:
    """Require what joblib takes."""
    check_number("n_jobs", n_jobs, whole=True, also=[None])
    if n_jobs == 0:
        raise ValueError("n_jobs must not be 0; use None or 1 for one job, and -1 for all cores.")


def map_blocks(function: Callable[[C], T], data: C, size: int, n_jobs: int | None = 1) -> list[T]:
    """Apply a function to blocks of subjects that have about `size` rows, and so fit the cache."""
    parts = (data[block] for block in ragged.blocks(data.offsets, size))
    if data.offsets[-1] <= size or effective_n_jobs(n_jobs) == 1:
        return [function(part) for part in parts]
    # NumPy releases the lock, and a block costs less to compute than to send to a process.
    return list(Parallel(n_jobs, prefer="threads")(delayed(function)(part) for part in parts))
