"""How messages name an argument: as Python spells it, or as a front end asks.

A message never writes an argument's name as plain text. It calls `argument` or `keyword`, so the
command can show its own flag there and leave users' ids and file names untouched.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from ..exceptions import ArgumentError

# Takes an argument's name, and its value or else Ellipsis. Returns the text to show for them, or
# None to keep Python's spelling.
Speller = Callable[[str, Any], str | None]

_speller: ContextVar[Speller] = ContextVar("speller", default=lambda name, value: None)


@contextmanager
def naming_arguments_with(speller: Speller) -> Iterator[None]:
    """Let a front end name the arguments in the messages made within."""
    token = _speller.set(speller)
    try:
        yield
    finally:
        _speller.reset(token)


def current_speller() -> Speller:
    """Return what names the arguments here, to be passed on to another process."""
    return _speller.get()


def argument(name: str) -> str:
    """Name an argument, as in "Raise max_missing"."""
    speller = _speller.get()
    return speller(name, ...) or name


def keyword(name: str, value: Any = ...) -> str:
    """Name an argument as it is passed, as in "Pass tz=" or "Pass dayfirst=True"."""
    if isinstance(value, np.generic):
        value = value.item()  # or it would show as np.float64(3.9)
    speller = _speller.get()
    spelling = speller(name, value)
    if spelling:
        return spelling
    if value is ...:
        return f"{name}="
    return f"{name}={value!r}"


def argument_error(name: str, wanted: str, value: Any) -> ArgumentError:
    """Return the error for an argument that is not what it must be."""
    return ArgumentError(f"{argument(name)} must {wanted}; got {value!r}.", name)
