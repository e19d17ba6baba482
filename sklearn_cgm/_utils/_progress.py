"""Progress bars, which show only on a terminal and only for work that takes a while."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_DELAY = 0.3  # seconds; work that ends sooner shows no bar

_is_in_stage: ContextVar[bool] = ContextVar("is_in_stage", default=False)


def progress_bar(
    items: Iterable[T], label: str, show: bool = True, total: int | None = None
) -> Iterable[T]:
    """Return `items`, counted in a bar."""
    if not show:
        return items
    from tqdm import tqdm

    # With disable=None, tqdm draws only on a terminal.
    return tqdm(items, desc=label, total=total, leave=False, disable=None, delay=_DELAY)


@contextmanager
def stage(label: str) -> Iterator[None]:
    """Name what the command is doing, and have the long loops within show bars below that."""
    from tqdm import tqdm

    token = _is_in_stage.set(True)
    try:
        with tqdm(desc=label, bar_format="{desc}...", leave=False, disable=None):
            yield
    finally:
        _is_in_stage.reset(token)


def counted_in_stage(items: Iterable[T], label: str, total: int) -> Iterable[T]:
    """Return `items`, counted in a bar if this is a `stage`."""
    return progress_bar(items, label, _is_in_stage.get(), total)


def leave_stage() -> None:
    """Show no bars within a task, since its caller's bar counts it."""
    _is_in_stage.set(False)
