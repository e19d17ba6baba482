"""The ambulatory glucose profile."""

from typing import Any

import numpy as np

from .._utils import check_units, import_optional, round_ranges
from ..containers import Cohort
from ..indices import daily_profile
from ._style import (
    BLUE,
    RANGE_COLOURS,
    SKY,
    clock_axis,
    glucose_axis,
    legend,
    prepare_axes,
    range_spans,
    show_empty,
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
        The limits between the ranges, in mg/dL.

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
        """Draw the profile, and the time in ranges beside it.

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
        ax = prepare_axes(ax, (9, 4))
        self.ax_ = ax
        self.figure_ = ax.figure
        if np.isnan(self.ranges).all():
            show_empty(ax, "No readings")
            return self
        self._draw_centiles(ax, units)
        self._draw_ranges(ax, units)
        return self

    def _draw_centiles(self, ax: Any, units: str) -> None:
        """Draw the median over the day, inside a band of quartiles and a fainter, wider one."""
        target_range = self.limits[1:3]
        scale = glucose_axis(ax, units, *target_range)
        curves = self.centiles.T / scale  # from the 5th centile to the 95th
        band_style = {"color": SKY, "linewidth": 0}
        outer_band = ax.fill_between(self.hours, curves[0], curves[-1], alpha=0.3, **band_style)
        inner_band = ax.fill_between(self.hours, curves[1], curves[-2], alpha=0.7, **band_style)
        self.bands_ = [outer_band, inner_band]
        (self.median_line_,) = ax.plot(self.hours, curves[2], ".-", color=BLUE, markersize=2)
        clock_axis(ax)
        handles = [self.median_line_, inner_band, outer_band]
        legend(ax, handles, ["Median", "25th–75th", "5th–95th centile"])

    def _shown_percents(self) -> np.ndarray:
        """Return the ranges, rounded so that they still add up to 100 if they did."""
        if not np.isclose(self.ranges.sum(), 100):
            return self.ranges
        return np.array(round_ranges(self.ranges.tolist(), 100, digits=1).five_ranges)

    def _draw_ranges(self, ax: Any, units: str) -> None:
        """Draw a labelled bar for each range, on new axes that are cut from the right of `ax`."""
        axes_grid = import_optional("mpl_toolkits.axes_grid1", "plot", "Plotting")
        ranges_ax = axes_grid.make_axes_locatable(ax).append_axes("right", "32%", pad=0.4)
        self.ranges_ax_ = ranges_ax
        rows = range(len(RANGE_COLOURS))
        self.bars_ = ranges_ax.barh(rows, self.ranges, height=0.35, color=RANGE_COLOURS)

        names = range_spans(self.limits, units)
        unit = check_units("units", units)
        for row, name, percent in zip(rows, names, self._shown_percents(), strict=True):
            label = f"{name} {unit}: {percent:.1f}%"
            ranges_ax.text(2, row + 0.22, label, va="bottom", size="small")  # just above its bar
        ranges_ax.set(
            xlim=(0, 108), ylim=(-0.4, 4.7), xticks=[0, 50, 100], yticks=[], xlabel="Time (%)"
        )
        ranges_ax.spines[["top", "right"]].set_visible(False)
