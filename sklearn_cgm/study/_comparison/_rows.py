"""Taking a user's table apart: whose each row is, its group, its covariates and its outcomes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._reading import as_pandas, check_covariate, is_frame, is_id_name
from ..._utils import argument, format_names, keyed, warn
from ...containers import warn_if_facts_repeat, warn_if_names_repeat
from ...indices import catalogue

NONE = ""  # the visit, or the block, of every row of a table that has no such column
# The columns that describe a row, or how much was worn, and are never outcomes by default.
_NOT_OUTCOMES = (
    *("id", "visit", "block", "enough", "wear_percent", "active_percent", "short_record"),
    *("readings", "span_days", "days", "days_worn", "interval", "copies"),
)
_COLUMNS_SHOWN = 40
# A covariate of whole numbers with more than two values, but no more than this, may be a code.
_MOST_CODES = 6


class Rows(NamedTuple):
    """The parts of a table. Each has its rows, numbered from 0."""

    about: pd.DataFrame  # person, visit and block as text; enough; and group, which may be missing
    covariates: pd.DataFrame  # floats, or text
    outcomes: pd.DataFrame  # floats; a yes-or-no outcome is 1 or 0
    yes_or_no: frozenset[Any]  # the names of such outcomes


def _texts(column: pd.Series) -> pd.Series:
    """Return a column as text, so that 1 and 1.0 are the same. A blank becomes missing."""
    texts = column.astype(object).map(keyed.id_text, na_action="ignore").astype(object)
    return texts.mask(texts.map(lambda text: not str(text).strip()).astype(bool))


def _own_column(table: pd.DataFrame, name: Any, parameter: str) -> pd.Series:
    if name not in table:
        raise ValueError(
            f"There is no column '{name}' for {argument(parameter)}. The columns are "
            f"{format_names(table, _COLUMNS_SHOWN)}."
        )
    return table[name]


def _is_from_table(values: pd.Series | pd.DataFrame, table: pd.DataFrame) -> bool:
    """Tell whether some columns are the table's own."""
    columns = pd.DataFrame(values).items()
    return all(name in table and column.equals(table[name]) for name, column in columns)


def _by_row(table: pd.DataFrame, ids: list[Any], values: Any, parameter: str) -> Any:
    """Return a Series or DataFrame with an entry for each row, from values that go with a table."""
    if isinstance(values, pd.DataFrame) and "id" in values:
        values = values.set_index("id")
    if keyed.keys_of(values, ids) is not None:
        values = keyed.by_id(values, ids, parameter, may_lack=True)
    elif not isinstance(values, pd.Series | pd.DataFrame):
        values = pd.Series(values)
    elif not values.index.equals(table.index):
        raise ValueError(
            f"{parameter} must be keyed by id, as {format_names(ids, 3)}, but its index has "
            f"{format_names(values.index, 3)}. If those are ids, use rename_axis('id')."
        )
    elif keyed.is_positional(table.index) and not _is_from_table(values, table):
        warn(
            f"{parameter} has no ids, so it was matched to the table by row number. If it comes "
            "from another table, index it by id, as with set_index('id')."
        )
    if len(values) != len(table):
        raise ValueError(
            f"{parameter} has {len(values)} entries for {len(table)} rows. Key it by id."
        )
    return values.reset_index(drop=True)


def _column(table: pd.DataFrame, ids: list[Any], given: Any, parameter: str) -> pd.Series:
    """Return one entry a row, given the name of a column or else the entries."""
    if isinstance(given, str):
        return _own_column(table, given, parameter).reset_index(drop=True)
    values = _by_row(table, ids, given, parameter)
    if isinstance(values, pd.Series):
        return values
    if values.shape[1] != 1:
        raise ValueError(f"{parameter} must be one column; got {format_names(values)}. Choose one.")
    return values.iloc[:, 0]


def _covariates(table: pd.DataFrame, ids: list[Any], given: Any) -> pd.DataFrame:
    if given is None:
        return pd.DataFrame(index=range(len(table)))
    if isinstance(given, str | list | tuple):
        names = [given] if isinstance(given, str) else given
        found = pd.DataFrame({name: _column(table, ids, str(name), "covariates") for name in names})
    else:
        if isinstance(given, Mapping):
            given = keyed.table_from_dict(given)
        found = pd.DataFrame(_by_row(table, ids, given, "covariates"))

    checked = {name: check_covariate(name, column) for name, column in found.items()}
    for name, column in checked.items():
        known = column.dropna()
        if (
            column.dtype.kind == "f"
            and 2 < known.nunique() <= _MOST_CODES
            and not (known % 1).any()
        ):
            warn(
                f"The covariate '{name}' is taken as a slope. If its {known.nunique()} numbers are "
                "codes, as of sites, write them as text."
            )
    return pd.DataFrame(checked, range(len(table)))


def _people(table: pd.DataFrame, ids: list[Any], given: Any) -> pd.Series:
    """Return each row's person as text."""
    if given is None and table.attrs.get("people") in table:
        given = table.attrs["people"]  # where visit_table has put those of its cohort
    if given is None:
        warn_if_names_repeat(ids, "people")
        is_first_row = ~pd.Index(ids).duplicated()
        warn_if_facts_repeat(table[is_first_row].drop(columns="id", errors="ignore"), "people")
    people = _texts(pd.Series(ids) if given is None else _column(table, ids, given, "people"))
    if people.isna().any():
        unknown = dict.fromkeys(ids[row] for row in np.flatnonzero(people.isna()))
        raise ValueError(
            f"No person is named for {format_names(unknown)}. Fill those in, or remove their rows."
        )
    return people


def _is_yes_or_no(name: Any, column: pd.Series) -> bool:
    """Tell a column of True and False; or of 0 and 1, unless it is one of our counts or indices."""
    if pd.api.types.infer_dtype(column) == "boolean":
        return True
    is_ours = name == "targets_met" or name in catalogue().index
    return set(column.dropna()) == {0, 1} and not is_ours


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iufb" or pd.api.types.infer_dtype(column) == "boolean"


def default_outcomes(table: pd.DataFrame, used: list[Any]) -> list[Any]:
    """Return a table's measures: its columns of numbers, less those that are `used` otherwise."""
    # visit_table notes which columns it only copied from the table of visits.
    others = {*_NOT_OUTCOMES, *used, *table.attrs.get("logged", ())}
    return [
        name
        for name, column in table.items()
        if name not in others and not is_id_name(name) and _holds_numbers(column)
    ]


def _outcomes(table: pd.DataFrame, names: list[Any]) -> pd.DataFrame:
    if not names:
        raise ValueError("There is no outcome to compare. The table needs a column of numbers.")
    outcomes = {}
    for name in names:
        column = _own_column(table, name, "outcomes")
        if not _holds_numbers(column):
            raise ValueError(f"The outcome '{name}' must hold numbers, or True and False.")
        outcomes[name] = column.to_numpy(float, na_value=np.nan)
        if np.isinf(outcomes[name]).any():
            raise ValueError(f"The outcome '{name}' holds infinity. Leave those cells blank.")
    return pd.DataFrame(outcomes)


def as_table(table: Any) -> pd.DataFrame:
    """Return a user's table as a DataFrame with an `id` column."""
    if not is_frame(table):
        raise TypeError(
            f"table must be a DataFrame, as from visit_table; got {type(table).__name__}."
        )
    table = as_pandas(table)
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()]
        raise ValueError(f"The table has {format_names(repeated)} twice. Keep one.")
    levels = [
        name for name in table.index.names if name in ("visit", "block") and name not in table
    ]
    if levels:
        table = table.reset_index(levels)
    if "id" not in table:
        table = table.assign(id=table.index.to_flat_index())
    return table


def read_rows(
    table: pd.DataFrame, groups: Any, covariates: Any, outcomes: list[Any] | None, people: Any
) -> Rows:
    """Return the parts of a table from `as_table`. The others are as for `compare_groups`."""
    ids = table["id"].tolist()
    about = pd.DataFrame({"person": _people(table, ids, people)})
    for name in ("visit", "block"):
        about[name] = _texts(table[name]).to_numpy() if name in table else NONE
        if about[name].isna().any():
            raise ValueError(f"Some rows name no {name}. Fill those in, or remove them.")
    about["enough"] = True
    if "enough" in table:
        about["enough"] = table["enough"].astype("boolean").to_numpy(bool, na_value=False)

    facts = _covariates(table, ids, covariates)
    people_column = people if isinstance(people, str) else getattr(people, "name", None)
    used = [*facts, people_column, table.attrs.get("people")]
    if groups is not None:
        column = _column(table, ids, groups, "groups")
        about["group"] = _texts(column)
        used.append(column.name)

    names = default_outcomes(table, used) if outcomes is None else outcomes
    both = [name for name in names if name in facts]
    if both:
        raise ValueError(f"{format_names(both)} cannot be both an outcome and a covariate.")
    values = _outcomes(table, names)
    yes_or_no = frozenset(name for name in names if _is_yes_or_no(name, table[name]))
    return Rows(about, facts, values, yes_or_no)
