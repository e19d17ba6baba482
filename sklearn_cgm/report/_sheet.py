"""An A4 page to write and draw on, in points from its top left corner.

A subject's page has some 250 labels, and matplotlib takes a millisecond or more to lay out each.
A sheet hands them straight to the renderer, in Helvetica, which every PDF reader has and which
needs no layout. Only a text that Helvetica cannot spell takes the slow way, in DejaVu.
"""

from bisect import bisect
from collections import defaultdict
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from ..plotting import matplotlib, printable

WIDTH, HEIGHT = 595, 842
INK, FAINT, RULE = "#1C2530", "#56606B", "#D5D9DE"


_WIDE_FONT = "DejaVu Sans"  # which comes with matplotlib


def _is_western(text: str) -> bool:
    return text.encode("cp1252", "ignore").decode("cp1252") == text


@cache
def _font(size: float, bold: bool, is_western: bool) -> Any:
    family, regular = ("Helvetica", "medium") if is_western else (_WIDE_FONT, "normal")
    properties = matplotlib("font_manager").FontProperties
    return properties(family=[family], weight="bold" if bold else regular, size=size)


def _in_its_font(is_western: bool) -> AbstractContextManager:
    return matplotlib("style").context({"pdf.use14corefonts": is_western})


@cache
def _advance(letter: str, bold: bool, is_western: bool) -> float:
    """Return a letter's width at size 1. Between two bars, a space has one too."""
    renderer = matplotlib("backends.backend_pdf").RendererPdf(None, 72, HEIGHT, WIDTH)
    font = _font(100, bold, is_western)
    with _in_its_font(is_western):
        between, bars = (
            renderer.get_text_width_height_descent(text, font, False)[0]
            for text in (f"|{letter}|", "||")
        )
    return (between - bars) / 100


@lru_cache(4096)
def shown(text: str) -> str:
    """Return a text as the font can show it."""
    return (
        text if _is_western(text) and text.isprintable() else printable(text, 10_000, [_WIDE_FONT])
    )


@lru_cache(4096)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """Return the points that a text takes."""
    is_western = _is_western(text := shown(text))
    return size * sum(_advance(letter, bold, is_western) for letter in text)


def wrapped(text: str, size: float, room: float) -> list[str]:
    """Break a text into lines, at spaces where it has any."""
    lines, rest = [], shown(text)
    while text_width(rest, size) > room:
        end = bisect(range(len(rest)), room, key=lambda n: text_width(rest[: n + 1], size))
        space = rest.rfind(" ", 1, end + 1)
        end = space if space > 0 else end
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return [*lines, rest] if rest else lines


def _fitted(text: str, size: float, bold: bool, room: float) -> tuple[str, float]:
    """Make a text a quarter smaller at most, and then leave out its middle."""
    if (width := text_width(text, size, bold)) <= room:
        return text, size
    size = np.floor(10 * size * max(room / width, 0.75)) / 10
    short, half = text, min(len(text) // 2, 100)
    while text_width(short, size, bold) > room and half > 1:
        half -= 1
        short = f"{text[:half]}…{text[-half:]}"
    return short, size


def _outline(x: Any, y: Any) -> np.ndarray:
    """Return points as the PDF has them, to a hundredth, and then a break."""
    points = np.full((len(x) + 1, 2), np.nan)
    points[:-1, 0], points[:-1, 1] = x, HEIGHT - np.asarray(y)
    return points.round(2)


class Sheet:
    """A page, whose `figure` is ready to be saved. Areas lie under lines, and lines under text."""

    def __init__(self) -> None:
        self.figure = matplotlib("figure").Figure(figsize=(WIDTH / 72, HEIGHT / 72), dpi=72)
        self.has_substitutes = False
        self._areas: list[tuple[str, np.ndarray]] = []
        self._lines: dict[tuple[str, float], list[np.ndarray]] = defaultdict(list)
        self._texts: list[tuple[float, float, str, float, bool, str]] = []
        artist = self.figure.add_artist(matplotlib("artist").Artist())
        artist.draw = self._draw
        artist.set_zorder(10)  # above any axes

    def _draw(self, renderer: Any) -> None:
        pen, path = renderer.new_gc(), matplotlib("path").Path
        in_points = matplotlib("transforms").IdentityTransform()
        pen.set_linewidth(0)
        for colour, points in self._areas:
            renderer.draw_path(pen, path(points), in_points, matplotlib("colors").to_rgb(colour))
        for (colour, width), parts in self._lines.items():
            pen.set_foreground(colour)
            pen.set_linewidth(width)
            renderer.draw_path(pen, path(np.concatenate(parts)), in_points)
        for is_western, texts in groupby(self._texts, lambda entry: _is_western(entry[2])):
            with _in_its_font(is_western):
                for x, y, text, size, bold, colour in texts:
                    pen.set_foreground(colour)
                    renderer.draw_text(pen, x, HEIGHT - y, text, _font(size, bold, is_western), 0)
        pen.restore()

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
        room: float = np.inf,
    ) -> None:
        """Write a line that starts, is centred or ends at `x`, as `align` is l, c or r."""
        if text:
            self.has_substitutes |= shown(text) != text
            text, size = _fitted(shown(text), size, bold, room)
            x -= text_width(text, size, bold) * "lcr".index(align) / 2
            self._texts.append((round(float(x), 2), float(y), text, size, bold, colour))

    def line(self, x: Any, y: Any, colour: str = RULE, width: float = 0.5) -> None:
        """Draw a line, which breaks at NaN."""
        self._lines[colour, width].append(_outline(x, y))

    def area(self, x: Any, y: Any, colour: str) -> None:
        """Fill an outline. NaN starts another."""
        self._areas.append((colour, _outline(x, y)))

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        """Fill a rectangle."""
        self.area([x, x + width, x + width, x], [y, y, y + height, y + height], colour)

    def axes(self, x: float, y: float, width: float, height: float) -> Any:
        """Return ordinary axes, for the few figures that need them."""
        place = (x / WIDTH, 1 - (y + height) / HEIGHT, width / WIDTH, height / HEIGHT)
        return self.figure.add_axes(place)
