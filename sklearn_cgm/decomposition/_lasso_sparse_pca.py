"""The sparse principal components of Fabris et al. (2014).

A principal component uses every column of a table. To find a few that can stand for it, its scores
are regressed on the table by the LASSO, whose penalty sets most coefficients to zero.
"""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._base import Transformer
from .._utils import argument, check_number, check_option, check_rows, keyword, warn
from ._lasso import lasso_path
from ._pca import centre_and_scale, check_n_components, leading_components

# A smaller coefficient is rounding error, and its column does not count as used.
_MIN_COEFFICIENT = 1e-12

# Counts of columns that keep shares of the variance this close are equally good.
_TIED_VARIANCE = 1e-9


def _loadings_by_count(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Return one score's coefficients with at most 1, 2, ... columns in use, given XᵀX and Xᵀy.

    Row ``k - 1`` is the last knot of the LASSO path before more than k coefficients are non-zero.
    """
    path = lasso_path(gram, moment)
    path = np.where(np.abs(path) > _MIN_COEFFICIENT, path, 0.0)
    # Columns can leave the path, so the count may fall. Its running maximum can be searched.
    most_so_far = np.maximum.accumulate(np.count_nonzero(path, axis=1))
    counts = np.arange(1, len(moment) + 1)
    first_with_more = np.searchsorted(most_so_far, counts, side="right")
    return path[first_with_more - 1]


def sparse_loadings(table: Any, scores: Any) -> np.ndarray:
    """Regress each column of scores on a table along the LASSO path.

    Parameters
    ----------
    table : array-like of shape (n_samples, n_features)
        Centred, and usually scaled.
    scores : array-like of shape (n_samples, n_components)
        The principal components' scores.

    Returns
    -------
    ndarray of shape (n_features, n_components, n_features)
        Entry ``k - 1`` holds the coefficients at the last knot before more than k are non-zero.

    Examples
    --------
    >>> from sklearn_cgm.decomposition import sparse_loadings
    >>> table = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
    >>> sparse_loadings(table, [[4], [2], [-2], [-4]])[:, 0].round(6)
    array([[2., 0.],
           [3., 1.]])
    """
    table = check_rows("table", table)
    scores = check_rows("scores", scores)
    gram = table.T @ table
    loadings = [_loadings_by_count(gram, moment) for moment in scores.T @ table]
    return np.stack(loadings, axis=1)


def _variance_kept(table: np.ndarray, loadings: np.ndarray) -> np.ndarray:
    """Return each sparse score's share of the variance, less what earlier scores already hold.

    Unlike principal components, sparse scores are correlated, so their variances would count some
    of the table's twice. In their QR decomposition, the diagonal of R is the length of the part of
    each score that is orthogonal to those before it.
    """
    scores = table @ loadings.T
    new_lengths = np.diag(np.linalg.qr(scores, mode="r"))
    return new_lengths**2 / (table**2).sum()


class LassoSparsePCA(Transformer):
    """Choose a few columns that carry a table's variance, by PCA and then the LASSO.

    This is the method of Fabris et al., not scikit-learn's ``SparsePCA``. It takes a table with a
    row a subject and no NaN.

    Parameters
    ----------
    n_components : float or int, default=0.85
        Keep the fewest principal components that reach this share of the variance, or this many.
    n_nonzero : int or "auto", default="auto"
        The most columns in a component. ``"auto"`` is the fewest that keep `min_variance`.
    min_variance : float, default=0.75
        The share of the variance for ``n_nonzero="auto"`` to keep.
    standardize : bool, default=True
        Divide the columns by their sample SD. A constant column gets no weight.
    output : {"scores", "features"}, default="scores"
        Return the sparse scores, or the chosen columns as they are.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, n_features)
        The LASSO's coefficients, not rescaled.
    n_components_, n_nonzero_ : int
        The counts that were used.
    explained_variance_ratio_ : ndarray of shape (n_components,)
        The share of the variance that each sparse score adds.
    pca_explained_variance_ratio_ : ndarray of shape (n_components,)
        The same for the principal components behind them.
    pca_variance_path_ : ndarray
        The share kept by the first 1, 2, ... principal components.
    variance_path_ : ndarray of shape (n_features,)
        The share kept with 1, 2, ... columns a component.
    selected_features_ : list of lists of str
        The columns in each component.
    mean_, scale_ : ndarray of shape (n_features,)
        What the columns are centred by and divided by.
    reconstruction_ : ndarray of shape (n_components, n_features)
        The least-squares map from scores back to the scaled table, for :meth:`score`.

    References
    ----------
    Fabris, Facchinetti, Sparacino and Cobelli (2014). Sparse principal component analysis for
    the parsimonious description of glucose variability in diabetes.

    Examples
    --------
    >>> from sklearn_cgm import GVIndices, LassoSparsePCA, make_cohort
    >>> table = GVIndices().set_output(transform="pandas").fit_transform(make_cohort())
    >>> model = LassoSparsePCA().fit(table)
    >>> bool(model.explained_variance_ratio_.sum() >= 0.75)
    True
    """

    _takes = ("array",)

    def __init__(
        self,
        n_components: float = 0.85,
        n_nonzero: int | str = "auto",
        min_variance: float = 0.75,
        standardize: bool = True,
        output: str = "scores",
    ) -> None:
        self.n_components = n_components
        self.n_nonzero = n_nonzero
        self.min_variance = min_variance
        self.standardize = standardize
        self.output = output

    def _check_params(self) -> None:
        check_n_components(self.n_components)
        check_number("n_nonzero", self.n_nonzero, 1, whole=True, also=["auto"])
        check_number("min_variance", self.min_variance, 0, 1, above=True)
        check_option("standardize", self.standardize, (True, False))
        check_option("output", self.output, ("scores", "features"))

    def _choose_n_nonzero(self) -> int:
        """Return `n_nonzero`, or for "auto" the fewest columns that keep `min_variance`."""
        if self.n_nonzero != "auto":
            n_columns = len(self.variance_path_)
            return min(int(self.n_nonzero), n_columns)
        most_variance = self.variance_path_.max()
        if most_variance < self.min_variance:
            warn(
                f"No number of columns keeps {keyword('min_variance', self.min_variance)}; the "
                f"most is {most_variance:.3f}. Raise {argument('n_components')}, or lower "
                f"{argument('min_variance')}."
            )
        # If `min_variance` is out of reach, the aim is the most that any count keeps.
        wanted = min(self.min_variance, most_variance - _TIED_VARIANCE)
        is_enough = self.variance_path_ >= wanted
        return int(is_enough.argmax()) + 1

    def _selected_names(self) -> list[list[str]]:
        """Return the names of the columns that each component uses."""
        unnamed = [f"x{i}" for i in range(self.components_.shape[1])]
        names = getattr(self, "feature_names_in_", unnamed)
        return [[names[i] for i in np.flatnonzero(loadings)] for loadings in self.components_]

    def _fit(self, data: np.ndarray) -> None:
        if len(data) < 2:
            raise ValueError("LassoSparsePCA needs at least 2 subjects; got n_samples=1.")
        table, self.mean_, self.scale_ = centre_and_scale(data, self.standardize)
        axes, shares = leading_components(table, self.n_components)
        self.n_components_ = axes.shape[1]
        self.pca_explained_variance_ratio_ = shares[: self.n_components_]
        self.pca_variance_path_ = np.cumsum(shares)

        # Entry k - 1 of each of these is for at most k columns a component.
        candidates = sparse_loadings(table, table @ axes)
        variance_kept = np.array([_variance_kept(table, loadings) for loadings in candidates])
        self.variance_path_ = variance_kept.sum(axis=1)

        self.n_nonzero_ = self._choose_n_nonzero()
        # Copied, since a view would keep all the candidates in memory.
        self.components_ = candidates[self.n_nonzero_ - 1].copy()
        self.explained_variance_ratio_ = variance_kept[self.n_nonzero_ - 1]

        sparse_scores = table @ self.components_.T
        self.reconstruction_ = np.linalg.lstsq(sparse_scores, table, rcond=None)[0]
        self.selected_features_ = self._selected_names()

    def _transform(self, data: np.ndarray) -> np.ndarray:
        if self.output == "features":
            return data[:, self.get_support()]
        table = (data - self.mean_) / self.scale_
        return table @ self.components_.T

    def _names_out(self, names_in: list[str]) -> list[str]:
        if self.output == "features":
            return [names_in[i] for i in self.get_support(indices=True)]
        return [f"sparse_pc_{number + 1}" for number in range(self.n_components_)]

    def get_support(self, indices: bool = False) -> np.ndarray:
        """Return the columns that any component uses.

        Parameters
        ----------
        indices : bool, default=False
            Give their positions instead of a mask.

        Returns
        -------
        ndarray
            The mask or the positions.
        """
        check_is_fitted(self)
        mask = (self.components_ != 0).any(axis=0)
        return np.flatnonzero(mask) if indices else mask

    def score(self, X: Any, y: Any = None) -> float:
        """Return the share of a table's variance that the sparse scores rebuild.

        It grows as columns are added, so choose the smallest adequate model, not the best.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            The table. Its variance is taken about the training mean.
        y : ignored
            Present for searches.

        Returns
        -------
        float
            At most 1.
        """
        table = (self._check_input(X, reset=False) - self.mean_) / self.scale_
        # A column that was constant in training has no scale, so its units would sway the share.
        was_constant = ~self.reconstruction_.any(axis=0)
        table[:, was_constant] = 0
        if not table.any():
            return 1.0  # there is no variance to lose
        scores = table @ self.components_.T
        lost = ((table - scores @ self.reconstruction_) ** 2).sum()
        return float(1 - lost / (table**2).sum())
