"""The ambulatory glucose profile."""

from typing import Any

import numpy as np

from .._utils import import_optional
from ..containers import Cohort
from ..indices import daily_profile
from ._style import (
    BLUE,
    RANGE_COLOURS,
    SKY,
    axes,
    clock_axis,
    glucose_axis,
    legend,
    range_names,
    say,
)


class AGPDisplay:
    """The ambulatory glucose profile: centiles by time of day, and the time in five ranges.

    Parameters
    ----------
    hours : array-like of shape (n_bins,)
        The middle of each bin of the day.
    centiles : array-like of shape (n_bins, 5)
        Its 5th, 25th, 50th, 75th and 95th centile, in mg/dL.
    ranges : array-like of shape (5,)
        The percent of time in each range, the lowest first.
    limits : array-like of shape (4,), default=(54, 70, 180, 250)
        What parts the ranges, in mg/dL.

    Attributes
    ----------
    ax_, ranges_ax_, figure_, median_line_, bands_, bars_ : matplotlib objects
        The two axes, the figure, the median, the two shaded bands and the five bars.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.plotting import AGPDisplay
    >>> round(float(AGPDisplay.from_readings(make_cohort(1)[0]).ranges.sum()))
    100
    """

    def __init__(
        self, hours: Any, centiles: Any, ranges: Any, limits: Any = (54, 70, 180, 250)
    ) -> None:
        self.limits = np.asarray(limits, dtype=float)
        self.hours = np.asarray(hours, dtype=float)
        self.centiles = np.asarray(centiles, dtype=float)
        self.ranges = np.asarray(ranges, dtype=float)

    @classmethod
    def from_readings(
        cls,
        readings: Any,
        bin_minutes: int = 30,
        *,
        ax: Any = None,
        units: str = "mg/dL",
        low: float = 70,
        high: float = 180,
        convention: str = "auto",
    ) -> "AGPDisplay":
        """Compute the profile and draw it.

        Parameters
        ----------
        readings : Series or Cohort
            One subject's readings on their times, or a cohort, whose readings are pooled.
        bin_minutes : int, default=30
            The width of the bins. The centiles are not smoothed further.
        ax, units
            As for :meth:`plot`.
        low, high, convention : optional
            As for :class:`~sklearn_cgm.GVIndices`.

        Returns
        -------
        AGPDisplay
            The display.
        """
        cohort = readings if isinstance(readings, Cohort) else Cohort([readings])
        hours, centiles, ranges, limits = daily_profile(
            cohort, bin_minutes, low=low, high=high, convention=convention, pooled=True
        )
        return cls(hours, centiles[0], ranges[0], limits).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "AGPDisplay":
        """Draw.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure. Their right quarter goes to the ranges.
        units : {"mg/dL", "mmol/L"}, default="mg/dL"
            The unit of glucose.

        Returns
        -------
        self
            This display.
        """
        ax = axes(ax, (9, 4))
        self.ax_, self.figure_ = ax, ax.figure
        if np.isnan(self.ranges).all():
            say(ax, "No readings")
            return self
        scale = glucose_axis(ax, units, *self.limits[1:3])
        y = self.centiles.T / scale
        self.bands_ = [
            ax.fill_between(self.hours, y[i], y[-1 - i], color=SKY, alpha=alpha, linewidth=0)
            for i, alpha in enumerate((0.3, 0.7))
        ]
        (self.median_line_,) = ax.plot(self.hours, y[2], ".-", color=BLUE, markersize=2)
        clock_axis(ax)
        legend(
            ax, [self.median_line_, *self.bands_[::-1]], ["Median", "25th–75th", "5th–95th centile"]
        )

        grids = import_optional("mpl_toolkits.axes_grid1", "plot", "Plotting")
        side = self.ranges_ax_ = grids.make_axes_locatable(ax).append_axes("right", "32%", pad=0.4)
        self.bars_ = side.barh(range(5), self.ranges, 0.35, color=RANGE_COLOURS)
        for place, (limits, share) in enumerate(
            zip(range_names(self.limits, units), self.ranges, strict=True)
        ):
            unit = "mg/dL" if scale == 1 else "mmol/L"
            side.text(2, place + 0.22, f"{limits} {unit}: {share:.1f}%", va="bottom", size="small")
        side.set(xlim=(0, 108), ylim=(-0.4, 4.7), xticks=[0, 50, 100], yticks=[], xlabel="Time (%)")
        side.spines[["top", "right"]].set_visible(False)
        return self
