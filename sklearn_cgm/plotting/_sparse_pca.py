"""The sparse PCA's two variance curves and its loadings."""

from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from .._base import input_names
from ..decomposition import LassoSparsePCA
from ._style import BLUE, GREY, RED, import_matplotlib, legend, prepare_axes, printable

_MAX_NAME = 30  # characters of a column's name, beside the loadings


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
        """Draw the two curves of variance, and the loadings.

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
            _, ax = import_matplotlib("pyplot").subplots(
                1, 3, figsize=(12, 4.5), layout="constrained"
            )
        if np.size(ax) != 3:
            raise ValueError("ax must hold three axes, as from plt.subplots(1, 3).")
        self.axes_ = [prepare_axes(panel) for panel in np.ravel(ax)]
        pca_ax, sparse_ax, loadings_ax = self.axes_
        self.figure_ = pca_ax.figure

        # A curve has a target only where the model chose its count to reach a share of variance.
        model = self.estimator
        self.pca_line_ = _draw_variance_curve(
            pca_ax,
            model.pca_variance_path_,
            chosen=model.n_components_,
            target=model.n_components if isinstance(model.n_components, float) else None,
            x_label="Principal components",
        )
        self.sparse_line_ = _draw_variance_curve(
            sparse_ax,
            model.variance_path_,
            chosen=model.n_nonzero_,
            target=model.min_variance if model.n_nonzero == "auto" else None,
            x_label="Indices in each component",
        )
        self.image_ = _draw_loadings(loadings_ax, model)
        self.figure_.colorbar(self.image_, ax=loadings_ax, label="Loading (no unit)")
        return self


def _draw_variance_curve(
    ax: Any, shares: np.ndarray, *, chosen: int, target: float | None, x_label: str
) -> Any:
    """Draw the share of variance that each count from 1 keeps, and return that line.

    The `chosen` count is marked, and so is the `target` share if there is one.
    """
    counts = np.arange(1, len(shares) + 1)
    (line,) = ax.plot(counts, 100 * shares, ".-", color=BLUE)
    chosen_share = shares[chosen - 1]
    handles = ax.plot(chosen, 100 * chosen_share, "o", color=RED)
    labels = [f"Chosen: {chosen}, {chosen_share:.0%}"]
    if target is not None:
        handles.append(ax.axhline(100 * target, color=GREY, linestyle="--", linewidth=1))
        labels.append(f"Target: {target:.0%}")
    ax.set(xlabel=x_label, ylabel="Variance kept (%)", ylim=(0, 103))
    ax.xaxis.get_major_locator().set_params(integer=True)
    legend(ax, handles, labels)
    return line


def _draw_loadings(ax: Any, model: LassoSparsePCA) -> Any:
    """Draw a heat map with a row for each column that the model uses, and return its image."""
    chosen = model.get_support(indices=True)
    n_components = model.n_components_
    # An image needs a row, even if no column was chosen.
    loadings = model.components_.T[chosen] if len(chosen) else np.zeros((1, n_components))
    # The scale is symmetric, so that 0 is white.
    limit = np.abs(loadings).max() or 1.0
    image = ax.imshow(
        loadings, cmap="RdBu", vmin=-limit, vmax=limit, aspect="auto", interpolation="none"
    )

    names = input_names(model)
    labels = [printable(names[column], _MAX_NAME) for column in chosen]
    font_size = min(10, 200 / len(loadings))  # points; past 20 rows, the names shrink to fit
    ax.set_yticks(range(len(chosen)), labels, parse_math=False, size=font_size)
    ax.set_xticks(range(n_components), range(1, n_components + 1))
    ax.set_xlabel("Sparse component")
    return image
