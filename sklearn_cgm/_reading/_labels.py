"""The reader of labels: a table of facts with a row a subject, in the order of a cohort."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import format_names, keyed, keyword, warn
from ._options import LabelOptions
from ._provenance import describe_provenance
from ._subject_source import SubjectSource, open_subject_source, subject_provenance
from .cells import cell_text, header_key, infer_column_type
from .layouts import SubjectTable, choose_subject_table, rows_with
from .verify import (
    are_measurements,
    check_missing_codes,
    describe_odd_cells,
    merge_spellings,
    odd_cells,
)

# How many ids a message lists, so that it stays short.
_EXAMPLES_SHOWN = 3
_UNMATCHED_SHOWN = 10


class Labels(NamedTuple):
    """A table of facts about a cohort's subjects."""

    table: pd.DataFrame  # a row for each subject, numbered from 0
    problems: dict[str, str]  # the warning about each column that has one
    account: list[str]  # a line of totals, and then how the table was read
    id_name: str  # of the column that held the ids, which `table` lacks


def _warn_of_unmatched(row_ids: list[str], subjects: list[Any], has_row: np.ndarray) -> None:
    """Warn of ids that do not match, and raise if none does."""
    without_row = [subject for subject, has in zip(subjects, has_row, strict=True) if not has]
    without_subject = keyed.unmatched(row_ids, keyed.match(row_ids, subjects))
    hint = keyed.suggestions(without_row, without_subject)
    if not has_row.any():
        raise ValueError(
            f"The table's ids, such as {format_names(row_ids, _EXAMPLES_SHOWN)}, are none of the "
            f"cohort's, such as {format_names(subjects, _EXAMPLES_SHOWN)}.{hint} Make them "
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


def _refuse_differing_rows(found: SubjectTable, used_rows: np.ndarray) -> None:
    """Refuse subjects that have several rows which differ. Equal ones do no harm."""
    texts = [keyed.id_text(name) for name in found.ids]
    used_row = {texts[row]: row for row in used_rows.tolist()}
    differing = [
        name
        for row, name in enumerate(texts)
        if used_row.get(name, row) != row
        and any(cells[row] != cells[used_row[name]] for cells in found.columns.values())
    ]
    if differing:
        raise ValueError(
            f"{format_names(dict.fromkeys(differing))} have more than one row in the table. Keep "
            f"one, or choose the rows with {keyword('where')}."
        )


def _warn_of_other_sheets(source: SubjectSource, found: SubjectTable) -> None:
    """Warn if another sheet has the same subjects under the same names, as a later visit's has."""
    best, *others = source.candidates
    names = {found.table.names[column] for column in found.columns}
    for other in others:
        header = other.rows[other.id_columns[0].header_row]
        if other.rank == best.rank and names.intersection(map(cell_text, header)):
            warn(
                "Several sheets have these subjects and some of the same columns, and the first "
                f"was read. Choose one with {keyword('sheet')}."
            )
            return


def _marks_by_column(found: SubjectTable, na_values: Any) -> dict[int, Any]:
    """Return the caller's `na_values` for each column that has any."""
    if na_values is None:
        return {}
    if isinstance(na_values, Mapping):
        return {found.table.named(name, "na_values"): marks for name, marks in na_values.items()}
    return dict.fromkeys(found.columns, na_values)


def _blanked(cells: list[str], marks: Any) -> list[str]:
    """Return cells with blanks in place of some marks."""
    is_marked = rows_with(pd.Series(cells, dtype=object), marks)
    return ["" if marked else cell for cell, marked in zip(cells, is_marked, strict=True)]


def _read_column(name: str, cells: list[str]) -> tuple[Any, str | None]:
    """Return a column in the type that its cells call for, and any warning about it."""
    values = infer_column_type(cells)
    if isinstance(values, np.ndarray):
        return values, check_missing_codes(name, values)
    odd = odd_cells(cells)
    if odd:
        return values, describe_odd_cells(name, odd)
    return merge_spellings(name, values)


def _read_names(name: str, cells: list[str]) -> tuple[Any, str | None]:
    """Return a column as text even if it looks like numbers, so that 1.1 is not 1.10."""
    is_missing = pd.isna(infer_column_type(cells))
    return merge_spellings(name, pd.Series(cells, dtype=object).mask(is_missing))


def read_label_table(source: Any, subjects: list[Any], options: LabelOptions) -> Labels:
    """Return the facts about each of a cohort's `subjects`, from a file or a DataFrame."""
    opened = open_subject_source(source, subjects, options)
    found = choose_subject_table(opened.candidates[0], options)
    if not found.ids:
        raise ValueError("The table has a header but no rows. Check that it is the right file.")
    for doubt in found.doubts:
        warn(doubt)
    _warn_of_other_sheets(opened, found)
    row_of_subject = keyed.match(subjects, found.ids)
    has_row = row_of_subject >= 0
    _warn_of_unmatched(found.ids, subjects, has_row)
    _refuse_differing_rows(found, row_of_subject[has_row])

    # Only the subjects' rows are read, so that one such as "Total" cannot turn numbers into text.
    rows, place_of_subject = np.unique(row_of_subject[has_row], return_inverse=True)
    marks = _marks_by_column(found, options.na_values)
    columns = {}
    problems = {}
    for column, cells in found.columns.items():
        name = found.table.names[column]
        if len(rows) < len(cells):
            cells = [cells[row] for row in rows.tolist()]
        if column in marks:
            cells = _blanked(cells, marks[column])
        holds_names = options.text_col and header_key(name) == header_key(options.text_col)
        read_column = _read_names if holds_names else _read_column
        columns[name], problem = read_column(name, cells)
        if problem is not None:
            problems[name] = problem

    table = pd.DataFrame(columns, range(len(rows))).iloc[place_of_subject]
    table = table.set_axis(np.flatnonzero(has_row)).reindex(range(len(subjects)))
    totals = f"Subjects with labels: {has_row.sum():,} of {len(subjects):,}."
    provenance = subject_provenance(opened, found, options, {"columns": len(columns)}, [])
    id_name = found.table.names[found.id_column]
    return Labels(table, problems, [totals, *describe_provenance(provenance)], id_name)


def check_label_values(labels: pd.Series, *, may_be_numbers: bool) -> pd.Series:
    """Check labels that a caller gives as a table's are checked, and return them mended.

    Text that is plainly a measurement becomes numbers, if it `may_be_numbers`.
    """
    name = "y" if labels.name is None else labels.name
    problem = None
    if labels.dtype.kind in "iuf":
        problem = check_missing_codes(name, labels.to_numpy(dtype=float, na_value=np.nan))
    elif not isinstance(labels.dtype, pd.CategoricalDtype) and any(
        isinstance(v, str) for v in labels
    ):
        cells = [cell_text(label) for label in labels]
        if may_be_numbers and are_measurements(cells):
            if odd_cells(cells):
                raise ValueError(describe_odd_cells(name, odd_cells(cells)))
            as_numbers = pd.Series(np.asarray(infer_column_type(cells)), labels.index, name=name)
            return check_label_values(as_numbers, may_be_numbers=False)
        labels, problem = merge_spellings(name, labels)
    if problem is not None:
        warn(problem)
    return labels


def check_covariate(name: Any, column: pd.Series) -> pd.Series:
    """Return a covariate after the checks that a label gets, as floats or else as text."""
    if column.dtype.kind in "Mm":
        raise ValueError(f"The covariate '{name}' holds times. Give a number, such as an age.")
    column = check_label_values(column.infer_objects(), may_be_numbers=True)
    kind = pd.api.types.infer_dtype(column)
    if kind not in ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty"):
        return column.astype(object).map(keyed.id_text, na_action="ignore")
    numbers = pd.to_numeric(column).astype(float)
    if np.isinf(numbers).any():
        raise ValueError(f"The covariate '{name}' holds infinity. Leave those cells blank.")
    return numbers
