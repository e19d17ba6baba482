"""The differences between groups, with their intervals."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from .._utils import format_names
from ._style import (
    GREY,
    SERIES_COLOURS,
    legend,
    prepare_axes,
    printable,
    show_empty,
)

# These share a unit, and so can share an axis.
_TIMES_IN_RANGES = ("above_250", "time_above", "time_in_range", "time_below", "below_54")
_SPREAD = 0.6  # of the distance between two outcomes, over which the points of one are spread
_MAX_NAME = 30  # characters


class ComparisonDisplay:
    """Each difference of :func:`~sklearn_cgm.study.compare_groups`, with its 95% interval.

    Parameters
    ----------
    results : DataFrame
        What ``compare_groups`` returned.
    outcomes : list of str, optional
        Those to draw, which share one axis and so should share a unit. By default the times in
        ranges; or every outcome, if it has none of those.
    block : str, optional
        The part of the day. By default the first, which is the whole day.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        The axes and the figure.
    points_, intervals_ : list of matplotlib objects
        The differences and their intervals, for each group and visit.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm.plotting import ComparisonDisplay
    >>> from sklearn_cgm.study import compare_groups
    >>> table = pd.DataFrame({"arm": ["drug", "placebo"] * 3, "cv": [30, 35, 28, 36, 32, 40]})
    >>> len(ComparisonDisplay(compare_groups(table, "arm")).plot().points_)
    1
    """

    def __init__(self, results: pd.DataFrame, outcomes: Any = None, block: Any = None) -> None:
        self.results = results
        self.outcomes = outcomes
        self.block = block

    def _chosen_outcomes(self) -> list[Any]:
        known = self.results["outcome"].unique().tolist()
        if self.outcomes is None:
            return [name for name in _TIMES_IN_RANGES if name in known] or known
        chosen = [self.outcomes] if isinstance(self.outcomes, str) else list(self.outcomes)
        unknown = [name for name in chosen if name not in known]
        if unknown:
            raise ValueError(
                f"There is no outcome {format_names(unknown)}. The results have "
                f"{format_names(known)}."
            )
        return list(dict.fromkeys(chosen))

    def _chosen_block(self) -> Any:
        known = self.results["block"].unique().tolist()
        if self.block is None:
            return known[0]
        if self.block not in known:
            raise ValueError(
                f"There is no block {self.block!r}. The results have {format_names(known)}."
            )
        return self.block

    def plot(self, ax: Any = None) -> "ComparisonDisplay":
        """Draw a row for each outcome, and in it a point for each group and visit.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        self
            This display.
        """
        outcomes = pd.Index(self._chosen_outcomes())
        rows = self.results[self.results["block"] == self._chosen_block()]
        rows = rows[rows["outcome"].isin(outcomes)].dropna(subset="difference")
        self.ax_ = ax = prepare_axes(ax, (7, 1.5 + 0.5 * len(outcomes)))
        self.figure_ = ax.figure
        self.points_ = []
        self.intervals_ = []
        if rows.empty:
            show_empty(ax, "No difference was estimated.")
            return self

        series = rows.groupby(["group", "visit"], sort=False)
        offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * _SPREAD / len(series)
        colours = cycle(SERIES_COLOURS)
        labels = []
        for ((group, visit), own), offset, colour in zip(series, offsets, colours, strict=False):
            y = outcomes.get_indexer(own["outcome"]) + offset
            self.intervals_.append(ax.hlines(y, own["low"], own["high"], color=colour))
            self.points_ += ax.plot(own["difference"].to_numpy(), y, "o", color=colour)
            labels.append(f"{group}, {visit}" if visit else group)

        ax.axvline(0, color=GREY, linewidth=1, zorder=0)
        names = [printable(name, _MAX_NAME) for name in outcomes]
        ax.set_yticks(range(len(outcomes)), names, parse_math=False)
        ax.set(ylim=(len(outcomes) - 0.5, -0.5), xlabel="Difference, with its 95% interval")
        legend(ax, self.points_, labels, ncols=min(len(labels), 3))
        return self
