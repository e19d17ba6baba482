"""The released name of the PDF report, which is made in ``sklearn_cgm.report``."""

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
    """Write ``report.pdf``. This is :func:`sklearn_cgm.report.write_pdf` under another name.

    Parameters
    ----------
    file, model, found, summary, subject_pages, progress
        As for :func:`~sklearn_cgm.report.write_pdf`.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis
    >>> from sklearn_cgm.plotting import write_report
    >>> model = CohortAnalysis()
    >>> write_report("report.pdf", model, model.fit_analyse(make_cohort(1, 4)))
    """
    # The reports lie above this package and import it, so they are looked up only when called.
    write_pdf = import_module("sklearn_cgm.report").write_pdf
    write_pdf(file, model, found, summary, subject_pages=subject_pages, progress=progress)
