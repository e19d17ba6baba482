"""Files to a cohort."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from .._parsing.cells import NotGlucoseError, key
from .._parsing.readings import Columns, Options, Readings, to_readings, warn_of_losses
from .._utils import check_option, keyword, progress_bar, some, warn
from ..containers import Cohort
from . import _table
from ._files import LITTER, File, find_files, unpack
from ._naming import Origin, check_ids, name_subjects
from ._open import open_sheets
from ._sheet import Sheet
from ._text import warn_if_garbled
from ._vendors import VENDORS, glooko

T = TypeVar("T")


def _pick_columns(sheet: Sheet, options: Options) -> Columns:
    named = options.time_col is not None or options.glucose_col is not None
    if named:
        with suppress(NotGlucoseError):
            return _table.read(sheet, options)
    for vendor in VENDORS:
        if (columns := vendor.read(sheet, options)) is not None:
            if named:
                warn(f"A {columns.format} export lacks the columns named, so its own were read.")
            return columns
    return _table.read(sheet, options)


def _read_sheet(sheet: Sheet, options: Options) -> Readings:
    readings = to_readings(_pick_columns(sheet, options), options)
    if len(readings.wall):
        return readings
    if codes := readings.counts["sensor_codes"].sum():
        raise ValueError(
            f"It holds no readings: all {codes} values lie outside 20-900 mg/dL when read as "
            f"{readings.units}. Check {keyword('units')} and {keyword('glucose_col')}."
        )
    if readings.format == "table":
        raise NotGlucoseError("The table holds no readings. Check that it is the right file.")
    raise ValueError(
        f"This {readings.format} export holds no readings. Export dates when a sensor was worn."
    )


def _read_file(file: File, options: Options, skipped: dict[str, str]) -> list[tuple[str, Readings]]:
    """Return the readings of each sheet that has some."""
    sheets = open_sheets(file.read())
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


def read_files(files: Iterable[File], options: Options, ids: Any, errors: str) -> Cohort:
    """Return the cohort in some files, which may be an empty one."""
    skipped: dict[str, str] = {}
    parts, origins = [], []
    for file, sheets in read_each(
        files, lambda f: _read_file(f, options, skipped), errors, skipped
    ):
        for name, part in sheets:
            zipped = part.format == glooko.FORMAT and file.archive is not None
            is_part = zipped and glooko.PART.fullmatch(file.path.name) is not None
            sheet = name if len(sheets) > 1 else ""
            origins.append(Origin(file.path, file.archive, part.ids, sheet, is_part))
            parts.append(part)
        del file  # its bytes must not outlast the loop
    warn_of_losses(parts)
    warn_if_garbled([name for part in parts for name in part.ids or ()])
    return Cohort._from_readings(parts, *name_subjects(origins, ids))._replace(skipped=skipped)


def read_cgm(
    source: Any,
    *,
    id_col: Any = None,
    time_col: Any = None,
    glucose_col: Any = None,
    units: str | None = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    ids: Any = None,
    errors: str = "raise",
    progress: bool = False,
) -> Cohort:
    """Read device exports or research tables.

    Each file's format is told from its content; :doc:`/reading` lists the formats. A file is one
    subject, named by the file, unless it has a column of ids.

    Parameters
    ----------
    source : path or list of paths
        Files, folders or zips.
    id_col, time_col, glucose_col : str, optional
        A research table's columns, found by name or content where not given. `time_col` may be
        a pair (date, time); ``id_col=False`` says that each table holds one person.
    units : {"mg/dL", "mmol/L"}, optional
        Settles the unit of files that do not tell it.
    tz : str, number or tzinfo, optional
        The wearer's zone: a name, an offset such as ``"+02:00"``, or hours east of UTC. Times in
        UTC move to it. Times on the wall clock stay, and its clock changes are marked in them.
    dayfirst : bool, optional
        Settles the date order of files whose dates fit both.
    ids : dict, callable, "folder" or "column", optional
        Files that get one id merge. A dict maps paths or file names to ids, and a function takes
        a ``pathlib.Path``. ``"folder"`` names each file by its folder. ``"column"`` trusts that
        an id in two tables is one person. A table of several subjects keeps its own ids.
    errors : {"raise", "skip"}, default="raise"
        What to do with glucose data that cannot be read. Other files in a folder or zip are
        always skipped. ``cohort.skipped`` lists both kinds.
    progress : bool, default=False
        Show a progress bar on a terminal.

    Returns
    -------
    Cohort
        The subjects, in the order of the list and by name within a folder.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort, read_cgm
    >>> make_cohort(3, 2).to_frame().to_csv("study.csv", index=False)
    >>> read_cgm("study.csv").ids.tolist()
    ['sim-001', 'sim-002', 'sim-003']
    """
    check_option("errors", errors, ("raise", "skip"))
    check_ids(ids)
    options = Options(id_col, time_col, glucose_col, units, tz, dayfirst)
    cohort = read_files(progress_bar(find_files(source), "Reading", progress), options, ids, errors)
    if not len(cohort):
        raise nothing_found("readings", cohort.skipped)
    return cohort
