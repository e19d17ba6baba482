"""The map of subjects."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from .._utils import keyed, warn
from ..containers import by_subject, to_container
from ._style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, axes, legend, printable, say

_LEVELS = ["low", "medium", "high"]


def _may_be_keyed(labels: Any) -> bool:
    return isinstance(labels, pd.Series) and not keyed.is_positional(labels.index)


class MapDisplay:
    """The map of subjects, coloured by PLA class, wavelet level or any label.

    Parameters
    ----------
    places : array-like of shape (n_subjects, 2)
        The output of :class:`~sklearn_cgm.HausdorffEmbedding`. Rows of NaN are counted, not drawn.
    labels : array-like of shape (n_subjects,), optional
        Classes, each with its own colour and marker; or numbers, on a colour scale. Labels keyed
        by id are matched by id, if `places` is indexed by id.
    name : str, optional
        What the labels are.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        The axes and the figure.
    scatters_ : dict
        The points of each class.

    Examples
    --------
    >>> from sklearn_cgm.plotting import MapDisplay
    >>> list(MapDisplay([[0, 1], [1, 0]], ["high", "low"], "PLA class").plot().scatters_)
    ['low', 'high']
    """

    def __init__(self, places: Any, labels: Any = None, name: str | None = None) -> None:
        if not isinstance(places, pd.DataFrame) and _may_be_keyed(labels):
            warn(
                "The labels have an index, but the places are a bare array, so they were paired "
                "by position. Pass cohort.align(labels), or use MapDisplay.from_estimator."
            )
        self.places = np.asarray(places, dtype=float)
        self.labels = keyed.by_row_of(labels, places, "labels")
        self.name = name

    @classmethod
    def from_estimator(
        cls, estimator: Any, X: Any, labels: Any = None, *, name: str | None = None, ax: Any = None
    ) -> "MapDisplay":
        """Place subjects with a fitted map, and draw them.

        Parameters
        ----------
        estimator : fitted estimator
            A :class:`~sklearn_cgm.HausdorffEmbedding`, or a pipeline that ends in one.
        X : Cohort or DaySets
            What it takes.
        labels, name : optional
            As for the class.
        ax : matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        MapDisplay
            The display.
        """
        places, subjects = estimator.transform(X), to_container(X)
        if subjects is None:
            labels = keyed.by_row_of(labels, X, "labels")
        else:
            labels = by_subject(subjects, labels, "labels")
        return cls(places, None if labels is None else np.asarray(labels), name).plot(ax)

    def plot(self, ax: Any = None) -> "MapDisplay":
        """Draw.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        self
            This display.
        """
        n = len(self.places)
        labels = pd.Series(np.asarray(["subjects"] * n if self.labels is None else self.labels))
        if self.places.ndim != 2 or self.places.shape[1] < 2 or len(labels) != n:
            raise ValueError("The map needs two coordinates, and one label, for each subject.")
        ax = axes(ax, (6, 5))
        self.ax_, self.figure_, self.scatters_ = ax, ax.figure, {}
        placed = ~np.isnan(self.places[:, :2]).any(axis=1)
        if not placed.any():
            say(ax, "No subject is on the map")
            return self
        points, labels = self.places[placed, :2], labels[placed]
        missing = f"; {n - placed.sum()} with no complete day not shown" * (not placed.all())
        ax.set(xlabel=f"Map axis 1 (no unit){missing}", ylabel="Map axis 2 (no unit)")
        name, known = printable(self.name or ""), labels.notna().to_numpy()
        style = {"s": 40 if len(points) < 300 else 10, "alpha": 0.85, "linewidths": 0}

        if labels.dtype.kind in "iuf" and labels.nunique() > 6:
            dots = ax.scatter(*points[known].T, c=labels[known], cmap="viridis", **style)
            ax.figure.colorbar(dots, ax=ax).set_label(name or "Label", parse_math=False)
            classes = []
        else:
            classes = sorted(labels.dropna().unique().tolist(), key=str)
        if set(classes) <= set(_LEVELS):
            classes = [*_LEVELS]
        looks = zip(cycle([BLUE, ORANGE, GREEN, RED, PURPLE, SKY]), cycle("os^DvP*"), strict=False)
        for label, (colour, marker) in zip(classes, looks, strict=False):
            if (own := (labels == label).to_numpy(bool, na_value=False)).any():
                self.scatters_[label] = ax.scatter(*points[own].T, c=colour, marker=marker, **style)
        if not known.all():
            self.scatters_["no label"] = ax.scatter(*points[~known].T, c=GREY, marker="X", **style)
        if self.scatters_ and self.labels is not None:
            handles = list(self.scatters_.values())
            legend(ax, handles, list(self.scatters_), title=name, ncols=4, alignment="left")
        return self
