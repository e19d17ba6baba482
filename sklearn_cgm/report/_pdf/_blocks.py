"""How the PDF draws each kind of block in a section. Lengths are in points.

Each function takes the space that it needs from the paginator, and draws in it.
"""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import numpy as np

from ...plotting import GREY, import_matplotlib, prepare_axes, printable
from .._content import Block, Paragraphs, TextTable
from .._figures import Axis, ColourScale, HeatMap, Intervals, Lines, Scatter, StackedBars
from ._canvas import FAINT, PAGE_HEIGHT, Box, Canvas
from ._fonts import text_width, wrap
from ._legend import LegendEntry, take_with_legend
from ._lines import draw_lines, legend_entries
from ._paginator import FULL_WIDTH, LEFT, RIGHT, Paginator
from ._tables import add_table

LABEL_SIZE = 6.5  # of the titles and labels of axes
_USUAL_LETTER_WIDTH = 0.55 * LABEL_SIZE  # roughly, in matplotlib's font
_LABEL_SPACING = 8  # from one line of a label to the next

_MOST_NAMES = 60  # more rows or points leave no room for their names
_MOST_SEPARATED_BARS = 120  # more bars are too thin for a white line between them
_LABELLED_BAR_WIDTH = 0.85  # of the distance from one bar to the next, as on the page
_MOST_BAR_LABEL_LINES = 3
_MANY_POINTS = 300  # from so many on, a scatter's dots are small
_POINT_NAME_SIZE = 6
_WIDEST_POINT_NAME = 90
_WIDEST_TICK_LABEL = 80
_ROW_NAME_WIDTH = 100
_TALLEST_FIGURE = 400  # about half a page
_COLOUR_BAR_WIDTH = 7
_GUIDE_WIDTH = 0.6  # of a diagonal, or the line of no effect
_INTERVAL_SPACING = 14  # from one point with an interval to the next
_NO_VALUE_COLOUR = "#DDDDDD"  # of a heat map's cell


@singledispatch
def add_block(block: Block, paginator: Paginator) -> None:
    """Draw a block below what the page holds so far, by the function registered for its type."""
    raise TypeError(f"The PDF has no function that draws a {type(block).__name__}.")


add_block.register(TextTable, add_table)


@add_block.register
def _add_paragraphs(paragraphs: Paragraphs, paginator: Paginator) -> None:
    """Write running text."""
    for text in paragraphs.texts:
        paginator.paragraph(text)


# What the figures on matplotlib's axes share


def _fit_label(canvas: Canvas, text: str, max_width: float) -> str:
    """Return a text that matplotlib's font can show, shortened to about a width."""
    shown = canvas.with_substitutes(text)  # through the canvas, so that its footer explains any
    max_letters = int(max_width / _USUAL_LETTER_WIDTH)
    return printable(shown, limit=max_letters)


def _set_axis(canvas: Canvas, ax: Any, which: str, axis: Axis) -> None:
    """Give matplotlib's "x" or "y" axis a title, and the ticks and the range that are asked for."""
    frame = ax.get_window_extent()
    length = frame.width if which == "x" else frame.height
    ax.set(**{f"{which}label": _fit_label(canvas, axis.title, length)})
    if axis.ticks is not None:
        ax.set(**{f"{which}ticks": axis.ticks})
    if axis.tick_labels is not None:
        labels = [_fit_label(canvas, label, _WIDEST_TICK_LABEL) for label in axis.tick_labels]
        ax.set(**{f"{which}ticklabels": labels})
    if axis.range is not None:  # last, since ticks widen the range
        ax.set(**{f"{which}lim": axis.range})


def _colour_options(scale: ColourScale) -> dict[str, Any]:
    """Return a colour scale as the arguments that matplotlib's `scatter` and `imshow` take."""
    options: dict[str, Any] = {"cmap": "viridis"}
    if scale.colours is not None:
        colour_map = import_matplotlib("colors").LinearSegmentedColormap
        options["cmap"] = colour_map.from_list("scale", scale.colours)
    if scale.range is not None:
        options["vmin"], options["vmax"] = scale.range
    return options


def _draw_colour_bar(canvas: Canvas, box: Box, coloured: Any, scale: ColourScale) -> None:
    """Explain the colours of what matplotlib's `scatter` or `imshow` returned."""
    title = _fit_label(canvas, scale.title, box.height)
    canvas.figure.colorbar(coloured, canvas.axes(box), label=title)


def _draw_x_title(canvas: Canvas, box: Box, baseline: float, title: str) -> None:
    """Write the title of an x axis, centred under its box."""
    middle = box.left + box.width / 2
    canvas.text(middle, baseline, title, LABEL_SIZE, align="c", max_width=box.width)


def _name_rows(canvas: Canvas, box: Box, names: Sequence[str]) -> None:
    """Write each row's name at the left of the box, no larger than the row is high."""
    n_rows = len(names)
    size = min(LABEL_SIZE, round(box.height / n_rows - 0.6, 1))
    right = box.left - 3
    for row, name in enumerate(names):
        middle = box.top + box.height * (row + 0.5) / n_rows
        canvas.text(right, middle + size / 3, name, size, align="r", max_width=right - LEFT)


# Lines with bands


@add_block.register
def _add_lines(figure: Lines, paginator: Paginator) -> None:
    """Draw lines with bands, under their legend and with their axes' titles."""
    height = 180
    top = take_with_legend(paginator, height + 30, legend_entries(figure))
    canvas = paginator.canvas
    box = Box(LEFT + 44, top + 4, FULL_WIDTH - 44, height)
    draw_lines(canvas, box, figure)
    _draw_x_title(canvas, box, box.top + height + 19, figure.x_axis.title)
    canvas.vertical_text(LEFT + 7, box.top + height / 2, figure.y_axis.title, LABEL_SIZE, height)


# Stacked bars


def _label_bars(canvas: Canvas, box: Box, figure: StackedBars) -> None:
    """Write each bar's name below it, on a few lines if need be, and then the axis' title."""
    bar_spacing = box.width / len(figure.bar_names)
    max_width = bar_spacing * _LABELLED_BAR_WIDTH
    first_baseline = box.top + box.height + 9
    most_lines = 1
    for bar, name in enumerate(figure.bar_names):
        lines = wrap(canvas.with_substitutes(name), LABEL_SIZE, max_width)
        if len(lines) > _MOST_BAR_LABEL_LINES:
            # The last line takes all the rest, and the canvas shortens it.
            last = _MOST_BAR_LABEL_LINES - 1
            lines = [*lines[:last], " ".join(lines[last:])]
        most_lines = max(most_lines, len(lines))
        middle = box.left + (bar + 0.5) * bar_spacing
        for number, line in enumerate(lines):
            baseline = first_baseline + number * _LABEL_SPACING
            canvas.text(middle, baseline, line, LABEL_SIZE, align="c", max_width=max_width)
    _draw_x_title(canvas, box, first_baseline + most_lines * _LABEL_SPACING + 3, figure.x_title)


@add_block.register
def _add_stacked_bars(figure: StackedBars, paginator: Paginator) -> None:
    """Draw stacked bars under their legend."""
    n_bars = len(figure.values)
    if not n_bars:
        return
    height = 140
    space_below = 8
    if figure.labelled:
        space_below += (_MOST_BAR_LABEL_LINES + 1) * _LABEL_SPACING
    parts = zip(figure.part_names, figure.part_colours, strict=True)
    legend = [LegendEntry(name, colour) for name, colour in parts]
    top = take_with_legend(paginator, height + space_below, legend)
    canvas = paginator.canvas
    box = Box(LEFT + 32, top, FULL_WIDTH - 32, height)
    ax = prepare_axes(canvas.axes(box))

    # Each part is filled down to zero, so the highest goes first, and the lower ones cover it.
    part_tops = np.nan_to_num(figure.values).cumsum(axis=1)
    edges = np.arange(n_bars + 1)
    for tops, colour in zip(part_tops.T[::-1], figure.part_colours[::-1], strict=True):
        if figure.labelled:
            ax.bar(edges[:-1] + 0.5, tops, _LABELLED_BAR_WIDTH, color=colour)
        else:  # they may be thousands, so one outline stands for all their rectangles
            ax.stairs(tops, edges, fill=True, color=colour)
    ax.set(xlim=(0, n_bars), xticks=[])
    _set_axis(canvas, ax, "y", figure.y_axis)

    if figure.labelled:
        _label_bars(canvas, box, figure)
    elif n_bars <= _MOST_SEPARATED_BARS:
        ax.vlines(edges[1:-1], *ax.get_ylim(), color="white", linewidth=0.8)


# Scatter


def _name_points(canvas: Canvas, ax: Any, figure: Scatter) -> None:
    """Write names beside the points, wherever they cover no point and no other name.

    The points furthest from the middle go first, since those are what a reader asks about.
    """
    if figure.names is None:
        return
    ax.autoscale_view()
    frame = ax.get_window_extent()
    # These places are in points from the page's bottom left corner.
    places = ax.transData.transform(np.column_stack([figure.x, figure.y]))
    visible = np.flatnonzero(((places >= frame.min) & (places <= frame.max)).all(axis=1))
    if not len(visible):
        return
    from_middle = places[visible] - np.median(places[visible], axis=0)
    outermost_first = visible[np.argsort(-np.hypot(*from_middle.T))]

    # The lower left and the upper right corner of each point, and then of each name.
    occupied = np.stack([places[visible] - 2.5, places[visible] + 2.5], axis=1)
    size = _POINT_NAME_SIZE
    for point in outermost_first[:_MOST_NAMES]:
        x, y = places[point]
        name = figure.names[point]
        width = min(text_width(name, size), _WIDEST_POINT_NAME)
        for left in (x + 4, x - 4 - width):  # at the point's right, or else at its left
            corners = np.array([[left, y - size / 2], [left + width, y + size / 2]])
            is_inside = frame.x0 < left and left + width < frame.x1
            overlaps = ((occupied[:, 0] < corners[1]) & (corners[0] < occupied[:, 1])).all(axis=1)
            if is_inside and not overlaps.any():
                occupied = np.concatenate([occupied, [corners]])
                baseline = PAGE_HEIGHT - y + 2
                canvas.text(left, baseline, name, size, colour=FAINT, max_width=_WIDEST_POINT_NAME)
                break


@add_block.register
def _add_scatter(figure: Scatter, paginator: Paginator) -> None:
    """Draw a scatter, with the names and the colour bar that it has."""
    top = paginator.take(300) + 8
    canvas = paginator.canvas
    ax = prepare_axes(canvas.axes(Box(LEFT + 44, top, FULL_WIDTH - 100, 260)))
    dot_area = 22 if len(figure.x) < _MANY_POINTS else 8
    scale = figure.colour_scale
    colours: dict[str, Any]
    if scale is None:
        colours = {"color": figure.colour}
    else:
        colours = _colour_options(scale) | {"c": figure.colour_values}
    dots = ax.scatter(figure.x, figure.y, dot_area, linewidths=0, **colours)
    if figure.diagonal:
        ends = [np.nanmin([figure.x, figure.y]), np.nanmax([figure.x, figure.y])]
        ax.plot(ends, ends, color=GREY, linewidth=_GUIDE_WIDTH, zorder=0)
    _set_axis(canvas, ax, "x", figure.x_axis)
    _set_axis(canvas, ax, "y", figure.y_axis)
    _name_points(canvas, ax, figure)
    if scale is not None:
        _draw_colour_bar(canvas, Box(RIGHT - 44, top, _COLOUR_BAR_WIDTH, 140), dots, scale)


# Points with intervals


@add_block.register
def _add_intervals(figure: Intervals, paginator: Paginator) -> None:
    """Draw points with intervals, from the top down."""
    n_rows = len(figure.names)
    height = min(_INTERVAL_SPACING * n_rows, _TALLEST_FIGURE)
    top = paginator.take(height + 36) + 6
    canvas = paginator.canvas
    box = Box(LEFT + _ROW_NAME_WIDTH, top, FULL_WIDTH - _ROW_NAME_WIDTH, height)
    ax = prepare_axes(canvas.axes(box))
    rows = np.arange(n_rows)
    ax.axvline(figure.reference, color=GREY, linewidth=_GUIDE_WIDTH)
    ax.hlines(rows, figure.low, figure.high, color=figure.colour, linewidth=1.2)
    ax.scatter(figure.values, rows, 22, color=figure.colour, linewidths=0)
    ax.set(ylim=(n_rows - 0.5, -0.5), yticks=[])
    _set_axis(canvas, ax, "x", figure.x_axis)
    _name_rows(canvas, box, figure.names)


# Heat map


@add_block.register
def _add_heat_map(figure: HeatMap, paginator: Paginator) -> None:
    """Draw a heat map, whose height grows with its rows up to half a page."""
    n_rows, n_columns = figure.values.shape
    shows_row_names = n_rows <= _MOST_NAMES
    height = float(np.clip(9 * n_rows, 70, _TALLEST_FIGURE))
    margin = _ROW_NAME_WIDTH if shows_row_names else 32
    top = paginator.take(height + 36) + 6
    canvas = paginator.canvas
    box = Box(LEFT + margin, top, FULL_WIDTH - margin - 48, height)

    ax = canvas.axes(box)
    image = ax.imshow(
        figure.values,
        aspect="auto",
        interpolation="none",
        extent=(0.5, n_columns + 0.5, n_rows - 0.5, -0.5),  # so that the first column lies at 1
        **_colour_options(figure.colour_scale),
    )
    ax.set(facecolor=_NO_VALUE_COLOUR, yticks=[])
    ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    _set_axis(canvas, ax, "x", figure.x_axis)
    if shows_row_names:
        _name_rows(canvas, box, figure.row_names)
    colour_bar = Box(RIGHT - 40, top, _COLOUR_BAR_WIDTH, 70)
    _draw_colour_bar(canvas, colour_bar, image, figure.colour_scale)
