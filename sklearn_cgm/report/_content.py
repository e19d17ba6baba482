"""What a report shows: sections of tables, paragraphs and figures, and a page for each subject.

All is ready to draw. Glucose is in the report's unit, and the numbers in tables are already text.

The report has two forms. Throughout this package, "the page" alone is report.html, as against the
PDF. "A subject's page" is the part about one subject, in either form.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ._figures import Figure, HoldsArrays, Lines

NOTICE = (
    "This report holds personal glucose readings. Share it only as you would the records. "
    "sklearn_cgm is a research tool, not a medical device."
)


@dataclass
class TextTable:
    """Rows of text, under a header that may be empty."""

    header: list[str]
    rows: list[list[str]]
    align: str  # a letter for each column: "l" for words, at the left, or "r" for numbers
    # For each row, the position in the cohort of the subject whom its first cell links to.
    subjects: Sequence[int] | None = None
    # If given, the page sorts by any column, and searches the words from a box with this prompt.
    search_prompt: str = ""


@dataclass
class Paragraphs:
    """Running text."""

    texts: list[str]


Block = TextTable | Paragraphs | Figure


@dataclass
class Section:
    """A heading, a note in small print, and the blocks below them."""

    title: str
    note: str
    blocks: Sequence[Block]
    half_width: bool = False  # on a wide page, it shares a row with a half-width neighbour
    cohort_only: bool = False  # a report that opens on its only subject leaves it out
    html_note: str = ""  # continues the note in report.html alone
    link_note: str = ""  # the same, if the page has subjects' pages for a click to open
    pdf_note: str = ""  # continues the note in report.pdf alone


@dataclass(kw_only=True)
class TitledTable(TextTable):
    """A table on a subject's page, where no section gives it a title."""

    title: str
    note: str = ""


@dataclass
class SubjectPage(HoldsArrays):
    """One subject's page. A figure is None if there are no readings, or no day, to draw."""

    id: str
    dates: str
    flags: list[str]
    ranges: np.ndarray  # the percent of time in each of the five ranges, from very low up
    profile: Lines | None
    last_days: Lines | None  # all in one row, which each form breaks into rows that fit it
    pla_day: Lines | None
    pla_note: str
    # By their place in the layout: "facts", "ranges", "targets", "episodes" and "indices"; and
    # "changes", if the subject has a visit or period that follows another.
    tables: dict[str, TitledTable]


@dataclass
class Content:
    """All of a report."""

    title: str
    headline: str
    caution: str  # points to the run's warnings, and is empty if it had none
    unit: str  # of glucose
    answers: list[Section]  # to what the run was asked; they stand even before an only subject
    sections: list[Section]  # all the others
    subjects: list[SubjectPage]  # of everyone, or else of nobody

    @property
    def opens_on_subject(self) -> bool:
        """Whether there is only one subject's page, which then stands for the cohort."""
        return len(self.subjects) == 1

    @property
    def later_sections(self) -> list[Section]:
        """The sections after the answers, less those of the cohort if there is only one subject."""
        if self.opens_on_subject:
            return [section for section in self.sections if not section.cohort_only]
        return self.sections
