"""Tables in the PDF. Lengths are in points."""

import numpy as np

from .._content import TextTable, TitledTable
from ._canvas import FAINT, INK, Canvas
from ._fonts import text_width
from ._paginator import FULL_WIDTH, LEFT, Paginator

ROW_HEIGHT = 11.0
TITLE_HEIGHT = 13  # of a title on a subject's page
_TEXT_SIZE = 7
GUTTER = 8  # between columns; a column's width includes the gutter at its right
_BASELINE_RISE = 2.8  # of a row's text, above its rule
_ROUNDING_SLACK = 0.01  # so that a cell which fits exactly is not shrunk


def widest_cells(rows: list[list[str]], size: float) -> np.ndarray:
    """Return the width of each column's widest text."""
    columns = zip(*rows, strict=True)
    return np.array([max(text_width(cell, size) for cell in set(column)) for column in columns])


def column_widths(table: TextTable, total_width: float, size: float) -> np.ndarray:
    """Share a width between a table's columns. Where it is too little, the widest give way."""
    rows = [table.header, *table.rows] if table.header else table.rows
    needed = GUTTER + widest_cells(rows, size)
    widest_allowed = needed.max()
    while np.minimum(needed, widest_allowed).sum() > total_width:
        widest_allowed -= 1
    widths = np.minimum(needed, widest_allowed)
    return widths * total_width / widths.sum()


def draw_row(
    canvas: Canvas,
    left: float,
    bottom: float,
    cells: list[str],
    align: str,
    widths: np.ndarray,
    size: float = _TEXT_SIZE,
    colour: str = INK,
) -> None:
    """Write a table's row, and rule it off at its `bottom`."""
    cell_lefts = left + np.cumsum(widths) - widths
    baseline = bottom - _BASELINE_RISE
    for cell, side, cell_left, width in zip(cells, align, cell_lefts, widths, strict=True):
        inner_width = width - GUTTER
        x = cell_left + inner_width if side == "r" else cell_left
        max_width = inner_width + _ROUNDING_SLACK
        canvas.text(x, baseline, cell, size, align=side, colour=colour, max_width=max_width)
    canvas.line([left, left + widths.sum() - GUTTER], [bottom, bottom], width=0.3)


def draw_title(
    canvas: Canvas, left: float, top: float, title: str, max_width: float = np.inf
) -> None:
    """Write the title of a table or a figure on a subject's page."""
    canvas.text(left, top + 9, title, size=8.5, bold=True, max_width=max_width)


def draw_titled_table(
    canvas: Canvas, left: float, top: float, width: float, table: TitledTable
) -> None:
    """Write a short table and its title at a fixed place."""
    draw_title(canvas, left, top, table.title, max_width=width - GUTTER)
    widths = column_widths(table, width, _TEXT_SIZE)
    bottom = top + TITLE_HEIGHT
    if table.header:
        bottom += ROW_HEIGHT
        draw_row(canvas, left, bottom, table.header, table.align, widths, colour=FAINT)
    for row in table.rows:
        bottom += ROW_HEIGHT
        draw_row(canvas, left, bottom, row, table.align, widths)


def add_table(table: TextTable, paginator: Paginator) -> None:
    """Write a table of any length across the page, with its header again on each new page."""
    if not table.rows:
        return
    widths = column_widths(table, FULL_WIDTH + GUTTER, _TEXT_SIZE)

    def add_row(cells: list[str], colour: str) -> None:
        bottom = paginator.take(ROW_HEIGHT) + ROW_HEIGHT
        draw_row(paginator.canvas, LEFT, bottom, cells, table.align, widths, colour=colour)

    for number, row in enumerate(table.rows):
        paginator.make_room(ROW_HEIGHT)
        if table.header and (number == 0 or paginator.is_page_empty):
            add_row(table.header, FAINT)
        add_row(row, INK)
