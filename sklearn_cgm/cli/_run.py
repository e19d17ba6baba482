"""One run of the command: read, fit or apply a model, then build and write the declared files."""

import argparse
import platform
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from .._reading import File
from .._utils import (
    RUN_RECORD,
    Writer,
    capture_warnings,
    check_n_jobs,
    checksum,
    duration_seconds,
    keeping_workers,
    map_in_threads,
    stage,
    using_threads,
    warn,
)
from .._version import __version__
from ..containers import Cohort, check_quality
from ..pipelines import fit_predictor, needed_covariates
from ._csv import csv_writer
from ._describe_input import (
    describe_accounts,
    describe_input,
    describe_input_in_full,
    describe_origin,
)
from ._describe_results import describe_analysis, describe_glucose
from ._files import OTHER_FILES, TABLE_FILES, OtherFile, TableFile, missing_report_libraries
from ._inputs import input_files, load_model, other_files, read_cohort
from ._labels import choose_columns, read_facts
from ._output import check_folder, with_help, write_run
from ._settings import make_analysis, make_protocol
from ._side_tables import check_side_tables
from ._state import Request, Run
from ._summary import Topic

# The libraries whose versions run.json records, since results and pickles depend on them.
_LIBRARIES = ("scikit-learn", "numpy", "scipy", "pandas", "PyWavelets", "joblib")
# Subjects. The exact map's time grows with the square of their number, and past so many it takes
# longer than all the rest.
_EXACT_MAP_UP_TO = 2000
# The flags that change no result, so that two runs which differ in them alone leave the same files.
_UNRECORDED = ("out", "jobs")

WarningLines = Callable[[], list[str]]  # returns the warnings so far, as lines of the summary


def _make_request(args: argparse.Namespace) -> Request:
    if args.model:
        if args.population == "pregnancy":
            warn(
                "--population sets only the targets here. The indices keep the saved model's "
                "limits."
            )
        return Request(args, *load_model(args))
    return Request(args, make_analysis(args), saved_model=None)


def _select_dates(args: argparse.Namespace, cohort: Cohort) -> Cohort:
    return cohort.select(start=args.start, end=args.end, first=args.first)


def _check_before_work(args: argparse.Namespace, names: list[str]) -> None:
    """Refuse bad flags, and a folder that holds others' files, before anything long is done."""
    make_protocol(args)
    if args.period:
        duration_seconds("period", args.period)
    _select_dates(args, Cohort([]))  # which checks the dates at no cost
    check_folder(args.out, names)
    if args.meals and Path(args.meals).resolve() == (args.out / "meals.csv").resolve():
        raise ValueError("meals.csv would replace the meal log. Name another folder with --out.")


def _start(request: Request, inputs: list[File]) -> Run:
    """Read the cohort, clean it, and cut it to the dates that were asked for."""
    raw = read_cohort(request.args, inputs)
    raw_quality = check_quality(raw)
    cleaned = request.model.clean(raw) if request.is_analysis else raw
    cohort = _select_dates(request.args, cleaned)
    if not len(cohort.times):
        raise ValueError("No reading is left. Check --from, --to and --warm-up against --check.")
    return Run(**vars(request), raw=raw, raw_quality=raw_quality, cohort=cohort)


def _take_labels(run: Run) -> None:
    """Read the labels, and give the run its target, its covariates and its people."""
    run.labels = read_facts(run.args, run.cohort)
    chosen = choose_columns(run.args, run.cohort, run.labels, needed_covariates(run.model))
    run.cohort = chosen.cohort.cached()  # the analysis reuses what the predictor computes
    run.label = chosen.target
    run.covariates = chosen.covariates


def _analyse(run: Run) -> None:
    """Fit the analysis, or apply a saved one; and judge the label, if there is one."""
    if run.label is not None:  # first, since bad labels should not wait for the rest
        with stage("Predicting"):
            run.prediction = fit_predictor(
                run.cohort,
                run.label,
                run.args.task or "auto",
                covariates=run.covariates,
                analysis=run.model,
                clean=False,
            )
    with stage("Analysing"), capture_warnings() as run.analysis_warnings:
        if run.saved_model is None:
            run.analysis = run.model.fit_analyse(run.cohort, clean=False)
        else:
            run.analysis = run.model.analyse(run.cohort, clean=False)
    run.analysis.subjects["short_record"] = ~run.protocol.has_enough(run.analysis.summary)


def _describe_run(run: Run) -> None:
    """Add the lines of the summary that belong to no one file."""
    summary = run.summary
    summary.add(Topic.ORIGIN, describe_origin(run.args))
    is_as_read = run.is_analysis and run.keeps_every_reading
    records = run.analysis.summary if is_as_read else run.raw.summary()
    describe_input(run.raw, records, run.cohort, summary, other_files(run.args))
    if run.saved_model is not None:
        kind = "analysis" if run.is_analysis else "model"
        applied = f"Applied the saved {kind} '{run.args.model.name}'; nothing was refitted."
        summary.add(Topic.ORIGIN, [applied])
        if run.is_analysis:
            summary.add(Topic.ORIGIN, ["Its settings are those of the run that fitted it."])
    if not run.is_analysis:
        if "predictions.csv" in run.tables and run.label is None:
            summary.add(Topic.PREDICTION, ["predictions.csv has what it predicts."])
        return
    if len(run.cohort) == 1 or not run.asks_a_question:
        summary.add(Topic.GLUCOSE, describe_glucose(run, run.tables["intervals.csv"]))
    describe_analysis(run)


def _describe_warnings(run: Run, warning_lines: list[str]) -> None:
    """Add the warnings. Those that only the papers' analyses gave stand with those."""
    run.summary.add(Topic.WARNINGS, warning_lines)
    of_analysis = [f"Warning: {message}" for message in dict.fromkeys(run.analysis_warnings)]
    # Without visits, the papers' measures are among those that groups are compared on.
    is_compared = run.args.group and not run.args.visits
    topic = Topic.WARNINGS if is_compared else Topic.PAPERS
    run.summary.add(topic, [line for line in of_analysis if line not in warning_lines])


def _build_files(
    run: Run, tables: list[TableFile], others: list[OtherFile], warning_lines: WarningLines
) -> dict[str, Writer]:
    """Build the files and the summary; return what writes each file, by its name."""
    writers = {}
    for file in tables:
        with stage(f"Making {file.name}"):
            table = file.build(run)
        run.tables[file.name] = table
        run.summary.add(file.topic, file.summary(run, table))
        writers[file.name] = csv_writer(table, for_r=file.for_r)
    # The reports quote the summary, so it must be whole before they are built.
    _describe_run(run)
    _describe_warnings(run, warning_lines())
    for other in others:
        run.summary.add(Topic.FILES, other.summary(run))
    for other in others:
        with stage(f"Making {other.name}"):
            writers[other.name] = other.build(run)
    return writers


def _parameters(run: Run) -> dict[str, Any]:
    """Return the parameters of each step of the analysis. A user's model has none to record."""
    if not run.is_analysis:
        return {}
    steps = dict(run.model.steps_)
    if run.model.cleaner is not None:
        steps["cleaner"] = run.model.cleaner
    return {name: step.get_params() for name, step in steps.items()}


def _run_record(run: Run, inputs: list[File]) -> dict[str, Any]:
    """Return what run.json holds, apart from the checksums of the outputs."""
    args = run.args
    paths = [file.path for file in inputs if str(file.path) not in run.raw.skipped]
    paths += [file.path for file in other_files(args)]
    paths = [path for path in dict.fromkeys(paths) if path.is_file()]
    checksums = map_in_threads(checksum, paths, "Checksums")
    versions = {"sklearn_cgm": __version__, "python": platform.python_version()}
    return {
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "arguments": {name: value for name, value in vars(args).items() if name not in _UNRECORDED},
        "parameters": _parameters(run),
        "simulated": not args.inputs,
        "inputs": [
            {"path": str(path), "sha256": digest}
            for path, digest in zip(paths, checksums, strict=True)
        ],
        "skipped": run.raw.skipped,
        "summary": run.summary.in_full(),
    }


def _check_only(args: argparse.Namespace, warning_lines: WarningLines) -> list[str]:
    """Return what --check says: what was read, and how."""
    cohort = read_cohort(args, input_files(args))
    check_quality(cohort)
    records = cohort.summary()
    table = records.to_string(float_format="{:.1f}".format, index_names=False)
    return [
        *describe_origin(args),
        *table.split("\n"),
        *describe_accounts(cohort),
        *describe_input_in_full(cohort, records),
        *check_side_tables(args, cohort),
        *warning_lines(),
    ]


def _announce_slow_map(run: Run, announce: Callable[[str], None]) -> None:
    """Say, before it starts, that the wavelet map of so many subjects will take long."""
    fits_exact_map = run.saved_model is None and run.args.n_landmarks is None
    if fits_exact_map and len(run.cohort) > _EXACT_MAP_UP_TO:
        announce(
            f"The wavelet map compares each of {len(run.cohort):,} subjects with every other, "
            "which may take minutes or hours. --n-landmarks 500 is much faster."
        )


def _describe_output(names: list[str], folder: Path) -> str:
    answers = ["report.html", "groups.csv", "scores.csv", "predictions.csv", "features.csv"]
    start = next((name for name in answers if name in names), "columns.csv")
    return f"Wrote {len(names)} files to '{folder}'; start with {start}."


def _run(
    args: argparse.Namespace, warning_lines: WarningLines, announce: Callable[[str], None]
) -> list[str]:
    request = _make_request(args)
    tables = [file for file in TABLE_FILES if file.is_wanted(request)]
    others = [file for file in OTHER_FILES if file.is_wanted(request)]
    _check_before_work(args, [file.name for file in tables] + [file.name for file in others])

    with stage("Reading"):
        inputs = input_files(args)
        run = _start(request, inputs)
        if args.labels:
            _take_labels(run)
    if run.is_analysis:
        _announce_slow_map(run, announce)
        _analyse(run)
    writers = _build_files(run, tables, others, warning_lines)

    every_name = {file.name for file in TABLE_FILES} | {file.name for file in OTHER_FILES}
    slow = [file.name for file in others if file.is_slow]
    with with_help(writers, slow, args.jobs) as helped:
        renamed = write_run(args.out, helped, _run_record(run, inputs), every_name)
    return [
        *run.summary.for_terminal(),
        *missing_report_libraries(request),
        *(f"Your edited {name} is now {new_name}." for name, new_name in renamed.items()),
        _describe_output([*writers, RUN_RECORD], args.out),
    ]


def run_command(
    args: argparse.Namespace, warning_lines: WarningLines, announce: Callable[[str], None]
) -> list[str]:
    """Do what the arguments ask, and return the lines of the summary.

    `announce` shows a line at once.
    """
    check_n_jobs(args.jobs)
    # BLAS' own threads would compete with ours, and their number may change a last digit.
    with keeping_workers(args.jobs), using_threads(args.jobs), threadpool_limits(1):
        if not args.check:
            return _run(args, warning_lines, announce)
        with stage("Reading"):
            return _check_only(args, warning_lines)
