"""Figures and subjects' pages as compact JSON, which ``templates/data.js`` unpacks again.

A dataclass becomes an object with the same fields, so a new kind of figure needs nothing here.
Three forms keep the page of a large cohort small:

- ``{"shared": 3}`` stands for entry 3 of a list that the page holds once.
- ``{"start": 0, "step": 0.5, "count": 48}`` stands for evenly spaced numbers.
- ``{"bytes": "...", "step": 2, "gap": 255}`` holds a byte for each number, in base64. The number
  is that byte times the step, or NaN if the byte is the gap.
"""

import base64
import json
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from ._figures import Axis, ByteSteps, Figure, Level

_SHARED_TYPES = (Axis, Level)  # these are much the same in every subject's figures
_GAP_BYTE = 255  # stands for NaN
# As a share of the step. Numbers this near to even spacing miss it only by rounding.
_SPACING_TOLERANCE = 1e-9


def _as_lists(values: np.ndarray) -> list:
    """Return numbers as nested lists, with None for NaN and infinity, which JSON lacks."""
    numbers = values.astype(object)
    numbers[~np.isfinite(values)] = None
    return numbers.tolist()


def _as_bytes(values: np.ndarray, step: float) -> dict[str, Any]:
    """Return a row of numbers in one byte each. Those that a byte cannot reach are clipped."""
    steps = np.clip(np.round(values / step), 0, _GAP_BYTE - 1)
    packed = np.nan_to_num(steps, nan=_GAP_BYTE).astype(np.uint8).tobytes()
    return {"bytes": base64.b64encode(packed).decode(), "step": step, "gap": _GAP_BYTE}


def _even_step(values: np.ndarray) -> float | None:
    """Return the step of a row of evenly spaced numbers, or None for any other array."""
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        return None
    step = (values[-1] - values[0]) / (len(values) - 1)
    errors = np.abs(values[0] + step * np.arange(len(values)) - values)
    if errors.max() > _SPACING_TOLERANCE * abs(step):
        return None
    return float(step)


def _pack_array(values: np.ndarray, precision: int | ByteSteps | None) -> Any:
    """Return an array in the shortest form that keeps the precision asked for."""
    values = np.asarray(values, float)
    if isinstance(precision, ByteSteps):
        return _as_bytes(values, precision.step)
    if precision is not None:
        return _as_lists(np.round(values, precision))
    step = _even_step(values)
    if step is not None:
        return {"start": float(values[0]), "step": step, "count": len(values)}
    return _as_lists(values)


def _pack_fields(item: Any) -> dict[str, Any]:
    """Return a dataclass' fields, less those that are None, and a figure's kind with them."""
    fields = {name: value for name, value in vars(item).items() if value is not None}
    precision = fields.pop("precision", {})
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            fields[name] = _pack_array(value, precision.get(name))
    if isinstance(item, Figure):
        fields["kind"] = type(item).__name__
    return fields


class Packer:
    """Packs one page's data, and collects in `shared` what the packed data refers to."""

    def __init__(self) -> None:
        self.shared: list[dict[str, Any]] = []
        self._positions: dict[str, int] = {}  # in `shared`, by an entry's JSON

    def pack(self, item: Any) -> Any:
        """Return what JSON can hold in place of `item`. This is the `default` of `json.dumps`."""
        if isinstance(item, np.generic):
            return item.item()
        if not is_dataclass(item):
            raise TypeError(f"A report cannot hold a {type(item).__name__}. Use an array or list.")
        fields = _pack_fields(item)
        if not isinstance(item, _SHARED_TYPES):
            return fields
        key = json.dumps(fields, default=self.pack)
        if key not in self._positions:
            self._positions[key] = len(self.shared)
            self.shared.append(fields)
        return {"shared": self._positions[key]}
