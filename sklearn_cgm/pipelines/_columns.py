"""The unit and meaning of the columns of the command's tables."""

from collections.abc import Mapping
from importlib import import_module

import pandas as pd

from .._utils import MG


def column_table(tables: Mapping[str, pd.DataFrame], output_units: str = MG) -> pd.DataFrame:
    """Give the unit and meaning of the columns of some tables, as in ``columns.csv``.

    Parameters
    ----------
    tables : dict of DataFrame
        The tables, by the names of the command's files.
    output_units : {"mg/dL", "mmol/L"}, default="mg/dL"
        The unit in which their indices were computed.

    Returns
    -------
    DataFrame
        ``file``, ``column``, ``unit`` and ``meaning``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import column_table
    >>> column_table({"quality.csv": make_cohort(1, 1).quality()})["unit"].tolist()
    ['min', '%', '%', '%', '%', '']
    """
    # The command declares each table with its columns. It lies above this package and imports it,
    # so it is looked up only when called.
    return import_module("sklearn_cgm.cli").describe_columns(tables, output_units)
