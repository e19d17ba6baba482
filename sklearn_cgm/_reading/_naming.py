"""Subjects' ids: which tables are one person, and what each person is called."""

import os
import re
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._utils import format_names, keyed, keyword, warn
from .cells import text


@dataclass(frozen=True)
class Origin:
    """Where a table came from."""

    path: Path
    archive: Path | None
    ids: list[Any] | None  # from its own column
    sheet: str = ""  # set where a workbook holds several
    is_part: bool = False  # of an export that is spread over the files of a zip

    @property
    def home(self) -> Path:
        """The path that names the person."""
        return absolute(self.path.parent if self.is_part else self.path)

    @property
    def folder(self) -> Path:
        """The folder that holds the file, or the zip that the file lies loose in."""
        parent = self.path.parent
        return absolute(parent.parent if parent == self.archive else parent)


def absolute(path: Any) -> Path:
    """Return a full path, without following links: a link's own name may be the subject's."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def shortest_names(paths: list[Path], *, stems: bool = True) -> dict[Path, str]:
    """Name each path by its last part, and by as many folders as tell it from the others."""

    def name(path: Path, depth: int) -> str:
        is_extension = path.suffix[1:2].isalpha() and len(path.suffix) <= 8
        bare = stems and is_extension and twins[path.with_suffix("")] == 1
        last = re.sub(r"\.[a-z]{3,4}$", "", path.stem) if path.suffix == ".gz" else path.stem
        joined = "/".join([*path.parts[1:-1][::-1][:depth][::-1], last if bare else path.name])
        return keyed.id_text(
            joined.encode(errors="surrogateescape").decode(errors="backslashreplace")
        )

    depths = dict.fromkeys(paths, 0)
    twins = Counter(path.with_suffix("") for path in depths if path.name)
    while True:
        names = {path: name(path, depth) for path, depth in depths.items()}
        uses = Counter(names.values())
        clashing = [p for p in names if uses[names[p]] > 1 and depths[p] < len(p.parts)]
        if not clashing:
            return {p: n if uses[n] == 1 else str(p) for p, n in names.items()}
        for path in clashing:
            depths[path] += 1


def check_ids(ids: Any) -> None:
    """Require one of the forms that `ids` takes."""
    if not (callable(ids) or isinstance(ids, Mapping | None) or ids in ("folder", "column")):
        raise ValueError(
            f"ids must be a dict, a function of the path, 'folder' or 'column'; got {ids!r}."
        )


def look_up(ids: Mapping[Any, Any], paths: list[Path]) -> dict[Path, Any]:
    """Match a dict's keys to files: by path, end of path, name or stem, or a zip's or folder's."""
    spellings: dict[str, set[Path]] = {}
    for path in map(absolute, paths):
        for depth in range(len(path.parts)):
            tail = Path(*path.parts[depth:])
            for spelling in {str(tail), str(tail.with_suffix(""))} if tail.name else ():
                spellings.setdefault(spelling, set()).add(path)
    found = {}
    for name, subject in ids.items():
        matches = spellings.get(str(absolute(str(name)))) or spellings.get(str(Path(str(name))))
        if not matches or len(matches) > 1:
            raise ValueError(
                f"The key '{name}' of ids matches {len(matches or ())} files. Give each file's "
                "path, or enough of it to tell the file from the others."
            )
        found[next(iter(matches))] = subject
    return found


def _chosen(origins: list[Origin], ids: Any) -> Callable[[Origin], Any]:
    """Return what gives the id that the caller chose for a table, or None."""
    if isinstance(ids, Mapping):
        found = look_up(ids, [p for o in origins for p in (o.path, o.archive) if p is not None])
        return lambda o: found.get(absolute(o.path), found.get(absolute(o.archive or o.path)))
    if callable(ids):
        return lambda o: ids(o.archive if o.is_part and o.path.parent == o.archive else o.path)
    if ids == "folder":
        folders = shortest_names([origin.folder for origin in origins], stems=False)
        return lambda origin: folders[origin.folder]
    return lambda origin: None


def name_subjects(origins: list[Origin], ids: Any) -> tuple[list[np.ndarray], list[Hashable]]:
    """Return, for each table, the places of its subjects in the list of all ids; and that list."""
    choose = _chosen(origins, ids)
    files = shortest_names([origin.home for origin in origins])
    held: dict[Path, set[Any]] = {}
    for origin in origins:
        held.setdefault(origin.path, set()).update(origin.ids or ())
    # A claim is an id and who makes it: the caller (None), or a file of its own accord.
    claims: list[list[tuple[Any, str | None]]] = []
    for origin in origins:
        file = files[origin.home] + (f"/{origin.sheet}" if origin.sheet else "")
        single = len(held[origin.path]) <= 1 and not origin.sheet
        if single and (chosen := choose(origin)) is not None:
            claims.append([(chosen, None)])
        elif origin.ids is None:
            claims.append([(file, file)])
        else:
            claims.append([(text(i), None if ids == "column" else file) for i in origin.ids])

    claimed = Counter(name for name, file in {c for own in claims for c in own} if file)
    if shared := sorted(name for name, count in claimed.items() if count > 1):
        warn(
            f"The ids {format_names(shared)} stand in more than one file, and were kept apart. If "
            f"each is one person, pass {keyword('ids', 'column')}."
        )
    places: dict[Hashable, int] = {}
    subjects = []
    for own in claims:
        names = [f"{name} ({file})" if file and claimed[name] > 1 else name for name, file in own]
        subjects.append(np.array([places.setdefault(n, len(places)) for n in names], dtype=int))
    return subjects, list(places)


def ids_ahead(paths: list[Path], ids: Any) -> dict[Path, Any]:
    """Return the ids that depend on other files, for reading the files a few at a time."""
    if callable(ids):
        return {path: name for path in paths if (name := ids(path)) is not None}
    if ids == "folder":
        folders = shortest_names([absolute(path.parent) for path in paths], stems=False)
        return {path: folders[absolute(path.parent)] for path in paths}
    names = shortest_names([absolute(path) for path in paths])
    chosen = {path: name for path, name in names.items() if "/" in name}
    if isinstance(ids, Mapping):
        chosen |= look_up(ids, paths)
    return {path: chosen[absolute(path)] for path in paths if absolute(path) in chosen}
