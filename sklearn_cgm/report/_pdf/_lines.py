"""Lines with bands in the PDF. Lengths are in points.

Every subject's page has several of these figures, so they are drawn straight onto the canvas.
matplotlib's axes would take many times as long.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...plotting import import_matplotlib
from .._figures import Axis, Level, Line, Lines
from ._canvas import FAINT, RULE, Box, Canvas
from ._legend import LegendEntry

_LINE_WIDTHS = {"thin": 0.5, "medium": 0.9, "thick": 1.6}
_TICK_LABEL_SIZE = 6
_WIDEST_Y_LABEL = 30
_MOST_TICK_SPACES = 8  # on an axis that chooses its own ticks


class Scale(NamedTuple):
    """An axis whose range, ticks and labels are all settled."""

    low: float
    high: float
    ticks: Sequence[float]
    labels: Sequence[str]


def _round_ticks(low: float, high: float) -> list[float]:
    """Return a few round numbers, from `low` or below to `high` or above."""
    locator = import_matplotlib("ticker").MaxNLocator(_MOST_TICK_SPACES, steps=[1, 2, 5, 10])
    return locator.tick_values(low, high).tolist()


def _range_of_data(arrays: list[Any]) -> tuple[float, float]:
    """Return a range between round numbers that holds all the values, and is never empty."""
    values = np.concatenate([[], *arrays])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0, 1
    low = values.min()
    high = values.max()
    if low == high:
        return low - 1, high + 1
    ticks = _round_ticks(low, high)
    return ticks[0], ticks[-1]


def _settle_axis(axis: Axis, arrays: list[Any]) -> Scale:
    """Fill in what an axis leaves open, from the values that are drawn along it."""
    ticks = axis.ticks
    if axis.range is not None:
        low, high = axis.range
    elif ticks is not None:
        low, high = _range_of_data([*arrays, ticks])
    else:
        low, high = _range_of_data(arrays)
    if ticks is None:
        slack = 1e-9 * (high - low)  # a tick such as 3 * 0.1 lies a rounding error beyond 0.3
        ticks = [tick for tick in _round_ticks(low, high) if low - slack <= tick <= high + slack]
    labels = axis.tick_labels
    if labels is None:
        labels = [f"{tick:g}" for tick in ticks]
    return Scale(low, high, ticks, labels)


class PlotArea:
    """A box on a canvas, and the two scales that place data in it."""

    def __init__(self, canvas: Canvas, box: Box, x_scale: Scale, y_scale: Scale) -> None:
        self.canvas = canvas
        self.box = box
        self.x_scale = x_scale
        self.y_scale = y_scale

    def place(self, x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return where points lie on the canvas. One above or below the box lies on its edge."""
        box = self.box
        x_low, x_high, _, _ = self.x_scale
        y_low, y_high, _, _ = self.y_scale
        across = box.width * (np.asarray(x) - x_low) / (x_high - x_low)
        share_up = (np.clip(y, y_low, y_high) - y_low) / (y_high - y_low)
        return box.left + across, box.top + box.height * (1 - share_up)

    def _crop(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Move the points that lie left or right of the box to where their line leaves it."""
        is_outside = (x < self.x_scale.low) | (x > self.x_scale.high)
        if not is_outside.any():
            return x, y
        cropped_x = np.clip(x, self.x_scale.low, self.x_scale.high)
        y_at_edge = np.interp(cropped_x, x, y, left=np.nan, right=np.nan)
        return cropped_x, np.where(is_outside, y_at_edge, y)

    def line(self, line: Line) -> None:
        """Draw a line."""
        x, y = self.place(*self._crop(line.x, line.y))
        self.canvas.line(x, y, line.colour, _LINE_WIDTHS[line.weight])

    def band(self, x: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str) -> None:
        """Fill between two lines, wherever they part."""
        _, lower = self._crop(x, lower)
        x, upper = self._crop(x, upper)

        # Where the lines coincide there is nothing to fill, and leaving those points out keeps the
        # file small. The neighbours of the others stay, since the area tapers off towards them.
        distance = np.abs(upper - lower)
        is_apart = distance > 0
        is_needed = is_apart.copy()
        is_needed[1:] |= is_apart[:-1]
        is_needed[:-1] |= is_apart[1:]
        needed = np.flatnonzero(is_needed & ~np.isnan(distance))

        # Each unbroken run is an outline: out along the lower line, and back along the upper.
        outline_x: list[Any] = []
        outline_y: list[Any] = []
        for run in np.split(needed, np.flatnonzero(np.diff(needed) > 1) + 1):
            outline_x += [x[run], x[run][::-1], [np.nan]]
            outline_y += [lower[run], upper[run][::-1], [np.nan]]
        self.canvas.area(*self.place(np.concatenate(outline_x), np.concatenate(outline_y)), colour)

    def shade_beyond_levels(self, line: Line) -> None:
        """Fill between a line and its levels, where it goes above the one or below the other."""
        for level, further_of in ((line.fill_above, np.maximum), (line.fill_below, np.minimum)):
            if level is not None:
                flat = np.full(len(line.y), level.y)
                self.band(line.x, flat, further_of(line.y, flat), level.colour)

    def grid(self, guides: Sequence[Level]) -> None:
        """Draw a line at each tick, and the guides, which replace those at their own heights."""
        x_ends = [self.x_scale.low, self.x_scale.high]
        y_ends = [self.y_scale.low, self.y_scale.high]
        for tick in self.x_scale.ticks:
            self.canvas.line(*self.place([tick, tick], y_ends))
        guide_heights = [guide.y for guide in guides]
        rules = [Level(tick, RULE) for tick in self.y_scale.ticks if tick not in guide_heights]
        for level in [*rules, *guides]:
            self.canvas.line(*self.place(x_ends, [level.y, level.y]), level.colour)

    def _label(self, x: Any, y: Any, text: str, align: str, max_width: float) -> None:
        """Write a small, faint text at a place on the canvas."""
        self.canvas.text(
            x, y, text, _TICK_LABEL_SIZE, align=align, colour=FAINT, max_width=max_width
        )

    def y_labels(self) -> None:
        """Label the ticks at the left of the box."""
        _, heights = self.place(self.x_scale.low, self.y_scale.ticks)
        for y, label in zip(heights, self.y_scale.labels, strict=True):
            self._label(self.box.left - 3, y + 2, label, "r", _WIDEST_Y_LABEL)

    def x_labels(self) -> None:
        """Label the ticks below the box. Those at its very ends stay within its width."""
        scale = self.x_scale
        align_at_ends = {scale.low: "l", scale.high: "r"}
        for tick, label in zip(scale.ticks, scale.labels, strict=True):
            x, bottom = self.place(tick, self.y_scale.low)
            max_width = self.box.width / len(scale.ticks)
            self._label(x, bottom + 8, label, align_at_ends.get(tick, "c"), max_width)

    def panel_labels(self, panels: Sequence[str]) -> None:
        """Write each panel's name above the space between two ticks."""
        box = self.box
        edges, _ = self.place(self.x_scale.ticks, self.y_scale.low)
        for name, (left, right) in zip(panels, pairwise(edges), strict=True):
            middle = (left + right) / 2
            width = right - left
            self.canvas.text(
                middle, box.top - 3, name, size=6.5, align="c", colour=FAINT, max_width=width
            )


def legend_entries(figure: Lines) -> list[LegendEntry]:
    """Return the lines that have names, and then such bands, from the topmost down."""
    entries = [LegendEntry(line.name, line.colour) for line in figure.lines]
    for band in reversed(figure.bands):
        entries.append(LegendEntry(band.name, band.pdf_colour or band.colour))
    return [entry for entry in entries if entry.name]


def draw_lines(canvas: Canvas, box: Box, figure: Lines) -> None:
    """Draw a figure in a box, with its ticks' labels around it.

    Its legend and its axes' titles are the caller's to place.
    """
    all_x = [line.x for line in figure.lines]
    all_y: list[Any] = [line.y for line in figure.lines]
    all_y.append([guide.y for guide in figure.guides])
    for band in figure.bands:
        all_x.append(band.x)
        all_y += [band.lower, band.upper]
    x_scale = _settle_axis(figure.x_axis, all_x)
    y_scale = _settle_axis(figure.y_axis, all_y)
    area = PlotArea(canvas, box, x_scale, y_scale)

    area.grid(figure.guides)
    for band in figure.bands:
        area.band(band.x, band.lower, band.upper, band.pdf_colour or band.colour)
    for line in figure.lines:
        area.shade_beyond_levels(line)
        area.line(line)
    area.y_labels()
    if figure.panels:
        area.panel_labels(figure.panels)
    else:
        area.x_labels()
