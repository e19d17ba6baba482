"""The one road for data: sources, layouts, cells and the last check, once and in that order."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._utils import argument, format_names, keyword, warn
from ._naming import Origin, name_subjects
from ._options import Options
from ._provenance import account
from ._sheets import likely_sheets, named_sheets, title
from .cells import NoReadingsError, NotGlucoseError, Readings, text, to_readings
from .layouts import GLOOKO, GLOOKO_PART, choose, find_table, named_id
from .sources import IGNORED_FILE, File, FrameSheet, Sheet, open_sheets, unpack, warn_if_garbled
from .verify import (
    find_problems,
    refuse_if_empty,
    warn_of_alike_ids,
    warn_of_problems,
    warn_of_utc_and_unreadable_rows,
)

T = TypeVar("T")


class ReadResult(NamedTuple):
    """All that was read. ``subjects[p][i]`` is the place in `ids` of part p's subject i."""

    parts: list[Readings]
    subjects: list[np.ndarray]
    ids: list[Any]
    skipped: dict[str, str]
    accounts: tuple[dict[str, Any], ...] = ()


class _Read(NamedTuple):
    """What one sheet gave."""

    parts: list[Readings]
    account: dict[str, Any]
    doubts: list[str]


def _read_sheet(sheet: Sheet, options: Options, *, may_be_empty: bool = False) -> _Read:
    parts, accounts, found = [], [], []
    for batch in _batches(sheet):
        choice = choose(batch, options)
        readings = to_readings(choice.columns, options.units, options.tz, options.dayfirst)
        found += find_problems(choice, readings, options)
        accounts.append(account(choice, readings, options))
        parts.append(readings)
    if not may_be_empty:
        refuse_if_empty(max(parts, key=lambda part: len(part.wall)), options)
    totals = {name: sum(own[name] for own in accounts) for name in ("rows_read", "rows_kept")}
    return _Read(parts, accounts[0] | totals, found)


def _batches(sheet: Sheet) -> Sequence[Sheet]:
    """Split a large sheet, if each row has its own id and full time and so needs no other."""
    if len(batches := sheet.batches()) == 1:
        return batches
    table = find_table(sheet)
    subject = named_id(table)
    has_ids = subject is not None and len(table.sample(subject)) == len(sheet.head) - 1
    has_stamps = any(re.match(r"\d{4}-\d\d-\d\d \d\d:", cell) for cell in sheet.head[1])
    return batches if has_ids and has_stamps else [sheet]


def _read_file(file: File, options: Options, skipped: dict[str, str]) -> dict[str, _Read]:
    """Return what each sheet that has readings gave, by its name."""
    sheets = open_sheets(file, options.encoding)
    chosen = named_sheets(sheets, options.sheet)
    likely = likely_sheets(chosen)
    found: dict[Sheet, _Read] = {}
    reasons: dict[Sheet, Exception] = {}
    for sheet in likely:
        try:
            found[sheet] = _read_sheet(sheet, options)
        except (NotGlucoseError, NoReadingsError) as error:
            reasons[sheet] = error
    if not found:
        errors = sorted(reasons.values(), key=lambda error: isinstance(error, NotGlucoseError))
        raise errors[0] if errors else NotGlucoseError("It is empty.")
    if sheets[0].is_branch and len(found) > 1:
        raise ValueError(
            f"{format_names(sheet.name for sheet in found)} could each hold the readings; choose "
            f"one with {keyword('sheet')}."
        )
    for sheet in [] if sheets[0].is_branch else [sheet for sheet in chosen if sheet not in found]:
        reason = reasons.get(
            sheet, f"Another sheet is the sensor's; {argument('sheet')} overrules that."
        )
        skipped[f"{file.path} (sheet {sheets.index(sheet) + 1})"] = str(reason)
    for sheet, read in found.items():
        guessed = ["sheet"] * (len(chosen) > 1) + [read.account["guessed"]]
        read.account.update(
            file=str(file.path),
            sheet=title(sheets, sheet),
            guessed=", ".join(filter(None, guessed)),
        )
    return {sheet.name: read for sheet, read in found.items()}


def read_each(
    files: Iterable[File],
    read: Callable[[File], T],
    errors: str,
    skipped: dict[str, str],
    encoding: str | None = None,
) -> Iterator[tuple[File, T]]:
    """Read every file, and those in zips. Note the skipped in `skipped`, and name the faulty."""
    notable = []
    for file, fault in (member for outer in files for member in unpack(outer, encoding)):
        try:
            if fault is not None:
                raise fault
            yield file, read(file)
        except (ValueError, ImportError, OSError) as error:
            harmless = isinstance(error, NotGlucoseError) and not file.named
            if not harmless and errors == "raise":
                kind = next(k for k in (ValueError, ImportError, OSError) if isinstance(error, k))
                raise kind(f"Cannot read '{file.path}': {error}") from None
            skipped[str(file.path)] = str(error)
            notable += [] if str(error) == IGNORED_FILE else [file.path.name]
    if notable:
        warn(
            f"Files that gave no data were skipped: {format_names(notable)}. See .skipped for why."
        )


def nothing_found(what: str, skipped: dict[str, str]) -> ValueError:
    """Return the error for an input in which every file was skipped."""
    reasons = sorted(skipped.items(), key=lambda item: item[1] == IGNORED_FILE)[:3]
    listed = "".join(f" '{path}': {reason}" for path, reason in reasons)
    return ValueError(f"The input holds no {what}.{listed or ' There is no file in it.'}")


def read_files(files: Iterable[File], options: Options, ids: Any, errors: str) -> ReadResult:
    """Return the readings in some files, of which there may be none."""
    skipped: dict[str, str] = {}
    parts, origins, accounts, found = [], [], [], []
    read_file = partial(_read_file, options=options, skipped=skipped)
    for file, sheets in read_each(files, read_file, errors, skipped, options.encoding):
        for name, read in sheets.items():
            zipped = read.parts[0].format == GLOOKO.name and file.archive is not None
            is_part = zipped and GLOOKO_PART.fullmatch(file.path.name) is not None
            sheet = name if len(sheets) > 1 else ""
            origins += [Origin(file.path, file.archive, p.ids, sheet, is_part) for p in read.parts]
            parts += read.parts
            accounts.append(read.account)
            found += [(file.path.name, doubt) for doubt in read.doubts]
        del file  # a zip's bytes must not outlast the loop
    warn_of_utc_and_unreadable_rows(parts)
    warn_of_problems(found)
    typed = list(dict.fromkeys(text(name) for part in parts for name in part.ids or ()))
    if options.encoding is None:
        warn_if_garbled(typed)
    subjects, names = name_subjects(origins, ids)
    warn_of_alike_ids(names)
    return ReadResult(parts, subjects, names, skipped, tuple(accounts))


def read_frame(frame: Any, options: Options) -> ReadResult:
    """Return the readings in a DataFrame. Its ids keep their type, and a subject may have none."""
    [part], told, found = _read_sheet(FrameSheet(frame), options, may_be_empty=True)
    ids = ["subject"] if part.ids is None else part.ids
    if not ids or not len(frame):
        raise ValueError("The table holds no readings.")
    warn_of_utc_and_unreadable_rows([part])
    warn_of_problems(("", doubt) for doubt in found)
    warn_of_alike_ids(ids)
    return ReadResult([part], [np.arange(len(ids))], ids, {}, ({"file": "", "sheet": ""} | told,))
