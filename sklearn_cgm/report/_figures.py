"""The kinds of figure that a report can show. They say what to draw, and draw nothing.

The page draws a kind with the JavaScript function ``draw<Kind>``, in ``templates/figures.js``, and
the PDF with the function that is registered for it in ``_pdf/_blocks.py``.

In all of them:

- Numbers are NumPy arrays, in which NaN is a gap.
- A title, name or label is plain text. Neither the page nor the PDF reads markup in it.
- A colour is "#RRGGBB", or "#RRGGBBAA" if it is transparent.
- `subjects` gives, for each bar, point or row, the position in the cohort of the subject whom a
  click on it opens.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..plotting import BLUE


@dataclass
class ByteSteps:
    """Asks the page to store each number in one byte, as a multiple of `step` from 0 to 254."""

    step: float


@dataclass(kw_only=True)
class HoldsArrays:
    """Something with arrays, which the page may round so as to stay small.

    `precision` gives, by an array's name, the decimals that the page keeps and shows on hovering,
    or else `ByteSteps`. Other arrays keep all their digits, as does everything in the PDF.
    """

    precision: Mapping[str, int | ByteSteps] = field(default_factory=dict)


class Figure(HoldsArrays):
    """The base of every kind of figure."""


@dataclass
class Axis:
    """An axis. Its range and its ticks follow the data, unless they are given."""

    title: str = ""
    range: tuple[float, float] | None = None
    ticks: Sequence[float] | None = None
    tick_labels: Sequence[str] | None = None  # by default, the ticks' numbers
    suffix: str = ""  # follows a value on hovering, such as "%" or " mg/dL"
    is_clock: bool = False  # its values are hours, which hovering shows as times of day


@dataclass
class ColourScale:
    """Colours that stand for numbers, with a bar that explains them."""

    title: str
    colours: Sequence[str] | None = None  # from low to high; by default, viridis
    range: tuple[float, float] | None = None  # by default, that of the data
    suffix: str = ""  # follows a value on hovering


@dataclass
class Level:
    """A height on the y axis, and a colour to go with it."""

    y: float
    colour: str


@dataclass
class Line(HoldsArrays):
    """A line through points sorted by `x`. With a name, it is in the legend."""

    x: np.ndarray
    y: np.ndarray
    name: str = ""
    colour: str = BLUE
    weight: Literal["thin", "medium", "thick"] = "medium"
    dot_size: int = 0  # pixels; the page puts such a dot on each point, and the PDF none
    fill_above: Level | None = None  # shades between this level and the line, where that is higher
    fill_below: Level | None = None  # the same, where the line is lower


@dataclass
class Band(HoldsArrays):
    """The area between two lines. With a name, it is in the legend."""

    x: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    name: str = ""
    colour: str = f"{BLUE}30"  # transparent, so that bands which overlap all show
    pdf_colour: str | None = None  # if the PDF is to use another


@dataclass
class Lines(Figure):
    """Lines over bands, each drawn over those before it.

    In the PDF, a point beyond the range of the y axis is drawn at its edge.
    """

    x_axis: Axis
    y_axis: Axis
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    guides: Sequence[Level] = ()  # horizontal lines, such as the limits of a target
    # The name of a panel between each pair of x ticks. They hide the ticks' labels, and need
    # `x_axis.range`.
    panels: Sequence[str] = ()
    hover: bool = True  # whether the page shows the values under the pointer


@dataclass
class StackedBars(Figure):
    """Upright bars, each a stack of the same parts, from the bottom up.

    Hovering names a bar. If they are `labelled`, which suits a few, the names also stand below.
    The PDF gives bars that are not labelled no x axis, and so no `x_title`.
    """

    values: np.ndarray  # (bars, parts)
    bar_names: Sequence[str]
    part_names: Sequence[str]
    part_colours: Sequence[str]
    y_axis: Axis
    x_title: str = ""
    labelled: bool = False
    subjects: Sequence[int] | None = None


@dataclass
class Scatter(Figure):
    """Points, in one colour, or else coloured by `colour_values` on a `colour_scale`."""

    x: np.ndarray
    y: np.ndarray
    x_axis: Axis
    y_axis: Axis
    names: Sequence[str] | None = None  # shown on hovering, and in the PDF where there is room
    colour: str = BLUE
    colour_values: np.ndarray | None = None
    colour_scale: ColourScale | None = None
    subjects: Sequence[int] | None = None
    diagonal: bool = False  # whether to draw the line y = x, across the range of the points


@dataclass
class Intervals(Figure):
    """Points with intervals, one below another, each beside its name."""

    values: np.ndarray
    low: np.ndarray
    high: np.ndarray
    names: Sequence[str]
    x_axis: Axis
    reference: float = 0  # where an upright line marks no effect
    colour: str = BLUE


@dataclass
class HeatMap(Figure):
    """A grid of coloured cells, grey where NaN. Its columns lie at 1, 2, 3... on the x axis."""

    values: np.ndarray  # (rows, columns), from the top down
    row_names: Sequence[str]  # shown on hovering, and beside the rows if there are few enough
    column_name: str  # stands before a column's number on hovering, as in "Day 3"
    x_axis: Axis
    colour_scale: ColourScale
    subjects: Sequence[int] | None = None
