"""Checks that a known layout's own choice of columns and rows lost nobody, and merged nobody."""

import numpy as np

from ..._utils import keyword
from ..cells import as_text, mark_filled, parse_times
from ..layouts import GUESSED, behaves_as_id, id_candidates
from ._context import CheckContext
from ._pace import is_at_sensors_pace

# Exports and trials have many ids of their own, for uploads, records, sites and programs.
_OWN_ID = (
    r"upload|\b(rec|record|guid|uuid|identifier|parent|site|version|app|description|url|system|"
    r"display|coding|reference|schema|provenance|modality|origin|payload|by)\b|"
    r"^(lb|study|domain|spdevid|epoch)"
)


def check_unused_ids(context: CheckContext) -> str | None:
    """Find an added column that sorts a table's rows as ids do, under a name that is not known."""
    choice = context.choice
    table = context.table
    has_searched = choice.columns.format == GUESSED or context.options.id_col is not None
    if has_searched or choice.columns.ids is not None:
        return None
    own = table.matching(_OWN_ID)
    n_sampled_rows = len(table.sheet.head) - table.header - 1
    # An id is in nearly every row, which spares loading an export's many sparse columns.
    filled = [i for i in choice.added if len(table.sample(i)) > n_sampled_rows / 2]
    candidates = table.load(id_candidates(table, [i for i in filled if i not in own]))
    for column, cells in candidates.items():
        of_readings = cells[context.readings.kept]
        if behaves_as_id(of_readings, table.words[column], context.readings.wall):
            name = table.label(column)
            return (
                f"The column '{name}' sorts the rows as ids do, but all were read as one person's. "
                f"If they are several, pass {keyword('id_col', name)}; if not, "
                f"{keyword('id_col', False)}."
            )
    return None


def check_unread_glucose(context: CheckContext) -> str | None:
    """Find glucose at a sensor's pace in the rows that a layout did not take for the sensor's."""
    columns = context.choice.columns
    if columns.is_glucose is None or columns.is_reading is None:
        return None
    is_unread = columns.is_glucose & ~columns.is_reading & mark_filled(columns.glucose)
    if not is_unread.any():
        return None
    subject = np.zeros(is_unread.sum(), dtype=int)
    if columns.ids is not None:
        subject = columns.ids[is_unread].factorize()[0] + 1  # a missing id has -1
    try:
        times = parse_times(columns.time[is_unread], subject, context.options.dayfirst)
    except ValueError:  # then they could not have been read either
        return None
    if not is_at_sensors_pace(times.wall, subject):
        return None

    problem = (
        f"{is_unread.sum():,} rows of glucose come at a sensor's pace, but are not marked as the "
        "sensor's, and were left out."
    )
    if not context.choice.used["row_type"]:
        return f"{problem} If they are readings, mark them as the others are."
    [column] = context.choice.used["row_type"]
    labels = as_text(context.table.column(column)[columns.is_glucose]).unique().tolist()
    remedy = keyword("where", {context.table.label(column): labels})
    return f"{problem} To read all rows of glucose, pass {remedy}."
