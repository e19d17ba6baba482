"""A report: its content, computed once, and its two forms."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..pipelines import CohortAnalysis
from . import _cohort
from ._content import Content
from ._html import render_html
from ._measures import Measures
from ._pdf import write_pdf
from ._results import result_tables
from ._subjects import subject_pages
from ._traces import wear_by_day


class Report:
    """The command's ``report.html`` and ``report.pdf``, which show the same numbers.

    Both give the cohort, and then each subject's standard glucose profile. They follow the limits,
    unit and convention of the analysis' indices. A report of one subject opens on that person.

    Parameters
    ----------
    model : fitted CohortAnalysis
        The analysis.
    found : Bunch
        What its ``analyse`` or ``fit_analyse`` returned.
    notes : list of str, optional
        Lines about the run, for the end.
    tables : dict of DataFrame, optional
        Further results, under the names ``"scores.csv"``, ``"visits.csv"`` and ``"meals.csv"``.
    title : str, default="Glucose report"
        The heading.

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
    ) -> None:
        if not len(found.cohort):
            raise ValueError("There is no subject to report on. Analyse at least one.")
        measures = Measures(model, found)
        wear, running_on = wear_by_day(found.cohort)
        self._content = Content(
            title=title,
            headline=_cohort.headline(measures),
            unit=measures.unit,
            limits=measures.profile.limits,
            hours=measures.profile.hours,
            overview=_cohort.overview(measures),
            ranges=measures.profile.ranges,
            wear=wear,
            running_on=running_on,
            listing=_cohort.listing(measures),
            maps=_cohort.maps(measures),
            maps_note=" ".join(model.unmet_),
            tables=list(result_tables(measures, model.selected_indices(), tables or {})),
            subjects=subject_pages(measures),
            notes=list(notes),
        )

    def write_html(self, file: Any) -> None:
        """Write one page that opens offline and makes no request.

        Parameters
        ----------
        file : path or binary file
            Where to write.
        """
        page = render_html(self._content).encode("utf-8", "backslashreplace")
        if hasattr(file, "write"):
            file.write(page)
        else:
            Path(file).write_bytes(page)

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
        write_pdf(file, self._content, subject_pages, progress)
