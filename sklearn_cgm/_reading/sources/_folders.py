"""Find the files under the caller's paths.

A file that is to be skipped is listed all the same, and raises the reason when it is opened. The
reader then records it as it does any other file that gives no readings.
"""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any, NoReturn

from ..._utils import recorded_outputs
from ..cells import NotGlucoseError
from ._files import File

IGNORED_FILE = "It is a hidden or system file, or an earlier result."

_HIDDEN_PREFIXES = (".", "~$")  # the second is that of Office's lock files
_SYSTEM_NAMES = ("__macosx", "thumbs.db", "desktop.ini")


def is_hidden(relative_path: PurePath) -> bool:
    """Tell whether a file is a hidden or system file, or lies in such a folder."""
    for name in relative_path.parts:
        if name.startswith(_HIDDEN_PREFIXES) and name != "..":
            return True
        if name.lower() in _SYSTEM_NAMES:
            return True
    return False


def open_ignored() -> NoReturn:
    """Serve as the `open` of a file that is ignored."""
    raise NotGlucoseError(IGNORED_FILE)


def _open_binary(path: Path) -> IO[bytes]:
    return path.open("rb")


def _raise(error: Exception) -> NoReturn:
    raise error


def _file_on_disk(path: Path, named: bool) -> File:
    if not path.is_file():  # a broken link, a pipe or a device
        return File(path, named, partial(_raise, NotGlucoseError("It is not a regular file.")))
    # Absolute, since a worker process may have started in another folder.
    return File(path, named, partial(_open_binary, path.absolute()), path.stat().st_size)


def _walk(top: Path) -> Iterator[File]:
    """Yield the files in a folder and all its subfolders, in no set order."""
    visited = set()  # links are followed, and may lead in a circle
    for folder, subfolders, file_names in os.walk(top, onerror=_raise, followlinks=True):
        visited.add(Path(folder).resolve())
        # A hidden folder is not entered, and is listed as one ignored file.
        hidden_folders = [name for name in subfolders if is_hidden(Path(name))]
        subfolders[:] = [
            name
            for name in subfolders
            if name not in hidden_folders and Path(folder, name).resolve() not in visited
        ]
        earlier_results = recorded_outputs(Path(folder))
        for name in file_names + hidden_folders:
            path = Path(folder, name)
            if name in earlier_results or is_hidden(Path(name)):
                yield File(path, named=False, open=open_ignored)
            else:
                yield _file_on_disk(path, named=False)


def _files_at(path: Path) -> list[File]:
    """Return the file at a path, or the files of the folder there, sorted by their paths."""
    if not path.exists():
        raise FileNotFoundError(f"There is no file or folder '{path}'. Check the path.")
    if path.is_dir():
        return sorted(_walk(path), key=lambda file: file.path.parts)
    return [_file_on_disk(path, named=True)]


def find_files(source: Any) -> list[File]:
    """List the files at a path or a list of paths, each once, in the order of those paths.

    The list may also hold files that were found before.
    """
    paths = [source] if isinstance(source, str | os.PathLike) else source
    is_table = hasattr(paths, "columns")
    if is_table or not hasattr(paths, "__iter__"):
        raise TypeError(
            f"Expected a path or a list of paths; got {type(source).__name__}. For a DataFrame, "
            "use Cohort.from_frame."
        )
    files: dict[Path, File] = {}
    for path in paths:
        for file in [path] if isinstance(path, File) else _files_at(Path(path).expanduser()):
            # Unlike `resolve`, this keeps a link apart from the file that it leads to.
            absolute_path = Path(os.path.abspath(file.path))  # noqa: PTH100
            files.setdefault(absolute_path, file)
    return list(files.values())
