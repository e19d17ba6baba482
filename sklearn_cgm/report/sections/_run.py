"""What a report says of the run: the lines under its title, and the notes at its end."""

from .._content import Paragraphs, Section
from .._data import ReportData

_NOTES_TITLE = "About this run"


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


def caution(data: ReportData) -> str:
    """Return a sentence that points to the warnings among the notes, or "" if there are none."""
    n_warnings = sum(line.startswith("Warning:") for line in data.notes)
    if not n_warnings:
        return ""
    warnings = "warning" if n_warnings == 1 else f"{n_warnings} warnings"
    return f"See the {warnings} under “{_NOTES_TITLE}”."


def about_this_run(data: ReportData) -> Section | None:
    """Show the run's notes, which are the command's summary and its warnings."""
    if not data.notes:
        return None
    return Section(_NOTES_TITLE, "", [Paragraphs(data.notes)])
