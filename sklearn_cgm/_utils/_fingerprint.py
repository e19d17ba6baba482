"""A digest of a model that, unlike its pickle, is the same in every process.

A pickle names a user's function, and so misses an edit to it. The digest follows such a function
into its code and all that it reads, since a checkpoint made before any of that changed holds stale
numbers. Installed libraries are known by name alone.
"""

import copyreg
import dis
import hashlib
import importlib
import json
import os
import pickle
import sys
import sysconfig
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import (
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"
_PARAMETERS_WITHOUT_EFFECT = ("n_jobs", "memory", "verbose")
# These cannot be pickled, or change with use, but hold nothing that a result could depend on.
_STATELESS = (
    type(threading.Lock()),
    type(threading.RLock()),
    GetSetDescriptorType,
    MemberDescriptorType,
    np.errstate,
)


class OpaqueError(ValueError):
    """A value holds something that cannot be looked into, so a change to it would not show."""


def _is_installed(module_name: str | None) -> bool:
    """Tell a module of a library from one of the user's own."""
    name = module_name or ""
    if name.partition(".")[0] in ("sklearn_cgm", *sys.builtin_module_names):
        return True
    path = getattr(sys.modules.get(name), "__file__", None) or ""
    return name != "__main__" and path.startswith(_INSTALLED)


def _is_dunder(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield some code, and that of each function, lambda or comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


def _names_imported(code: CodeType) -> Iterator[str]:
    """Yield the names that some code may import as modules: a and a.b, for ``from a import b``."""
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME":
            module = instruction.argval
            yield module
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}".lstrip(".")


def _imported_inside(function: FunctionType) -> list[ModuleType]:
    """Return the user's own modules that a function's body imports."""
    package = function.__globals__.get("__package__")
    names = [name for code in _nested_code(function.__code__) for name in _names_imported(code)]
    modules = []
    for name in names:
        # The name does not say whether the import is relative, so both ways are tried.
        for spelling in (name, f".{name}"):
            with suppress(ImportError, TypeError, ValueError):
                modules.append(importlib.import_module(spelling, package))
    return [module for module in modules if not _is_installed(module.__name__)]


def _globals_read(function: FunctionType) -> dict[str, Any]:
    """Return the global variables that a function's body reads."""
    names = {
        instruction.argval
        for code in _nested_code(function.__code__)
        for instruction in dis.get_instructions(code)
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    return {name: function.__globals__[name] for name in sorted(names & set(function.__globals__))}


def _function_parts(function: FunctionType) -> list[Any]:
    """Return a function's code, and all that it may read."""
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    # A decorator copies the name and the module of what it wraps, so only the file can be trusted.
    if function.__code__.co_filename.startswith((*_INSTALLED, _PACKAGE, "<frozen")):
        # What a library's decorator or factory returns has the user's function in its closure.
        return [function.__module__, function.__qualname__, enclosed]
    return [
        function.__code__,
        _globals_read(function),
        enclosed,
        _imported_inside(function),
        function.__defaults__,
        function.__kwdefaults__,
        vars(function),
    ]


def _class_parts(cls: type) -> list[Any]:
    """Return a class's methods, constants and bases."""
    if _is_installed(cls.__module__):
        return [cls.__module__, cls.__qualname__]
    members = {}
    for name, member in vars(cls).items():
        is_pythons_own = name == "_abc_impl" or (_is_dunder(name) and not callable(member))
        if not is_pythons_own:
            members[name] = member
    return [members, cls.__bases__]


def _module_parts(module: ModuleType) -> list[Any]:
    if _is_installed(module.__name__):
        return [module.__name__]
    return [{name: member for name, member in vars(module).items() if not _is_dunder(name)}]


def _wrapper_parts(value: Any) -> list[Any] | None:
    """Return the functions inside a method, property or vectorized function; else None."""
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, np.vectorize):  # its other attributes fill up as it is used
        return [value.pyfunc, value.otypes, value.excluded, value.signature]
    return None


def _pickled_parts(value: Any) -> list[Any]:
    """Return what pickle would save of a value, so that any function inside it is followed too."""
    reduce = copyreg.dispatch_table.get(type(value))
    try:
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
        if isinstance(reduced, str) and not hasattr(value, "__wrapped__"):
            pickle.dumps(value)  # which fails if the name leads nowhere, as for np.frompyfunc
    except Exception as error:  # an object may refuse in any way that it likes
        raise OpaqueError(f"a {type(value).__name__}") from error
    if isinstance(reduced, str):  # it is saved by name, as a function under lru_cache is
        return [reduced, getattr(value, "__wrapped__", None)]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _object_parts(value: Any) -> list[Any]:
    """Return the state of an object that is neither code nor a container."""
    if isinstance(value, _STATELESS) or value is sys.stdout or value is sys.stderr:
        return []
    inner = _wrapper_parts(value)
    if inner is not None:
        return inner
    if isinstance(value, BaseEstimator) and _is_installed(type(value).__module__):
        names = sorted(set(vars(value)) - set(_PARAMETERS_WITHOUT_EFFECT))
        return [type(value), {name: vars(value)[name] for name in names}]
    return _pickled_parts(value)


def _parts(value: Any) -> list[Any]:
    """Return the values that a value is made of, in an order that every process shares."""
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        return _class_parts(value)
    if isinstance(value, ModuleType):
        return _module_parts(value)
    if isinstance(value, Mapping):
        return [*value.items(), getattr(value, "default_factory", None)]
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, np.ndarray):
        content = value.tolist() if value.dtype == object else value.tobytes()
        return [value.shape, value.dtype.str, content]
    if isinstance(value, pd.Series | pd.DataFrame):
        return [value.to_csv()]
    return _object_parts(value)


class _Describer:
    """Turns a value into nested lists of numbers and text, which JSON can write."""

    def __init__(self) -> None:
        self._open: list[int] = []  # the ids of the values that are being described
        self._code_seen: dict[Any, int] = {}  # each function, class and module, and its number

    def describe(self, value: Any) -> Any:
        if value is None or type(value) in (str, int, float, bool):
            return value
        if isinstance(value, bytes):
            return hashlib.sha256(value).hexdigest()
        if id(value) in self._open:  # it holds itself
            return {"outer": self._open.index(id(value))}
        if isinstance(value, FunctionType | type | ModuleType):
            if value in self._code_seen:
                return {"seen": self._code_seen[value]}
            self._code_seen[value] = len(self._code_seen)
        parts = _parts(value)
        if not isinstance(value, type) and not _is_installed(type(value).__module__):
            parts.append(type(value))
        self._open.append(id(value))
        described = [type(value).__name__, *map(self.describe, parts)]
        self._open.pop()
        return described


def fingerprint(value: Any) -> str:
    """Return a digest that changes with the value, and with any of a user's code in it.

    It cannot see what that code fetches as it runs, such as a file or an environment variable. It
    raises `OpaqueError` for a value that holds an open file, a connection or the like.
    """
    try:
        description = _Describer().describe(value)
    except RecursionError:
        raise OpaqueError("code that reaches too far") from None
    return hashlib.sha256(json.dumps(description).encode()).hexdigest()
