"""Warnings that are given once for the whole input, however many tables it has."""

import re
from collections.abc import Iterable
from typing import Any

from ..._utils import argument, format_names, keyed, keyword, warn
from ..cells import Readings

# Punctuation that changes a number: 1-12 is not 11-2, and -1 is not 1.
_NUMERIC_PUNCTUATION = re.compile(r"(?<=\d)[\W_]+(?=\d)|^-(?=\d)")
_PLACEHOLDER = "\0"  # stands for such punctuation while the rest is removed
_OTHER_PUNCTUATION = re.compile(rf"[^\w{_PLACEHOLDER}]|_")

# How much a warning lists, so that it stays short.
_FILES_SHOWN = 3
_SPELLINGS_SHOWN = 3  # of one id
_IDS_SHOWN = 5


def warn_of_problems(problems: Iterable[tuple[str, str]]) -> None:
    """Warn once of each problem, and name the files that have it.

    Each item is a file's name, or "" for a DataFrame, and a problem from `find_problems`.
    """
    files_with: dict[str, list[str]] = {}
    for file_name, problem in problems:
        files_with.setdefault(problem, []).append(file_name)
    for problem, file_names in files_with.items():
        if any(file_names):
            warn(f"In {format_names(dict.fromkeys(file_names), _FILES_SHOWN)}: {problem}")
        else:
            warn(problem)


def _without_case_or_punctuation(subject: Any) -> str:
    """Return an id in a form in which ``P-01`` and ``p01`` are equal."""
    lower_case = keyed.id_text(subject).casefold()
    protected = _NUMERIC_PUNCTUATION.sub(_PLACEHOLDER, lower_case)
    return _OTHER_PUNCTUATION.sub("", protected)


def warn_of_alike_ids(ids: Iterable[Any]) -> None:
    """Warn of ids that may be one person's, typed in two ways."""
    groups: dict[str, list[Any]] = {}
    for subject in ids:
        groups.setdefault(_without_case_or_punctuation(subject), []).append(subject)
    alike = [spellings for spellings in groups.values() if len(spellings) > 1]
    if not alike:
        return
    examples = [
        " and ".join(f"'{subject}'" for subject in spellings[:_SPELLINGS_SHOWN])
        for spellings in alike[:_IDS_SHOWN]
    ]
    warn(
        "Some ids differ only in case or punctuation, and were kept apart: "
        f"{'; '.join(examples)}. If they are one person's, make them the same."
    )


def warn_of_utc_and_unreadable_rows(parts: list[Readings]) -> None:
    """Warn if any subject's times stayed in UTC, and if any rows could not be read."""
    if any(part.kept_utc for part in parts):
        warn(
            "Some times are in UTC with no local time, so their days are cut at UTC midnight. "
            f"Pass {keyword('tz')} with the wearer's zone, such as 'America/New_York'."
        )
    ids_in_utc = [name for part in parts for name in part.ids_in_utc]
    if ids_in_utc:
        warn(
            f"The times of {format_names(ids_in_utc)} have no offset from UTC but 0, so their days "
            "are cut at UTC midnight. If they lived in another zone, give their rows its offset."
        )
    n_unreadable = sum(part.counts["unreadable"].sum() for part in parts)
    if n_unreadable:
        warn(
            f"Rows whose time or glucose cannot be read were left out: {n_unreadable}. "
            f"{argument('summary()')} counts them by subject."
        )
