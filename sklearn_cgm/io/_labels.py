"""`read_labels`: a table with a row a subject, matched to a cohort by id."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._reading import LabelOptions, read_label_table
from .._utils import id_index, warn
from ..containers import Cohort

_PROBLEMS_SHOWN = 5  # a wide table may have one in every column


def read_labels(
    path: Any,
    cohort: Cohort,
    *,
    id_col: Any = None,
    sheet: Any = None,
    encoding: str | None = None,
    where: Mapping[Any, Any] | None = None,
    na_values: Any = None,
) -> pd.DataFrame:
    r"""Read a table of facts about the subjects, in the order of a cohort.

    The file may be of any kind that :func:`~sklearn_cgm.read_cgm` takes. Ids are matched as they
    were typed, so ``007`` is not ``7``. A warning names the subjects with no row and the rows with
    no subject, and suggests near matches.

    Marks such as ``NA``, ``/`` and ``#DIV/0!`` are missing values. A warning names any other text
    in a column of numbers, any number that looks like a code for none, such as -99, and classes
    that differ only in case, which become one.

    Parameters
    ----------
    path : path or DataFrame
        The table, with a row a subject.
    cohort : Cohort
        The subjects.
    id_col : str, optional
        The column of ids, where neither its name nor its cells tell.
    sheet, encoding, where : optional
        As for :func:`~sklearn_cgm.read_cgm`.
    na_values : value, list or dict, optional
        Further cells to read as missing. A dict gives them by column.

    Returns
    -------
    DataFrame
        The other columns, indexed by id. A subject with no row has NaN throughout. Columns of
        one name are numbered, as ``x`` and ``x.1``. ``attrs["account"]`` says how it was read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_cgm import Cohort, read_labels
    >>> _ = Path("facts.csv").write_text("Patient;HbA1c\n012;7,5\n007;6,1\n")
    >>> read_labels("facts.csv", Cohort({"007": [100], "012": [150]}))["HbA1c"].to_dict()
    {'007': 6.1, '012': 7.5}
    """
    options = LabelOptions(id_col, sheet=sheet, encoding=encoding, where=where, na_values=na_values)
    labels = read_label_table(path, cohort.ids.tolist(), options)
    problems = list(labels.problems.values())
    for problem in problems[:_PROBLEMS_SHOWN]:
        warn(problem)
    if len(problems) > _PROBLEMS_SHOWN:
        warn(f'{len(problems) - _PROBLEMS_SHOWN} more columns are in doubt: see attrs["account"].')
    table = labels.table.set_axis(id_index(cohort.ids))
    table.attrs["account"] = "\n".join(labels.account + problems)
    return table
