"""Text as it is compared, and as messages show it."""

import unicodedata
from collections.abc import Iterable
from typing import Any

LONGEST_HEADER = 200  # characters; a longer cell is prose, and only its start is looked at


def fold_text(text: str) -> str:
    """Remove case and accents, so that ``"Élevé"`` and ``"eleve"`` are equal."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def default_columns(width: int) -> tuple[str, ...]:
    """Return the names x0, x1 and so on, which scikit-learn gives to unnamed columns."""
    return tuple(f"x{i}" for i in range(width))


def format_names(names: Iterable[Any], limit: int = 5) -> str:
    """List the first few names in quotes, and count the rest."""
    names = list(names)
    listed = ", ".join(f"'{name}'" for name in names[:limit])
    if len(names) > limit:
        return f"{listed} and {len(names) - limit} more"
    return listed
