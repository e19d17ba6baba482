"""The table of labels, and its columns that flags name: the target, the people and covariates."""

import argparse
from typing import Any, NamedTuple

import pandas as pd

from .._reading import LabelOptions, Labels, header_key, read_label_table
from .._utils import format_names, id_index, warn
from ..containers import Cohort, warn_if_a_column_names_people
from ._arguments import reading, table_arguments

_COLUMNS_SHOWN = 40  # of the labels, where a flag names none of them
_ALL_DIFFERENT = "id"  # as the value of --person


class ChosenColumns(NamedTuple):
    """What a run takes from the labels."""

    cohort: Cohort  # with its people, if --person names them
    target: pd.Series | None
    covariates: pd.DataFrame | None


def read_facts(args: argparse.Namespace, cohort: Cohort) -> Labels:
    """Return the table of labels. Its columns' problems wait until a column is used."""
    options = LabelOptions(encoding=args.encoding, **table_arguments(args, "labels"))
    with reading("labels"):
        labels = read_label_table(args.labels, cohort.ids.tolist(), options)
    return Labels(labels.table.set_axis(id_index(cohort.ids)), labels.problems, labels.account)


def _no_column_error(args: argparse.Namespace, labels: Labels, problem: str) -> ValueError:
    columns = format_names(labels.table, _COLUMNS_SHOWN)
    return ValueError(f"'{args.labels.name}' {problem}. Its columns are {columns}.")


def _column(args: argparse.Namespace, labels: Labels, wanted: Any) -> pd.Series:
    """Return a column, whose name may differ from the `wanted` one in case and punctuation."""
    matches = [name for name in labels.table if name == wanted]
    if not matches:
        matches = [name for name in labels.table if header_key(name) == header_key(wanted)]
    if len(matches) != 1:
        raise _no_column_error(args, labels, f"has no column '{wanted}'")
    [name] = matches
    if name in labels.problems:
        warn(labels.problems[name])
    return labels.table[name]


def _with_people(
    args: argparse.Namespace, cohort: Cohort, labels: Labels, target: pd.Series | None
) -> Cohort:
    """Return the cohort with the people that --person names."""
    if args.person is None:
        if target is not None:
            warn_if_a_column_names_people(cohort, labels.table[target.notna()])
        return cohort
    if args.person == _ALL_DIFFERENT and _ALL_DIFFERENT not in labels.table:
        return cohort.with_people(cohort.ids)

    people = _column(args, labels, args.person).astype(object)
    # A subject with no label is not judged, and so needs no person.
    is_judged = False if target is None else target.notna()
    is_unknown = people.isna() & is_judged
    if is_unknown.any():
        raise ValueError(
            f"The column '{people.name}' names no person for "
            f"{format_names(people.index[is_unknown])}. Fill those in, or leave their labels blank."
        )
    return cohort.with_people(people.where(people.notna(), cohort.ids).tolist())


def _adjusted_for(args: argparse.Namespace, labels: Labels) -> list[str]:
    """Return the names in --adjust. A column's own name may hold a comma."""
    if args.adjust is None:
        return []
    if args.adjust in labels.table:
        return [args.adjust]
    return [name.strip() for name in args.adjust.split(",")]


def choose_columns(
    args: argparse.Namespace, cohort: Cohort, labels: Labels, models_covariates: list[Any]
) -> ChosenColumns:
    """Return the columns that flags name. A saved model's covariates keep its names for them."""
    if not (args.target or args.model or args.check):
        raise _no_column_error(args, labels, "needs --target")
    target = _column(args, labels, args.target) if args.target else None

    columns = {name: _column(args, labels, name) for name in models_covariates}
    for name in _adjusted_for(args, labels):
        column = _column(args, labels, name)
        columns[column.name] = column
    if target is not None and any(column.name == target.name for column in columns.values()):
        raise ValueError(f"'{target.name}' cannot be both the target and a covariate. Change one.")
    covariates = pd.DataFrame(columns) if columns else None
    return ChosenColumns(_with_people(args, cohort, labels, target), target, covariates)


def check_columns(args: argparse.Namespace, cohort: Cohort, labels: Labels) -> None:
    """Check the columns that flags name; or every column, if none is the target."""
    choose_columns(args, cohort, labels, models_covariates=[])
    if not args.target:
        for problem in labels.problems.values():
            warn(problem)
