"""A sensor against its reference: on an error grid, or as Bland and Altman drew it."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils import check_option, check_units, mg_per_unit
from ..metrics import CLARKE_LINES, PARKES_LINES, ZONES, clarke_zones, parkes_zones
from ..study import values_of_pairs
from ._style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, legend, prepare_axes

_BLAND_ALTMAN = "bland_altman"
# Each grid's zones, its lines, and the mg/dL up to which it was published.
_GRIDS = {"parkes": (parkes_zones, PARKES_LINES, 550), "clarke": (clarke_zones, CLARKE_LINES, 400)}
# Where each zone's letter stands, in mg/dL.
_LETTERS = {
    "parkes": [
        *(("A", 480, 490), ("B", 300, 510), ("C", 170, 510), ("D", 80, 510), ("E", 22, 510)),
        *(("B", 510, 320), ("C", 510, 185), ("D", 510, 70)),
    ],
    "clarke": [
        *(("A", 370, 380), ("B", 290, 380), ("C", 160, 380), ("E", 30, 380), ("D", 30, 125)),
        *(("B", 380, 240), ("D", 380, 125), ("E", 380, 30), ("C", 167, 20)),
    ],
}
_ZONE_COLOURS = (GREEN, BLUE, ORANGE, RED, PURPLE)
_SDS_TO_LIMITS = 1.96  # between which 95% of normal differences lie
_MARGIN = 1.02  # so that the highest point lies inside the frame
# More points than this are drawn faint, to show where they crowd, and as an image, to keep a PDF
# small.
_MANY_POINTS = 2000


def _format_share(share: float) -> str:
    """Return a zone's share of the pairs, so that a few dangerous ones do not read as none."""
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


class AgreementDisplay:
    """A sensor's readings against their reference, on an error grid or a Bland-Altman plot.

    Parameters
    ----------
    pairs : DataFrame
        What :func:`~sklearn_cgm.study.pair_readings` returned: ``reference`` and ``sensor``, in
        mg/dL.
    kind : {"parkes", "clarke", "bland_altman"}, default="parkes"
        A grid's legend gives the percent in each zone. Bland and Altman's plot has each difference
        against its pair's mean, with lines at the bias and 1.96 SDs to either side.

    Attributes
    ----------
    ax_, figure_ : matplotlib objects
        The axes and the figure.
    points_, lines_ : list of matplotlib objects
        The pairs, by zone on a grid; and the zones' borders, or the bias and its two limits.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm.plotting import AgreementDisplay
    >>> pairs = pd.DataFrame({"reference": [100, 200, 60], "sensor": [110, 140, 90]})
    >>> AgreementDisplay(pairs, "clarke").plot().ax_.get_xlabel()
    'Reference (mg/dL)'
    """

    def __init__(self, pairs: pd.DataFrame, kind: str = "parkes") -> None:
        self.pairs = pairs
        self.kind = kind

    def _scatter(self, x: np.ndarray, y: np.ndarray, colour: str) -> None:
        is_crowded = len(self.pairs) > _MANY_POINTS
        style = {"s": 4, "alpha": 0.2, "rasterized": True} if is_crowded else {"s": 14}
        self.points_.append(self.ax_.scatter(x, y, color=colour, linewidths=0, **style))

    def _plot_grid(self, reference: np.ndarray, sensor: np.ndarray, units: str) -> None:
        ax = self.ax_
        scale = mg_per_unit("units", units)
        zones_of, lines, published_limit = _GRIDS[self.kind]
        zones = zones_of(reference, sensor)
        labels = []
        for zone, colour in zip(ZONES, _ZONE_COLOURS, strict=True):
            in_zone = zones == zone
            self._scatter(reference[in_zone] / scale, sensor[in_zone] / scale, colour)
            labels.append(f"{zone} {_format_share(in_zone.mean())}")
        for line in lines:
            self.lines_ += ax.plot(*np.transpose(line) / scale, color=GREY, linewidth=1)

        for zone, x, y in _LETTERS[self.kind]:
            ax.text(x / scale, y / scale, zone, color=GREY, ha="center", va="center")

        top = max(published_limit, _MARGIN * reference.max(), _MARGIN * sensor.max()) / scale
        ax.set(xlim=(0, top), ylim=(0, top), aspect="equal")
        ax.set(xlabel=f"Reference ({units})", ylabel=f"Sensor ({units})")
        title = f"{self.kind.title()} error grid"
        box = legend(ax, self.points_, labels, title=title, handletextpad=0, fontsize="small")
        for swatch in box.legend_handles:
            swatch.set(alpha=1, sizes=[20])

    def _plot_bland_altman(self, reference: np.ndarray, sensor: np.ndarray, units: str) -> None:
        ax = self.ax_
        scale = mg_per_unit("units", units)
        differences = (sensor - reference) / scale
        self._scatter((sensor + reference) / 2 / scale, differences, BLUE)
        bias = differences.mean()
        self.lines_.append(ax.axhline(bias, color=RED))
        labels = [f"Bias {bias:+.1f}"]
        if len(differences) > 1:
            half_width = _SDS_TO_LIMITS * differences.std(ddof=1)
            low, high = bias - half_width, bias + half_width
            self.lines_ += [ax.axhline(limit, color=RED, linestyle="--") for limit in (low, high)]
            labels.append(f"Limits of agreement {low:+.1f} to {high:+.1f}")
        ax.axhline(0, color=GREY, linewidth=1, zorder=0)
        ax.set(xlabel=f"Mean of the two ({units})", ylabel=f"Sensor less reference ({units})")
        legend(ax, self.lines_[: len(labels)], labels)

    def plot(self, ax: Any = None, *, units: str = "mg/dL") -> "AgreementDisplay":
        """Draw a point for each pair.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        units : {"mg/dL", "mmol/L"}, default="mg/dL"
            The unit of the axes.

        Returns
        -------
        self
            This display.
        """
        check_option("kind", self.kind, (*_GRIDS, _BLAND_ALTMAN))
        units = check_units("units", units)
        reference, sensor = values_of_pairs(self.pairs)
        self.ax_ = prepare_axes(ax, (6, 6))
        self.figure_ = self.ax_.figure
        self.points_: list[Any] = []
        self.lines_: list[Any] = []
        if self.kind == _BLAND_ALTMAN:
            self._plot_bland_altman(reference, sensor, units)
        else:
            self._plot_grid(reference, sensor, units)
        return self
