"""Tables of facts, a row a subject."""

from typing import Any

import numpy as np
import pandas as pd

from .._reading import Options, infer_column_type, read_metadata
from .._utils import format_names, id_index, keyed, keyword, warn
from ..containers import Cohort


def read_labels(
    path: Any, cohort: Cohort, *, id_col: Any = None, sheet: Any = None, encoding: str | None = None
) -> pd.DataFrame:
    r"""Read a table of facts about the subjects, in the order of a cohort.

    The file may be of any kind that :func:`~sklearn_cgm.read_cgm` takes. Ids are matched as they
    were typed, so ``007`` is not ``7``. A warning names the subjects with no row and the rows with
    no subject, and suggests near matches.

    Parameters
    ----------
    path : path or DataFrame
        The table, with a row a subject.
    cohort : Cohort
        The subjects.
    id_col : str, optional
        The column of ids, where neither its name nor its cells tell.
    sheet, encoding : optional
        As for :func:`~sklearn_cgm.read_cgm`.

    Returns
    -------
    DataFrame
        The other columns, indexed by id. A subject with no row has NaN throughout.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sklearn_cgm import Cohort, read_labels
    >>> _ = Path("facts.csv").write_text("Patient;HbA1c\n012;7,5\n007;6,1\n")
    >>> read_labels("facts.csv", Cohort({"007": [100], "012": [150]}))["HbA1c"].to_dict()
    {'007': 6.1, '012': 7.5}
    """
    table, ids = (
        read_metadata(path, cohort.ids, Options(id_col, sheet=sheet, encoding=encoding)),
        cohort.ids.tolist(),
    )
    keys = table.index.tolist()
    has_row, has_subject = keyed.match(ids, keys) >= 0, keyed.match(keys, ids) >= 0
    lacking, spare = cohort.ids[~has_row].tolist(), table.index[~has_subject].tolist()
    hint = keyed.suggestions(lacking, spare)
    if not has_row.any():
        raise ValueError(
            f"The table's ids, such as {format_names(keys, 3)}, are none of the cohort's, such as "
            f"{format_names(ids, 3)}.{hint} Make them agree, or name another column with "
            f"{keyword('id_col')}."
        )
    if lacking or spare:
        told = [f"{len(lacking)} subjects have no row: {format_names(lacking, 10)}."] * bool(
            lacking
        )
        told += [f"{len(spare)} rows have no subject: {format_names(spare, 10)}."] * bool(spare)
        warn(" ".join(told) + hint)
    rows = keyed.take(table, keys, cohort.ids[has_row].tolist(), "the table")
    rows = rows.set_axis(np.flatnonzero(has_row))
    facts = pd.DataFrame(
        {name: infer_column_type(cells) for name, cells in rows.items()}, rows.index
    )
    return facts.reindex(range(len(ids))).set_axis(id_index(cohort.ids))
