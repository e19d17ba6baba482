"""Glucose indices as plain functions. Every name in :func:`catalogue` is a function here."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._utils import set_public_module
from ._catalogue import INDICES, SETS
from ._compute import compute_table
from ._episode_table import episodes
from ._functions import catalogue, compute_indices, index_function, mage
from ._jackknife import EPISODE_RATES, Jackknife, jackknife
from ._profile import daily_profile
from ._records import Records
from ._selection import IndexSelection, select_indices
from ._settings import Settings

__all__ = ["catalogue", "compute_indices", "daily_profile", "episodes", "mage"]

# Each index gets a function made from its row, except `mage`, which has a parameter of its own.
_generated = {name: index_function(name) for name in INDICES if name not in __all__}
globals().update(_generated)
__all__ += [name for name in _generated if name != "range"]  # import * must spare the builtin
set_public_module(__name__)

if TYPE_CHECKING:  # a type checker cannot see the generated functions

    def __getattr__(name: str) -> Callable[..., Any]: ...
