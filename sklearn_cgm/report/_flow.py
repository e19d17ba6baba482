"""Setting paragraphs and tables down the pages of a PDF."""

from typing import Any

import numpy as np

from ..plotting import SUBSTITUTE_NOTE
from ._content import NOTICE, Table
from ._sheet import FAINT, HEIGHT, WIDTH, Sheet, text_width, wrapped

LEFT, TOP, BOTTOM = 36, 34, HEIGHT - 40
ROOM = WIDTH - 2 * LEFT
ROW = 11.0
_GUTTER = 8


def column_widths(table: Table, room: float, size: float) -> np.ndarray:
    """Share the room between columns. Where it is short, the widest give way."""
    rows = [table.header] * bool(table.header) + table.rows
    needs = _GUTTER + np.max([[text_width(cell, size) for cell in row] for row in rows], axis=0)
    most = needs.max()
    while np.minimum(needs, most).sum() > room:
        most -= 1
    widths = np.minimum(needs, most)
    return widths * room / widths.sum()


def draw_row(
    sheet: Sheet, x: float, y: float, cells: list[str], align: str, widths: np.ndarray, **style: Any
) -> None:
    """Write a table's row above `y`, and rule it off."""
    lefts = x + np.cumsum(widths) - widths
    for cell, side, left, width in zip(cells, align, lefts, widths, strict=True):
        at = left + (width - _GUTTER) * (side == "r")
        sheet.text(at, y - 2.8, cell, align=side, room=width - _GUTTER + 0.01, **style)
    sheet.line([x, x + widths.sum() - _GUTTER], [y, y], width=0.3)


def draw_table(sheet: Sheet, x: float, y: float, room: float, table: Table) -> None:
    """Write a short table, with its title, below `y`."""
    sheet.text(x, y + 9, table.title, 8.5, bold=True, room=room - _GUTTER)
    widths, y = column_widths(table, room, 7), y + 13
    if table.header:
        draw_row(sheet, x, y := y + ROW, table.header, table.align, widths, size=7, colour=FAINT)
    for row in table.rows:
        draw_row(sheet, x, y := y + ROW, row, table.align, widths, size=7)


class Flow:
    """The page being filled, and how far down it is full."""

    def __init__(self, pdf: Any) -> None:
        self.pdf, self.sheet, self.y = pdf, Sheet(), float(TOP)
        self.owner = ""  # whose pages these are

    def turn(self) -> None:
        """Finish the page, unless it is empty."""
        if self.y == TOP:
            return
        if self.sheet.has_substitutes:
            self.sheet.text(LEFT, HEIGHT - 28, SUBSTITUTE_NOTE, 6, colour=FAINT)
        self.sheet.text(LEFT, HEIGHT - 20, NOTICE, 6, colour=FAINT)
        self.sheet.text(
            WIDTH - LEFT - 16, HEIGHT - 20, self.owner, 6, align="r", colour=FAINT, room=85
        )
        number = str(self.pdf.get_pagecount() + 1)
        self.sheet.text(WIDTH - LEFT, HEIGHT - 20, number, 6, align="r", colour=FAINT)
        self.pdf.savefig(self.sheet.figure, dpi=300)
        self.sheet, self.y = Sheet(), TOP

    def need(self, height: float) -> None:
        """Turn the page unless so much more fits."""
        if self.y + height > BOTTOM:
            self.turn()

    def take(self, height: float) -> float:
        """Return the top of a free space, on this page or the next."""
        self.need(height)
        self.y += height
        return self.y - height

    def paragraph(self, text: str, size: float = 7.5, **style: Any) -> None:
        """Write running text."""
        for line in wrapped(text, size, ROOM):
            y = self.take(1.35 * size)
            self.sheet.text(LEFT, y + size, line, size, **style)

    def heading(self, title: str, note: str = "", height: float = 3 * ROW) -> None:
        """Write a heading, on the same page as the next `height` points."""
        self.need(50 + height)
        self.sheet.text(LEFT, self.take(26) + 21, title, 10, bold=True, room=ROOM)
        self.paragraph(note, 7, colour=FAINT)
        self.y += 3

    def table(self, table: Table) -> None:
        """Write a table of any length, with its header on each page."""
        self.heading(table.title, table.note)
        widths = column_widths(table, ROOM + _GUTTER, 7)

        def write(cells: list[str], **style: Any) -> None:
            y = self.take(ROW) + ROW
            draw_row(self.sheet, LEFT, y, cells, table.align, widths, size=7, **style)

        for number, row in enumerate(table.rows):
            self.need(ROW)
            if table.header and (number == 0 or self.y == TOP):
                write(table.header, colour=FAINT)
            write(row)
