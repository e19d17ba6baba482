"""One run of the command: flags become calls, and their results files."""

import argparse
import platform
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from .._reading import File
from .._utils import Writer, as_datetimes, checksum, duration_seconds
from .._version import __version__
from ..containers import Cohort
from ..indices import episodes
from ..model_selection import verdict
from ..pipelines import CohortAnalysis, apply_model, column_table, fit_predictor, period_table
from ..study import meal_table, quality_table, visit_table
from ._arguments import make_analysis
from ._inputs import input_files, labels, load_model, meal_log, other_files, read
from ._output import check_folder, csv_writer, write_run
from ._reports import report_writers, wanted_reports
from ._summary import describe_files, describe_input, describe_results, describe_tables

_LIBRARIES = ("scikit-learn", "numpy", "scipy", "pandas", "PyWavelets", "joblib")
_ANALYSIS_FILES = [
    "subjects.csv",
    "days.csv",
    "selected_indices.csv",
    "episodes.csv",
    "model.joblib",
]
_PREDICTOR_FILES = ["scores.csv", "predictions.csv", "coefficients.csv", "predictor.joblib"]
Tables = dict[str, pd.DataFrame]
Notes = Callable[[], list[str]]


def _check_before_work(args: argparse.Namespace, names: list[str]) -> None:
    """Refuse bad flags, and a folder that holds others' files, before anything long is done."""
    if args.period:
        duration_seconds("period", args.period)
    _selected(args, Cohort([]))
    asked = {"periods.csv": args.period, "meals.csv": args.meals, "visits.csv": args.visits}
    asked |= {"readings.csv": args.write_readings, "quality.csv": True, "columns.csv": True}
    names = [*names, *(name for name, wanted in asked.items() if wanted)]
    check_folder(args.out, names)
    if args.meals and Path(args.meals).resolve() == (args.out / "meals.csv").resolve():
        raise ValueError("meals.csv would replace the meal log. Name another folder with --out.")


def _selected(args: argparse.Namespace, cohort: Cohort) -> Cohort:
    return cohort.select(start=args.start, end=args.end, first=args.first)


def _analysis_tables(args: argparse.Namespace, model: CohortAnalysis, found: Any) -> Tables:
    cohort, chosen = found.cohort, model.steps_["indices"].get_params()
    settings = {name: chosen[name] for name in ("output_units", "convention")}
    tables = {
        "subjects.csv": found.subjects.reset_index(),
        "days.csv": found.day_table.reset_index(),
        "selected_indices.csv": model.selected_indices(),
        "episodes.csv": episodes(
            cohort, hours=chosen["hours"], day_closed=chosen["day_closed"], **settings
        ),
    }
    limits = {name: chosen[name] for name in ("low", "high")}
    if args.period:
        tables["periods.csv"] = period_table(model, cohort, args.period, clean=False)
    if args.meals:
        tables["meals.csv"] = meal_table(cohort, meal_log(args, cohort), **limits)
    if args.visits:
        reading = {"dayfirst": args.dayfirst, "encoding": args.encoding}
        tables["visits.csv"] = visit_table(
            cohort, args.visits, day_closed=chosen["day_closed"], **limits, **settings, **reading
        )
    return tables


def _reading_tables(args: argparse.Namespace, raw: Cohort, cohort: Cohort) -> Tables:
    tables = {"quality.csv": quality_table(raw, cohort)}
    if args.write_readings:
        readings = cohort.to_frame().rename(columns={"glucose": "gl"})
        tables["readings.csv"] = readings.assign(time=as_datetimes(cohort.times))
    return tables


def _record(
    args: argparse.Namespace, files: list[File], raw: Cohort, steps: dict[str, Any]
) -> dict[str, Any]:
    paths = [file.path for file in files if str(file.path) not in raw.skipped]
    paths += [file.path for file in other_files(args)]
    versions = {"sklearn_cgm": __version__, "python": platform.python_version()}
    return {
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "arguments": {name: value for name, value in vars(args).items() if name != "out"},
        "parameters": {name: step.get_params() for name, step in steps.items()},
        "simulated": not args.inputs,
        "inputs": [
            {"path": str(path), "sha256": checksum(path)} for path in paths if path.is_file()
        ],
        "skipped": raw.skipped,
    }


def _csv_writers(tables: Tables, units: str = "mg/dL") -> dict[str, Writer]:
    tables = tables | {"columns.csv": column_table(tables, units)}
    return {name: csv_writer(table, for_r=name == "readings.csv") for name, table in tables.items()}


def _write(
    args: argparse.Namespace, writers: dict[str, Writer], record: dict[str, Any]
) -> list[str]:
    spared = write_run(args.out, writers, record)
    edited = [f"Your edited {name} is now {spare}." for name, spare in spared.items()]
    return [*edited, f"Wrote {', '.join(writers)} and run.json to '{args.out}'."]


def _kept(args: argparse.Namespace, cleaned: Cohort) -> Cohort:
    if not len((cohort := _selected(args, cleaned)).times):
        raise ValueError("No reading is left. Check --from, --to and --warm-up against --check.")
    return cohort


def _describe_only(args: argparse.Namespace, notes: Notes) -> list[str]:
    cohort, lines = read(args, input_files(args))
    table = cohort.summary().to_string(float_format="{:.1f}".format, index_names=False)
    return [
        *lines,
        *table.split("\n"),
        *describe_files(cohort),
        *describe_input(cohort, in_full=True),
        *notes(),
    ]


def _apply(args: argparse.Namespace, model: Any, saved: bytes, notes: Notes) -> list[str]:
    """Run a saved pipeline or search, which is not one of the command's own analyses."""
    name = "predictions.csv" if hasattr(model, "predict") else "features.csv"
    _check_before_work(args, [name])
    raw, lines = read(args, files := input_files(args))
    cohort = _kept(args, raw)
    try:
        table = apply_model(model, cohort)
    except Exception as error:  # it is anybody's code
        raise ValueError(
            f"'{args.model.name}' failed on these records ({type(error).__name__}: {error}). It "
            "must take a Cohort, and be saved under these versions."
        ) from None
    writers = _csv_writers({name: table.reset_index()} | _reading_tables(args, raw, cohort))
    if args.model.resolve() == (args.out / "predictor.joblib").resolve():  # it must not go stale
        writers["predictor.joblib"] = lambda out: out.write(saved)
    lines += [
        f"Applied the saved model '{args.model.name}'; nothing was refitted.",
        *describe_input(raw, kept=cohort),
        *notes(),
    ]
    return lines + _write(args, writers, _record(args, files, raw, {}))


def _analyse(
    args: argparse.Namespace, model: CohortAnalysis, saved: bytes, notes: Notes
) -> list[str]:
    """Fit the analysis, or apply a `saved` one; and judge a label, if there is one."""
    reports, missing = wanted_reports(args)
    _check_before_work(args, [*_ANALYSIS_FILES, *_PREDICTOR_FILES * bool(args.labels), *reports])
    raw, lines = read(args, files := input_files(args))
    cohort = _kept(args, model.clean(raw))
    tables: Tables = {}
    models: dict[str, Writer] = {}
    if args.labels:  # first, since bad labels should not wait for the rest
        cohort = cohort.cached()  # the analysis below reuses what the predictor computes
        y = labels(args, cohort)
        judged = fit_predictor(cohort, y, args.task or "auto", analysis=model, clean=False)
        tables = {
            "scores.csv": judged.scores,
            "predictions.csv": judged.predictions.reset_index(),
            "coefficients.csv": judged.coefficients,
        }
        models["predictor.joblib"] = partial(joblib.dump, judged.predictor)
    found = (model.analyse if saved else model.fit_analyse)(cohort, clean=False)
    tables = _analysis_tables(args, model, found) | _reading_tables(args, raw, cohort) | tables
    models["model.joblib"] = (
        (lambda out: out.write(saved)) if saved else partial(joblib.dump, model)
    )

    if saved:
        lines.append(f"Applied the saved analysis '{args.model.name}'; nothing was refitted.")
        lines.append("What follows of cut-offs, needs and flags concerns the run that fitted it.")
    lines += [
        *describe_input(raw, kept=cohort),
        *describe_results(model, found),
        *describe_tables(tables),
    ]
    if args.labels:
        lines.append(
            f"Predicting '{y.name}' for {len(judged.predictions):,} subjects: "
            f"{verdict(judged.scores)}"
        )
    lines += notes()
    writers = _csv_writers(tables, model.steps_["indices"].output_units) | models
    writers |= report_writers(args, reports, model, found, tables, lines)
    steps = model.steps_ | ({"cleaner": model.cleaner} if model.cleaner else {})
    return lines + missing + _write(args, writers, _record(args, files, raw, steps))


def run(args: argparse.Namespace, notes: Notes) -> list[str]:
    """Do what the arguments ask, and return the summary. `notes` gives the warnings so far."""
    if args.check:
        return _describe_only(args, notes)
    model, saved = load_model(args) if args.model else (make_analysis(args), b"")
    return (_analyse if isinstance(model, CohortAnalysis) else _apply)(args, model, saved, notes)
