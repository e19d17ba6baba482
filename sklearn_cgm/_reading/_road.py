"""The one road for data: sources, layouts, cells and the last check, once and in that order."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._utils import some, warn
from ._naming import Origin, name_subjects
from ._options import Options
from ._verify import verify, warn_of_losses
from .cells import NotGlucoseError, Readings, key, to_readings
from .layouts import GLOOKO, GLOOKO_PART, find_table, named_id, pick_columns
from .sources import LITTER, File, FrameSheet, Sheet, open_sheets, unpack, warn_if_garbled

T = TypeVar("T")


class Study(NamedTuple):
    """All that was read. ``subjects[p][i]`` is the place in `ids` of part p's subject i."""

    parts: list[Readings]
    subjects: list[np.ndarray]
    ids: list[Any]
    skipped: dict[str, str]


def _read_sheet(sheet: Sheet, options: Options) -> Readings:
    columns = pick_columns(sheet, options)
    readings = to_readings(columns, options.units, options.tz, options.dayfirst)
    verify(readings)
    return readings


def _batches(sheet: Sheet) -> Sequence[Sheet]:
    """Split a large sheet, if each row has its own id and full time and so needs no other."""
    if len(batches := sheet.batches()) == 1:
        return batches
    table = find_table(sheet)
    subject = named_id(table)
    has_ids = subject is not None and len(table.sample(subject)) == len(sheet.head) - 1
    has_stamps = any(re.match(r"\d{4}-\d\d-\d\d \d\d:", cell) for cell in sheet.head[1])
    return batches if has_ids and has_stamps else [sheet]


def _read_file(file: File, options: Options, skipped: dict[str, str]) -> list[tuple[str, Readings]]:
    """Return the readings of each sheet that has some."""
    sheets = [batch for sheet in open_sheets(file.read()) for batch in _batches(sheet)]
    # Diasend and Tidepool put the meter's values on other sheets, under the same header.
    from_sensor = [sheet for sheet in sheets if key(sheet.name) in ("cgm", "sensorglucose")]
    found, reasons = [], {}
    for sheet in sheets:
        try:
            if from_sensor and sheet not in from_sensor:
                raise NotGlucoseError("Another sheet is named for the sensor.")
            found.append((sheet.name, _read_sheet(sheet, options)))
        except NotGlucoseError as error:
            reasons[sheet] = error
    if not found:
        raise reasons[(from_sensor or sheets)[0]] if sheets else NotGlucoseError("It is empty.")
    skipped |= {f"{file.path} (sheet {sheets.index(s) + 1})": str(e) for s, e in reasons.items()}
    return found


def read_each(
    files: Iterable[File], read: Callable[[File], T], errors: str, skipped: dict[str, str]
) -> Iterator[tuple[File, T]]:
    """Read every file, and those in zips. Note the skipped in `skipped`, and name the faulty."""
    notable = []
    for file in (member for outer in files for member in unpack(outer)):
        try:
            yield file, read(file)
        except (ValueError, ImportError, OSError) as error:
            harmless = isinstance(error, NotGlucoseError) and not file.named
            if not harmless and errors == "raise":
                kind = next(k for k in (ValueError, ImportError, OSError) if isinstance(error, k))
                raise kind(f"Cannot read '{file.path}': {error}") from None
            skipped[str(file.path)] = str(error)
            notable += [] if str(error) == LITTER else [file.path.name]
    if notable:
        warn(f"Files that gave no data were skipped: {some(notable)}. See .skipped for why.")


def nothing_found(what: str, skipped: dict[str, str]) -> ValueError:
    """Return the error for an input in which every file was skipped."""
    reasons = sorted(skipped.items(), key=lambda item: item[1] == LITTER)[:3]
    listed = "".join(f" '{path}': {reason}" for path, reason in reasons)
    return ValueError(f"The input holds no {what}.{listed or ' There is no file in it.'}")


def read_files(files: Iterable[File], options: Options, ids: Any, errors: str) -> Study:
    """Return the readings in some files, of which there may be none."""
    skipped: dict[str, str] = {}
    parts, origins = [], []
    for file, sheets in read_each(
        files, lambda f: _read_file(f, options, skipped), errors, skipped
    ):
        for name, part in sheets:
            zipped = part.format == GLOOKO.name and file.archive is not None
            is_part = zipped and GLOOKO_PART.fullmatch(file.path.name) is not None
            sheet = name if len(sheets) > 1 else ""
            origins.append(Origin(file.path, file.archive, part.ids, sheet, is_part))
            parts.append(part)
        del file  # its bytes must not outlast the loop
    warn_of_losses(parts)
    warn_if_garbled([name for part in parts for name in part.ids or ()])
    return Study(parts, *name_subjects(origins, ids), skipped)


def read_frame(frame: Any, options: Options) -> Study:
    """Return the readings in a DataFrame. Its ids keep their type, and a subject may have none."""
    columns = pick_columns(FrameSheet(frame), options)
    part = to_readings(columns, options.units, options.tz, options.dayfirst)
    ids = ["subject"] if part.ids is None else part.ids
    if not ids or not len(frame):
        raise ValueError("The table holds no readings.")
    warn_of_losses([part])
    return Study([part], [np.arange(len(ids))], ids, {})
