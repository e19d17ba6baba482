"""The public class, which computes a report's content once, and writes it as a page or a PDF."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from .._utils import ENOUGH_DAYS, ENOUGH_WEAR, Writer
from ..pipelines import CohortAnalysis
from ..study import Protocol
from ._content import Content
from ._data import ReportData
from ._html import write_html
from ._pdf import write_pdf
from ._subjects import build_subject_pages
from .sections import ANSWERS, SECTIONS, build_sections, caution, headline


class Report:
    """The command's ``report.html`` and ``report.pdf``, which show the same numbers.

    Both give any further results, then the cohort, and then each subject's standard glucose
    profile. They follow the limits, unit and convention of the analysis' indices. In a report of
    one subject, that person's page stands for the cohort.

    Parameters
    ----------
    model : fitted CohortAnalysis
        The analysis.
    found : Bunch
        What its ``analyse`` or ``fit_analyse`` returned.
    notes : list of str, optional
        Lines about the run, for the end. Those that start with ``"Warning:"`` get a section of
        their own, before the cohort.
    tables : dict of DataFrame, optional
        Further results, under the names of the command's files: ``"groups.csv"``,
        ``"group_profiles.csv"``, ``"scores.csv"``, ``"predictions.csv"``, ``"visits.csv"``,
        ``"changes.csv"`` and ``"meals.csv"``.
    title : str, default="Glucose report"
        The heading.
    min_days, min_wear, population : optional
        As for :func:`~sklearn_cgm.study.visit_table`: which records are short, and whose targets
        apply.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import CohortAnalysis
    >>> from sklearn_cgm.report import Report
    >>> model = CohortAnalysis()
    >>> report = Report(model, model.fit_analyse(make_cohort(2, 4)), title="Simulated records")
    >>> report.write_html("report.html")
    >>> report.write_pdf("report.pdf")
    """

    def __init__(
        self,
        model: CohortAnalysis,
        found: Any,
        notes: Sequence[str] = (),
        *,
        tables: Mapping[str, pd.DataFrame] | None = None,
        title: str = "Glucose report",
        min_days: float = ENOUGH_DAYS,
        min_wear: float = ENOUGH_WEAR,
        population: str = "adult",
    ) -> None:
        if not len(found.cohort):
            raise ValueError("There is no subject to report on. Analyse at least one.")
        protocol = Protocol(min_days, min_wear, population)
        self._data = data = ReportData(model, found, tables or {}, notes, protocol)
        self._without_subjects = Content(
            title=title,
            headline=headline(data),
            caution=caution(data),
            unit=data.unit.name,
            answers=build_sections(ANSWERS, data),
            sections=build_sections(SECTIONS, data),
            subjects=[],
        )

    @cached_property
    def _with_subjects(self) -> Content:
        return replace(self._without_subjects, subjects=build_subject_pages(self._data))

    def _content(self, subject_pages: bool) -> Content:
        return self._with_subjects if subject_pages else self._without_subjects

    def write_html(self, file: Any, *, subject_pages: bool = True) -> None:
        """Write one page that opens offline and makes no request.

        Parameters
        ----------
        file : path or binary file
            Where to write.
        subject_pages : bool, default=True
            Whether a click opens a page for each subject. They take about 15 kB each.
        """
        write_html(file, self._content(subject_pages))

    def write_pdf(self, file: Any, *, subject_pages: bool = True, progress: bool = False) -> None:
        """Write the same on A4 pages.

        Parameters
        ----------
        file : path or binary file
            Where to write.
        subject_pages : bool, default=True
            Whether to add a page for each subject.
        progress : bool, default=False
            Show a progress bar on a terminal.
        """
        write_pdf(file, self._content(subject_pages), progress)


def pdf_writer(report: Report, subject_pages: bool, progress: bool) -> Writer:
    """Return what writes a report's PDF, and can be sent to a process without the cohort."""
    return partial(write_pdf, content=report._content(subject_pages), progress=progress)
