"""`read_labels`: a table with a row a subject, matched to a cohort by id."""

from typing import Any

import numpy as np
import pandas as pd

from .._reading import Options, infer_column_type, read_metadata
from .._utils import format_names, id_index, keyed, keyword, warn
from ..containers import Cohort

# How many ids a message lists, so that it stays short.
_EXAMPLES_SHOWN = 3
_UNMATCHED_SHOWN = 10


def _subjects_with_row(table: pd.DataFrame, cohort: Cohort) -> np.ndarray:
    """Mark the subjects that have a row. Warn of ids that do not match, and raise if none does."""
    subject_ids = cohort.ids.tolist()
    row_ids = table.index.tolist()
    has_row = keyed.match(subject_ids, row_ids) >= 0
    has_subject = keyed.match(row_ids, subject_ids) >= 0
    without_row = cohort.ids[~has_row].tolist()
    without_subject = table.index[~has_subject].tolist()
    hint = keyed.suggestions(without_row, without_subject)
    if not has_row.any():
        raise ValueError(
            f"The table's ids, such as {format_names(row_ids, _EXAMPLES_SHOWN)}, are none of the "
            f"cohort's, such as {format_names(subject_ids, _EXAMPLES_SHOWN)}.{hint} Make them "
            f"agree, or name another column with {keyword('id_col')}."
        )

    sentences = []
    if without_row:
        listed = format_names(without_row, _UNMATCHED_SHOWN)
        sentences.append(f"{len(without_row)} subjects have no row: {listed}.")
    if without_subject:
        listed = format_names(without_subject, _UNMATCHED_SHOWN)
        sentences.append(f"{len(without_subject)} rows have no subject: {listed}.")
    if sentences:
        warn(" ".join(sentences) + hint)
    return has_row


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
    table = read_metadata(path, cohort.ids, Options(id_col, sheet=sheet, encoding=encoding))
    has_row = _subjects_with_row(table, cohort)
    rows = keyed.take(table, table.index.tolist(), cohort.ids[has_row].tolist(), "the table")
    rows = rows.set_axis(np.flatnonzero(has_row))  # each subject's position in the cohort

    # Types are inferred only now, so that a row such as "Total" cannot turn numbers into text.
    columns = {name: infer_column_type(cells.tolist()) for name, cells in rows.items()}
    labels = pd.DataFrame(columns, range(len(rows))).set_axis(rows.index)
    with_all_subjects = labels.reindex(range(len(has_row)))
    return with_all_subjects.set_axis(id_index(cohort.ids))
