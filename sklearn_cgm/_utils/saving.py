"""What keeps saved objects readable: public names, a format number and its migrations."""

import sys
from collections.abc import Callable
from typing import Any

from .._version import __version__
from . import spacing

State = dict[str, Any]

FORMAT = 2


def _from_format_1(name: str, state: State) -> State:
    if name == "GVIndices":
        # Format 1 knew iglu's convention alone, and smaller sets.
        sizes = {"set_sizes_": {"fabris": 25, "consensus": 18, "all": 85}}
        return state | {"convention": "iglu"} | (sizes if state.get("_fitted") else {})
    if name == "Cohort":
        intervals = spacing.sensor_intervals(state["times"], state["offsets"])
        return state | {"bounds": None, "accounts": (), "intervals": intervals}
    added = {"CohortAnalysis": "cleaner", "DaySegmenter": "min_coverage", "PLAFactor": "smoothing"}
    return state | ({added[name]: None} if name in added else {})


# MIGRATIONS[n](class name, state) rewrites a state of format n as one of format n + 1.
MIGRATIONS: dict[int, Callable[[str, State], State]] = {1: _from_format_1}


class Versioned:
    """Stamps the version and format into a pickle, and upgrades older formats on loading."""

    def __getstate__(self) -> State:
        return {**vars(self), "_sklearn_cgm_version": __version__, "_sklearn_cgm_format": FORMAT}

    def __setstate__(self, state: State) -> None:
        state = dict(state)
        version, saved = state.pop("_sklearn_cgm_version"), state.pop("_sklearn_cgm_format")
        name = type(self).__name__
        if saved > FORMAT:
            raise ValueError(
                f"This {name} was saved by sklearn_cgm {version} in format {saved}, which is "
                f"newer than format {FORMAT} of the installed {__version__}. Upgrade sklearn_cgm."
            )
        for number in range(saved, FORMAT):
            state = MIGRATIONS[number](name, state)
        vars(self).update(state)


def set_public_module(package: str) -> None:
    """Make a package the home of all it exports, so that no pickle names a private module."""
    module = sys.modules[package]
    for name in module.__all__:
        if callable(exported := getattr(module, name)):
            exported.__module__ = package
