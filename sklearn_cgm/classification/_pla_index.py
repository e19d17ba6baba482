"""Classes of the PLA index.

Ensembles and ``cross_val_predict`` replace the classes in `y` by the codes 0, 1, 2... before they
fit a classifier. The parameters `labels` and `fallback` name classes, and so must be encoded alike.
Throughout this module, `original_classes` is what the codes stand for. It is None if no caller
shows a sign of having encoded `y`. It is empty if an ensemble has, but in another process or
thread, where the classes are out of sight.
"""

from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin
from sklearn.utils import Tags, check_array, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from .._base import ChecksScoredLabels, Estimator
from .._utils import argument, encoded_classes, format_names, in_multiclass_wrapper, warn
from ..containers import DaySets
from ._cutoffs import best_cutoffs, fixed_cutoffs
from ._factors import as_daily_factors, check_factors, mean_factor

# Stands for infinity in the decision function, since scorers refuse infinity itself.
_FAR = 1e6

# The decision function of a subject with no day: just inside the fallback class.
_FALLBACK_MARGIN = 1e-9

_ENCODING_HINT = (
    " scikit-learn encoded the labels as 0, 1 and so on before this step saw them. Leave out the "
    "ensemble's n_jobs, or use fallback='most_frequent' and thresholds='auto'."
)


def _check_y(y: Any, data: DaySets | np.ndarray) -> np.ndarray:
    """Return `y` as a vector that has a class for each subject."""
    y = column_or_1d(y, warn=True)
    y = check_array(y, ensure_2d=False, dtype=None, input_name="y")
    check_consistent_length(data, y)
    check_classification_targets(y)
    return y


def _looks_like_codes(y: np.ndarray | None) -> bool:
    """Tell whether the classes in `y` are the whole numbers 0, 1, 2 and so on."""
    if y is None or y.dtype.kind not in "iu":
        return False
    classes = np.unique(y)
    return np.array_equal(classes, np.arange(len(classes)))


def _find_original_classes(y: np.ndarray | None) -> list[Any] | None:
    """Return the classes that `y` stands for, if scikit-learn has replaced them by codes."""
    could_be_codes = y is not None and y.dtype.kind in "iu" and y.min() >= 0
    return encoded_classes() if could_be_codes else None


def _encode(classes: Any, original_classes: list[Any] | None) -> list[Any]:
    """Return the codes of classes if all are among the original ones, and else the classes."""
    if original_classes and set(classes) <= set(original_classes):
        return [original_classes.index(name) for name in classes]
    return list(classes)


def _no_day_error() -> ValueError:
    return ValueError(f"No subject has a complete day. Raise {argument('max_missing')}.")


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
    # `fit` sets these two, but older saved models lack them.
    _fallback_in_doubt = False
    _y_may_be_codes = False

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

    def _check_params(self) -> None:
        fixed_cutoffs(self.thresholds, self.labels)

    def _checked_index(self, data: DaySets | np.ndarray, *, fitting: bool = False) -> np.ndarray:
        """Return the PLA index, once it is sure that every subject can be given a class."""
        factors = as_daily_factors(data)
        index = mean_factor(factors)
        check_factors(data, index, uses_paper_cutoffs=self._uses_paper)

        has_no_day = np.isnan(index)
        if not has_no_day.any():
            return index
        ids = factors.ids[has_no_day]
        if self.fallback is None:
            raise ValueError(
                f"{len(ids)} subjects have no complete day, and so no PLA index: "
                f"{format_names(ids, 20)}. Pass fallback='most_frequent' or a class, "
                f"raise DaySegmenter's {argument('max_missing')}, or leave them out."
            )
        # Fitting gives nobody a class, so only a prediction can go wrong by this doubt.
        if self._fallback_in_doubt and not fitting:
            raise ValueError(
                f"{format_names(ids)} have no complete day, and it cannot be told "
                f"which class fallback={self.fallback!r} is.{_ENCODING_HINT}"
            )
        if self._y_may_be_codes and self.fallback != "most_frequent" and not fitting:
            warn(
                f"{format_names(ids)} have no complete day, and got fallback={self.fallback!r} "
                "among the classes 0, 1... If scikit-learn encoded other labels as these, as "
                "OneVsRestClassifier and cross_val_predict do, that may be the wrong class. Leave "
                f"those subjects out, or raise DaySegmenter's {argument('max_missing')}."
            )
        return index

    def _learn_cutoffs(self, index: np.ndarray, y: np.ndarray) -> None:
        """Order the classes by their mean index, and learn the cut-offs between them."""
        self.classes_, class_number = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(
                "Cut-offs cannot be learned from 1 class. Give y two, or leave it out."
            )
        has_day = ~np.isnan(index)
        if not has_day.any():
            raise _no_day_error()
        index = index[has_day]

        # A class in which nobody has a day gets no range of the index. The rest are renumbered.
        with_days, class_number = np.unique(class_number[has_day], return_inverse=True)
        class_means = np.bincount(class_number, weights=index) / np.bincount(class_number)
        order = np.argsort(class_means, kind="stable")
        rank_of_class = np.argsort(order)
        self.ordered_classes_ = self.classes_[with_days[order]]
        self.thresholds_ = best_cutoffs(index, rank_of_class[class_number])

    def _set_cutoffs(
        self, cutoffs: np.ndarray, y: np.ndarray | None, original_classes: list[Any] | None
    ) -> None:
        """Take fixed cut-offs, with `labels` as their classes. Any `y` must keep to those."""
        self.thresholds_ = cutoffs
        self.ordered_classes_ = np.array(_encode(self.labels, original_classes))
        self.classes_ = np.unique(self.ordered_classes_)
        if y is None:
            return
        unknown = set(y.tolist()) - set(self.classes_.tolist())
        if unknown:
            hint = "" if original_classes is None else _ENCODING_HINT
            raise ValueError(
                f"y holds {format_names(sorted(unknown))}, outside labels={self.labels!r}. "
                f"Pass those labels, or thresholds='auto' to learn cut-offs for them.{hint}"
            )

    def _named_fallback(self, original_classes: list[Any] | None) -> Any:
        """Return the one of `classes_` that `fallback` names."""
        classes = self.classes_.tolist()
        fallback = _encode([self.fallback], original_classes)[0]
        if fallback not in classes:
            hint = _ENCODING_HINT if original_classes == [] else ""
            raise ValueError(
                "fallback must be None, 'most_frequent' or one of the classes "
                f"{original_classes or classes}; got {self.fallback!r}.{hint}"
            )
        return fallback

    def _most_frequent_class(self, index: np.ndarray, y: np.ndarray | None) -> Any:
        """Return the commonest class in `y` or, without it, of those that the cut-offs give."""
        if y is None:
            y = self._classify(index[~np.isnan(index)])
        if not len(y):
            raise _no_day_error()
        classes, counts = np.unique(y, return_counts=True)
        return classes.tolist()[counts.argmax()]

    def _choose_fallback(
        self, index: np.ndarray, y: np.ndarray | None, original_classes: list[Any] | None
    ) -> Any:
        """Return the class for subjects with no day, or None if they are to be refused."""
        if self.fallback is None:
            return None
        # If a class is itself called "most_frequent", that class is meant.
        if self.fallback != "most_frequent" or self.fallback in self.classes_.tolist():
            return self._named_fallback(original_classes)
        return self._most_frequent_class(index, y)

    def _classify(self, index: np.ndarray) -> np.ndarray:
        """Return the class of each index. One that lies on a cut-off goes up."""
        return self.ordered_classes_[np.searchsorted(self.thresholds_, index, side="right")]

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
        # This attribute marks the classifier as fitted, so a fit that fails must not leave it.
        self.__dict__.pop("fallback_", None)

        is_named = isinstance(self.thresholds, str)
        learns = is_named and self.thresholds == "auto" and y is not None
        cutoffs = None if learns else fixed_cutoffs(self.thresholds, self.labels)
        data = self._check_input(X, y, reset=True)
        if y is not None:
            y = _check_y(y, data)
        self._uses_paper = is_named and not learns

        # Without the original classes, `fallback` cannot be encoded. Were they 1 and 2, their
        # codes would be 0 and 1, and a fallback of 1 would now mean the second.
        original_classes = _find_original_classes(y)
        are_out_of_sight = original_classes == []
        self._fallback_in_doubt = are_out_of_sight and self.fallback not in (0, "most_frequent")
        # Not every encoder can be detected, so labels 0, 1... may be codes. The wrappers in
        # sklearn.multiclass encode them anew, whatever an outer caller's classes were.
        are_classes_known = bool(original_classes) and not in_multiclass_wrapper()
        self._y_may_be_codes = _looks_like_codes(y) and not are_classes_known

        index = self._checked_index(data, fitting=True)
        if cutoffs is None:
            self._learn_cutoffs(index, y)
        else:
            self._set_cutoffs(cutoffs, y, original_classes)
        self.fallback_ = self._choose_fallback(index, y, original_classes)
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
        data = self._check_input(X, reset=False)
        return mean_factor(as_daily_factors(data))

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
        index = self._checked_index(self._check_input(X, reset=False))

        # An index on a cut-off goes up, and must score above 0 there. So each class's range
        # starts at the last float below its cut-off.
        lower = np.append(-_FAR, np.nextafter(self.thresholds_, -np.inf))
        upper = np.append(self.thresholds_, _FAR)
        margins = np.minimum(index[:, None] - lower, upper - index[:, None])

        # The columns follow `classes_`. A class that has no range keeps the lowest score.
        scores = np.full((len(index), len(self.classes_)), -_FAR)
        columns = np.searchsorted(self.classes_, self.ordered_classes_)
        scores[:, columns] = margins
        if self.fallback_ is not None:
            is_fallback = self.classes_ == self.fallback_
            scores[np.isnan(index)] = np.where(is_fallback, _FALLBACK_MARGIN, -_FALLBACK_MARGIN)
        return scores[:, 1] if len(self.classes_) == 2 else scores
