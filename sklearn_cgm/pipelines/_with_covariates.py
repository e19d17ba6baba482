"""The step that sets facts such as age and sex beside a cohort's features."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from .._utils import Versioned, format_names
from ..containers import Cohort, as_cohort, check_labels, person_numbers, traces_column
from ..model_selection import (
    align_covariates,
    check_covariates,
    code_covariates,
    coded_names,
    covariate_levels,
)


def _split(X: Any, needed: str) -> tuple[Cohort, pd.DataFrame]:
    """Return the records in `X`, and a row of facts for each. Errors say what is `needed`."""
    if isinstance(X, tuple) and len(X) == 2:
        cohort = as_cohort(X[0])
        return cohort, align_covariates(cohort, X[1])
    traces = traces_column(X) if isinstance(X, pd.DataFrame) else None
    if traces is None:
        raise ValueError(
            f"This model needs {needed} beside the records. Pass the pair (cohort, covariates), or "
            "a table of the covariates with a column from cohort.to_column()."
        )
    return as_cohort(traces), X.drop(columns=traces.name)


class WithCovariates(Versioned, TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Give covariates such as age and sex as numbers, and after them the features of the records.

    Its `X` is the pair ``(cohort, covariates)``, with the covariates keyed by id. For
    cross-validation it may be one table, of the covariates and a column from
    :meth:`Cohort.to_column <sklearn_cgm.Cohort.to_column>`. Text is coded against its commonest
    value. A value that is missing, or was not seen in ``fit``, gives NaN and a warning.

    Parameters
    ----------
    features : transformer
        From a cohort to a row a subject.

    Attributes
    ----------
    features_ : transformer
        The fitted clone of `features`.
    levels_ : dict
        For each covariate, its values with the commonest first; or None if it holds numbers.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm import GVIndices, make_cohort
    >>> from sklearn_cgm.pipelines import WithCovariates
    >>> cohort = make_cohort(4, 1)
    >>> facts = pd.DataFrame({"age": [34, 61, 47, 52], "sex": ["f", "m", "f", "f"]}, cohort.ids)
    >>> WithCovariates(GVIndices("mean")).fit((cohort, facts)).get_feature_names_out().tolist()
    ['age', 'sex=m', 'mean']
    """

    def __init__(self, features: Any) -> None:
        self.features = features

    def fit(self, X: Any, y: Any = None) -> "WithCovariates":
        """Learn how to code the covariates, and fit the features.

        Parameters
        ----------
        X : tuple or DataFrame
            The records and their covariates.
        y : array-like of shape (n_subjects,), optional
            Passed on to the features.

        Returns
        -------
        self
            The fitted step.
        """
        cohort, facts = _split(X, "covariates")
        check_labels(cohort, y)
        self.levels_ = covariate_levels(check_covariates(facts), len(set(person_numbers(cohort))))
        self.features_ = clone(self.features).fit(cohort, y)
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Return the coded covariates, and then the features.

        Parameters
        ----------
        X : tuple or DataFrame
            The records and their covariates. Other columns are ignored.

        Returns
        -------
        ndarray of shape (n_subjects, n_features_out)
            As :meth:`get_feature_names_out` names them.
        """
        check_is_fitted(self)
        cohort, facts = _split(X, format_names(self.levels_))
        lacking = [name for name in self.levels_ if name not in facts]
        if lacking:
            raise ValueError(
                f"This model needs {format_names(lacking)}, but the covariates are "
                f"{format_names(facts)}. Add them, under those names."
            )
        covariates = code_covariates(check_covariates(facts[list(self.levels_)]), self.levels_)
        return np.column_stack([covariates, self.features_.transform(cohort)])

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Return the names of the columns.

        Parameters
        ----------
        input_features : ignored
            Present for pipelines.

        Returns
        -------
        ndarray of str
            Such as ``"age"`` and ``"sex=m"``, and then the features' own.
        """
        check_is_fitted(self)
        names = [*coded_names(self.levels_), *self.features_.get_feature_names_out()]
        return np.array(names, dtype=object)
