"""The loop over files that every reader shares: which failures stop it, and which are skipped."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from .._utils import argument, format_names, map_in_processes, progress_bar, warn
from .cells import NotGlucoseError
from .sources import IGNORED_FILE, File, unpack

T = TypeVar("T")
# Returns what a file holds, and adds to a dict each sheet that it passed over, with the reason.
FileReader = Callable[[File, dict[str, str]], T]

# What a bad file can cause. ImportError is for a format whose optional package is missing.
_FILE_ERRORS = (ValueError, ImportError, OSError)
ACCOUNT = 'attrs["account"]'  # where a table that we return says how it was read
_KEPT_BYTES = 30 << 20  # just under the most that glibc adapts to
_REASONS_SHOWN = 3  # skipped files that an error lists, so that it stays short


class _Attempt(NamedTuple):
    """What came of reading one file."""

    file: File
    result: Any
    error: Exception | None
    skipped_sheets: dict[str, str]


def _raise_unless_skippable(file: File, error: Exception, errors: str) -> None:
    """Raise a file's error again, with its path, unless the file may be skipped."""
    # A folder or zip may hold other things, but a file that the caller named must hold data.
    is_unrelated_file = isinstance(error, NotGlucoseError) and not file.named
    if is_unrelated_file or errors != "raise":
        return
    # A subclass may need other arguments than a message, so its built-in base is raised.
    base_class = next(kind for kind in _FILE_ERRORS if isinstance(error, kind))
    raise base_class(f"Cannot read '{file.path}': {error}") from None


def _keep_freed_memory() -> None:
    """Spare the next file from asking the system again for the memory that this one frees.

    That takes a quarter of the time for a folder of exports. Once glibc has seen a block of this
    size freed, it keeps twice as much in hand. The block is never touched, and so costs nothing.
    """
    np.empty(_KEPT_BYTES, dtype=np.uint8)


def _open_closed() -> NoReturn:
    raise OSError("The file has been read and closed.")


def _try_to_read(file: File, read: FileReader, encoding: str | None) -> list[_Attempt]:
    """Read a file, or each file in it if it is a zip."""
    _keep_freed_memory()
    attempts = []
    for member, error in unpack(file, encoding):
        result = None
        skipped_sheets: dict[str, str] = {}
        if error is None:
            try:
                result = read(member, skipped_sheets)
            except _FILE_ERRORS as reading_error:
                error = reading_error.with_traceback(None)  # which would keep the file in memory
        # The way to open a file in a zip holds all the zip, and cannot be sent between processes.
        closed = replace(member, open=_open_closed)
        attempts.append(_Attempt(closed, result, error, skipped_sheets))
    return attempts


def read_each(
    files: Sequence[File],
    read: FileReader[T],
    errors: str,
    skipped: dict[str, str],
    encoding: str | None = None,
    *,
    what: str = "readings",
    progress: bool = False,
    n_jobs: int | None = 1,
) -> list[tuple[File, T]]:
    """Return each file, those in zips too, with what `read` returns for it.

    A file that fails stops the loop if `errors` is "raise", unless it is an unrelated file in a
    folder or zip. Each file that is passed over is added to `skipped`, as its path and the reason,
    and one warning at the end names them. `what` is the data sought.
    """
    found = []
    names_to_warn_of = []
    try_to_read = partial(_try_to_read, read=read, encoding=encoding)
    with map_in_processes(try_to_read, files, n_jobs if len(files) > 1 else 1) as by_file:
        counted = progress_bar(by_file, "Files", progress, len(files))
        for file, result, error, skipped_sheets in chain.from_iterable(counted):
            skipped.update(skipped_sheets)
            if error is None:
                found.append((file, result))
                continue
            _raise_unless_skippable(file, error, errors)
            skipped[str(file.path)] = str(error)
            if str(error) != IGNORED_FILE:  # nobody expects data in a hidden or system file
                names_to_warn_of.append(file.path.name)
    if names_to_warn_of:
        names = format_names(names_to_warn_of)
        if what == "readings":
            warn(f"Files that gave no data were skipped: {names}. See .skipped for why.")
        else:
            warn(f"Files that gave no {what} were skipped: {names}. {argument(ACCOUNT)} says why.")
    return found


def nothing_found_error(what: str, skipped: dict[str, str]) -> ValueError:
    """Return the error for an input that gave no `what`, with the reasons for some of its files."""
    if not skipped:
        return ValueError(f"The input holds no {what}. There is no file in it.")
    # Hidden and system files explain the least, so they come last.
    paths = sorted(skipped, key=lambda path: skipped[path] == IGNORED_FILE)
    reasons = " ".join(f"'{path}': {skipped[path]}" for path in paths[:_REASONS_SHOWN])
    return ValueError(f"The input holds no {what}. {reasons}")
