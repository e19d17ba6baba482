"""The table of labels, and its columns that flags name: the target, the people and covariates."""

import argparse
from collections.abc import Collection, Container
from typing import Any, NamedTuple

import pandas as pd

from .._reading import LabelOptions, Labels, header_key, read_label_table
from .._utils import format_names, id_index, warn
from ..containers import Cohort, warn_if_a_column_names_people
from ._settings import compares_groups, table_arguments
from ._spelling import reading

_COLUMNS_SHOWN = 40  # of the labels, where a flag names none of them
_ALL_DIFFERENT = "id"  # as the value of --person


class ChosenColumns(NamedTuple):
    """What a run takes from the labels."""

    cohort: Cohort  # with its people, if --person names them
    target: pd.Series | None
    covariates: pd.DataFrame | None


def read_facts(args: argparse.Namespace, cohort: Cohort) -> Labels:
    """Return the table of labels. Its columns' problems wait until a column is used."""
    options = LabelOptions(
        encoding=args.encoding, text_col=args.person, **table_arguments(args, "labels")
    )
    with reading("labels"):
        labels = read_label_table(args.labels, cohort.ids.tolist(), options)
    return labels._replace(table=labels.table.set_axis(id_index(cohort.ids)))


def _no_column_error(args: argparse.Namespace, labels: Labels, problem: str) -> ValueError:
    columns = format_names(labels.table, _COLUMNS_SHOWN)
    return ValueError(f"'{args.labels.name}' {problem}. Its columns are {columns}.")


def matching_columns(names: Collection[Any], wanted: Any) -> list[Any]:
    """Return the `wanted` name; or failing that, those that differ in case and punctuation."""
    if wanted in names:
        return [wanted]
    return [name for name in names if header_key(name) == header_key(wanted)]


def label_column(args: argparse.Namespace, labels: Labels, wanted: Any) -> pd.Series:
    """Return the column that a flag names, and give any warning about its cells."""
    matches = matching_columns(labels.table, wanted)
    if len(matches) != 1:
        raise _no_column_error(args, labels, f"has no column '{wanted}'")
    [name] = matches
    if name in labels.problems:
        warn(labels.problems[name])
    return labels.table[name]


def _names_the_ids(wanted: str, labels: Labels) -> bool:
    """Tell whether --person means the subjects' own ids, and not another column."""
    if matching_columns(labels.table, wanted):
        return False
    return header_key(wanted) in (_ALL_DIFFERENT, header_key(labels.id_name))


def _with_people(
    args: argparse.Namespace, cohort: Cohort, labels: Labels, target: pd.Series | None
) -> Cohort:
    """Return the cohort with the people that --person names."""
    is_judged = labels.table.notna().any(axis=1) if target is None else target.notna()
    if args.person is None:
        if target is not None or compares_groups(args):
            warn_if_a_column_names_people(cohort, labels.table[is_judged])
        return cohort
    if _names_the_ids(args.person, labels):
        return cohort.with_people(cohort.ids)
    if args.visits and target is None and not matching_columns(labels.table, args.person):
        return cohort  # the visits may have the column

    people = label_column(args, labels, args.person).astype(object)
    if target is not None or compares_groups(args):
        unknown = people.index[people.isna() & is_judged]
        if len(unknown):
            raise ValueError(
                f"The column '{people.name}' names no person for {format_names(unknown)}. Fill "
                "those in, or leave their labels blank."
            )
    # Any who are still blank are not judged, so their own ids will do.
    return cohort.with_people(people.where(people.notna(), cohort.ids).tolist())


def adjusted_for(args: argparse.Namespace, columns: Container[Any]) -> list[str]:
    """Return the names in --adjust. A column's own name may hold a comma."""
    if args.adjust is None:
        return []
    if args.adjust in columns:
        return [args.adjust]
    return [name.strip() for name in args.adjust.split(",")]


def choose_columns(
    args: argparse.Namespace, cohort: Cohort, labels: Labels, models_covariates: list[Any]
) -> ChosenColumns:
    """Return the columns that flags name. A saved model's covariates keep its names for them."""
    if not (args.target or args.model or args.check or compares_groups(args)):
        raise _no_column_error(args, labels, "needs --target or --group")
    target = label_column(args, labels, args.target) if args.target else None

    columns = {name: label_column(args, labels, name) for name in models_covariates}
    # Covariates for groups alone may be columns of the visits, and are looked up with those.
    may_be_in_visits = args.visits and not args.target
    for name in [] if may_be_in_visits else adjusted_for(args, labels.table):
        column = label_column(args, labels, name)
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
