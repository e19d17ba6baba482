"""Progress bars, which show only on a terminal and only for work that takes a while."""

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def progress_bar(
    items: Iterable[T], label: str, show: bool = True, total: int | None = None
) -> Iterable[T]:
    """Return `items`, counted in a bar."""
    if not show:
        return items
    from tqdm import tqdm

    return tqdm(items, label, total, leave=False, disable=None, delay=0.3)
