"""Warnings that are given once for all tables."""

import re
from collections.abc import Iterable
from typing import Any

from ..._utils import argument, format_names, keyed, keyword, warn
from ..cells import Readings


def warn_of_doubts(doubts: Iterable[tuple[str, str]]) -> None:
    """Warn once of each doubt, and name the files that raised it. A DataFrame has no name."""
    files: dict[str, list[str]] = {}
    for name, doubt in doubts:
        files.setdefault(doubt, []).append(name)
    for doubt, names in files.items():
        warn(f"In {format_names(dict.fromkeys(names), 3)}: {doubt}" if any(names) else doubt)


def _without_case_or_punctuation(subject: Any) -> str:
    # Between digits or before them a mark has a meaning: 1-12 is not 11-2, nor -1 the same as 1.
    marked = re.sub(r"(?<=\d)[\W_]+(?=\d)|^-(?=\d)", "\0", keyed.id_text(subject).casefold())
    return re.sub(r"[^\w\0]|_", "", marked)


def warn_of_alike_ids(ids: Iterable[Any]) -> None:
    """Warn of ids that may be one person's, typed in two ways."""
    groups: dict[str, list[Any]] = {}
    for subject in ids:
        groups.setdefault(_without_case_or_punctuation(subject), []).append(subject)
    if alike := [
        " and ".join(f"'{i}'" for i in group[:3]) for group in groups.values() if group[1:]
    ]:
        warn(
            "Some ids differ only in case or punctuation, and were kept apart: "
            f"{'; '.join(alike[:5])}. If they are one person's, make them the same."
        )


def warn_of_losses(parts: list[Readings]) -> None:
    """Warn, once for all tables, of what a user would not expect."""
    if any(part.kept_utc for part in parts):
        warn(
            "Some times are in UTC with no local time, so their days are cut at UTC midnight. "
            f"Pass {keyword('tz')} with the wearer's zone, such as 'America/New_York'."
        )
    if unreadable := sum(part.counts["unreadable"].sum() for part in parts):
        warn(
            f"Rows whose time or glucose cannot be read were left out: {unreadable}. "
            f"{argument('summary()')} counts them by subject."
        )
