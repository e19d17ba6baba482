"""Classes of the PLA index."""

from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags, check_array, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from .._base import ChecksScoredLabels, Estimator
from .._utils import argument, check_option, encoded_classes, format_names, ragged, warn
from ..containers import DaySets, day_sets_of
from ._cutoffs import best_cutoffs

_PAPER_CUTOFFS = (22.5, 25.5)
_PAPER_SETTINGS = {"interval": 5, "tolerance": 12.0, "method": "sliding_window"}


_ENCODED = (
    " scikit-learn encoded the labels as 0, 1 and so on before this step saw them. Leave out the "
    "ensemble's n_jobs, or use fallback='most_frequent' and thresholds='auto'."
)


def _in_codes(classes: Any, originals: list[Any] | None) -> list[Any]:
    """Return classes as the codes that stand for them in y, if scikit-learn has encoded it."""
    if originals and set(classes) <= set(originals):
        return [originals.index(name) for name in classes]
    return list(classes)


def _as_days(data: DaySets | np.ndarray) -> DaySets:
    if isinstance(data, np.ndarray):
        offsets = np.arange(len(data) + 1) * data.shape[1]
        return day_sets_of(data.reshape(-1, 1), offsets)
    if len(data.columns) != 1:
        raise ValueError(
            f"PLAIndexClassifier received days of {len(data.columns)} columns, but needs one "
            "factor a day. Put PLAFactor directly before it."
        )
    return data


def _index(days: DaySets) -> np.ndarray:
    return ragged.mean(days.values[:, 0], days.offsets)


class PLAIndexClassifier(ChecksScoredLabels, ClassifierMixin, Estimator):
    """Classify subjects by their PLA index, the mean of their days' PLA factors.

    Takes :class:`DaySets` of factors. In a plain array a row holds a subject's factors, padded
    with NaN, or the index itself. The paper's cut-offs belong to the paper's sensor: see
    :doc:`/pitfalls`.

    Parameters
    ----------
    thresholds : "auto", "paper" or tuple of float, default="auto"
        The cut-offs; an index on one goes up. ``"paper"`` is 22.5 and 25.5. ``"auto"`` is the
        same without ``y``; with ``y`` it orders the classes by mean index and learns the
        cut-offs with the best balanced accuracy.
    labels : tuple, default=("low", "medium", "high")
        The classes from the lowest index up, where the cut-offs are not learned.
    fallback : class, "most_frequent" or None, default=None
        The class of a subject with no complete day. With None, such a subject is an error.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The classes, sorted as scikit-learn expects.
    ordered_classes_ : ndarray
        The classes from the lowest index up.
    thresholds_ : ndarray
        The cut-offs between them.
    fallback_ : class or None
        The class of a subject with no complete day.

    Examples
    --------
    >>> from sklearn_cgm import PLAIndexClassifier
    >>> factors = [[20, 22], [22, 23, 24], [31]]
    >>> PLAIndexClassifier().fit(factors).predict(factors).tolist()
    ['low', 'medium', 'high']
    """

    _takes = ("factors", "array")
    _vectors_are_days = True
    _allow_nan = True
    _fallback_in_doubt = False

    def __init__(
        self,
        thresholds: Any = "auto",
        labels: Any = ("low", "medium", "high"),
        fallback: Any = None,
    ) -> None:
        self.thresholds = thresholds
        self.labels = labels
        self.fallback = fallback

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True
        tags.target_tags.required = False
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "fallback_")

    def _fixed_cutoffs(self) -> np.ndarray:
        if isinstance(self.thresholds, str):
            check_option("thresholds", self.thresholds, ("auto", "paper"))
        cuts = np.asarray(_PAPER_CUTOFFS if isinstance(self.thresholds, str) else self.thresholds)
        numeric = cuts.ndim == 1 and cuts.size and cuts.dtype.kind in "iuf"
        if not (numeric and np.isfinite(cuts).all() and (np.diff(cuts) > 0).all()):
            raise ValueError(
                "thresholds must be 'auto', 'paper' or a tuple of rising numbers; got "
                f"{self.thresholds!r}."
            )
        if (
            np.ndim(self.labels) != 1
            or not len(set(self.labels)) == len(self.labels) == len(cuts) + 1
        ):
            raise ValueError(
                f"labels must name {len(cuts) + 1} different classes for {len(cuts)} thresholds; "
                f"got {self.labels!r}."
            )
        return cuts.astype(float)

    def _check_params(self) -> None:
        self._fixed_cutoffs()

    def _check_factors(self, data: DaySets | np.ndarray, index: np.ndarray) -> None:
        if isinstance(data, DaySets) and data.kind == "factors":
            if self._uses_paper and data.settings.get("smoothing"):
                raise ValueError(
                    "The paper's cut-offs are not for smoothed days, whose index is far lower. "
                    f"Pass {argument('thresholds')} of your own, or fit with labels."
                )
            used = data.settings | {"interval": data.interval or 5}
            other = [f"{k}={used[k]!r}" for k, v in _PAPER_SETTINGS.items() if used[k] != v]
            if other and self._uses_paper:
                warn(
                    "The paper's cut-offs are for 5-minute days, tolerance=12 and the sliding "
                    f"window, but these factors have {' and '.join(other)}. Pass "
                    f"{argument('thresholds')} of your own; a PLAIndexClassifier fitted with "
                    "labels learns them."
                )
            return
        values = data.values if isinstance(data, DaySets) else data
        several = values.size > len(data)
        if (index > 100).any() or (several and (values % 1 > 0).any()):
            message = (
                "This array cannot hold PLA factors, which are whole numbers that average well "
                "under 100. Put DaySegmenter and PLAFactor directly before PLAIndexClassifier."
            )
            if self._uses_paper:
                raise ValueError(message)
            warn(message)

    def _checked_index(self, data: DaySets | np.ndarray, *, fitting: bool = False) -> np.ndarray:
        days = _as_days(data)
        index = _index(days)
        self._check_factors(data, index)
        dayless = np.isnan(index)
        if self.fallback is None and dayless.any():
            raise ValueError(
                f"{dayless.sum()} subjects have no complete day, and so no PLA index: "
                f"{format_names(days.ids[dayless], 20)}. Pass fallback='most_frequent' or a class, "
                f"raise DaySegmenter's {argument('max_missing')}, or leave them out."
            )
        if self._fallback_in_doubt and dayless.any() and not fitting:
            raise ValueError(
                f"{format_names(days.ids[dayless])} have no complete day, and it cannot be told "
                f"which class fallback={self.fallback!r} is.{_ENCODED}"
            )
        return index

    def _learn(self, index: np.ndarray, y: np.ndarray) -> None:
        self.classes_, number = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(
                "Cut-offs cannot be learned from 1 class. Give y two, or leave it out."
            )
        known = ~np.isnan(index)
        if not known.any():
            raise ValueError(f"No subject has a complete day. Raise {argument('max_missing')}.")
        seen, number = np.unique(number[known], return_inverse=True)
        order = np.argsort(np.bincount(number, index[known]) / np.bincount(number), kind="stable")
        self.ordered_classes_ = self.classes_[seen[order]]
        self.thresholds_ = best_cutoffs(index[known], np.argsort(order)[number])

    def _choose_fallback(
        self, index: np.ndarray, y: np.ndarray | None, originals: list[Any] | None
    ) -> Any:
        if self.fallback is None:
            return None
        if self.fallback != "most_frequent" or self.fallback in self.classes_.tolist():
            [fallback] = _in_codes([self.fallback], originals)
            if fallback not in self.classes_.tolist():
                known = originals or self.classes_.tolist()
                raise ValueError(
                    f"fallback must be None, 'most_frequent' or one of the classes {known}; got "
                    f"{self.fallback!r}.{_ENCODED * (originals == [])}"
                )
            return fallback
        if y is None:
            y = self._classify(index[~np.isnan(index)])
        if not len(y):
            raise ValueError(f"No subject has a complete day. Raise {argument('max_missing')}.")
        classes, counts = np.unique(y, return_counts=True)
        return classes.tolist()[counts.argmax()]

    def _classify(self, index: np.ndarray) -> np.ndarray:
        return self.ordered_classes_[np.searchsorted(self.thresholds_, index, "right")]

    def fit(self, X: Any, y: Any = None) -> "PLAIndexClassifier":
        """Set or learn the cut-offs.

        Parameters
        ----------
        X : DaySets or array-like
            The subjects' PLA factors.
        y : array-like of shape (n_subjects,), optional
            Their classes.

        Returns
        -------
        self
            The fitted classifier.
        """
        self.__dict__.pop("fallback_", None)
        is_named = isinstance(self.thresholds, str)
        learns = is_named and self.thresholds == "auto" and y is not None
        cuts = None if learns else self._fixed_cutoffs()
        data = self._check_input(X, y, reset=True)
        if y is not None:
            y = check_array(column_or_1d(y, warn=True), ensure_2d=False, dtype=None, input_name="y")
            check_consistent_length(data, y)
            check_classification_targets(y)
        self._uses_paper = is_named and not learns
        is_coded = y is not None and y.dtype.kind in "iu" and y.min() >= 0
        originals = encoded_classes() if is_coded else None
        # Were the classes 1 and 2, a fallback of 1 would now mean the second.
        self._fallback_in_doubt = originals == [] and self.fallback not in (0, "most_frequent")
        index = self._checked_index(data, fitting=True)
        if cuts is None:
            self._learn(index, y)
        else:
            self.thresholds_, self.ordered_classes_ = (
                cuts,
                np.array(_in_codes(self.labels, originals)),
            )
            self.classes_ = np.unique(self.ordered_classes_)
            if y is not None and (strange := set(y.tolist()) - set(self.classes_.tolist())):
                raise ValueError(
                    f"y holds {format_names(sorted(strange))}, outside labels={self.labels!r}. "
                    "Pass those labels, or thresholds='auto' to learn cut-offs for "
                    f"them.{_ENCODED * (originals is not None)}"
                )
        self.fallback_ = self._choose_fallback(index, y, originals)
        return self

    def pla_index(self, X: Any) -> np.ndarray:
        """Return the PLA index itself.

        Parameters
        ----------
        X : DaySets or array-like
            The subjects' PLA factors.

        Returns
        -------
        ndarray of shape (n_subjects,)
            The mean factor; NaN for a subject with no day.
        """
        return _index(_as_days(self._check_input(X, reset=False)))

    def predict(self, X: Any) -> np.ndarray:
        """Return each subject's class.

        Parameters
        ----------
        X : DaySets or array-like
            The subjects' PLA factors.

        Returns
        -------
        ndarray of shape (n_subjects,)
            The classes.
        """
        index = self._checked_index(self._check_input(X, reset=False))
        classes = self._classify(index)
        if self.fallback_ is not None:
            classes[np.isnan(index)] = self.fallback_
        return classes

    def decision_function(self, X: Any) -> np.ndarray:
        """Return how far inside each class's range the index lies.

        Parameters
        ----------
        X : DaySets or array-like
            The subjects' PLA factors.

        Returns
        -------
        ndarray of shape (n_subjects, n_classes), or (n_subjects,) for two classes
            Positive for the predicted class only; with two, for ``classes_[1]``. A subject with
            no day lies just inside its fallback class.
        """
        index = self._checked_index(self._check_input(X, reset=False))[:, None]
        far = 1e6  # stands for infinity, which scorers refuse
        lower = np.append(-far, np.nextafter(self.thresholds_, -np.inf))
        scores = np.full((len(index), len(self.classes_)), -far)
        ordered = np.searchsorted(self.classes_, self.ordered_classes_)
        scores[:, ordered] = np.minimum(index - lower, np.append(self.thresholds_, far) - index)
        if self.fallback_ is not None:
            scores[np.isnan(index[:, 0])] = np.where(self.classes_ == self.fallback_, 1e-9, -1e-9)
        return scores[:, 1] if len(self.classes_) == 2 else scores
