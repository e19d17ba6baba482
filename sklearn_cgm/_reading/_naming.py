"""Subjects' ids: which tables are one person, and what each person is called.

A subject's id is the first of these that applies:

1. The one that the caller's `ids` gives to the file, if the file holds a single subject.
2. The one in the table's own column of ids.
3. The file's name.

Files merge only where the caller says so, or where they are the parts of one zipped export. Two
files that happen to use one id stay apart.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._utils import format_names, keyword, warn
from ._path_names import absolute, match_paths, shortest_names
from .cells import cell_text


@dataclass(frozen=True)
class Origin:
    """Where a table came from."""

    path: Path
    archive: Path | None  # the zip that holds the file
    ids: list[Any] | None  # from the table's own column
    sheet: str = ""  # set where several sheets of a workbook hold readings
    is_split_export: bool = False  # whether one export is spread over this and other files of a zip

    @property
    def export_path(self) -> Path:
        """The path that names the person: the file's, or that of what holds a split export."""
        return absolute(self.path.parent if self.is_split_export else self.path)

    @property
    def is_at_top_of_zip(self) -> bool:
        """Whether the file is in a zip, but in no folder within it."""
        return self.path.parent == self.archive

    @property
    def folder(self) -> Path:
        """The folder that holds the file; for a file at the top of a zip, that holds the zip."""
        parent = self.path.parent
        return absolute(parent.parent if self.is_at_top_of_zip else parent)


class _ProposedId(NamedTuple):
    """A subject's id, before those that clash are told apart."""

    id: Any
    # The name of the one file within which the id holds. None if it holds across all files,
    # because the caller gave it or vouched for it.
    file: str | None


def check_ids(ids: Any) -> None:
    """Require one of the forms that the argument `ids` of `read_cgm` takes."""
    if not (callable(ids) or isinstance(ids, Mapping | None) or ids in ("folder", "column")):
        raise ValueError(
            f"ids must be a dict, a function of the path, 'folder' or 'column'; got {ids!r}."
        )


def _id_from_dict(id_of_path: dict[Path, Any], origin: Origin) -> Any:
    """Return the id that is listed for a table's file, or else for its zip, or else None."""
    path = absolute(origin.path)
    if path not in id_of_path and origin.archive is not None:
        path = absolute(origin.archive)
    return id_of_path.get(path)


class _NameOfPath(NamedTuple):
    """An id that a file or zip got from its path before it was opened, and not from the caller."""

    name: str
    is_folders: bool


def _part_of_zip(origin: Origin, *, by_folder: bool) -> str:
    """Return the name that sets a table's person apart within its zip, or "" if there is no zip."""
    if origin.archive is None:
        return ""
    inner = origin.folder if by_folder else origin.export_path
    archive = absolute(origin.archive)
    return inner.relative_to(archive).as_posix() if archive in inner.parents else ""


def _ids_from_dict(origins: list[Origin], ids: Mapping[Any, Any]) -> Callable[[Origin], Any]:
    """Return the function for a dict. A name from a zip's path merges no people in that zip."""
    files = [origin.path for origin in origins]
    archives = [origin.archive for origin in origins if origin.archive is not None]
    listed_id = partial(_id_from_dict, match_paths(ids, files + archives))
    parts: dict[_NameOfPath, set[str]] = {}
    for origin in origins:
        given = listed_id(origin)
        if isinstance(given, _NameOfPath):
            parts.setdefault(given, set()).add(_part_of_zip(origin, by_folder=given.is_folders))

    def id_of(origin: Origin) -> Any:
        given = listed_id(origin)
        if not isinstance(given, _NameOfPath):
            return given
        part = _part_of_zip(origin, by_folder=given.is_folders)
        return f"{given.name}/{part}" if part and len(parts[given]) > 1 else given.name

    return id_of


def _id_from_function(function: Callable[[Any], Any], origin: Origin) -> Any:
    """Call the caller's function on a table's path, or on that of the zip that is its export."""
    if origin.is_split_export and origin.is_at_top_of_zip:
        return function(origin.archive)
    return function(origin.path)


def callers_ids(origins: list[Origin], ids: Any) -> Callable[[Origin], Any]:
    """Turn any form of `ids` into one function, which returns a table's id or None."""
    if isinstance(ids, Mapping):
        return _ids_from_dict(origins, ids)
    if callable(ids):
        return partial(_id_from_function, ids)
    if ids == "folder":
        folder_names = shortest_names([origin.folder for origin in origins], drop_extensions=False)
        return lambda origin: folder_names[origin.folder]
    return lambda origin: None


def _files_of_several_subjects(origins: list[Origin]) -> set[Path]:
    """Return the files whose own columns hold more than one id, over all their tables."""
    ids_in_file: dict[Path, set[Any]] = {}
    for origin in origins:
        ids_in_file.setdefault(origin.path, set()).update(origin.ids or ())
    return {path for path, own_ids in ids_in_file.items() if len(own_ids) > 1}


def _own_ids(origin: Origin, file_name: str, *, trust_column: bool) -> list[_ProposedId]:
    """Return the ids that a table gives itself: those in its column, or else its file's name."""
    if origin.sheet:
        file_name = f"{file_name}/{origin.sheet}"
    if origin.ids is None:
        return [_ProposedId(file_name, file_name)]
    holds_within = None if trust_column else file_name
    return [_ProposedId(cell_text(subject), holds_within) for subject in origin.ids]


def _propose_ids(origins: list[Origin], ids: Any) -> list[list[_ProposedId]]:
    """Return, for each table, an id for each of its subjects."""
    callers_id = callers_ids(origins, ids)
    file_names = shortest_names([origin.export_path for origin in origins])
    files_of_several = _files_of_several_subjects(origins)
    proposals = []
    for origin in origins:
        is_file_one_subject = origin.path not in files_of_several and not origin.sheet
        given = callers_id(origin) if is_file_one_subject else None
        if given is not None:
            proposals.append([_ProposedId(given, None)])
        else:
            file_name = file_names[origin.export_path]
            proposals.append(_own_ids(origin, file_name, trust_column=ids == "column"))
    return proposals


def _clashing_ids(proposals: list[list[_ProposedId]]) -> set[Any]:
    """Return the ids that two or more files use, though nobody said that they are one person."""
    distinct = {proposal for of_table in proposals for proposal in of_table}
    n_files = Counter(proposal.id for proposal in distinct if proposal.file)
    return {subject for subject, count in n_files.items() if count > 1}


def _final_id(proposal: _ProposedId, clashing: set[Any]) -> Hashable:
    """Return an id, with its file's name if another file uses it too, as in "7 (site1)"."""
    if proposal.file and proposal.id in clashing:
        return f"{proposal.id} ({proposal.file})"
    return proposal.id


def name_subjects(origins: list[Origin], ids: Any) -> tuple[list[np.ndarray], list[Hashable]]:
    """Give the subjects of all tables their ids. Those that get the same id are one person.

    Return, for each table, the places of its subjects in the list of all ids; and that list.
    """
    proposals = _propose_ids(origins, ids)
    clashing = _clashing_ids(proposals)
    if clashing:
        warn(
            f"The ids {format_names(sorted(clashing))} stand in more than one file, and were kept "
            f"apart. If each is one person, pass {keyword('ids', 'column')}."
        )
    place_of_id: dict[Hashable, int] = {}  # in the order of first appearance
    subjects = []
    for of_table in proposals:
        final_ids = [_final_id(proposal, clashing) for proposal in of_table]
        places = [place_of_id.setdefault(subject, len(place_of_id)) for subject in final_ids]
        subjects.append(np.array(places, dtype=int))
    return subjects, list(place_of_id)


def _folder_names(paths: list[Path]) -> dict[Path, Any]:
    """Return, for each file, the shortest name of its folder."""
    folders = {path: absolute(path.parent) for path in paths}
    names = shortest_names(list(folders.values()), drop_extensions=False)
    return {path: _NameOfPath(names[folder], is_folders=True) for path, folder in folders.items()}


def ids_from_paths(paths: list[Path], ids: Any) -> dict[Path, Any]:
    """Return the ids that must be settled before files are read a few at a time.

    These are the ids that the caller gives, and those of files with the same name, which need
    their folders to tell them apart. Other files are left out, and get their ids when read.
    """
    if callable(ids):
        given = {path: ids(path) for path in paths}
        return {path: subject for path, subject in given.items() if subject is not None}
    if ids == "folder":
        return _folder_names(paths)
    file_names = shortest_names([absolute(path) for path in paths])
    settled: dict[Path, Any] = {
        path: _NameOfPath(name, is_folders=False)
        for path, name in file_names.items()
        if "/" in name
    }
    if isinstance(ids, Mapping):
        settled |= match_paths(ids, paths)
    return {path: settled[absolute(path)] for path in paths if absolute(path) in settled}
