"""The sparse principal components of Fabris et al."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._base import Transformer
from .._utils import argument, check_number, check_option, check_rows, keyword, warn
from ._lasso import lasso_path
from ._pca import centre_and_scale, check_n_components, leading_components

_RESIDUE = 1e-12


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
    table, scores = check_rows("table", table), check_rows("scores", scores)
    gram, counts, loadings = table.T @ table, np.arange(1, table.shape[1] + 1), []
    for moment in scores.T @ table:
        path = lasso_path(gram, moment)
        path = np.where(np.abs(path) > _RESIDUE, path, 0.0)
        most_so_far = np.maximum.accumulate(np.count_nonzero(path, axis=1))
        loadings.append(path[np.searchsorted(most_so_far, counts, "right") - 1])
    return np.stack(loadings, axis=1)


def _variance_kept(table: np.ndarray, loadings: np.ndarray) -> np.ndarray:
    """Return each sparse score's share of the variance, less what earlier scores already hold."""
    return np.diag(np.linalg.qr(table @ loadings.T, mode="r")) ** 2 / (table**2).sum()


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

    def _choose_count(self) -> int:
        path = self.variance_path_
        if self.n_nonzero != "auto":
            return min(int(self.n_nonzero), len(path))
        if path.max() < self.min_variance:
            warn(
                f"No number of columns keeps {keyword('min_variance', self.min_variance)}; the "
                f"most is {path.max():.3f}. Raise {argument('n_components')}, or lower "
                f"{argument('min_variance')}."
            )
        return int((path >= min(self.min_variance, path.max() - 1e-9)).argmax()) + 1

    def _fit(self, data: np.ndarray) -> None:
        if len(data) < 2:
            raise ValueError("LassoSparsePCA needs at least 2 subjects; got n_samples=1.")
        table, self.mean_, self.scale_ = centre_and_scale(data, self.standardize)
        axes, shares = leading_components(table, self.n_components)
        self.n_components_ = axes.shape[1]
        self.pca_explained_variance_ratio_ = shares[: self.n_components_]
        self.pca_variance_path_ = np.cumsum(shares)

        candidates = sparse_loadings(table, table @ axes)
        kept = np.array([_variance_kept(table, loadings) for loadings in candidates])
        self.variance_path_ = kept.sum(axis=1)
        self.n_nonzero_ = self._choose_count()
        self.components_ = candidates[self.n_nonzero_ - 1].copy()
        self.explained_variance_ratio_ = kept[self.n_nonzero_ - 1]
        self.reconstruction_ = np.linalg.lstsq(table @ self.components_.T, table, rcond=None)[0]
        names = getattr(self, "feature_names_in_", [f"x{i}" for i in range(table.shape[1])])
        self.selected_features_ = [[names[i] for i in np.flatnonzero(c)] for c in self.components_]

    def _transform(self, data: np.ndarray) -> np.ndarray:
        if self.output == "features":
            return data[:, self.get_support()]
        return (data - self.mean_) / self.scale_ @ self.components_.T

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
        table[:, ~self.reconstruction_.any(axis=0)] = 0  # constant in training, and so unscaled
        lost = ((table - table @ self.components_.T @ self.reconstruction_) ** 2).sum()
        return float(1 - lost / (table**2).sum()) if table.any() else 1.0
