"""The summary of a run, which says first what was asked for."""

from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum, auto


class Topic(IntEnum):
    """The parts of a summary, in their order."""

    ORIGIN = auto()  # that the data are simulated, or the model a saved one
    GROUPS = auto()
    PREDICTION = auto()
    VISITS = auto()
    MEALS = auto()
    GLUCOSE = auto()  # the usual measures: of an only subject, or where nothing else was asked for
    WARNINGS = auto()
    COHORT = auto()
    PAPERS = auto()
    FILES = auto()
    DETAILS = auto()  # for run.json and the reports, and not for the terminal


class Summary:
    """Lines that are gathered in any order, and given out by topic."""

    def __init__(self) -> None:
        self._lines: dict[Topic, list[str]] = defaultdict(list)

    def add(self, topic: Topic, lines: Iterable[str]) -> None:
        """Add some lines, after those that the topic has."""
        self._lines[topic] += lines

    def in_full(self) -> list[str]:
        """Return every line."""
        return [line for topic in Topic for line in self._lines[topic]]

    def for_terminal(self) -> list[str]:
        """Return all but the details, with a blank line before the warnings and the cohort."""
        parts = [
            [topic for topic in Topic if topic < Topic.WARNINGS],
            [Topic.WARNINGS],
            [Topic.COHORT, Topic.PAPERS, Topic.FILES],
        ]
        lines: list[str] = []
        for topics in parts:
            own = [line for topic in topics for line in self._lines[topic]]
            if lines and own:
                lines.append("")
            lines += own
        return lines


def counted(n: int, noun: str) -> str:
    """Return a number with its noun, as in "1 meal" or "1,200 meals"."""
    plural = "" if n == 1 else "s"
    return f"{n:,} {noun}{plural}"
