"""An A4 page to write and draw on. Lengths are in points, and places are from its top left corner.

A subject's page has some 250 labels, and matplotlib takes a millisecond or more to lay out each.
A canvas hands them straight to the renderer, in Helvetica, which every PDF reader has and which
needs no layout. Only a text that Helvetica cannot spell takes the slow way, in DejaVu.
"""

from collections import defaultdict
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...plotting import import_matplotlib
from ._fonts import font, font_context, is_western, shrink_to_fit, text_width, with_substitutes

PAGE_WIDTH = 595
PAGE_HEIGHT = 842
_POINTS_AN_INCH = 72

INK = "#1C2530"  # text
FAINT = "#56606B"  # notes and labels
RULE = "#D5D9DE"  # the lines of tables and grids

# The share of a text's width that lies before its anchor, if aligned left, centre or right.
_SHARE_BEFORE_ANCHOR = {"l": 0, "c": 0.5, "r": 1}


class Box(NamedTuple):
    """A rectangle on a page."""

    left: float
    top: float
    width: float
    height: float


class _Text(NamedTuple):
    """A line of text that waits to be drawn. Its baseline starts at `x` and `y`."""

    x: float
    y: float
    text: str
    size: float
    bold: bool
    colour: str
    angle: float = 0


def _path_points(x: Any, y: Any) -> np.ndarray:
    """Return points as the PDF has them, with y upwards, and then a NaN that ends the path."""
    points = np.full((len(x) + 1, 2), np.nan)
    points[:-1, 0] = x
    points[:-1, 1] = PAGE_HEIGHT - np.asarray(y)
    return points.round(2)  # further digits would only lengthen the file


class Canvas:
    """A page, whose `figure` is ready to be saved. Areas lie under lines, and lines under text."""

    def __init__(self) -> None:
        inches = (PAGE_WIDTH / _POINTS_AN_INCH, PAGE_HEIGHT / _POINTS_AN_INCH)
        self.figure = import_matplotlib("figure").Figure(figsize=inches, dpi=_POINTS_AN_INCH)
        self.has_substitutes = False  # whether any character is shown as <U+XXXX>
        self._areas: list[tuple[str, np.ndarray]] = []
        # By colour and width, so that all the lines of one style are drawn as one path.
        self._lines: dict[tuple[str, float], list[np.ndarray]] = defaultdict(list)
        self._texts: list[_Text] = []

        # When the figure is saved, it hands the renderer to this one artist, which draws it all.
        artist = self.figure.add_artist(import_matplotlib("artist").Artist())
        artist.draw = self._draw
        artist.set_zorder(10)  # above any axes

    def _draw(self, renderer: Any) -> None:
        """Hand all that was collected to matplotlib's renderer."""
        make_path = import_matplotlib("path").Path
        to_rgba = import_matplotlib("colors").to_rgba
        in_points = import_matplotlib("transforms").IdentityTransform()
        pen = renderer.new_gc()

        pen.set_linewidth(0)
        for colour, points in self._areas:
            renderer.draw_path(pen, make_path(points), in_points, to_rgba(colour))

        for (colour, width), parts in self._lines.items():
            pen.set_foreground(colour)
            pen.set_linewidth(width)
            renderer.draw_path(pen, make_path(np.concatenate(parts)), in_points)

        # Changing the font's context is slow, so it is done once for each run of texts.
        for western, texts in groupby(self._texts, lambda entry: is_western(entry.text)):
            with font_context(western):
                for x, y, text, size, bold, colour, angle in texts:
                    pen.set_foreground(colour)
                    properties = font(size, bold, western)
                    renderer.draw_text(pen, x, PAGE_HEIGHT - y, text, properties, angle)
        pen.restore()

    def with_substitutes(self, text: str) -> str:
        """Return a text as the fonts can show it, and remember if that took substitutes."""
        shown = with_substitutes(text)
        if shown != text:
            self.has_substitutes = True
        return shown

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 7.5,
        *,
        align: str = "l",
        bold: bool = False,
        colour: str = INK,
        max_width: float = np.inf,
    ) -> None:
        """Write a line that starts, is centred or ends at `x`, as `align` is l, c or r.

        `y` is its baseline. A text wider than `max_width` is made smaller, and then shorter.
        """
        if not text:
            return
        text, size = shrink_to_fit(self.with_substitutes(text), size, bold, max_width)
        left = x - text_width(text, size, bold) * _SHARE_BEFORE_ANCHOR[align]
        self._texts.append(_Text(round(float(left), 2), float(y), text, size, bold, colour))

    def vertical_text(self, x: float, y: float, text: str, size: float, max_width: float) -> None:
        """Write a line that reads upwards, with its baseline at `x` and its middle at `y`."""
        if not text:
            return
        text, size = shrink_to_fit(self.with_substitutes(text), size, False, max_width)
        start = y + text_width(text, size) / 2
        self._texts.append(_Text(x, start, text, size, bold=False, colour=INK, angle=90))

    def line(self, x: Any, y: Any, colour: str = RULE, width: float = 0.5) -> None:
        """Draw a line, which breaks at NaN."""
        self._lines[colour, width].append(_path_points(x, y))

    def area(self, x: Any, y: Any, colour: str) -> None:
        """Fill an outline. NaN starts another."""
        self._areas.append((colour, _path_points(x, y)))

    def rectangle(self, box: Box, colour: str) -> None:
        """Fill a rectangle."""
        right = box.left + box.width
        bottom = box.top + box.height
        self.area([box.left, right, right, box.left], [box.top, box.top, bottom, bottom], colour)

    def axes(self, box: Box) -> Any:
        """Return ordinary matplotlib axes, for figures that are too few for speed to matter."""
        left = box.left / PAGE_WIDTH
        bottom = 1 - (box.top + box.height) / PAGE_HEIGHT
        width = box.width / PAGE_WIDTH
        height = box.height / PAGE_HEIGHT
        return self.figure.add_axes((left, bottom, width, height))
