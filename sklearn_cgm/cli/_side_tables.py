"""The tables that a run reads beside the readings: meals, visits and labels."""

import argparse
from typing import Any

import pandas as pd

from .._reading import (
    VisitOptions,
    find_files,
    read_visits,
)
from ..containers import Cohort, cut_visits
from ..io import read_meals
from ..preprocessing import meal_windows
from ._inputs import on_errors
from ._labels import check_columns, read_facts
from ._settings import table_arguments
from ._spelling import reading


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
        check_columns(args, cohort, labels)
    return lines
