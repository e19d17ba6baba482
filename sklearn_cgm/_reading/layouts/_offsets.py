"""A column with the wearer's offset from UTC."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from ..cells import NUMBER, distinct, parse_zone
from ._table import Table

_NAMED = r"offset|\b(tz|utc|gmt)\b|time ?zone|^zone$"
_SPELT = re.compile(r"(UTC|GMT)?[-+]\d\d?:?\d\d|(UTC|GMT)[-+]\d\d?")
_FARTHEST = 14 * 3600  # seconds
_UTC_CELL = re.compile(r".*(Z|UTC|[+-]00:?00)")


def _seconds(cell: str) -> float:
    """Read an offset in hours, minutes or seconds, or as +02:00; NaN for anything else."""
    if NUMBER.fullmatch(cell) and not re.fullmatch(r"[-+]0\d{3}|\+\d{4}", cell):
        number = float(cell.replace(",", "."))
        found = [number * unit for unit in (3600, 60, 1) if abs(number * unit) <= _FARTHEST]
        return found[0] if found and found[0] % 900 == 0 else np.nan
    with suppress(ValueError):
        if _SPELT.fullmatch(cell) and (offset := parse_zone(cell).utcoffset(None)) is not None:
            return offset.total_seconds()
    return np.nan


def offset_seconds(cells: pd.Series) -> np.ndarray:
    """Return each row's offset east of UTC."""
    codes, texts = distinct(cells)
    return np.array(list(map(_seconds, texts)))[codes]


def holds_offsets(table: Table, column: int) -> bool:
    """Tell whether a column's cells could all be offsets."""
    cells = set(table.sample(column))
    return bool(cells) and not any(np.isnan(_seconds(cell)) for cell in cells)


def named_offsets(table: Table, among: Iterable[int]) -> list[int]:
    """Return the columns of offsets that say so: by their name, or by cells such as +02:00."""
    named = table.matching(_NAMED)

    def says_so(column: int) -> bool:
        cells = table.sample(column)[:1]
        return column in named or any(
            _SPELT.fullmatch(c) and not NUMBER.fullmatch(c) for c in cells
        )

    return [i for i in among if says_so(i) and holds_offsets(table, i)]


def stamps_are_utc(table: Table, time: list[int]) -> bool:
    """Tell whether the times' own cells say UTC, or are Unix times."""
    cells = table.sample(time[-1])
    if table.kind(time[-1]) == "number":
        return float(cells[0].replace(",", ".")) > 3e8 if NUMBER.fullmatch(cells[0]) else False
    return bool(cells) and all(map(_UTC_CELL.fullmatch, cells))
