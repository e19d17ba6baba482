"""Our warnings: where they point, and how to gather them safely in threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import takewhile

from ..exceptions import CGMWarning
from ._callers import frames

_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)


@contextmanager
def capture_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings in a list. ``catch_warnings`` would take every thread's."""
    messages: list[str] = []
    token = _gathered.set(messages)
    try:
        yield messages
    finally:
        _gathered.reset(token)


def warn(message: str, category: type[Warning] = CGMWarning) -> None:
    """Warn at the caller's own line, however deep in a pipeline the cause lies."""
    if (messages := _gathered.get()) is not None:
        messages.append(message)
        return
    ours = takewhile(lambda caller: caller[0].startswith(("sklearn", "joblib")), frames())
    warnings.warn(message, category, stacklevel=len(list(ours)) + 1)
