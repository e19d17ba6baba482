"""Which columns of a table of visits hold each one's name, start and end."""

from typing import Any, NamedTuple

from ..._utils import argument_error, format_names, keyword
from .._options import VisitOptions
from ..cells import BLANKS
from ._cell_kinds import column_kind
from ._subject_table import SubjectTable

# The words that mark each column, where none has exactly that name.
_HEADER_WORDS = {
    "visit": r"\b(visit|period|phase|window|time ?point|event)\b",
    "start": r"\b(start|from|begin)\b|^start(date|time)",
    "end": r"\b(end|to|stop|until)\b|^(end|stop)(date|time)",
}
_CLOCK_WORD = r"(\b|^start|^end|^stop)(time|clock|hour)\b"
_COLUMNS_SHOWN = 12  # in an error, so that it stays short


class VisitColumns(NamedTuple):
    """The positions of the columns in a table of visits."""

    start: list[int]  # a date or a timestamp, and perhaps a time of day beside it
    end: list[int]
    visit: int  # the column that names each visit


def _kind(found: SubjectTable, column: int) -> str | None:
    """Return the kind of time in a column, as `column_kind` names it."""
    return column_kind([cell for cell in found.columns[column] if cell.lower() not in BLANKS])


def _only_column(found: SubjectTable, role: str, candidates: list[int]) -> int:
    """Return the candidate that is named just `role`, or else the only one. Refuse any doubt."""
    names = found.table.names
    # A name that stands twice has been numbered, as "start.1".
    exact = found.table.matching(rf"^{role}( \d+)?$", candidates)
    exact = [column for column in exact if names[column][len(role) :][:1] in ("", ".")]
    candidates = exact or candidates
    if len(candidates) != 1:
        listed = format_names([names[column] for column in found.columns], _COLUMNS_SHOWN)
        raise ValueError(
            f"The visits need one column each of id, visit, start and end, but {len(candidates)} "
            f"could be '{role}'. Name it with {keyword(role + '_col')}. Their other columns are "
            f"{listed}."
        )
    return candidates[0]


def _asked_edge(found: SubjectTable, parameter: str, asked: Any) -> list[int]:
    """Return the column, or the pair of them, that the caller named in an argument."""
    names = asked if isinstance(asked, list | tuple) else [asked]
    if len(names) not in (1, 2):
        raise argument_error(parameter, "be one column, or (date, time)", asked)
    return [found.table.named(name, parameter) for name in names]


def _find_edge(found: SubjectTable, role: str, asked: Any, taken: list[int]) -> list[int]:
    """Return the column of the "start" or the "end", and any column with its time of day."""
    table = found.table
    if asked is not None:
        return _asked_edge(found, f"{role}_col", asked)

    named = table.matching(_HEADER_WORDS[role], [i for i in found.columns if i not in taken])
    named_for_clock = table.matching(_CLOCK_WORD, named)
    dates = [column for column in named if column not in named_for_clock]
    # Other columns may have such a word too, as "Reason to stop" has.
    dates = [column for column in dates if _kind(found, column) in ("date", "datetime")] or dates
    if not dates:
        return [_only_column(found, role, named_for_clock)]

    date = _only_column(found, role, dates)
    clocks = [column for column in named_for_clock if _kind(found, column) is not None]
    clocks = clocks or table.matching(rf"^{role} ?(time|clock|hour)$", named_for_clock)
    if not clocks or _kind(found, date) == "datetime":
        return [date]
    return [date, _only_column(found, role, clocks)]


def find_visit_columns(found: SubjectTable, options: VisitOptions) -> VisitColumns:
    """Find the columns by their names. Visits with no column of names go by their starts."""
    table = found.table
    # The dates come first, so that "Visit start" and "Visit end" are not taken for the names.
    start = _find_edge(found, "start", options.start_col, taken=[])
    end = _find_edge(found, "end", options.end_col, taken=start)
    if options.visit_col is not None:
        return VisitColumns(start, end, table.named(options.visit_col, "visit_col"))

    free = [column for column in found.columns if column not in start + end]
    named = table.matching(_HEADER_WORDS["visit"], free)
    named = table.matching(r"\bvisit\b", named) or named  # a crossover has a period too
    return VisitColumns(start, end, _only_column(found, "visit", named) if named else start[0])
