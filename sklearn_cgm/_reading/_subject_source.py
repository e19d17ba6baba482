"""What the readers of labels and of visits share: opening their one table, and its provenance."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._utils import keyed
from ._each_file import read_each
from ._options import Options
from ._provenance import add_file, header_line
from ._sheets import named_sheets, sheet_title
from .layouts import Candidate, SubjectTable, find_candidates
from .sources import FrameSheet, Sheet, find_files, is_frame, open_sheets, warn_if_cells_garbled


class SubjectSource(NamedTuple):
    """A file or a DataFrame, and those of its sheets that have a column of ids."""

    path: str  # empty for a DataFrame
    sheets: list[Sheet]
    candidates: list[Candidate]  # the likeliest first


def open_subject_source(source: Any, ids: Iterable[Any], options: Options) -> SubjectSource:
    """Open a DataFrame, or the one file that a path leads to, and look for a cohort's `ids`."""
    path = ""
    if is_frame(source):
        sheets: list[Sheet] = [FrameSheet(source)]
    else:
        opened = read_each(
            find_files(source), lambda file, _: open_sheets(file, options.encoding), "raise", {}
        )
        if len(opened) != 1:
            raise ValueError(f"'{source}' holds {len(opened)} tables. Name the one file to read.")
        [(file, sheets)] = opened
        path = str(file.path)
    allowed = named_sheets(sheets, options.sheet)
    if options.encoding is None:
        warn_if_cells_garbled(row for sheet in allowed if sheet.separator for row in sheet.head)
    candidates = find_candidates(allowed, set(map(keyed.id_text, ids)), options.id_col)
    return SubjectSource(path, sheets, candidates)


def subject_provenance(
    source: SubjectSource,
    found: SubjectTable,
    options: Options,
    facts: dict[str, Any],
    guessed: list[str],
) -> dict[str, Any]:
    """Return how a table was read, with the `facts` of its own kind and those `guessed` of them."""
    table = found.table
    if options.id_col is None:
        guessed = ["id", *guessed] if table.sheet.has_header else ["header_row", "id", *guessed]
    provenance = {
        "file": "",
        "sheet": "",
        "header_row": header_line(table),
        "id": table.label(found.id_column),
        "rows": found.conditions or "all",
        "rows_read": found.n_rows_read,
        "rows_kept": len(found.ids),
        **facts,
        "guessed": ", ".join(guessed),
    }
    is_sheet_guessed = len(source.sheets) > 1 and options.sheet is None
    title = sheet_title(source.sheets, table.sheet)
    add_file(provenance, source.path, title, is_sheet_guessed=is_sheet_guessed)
    return provenance
