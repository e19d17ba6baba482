"""The two reports, which are written where their libraries are installed."""

from collections.abc import Callable
from functools import partial

from ..._utils import Writer, import_optional
from ...report import pdf_writer
from .._state import Request, Run
from ._declaration import OtherFile

# Subjects. Past so many, their pages would make a report slow and unwieldy.
SUBJECT_PAGES_UP_TO = {"report.pdf": 200, "report.html": 2000}
_LIBRARIES = {"report.html": ("plotly", "jinja2"), "report.pdf": ("matplotlib",)}


def _is_asked_for(name: str, request: Request) -> bool:
    if request.args.no_report or not request.is_analysis:
        return False
    return not (request.args.no_pdf and name == "report.pdf")


def _import_error(name: str) -> ImportError | None:
    """Return why a report's libraries do not load, if they do not."""
    try:
        for library in _LIBRARIES[name]:
            import_optional(library, "plot", name)
    except ImportError as error:
        return error
    return None


def _is_wanted(name: str, request: Request) -> bool:
    return _is_asked_for(name, request) and _import_error(name) is None


def missing_report_libraries(request: Request) -> list[str]:
    """Say what to install for each report that was asked for, and cannot be written."""
    errors = [_import_error(name) for name in _LIBRARIES if _is_asked_for(name, request)]
    return [str(error) for error in errors if error is not None]


def _has_subject_pages(name: str, run: Run) -> bool:
    return run.args.subject_pages or len(run.cohort) <= SUBJECT_PAGES_UP_TO[name]


def _html(run: Run) -> Writer:
    return partial(run.report.write_html, subject_pages=_has_subject_pages("report.html", run))


def _pdf(run: Run) -> Writer:
    subject_pages = _has_subject_pages("report.pdf", run)
    # Another process' bars would garble those of this one.
    return pdf_writer(run.report, subject_pages, progress=run.args.jobs == 1)


def _describe(name: str, run: Run) -> list[str]:
    if _has_subject_pages(name, run):
        return []
    return [f"{name} has no page for each subject; --subject-pages adds them."]


def _report(name: str, build: Callable[[Run], Writer], *, is_slow: bool) -> OtherFile:
    return OtherFile(name, partial(_is_wanted, name), build, partial(_describe, name), is_slow)


REPORTS = [_report("report.html", _html, is_slow=False), _report("report.pdf", _pdf, is_slow=True)]
