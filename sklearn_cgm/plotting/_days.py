"""Figures of single days of readings, and of the windows around meals."""

from typing import Any

import numpy as np
from sklearn.base import clone

from .._utils import MINUTE, WINDOW_STEP, check_rows, keyed
from ..containers import DaySets
from ..features import WaveletSignature, pla_breakpoints
from ..preprocessing import LaplacianEigenmapOutlierTrimmer
from ._style import (
    BLUE,
    GREY,
    RED,
    clock_axis,
    glucose_axis,
    import_matplotlib,
    legend,
    prepare_axes,
    show_empty,
)


def _reading_hours(n_readings: int, start: float) -> np.ndarray:
    """Return the hour of each of a day's evenly spaced readings, from the hour `start`."""
    return start + np.arange(n_readings) * 24 / n_readings


def _draw_traces(ax: Any, x: np.ndarray, rows: np.ndarray, colour: str, **style: Any) -> Any:
    """Draw a line for each row. One collection of them is far faster than as many plots."""
    points = np.stack([np.broadcast_to(x, rows.shape), rows], axis=2)
    # The more lines there are, the fainter each is, so that together they show where they crowd.
    n_lines = max(len(rows), 1)
    alpha = float(np.clip(3 / np.sqrt(n_lines), 0.1, 0.8))
    lines = import_matplotlib("collections").LineCollection(
        points, colors=colour, linewidths=0.7, alpha=alpha, **style
    )
    ax.add_collection(lines)
    ax.autoscale_view()
    return lines


def _legend_line(colour: str, linestyle: str = "-") -> Any:
    """Return a line to stand in a legend for traces, which would be too faint there."""
    return import_matplotlib("lines").Line2D([], [], color=colour, linestyle=linestyle)


class PLADisplay:
    """A day with its piecewise linear approximation.

    Parameters
    ----------
    day : array-like of shape (n_readings,)
        A day of readings, in mg/dL.
    breakpoints : array-like of int
        Where the segments meet.
    start : float, default=0
        The hour at which the day starts.

    Attributes
    ----------
    ax_, figure_, line_, pla_line_ : matplotlib objects
        The axes, the figure, the readings and the approximation.

    Examples
    --------
    >>> from sklearn_cgm import DaySegmenter, make_cohort
    >>> from sklearn_cgm.plotting import PLADisplay
    >>> days = DaySegmenter().fit_transform(make_cohort(1, 3))
    >>> PLADisplay.from_day(days[0][0]).ax_.get_ylabel()
    'Glucose (mg/dL)'
    """

    def __init__(self, day: Any, breakpoints: Any, start: float = 0.0) -> None:
        self.day = np.asarray(day, dtype=float)
        self.breakpoints = np.asarray(breakpoints)
        self.start = start

    @classmethod
    def from_day(
        cls,
        day: Any,
        tolerance: float = 12.0,
        method: str = "sliding_window",
        *,
        start: float = 0.0,
        ax: Any = None,
        units: str = "mg/dL",
    ) -> "PLADisplay":
        """Approximate a day and draw it.

        Parameters
        ----------
        day : array-like of shape (n_readings,)
            A day of readings, in mg/dL.
        tolerance, method
            As for :class:`~sklearn_cgm.PLAFactor`.
        start : float, default=0
            The hour at which the day starts.
        ax, units
            As for :meth:`plot`.

        Returns
        -------
        PLADisplay
            The display.
        """
        if np.ndim(day) != 1:
            raise ValueError("day must be one day of readings, such as days[0][0].")
        breakpoints = pla_breakpoints(day, tolerance, method)
        return cls(day, breakpoints, start).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "PLADisplay":
        """Draw the day and its approximation.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        units : {"mg/dL", "mmol/L"}, default="mg/dL"
            The unit of the y axis.

        Returns
        -------
        self
            This display.
        """
        ax = prepare_axes(ax)
        hours = _reading_hours(len(self.day), self.start)
        scale = glucose_axis(ax, units)
        glucose = self.day / scale
        (self.line_,) = ax.plot(hours, glucose, color=GREY, linewidth=1)
        (self.pla_line_,) = ax.plot(
            hours[self.breakpoints], glucose[self.breakpoints], ".-", color=BLUE
        )
        clock_axis(ax, self.start)
        labels = ["Readings", f"PLA, {len(self.breakpoints) - 1} segments"]
        legend(ax, [self.line_, self.pla_line_], labels)
        self.ax_ = ax
        self.figure_ = ax.figure
        return self


class TrimmedDaysDisplay:
    """A subject's days, with the trimmed ones marked.

    Parameters
    ----------
    days : array-like of shape (n_days, n_readings)
        The subject's days of readings, in mg/dL.
    trimmed : array-like of bool, shape (n_days,)
        Those that the trimmer leaves out.
    start : float, default=0
        The hour at which a day starts.

    Attributes
    ----------
    ax_, figure_, kept_lines_, trimmed_lines_ : matplotlib objects
        The axes, the figure and the two collections of days.

    Examples
    --------
    >>> from sklearn_cgm import DaySegmenter, make_cohort
    >>> from sklearn_cgm.plotting import TrimmedDaysDisplay
    >>> days = DaySegmenter().fit_transform(make_cohort(1, 8, gaps=0))
    >>> int(TrimmedDaysDisplay.from_days(days[0]).trimmed.sum())
    2
    """

    def __init__(self, days: Any, trimmed: Any, start: float = 0.0) -> None:
        self.days = np.asarray(days, dtype=float)
        self.trimmed = np.asarray(keyed.by_row_of(trimmed, days, "trimmed"), dtype=bool)
        self.start = start

    @classmethod
    def from_days(
        cls,
        days: Any,
        signature: Any = None,
        trimmer: Any = None,
        *,
        start: float = 0.0,
        ax: Any = None,
        units: str = "mg/dL",
    ) -> "TrimmedDaysDisplay":
        """Trim a subject's days and draw them.

        Parameters
        ----------
        days : array-like of shape (n_days, n_readings)
            The subject's days of readings, in mg/dL.
        signature, trimmer : estimators, optional
            A :class:`~sklearn_cgm.WaveletSignature` and a
            :class:`~sklearn_cgm.LaplacianEigenmapOutlierTrimmer`, where the defaults will not do.
        start : float, default=0
            The hour at which a day starts.
        ax, units
            As for :meth:`plot`.

        Returns
        -------
        TrimmedDaysDisplay
            The display.
        """
        subject = DaySets([check_rows("days", days)])
        signatures = clone(signature or WaveletSignature()).fit_transform(subject)
        trimmer = clone(trimmer or LaplacianEigenmapOutlierTrimmer())
        trimmed = trimmer.fit_predict(signatures) < 0  # an outlier is -1, as in scikit-learn
        return cls(subject.values, trimmed, start).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "TrimmedDaysDisplay":
        """Draw the days, with the trimmed ones dashed.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        units : {"mg/dL", "mmol/L"}, default="mg/dL"
            The unit of the y axis.

        Returns
        -------
        self
            This display.
        """
        ax = prepare_axes(ax)
        self.ax_ = ax
        self.figure_ = ax.figure
        if not len(self.days):
            show_empty(ax, "No complete day")
            return self
        hours = _reading_hours(self.days.shape[1], self.start)
        scale = glucose_axis(ax, units)
        days = self.days / scale
        self.kept_lines_ = _draw_traces(ax, hours, days[~self.trimmed], BLUE)
        self.trimmed_lines_ = _draw_traces(ax, hours, days[self.trimmed], RED, linestyles="--")
        clock_axis(ax, self.start)
        labels = [f"Days kept: {(~self.trimmed).sum()}", f"Trimmed: {self.trimmed.sum()}"]
        legend(ax, [_legend_line(BLUE), _legend_line(RED, "--")], labels)
        return self


class MealWindowsDisplay:
    """The readings around meals, and their median.

    Parameters
    ----------
    windows : array-like of shape (n_windows, n_readings)
        Readings in mg/dL.
    minutes : array-like of shape (n_readings,)
        Their times from the meal.

    Attributes
    ----------
    ax_, figure_, lines_, median_line_ : matplotlib objects
        The axes, the figure, the collection of windows and their median.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort, meal_windows
    >>> from sklearn_cgm.plotting import MealWindowsDisplay
    >>> windows = meal_windows(*make_cohort(1, 5, gaps=0, return_meals=True))
    >>> MealWindowsDisplay.from_windows(windows).minutes[[0, -1]].tolist()
    [-30.0, 120.0]
    """

    def __init__(self, windows: Any, minutes: Any) -> None:
        self.windows = np.asarray(windows, dtype=float)
        self.minutes = np.asarray(minutes, dtype=float)

    @classmethod
    def from_windows(
        cls, windows: DaySets, *, ax: Any = None, units: str = "mg/dL"
    ) -> "MealWindowsDisplay":
        """Draw the windows of one or more subjects.

        Parameters
        ----------
        windows : DaySets
            From :func:`~sklearn_cgm.meal_windows`.
        ax, units
            As for :meth:`plot`.

        Returns
        -------
        MealWindowsDisplay
            The display.
        """
        if getattr(windows, "kind", None) != "windows":
            raise ValueError(
                "windows must come from meal_windows. For one subject, use windows[[i]]."
            )
        seconds = np.arange(len(windows.columns)) * WINDOW_STEP - windows.settings["before"]
        return cls(windows.values, seconds / MINUTE).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "MealWindowsDisplay":
        """Draw the windows and their median.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        units : {"mg/dL", "mmol/L"}, default="mg/dL"
            The unit of the y axis.

        Returns
        -------
        self
            This display.
        """
        ax = prepare_axes(ax)
        self.ax_ = ax
        self.figure_ = ax.figure
        if not len(self.windows):
            show_empty(ax, "No meal window")
            return self
        scale = glucose_axis(ax, units)
        windows = self.windows / scale
        self.lines_ = _draw_traces(ax, self.minutes, windows, GREY)
        median = np.median(windows, axis=0)
        (self.median_line_,) = ax.plot(self.minutes, median, color=BLUE, linewidth=2.5)
        ax.axvline(0, color="black", linewidth=0.8, linestyle=":")
        ax.set(xlim=self.minutes[[0, -1]], xlabel="Time from the meal (min)")
        legend(ax, [_legend_line(GREY), self.median_line_], [f"Meals: {len(windows)}", "Median"])
        return self
