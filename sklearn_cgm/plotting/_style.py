"""What the figures share: colours, axes, legends, and the safe display of users' text."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._utils import check_units, import_optional, mg_per_unit

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
# Those that tell groups, classes or kinds apart, in the order in which they are used.
SERIES_COLOURS = (BLUE, ORANGE, GREEN, PURPLE)

GREY = "#777777"
_TARGET_RANGE_SHADE = "#EEEEEE"
# The field's own colours for very low, low, in range, high and very high.
RANGE_COLOURS = ["#8B1A1A", "#E0332B", "#3FA34D", "#F7D038", "#F29222"]
SUBSTITUTE_NOTE = "<U+…> stands for a character that the font cannot show."

_MAX_LEGEND_LABEL = 40  # characters; a longer label loses its middle
_RIGHT_TO_LEFT = ("R", "AL")  # Unicode's classes for the letters of Hebrew, Arabic and the like


def import_matplotlib(module: str) -> Any:
    """Import a part of matplotlib, or say how to install it."""
    return import_optional(f"matplotlib.{module}", "plot", "Plotting")


def prepare_axes(ax: Any, size: tuple[float, float] = (8, 4)) -> Any:
    """Return the axes given, or those of a new figure of `size` inches, with an open frame."""
    if ax is None:
        _, ax = import_matplotlib("pyplot").subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def glucose_axis(ax: Any, units: str, low: float = 70, high: float = 180) -> float:
    """Label the y axis and shade the target range; return the mg/dL in one unit."""
    units = check_units("units", units)
    scale = mg_per_unit("units", units)
    ax.set_ylabel(f"Glucose ({units})")
    ax.axhspan(low / scale, high / scale, color=_TARGET_RANGE_SHADE, zorder=0, linewidth=0)
    return scale


def range_spans(limits: Sequence[float] | np.ndarray, units: str) -> list[str]:
    """Name the five ranges between four limits in mg/dL, as numbers in `units`.

    The usual limits give names from "under 54" to "over 250". A range that a user's own limits
    leave empty is named "none".
    """
    scale = mg_per_unit("units", units)
    decimals = 0 if scale == 1 else 1

    def shown(limit: float, shift: int = 0) -> str:
        """Format a limit, with `shift` added to its last digit."""
        value = round(limit / scale, decimals) + shift / 10**decimals
        return f"{value:.{decimals}f}"

    very_low, low, high, very_high = limits
    # Both its limits belong to the target range, so its neighbours stop one digit short of them.
    return [
        f"under {shown(very_low)}",
        f"{shown(very_low)}–{shown(low, shift=-1)}" if very_low < low else "none",
        f"{shown(low)}–{shown(high)}",
        f"{shown(high, shift=1)}–{shown(very_high)}" if high < very_high else "none",
        f"over {shown(very_high)}",
    ]


def clock_axis(ax: Any, start: float = 0.0) -> None:
    """Make the x axis a day that starts at the hour `start`, with a tick every six hours."""
    ticks = [start + hours for hours in (0, 6, 12, 18, 24)]
    ax.set_xticks(ticks, [format_clock_time(tick) for tick in ticks])
    ax.set(xlim=(start, start + 24), xlabel="Time of day (h:min)")


def format_clock_time(hours: float) -> str:
    """Format hours since a midnight as a time of day, so that 28.5 gives "04:30"."""
    hour = int(hours) % 24
    minute = round(hours % 1 * 60)
    return f"{hour:02d}:{minute:02d}"


def printable(text: Any, limit: int = 80, family: list[str] | None = None) -> str:
    """Return a user's text as the font can show it, with ``<U+XXXX>`` for what it cannot.

    Text of over `limit` characters loses its middle, since ids often differ only at their ends.
    """
    fonts = import_matplotlib("font_manager")
    font_file = fonts.findfont(fonts.FontProperties(family=family, weight="normal"))
    font = fonts.get_font(font_file)

    def can_show(letter: str) -> bool:
        # Some versions of matplotlib draw right-to-left scripts backwards, and an id that is
        # spelled backwards could be taken for another.
        if unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT:
            return False
        return letter.isprintable() and bool(font.get_char_index(ord(letter)))

    shown = "".join(
        letter if can_show(letter) else f"<U+{ord(letter):04X}>" for letter in str(text)
    )
    if len(shown) <= limit:
        return shown
    n_head = limit // 2
    n_tail = n_head - 1  # the ellipsis takes one place
    return f"{shown[:n_head]}…{shown[-n_tail:]}"


def legend(ax: Any, handles: Sequence[Any], labels: Sequence[Any], **style: Any) -> Any:
    """Put a legend above the axes, where it hides no data. Its labels are taken literally."""
    style = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": len(labels)} | style
    # matplotlib may drop a label that starts with "_", and reads "$" as mathematics. So the
    # legend is built with placeholders, and gets the true labels afterwards.
    placeholders = ["-"] * len(labels)
    box = ax.legend(
        handles, placeholders, frameon=False, borderaxespad=0, columnspacing=1.2, **style
    )
    for entry, label in zip(box.get_texts(), labels, strict=True):
        entry.set(text=printable(label, _MAX_LEGEND_LABEL), parse_math=False)
    box.get_title().set_parse_math(False)
    return box


def show_empty(ax: Any, reason: str) -> None:
    """Hide axes that have nothing to show, and write the reason in their place."""
    ax.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()
