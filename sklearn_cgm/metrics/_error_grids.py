"""The error grids of Clarke et al. (1987) and Parkes et al. (2000), which grade pairs by risk."""

from typing import Any, NamedTuple

import numpy as np

from ._pairs import ROUNDING, check_pairs

ZONES = ("A", "B", "C", "D", "E")  # from the harmless to the dangerous

Line = tuple[tuple[float, float], ...]  # its corners, each a reference and a sensor's value


class ParkesZone(NamedTuple):
    """The lines beyond which a zone starts. The last segment of each goes on."""

    above: Line
    below: Line  # the zone lies right of its first corner too


# For type 1 diabetes, as Pfützner et al. (2013) published them.
_PARKES_ZONES = {
    "B": ParkesZone(
        above=((0, 50), (30, 50), (140, 170), (280, 380), (430, 550)),
        below=((50, 30), (170, 145), (385, 300), (550, 450)),
    ),
    "C": ParkesZone(
        above=((0, 60), (30, 60), (50, 80), (70, 110), (260, 550)),
        below=((120, 30), (260, 130), (550, 250)),
    ),
    "D": ParkesZone(
        above=((0, 100), (25, 100), (50, 125), (80, 215), (125, 550)),
        below=((250, 40), (550, 150)),
    ),
    "E": ParkesZone(above=((0, 150), (35, 155), (50, 550)), below=()),
}

_FAR = 1000  # mg/dL. Lines are drawn this far, which is beyond any reading.


def _height(line: Line, reference: Any) -> Any:
    """Return a line's height at some reference values."""
    x, y = np.transpose(line)
    last_slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.interp(reference, x, y) + last_slope * np.maximum(reference - x[-1], 0)


def _parkes_lines() -> list[Line]:
    """Return the borders between Parkes' zones, each from the edge of the grid to far beyond."""
    lines = []
    for above, below in _PARKES_ZONES.values():
        lines.append((*above, (_FAR, _height(above, _FAR))))
        if below:
            foot = (below[0][0], 0)
            lines.append((foot, *below, (_FAR, _height(below, _FAR))))
    return lines


# The borders between the zones, for drawing.
PARKES_LINES = _parkes_lines()
CLARKE_LINES: list[Line] = [
    ((0, 70), (70 / 1.2, 70), (_FAR, 1.2 * _FAR)),  # the top of A
    ((70, 0), (70, 56), (_FAR, 0.8 * _FAR)),  # the bottom of A
    ((70, 84), (70, _FAR)),  # right of the upper D and E
    ((0, 180), (70, 180), (550, 660)),  # under the upper E and C, until it meets A
    ((130, 0), (180, 70), (_FAR, 70)),  # over the lower C and E
    ((180, 0), (180, 70)),  # between those two
    ((240, 70), (240, 180), (_FAR, 180)),  # around the lower D
]


def clarke_zones(y_true: Any, y_pred: Any) -> np.ndarray:
    """Place each pair in Clarke's error grid.

    Parameters
    ----------
    y_true, y_pred : array-like of shape (n_pairs,)
        The reference values and the sensor's, in mg/dL.

    Returns
    -------
    ndarray of shape (n_pairs,)
        A letter from ``"A"``, which is accurate, to ``"E"``, which would lead to the opposite
        treatment. :doc:`/agreement` gives the rules.

    Examples
    --------
    >>> from sklearn_cgm.metrics import clarke_zones
    >>> clarke_zones([100, 100, 50], [120, 121, 200]).tolist()
    ['A', 'B', 'E']
    """
    reference, sensor = check_pairs(y_true, y_pred)
    is_low_taken_for_high = (reference <= 70) & (sensor >= 180)
    is_high_taken_for_low = (reference >= 180) & (sensor <= 70)
    is_close = np.abs(sensor - reference) <= 0.2 * reference + ROUNDING
    are_both_low = (reference < 70) & (sensor < 70)
    is_far_too_high = (reference > 70) & (sensor > reference + 110 + ROUNDING)
    is_far_too_low = (reference >= 130) & (reference <= 180)
    is_far_too_low &= sensor < 1.4 * (reference - 130) - ROUNDING
    seems_in_range = (sensor >= 70) & (sensor < 180)
    needs_treatment = (reference < 70) | (reference > 240)

    # The first that fits decides.
    rules = {
        "E": is_low_taken_for_high | is_high_taken_for_low,
        "A": is_close | are_both_low,
        "C": is_far_too_high | is_far_too_low,
        "D": seems_in_range & needs_treatment,
    }
    return np.select(list(rules.values()), list(rules), default="B")


def parkes_zones(y_true: Any, y_pred: Any) -> np.ndarray:
    """Place each pair in Parkes' error grid for type 1 diabetes, also called the consensus grid.

    Parameters
    ----------
    y_true, y_pred : array-like of shape (n_pairs,)
        The reference values and the sensor's, in mg/dL.

    Returns
    -------
    ndarray of shape (n_pairs,)
        A letter from ``"A"``, where the error changes no treatment, to ``"E"``, where it could be
        dangerous. A pair on a line has the better zone.

    Examples
    --------
    >>> from sklearn_cgm.metrics import parkes_zones
    >>> parkes_zones([140, 140, 50], [170, 171, 200]).tolist()
    ['A', 'B', 'D']
    """
    reference, sensor = check_pairs(y_true, y_pred)
    zones = np.full(len(reference), "A")
    # Each zone lies beyond the one before, and so takes its pairs from that one.
    for zone, (above, below) in _PARKES_ZONES.items():
        zones[sensor > _height(above, reference) + ROUNDING] = zone
        if below:
            is_right_of_start = reference > below[0][0]
            zones[is_right_of_start & (sensor < _height(below, reference) - ROUNDING)] = zone
    return zones
