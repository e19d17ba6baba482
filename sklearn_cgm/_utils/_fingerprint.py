"""A digest of a model that, unlike its pickle, is the same in every process.

It follows a user's functions into all that they read: a checkpoint made before any of that changed
holds stale numbers.
"""

import hashlib
import json
import sys
import sysconfig
from collections.abc import Mapping
from functools import partial
from pickle import PicklingError
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import joblib
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

_NO_EFFECT = ("n_jobs", "memory", "verbose")
_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def _is_library(thing: Any) -> bool:
    """Tell a function, class or module that is installed, and so known by its name."""
    name = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__ or ""
    if name.partition(".")[0] in ("sklearn_cgm", *sys.builtin_module_names):
        return True
    return name != "__main__" and (
        getattr(sys.modules.get(name), "__file__", None) or ""
    ).startswith(_INSTALLED)


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)


def _function(function: FunctionType) -> list[Any]:
    """Return a function's code, and all that it may read."""
    names = _names_in(function.__code__)
    read = {name: value for name, value in function.__globals__.items() if name in names}
    for name, value in list(read.items()):
        if isinstance(value, ModuleType) and not _is_library(value):
            read[name] = {key: item for key, item in vars(value).items() if key in names}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, read, cells, function.__defaults__, function.__kwdefaults__]


def _parts(value: Any) -> Any:
    """Return what a value is made of, or None for one that has no parts to follow."""
    if isinstance(value, Mapping):
        return sorted(([repr(name), item] for name, item in value.items()), key=lambda p: p[0])
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, CodeType):
        return [value.co_code.hex(), value.co_names, value.co_consts]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, FunctionType | type) and _is_library(value):
        return [value.__module__, value.__qualname__]
    if isinstance(value, FunctionType):
        return _function(value)
    if isinstance(value, type):
        members = {name: item for name, item in vars(value).items() if name != "__slotnames__"}
        return [{n: m for n, m in members.items() if callable(m) or n[0] != "_"}, value.__bases__]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, BaseEstimator) or (
        hasattr(value, "__dict__") and not _is_library(type(value))
    ):
        return [type(value), {k: v for k, v in vars(value).items() if k not in _NO_EFFECT}]
    return None


def _plain(value: Any, within: tuple[int, ...]) -> Any:
    if isinstance(value, str | int | float | None):
        return value
    if id(value) in within:  # a function that calls itself, say
        return within.index(id(value))
    if (parts := _parts(value)) is not None:
        return [_plain(part, (*within, id(value))) for part in parts]
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.to_csv()
    try:
        return joblib.hash(value)
    except (TypeError, PicklingError):  # a lock or an open file, which holds no numbers
        return type(value).__name__


def fingerprint(value: Any) -> str:
    """Return the digest."""
    return hashlib.sha256(json.dumps(_plain(value, ())).encode()).hexdigest()
