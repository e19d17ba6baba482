"""The caller's ``where=``, which keeps only the rows that have certain values in some columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..cells import NUMBER, cell_text, mark_texts, parse_numbers, to_float
from ._table import Table, may_show_values

# The value, or the values, to keep in each column, by the column's position.
Where = dict[int, Any]


def resolve_where(table: Table, where: Mapping[Any, Any] | None) -> Where:
    """Return the caller's ``where=`` with the position of each column in place of its name."""
    if not where:
        return {}
    return {table.named(name, "where"): wanted for name, wanted in where.items()}


def rows_with(cells: pd.Series, wanted: Any) -> np.ndarray:
    """Mark the cells that hold a wanted value, whatever their case or decimal mark."""
    values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
    wanted_texts = [cell_text(value).casefold() for value in values]
    is_wanted = mark_texts(cells, lambda text: text.casefold() in wanted_texts)

    # As text, 1 would match neither "1.0" nor "1,0".
    wanted_numbers = [to_float(value) for value in wanted_texts if NUMBER.fullmatch(value)]
    if wanted_numbers:
        is_wanted |= np.isin(parse_numbers(cells), wanted_numbers)
    return is_wanted


def where_masks(table: Table, where: Where) -> list[np.ndarray]:
    """Return a mask of the rows to keep for each column in `where`."""
    return [rows_with(cells, where[column]) for column, cells in table.load(where).items()]


def describe_where(table: Table, where: Where) -> list[str]:
    """Put each condition into words, without any value that could be personal."""
    descriptions = []
    for column, wanted in where.items():
        condition = f"is {wanted!r}" if may_show_values(table, column) else "as asked"
        descriptions.append(f"{table.label(column)} {condition}")
    return descriptions
