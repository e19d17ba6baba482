"""Progress bars, which show only on a terminal and only for work that takes a while."""

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

_DELAY = 0.3  # seconds; work that ends sooner shows no bar


def progress_bar(
    items: Iterable[T], label: str, show: bool = True, total: int | None = None
) -> Iterable[T]:
    """Return `items`, counted in a bar."""
    if not show:
        return items
    from tqdm import tqdm

    # With disable=None, tqdm draws only on a terminal.
    return tqdm(items, desc=label, total=total, leave=False, disable=None, delay=_DELAY)
