"""Naming flags, in the library's messages, in place of the arguments that they set."""

import shlex
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from .._reading import ACCOUNT
from .._utils import naming_arguments_with
from ._arguments import TABLE_FLAGS, flag, make_parser

# What the command calls the arguments whose flags are not their own names.
_OTHER_FLAGS = {
    "ids": "--id-from",
    "n_jobs": "--jobs",
    "start": "--from",
    "end": "--to",
    "summary()": "--check",
    ACCOUNT: "--check",
    "na_values": "--labels-na-values",
    "quality()": "quality.csv",
    "ReadingCleaner": "--clean",
    "with_people": "--person",
    "people": "--person",
    "groups": "--group",
    "covariates": "--adjust",
}


def _as_typed(value: Any) -> list[str]:
    """Return an argument's value as it is typed after its flag, for each time that it is given."""
    if value is False:  # as in id_col=False
        return [""]
    if isinstance(value, dict):  # as in where={"type": ["CGM", "EGV"]}
        [(column, wanted)] = value.items()
        return [f"{column}={one}" for one in (wanted if isinstance(wanted, list) else [wanted])]
    if isinstance(value, tuple):
        return [",".join(map(str, value))]
    return [str(value)]


def spell_as_flags(table: str | None = None) -> Callable[[str, Any], str | None]:
    """Return a function that turns one of the library's arguments into its flag, for messages.

    While a `table` of `TABLE_FLAGS` is read, its own flags stand for the arguments that they set.
    """
    flags = {name: flag(name) for name in vars(make_parser().parse_args([]))} | _OTHER_FLAGS
    if table is not None:
        flags |= {name: flag(f"{table}_{name}") for name in TABLE_FLAGS[table]}

    def spell(name: str, value: Any) -> str | None:
        if name == "dayfirst":
            return "--monthfirst" if value is False else "--dayfirst"
        if name not in flags:
            return None
        if value is ...:  # the name alone is wanted
            return flags[name]
        return " ".join(f"{flags[name]} {shlex.quote(typed)}" for typed in _as_typed(value))

    return spell


def reading(table: str) -> AbstractContextManager[None]:
    """Have the messages within name the flags of "meals", "visits" or "labels"."""
    return naming_arguments_with(spell_as_flags(table))
