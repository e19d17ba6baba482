"""The tables that a run reads beside the readings: meals, visits and labels."""

import argparse
from contextlib import AbstractContextManager
from typing import Any

import pandas as pd

from .._reading import (
    LabelOptions,
    Labels,
    VisitOptions,
    find_files,
    header_key,
    read_label_table,
    read_visits,
)
from .._utils import format_names, id_index, naming_arguments_with, warn
from ..containers import Cohort, cut_visits
from ..io import read_meals
from ..preprocessing import meal_windows
from ._arguments import spell_as_flags, table_arguments
from ._inputs import on_errors

_COLUMNS_SHOWN = 40  # of the labels, where a flag names none of them


def reading(table: str) -> AbstractContextManager[None]:
    """Have the messages within name the flags of "meals", "visits" or "labels"."""
    return naming_arguments_with(spell_as_flags(table))


def read_meal_log(args: argparse.Namespace, cohort: Cohort) -> pd.DataFrame:
    """Return the logged meals, with all their columns."""
    other_tables = {path.resolve() for path in (args.visits, args.labels, args.model) if path}
    logs = [f for f in find_files(args.meals) if f.named or f.path.resolve() not in other_tables]
    with reading("meals"):
        return read_meals(
            logs,
            cohort,
            tz=args.tz,
            dayfirst=args.dayfirst,
            ids="folder" if args.id_from == "folder" else None,
            errors=on_errors(args),
            encoding=args.encoding,
            other_columns=True,
            **({"id_col": args.id_col or None} | table_arguments(args, "meals")),
        )


def visit_arguments(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments with which the visits are read."""
    return {"dayfirst": args.dayfirst, "encoding": args.encoding} | table_arguments(args, "visits")


def read_facts(args: argparse.Namespace, cohort: Cohort) -> Labels:
    """Return the table of labels. Its columns' problems wait until a column is used."""
    options = LabelOptions(encoding=args.encoding, **table_arguments(args, "labels"))
    with reading("labels"):
        labels = read_label_table(args.labels, cohort.ids.tolist(), options)
    return Labels(labels.table.set_axis(id_index(cohort.ids)), labels.problems, labels.account)


def target_column(args: argparse.Namespace, labels: Labels) -> pd.Series:
    """Return the column to predict. Its name may differ from --target in case and punctuation."""
    table = labels.table
    matches = [name for name in table if name == args.target]
    if args.target and not matches:
        matches = [name for name in table if header_key(name) == header_key(args.target)]
    if len(matches) != 1:
        problem = f"has no column '{args.target}'" if args.target else "needs --target"
        columns = format_names(table, _COLUMNS_SHOWN)
        raise ValueError(f"'{args.labels.name}' {problem}. Its columns are {columns}.")
    [name] = matches
    if name in labels.problems:
        warn(labels.problems[name])
    return table[name]


def check_side_tables(args: argparse.Namespace, cohort: Cohort) -> list[str]:
    """Read each table that a flag names, and return the accounts of how they were read."""
    lines = []
    if args.meals:
        meals = read_meal_log(args, cohort)
        meal_windows(cohort, meals)  # which warns of meals that no readings surround
        lines += meals.attrs["account"].split("\n")
    if args.visits:
        with reading("visits"):
            visits = read_visits(args.visits, cohort.ids, VisitOptions(**visit_arguments(args)))
            cut_visits(cohort, visits)  # which checks them against the readings
        lines += visits.account
    if args.labels:
        labels = read_facts(args, cohort)
        lines += labels.account
        if args.target:
            target_column(args, labels)
        else:
            for problem in labels.problems.values():
                warn(problem)
    return lines
