"""The map of subjects."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import keyed, warn
from ..classification import LEVELS
from ..containers import by_subject, to_container
from ._style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    legend,
    prepare_axes,
    printable,
    show_empty,
)

# There is one marker more than colours, so that 42 classes each get a pair of their own.
_CLASS_COLOURS = [BLUE, ORANGE, GREEN, RED, PURPLE, SKY]
_CLASS_MARKERS = "os^DvP*"
_CROWDED_MAP = 300  # subjects; from so many, the points are drawn smaller


def _may_be_keyed(labels: Any) -> bool:
    """Tell whether the labels have an index that could hold subjects' ids."""
    return isinstance(labels, pd.Series) and not keyed.is_positional(labels.index)


def _needs_colour_scale(labels: pd.Series) -> bool:
    """Tell whether the labels are numbers, with more values than there are colours for classes."""
    return labels.dtype.kind in "iuf" and labels.nunique() > len(_CLASS_COLOURS)


def _ordered_classes(labels: pd.Series) -> list[Any]:
    """Return the classes, in the order in which they take colours and markers."""
    classes = sorted(labels.dropna().unique().tolist(), key=str)
    if set(classes) <= set(LEVELS):
        # All three, so that a level keeps its colour on a map that lacks one of the others.
        return list(LEVELS)
    return classes


def _scatter_numbers(
    ax: Any, points: np.ndarray, labels: pd.Series, title: str, style: dict[str, Any]
) -> None:
    """Draw the points that have a label on a colour scale, with its bar."""
    has_label = labels.notna().to_numpy()
    scatter = ax.scatter(*points[has_label].T, c=labels[has_label], cmap="viridis", **style)
    colour_bar = ax.figure.colorbar(scatter, ax=ax)
    colour_bar.set_label(title or "Label", parse_math=False)


def _scatter_classes(
    ax: Any, points: np.ndarray, labels: pd.Series, style: dict[str, Any]
) -> dict[Any, Any]:
    """Draw each class's points with a colour and marker of its own, and return them by class."""
    scatters = {}
    for number, label in enumerate(_ordered_classes(labels)):
        in_class = (labels == label).to_numpy(bool, na_value=False)
        if in_class.any():
            colour = _CLASS_COLOURS[number % len(_CLASS_COLOURS)]
            marker = _CLASS_MARKERS[number % len(_CLASS_MARKERS)]
            scatters[label] = ax.scatter(*points[in_class].T, c=colour, marker=marker, **style)
    return scatters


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
        places = estimator.transform(X)
        subjects = to_container(X)
        if subjects is None:
            labels = keyed.by_row_of(labels, X, "labels")
        else:
            labels = by_subject(subjects, labels, "labels")
        if labels is not None:
            labels = np.asarray(labels)  # they are in order now, and must not be matched again
        return cls(places, labels, name).plot(ax)

    def plot(self, ax: Any = None) -> "MapDisplay":
        """Draw the subjects that have a place on the map.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        self
            This display.
        """
        labels = self._checked_labels()
        ax = prepare_axes(ax, (6, 5))
        self.ax_ = ax
        self.figure_ = ax.figure
        self.scatters_: dict[Any, Any] = {}
        is_placed = ~np.isnan(self.places[:, :2]).any(axis=1)
        if not is_placed.any():
            show_empty(ax, "No subject is on the map")
            return self

        x_label = "Map axis 1 (no unit)"
        if not is_placed.all():
            x_label += f"; {(~is_placed).sum()} with no complete day not shown"
        ax.set(xlabel=x_label, ylabel="Map axis 2 (no unit)")
        self._draw_points(ax, self.places[is_placed, :2], labels[is_placed])
        return self

    def _checked_labels(self) -> pd.Series:
        """Return a label for each place. Without labels, all subjects are of one class."""
        n_subjects = len(self.places)
        given = ["subjects"] * n_subjects if self.labels is None else self.labels
        labels = pd.Series(np.asarray(given))
        has_two_axes = self.places.ndim == 2 and self.places.shape[1] >= 2
        if not has_two_axes or len(labels) != n_subjects:
            raise ValueError("The map needs two coordinates, and one label, for each subject.")
        return labels

    def _draw_points(self, ax: Any, points: np.ndarray, labels: pd.Series) -> None:
        """Draw the points in their labels' colours, with a legend or a colour bar."""
        title = printable(self.name or "")
        size = 40 if len(points) < _CROWDED_MAP else 10
        style = {"s": size, "alpha": 0.85, "linewidths": 0}
        if _needs_colour_scale(labels):
            _scatter_numbers(ax, points, labels, title, style)
        else:
            self.scatters_ = _scatter_classes(ax, points, labels, style)

        unlabelled = points[labels.isna().to_numpy()]
        if len(unlabelled):
            self.scatters_["no label"] = ax.scatter(*unlabelled.T, c=GREY, marker="X", **style)
        if self.scatters_ and self.labels is not None:
            handles = list(self.scatters_.values())
            legend(ax, handles, list(self.scatters_), title=title, ncols=4, alignment="left")
