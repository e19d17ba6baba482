"""What the figures share: colours, axes, units and users' text."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._utils import check_units, import_optional, mg_per_unit

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#777777"
)  # fmt: skip
# The field's own colours for very low, low, in range, high and very high.
RANGE_COLOURS = ["#8B1A1A", "#E0332B", "#3FA34D", "#F7D038", "#F29222"]
SUBSTITUTE_NOTE = "<U+…> stands for a character that the font cannot show."


def matplotlib(module: str) -> Any:
    """Import a part of matplotlib, or say how to install it."""
    return import_optional(f"matplotlib.{module}", "plot", "Plotting")


def axes(ax: Any, size: tuple[float, float] = (8, 4)) -> Any:
    """Return the axes given, or new ones."""
    if ax is None:
        ax = matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def glucose_axis(ax: Any, units: str, low: float = 70, high: float = 180) -> float:
    """Label the y axis and shade the target range; return the mg/dL in one unit."""
    units = check_units("units", units)
    scale = mg_per_unit("units", units)
    ax.set_ylabel(f"Glucose ({units})")
    ax.axhspan(low / scale, high / scale, color="#EEEEEE", zorder=0, linewidth=0)
    return scale


def range_names(limits: Sequence[float] | np.ndarray, units: str) -> list[str]:
    """Name the five ranges that four limits in mg/dL part, without the unit."""
    scale = mg_per_unit("units", units)
    digits = 0 if scale == 1 else 1

    def shown(limit: float, steps: int = 0) -> str:
        return f"{round(limit / scale, digits) + steps / 10**digits:.{digits}f}"

    very_low, low, high, very_high = limits
    return [
        f"under {shown(very_low)}",
        f"{shown(very_low)}–{shown(low, -1)}" if very_low < low else "none",
        f"{shown(low)}–{shown(high)}",
        f"{shown(high, 1)}–{shown(very_high)}" if high < very_high else "none",
        f"over {shown(very_high)}",
    ]


def clock_axis(ax: Any, start: float = 0.0) -> None:
    """Make the x axis a day that starts at the hour `start`."""
    hours = [start + step for step in range(0, 25, 6)]
    ax.set_xticks(hours, [f"{int(hour) % 24:02d}:{round(hour % 1 * 60):02d}" for hour in hours])
    ax.set(xlim=(start, start + 24), xlabel="Time of day (h:min)")


def printable(text: Any, limit: int = 80, family: list[str] | None = None) -> str:
    """Return a user's text as the font can show it, with ``<U+XXXX>`` for what it cannot."""
    fonts = matplotlib("font_manager")
    font = fonts.get_font(fonts.findfont(fonts.FontProperties(family=family, weight="normal")))

    def shows(letter: str) -> bool:
        # Not every matplotlib lays out right-to-left scripts; backwards, an id is another id.
        backwards = unicodedata.bidirectional(letter) in ("R", "AL")
        return letter.isprintable() and not backwards and bool(font.get_char_index(ord(letter)))

    shown = "".join(c if shows(c) else f"<U+{ord(c):04X}>" for c in str(text))
    return shown if len(shown) <= limit else f"{shown[: limit // 2]}…{shown[1 - limit // 2 :]}"


def legend(ax: Any, handles: Sequence[Any], labels: Sequence[Any], **style: Any) -> Any:
    """Put a legend above the axes, where it hides no data. Its labels are taken literally."""
    style = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": len(labels)} | style
    box = ax.legend(
        handles, ["-"] * len(labels), frameon=False, borderaxespad=0, columnspacing=1.2, **style
    )
    for entry, label in zip(box.get_texts(), labels, strict=True):
        entry.set(text=printable(label, 40), parse_math=False)
    box.get_title().set_parse_math(False)
    return box


def say(ax: Any, message: str) -> None:
    """Fill axes that have nothing to show with the reason."""
    ax.text(0.5, 0.5, message, ha="center", va="center", color=GREY, transform=ax.transAxes)
    ax.set_axis_off()
