"""Facts such as age and sex: matching them to the subjects, and coding them as numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._reading import as_pandas, check_covariate, is_frame, is_id_name
from .._utils import format_names, id_index, keyed, warn
from ..containers import Cohort

# A text needs so many people for each of its values, on average, to be more than their names.
_FEWEST_PEOPLE_A_LEVEL = 2
# A column such as "case" or "study_id" may hold a few kinds. With more values, it holds ids.
_MOST_VALUES_OF_A_KIND = 4

# By covariate: the values of one that is text, with the commonest first; or None for numbers.
Levels = dict[Any, list[str] | None]


def _indexed_by_id_column(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table with its column of ids as its index, if it has such a column."""
    names = ["id"] if "id" in table else [name for name in table if is_id_name(name)]
    if len(names) > 1:
        raise ValueError(
            f"Any of {format_names(names)} may hold the ids of the covariates. Make the right one "
            "their index, with set_index."
        )
    return table.set_index(names[0]) if names else table


def _as_table(covariates: Any) -> pd.DataFrame:
    """Return covariates in any form as a table, with the ids as its index if a column has them."""
    if isinstance(covariates, Mapping):
        table = keyed.table_from_dict(covariates)
    else:
        table = as_pandas(covariates) if is_frame(covariates) else pd.DataFrame(covariates)
    if keyed.is_positional(table.index):
        table = _indexed_by_id_column(table)
    if not table.shape[1] or table.columns.has_duplicates:
        raise ValueError(
            "covariates must have one column or more, each with a name of its own; got "
            f"{format_names(table) or 'none'}."
        )
    return table


def _names_in_index(cohort: Cohort, table: pd.DataFrame) -> np.ndarray | None:
    """Return the subjects by the names that a table's index uses, or None if it uses none.

    Those are the ids; or for periods and visits, the subjects that they were cut from.
    """
    if keyed.keys_of(table, cohort.ids) is not None:
        _check_not_keyed_by_person(cohort, table.index)
        return cohort.ids
    subjects = cohort.notes.get("subject")
    if subjects is not None and keyed.keys_of(table, subjects) is not None:
        return subjects
    return None


def _check_not_keyed_by_person(cohort: Cohort, index: pd.Index) -> None:
    """Refuse an index that may hold people, as where records and people are both numbered."""
    is_named_for_people = is_id_name(index.name) and index.name != "id"
    has_every_person = (keyed.match(cohort.people, index) >= 0).all()
    people_are_ids = keyed.in_order(cohort.people.tolist(), cohort.ids.tolist())
    if is_named_for_people and has_every_person and not people_are_ids:
        raise ValueError(
            f"The covariates' '{index.name}' may be the cohort's ids, or its people. If it is the "
            "ids, name it id. If not, pass covariates.loc[cohort.people].set_axis(cohort.ids)."
        )


def align_covariates(cohort: Cohort, covariates: Any) -> pd.DataFrame:
    """Return a row of covariates for each subject, which is blank for one that has none."""
    table = _as_table(covariates)
    names = _names_in_index(cohort, table)
    if names is not None:
        table = keyed.by_id(table, names.tolist(), "covariates", may_lack=True)
    elif not (keyed.is_positional(table.index) and table.index.equals(pd.RangeIndex(len(cohort)))):
        # Any other index was sorted or filtered, or holds something else, so its order is unsure.
        raise ValueError(
            f"covariates must be keyed by id, as {format_names(cohort.ids, 3)}, but its index has "
            f"{format_names(table.index, 3)}. Give it a column named id, or an index of that name."
        )
    return table.set_axis(id_index(cohort.ids))


def check_covariates(table: pd.DataFrame) -> pd.DataFrame:
    """Return each covariate as floats or as text, and warn of those that are missing."""
    checked = pd.DataFrame(
        {name: check_covariate(name, table[name]) for name in table}, table.index
    )
    for name, column in checked.items():
        if column.isna().all():
            raise ValueError(f"No subject has a value of '{name}'. Leave that covariate out.")
        if column.isna().any():
            warn(
                f"{column.isna().sum()} subjects have no '{name}', and take its training mean: "
                f"{format_names(column.index[column.isna()], 10)}."
            )
    return checked


def _check_names_nobody(name: Any, column: pd.Series, n_people: int) -> None:
    """Refuse a covariate that tells people apart, which a fitted model would then hold."""
    n_values = column.nunique()
    is_text = column.dtype.kind != "f"
    has_few_people_a_value = is_text and n_values > max(2, n_people / _FEWEST_PEOPLE_A_LEVEL)
    if has_few_people_a_value or (is_id_name(name) and n_values > _MOST_VALUES_OF_A_KIND):
        raise ValueError(
            f"The covariate '{name}' has {n_values} different values for {n_people} people, such "
            f"as {format_names(column.dropna().unique(), 3)}, and seems to name them. Leave it "
            "out, or merge its values."
        )


def covariate_levels(table: pd.DataFrame, n_people: int) -> Levels:
    """Return the levels of checked covariates. Of equally common ones, the first by name leads."""
    levels: Levels = {}
    for name, column in table.items():
        _check_names_nobody(name, column, n_people)
        if column.dtype.kind == "f":
            levels[name] = None
            continue
        counts = column.value_counts().sort_index().sort_values(ascending=False, kind="stable")
        levels[name] = counts.index.tolist()
    return levels


def _code_text(name: Any, column: pd.Series, levels: list[str]) -> np.ndarray:
    """Return a column of 0 and 1 for each level but the first, with NaN where it is not known."""
    texts = column.astype(object).map(keyed.id_text, na_action="ignore")
    is_known = texts.isin(levels).to_numpy()
    unseen = texts[~is_known].dropna()
    if len(unseen):
        warn(
            f"In training, '{name}' was {format_names(levels)}. {len(unseen)} subjects have "
            f"{format_names(unseen.unique())}, and take its training mean. Spell it as in training."
        )
    marks = texts.to_numpy(object)[:, None] == np.array(levels[1:], dtype=object)
    return np.where(is_known[:, None], marks, np.nan)


def code_covariates(table: pd.DataFrame, levels: Levels) -> np.ndarray:
    """Return checked covariates as the columns of numbers that `coded_names` names."""
    columns = []
    for name, own_levels in levels.items():
        column = table[name]
        if own_levels is not None:
            columns.append(_code_text(name, column, own_levels))
        elif column.dtype.kind == "f":
            columns.append(column.to_numpy())
        else:
            raise ValueError(
                f"In training, '{name}' held numbers, but here it has "
                f"{format_names(column.dropna().unique(), 3)}. Code it as in training."
            )
    return np.column_stack(columns)


def coded_names(levels: Levels) -> list[str]:
    """Name the coded columns: "age" for numbers, and "sex=male" for a level of text."""
    names = []
    for name, own_levels in levels.items():
        if own_levels is None:
            names.append(str(name))
        else:
            names += [f"{name}={level}" for level in own_levels[1:]]
    return names
