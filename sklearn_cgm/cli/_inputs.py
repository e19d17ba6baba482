"""What a run is given: its files, their readings, and a saved model."""

import argparse
import io
import warnings
from pathlib import Path
from typing import Any

import joblib
from sklearn.base import is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from .._reading import (
    File,
    Options,
    find_files,
    holds_readings,
    nothing_found_error,
    read_files,
)
from .._utils import format_names
from ..containers import Cohort, build_cohort
from ..datasets import make_cohort
from ..exceptions import CGMWarning
from ..pipelines import CohortAnalysis, needed_covariates
from ._arguments import flag
from ._settings import as_where, chosen_parameters, compares_groups

# The first bytes of a pickle, and of one that joblib compressed.
_PICKLE_STARTS = (
    b"\x80",
    *(b"x\x01", b"x^", b"x\x9c", b"x\xda"),  # zlib, at its four levels
    b"\x1f\x8b",  # gzip
    b"BZh",  # bz2
    b"\xfd7z",  # xz
    b"]\0",  # lzma
    b"\x04\x22M",  # lz4
)


def other_files(args: argparse.Namespace) -> list[File]:
    """List the tables and the model that flags name."""
    paths = [args.meals, args.visits, args.labels, args.model]
    return find_files([path for path in paths if path])


def input_files(args: argparse.Namespace) -> list[File]:
    """List the input, without any other table that merely lies in one of its folders."""
    files = find_files(args.inputs)
    others = {file.path.resolve() for file in other_files(args)}
    logs = {file.path.resolve() for file in find_files(args.meals or [])}

    def is_input(file: File) -> bool:
        path = file.path.resolve()
        if file.named or path not in others:
            return True
        return path in logs and holds_readings(file, args.encoding)  # as an export does

    return list(filter(is_input, files)) or files


def on_errors(args: argparse.Namespace) -> str:
    """Return the readers' argument `errors`."""
    return "skip" if args.skip_bad else "raise"


def _reading_options(args: argparse.Namespace) -> Options:
    return Options(
        id_col=False if args.id_col == "" else args.id_col,
        time_col=args.time_col,
        glucose_col=args.glucose_col,
        units=args.units,
        tz=args.tz,
        dayfirst=args.dayfirst,
        where=as_where(args.where),
        sheet=args.sheet,
        layout=args.layout,
        encoding=args.encoding,
    )


def read_cohort(args: argparse.Namespace, files: list[File]) -> Cohort:
    """Return the readings of the files; or a simulated cohort, if no input was given."""
    options = _reading_options(args)  # first, so that bad flags are refused in either case
    if not args.inputs:
        return make_cohort()
    ids = None if args.id_from == "file" else args.id_from
    with warnings.catch_warnings():
        # The summary lists those files itself, each with its reason.
        warnings.filterwarnings("ignore", "Files that gave no data", CGMWarning)
        cohort = build_cohort(
            read_files(files, options, ids, on_errors(args), progress=True, n_jobs=args.jobs)
        )
    if not len(cohort):
        raise nothing_found_error("readings", cohort.skipped)
    return cohort


def _refuse_flags_that_fit(args: argparse.Namespace) -> None:
    """Refuse the flags that set up a fit, since a saved model has been fitted already."""
    names = list(chosen_parameters(args))
    names += [name for name in ("clean", "warm_up", "task") if getattr(args, name)]
    if args.adjust and not args.group:
        names.append("adjust")
    if names:
        flags = ", ".join(map(flag, names))
        raise ValueError(f"--model refits nothing, so {flags} cannot apply. Leave one side out.")


def _unpickle(path: Path, data: bytes) -> Any:
    """Return what a file's bytes hold, or None if they are no pickle at all."""
    try:
        return joblib.load(io.BytesIO(data))
    except Exception as error:  # a pickle runs anybody's code, which may raise anything
        if not data.startswith(_PICKLE_STARTS):
            return None
        raise ValueError(
            f"'{path}' cannot be opened here ({type(error).__name__}: {error}). Install "
            "the versions that saved it, which a run's run.json lists."
        ) from None


def _check_is_fitted_model(path: Path, model: Any) -> None:
    gives_results = hasattr(model, "predict") or hasattr(model, "transform")
    if not (hasattr(model, "fit") and gives_results):
        raise ValueError(
            f"'{path}' is not a saved analysis, pipeline or search. Pass a run's "
            "model.joblib or predictor.joblib, or your own fitted model."
        )
    try:
        check_is_fitted(model)
    except NotFittedError:
        raise ValueError(f"The model in '{path}' was never fitted. Fit it, then save it.") from None


def _check_labels_suit_model(args: argparse.Namespace, model: Any) -> None:
    """Require the labels where a saved model needs them, and refuse them where it has no use."""
    covariates = needed_covariates(model)
    if covariates and not args.labels:
        raise ValueError(
            f"'{args.model.name}' needs {format_names(covariates)}. Pass --labels, a table that "
            "has those columns."
        )
    if args.labels and not (args.target or covariates or compares_groups(args)):
        raise ValueError("--model refits nothing, so --labels needs --target to judge it by.")
    if args.target and not hasattr(model, "predict"):
        raise ValueError(
            f"--model refits nothing, and '{args.model.name}' predicts no label, so --labels "
            "cannot apply. Pass a run's predictor.joblib, or leave one side out."
        )
    if args.target and is_classifier(model) and not hasattr(model, "predict_proba"):
        raise ValueError(
            f"'{args.model.name}' gives no probabilities, which validation.csv needs. Leave out "
            "--target, or save a model that has predict_proba."
        )


def load_model(args: argparse.Namespace) -> tuple[Any, bytes]:
    """Return the model that --model names, and its file's bytes."""
    _refuse_flags_that_fit(args)
    if not args.model.is_file():
        raise ValueError(f"There is no file '{args.model}' for --model. Check the path.")
    data = args.model.read_bytes()
    model = _unpickle(args.model, data)
    _check_is_fitted_model(args.model, model)
    _check_labels_suit_model(args, model)
    for name in ("period", "meals", "visits", "group"):  # these tables take the analysis' settings
        if getattr(args, name) and not isinstance(model, CohortAnalysis):
            raise ValueError(
                f"{flag(name)} needs a run's model.joblib, or no --model. Leave one out."
            )
    return model, data
