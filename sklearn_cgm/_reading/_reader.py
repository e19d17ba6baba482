"""The reader of glucose: it takes each table through sources, layouts, cells and verify."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._utils import argument, capture_warnings, format_names, keyword
from ._each_file import read_each
from ._naming import Origin, name_subjects
from ._options import Options, ReferenceOptions
from ._provenance import add_file, join_batches, table_provenance
from ._sheets import likely_sheets, may_hold_glucose, named_sheets, reference_sheets, sheet_title
from .cells import NoReadingsError, NotGlucoseError, Readings, cell_text, to_readings
from .layouts import GLOOKO, GLOOKO_PART, Choice, choose_columns, find_table, named_id
from .sources import File, FrameSheet, Sheet, open_sheets, warn_if_garbled
from .verify import (
    find_problems,
    is_at_sensors_pace,
    refuse_if_empty,
    warn_of_alike_ids,
    warn_of_problems,
    warn_of_utc_and_unreadable_rows,
)

_ISO_DATE_AND_HOUR = re.compile(r"\d{4}-\d\d-\d\d \d\d:")  # the start of 2024-03-01 08:05:00


class ReadResult(NamedTuple):
    """All that was read, before it is put together as a cohort."""

    parts: list[Readings]  # one for each table, or for each batch of a large one
    subjects: list[np.ndarray]  # subjects[p][i] is the place in `ids` of part p's subject i
    ids: list[Any]
    skipped: dict[str, str]  # the reason for each file or sheet that was passed over
    accounts: tuple[dict[str, Any], ...] = ()  # the provenance of each table


class _SheetResult(NamedTuple):
    """What one sheet gave."""

    parts: list[Readings]  # one for each batch
    provenance: dict[str, Any]
    problems: list[str]


def _batches(sheet: Sheet) -> Sequence[Sheet]:
    """Split a large sheet, if each row has its own id and full time and so needs no other."""
    batches = sheet.batches()
    if len(batches) == 1:
        return batches
    table = find_table(sheet)
    id_column = named_id(table)
    n_sampled_rows = len(sheet.head) - 1
    has_all_ids = id_column is not None and len(table.sample(id_column)) == n_sampled_rows
    first_row = sheet.head[1]
    has_full_times = any(map(_ISO_DATE_AND_HOUR.match, first_row))
    return batches if has_all_ids and has_full_times else [sheet]


@contextmanager
def _naming_guessed_columns(choice: Choice) -> Iterator[None]:
    """Add to any error within which columns were read, where that was a guess among others."""
    try:
        yield
    except ValueError as error:
        if "glucose" in choice.guessed and choice.unused:
            time = " + ".join(map(choice.table.label, choice.used["time"]))
            glucose = choice.table.label(choice.used["glucose"][0])
            taken = (
                f"'{glucose}' was taken for the glucose, and '{time}' for the time; "
                f"{keyword('glucose_col')} and {keyword('time_col')} name others."
            )
            error.args = (f"{error} {taken}", *error.args[1:])
        raise


def _compact(readings: Readings) -> Readings:
    """Return a table's readings in half the memory, to wait there until all tables are read."""
    glucose = readings.glucose.astype(np.float32)
    return replace(
        readings,
        subject=readings.subject.astype(np.min_scalar_type(len(readings.ids or ()))),
        glucose=glucose if (glucose == readings.glucose).all() else readings.glucose,
        kept=None,
    )


def _read_sheet(sheet: Sheet, options: Options, *, may_be_empty: bool = False) -> _SheetResult:
    """Choose a sheet's columns, read their cells and check the result, a batch at a time."""
    parts = []
    provenances = []
    problems = []
    for batch in _batches(sheet):
        choice = choose_columns(batch, options)
        with _naming_guessed_columns(choice):
            readings = to_readings(
                choice.columns,
                options.units,
                options.tz,
                options.dayfirst,
                exact_only=isinstance(options, ReferenceOptions),
            )
        problems += find_problems(choice, readings, options)
        provenances.append(table_provenance(choice, readings, options))
        parts.append(_compact(readings))
    if not may_be_empty:
        largest = max(parts, key=lambda part: len(part.wall))
        with _naming_guessed_columns(choice):
            refuse_if_empty(largest, options)
    return _SheetResult(parts, join_batches(provenances), problems)


def _try_sheets(
    sheets: list[Sheet], options: Options
) -> tuple[dict[Sheet, _SheetResult], dict[Sheet, Exception]]:
    """Return the results of the sheets that hold readings, and the errors of those that do not.

    Raise if none holds any.
    """
    results: dict[Sheet, _SheetResult] = {}
    failures: dict[Sheet, Exception] = {}
    for sheet in sheets:
        try:
            results[sheet] = _read_sheet(sheet, options)
        except (NotGlucoseError, NoReadingsError) as error:
            failures[sheet] = error
    if results:
        return results, failures
    if not failures:
        raise NotGlucoseError("It is empty.")
    # "This export holds no readings" helps more than another sheet's "No glucose column".
    errors = list(failures.values())
    empty_tables = [error for error in errors if isinstance(error, NoReadingsError)]
    raise (empty_tables or errors)[0]


def _is_sensors_record(result: _SheetResult) -> bool:
    return any(is_at_sensors_pace(part.wall, part.subject) for part in result.parts)


def _one_branch(results: dict[Sheet, _SheetResult]) -> dict[Sheet, _SheetResult]:
    """Return the one branch that is the sensor's. Alerts that quote a glucose are no rival."""
    if len(results) == 1:
        return results
    at_pace = {sheet: result for sheet, result in results.items() if _is_sensors_record(result)}
    if len(at_pace) != 1:
        raise ValueError(
            f"{format_names(sheet.name for sheet in at_pace or results)} could each hold the "
            f"readings; choose one with {keyword('sheet')}."
        )
    return at_pace


def _holds_more_readings(sheet: Sheet, options: Options) -> bool:
    """Tell whether a sheet that was not tried has glucose at a sensor's pace."""
    if not may_hold_glucose(sheet):
        return False
    try:
        with capture_warnings():
            return _is_sensors_record(_read_sheet(sheet, options))
    except ValueError:
        return False


def _read_file(file: File, skipped: dict[str, str], options: Options) -> dict[str, _SheetResult]:
    """Return the result of each sheet with readings, by its name. Add the others to `skipped`."""
    sheets = open_sheets(file, options.encoding)
    allowed = named_sheets(sheets, options.sheet)
    likely = (
        reference_sheets(allowed)
        if isinstance(options, ReferenceOptions)
        else likely_sheets(allowed)
    )
    found, failures = _try_sheets(likely, options)
    # The branches of JSON or XML are one person's different signals, and only one is the sensor's.
    # The sheets of a workbook may be different people.
    results = _one_branch(found) if sheets[0].is_branch else found

    problems = next(iter(results.values())).problems  # the first sheet's stand for the file's
    not_chosen = f"Another sheet is the sensor's; {argument('sheet')} overrules that."
    for sheet in allowed:
        if sheet in results:
            continue
        title = sheet_title(sheets, sheet)
        has_readings = sheet not in likely and _holds_more_readings(sheet, options)
        if has_readings:
            problems.append(
                f"'{title}' holds glucose at a sensor's pace too, and was not read. To read it "
                f"instead, pass {keyword('sheet', title)}."
            )
        # Nobody misses the many branches that hold no glucose.
        if not sheet.is_branch:
            place = f"{file.path} (sheet {sheets.index(sheet) + 1})"
            skipped[place] = str(failures.get(sheet, not_chosen))
        elif has_readings or sheet in found:
            skipped[f"{file.path} ({title})"] = not_chosen

    for sheet, result in results.items():
        title = sheet_title(sheets, sheet)
        add_file(result.provenance, str(file.path), title, is_sheet_guessed=len(allowed) > 1)
    return {sheet.name: result for sheet, result in results.items()}


def _origins(file: File, sheet_name: str, parts: list[Readings]) -> list[Origin]:
    """Return where each batch of one sheet came from."""
    # Glooko spreads one person's export over cgm_data_1.csv, cgm_data_2.csv and so on, in a zip.
    is_zipped_glooko = parts[0].format == GLOOKO.name and file.archive is not None
    is_split_export = is_zipped_glooko and GLOOKO_PART.fullmatch(file.path.name) is not None
    return [
        Origin(file.path, file.archive, part.ids, sheet_name, is_split_export) for part in parts
    ]


def _ids_in_tables(parts: list[Readings]) -> list[str]:
    """Return the distinct ids in the tables' own columns, as they were typed."""
    ids = [cell_text(subject) for part in parts for subject in part.ids or ()]
    return list(dict.fromkeys(ids))


def _warn_of_rows(parts: list[Readings], options: Options) -> None:
    if not isinstance(options, ReferenceOptions):  # pairing says what these mean for the pairs
        warn_of_utc_and_unreadable_rows(parts)


def read_files(
    files: Sequence[File],
    options: Options,
    ids: Any,
    errors: str,
    *,
    progress: bool = False,
    n_jobs: int | None = 1,
) -> ReadResult:
    """Return the readings in some files, of which there may be none.

    The last four arguments are those of `read_cgm`.
    """
    skipped: dict[str, str] = {}
    parts = []
    origins = []  # of each part
    provenances = []
    problems = []
    read_file = partial(_read_file, options=options)
    found = read_each(
        files, read_file, errors, skipped, options.encoding, progress=progress, n_jobs=n_jobs
    )
    for file, results in found:
        has_several_sheets = len(results) > 1
        for sheet_name, result in results.items():
            parts += result.parts
            origins += _origins(file, sheet_name if has_several_sheets else "", result.parts)
            provenances.append(result.provenance)
            problems += [(file.path.name, problem) for problem in result.problems]

    _warn_of_rows(parts, options)
    warn_of_problems(problems)
    if options.encoding is None:
        warn_if_garbled(_ids_in_tables(parts))
    subjects, all_ids = name_subjects(origins, ids)
    warn_of_alike_ids(all_ids)
    return ReadResult(parts, subjects, all_ids, skipped, tuple(provenances))


def read_frame(frame: Any, options: Options) -> ReadResult:
    """Return the readings in a DataFrame. Its ids keep their type, and a subject may have none."""
    result = _read_sheet(FrameSheet(frame), options, may_be_empty=True)
    [readings] = result.parts  # a DataFrame is never split into batches
    ids = ["subject"] if readings.ids is None else readings.ids
    if not ids or not len(frame):
        raise ValueError("The table holds no readings.")
    _warn_of_rows([readings], options)
    warn_of_problems(("", problem) for problem in result.problems)
    warn_of_alike_ids(ids)
    provenance = {"file": "", "sheet": ""} | result.provenance
    return ReadResult([readings], [np.arange(len(ids))], ids, {}, (provenance,))
