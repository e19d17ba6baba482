"""The estimates of a difference, as functions of arrays. statsmodels does the fitting.

It is imported within the functions, since that takes about a second.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

TOO_FEW = "not estimated: too few people"
NO_SPREAD = "not estimated: no spread"
CONFOUNDED = "not estimated: the covariates give the group away"
# What is left of a column beside others counts as nothing, under this share of its length.
_NEGLIGIBLE = 1e-9


class Estimate(NamedTuple):
    """A difference, its 95% interval and its p value; and the method, or why there is none."""

    method: str
    difference: float = np.nan
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan


def coded(column: pd.Series) -> np.ndarray:
    """Return numbers as one column, and text as 0 and 1 for each value but the first."""
    if column.dtype.kind == "f":
        return column.to_numpy()[:, None]
    levels, positions = np.unique(column.to_numpy(str), return_inverse=True)
    return np.eye(len(levels))[positions, 1:]


def independent_columns(design: np.ndarray) -> np.ndarray:
    """Mark the columns that do not follow from those before them."""
    basis = np.empty((len(design), 0))
    is_new = np.zeros(design.shape[1], dtype=bool)
    for position, column in enumerate(design.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # a second pass removes the rounding errors of the first
        length = np.linalg.norm(rest)
        if length > _NEGLIGIBLE * np.linalg.norm(column):
            is_new[position] = True
            basis = np.column_stack([basis, rest / length])
    return is_new


def can_tell_apart(others: np.ndarray, marks: np.ndarray) -> bool:
    """Tell whether every column of `marks` says something that the `others` do not."""
    is_new = independent_columns(np.column_stack([others, marks]))
    return bool(is_new[others.shape[1] :].all())


def is_fitted_exactly(design: np.ndarray) -> np.ndarray:
    """Mark the rows whose leverage is 1, as for someone who alone has a level of a covariate."""
    basis = np.linalg.qr(design[:, independent_columns(design)])[0]
    return (basis**2).sum(axis=1) > 1 - _NEGLIGIBLE


def least_squares(
    y: np.ndarray, others: np.ndarray, marks: np.ndarray, method: str, *, robust: bool
) -> list[Estimate]:
    """Return the coefficient of each column of `marks`, beside the `others`, with t intervals.

    No intercept is added. With `robust`, the errors are HC3.
    """
    from statsmodels.regression.linear_model import OLS

    n_marks = marks.shape[1]
    design = np.column_stack([others, marks])
    is_needed = independent_columns(design)
    design = design[:, is_needed]
    if len(y) <= design.shape[1] or (robust and is_fitted_exactly(design).any()):
        return [Estimate(TOO_FEW)] * n_marks
    if not is_needed[-n_marks:].all():
        return [Estimate(CONFOUNDED)] * n_marks

    fit: Any = OLS(y, design).fit(cov_type="HC3" if robust else "nonrobust", use_t=True)
    if np.linalg.norm(fit.resid) <= _NEGLIGIBLE * np.linalg.norm(y):
        return [Estimate(NO_SPREAD)] * n_marks
    numbers = np.column_stack([fit.params, fit.conf_int(), fit.pvalues])
    return [Estimate(method, *row) for row in numbers[-n_marks:].tolist()]


def mean_change(before: np.ndarray, after: np.ndarray) -> Estimate:
    """Return the mean change within people, with a paired t interval."""
    intercept = np.ones((len(after), 1))  # on which alone the regression is the mean
    nothing = np.empty((len(after), 0))
    [estimate] = least_squares(after - before, nothing, intercept, "paired t", robust=False)
    return estimate


def difference_of_shares(in_group: np.ndarray, in_reference: np.ndarray) -> Estimate:
    """Return the difference of two shares of ones in percentage points, with its exact test."""
    from scipy.stats import fisher_exact
    from statsmodels.stats.proportion import confint_proportions_2indep

    yes, n = int(in_group.sum()), len(in_group)
    reference_yes, reference_n = int(in_reference.sum()), len(in_reference)
    low, high = confint_proportions_2indep(yes, n, reference_yes, reference_n, method="newcomb")
    p = fisher_exact([[yes, n - yes], [reference_yes, reference_n - reference_yes]]).pvalue
    difference = yes / n - reference_yes / reference_n
    return Estimate("Newcombe, Fisher's exact", 100 * difference, 100 * low, 100 * high, p)


def adjusted_p(p: pd.Series) -> pd.Series:
    """Return Benjamini and Hochberg's adjustment of the p values that are not missing."""
    from statsmodels.stats.multitest import fdrcorrection

    known = p.dropna()
    return pd.Series(fdrcorrection(known.to_numpy())[1], known.index).reindex(p.index)
