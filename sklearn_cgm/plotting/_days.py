"""Figures of days and windows."""

from typing import Any

import numpy as np
from sklearn.base import clone

from .._utils import check_rows, keyed
from ..containers import DaySets
from ..features import WaveletSignature, pla_breakpoints
from ..preprocessing import LaplacianEigenmapOutlierTrimmer
from ._style import BLUE, GREY, RED, axes, clock_axis, glucose_axis, legend, matplotlib, say


def _hours(width: int, start: float) -> np.ndarray:
    return start + np.arange(width) * 24 / width


def _traces(ax: Any, x: np.ndarray, rows: np.ndarray, colour: str, **style: Any) -> Any:
    """Draw many rows as one collection, fainter the more there are."""
    segments = np.stack([np.broadcast_to(x, rows.shape), rows], axis=2)
    alpha = float(np.clip(3 / np.sqrt(max(len(rows), 1)), 0.1, 0.8))
    lines = matplotlib("collections").LineCollection(
        segments, colors=colour, linewidths=0.7, alpha=alpha, **style
    )
    ax.add_collection(lines)
    ax.autoscale_view()
    return lines


def _swatch(colour: str, linestyle: str = "-") -> Any:
    return matplotlib("lines").Line2D([], [], color=colour, linestyle=linestyle)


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
        return cls(day, pla_breakpoints(day, tolerance, method), start).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "PLADisplay":
        """Draw.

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
        ax = axes(ax)
        x, y = _hours(len(self.day), self.start), self.day / glucose_axis(ax, units)
        (self.line_,) = ax.plot(x, y, color=GREY, linewidth=1)
        (self.pla_line_,) = ax.plot(x[self.breakpoints], y[self.breakpoints], ".-", color=BLUE)
        clock_axis(ax, self.start)
        labels = ["Readings", f"PLA, {len(self.breakpoints) - 1} segments"]
        legend(ax, [self.line_, self.pla_line_], labels)
        self.ax_, self.figure_ = ax, ax.figure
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
        rows = DaySets([check_rows("days", days)])
        signatures = clone(signature or WaveletSignature()).fit_transform(rows)
        marks = clone(trimmer or LaplacianEigenmapOutlierTrimmer()).fit_predict(signatures)
        return cls(rows.values, marks < 0, start).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "TrimmedDaysDisplay":
        """Draw.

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
        ax = axes(ax)
        self.ax_, self.figure_ = ax, ax.figure
        if not len(self.days):
            say(ax, "No complete day")
            return self
        x, rows = _hours(self.days.shape[1], self.start), self.days / glucose_axis(ax, units)
        self.kept_lines_ = _traces(ax, x, rows[~self.trimmed], BLUE)
        self.trimmed_lines_ = _traces(ax, x, rows[self.trimmed], RED, linestyles="--")
        clock_axis(ax, self.start)
        labels = [f"Days kept: {(~self.trimmed).sum()}", f"Trimmed: {self.trimmed.sum()}"]
        legend(ax, [_swatch(BLUE), _swatch(RED, "--")], labels)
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
        minutes = np.arange(len(windows.columns)) * 5 - windows.settings["before"] / 60
        return cls(windows.values, minutes).plot(ax, units=units)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "MealWindowsDisplay":
        """Draw.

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
        ax = axes(ax)
        self.ax_, self.figure_ = ax, ax.figure
        if not len(self.windows):
            say(ax, "No meal window")
            return self
        rows = self.windows / glucose_axis(ax, units)
        self.lines_ = _traces(ax, self.minutes, rows, GREY)
        (self.median_line_,) = ax.plot(self.minutes, np.median(rows, axis=0), color=BLUE, lw=2.5)
        ax.axvline(0, color="black", linewidth=0.8, linestyle=":")
        ax.set(xlim=self.minutes[[0, -1]], xlabel="Time from the meal (min)")
        legend(ax, [_swatch(GREY), self.median_line_], [f"Meals: {len(rows)}", "Median"])
        return self
