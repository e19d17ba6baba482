"""Linear models whose first columns go unpenalised."""

from typing import Any

import numpy as np
from scipy.special import expit, softmax
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils import check_array, check_consistent_length, column_or_1d
from sklearn.utils.multiclass import check_classification_targets

from .._base import ChecksScoredLabels, Estimator
from .._utils import check_number
from ..containers import people_of_rows
from ._path import anchored_fit, standardised


class _Anchored(Estimator):
    """What the classifier and the regressor share: checks, fitting and the linear function."""

    _takes = ("array",)
    _allow_nan = True

    def __init__(self, n_anchors: int = 2) -> None:
        self.n_anchors = n_anchors

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "coef_")

    def _check_params(self) -> None:
        check_number("n_anchors", self.n_anchors, 0, whole=True)

    def _check_fit_input(
        self, X: Any, y: Any, people: Any, *, y_dtype: Any
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """Check the parameters and the training data, and return the data as arrays."""
        self._check_params()
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        if people is not None:
            people = people_of_rows(X, people, "people")  # while `X` still has its ids
        X = self._check_input(X, y, reset=True)
        y = column_or_1d(y, warn=True)
        y = check_array(y, ensure_2d=False, dtype=y_dtype, input_name="y")
        check_consistent_length(X, y)
        return X, y, people

    def _fit_coefficients(
        self, X: np.ndarray, y: np.ndarray, people: np.ndarray | None, *, are_classes: bool
    ) -> None:
        fit = anchored_fit(X, y, self.n_anchors, are_classes=are_classes, people=people)
        self.coef_ = fit.coef
        self.intercept_ = fit.intercept
        self.mean_ = fit.mean
        self.scale_ = fit.scale
        self.penalty_ = fit.penalty

    def _linear_predictor(self, X: Any) -> np.ndarray:
        """Apply the coefficients, which gives a classifier's logits or a regressor's values."""
        X = self._check_input(X, reset=False)
        z_scores = standardised(X, self.mean_, self.scale_, self.n_anchors)
        return z_scores @ self.coef_.T + self.intercept_


class AnchoredClassifier(ChecksScoredLabels, ClassifierMixin, _Anchored):
    """Logistic regression that keeps a baseline, and adds other columns only as far as they help.

    The first columns, such as mean and CV, go unpenalised. The others are standardised, clipped at
    4 SDs, and get a ridge penalty that inner folds choose by log loss, from 1 up to
    infinity. Infinity keeps only the anchors, so columns that add nothing cost next to nothing.
    A missing value takes the training mean.

    Parameters
    ----------
    n_anchors : int, default=2
        How many of the first columns go unpenalised.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The classes.
    coef_, intercept_ : ndarray of shape (n_classes, n_features) and (n_classes,)
        Logits for each SD of a column. Two classes have one row, of the log odds of the second.
    mean_, scale_ : ndarray of shape (n_features,)
        Each column's training mean and SD; the SD is infinite for a constant one.
    penalty_ : float
        The penalty chosen.

    Examples
    --------
    >>> from sklearn_cgm import AnchoredClassifier
    >>> X = [[100, 20], [110, 25], [160, 35], [170, 30]]
    >>> AnchoredClassifier().fit(X, ["no", "no", "yes", "yes"]).predict([[165, 33]]).tolist()
    ['yes']
    """

    def fit(self, X: Any, y: Any, people: Any = None) -> "AnchoredClassifier":
        """Choose the penalty, and fit.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.
        y : array-like of shape (n_subjects,)
            The labels. If they are keyed by id, they must be in the order of `X`.
        people : array-like of shape (n_subjects,), optional
            Whose record each row is, such as ``cohort.people``. The inner folds then keep a person
            together. Unless `X` is indexed by id, they are taken in the order given.

        Returns
        -------
        self
            The fitted model.
        """
        X, y, people = self._check_fit_input(X, y, people, y_dtype=None)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("A classifier cannot be fitted on 1 class. Give y two.")
        self._fit_coefficients(X, codes, people, are_classes=True)
        return self

    def decision_function(self, X: Any) -> np.ndarray:
        """Return the logits.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.

        Returns
        -------
        ndarray of shape (n_subjects, n_classes), or (n_subjects,) for two classes
            With two, the log odds of ``classes_[1]``.
        """
        logits = self._linear_predictor(X)
        return logits[:, 0] if len(self.classes_) == 2 else logits

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probability of each class.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.

        Returns
        -------
        ndarray of shape (n_subjects, n_classes)
            In the order of ``classes_``.
        """
        logits = self._linear_predictor(X)
        if len(self.classes_) == 2:
            # The one column holds the log odds of the second class. The first has their negative.
            return expit(logits * [-1, 1])
        return softmax(logits, axis=1)

    def predict(self, X: Any) -> np.ndarray:
        """Return the likeliest class.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.

        Returns
        -------
        ndarray of shape (n_subjects,)
            The classes.
        """
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]


class AnchoredRegressor(ChecksScoredLabels, RegressorMixin, _Anchored):
    """Linear regression that keeps a baseline, and adds other columns only as far as they help.

    The first columns, such as mean and CV, go unpenalised. The others are standardised, clipped at
    4 SDs, and get a ridge penalty that inner folds choose by squared error, from 1 up to
    infinity. Infinity keeps only the anchors, so columns that add nothing cost next to nothing.
    A missing value takes the training mean.

    Parameters
    ----------
    n_anchors : int, default=2
        How many of the first columns go unpenalised.

    Attributes
    ----------
    coef_, intercept_ : ndarray of shape (n_features,), and float
        The change in the prediction for each SD of a column.
    mean_, scale_ : ndarray of shape (n_features,)
        Each column's training mean and SD; the SD is infinite for a constant one.
    penalty_ : float
        The penalty chosen.

    Examples
    --------
    >>> from sklearn_cgm import AnchoredRegressor
    >>> AnchoredRegressor(1).fit([[100], [150], [200]], [5, 7, 9]).predict([[125]]).round(3)
    array([6.])
    """

    def fit(self, X: Any, y: Any, people: Any = None) -> "AnchoredRegressor":
        """Choose the penalty, and fit.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.
        y : array-like of shape (n_subjects,)
            The labels. If they are keyed by id, they must be in the order of `X`.
        people : array-like of shape (n_subjects,), optional
            Whose record each row is, such as ``cohort.people``. The inner folds then keep a person
            together. Unless `X` is indexed by id, they are taken in the order given.

        Returns
        -------
        self
            The fitted model.
        """
        X, y, people = self._check_fit_input(X, y, people, y_dtype=float)
        self._fit_coefficients(X, y, people, are_classes=False)
        # scikit-learn's regressors have a vector and a number here, not a row for each output.
        self.coef_ = self.coef_[0]
        self.intercept_ = float(self.intercept_[0])
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Return the predictions.

        Parameters
        ----------
        X : array-like of shape (n_subjects, n_features)
            The anchors, then the other columns.

        Returns
        -------
        ndarray of shape (n_subjects,)
            The predictions.
        """
        return self._linear_predictor(X)
