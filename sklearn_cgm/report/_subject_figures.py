"""The figures of a subject's page: the profile, the last days, and a typical day's PLA."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._utils import DAY, HOUR, MINUTE, USUAL_INTERVAL, ragged
from ..containers import DaySets
from ..features import pla_breakpoints, smooth_days
from ..plotting import BLUE, GREY, RANGE_COLOURS, format_clock_time
from ._data import HIGH, IN_RANGE, LOW, ReportData
from ._figures import Axis, Band, ByteSteps, Level, Line, Lines

_HOURS_A_DAY = DAY // HOUR
_MINUTES_AN_HOUR = HOUR // MINUTE
_CLOCK_TICK_HOURS = 6  # between the ticks of a day's axis

# mg/dL. The glucose axis ends where most sensors stop, for all subjects, so that they compare.
_AXIS_TOP = 400
# mg/dL. One more tick helps to read high values, unless it lies so near to a limit of the target
# range that their labels would overlap.
_EXTRA_TICK = 300
_TICK_CLEARANCE = 40

_LAST_DAYS = 14  # as in the standard glucose profile
_SLOT = USUAL_INTERVAL * MINUTE  # seconds; a day's strip has a point for each
_SLOTS_A_DAY = DAY // _SLOT
# Slots. A strip joins readings up to 45 minutes apart, as the indices' grid does.
_LONGEST_JOIN = 45 * MINUTE // _SLOT
# mg/dL. A strip is under 100 pixels high, so the page draws it well enough in steps of this size,
# at which a reading takes one byte.
_STRIP_STEP = 2
_STRIP_COLOUR = "#1C2530"


class PLADay(NamedTuple):
    """A day's readings, and the corners of the straight segments that follow it, in mg/dL."""

    hours: np.ndarray
    readings: np.ndarray
    corner_hours: np.ndarray
    corners: np.ndarray


def last_days(times: np.ndarray, glucose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a record's last dates with readings, and for each its glucose in 5-minute slots.

    The record must have readings. Short gaps are interpolated, and long ones are NaN.
    """
    date_of_reading = times // DAY
    dates = np.unique(date_of_reading[ragged.changes(date_of_reading)])[-_LAST_DAYS:]
    is_shown = date_of_reading >= dates[0]
    slots = (dates[:, None] * _SLOTS_A_DAY + np.arange(_SLOTS_A_DAY)).ravel()
    place = np.searchsorted(slots, times[is_shown] // _SLOT)
    n_readings = np.bincount(place)
    filled = np.flatnonzero(n_readings)
    filled_slots = slots[filled]
    means = np.bincount(place, glucose[is_shown])[filled] / n_readings[filled]

    levels = np.interp(slots, filled_slots, means, left=np.nan, right=np.nan)
    before_gaps = np.flatnonzero(np.diff(filled_slots) > _LONGEST_JOIN)
    start = np.searchsorted(slots, filled_slots[before_gaps], "right")
    stop = np.searchsorted(slots, filled_slots[before_gaps + 1])
    levels[ragged.ranges(start, stop - start)] = np.nan

    days = levels.reshape(len(dates), -1)
    # Dates that do not follow each other are drawn side by side, and no line may join them.
    days[np.flatnonzero(np.diff(dates) > 1), -1] = np.nan
    return dates.astype("M8[D]"), days


def _day_labels(dates: np.ndarray) -> list[str]:
    """Name the strips. One that follows a hole gets dots before it, and its year."""
    follows_hole = np.append(False, np.diff(dates).astype(int) > 1)
    labels = []
    for date, is_after_hole in zip(dates.tolist(), follows_hole, strict=True):
        if is_after_hole:
            labels.append(f"… {date.day} {date:%b %Y}")
        else:
            labels.append(f"{date:%a} {date.day} {date:%b}")
    return labels


def typical_days(days: DaySets, factors: DaySets, pla_step: Any) -> dict[int, PLADay]:
    """Return each subject's day whose PLA factor is nearest to their mean one.

    The keys are positions in the cohort. A subject with no day is left out.
    """
    positions = np.flatnonzero(days.n_days)
    if not len(positions) or days.interval is None:
        return {}
    nearest = [np.abs(factors[i] - factors[i].mean()).argmin() for i in positions]
    readings = days.values[days.offsets[positions] + nearest]
    smoothed = smooth_days(readings, pla_step.smoothing, days.interval)
    breakpoints = pla_breakpoints(smoothed, pla_step.tolerance, pla_step.method)
    start_hour = days.settings["day_start"] / HOUR
    hours = start_hour + np.arange(readings.shape[1]) * days.interval / _MINUTES_AN_HOUR

    typical = {}
    for row, position in enumerate(positions.tolist()):
        corners = breakpoints[row]
        typical[position] = PLADay(hours, readings[row], hours[corners], smoothed[row][corners])
    return typical


def _make_clock_axis(start_hour: float = 0.0) -> Axis:
    """Return an axis of the 24 hours from `start_hour`, labelled with times of day."""
    ticks = [start_hour + hours for hours in range(0, _HOURS_A_DAY + 1, _CLOCK_TICK_HOURS)]
    labels = [format_clock_time(tick) for tick in ticks]
    return Axis(range=(ticks[0], ticks[-1]), ticks=ticks, tick_labels=labels, is_clock=True)


def _make_glucose_axis(data: ReportData) -> Axis:
    """Return the fixed axis of glucose, which has a tick at each limit of the target range."""
    unit = data.unit
    low, high = data.target_range
    levels = [0, low, high, _EXTRA_TICK, _AXIS_TOP]
    if min(abs(low - _EXTRA_TICK), abs(high - _EXTRA_TICK)) <= _TICK_CLEARANCE:
        levels = [level for level in levels if level != _EXTRA_TICK]
    return Axis(
        f"Glucose ({unit.name})",
        range=(0, _AXIS_TOP / unit.size),
        ticks=[float(level / unit.size) for level in levels],
        tick_labels=[unit.format(level) for level in levels],
        suffix=f" {unit.name}",
    )


class SubjectFigures:
    """Makes any subject's figures, from the axes and the levels that all subjects share."""

    def __init__(self, data: ReportData) -> None:
        self._data = data
        self._unit_size = data.unit.size
        self._glucose_axis = _make_glucose_axis(data)
        # A strip is not high enough for the whole title, so its axis names only the unit.
        self._strip_axis = replace(self._glucose_axis, title=data.unit.name)
        self._strip_hours = np.arange(_LAST_DAYS * _SLOTS_A_DAY) * _HOURS_A_DAY / _SLOTS_A_DAY

        low, high = (float(limit / self._unit_size) for limit in data.target_range)
        self._target = [Level(low, RANGE_COLOURS[IN_RANGE]), Level(high, RANGE_COLOURS[IN_RANGE])]
        self._below_target = Level(low, RANGE_COLOURS[LOW])
        self._above_target = Level(high, RANGE_COLOURS[HIGH])

    def profile(self, position: int) -> Lines:
        """Return the median and the centiles of a subject's glucose, by time of day."""
        hours = self._data.profile.hours
        p5, p25, median, p75, p95 = self._data.profile.centiles[position].T / self._unit_size
        tenths = {"lower": 1, "upper": 1, "y": 1}
        bands = [
            Band(hours, p5, p95, "5th–95th centile", f"{BLUE}30", "#CFE4F0", precision=tenths),
            Band(hours, p25, p75, "25th–75th", f"{BLUE}60", "#8FC1DD", precision=tenths),
        ]
        # Without its dot, a bin that has a gap on both sides would not show.
        line = Line(hours, median, "Median", BLUE, "thick", dot_size=3, precision=tenths)
        return Lines(_make_clock_axis(), self._glucose_axis, [line], bands, guides=self._target)

    def strips(self, position: int) -> Lines:
        """Return a subject's last days end to end, a panel each, shaded where out of range."""
        cohort = self._data.results.cohort
        own = slice(cohort.offsets[position], cohort.offsets[position + 1])
        dates, days = last_days(cohort.times[own], cohort.glucose[own])
        line = Line(
            self._strip_hours[: days.size],
            days.ravel() / self._unit_size,
            colour=_STRIP_COLOUR,
            weight="thin",
            fill_above=self._above_target,
            fill_below=self._below_target,
            precision={"y": ByteSteps(_STRIP_STEP / self._unit_size)},
        )
        midnights = [day * _HOURS_A_DAY for day in range(len(days) + 1)]
        x_axis = Axis(range=(0, midnights[-1]), ticks=midnights)
        return Lines(
            x_axis,
            self._strip_axis,
            [line],
            guides=self._target,
            panels=_day_labels(dates),
            hover=False,
        )

    def pla(self, day: PLADay) -> Lines:
        """Return a day's readings, and the straight segments that follow them."""
        readings = Line(
            day.hours,
            day.readings / self._unit_size,
            name="Readings",
            colour=GREY,
            weight="thin",
            precision={"y": 1},
        )
        segments = Line(
            day.corner_hours,
            day.corners / self._unit_size,
            name=f"{len(day.corners) - 1} segments",
            dot_size=5,
            precision={"x": 2, "y": 1},
        )
        x_axis = _make_clock_axis(float(day.hours[0]))
        return Lines(
            x_axis, self._glucose_axis, [readings, segments], guides=self._target, hover=False
        )
