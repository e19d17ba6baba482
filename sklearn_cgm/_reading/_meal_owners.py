"""Whose each log of meals is.

A log's own ids come first, then the caller's `ids`, and then its file's name. Where the subjects
of a cohort are known, a log takes whichever of its possible names is a subject's. So the meals in
an export go to the subject that its readings became.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from .._utils import format_names, keyed, keyword, warn
from ._naming import Origin
from ._path_names import longer_names, shortest_names
from .cells import cell_text


class LogOrigin(NamedTuple):
    """Where a log came from, and the ids in it."""

    origin: Origin
    # Whether the ids may only number the meals: each differs, under a name such as "ID".
    ids_may_number_rows: bool


def _by_number(names: Collection[Any]) -> dict[str, Any]:
    """Index the names that hold just one number by its digits, unless another has the same."""
    numbered = []
    for name in names:
        digit_runs = re.findall(r"\d+", str(name))
        if len(digit_runs) == 1:
            numbered.append((digit_runs[0], name))
    counts = Counter(number for number, _ in numbered)
    return {number: name for number, name in numbered if counts[number] == 1}


def _match_by_guess(log_names: list[Any], subjects: Collection[str]) -> dict[Any, str]:
    """Guess whose each log is, with a warning, if no log has the name of a subject.

    A lone log is a lone subject's. Otherwise they pair up by number, as "meals07" and "glucose07".
    """
    if any(keyed.id_text(name) in subjects for name in log_names):
        return {}
    if len(log_names) == len(subjects) == 1:
        [subject] = subjects
        warn(f"The log '{log_names[0]}' names nobody, so it was taken for that of '{subject}'.")
        return {log_names[0]: subject}

    numbered_subjects = _by_number(subjects)
    matches = {
        log_name: numbered_subjects[number]
        for number, log_name in _by_number(log_names).items()
        if number in numbered_subjects
    }
    if matches:
        log_name, subject = next(iter(matches.items()))
        warn(
            f"{len(matches)} meal logs were matched to subjects by the number in their names, as "
            f"'{log_name}' to '{subject}'. Give the logs a column 'id' if that is wrong."
        )
    return matches


def _first_known(names: list[Any], subjects: Collection[str], otherwise: Any) -> Any:
    """Return the first of some names that is a subject's."""
    return next((name for name in names if keyed.id_text(name) in subjects), otherwise)


def _names_of_file(origin: Origin, shortest: str) -> list[str]:
    """Return the names that a table could have from its file, with the most exact first."""
    of_file = longer_names(origin.export_path, shortest)
    if not origin.sheet:
        return of_file
    return [*(f"{name}/{origin.sheet}" for name in of_file), *of_file, origin.sheet]


def _name_by_file(origin: Origin, shortest: str, given: Any, subjects: Collection[str]) -> Any:
    """Return the name of a log that has no ids. `given` is the caller's, or None."""
    if given is not None:
        return given
    usual = f"{shortest}/{origin.sheet}" if origin.sheet else shortest
    return _first_known(_names_of_file(origin, shortest), subjects, usual)


def _own_ids(origin: Origin, shortest: str, given: Any, subjects: Collection[str]) -> list[Any]:
    """Return the ids in a log's own column, as the reader of readings may have renamed them."""
    file_names = _names_of_file(origin, shortest)
    own_ids = [cell_text(own_id) for own_id in origin.ids or ()]
    named = []
    for own_id in own_ids:
        possible = [*(f"{own_id} ({name})" for name in file_names), own_id]
        if given is not None and len(own_ids) == 1:
            possible.insert(0, given)
        named.append(_first_known(possible, subjects, own_id))
    return named


def _ids_only_number_rows(log: LogOrigin, file_name: Any, subjects: Collection[str]) -> bool:
    """Tell whether doubtful ids yield to the file: if that is a subject's, or none of them is."""
    if not log.ids_may_number_rows or not subjects:
        return False
    own_ids = {keyed.id_text(own_id) for own_id in log.origin.ids or ()}
    return keyed.id_text(file_name) in subjects or own_ids.isdisjoint(subjects)


def _warn_of_joined_sheets(origins: list[Origin], owners: list[list[Any]]) -> None:
    """Warn where several sheets of a workbook gave one subject meals, as a copy of a log would."""
    n_sheets = Counter(
        (origin.path, owner)
        for origin, of_log in zip(origins, owners, strict=True)
        for owner in set(of_log)
    )
    files = sorted({path.name for (path, _), count in n_sheets.items() if count > 1})
    if files:
        warn(
            f"In {format_names(files)}, several sheets hold one subject's meals, and all were "
            f"read. To read one alone, pass {keyword('sheet')}."
        )


def name_owners(
    logs: list[LogOrigin], given_id: Callable[[Origin], Any], subjects: Collection[str]
) -> list[list[Any]]:
    """Return, for each log, the subject that each of its own ids stands for; or its one subject.

    `given_id` returns the caller's id for a log, or None. `subjects` are a cohort's ids as text.
    """
    origins = [log.origin for log in logs]
    shortest = shortest_names([origin.export_path for origin in origins])
    owners = []
    by_file = []  # the places of the logs that go by their files
    for place, log in enumerate(logs):
        origin = log.origin
        given = given_id(origin)
        file_name = _name_by_file(origin, shortest[origin.export_path], given, subjects)
        if origin.ids is None or _ids_only_number_rows(log, file_name, subjects):
            owners.append([file_name] * len(origin.ids or [None]))
            by_file.append(place)
        else:
            owners.append(_own_ids(origin, shortest[origin.export_path], given, subjects))

    matches = _match_by_guess(list(dict.fromkeys(owners[i][0] for i in by_file)), subjects)
    for place in by_file:
        owners[place] = [matches.get(name, name) for name in owners[place]]
    _warn_of_joined_sheets(origins, owners)
    return owners
