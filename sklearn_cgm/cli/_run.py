"""One run of the command: read, analyse, write."""

import argparse
import io
import platform
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from .. import report
from .._reading import File, Options, find_files, nothing_found, read_files
from .._utils import Writer, checksum, duration_seconds, progress_bar, require
from .._version import __version__
from ..containers import Cohort, cohort_of
from ..datasets import make_cohort
from ..exceptions import CGMWarning
from ..indices import episodes
from ..io import read_meals
from ..pipelines import CohortAnalysis, meal_table, period_table
from ._arguments import SUBJECT_PAGES_UP_TO, chosen_parameters, flag, make_analysis
from ._output import OURS, check_folder, csv_writer, write_run
from ._summary import count, describe_files, describe_input, describe_results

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
_LIBRARIES = ("scikit-learn", "numpy", "scipy", "pandas", "PyWavelets", "joblib")


def _input_files(args: argparse.Namespace) -> list[File]:
    """List the input, without any meal log that merely lies in one of its folders."""
    files = find_files(args.inputs)
    logs = {file.path.resolve() for file in find_files(args.meals or [])}
    return [file for file in files if file.named or file.path.resolve() not in logs] or files


def _errors(args: argparse.Namespace) -> str:
    return "skip" if args.skip_bad else "raise"


def _read(args: argparse.Namespace, files: list[File]) -> tuple[Cohort, list[str]]:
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
    return cohort, []


def _load(args: argparse.Namespace) -> tuple[CohortAnalysis, bytes]:
    if fixed := chosen_parameters(args):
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
    if not isinstance(model, CohortAnalysis) or not hasattr(model, "steps_"):
        raise ValueError(f"'{args.model}' is not a saved analysis. Pass a run's model.joblib.")
    return model, data


def _meal_table(args: argparse.Namespace, cohort: Cohort, indices: Any) -> pd.DataFrame:
    log = read_meals(
        args.meals,
        cohort,
        id_col=args.id_col or None,
        tz=args.tz,
        dayfirst=args.dayfirst,
        ids="folder" if args.id_from == "folder" else None,
        errors=_errors(args),
        encoding=args.encoding,
    )
    return meal_table(cohort, log, indices.low, indices.high)


def _tables(args: argparse.Namespace, model: CohortAnalysis, found: Any) -> dict[str, pd.DataFrame]:
    cohort, indices = found.cohort, model.steps_["indices"]
    settings = {
        name: getattr(indices, name)
        for name in ("hours", "day_closed", "output_units", "convention")
    }
    tables = {
        "subjects.csv": found.subjects.reset_index(),
        "days.csv": found.day_table.reset_index(),
        "selected_indices.csv": model.selected_indices(),
        "episodes.csv": episodes(cohort, **settings),
    }
    if args.period:
        tables["periods.csv"] = period_table(model, cohort, args.period)
    if args.meals:
        tables["meals.csv"] = _meal_table(args, cohort, indices)
    return tables


def _why_no_report(args: argparse.Namespace) -> list[str] | None:
    """Return None if there will be a report, or else what to say about it."""
    if args.no_report:
        return []
    try:
        require("matplotlib", "plot", "report.pdf")
    except ImportError as error:
        return [str(error)]
    return None


def _record(
    args: argparse.Namespace, model: Any, files: list[File], cohort: Cohort
) -> dict[str, Any]:
    paths = [file.path for file in files if str(file.path) not in cohort.skipped]
    paths += [file.path for file in find_files(args.meals or [])]
    paths += [args.model] if args.model else []
    versions = {"sklearn_cgm": __version__, "python": platform.python_version()}
    return {
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "arguments": {name: value for name, value in vars(args).items() if name != "out"},
        "parameters": {name: step.get_params() for name, step in model.steps_.items()},
        "simulated": not args.inputs,
        "inputs": [
            {"path": str(path), "sha256": checksum(path)} for path in paths if path.is_file()
        ],
        "skipped": cohort.skipped,
    }


def run(args: argparse.Namespace, notes: Callable[[], list[str]]) -> list[str]:
    """Do what the arguments ask, and return the summary. `notes` gives the warnings so far."""
    files = _input_files(args)
    if args.check:
        cohort, lines = _read(args, files)
        table = cohort.summary().to_string(float_format="{:.1f}".format, index_names=False)
        return [
            *lines,
            *table.split("\n"),
            *describe_files(cohort),
            *describe_input(cohort, in_full=True),
            *notes(),
        ]

    model, saved = _load(args) if args.model else (make_analysis(args), b"")
    if args.period:
        duration_seconds("period", args.period)
    no_report = _why_no_report(args)
    optional = {
        "periods.csv": args.period,
        "meals.csv": args.meals,
        "report.pdf": no_report is None,
    }
    check_folder(args.out, [name for name in OURS if optional.get(name, True)])
    if args.meals and Path(args.meals).resolve() == (args.out / "meals.csv").resolve():
        raise ValueError("meals.csv would replace the meal log. Name another folder with --out.")

    cohort, lines = _read(args, files)
    found = model.analyse(cohort) if args.model else model.fit_analyse(cohort)
    tables = _tables(args, model, found)
    if saved:
        lines.append(f"Applied the saved analysis '{args.model.name}'; nothing was refitted.")
        lines.append("What follows of cut-offs, needs and flags concerns the run that fitted it.")
    lines += [*describe_input(cohort), *describe_results(model, found)]
    if args.meals:
        kept = int(np.sum(tables["meals.csv"]["status"] == "kept"))
        lines.append(f"{kept:,} of {count(len(tables['meals.csv']), 'meal')} have a window.")
    lines += notes()

    writers: dict[str, Writer] = {name: csv_writer(table) for name, table in tables.items()}
    writers["model.joblib"] = (
        (lambda out: out.write(saved)) if saved else partial(joblib.dump, model)
    )
    if no_report is None:
        pages = args.subject_pages or len(cohort) <= SUBJECT_PAGES_UP_TO
        if not pages:
            lines.append("The report has no page for each subject; --subject-pages adds them.")
        writers["report.pdf"] = lambda out: report.write_pdf(
            out, model, found, lines, subject_pages=pages, progress=True
        )
    spared = write_run(args.out, writers, _record(args, model, files, cohort))
    lines += [f"Your edited {name} is now {spare}." for name, spare in spared.items()]
    return [*lines, *(no_report or []), f"Wrote {', '.join(writers)} and run.json to '{args.out}'."]
