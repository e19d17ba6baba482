"""What keeps saved objects readable: public names, a format number and its migrations."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._version import __version__
from . import ragged, spacing
from ._constants import UTC_CLOCK, WALL_CLOCK, ZONED_CLOCK

# An object's attributes, as a pickle holds them.
State = dict[str, Any]

# The layout of saved objects. It rises whenever an older pickle would need a change to load.
FORMAT = 3

# The parameter that each of these classes gained in format 2. None behaves as format 1 did.
_PARAMETERS_NEW_IN_FORMAT_2 = {
    "CohortAnalysis": "cleaner",
    "DaySegmenter": "min_coverage",
    "PLAFactor": "smoothing",
}


def _from_format_1(name: str, state: State) -> State:
    """Add what format 2 expects to the attributes of an object of the class `name`."""
    added: State = {}
    if name == "GVIndices":
        # Format 1 knew iglu's convention alone, and smaller sets of indices.
        added["convention"] = "iglu"
        if state.get("_fitted"):
            added["set_sizes_"] = {"fabris": 25, "consensus": 18, "all": 85}
    elif name == "Cohort":
        intervals = spacing.sensor_intervals(state["times"], state["offsets"])
        added = {"bounds": None, "accounts": (), "intervals": intervals}
    elif name in _PARAMETERS_NEW_IN_FORMAT_2:
        added[_PARAMETERS_NEW_IN_FORMAT_2[name]] = None
    return state | added


def _from_format_2(name: str, state: State) -> State:
    """Add the days' `n_padded`, and a cohort's sensors, clocks and people as far as known."""
    # A container is told by its attributes, since a user's subclass has a name of its own.
    if "offsets" in state and "dates" in state:
        return state | {"n_padded": None}
    if "glucose" not in state:
        return state
    are_all_utc = {account["zone"] for account in state["accounts"]} == {"UTC"}
    clocks = np.full(len(state["ids"]), UTC_CLOCK if are_all_utc else WALL_CLOCK, dtype=np.int8)
    if state["utc_offsets"] is not None:
        clocks[ragged.total(state["utc_offsets"] != 0, state["offsets"]) > 0] = ZONED_CLOCK
    people = state["notes"].get("subject")  # periods and visits note whom they were cut from
    return state | {
        "clocks": clocks,
        "sensors": None,
        "_people": None if people is None else people.tolist(),
        "_are_people_named": False,
    }


# MIGRATIONS[n](class name, state) rewrites a state of format n as one of format n + 1.
MIGRATIONS: dict[int, Callable[[str, State], State]] = {1: _from_format_1, 2: _from_format_2}


class Versioned:
    """Stamps the version and format into a pickle, and upgrades older formats on loading."""

    def __getstate__(self) -> State:
        return {**vars(self), "_sklearn_cgm_version": __version__, "_sklearn_cgm_format": FORMAT}

    def __setstate__(self, state: State) -> None:
        state = dict(state)
        version = state.pop("_sklearn_cgm_version")
        saved_format = state.pop("_sklearn_cgm_format")
        name = type(self).__name__
        if saved_format > FORMAT:
            raise ValueError(
                f"This {name} was saved by sklearn_cgm {version} in format {saved_format}, which "
                f"is newer than format {FORMAT} of the installed {__version__}. Upgrade "
                "sklearn_cgm."
            )
        for number in range(saved_format, FORMAT):
            state = MIGRATIONS[number](name, state)
        vars(self).update(state)


def set_public_module(package: str) -> None:
    """Make a package the home of all it exports, so that no pickle names a private module."""
    module = sys.modules[package]
    for name in module.__all__:
        exported = getattr(module, name)
        if callable(exported):
            exported.__module__ = package
