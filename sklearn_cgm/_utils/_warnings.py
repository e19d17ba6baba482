"""Our warnings: where they point, and how to capture them safely in threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..exceptions import CGMWarning
from ._callers import frames

# A warning points at the first caller outside these. The first also matches sklearn_cgm.
_LIBRARY_PREFIXES = ("sklearn", "joblib")

_captured: ContextVar[list[str] | None] = ContextVar("captured", default=None)


@contextmanager
def capture_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings in a list. ``catch_warnings`` would take every thread's."""
    messages: list[str] = []
    token = _captured.set(messages)
    try:
        yield messages
    finally:
        _captured.reset(token)


def warn(message: str, category: type[Warning] = CGMWarning) -> None:
    """Warn at the user's own line, however deep in a pipeline the cause lies."""
    captured = _captured.get()
    if captured is not None:
        captured.append(message)
        return
    stacklevel = 1
    for module, _ in frames():
        if not module.startswith(_LIBRARY_PREFIXES):
            break
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)
