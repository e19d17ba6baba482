"""Which columns of a table of visits hold each one's name, start and end."""

import re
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
# What the keys of a date and of its time of day differ in, as "startdate" and "starttimehhmm" do.
_DATE_OR_CLOCK = re.compile(
    r"^(date|time)(of)?|(date|time|clock|hour|of|day|dt|tm|hh|mm|ss|dd|yy|utc|local)+$"
)
_CLOCK_KEY = re.compile(r"time|clock|hour|tm$")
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
    just_role = re.compile(rf"(?i){role}(\.\d+)?")  # a name that stands twice has been numbered
    candidates = [i for i in candidates if just_role.fullmatch(names[i])] or candidates
    if len(candidates) != 1:
        listed = format_names([names[column] for column in found.columns], _COLUMNS_SHOWN)
        raise ValueError(
            f"The visits need one column each of id, visit, start and end, but {len(candidates)} "
            f"could be '{role}'. Name it with {keyword(role + '_col')}. Their other columns are "
            f"{listed}."
        )
    return candidates[0]


def _clock_of(found: SubjectTable, date: int) -> list[int]:
    """Return the column with a date's time of day, if any: its namesake, or a "Time" after it."""
    keys = found.table.keys
    if date not in found.columns or _kind(found, date) == "datetime":
        return []
    own_name = _DATE_OR_CLOCK.sub("", keys[date])
    for column in found.columns:
        if column == date or not _CLOCK_KEY.search(keys[column]):
            continue
        name = _DATE_OR_CLOCK.sub("", keys[column])
        is_plain_time_after = column == date + 1 and not name.strip("0123456789")
        if name == own_name or (is_plain_time_after and _kind(found, column) == "clock"):
            return [column]
    return []


def _completed(found: SubjectTable, column: int) -> list[int]:
    """Return a start or an end with what it lacks: its time of day, or else the row's one date."""
    if column not in found.columns or _kind(found, column) != "clock":
        return [column, *_clock_of(found, column)]
    dates = [i for i in found.columns if _kind(found, i) == "date"]
    return [*dates, column] if len(dates) == 1 else [column]


def _asked_edge(found: SubjectTable, parameter: str, asked: Any) -> list[int]:
    """Return the columns of the start or the end that the caller named in an argument."""
    if not isinstance(asked, list | tuple):
        return _completed(found, found.table.named(asked, parameter))
    if len(asked) not in (1, 2):
        raise argument_error(parameter, "be one column, or (date, time)", asked)
    return [found.table.named(name, parameter) for name in asked]


def _find_edge(found: SubjectTable, role: str, asked: Any, taken: list[int]) -> list[int]:
    """Return the column of the "start" or the "end", and any column with its time of day."""
    if asked is not None:
        return _asked_edge(found, f"{role}_col", asked)
    named = found.table.matching(_HEADER_WORDS[role], [i for i in found.columns if i not in taken])
    # Other columns may have such a word too, as "Reason to stop" and "Time to bed" have.
    dated = [column for column in named if _kind(found, column) in ("date", "datetime")]
    return _completed(found, _only_column(found, role, dated or named))


def doubts_about_clocks(found: SubjectTable, columns: VisitColumns) -> list[str]:
    """Return a warning if bare dates were read, beside clock times that are named for an edge."""
    if len(columns.start) > 1 or _kind(found, columns.start[0]) == "datetime":
        return []
    free = [i for i in found.columns if i not in columns.start + columns.end]
    named = found.table.matching(r"\b(start|begin|end|stop)\b|^time( \d)?$", free)
    unused = [found.table.names[i] for i in named if _kind(found, i) == "clock"]
    if not unused:
        return []
    pair = (found.table.names[columns.start[0]], unused[0])
    return [
        f"The times of day in {format_names(unused)} were not used. If they are the visits' own, "
        f"name each with its date, as in {keyword('start_col', pair)}."
    ]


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
