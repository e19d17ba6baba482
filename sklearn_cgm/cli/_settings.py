"""What the parsed flags ask of the library: readers' arguments, a protocol and an analysis."""

import argparse
from typing import Any

from .._base import check_parameters
from ..pipelines import ANALYSIS_STEPS, CohortAnalysis
from ..preprocessing import ReadingCleaner
from ..study import POPULATIONS, Protocol
from ._arguments import ANALYSIS_FLAGS, TABLE_FLAGS


def as_where(conditions: list[tuple[str, str]] | None) -> dict[str, list[str]] | None:
    """Return the pairs of a repeated COLUMN=VALUE as the readers' argument `where`."""
    where: dict[str, list[str]] = {}
    for column, value in conditions or ():
        where.setdefault(column, []).append(value)
    return where or None


def table_arguments(args: argparse.Namespace, table: str) -> dict[str, Any]:
    """Return the arguments that flags give to the reader of "meals", "visits" or "labels"."""
    given = {name: getattr(args, f"{table}_{name}") for name in TABLE_FLAGS[table]}
    given["where"] = as_where(given["where"])
    return {name: value for name, value in given.items() if value is not None}


def chosen_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """Return the parameters of the analysis that flags set."""
    return {name: getattr(args, name) for name in ANALYSIS_FLAGS if getattr(args, name) is not None}


def compares_groups(args: argparse.Namespace) -> bool:
    """Tell whether the run compares groups, or one group's visits."""
    return bool(args.group or args.baseline)


def make_protocol(args: argparse.Namespace) -> Protocol:
    """Return the protocol that the flags describe, with its values checked."""
    given = {name: getattr(args, name) for name in ("min_days", "min_wear", "population")}
    return Protocol(**{name: value for name, value in given.items() if value is not None})


def _make_cleaner(args: argparse.Namespace) -> ReadingCleaner | None:
    if args.clean:
        return ReadingCleaner(warm_up=args.warm_up)
    if args.warm_up is not None:
        return ReadingCleaner(drop=(), restore=False, warm_up=args.warm_up)
    return None


def make_analysis(args: argparse.Namespace) -> CohortAnalysis:
    """Return the unfitted analysis, with its parameters checked."""
    steps = {name: step_type() for name, step_type in ANALYSIS_STEPS.items()}
    if args.population is not None:
        population = POPULATIONS[args.population]
        steps["indices"].set_params(low=population.low, high=population.high)
    for name, value in chosen_parameters(args).items():
        steps[ANALYSIS_FLAGS[name].step].set_params(**{name: value})
    model = CohortAnalysis(**steps, cleaner=_make_cleaner(args))
    check_parameters(model)
    return model
