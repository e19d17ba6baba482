"""The sparse PCA's two variance curves and its loadings."""

from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._base import input_names
from ..decomposition import LassoSparsePCA
from ._style import BLUE, GREY, RED, axes, legend, matplotlib, printable


class SparsePCADisplay:
    """The variance kept by the components, by the columns in each, and the loadings.

    Parameters
    ----------
    estimator : fitted LassoSparsePCA
        The model to show.

    Attributes
    ----------
    axes_, figure_, pca_line_, sparse_line_, image_ : matplotlib objects
        The three axes, the figure, the two curves and the loadings.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import make_sparse_indices
    >>> from sklearn_cgm.plotting import SparsePCADisplay
    >>> len(SparsePCADisplay.from_estimator(make_sparse_indices().fit(make_cohort())).axes_)
    3
    """

    def __init__(self, estimator: LassoSparsePCA) -> None:
        self.estimator = estimator

    @classmethod
    def from_estimator(cls, estimator: Any, *, ax: Any = None) -> "SparsePCADisplay":
        """Draw a fitted model.

        Parameters
        ----------
        estimator : fitted estimator
            A :class:`~sklearn_cgm.LassoSparsePCA`, or a pipeline that ends in one.
        ax : three matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        SparsePCADisplay
            The display.
        """
        model = estimator[-1] if isinstance(estimator, Pipeline) else estimator
        if not isinstance(model, LassoSparsePCA):
            raise TypeError(f"estimator must be or end in a LassoSparsePCA; got {model!r}.")
        check_is_fitted(model)
        return cls(model).plot(ax)

    def plot(self, ax: Any = None) -> "SparsePCADisplay":
        """Draw.

        Parameters
        ----------
        ax : three matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        self
            This display.
        """
        if ax is None:
            ax = matplotlib("pyplot").subplots(1, 3, figsize=(12, 4.5), layout="constrained")[1]
        if np.size(ax) != 3:
            raise ValueError("ax must hold three axes, as from plt.subplots(1, 3).")
        self.axes_, pca = [axes(one) for one in np.ravel(ax)], self.estimator
        self.figure_ = self.axes_[0].figure
        share: float | None = pca.n_components if isinstance(pca.n_components, float) else None
        self.pca_line_ = _curve(
            self.axes_[0], pca.pca_variance_path_, pca.n_components_, share, "Principal components"
        )
        share = pca.min_variance if pca.n_nonzero == "auto" else None
        self.sparse_line_ = _curve(
            self.axes_[1], pca.variance_path_, pca.n_nonzero_, share, "Indices in each component"
        )

        last, chosen, names = self.axes_[2], pca.get_support(indices=True), input_names(pca)
        loadings = pca.components_.T[chosen] if len(chosen) else np.zeros((1, pca.n_components_))
        reach = np.abs(loadings).max() or 1.0
        self.image_ = last.imshow(
            loadings, cmap="RdBu", vmin=-reach, vmax=reach, aspect="auto", interpolation="none"
        )
        size = min(10, 200 / len(loadings))
        labels = [printable(names[i], 30) for i in chosen]
        last.set_yticks(range(len(chosen)), labels, parse_math=False, size=size)
        last.set_xticks(range(pca.n_components_), range(1, pca.n_components_ + 1))
        last.set_xlabel("Sparse component")
        self.figure_.colorbar(self.image_, ax=last, label="Loading (no unit)")
        return self


def _curve(ax: Any, shares: np.ndarray, chosen: int, target: float | None, label: str) -> Any:
    (line,) = ax.plot(np.arange(1, len(shares) + 1), 100 * shares, ".-", color=BLUE)
    handles = ax.plot(chosen, 100 * shares[chosen - 1], "o", color=RED)
    labels = [f"Chosen: {chosen}, {shares[chosen - 1]:.0%}"]
    if target is not None:
        handles.append(ax.axhline(100 * target, color=GREY, linestyle="--", linewidth=1))
        labels.append(f"Target: {target:.0%}")
    ax.set(xlabel=label, ylabel="Variance kept (%)", ylim=(0, 103))
    ax.xaxis.get_major_locator().set_params(integer=True)
    legend(ax, handles, labels)
    return line
