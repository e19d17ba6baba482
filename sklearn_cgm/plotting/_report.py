"""A shortcut to the PDF of ``sklearn_cgm.report``, kept for programs that import it from here."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any


def write_report(
    file: Any,
    model: Any,
    found: Any,
    summary: Sequence[str] = (),
    *,
    subject_pages: bool = True,
    progress: bool = False,
) -> None:
    """Write ``report.pdf`` in one call, as :class:`sklearn_cgm.report.Report` does in two.

    Parameters
    ----------
    file, model, found, subject_pages, progress
        As for :class:`~sklearn_cgm.report.Report` and its ``write_pdf``.
    summary : list of str, optional
        Lines about the run.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis
    >>> from sklearn_cgm.plotting import write_report
    >>> model = CohortAnalysis()
    >>> write_report("report.pdf", model, model.fit_analyse(make_cohort(1, 4)))
    """
    # The reports lie above this package and import it, so they are looked up only when called.
    report = import_module("sklearn_cgm.report").Report(model, found, summary)
    report.write_pdf(file, subject_pages=subject_pages, progress=progress)
