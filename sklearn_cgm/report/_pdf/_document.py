"""The order of the PDF: the title, the answers, the other sections, and each subject's page."""

from typing import Any

from ..._utils import import_optional, progress_bar
from ...plotting import RED, import_matplotlib
from .._content import Content, Section, SubjectPage
from ._blocks import LABEL_SIZE, add_block
from ._paginator import FULL_WIDTH, LEFT, Paginator
from ._subject import add_subject_page

_STYLE = {
    "font.size": LABEL_SIZE,
    "axes.linewidth": 0.5,
    "pdf.fonttype": 42,  # TrueType, in which text can be searched and copied
    "text.parse_math": False,  # a label is a user's text, in which "$" is a dollar sign
}
_METADATA = {"CreationDate": None}  # without a date, the same input gives the same bytes


def _add_title(paginator: Paginator, content: Content) -> None:
    """Write the report's title, the size of the cohort, and a pointer to any warnings."""
    top = paginator.take(26)
    paginator.canvas.text(LEFT, top + 18, content.title, size=18, bold=True, max_width=FULL_WIDTH)
    paginator.paragraph(f"{content.headline}.", size=9)
    paginator.paragraph(content.caution, colour=RED)


def _add_section(paginator: Paginator, section: Section) -> None:
    """Write a section's heading and note, and draw its blocks."""
    paginator.heading(section.title, f"{section.note} {section.pdf_note}".strip())
    for block in section.blocks:
        add_block(block, paginator)
    paginator.write_waiting_heading()  # it still waits if the blocks were empty


def _add_subject(paginator: Paginator, content: Content, subject: SubjectPage) -> None:
    """Start a new page for a subject."""
    paginator.finish_page()
    paginator.subject_id = subject.id
    add_subject_page(paginator, content, subject)


def write_pdf(file: Any, content: Content, progress: bool) -> None:
    """Write the PDF. That of a single subject says nothing of a cohort."""
    import_optional("matplotlib", "plot", "report.pdf")
    # "default" sets aside the user's own settings of matplotlib.
    with (
        import_matplotlib("style").context(["default", _STYLE]),
        import_matplotlib("backends.backend_pdf").PdfPages(file, metadata=_METADATA) as pdf,
    ):
        paginator = Paginator(pdf)
        if content.answers or not content.opens_on_subject:
            _add_title(paginator, content)
        for section in content.answers:
            _add_section(paginator, section)
        if content.opens_on_subject:
            _add_subject(paginator, content, content.subjects[0])
        for section in progress_bar(content.later_sections, "Sections", progress):
            _add_section(paginator, section)
        if not content.opens_on_subject:
            for subject in progress_bar(content.subjects, "Subjects", progress):
                _add_subject(paginator, content, subject)
        paginator.finish_page()
