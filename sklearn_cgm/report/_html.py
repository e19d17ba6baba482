"""The report as one page, with its script, style and data inside it."""

from importlib.resources import files
from pathlib import Path
from typing import Any

from .._utils import import_optional
from ..plotting import RANGE_COLOURS
from ._content import NOTICE, Content, Paragraphs, Section, TextTable
from ._figures import Figure
from ._packing import Packer

# They run in this order, and each may use what those before it define.
_SCRIPTS = ("data.js", "plot.js", "figures.js", "tables.js", "subject.js", "page.js")
# Of a table that can be searched. A browser takes seconds to lay out many more.
_MOST_ROWS_SHOWN = 1000


def _read_template(name: str) -> str:
    """Return a file of the folder ``templates``."""
    return (files(__package__) / "templates" / name).read_text("utf-8")


def _group_half_widths(sections: list[Section]) -> list[list[Section]]:
    """Put half-width neighbours into one group, and each other section into a group of its own."""
    groups: list[list[Section]] = []
    for section in sections:
        if section.half_width and groups and groups[-1][0].half_width:
            groups[-1].append(section)
        else:
            groups.append([section])
    return groups


def render_html(content: Content) -> str:
    """Return the page."""
    jinja2 = import_optional("jinja2", "plot", "report.html")
    plotly = import_optional("plotly.offline", "plot", "report.html")

    packer = Packer()
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "allow_nan": False,
        "default": packer.pack,
    }
    environment.tests["table"] = lambda block: isinstance(block, TextTable)
    environment.tests["paragraphs"] = lambda block: isinstance(block, Paragraphs)

    sections = [*content.answers, *content.later_sections]
    blocks = [block for section in sections for block in section.blocks]
    return environment.from_string(_read_template("page.html")).render(
        content=content,
        notice=NOTICE,
        answer_groups=_group_half_widths(content.answers),
        section_groups=_group_half_widths(content.later_sections),
        figures=[block for block in blocks if isinstance(block, Figure)],
        settings={
            "n_subjects": len(content.subjects),
            "range_colours": RANGE_COLOURS,
            "most_rows_shown": _MOST_ROWS_SHOWN,
        },
        shared=packer.shared,
        style=_read_template("page.css"),
        scripts=[
            _read_template("plotly-licence.js") + plotly.get_plotlyjs(),
            *map(_read_template, _SCRIPTS),
        ],
    )


def write_html(file: Any, content: Content) -> None:
    """Write the page to a path or a binary file."""
    # An id from a file's name can hold bytes that are no text, which UTF-8 would refuse.
    page = render_html(content).encode("utf-8", "backslashreplace")
    if hasattr(file, "write"):
        file.write(page)
    else:
        Path(file).write_bytes(page)
