"""Short names for files and folders, and the files that a caller's names stand for."""

import os
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._utils import keyed

_LONGEST_EXTENSION = len(".parquet")  # what follows a dot and is longer is part of the name
_INNER_EXTENSION = re.compile(r"\.[a-z]{3,4}$")  # the ".csv" of "anna.csv.gz"


def absolute(path: Any) -> Path:
    """Return a full path, without following links: a link's own name may be the subject's."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _without_extension(path: Path) -> str:
    """Return a file's name without ".csv" or ".csv.gz". The ".2" of "visit.2" is no extension."""
    starts_with_letter = path.suffix[1:2].isalpha()
    if not starts_with_letter or len(path.suffix) > _LONGEST_EXTENSION:
        return path.name
    if path.suffix == ".gz":
        return _INNER_EXTENSION.sub("", path.stem)
    return path.stem


def _base_names(paths: list[Path], drop_extensions: bool) -> dict[Path, str]:
    """Return the last part of each path. Files that differ only in their extension keep it."""
    names = {path: path.name for path in paths}
    if not drop_extensions:
        return names
    stems = {path: path.with_suffix("") for path in names if path.name}  # the root has no name
    stem_counts = Counter(stems.values())
    for path, stem in stems.items():
        if stem_counts[stem] == 1:
            names[path] = _without_extension(path)
    return names


def _with_folders(path: Path, base_name: str, n_folders: int) -> str:
    """Put some of a path's innermost folders before its name, as in "site1/anna"."""
    folders = path.parts[1:-1]  # without the root and the name itself
    innermost = folders[-n_folders:] if n_folders else ()
    name = "/".join([*innermost, base_name])
    # Bytes of a file's name that are not UTF-8 could not be written out, so they become escapes.
    printable = name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return keyed.id_text(printable)


def shortest_names(paths: list[Path], *, drop_extensions: bool = True) -> dict[Path, str]:
    """Name each absolute path by its last part, and by as many folders as tell it from the others.

    So /a/x.csv, /b/x.csv and /b/y.csv are "a/x", "b/x" and "y".
    """
    base_names = _base_names(paths, drop_extensions)
    n_folders = dict.fromkeys(paths, 0)
    names = {path: _with_folders(path, base_names[path], 0) for path in paths}
    while True:
        name_counts = Counter(names.values())
        clashing = [path for path, name in names.items() if name_counts[name] > 1]
        can_grow = [path for path in clashing if n_folders[path] < len(path.parts)]
        if not can_grow:
            break
        for path in can_grow:
            n_folders[path] += 1
            names[path] = _with_folders(path, base_names[path], n_folders[path])
    # What no folder tells apart, such as two Unicode forms of one name, goes by its whole path.
    return names | {path: str(path) for path in clashing}


def longer_names(path: Path, shortest: str) -> list[str]:
    """Return the names that a file could get among more files, down to its `shortest` here."""
    names = []
    for n_folders in reversed(range(shortest.count("/"), len(path.parts))):
        names.append(_with_folders(path, path.name, n_folders))
        names.append(_with_folders(path, _without_extension(path), n_folders))
    return list(dict.fromkeys([*names, shortest]))


def _spellings(path: Path) -> set[str]:
    """Return the ways to refer to a path: all of it or any end of it, with its extension or not."""
    spellings = set()
    for start in range(len(path.parts)):
        end_of_path = Path(*path.parts[start:])
        if end_of_path.name:
            spellings.add(str(end_of_path))
            spellings.add(str(end_of_path.with_suffix("")))
    return spellings


def match_paths(ids: Mapping[Any, Any], paths: list[Path]) -> dict[Path, Any]:
    """Return the caller's dict of ids, with each key replaced by the absolute path that it means.

    A key is a path or the end of one, with or without its extension, and must fit just one path.
    """
    paths_spelt: dict[str, set[Path]] = {}
    for path in map(absolute, paths):
        for spelling in _spellings(path):
            paths_spelt.setdefault(spelling, set()).add(path)

    id_of_path = {}
    for name, subject in ids.items():
        given = Path(str(name))
        # A key that leads to a file from the working directory means that file and no other.
        matches = paths_spelt.get(str(absolute(given))) or paths_spelt.get(str(given), set())
        if len(matches) != 1:
            raise ValueError(
                f"The key '{name}' of ids matches {len(matches)} files. Give each file's "
                "path, or enough of it to tell the file from the others."
            )
        [path] = matches
        id_of_path[path] = subject
    return id_of_path
