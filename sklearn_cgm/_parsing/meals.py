"""A meal log's column of carbohydrate."""

import re

import numpy as np
import pandas as pd

from .cells import numbers, text
from .table import Table


def carb_columns(table: Table) -> list[int]:
    """Return the column that holds grams of carbohydrate, if there is one."""
    named = table.matching(r"carb|\bcho\b|kohlenhydrat|glucid")
    return table.matching(r"^(?!.*(ratio|factor|serving|portion|board|numeri))", named)[:1]


def grams(cells: pd.Series) -> np.ndarray:
    """Read amounts such as ``45,5`` or ``45 g``; anything else is NaN."""
    return numbers(cells.map(lambda cell: re.sub(r"\s*g(rams?)?$", "", text(cell))).astype(object))
