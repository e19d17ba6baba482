"""Filling the pages of a PDF from the top down. Lengths are in points."""

from typing import Any

from ...plotting import SUBSTITUTE_NOTE
from .._content import NOTICE
from ._canvas import FAINT, INK, PAGE_HEIGHT, PAGE_WIDTH, Canvas
from ._fonts import wrap

# The edges of the part of a page that is filled. The footer lies below it.
LEFT = 36
RIGHT = PAGE_WIDTH - LEFT
TOP = 34
BOTTOM = PAGE_HEIGHT - 40
FULL_WIDTH = RIGHT - LEFT

_LINE_SPACING = 1.35  # times the size of the text
_HEADING_HEIGHT = 26
_NOTE_SIZE = 7
_GAP_UNDER_NOTE = 3
_LEAST_UNDER_HEADING = 33  # three rows of a table; with less room, a heading starts the next page
_IMAGE_DPI = 300  # of what matplotlib draws as an image, such as a colour bar


class Paginator:
    """Hands out the space on a page, and starts the next when it is full.

    Each page has its own `canvas`, so call `take` first, and only then look the canvas up.
    """

    def __init__(self, pdf: Any) -> None:
        self.canvas = Canvas()
        self.y = float(TOP)  # how far down the page is full
        self.subject_id = ""  # for the footer, while a subject's pages are being filled
        self._pdf = pdf
        self._waiting_heading: tuple[str, str] | None = None

    @property
    def is_page_empty(self) -> bool:
        """Whether no space on this page has been taken."""
        return self.y == TOP

    def fits(self, height: float) -> bool:
        """Tell whether so much more fits on this page."""
        return self.y + height <= BOTTOM

    def finish_page(self) -> None:
        """Save the page and start another, unless it is empty."""
        if self.is_page_empty:
            return
        self._write_footer()
        self._pdf.savefig(self.canvas.figure, dpi=_IMAGE_DPI)
        self.canvas = Canvas()
        self.y = TOP

    def _write_footer(self) -> None:
        """Write the notice about personal data, whose page this is, and its number."""
        canvas = self.canvas
        y = PAGE_HEIGHT - 20
        if canvas.has_substitutes:
            canvas.text(LEFT, y - 8, SUBSTITUTE_NOTE, size=6, colour=FAINT)
        canvas.text(LEFT, y, NOTICE, size=6, colour=FAINT)
        canvas.text(RIGHT - 16, y, self.subject_id, size=6, align="r", colour=FAINT, max_width=85)
        page_number = self._pdf.get_pagecount() + 1
        canvas.text(RIGHT, y, str(page_number), size=6, align="r", colour=FAINT)

    def make_room(self, height: float) -> None:
        """Start a new page, unless so much more fits on this one, below any heading that waits."""
        self.write_waiting_heading(height)
        if not self.fits(height):
            self.finish_page()

    def take(self, height: float) -> float:
        """Reserve so much space, on this page or the next, and return its top."""
        self.make_room(height)
        self.y += height
        return self.y - height

    def heading(self, title: str, note: str = "") -> None:
        """Add a heading. It waits until space is next taken, so as to be on the same page."""
        self._waiting_heading = (title, note)

    def write_waiting_heading(self, height_below: float = 0) -> None:
        """Write the heading that waits, if any, on a page that has so much room below it."""
        if self._waiting_heading is None:
            return
        title, note = self._waiting_heading
        self._waiting_heading = None
        note_height = len(wrap(note, _NOTE_SIZE, FULL_WIDTH)) * _LINE_SPACING * _NOTE_SIZE
        own_height = _HEADING_HEIGHT + note_height + _GAP_UNDER_NOTE
        self.make_room(own_height + max(height_below, _LEAST_UNDER_HEADING))
        top = self.take(_HEADING_HEIGHT)
        self.canvas.text(LEFT, top + 21, title, size=10, bold=True, max_width=FULL_WIDTH)
        self.paragraph(note, size=_NOTE_SIZE, colour=FAINT)
        self.y += _GAP_UNDER_NOTE

    def paragraph(self, text: str, size: float = 7.5, colour: str = INK) -> None:
        """Write running text, which may go on to the next page."""
        for line in wrap(text, size, FULL_WIDTH):
            top = self.take(_LINE_SPACING * size)
            self.canvas.text(LEFT, top + size, line, size, colour=colour)
