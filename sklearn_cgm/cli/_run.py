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

from .. import report
from .._reading import File
from .._utils import Writer, as_datetimes, checksum, duration_seconds, require
from .._version import __version__
from ..containers import Cohort
from ..indices import episodes
from ..pipelines import (
    CohortAnalysis,
    column_table,
    meal_table,
    period_table,
    quality_table,
    visit_table,
)
from ._arguments import SUBJECT_PAGES_UP_TO, make_analysis
from ._inputs import input_files, load_model, meal_log, other_files, read
from ._output import check_folder, csv_writer, write_run
from ._summary import describe_files, describe_input, describe_results, describe_tables

_LIBRARIES = ("scikit-learn", "numpy", "scipy", "pandas", "PyWavelets", "joblib")
Tables = dict[str, pd.DataFrame]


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
    paths += [file.path for file in other_files(args)]
    versions = {"sklearn_cgm": __version__, "python": platform.python_version()}
    steps = model.steps_ | ({"cleaner": model.cleaner} if model.cleaner else {})
    return {
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "arguments": {name: value for name, value in vars(args).items() if name != "out"},
        "parameters": {name: step.get_params() for name, step in steps.items()},
        "simulated": not args.inputs,
        "inputs": [
            {"path": str(path), "sha256": checksum(path)} for path in paths if path.is_file()
        ],
        "skipped": cohort.skipped,
    }


def _csv_writers(tables: Tables, units: str) -> dict[str, Writer]:
    tables = tables | {"columns.csv": column_table(tables, units)}
    return {name: csv_writer(table, for_r=name == "readings.csv") for name, table in tables.items()}


def run(args: argparse.Namespace, notes: Callable[[], list[str]]) -> list[str]:
    """Do what the arguments ask, and return the summary. `notes` gives the warnings so far."""
    if args.check:
        cohort, lines = read(args, input_files(args))
        table = cohort.summary().to_string(float_format="{:.1f}".format, index_names=False)
        return [
            *lines,
            *table.split("\n"),
            *describe_files(cohort),
            *describe_input(cohort, in_full=True),
            *notes(),
        ]

    model, saved = load_model(args) if args.model else (make_analysis(args), b"")
    no_report = _why_no_report(args)
    names = ["subjects.csv", "days.csv", "selected_indices.csv", "episodes.csv", "model.joblib"]
    _check_before_work(args, names + ["report.pdf"] * (no_report is None))

    raw, lines = read(args, files := input_files(args))
    cohort = _selected(args, model.clean(raw))
    if not len(cohort.times):
        raise ValueError("No reading is left. Check --from, --to and --warm-up against --check.")
    found = (model.analyse if saved else model.fit_analyse)(cohort, clean=False)
    tables = _analysis_tables(args, model, found) | _reading_tables(args, raw, cohort)
    if saved:
        lines.append(f"Applied the saved analysis '{args.model.name}'; nothing was refitted.")
        lines.append("What follows of cut-offs, needs and flags concerns the run that fitted it.")
    lines += [
        *describe_input(raw, kept=cohort),
        *describe_results(model, found),
        *describe_tables(tables),
        *notes(),
    ]

    writers = _csv_writers(tables, model.steps_["indices"].output_units)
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
