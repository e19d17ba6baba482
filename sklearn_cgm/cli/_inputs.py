"""What a run is given: readings, other tables, and a saved model."""

import argparse
import io
import warnings
from typing import Any

import joblib
import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from .._reading import File, Options, find_files, key, nothing_found, read_files
from .._utils import format_names, progress_bar
from ..containers import Cohort, cohort_of, warn_of_quality
from ..datasets import make_cohort
from ..exceptions import CGMWarning
from ..io import read_labels, read_meals
from ..pipelines import CohortAnalysis
from ._arguments import chosen_parameters, flag

# A pickle, and one that joblib compressed with zlib, gzip, bz2, xz, lzma or lz4.
_PICKLE_STARTS = (
    b"\x80",
    b"x\x01",
    b"x^",
    b"x\x9c",
    b"x\xda",
    b"\x1f\x8b",
    b"BZh",
    b"\xfd7z",
    b"]\0",
    b"\x04\x22M",
)


def other_files(args: argparse.Namespace) -> list[File]:
    """List the tables and the model that flags name."""
    return find_files([path for path in (args.meals, args.visits, args.labels, args.model) if path])


def input_files(args: argparse.Namespace) -> list[File]:
    """List the input, without any other table that merely lies in one of its folders."""
    files, others = find_files(args.inputs), {file.path.resolve() for file in other_files(args)}
    return [file for file in files if file.named or file.path.resolve() not in others] or files


def _errors(args: argparse.Namespace) -> str:
    return "skip" if args.skip_bad else "raise"


def read(args: argparse.Namespace, files: list[File]) -> tuple[Cohort, list[str]]:
    """Return the cohort, and anything to say first about it."""
    id_col = False if args.id_col == "" else args.id_col
    where: dict[str, list[str]] = {}
    for column, value in args.where or ():
        where.setdefault(column, []).append(value)
    names = ("time_col", "glucose_col", "units", "tz", "dayfirst", "sheet", "layout", "encoding")
    options = Options(id_col, where=where or None, **{name: getattr(args, name) for name in names})
    if not args.inputs:
        return make_cohort(), ["No input was given, so this is a simulated cohort."]
    ids = None if args.id_from == "file" else args.id_from
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Files that gave no data", CGMWarning)  # listed below
        cohort = cohort_of(read_files(progress_bar(files, "Reading"), options, ids, _errors(args)))
    if not len(cohort):
        raise nothing_found("readings", cohort.skipped)
    warn_of_quality(cohort)
    return cohort, []


def load_model(args: argparse.Namespace) -> tuple[Any, bytes]:
    """Return the saved model, and its bytes."""
    if fixed := [
        *chosen_parameters(args),
        *(n for n in ("clean", "warm_up", "labels") if getattr(args, n)),
    ]:
        flags = ", ".join(map(flag, fixed))
        raise ValueError(f"--model refits nothing, so {flags} cannot apply. Leave one side out.")
    if not args.model.is_file():
        raise ValueError(f"There is no file '{args.model}' for --model. Check the path.")
    data = args.model.read_bytes()
    try:
        model = joblib.load(io.BytesIO(data))
    except Exception as error:
        if data.startswith(_PICKLE_STARTS):
            raise ValueError(
                f"'{args.model}' cannot be opened here ({type(error).__name__}: {error}). Install "
                "the versions that saved it, which a run's run.json lists."
            ) from None
        model = None
    if not (hasattr(model, "fit") and (hasattr(model, "predict") or hasattr(model, "transform"))):
        raise ValueError(
            f"'{args.model}' is not a saved analysis, pipeline or search. Pass a run's "
            "model.joblib or predictor.joblib, or your own fitted model."
        )
    try:
        check_is_fitted(model)
    except NotFittedError:
        raise ValueError(
            f"The model in '{args.model}' was never fitted. Fit it, then save it."
        ) from None
    extras = [name for name in ("period", "meals", "visits") if getattr(args, name)]
    if extras and not isinstance(model, CohortAnalysis):
        raise ValueError(
            f"{flag(extras[0])} needs a run's model.joblib, or no --model. Leave one out."
        )
    return model, data


def meal_log(args: argparse.Namespace, cohort: Cohort) -> pd.DataFrame:
    """Return the logged meals, with all their columns."""
    return read_meals(
        args.meals,
        cohort,
        id_col=args.id_col or None,
        tz=args.tz,
        dayfirst=args.dayfirst,
        ids="folder" if args.id_from == "folder" else None,
        errors=_errors(args),
        encoding=args.encoding,
        other_columns=True,
    )


def labels(args: argparse.Namespace, cohort: Cohort) -> pd.Series:
    """Return the column to predict."""
    table = read_labels(args.labels, cohort, encoding=args.encoding)
    named = [name for name in table if name == args.target]
    named = named or [name for name in table if args.target and key(name) == key(args.target)]
    if len(named) != 1:
        problem = f"has no column '{args.target}'" if args.target else "needs --target"
        raise ValueError(
            f"'{args.labels.name}' {problem}. Its columns are {format_names(table, 40)}."
        )
    return table[named[0]]
