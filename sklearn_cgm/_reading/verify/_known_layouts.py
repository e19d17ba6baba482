"""Checks that a known layout's own choice of columns and rows lost nobody, and merged nobody."""

import re

import pandas as pd

from ..._utils import keyword
from ..cells import as_text, mark_filled
from ..layouts import (
    GUESSED,
    ID,
    behaves_as_id,
    id_candidates,
    may_number_rows,
    rows_at_sensors_pace,
)
from ._context import CheckContext

_FEWEST_UNREAD = 12  # rows; fewer may be the samples of a glucose tolerance test

# Exports and trials have many ids of their own, for uploads, records, sites and programs.
_OWN_ID = (
    r"upload|\b(rec|record|guid|uuid|identifier|parent|site|version|app|description|url|system|"
    r"display|coding|reference|schema|provenance|modality|origin|payload|by)\b|"
    r"^(lb|study ?id|domain|spdevid|epoch)"
)
# In JSON, "other id" holds an id that may be the subject's, where a nearer one hides it.
_OTHER_ID = "otherid"
_NAMED_ID = re.compile(f"{ID.pattern}|{_OTHER_ID}")


def _columns_that_may_be_ids(context: CheckContext) -> list[int]:
    """Return the unused columns that are named for ids; and, in an export, any that was added."""
    choice = context.choice
    table = context.table
    named = [column for column in choice.unused if _NAMED_ID.fullmatch(table.keys[column])]
    if choice.columns.format == GUESSED:
        # A bare "id" gives way to a name such as "subject id". The rest have been searched already.
        return named + [column for column in choice.unused if table.keys[column] == "id"]
    if choice.columns.ids is not None:
        return named
    own = table.matching(_OWN_ID)
    n_sampled_rows = len(table.sheet.head) - table.header - 1
    # An id is in nearly every row, which spares loading an export's many sparse columns.
    filled = [i for i in choice.maybe_added if len(table.sample(i)) > n_sampled_rows / 2]
    return named + id_candidates(table, [i for i in filled if i not in own])


def check_unused_ids(context: CheckContext) -> str | None:
    """Find a column that sorts the rows as ids do, in a table that was read as one person's."""
    table = context.table
    if context.options.id_col is not None or len(context.readings.ids or ()) > 1:
        return None
    for column, cells in table.load(_columns_that_may_be_ids(context)).items():
        of_readings = cells[context.readings.kept]
        if behaves_as_id(of_readings, table.words[column], context.readings.wall):
            name = table.label(column)
            in_use = context.choice.used.get("id")
            as_read = table.label(in_use[0]) if in_use else False
            return (
                f"The column '{name}' sorts the rows as ids do, but all were read as one person's. "
                f"If they are several, pass {keyword('id_col', name)}; if not, "
                f"{keyword('id_col', as_read)}."
            )
    return None


def check_hidden_ids(context: CheckContext) -> str | None:
    """Find that the bare ids of several subjects hid others, which sort the rows differently."""
    table = context.table
    n_subjects = len(context.readings.ids or ())
    hidden = [column for column in context.choice.unused if table.keys[column] == _OTHER_ID]
    if context.options.id_col is not None or n_subjects < 2 or not hidden:
        return None
    in_use = context.choice.used["id"][0]
    if not may_number_rows(table, in_use):  # a name such as "patient id" leaves no doubt
        return None

    others = table.column(hidden[0])[context.readings.kept].to_numpy()
    pairs = pd.DataFrame({"subject": context.readings.subject, "other": others}).drop_duplicates()
    if pairs["subject"].is_unique and pairs["other"].is_unique:
        return None
    name = table.label(hidden[0])
    return (
        f"The rows have two ids that sort them differently, and the nearer was taken for the "
        f"subjects'. If '{name}' says who is who, pass {keyword('id_col', name)}; if not, "
        f"{keyword('id_col', table.label(in_use))}."
    )


def check_unread_glucose(context: CheckContext) -> str | None:
    """Find glucose at a sensor's pace in the rows that a layout did not take for the sensor's."""
    columns = context.choice.columns
    if columns.is_glucose is None or columns.is_reading is None:
        return None
    is_unread = columns.is_glucose & ~columns.is_reading & mark_filled(columns.glucose)
    if not is_unread.any():
        return None
    type_columns = context.choice.used["row_type"]
    labels = pd.Series("", columns.time.index)
    if type_columns:
        labels = as_text(context.table.column(type_columns[0]))
    groups = [labels] if columns.ids is None else [labels, columns.ids]
    is_at_pace = rows_at_sensors_pace(columns.time, is_unread, groups)
    if is_at_pace.sum() < _FEWEST_UNREAD:
        return None

    problem = (
        f"{is_at_pace.sum():,} rows of glucose come at a sensor's pace, but are not marked as the "
        "sensor's, and were left out."
    )
    wanted = columns.is_reading | is_at_pace
    wanted_labels = labels[wanted].unique().tolist()
    would_add_others = (labels.isin(wanted_labels) & columns.is_glucose & ~wanted).any()
    if not type_columns or would_add_others:
        return f"{problem} If they are readings, mark them as the others are."
    remedy = keyword("where", {context.table.label(type_columns[0]): wanted_labels})
    return f"{problem} To read them too, pass {remedy}."
