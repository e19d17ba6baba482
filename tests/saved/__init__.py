"""Objects in each released format, and the public names. See docs/contributing.md."""

import argparse
import importlib
import inspect
import pkgutil
from pathlib import Path

import numpy as np
import pandas as pd

import sklearn_cgm as cgm
from sklearn_cgm.cli._arguments import make_parser

FOLDER = Path(__file__).parent


def outputs(thing, X=None, columns=None):
    """What a saved container holds, or a saved estimator gives, in the columns that it had."""
    if hasattr(thing, "split"):
        thing = [test for _, test in thing.split(X)]
    elif isinstance(thing, tuple):  # a cohort and its covariates
        thing = thing[0]
    elif X is not None:
        thing = thing.transform(X) if hasattr(thing, "transform") else thing.predict(X)
    if isinstance(thing, cgm.Cohort):
        thing = thing.to_frame().astype({"time": str}).join(thing.summary(), on="id")
    if isinstance(thing, cgm.DaySets):
        thing = thing.to_frame().reset_index()
    table = pd.DataFrame(thing)
    table = table if columns is None else table.rename(columns=str)[list(columns)]
    numeric = table.select_dtypes("number")
    words = table.drop(columns=numeric.columns).map(lambda cell: "" if pd.isna(cell) else str(cell))
    return {
        "columns": np.array(table.columns, dtype=str),
        "numbers": numeric.to_numpy(float),
        "words": np.array(words.to_numpy().tolist(), dtype=str),
    }


def public_objects():
    """Every public name, in every public module."""
    found = pkgutil.iter_modules(cgm.__path__, "sklearn_cgm.")
    for name in ["sklearn_cgm", *(m.name for m in found if "._" not in m.name)]:
        module = importlib.import_module(name)
        for item in [*module.__all__, *["range"] * name.endswith(".indices")]:
            yield f"{name}.{item}", getattr(module, item)


def members(cls):
    """The public methods and properties that we wrote."""
    for base in cls.__mro__:
        for name in vars(base) if base.__module__.startswith("sklearn_cgm") else ():
            if not name.startswith(("_", "set_")) or name == "set_output":
                yield name, getattr(cls, name)


def _parameters(name, function):
    yield name
    if inspect.isfunction(function) or inspect.ismethod(function):
        for place, p in enumerate(inspect.signature(function).parameters.values()):
            where = place if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.name.lower()
            yield f"{name} {where} {p.replace(annotation=p.empty)}"


def interface():
    """A line for each name, parameter and flag, so that an addition changes no other line."""
    lines = set()
    for name, thing in public_objects():
        lines |= set(_parameters(name, thing.__init__ if inspect.isclass(thing) else thing))
        if inspect.isclass(thing) and name == f"{thing.__module__}.{thing.__name__}":
            for member, value in members(thing):
                lines |= set(_parameters(f"{name}.{member}", value))
    for action in make_parser()._actions:
        default = None if action.default is argparse.SUPPRESS else action.default
        described = f"nargs={action.nargs} default={default}"
        for flag in action.option_strings or [action.dest]:
            lines |= {
                f"sklearn-cgm {flag} {c}".strip() for c in [described, *(action.choices or ())]
            }
    return lines
