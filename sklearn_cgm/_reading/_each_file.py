"""The loop over files that every reader shares: which failures stop it, and which are skipped."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from .._utils import argument, format_names, warn
from .cells import NotGlucoseError
from .sources import IGNORED_FILE, File, unpack

T = TypeVar("T")

# What a bad file can cause. ImportError is for a format whose optional package is missing.
_FILE_ERRORS = (ValueError, ImportError, OSError)
ACCOUNT = 'attrs["account"]'  # where a table that we return says how it was read
_REASONS_SHOWN = 3  # skipped files that an error lists, so that it stays short


def _unpack_all(
    files: Iterable[File], encoding: str | None
) -> Iterator[tuple[File, Exception | None]]:
    """Yield each file, or the files in it if it is a zip, with any error from unpacking it."""
    for file in files:
        yield from unpack(file, encoding)


def _raise_unless_skippable(file: File, error: Exception, errors: str) -> None:
    """Raise a file's error again, with its path, unless the file may be skipped."""
    # A folder or zip may hold other things, but a file that the caller named must hold data.
    is_unrelated_file = isinstance(error, NotGlucoseError) and not file.named
    if is_unrelated_file or errors != "raise":
        return
    # A subclass may need other arguments than a message, so its built-in base is raised.
    base_class = next(kind for kind in _FILE_ERRORS if isinstance(error, kind))
    raise base_class(f"Cannot read '{file.path}': {error}") from None


def read_each(
    files: Iterable[File],
    read: Callable[[File], T],
    errors: str,
    skipped: dict[str, str],
    encoding: str | None = None,
    *,
    what: str = "readings",
) -> Iterator[tuple[File, T]]:
    """Yield each file, those in zips too, with what `read` returns for it.

    A file that fails stops the loop if `errors` is "raise", unless it is an unrelated file in a
    folder or zip. Each file that is passed over is added to `skipped`, as its path and the reason,
    and one warning at the end names them. `what` is the data sought.
    """
    names_to_warn_of = []
    for file, unpacking_error in _unpack_all(files, encoding):
        try:
            if unpacking_error is not None:
                raise unpacking_error
            yield file, read(file)
        except _FILE_ERRORS as error:
            _raise_unless_skippable(file, error, errors)
            reason = str(error)
            skipped[str(file.path)] = reason
            if reason != IGNORED_FILE:  # nobody expects data in a hidden or system file
                names_to_warn_of.append(file.path.name)
    if names_to_warn_of:
        names = format_names(names_to_warn_of)
        if what == "readings":
            warn(f"Files that gave no data were skipped: {names}. See .skipped for why.")
        else:
            warn(f"Files that gave no {what} were skipped: {names}. {argument(ACCOUNT)} says why.")


def nothing_found_error(what: str, skipped: dict[str, str]) -> ValueError:
    """Return the error for an input that gave no `what`, with the reasons for some of its files."""
    if not skipped:
        return ValueError(f"The input holds no {what}. There is no file in it.")
    # Hidden and system files explain the least, so they come last.
    paths = sorted(skipped, key=lambda path: skipped[path] == IGNORED_FILE)
    reasons = " ".join(f"'{path}': {skipped[path]}" for path in paths[:_REASONS_SHOWN])
    return ValueError(f"The input holds no {what}. {reasons}")
