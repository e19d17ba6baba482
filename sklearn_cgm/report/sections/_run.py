"""What a report says of the run: the lines under its title, its warnings and its notes."""

from .._content import Paragraphs, Section
from .._data import ReportData

_WARNING = "Warning:"  # starts each note that is one
_WARNINGS_TITLE = "Warnings"


def headline(data: ReportData) -> str:
    """Return the size and the dates of the cohort."""
    n_subjects = len(data.summary)
    n_readings = data.summary["readings"].sum()
    noun = "subject" if n_subjects == 1 else "subjects"
    size = f"{n_subjects:,} {noun}, {n_readings:,} readings"
    if not n_readings:
        return size
    first_month = f"{data.summary['start'].min():%B %Y}"
    last_month = f"{data.summary['end'].max():%B %Y}"
    if first_month == last_month:
        return f"{size}, in {first_month}"
    return f"{size}, from {first_month} to {last_month}"


def _warnings(data: ReportData) -> list[str]:
    return [line for line in data.notes if line.startswith(_WARNING)]


def caution(data: ReportData) -> str:
    """Return a sentence that points to the warnings among the notes, or "" if there are none."""
    n_warnings = len(_warnings(data))
    if not n_warnings:
        return ""
    counted = "a warning" if n_warnings == 1 else f"{n_warnings} warnings"
    return f"This run gave {counted}; see “{_WARNINGS_TITLE}” below."


def warnings(data: ReportData) -> Section | None:
    """Show the warnings among the run's notes."""
    texts = [line.removeprefix(_WARNING).strip() for line in _warnings(data)]
    if not texts:
        return None
    return Section(_WARNINGS_TITLE, "", [Paragraphs(texts)])


def about_this_run(data: ReportData) -> Section | None:
    """Show the run's other notes, which are the command's summary with all its details."""
    texts = [line for line in data.notes if not line.startswith(_WARNING)]
    if not texts:
        return None
    return Section("About this run", "", [Paragraphs(texts)])
