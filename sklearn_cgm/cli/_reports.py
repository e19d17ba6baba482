"""Which reports a run writes."""

import argparse
from functools import partial
from typing import Any

import pandas as pd

from .._utils import Writer, import_optional
from ..pipelines import CohortAnalysis
from ..report import Report
from ._arguments import SUBJECT_PAGES_UP_TO

_LIBRARIES = {"report.html": ("plotly", "jinja2"), "report.pdf": ("matplotlib",)}


def wanted_reports(args: argparse.Namespace) -> tuple[list[str], list[str]]:
    """Return the reports to write, and what to say of any that lack their libraries."""
    names, missing = [], []
    for name, libraries in _LIBRARIES.items():
        if args.no_report or (args.no_pdf and name == "report.pdf"):
            continue
        try:
            for library in libraries:
                import_optional(library, "plot", name)
        except ImportError as error:
            missing.append(str(error))
        else:
            names.append(name)
    return names, missing


def report_writers(
    args: argparse.Namespace,
    names: list[str],
    model: CohortAnalysis,
    found: Any,
    tables: dict[str, pd.DataFrame],
    lines: list[str],
) -> dict[str, Writer]:
    """Return what writes each report. `lines` gains anything that they leave out."""
    if not names:
        return {}
    pages = args.subject_pages or len(found.cohort) <= SUBJECT_PAGES_UP_TO
    if "report.pdf" in names and not pages:
        lines.append("The PDF has no page for each subject; --subject-pages adds them.")
    title = "Glucose report" if args.inputs else "A simulated cohort"
    report = Report(model, found, lines, tables=tables, title=title)
    writers: dict[str, Writer] = {
        "report.html": report.write_html,
        "report.pdf": partial(report.write_pdf, subject_pages=pages, progress=True),
    }
    return {name: writers[name] for name in names}
