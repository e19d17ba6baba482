"""Legends in the PDF, which stand above a figure at the right margin. Lengths are in points."""

from typing import NamedTuple

from ._canvas import FAINT, Box, Canvas
from ._fonts import text_width
from ._paginator import FULL_WIDTH, RIGHT, Paginator

_TEXT_SIZE = 6.5
_WIDEST_NAME = 160  # a longer name is shortened, so that a row still takes a few
_BETWEEN_NAMES = 20  # holds the next name's swatch
_ROW_HEIGHT = 10


class LegendEntry(NamedTuple):
    """A colour, and what it stands for."""

    name: str
    colour: str


def _name_width(entry: LegendEntry) -> float:
    """Return the width that an entry's name is given."""
    return min(text_width(entry.name, _TEXT_SIZE), _WIDEST_NAME)


def draw_legend(canvas: Canvas, baseline: float, entries: list[LegendEntry]) -> None:
    """Write one row of a legend, so that it ends at the right margin."""
    x = float(RIGHT)
    for entry in reversed(entries):
        x -= _name_width(entry)
        canvas.text(x, baseline, entry.name, _TEXT_SIZE, colour=FAINT, max_width=_WIDEST_NAME)
        swatch = Box(left=x - 11, top=baseline - 4.5, width=8, height=4.5)
        canvas.rectangle(swatch, entry.colour)
        x -= _BETWEEN_NAMES


def _split_into_rows(entries: list[LegendEntry]) -> list[list[LegendEntry]]:
    """Break a legend into rows that fit the page. With no entries, there is one empty row."""
    rows: list[list[LegendEntry]] = [[]]
    used_width = 0.0
    for entry in entries:
        width = _name_width(entry) + _BETWEEN_NAMES
        if used_width + width > FULL_WIDTH:
            rows.append([])
            used_width = 0.0
        rows[-1].append(entry)
        used_width += width
    return rows


def take_with_legend(paginator: Paginator, height: float, entries: list[LegendEntry]) -> float:
    """Write a legend, with so much space reserved below it, and return the top of that space."""
    rows = _split_into_rows(entries)
    legend_height = len(rows) * _ROW_HEIGHT + 12
    top = paginator.take(legend_height + height)
    for number, row in enumerate(rows):
        draw_legend(paginator.canvas, top + 14 + number * _ROW_HEIGHT, row)
    return top + legend_height
