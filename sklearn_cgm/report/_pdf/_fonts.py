"""The PDF's two fonts, and measuring, wrapping and shortening text in them, in points.

"Western" text is that which Helvetica can spell. Any other is set in DejaVu.
"""

from bisect import bisect
from contextlib import AbstractContextManager
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...plotting import import_matplotlib, printable

_FALLBACK_FONT = "DejaVu Sans"  # which comes with matplotlib
_WESTERN_ENCODING = "cp1252"  # in which matplotlib writes a PDF's built-in fonts
_MEASURING_SIZE = 100  # points; letters are measured large, so that rounding does not matter
_CACHED_TEXTS = 4096  # most labels come again on each subject's page
_LONGEST_TEXT = 10_000  # characters; so high that `printable` leaves the shortening to us
_SMALLEST_SCALE = 0.75  # of a text's size; if it is still too wide, it loses its middle
_LONGEST_END = 100  # characters kept at each end of a text that has lost its middle


def is_western(text: str) -> bool:
    """Tell whether Helvetica has all the characters of a text."""
    return text.encode(_WESTERN_ENCODING, "ignore").decode(_WESTERN_ENCODING) == text


@cache
def font(size: float, bold: bool, western: bool) -> Any:
    """Return matplotlib's description of a font."""
    family = "Helvetica" if western else _FALLBACK_FONT
    regular_weight = "medium" if western else "normal"  # each font has its own word for it
    weight = "bold" if bold else regular_weight
    return import_matplotlib("font_manager").FontProperties(
        family=[family], weight=weight, size=size
    )


def font_context(western: bool) -> AbstractContextManager:
    """Return the settings under which matplotlib uses a PDF's built-in fonts, or else its own."""
    return import_matplotlib("style").context({"pdf.use14corefonts": western})


@cache
def _letter_width(letter: str, bold: bool, western: bool) -> float:
    """Return a letter's width at size 1."""
    # This renderer only measures, so it needs no file, and its page's size does not matter.
    renderer = import_matplotlib("backends.backend_pdf").RendererPdf(None, 72, height=1, width=1)
    properties = font(_MEASURING_SIZE, bold, western)

    def measure(text: str) -> float:
        width, _, _ = renderer.get_text_width_height_descent(text, properties, ismath=False)
        return width

    # Alone, a space would measure nothing. Between two bars it has its width.
    with font_context(western):
        return (measure(f"|{letter}|") - measure("||")) / _MEASURING_SIZE


@lru_cache(_CACHED_TEXTS)
def with_substitutes(text: str) -> str:
    """Return a text with ``<U+XXXX>`` in place of each character that neither font can show."""
    if is_western(text) and text.isprintable():
        return text
    return printable(text, _LONGEST_TEXT, [_FALLBACK_FONT])


@lru_cache(_CACHED_TEXTS)
def text_width(text: str, size: float, bold: bool = False) -> float:
    """Return the width of a text as it will be shown."""
    shown = with_substitutes(text)
    western = is_western(shown)
    return size * sum(_letter_width(letter, bold, western) for letter in shown)


def _letters_that_fit(text: str, size: float, max_width: float) -> int:
    """Return how many of a text's first letters fit into a width, and at least one."""
    lengths = range(1, len(text) + 1)
    n_letters = bisect(lengths, max_width, key=lambda length: text_width(text[:length], size))
    return max(n_letters, 1)


def wrap(text: str, size: float, max_width: float) -> list[str]:
    """Break a text into lines, at spaces where it has any."""
    lines = []
    rest = with_substitutes(text)
    while text_width(rest, size) > max_width:
        end = _letters_that_fit(rest, size, max_width)
        last_space = rest.rfind(" ", 1, end + 1)
        if last_space > 0:
            end = last_space
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    if rest:
        lines.append(rest)
    return lines


def shrink_to_fit(text: str, size: float, bold: bool, max_width: float) -> tuple[str, float]:
    """Return a text and a size that fit a width: smaller first, and then without its middle."""
    width = text_width(text, size, bold)
    if width <= max_width:
        return text, size
    scale = max(max_width / width, _SMALLEST_SCALE)
    size = np.floor(10 * size * scale) / 10  # down to a tenth of a point

    shortened = text
    end_length = min(len(text) // 2, _LONGEST_END)
    while text_width(shortened, size, bold) > max_width and end_length > 1:
        end_length -= 1
        shortened = f"{text[:end_length]}…{text[-end_length:]}"
    return shortened, size
