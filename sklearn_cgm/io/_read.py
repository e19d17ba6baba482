"""`read_cgm`: files of glucose readings as a cohort."""

from collections.abc import Mapping
from typing import Any

from .._reading import Options, check_ids, find_files, nothing_found_error, read_files
from .._utils import check_n_jobs, check_option
from ..containers import Cohort, build_cohort, check_quality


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
    where: Mapping[Any, Any] | None = None,
    sheet: str | int | None = None,
    layout: str | None = None,
    encoding: str | None = None,
    n_jobs: int | None = None,
) -> Cohort:
    """Read device exports or research tables.

    Each file's format is told from its content; :doc:`/reading` lists the formats. A file is one
    subject, named by the file, unless it has a column of ids. Whatever is guessed is checked, and
    :meth:`Cohort.account` says what was decided.

    Parameters
    ----------
    source : path or list of paths
        Files, folders or zips.
    id_col, time_col, glucose_col : str, optional
        A research table's columns, found by name or content where not given. `time_col` may be
        a pair (date, time), or (UTC time, offset); ``id_col=False`` says that each table holds one
        person. ``"column 3"`` names a column by its place.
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
    where : dict, optional
        Keep only the rows with these values, as in ``{"class": "GlucoseMeasurement"}``. A list
        keeps several.
    layout : {"long", "wide"}, optional
        ``"wide"`` reads a column for each subject, or times across the header. ``"long"`` reads a
        row a reading, and sets aside what is known of devices' exports.
    sheet : str or int, optional
        The one sheet to read, by name or by position from 0. A table in an R file, and a path to
        records in JSON or XML, count as sheets.
    encoding : str, optional
        That of text files which are not Unicode, such as ``"gbk"`` or ``"cp1251"``.
    n_jobs : int, optional
        How many processes share the files. They take a second or two to start. A zip counts as
        one file.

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
    check_n_jobs(n_jobs)
    options = Options(
        id_col=id_col,
        time_col=time_col,
        glucose_col=glucose_col,
        units=units,
        tz=tz,
        dayfirst=dayfirst,
        where=where,
        sheet=sheet,
        layout=layout,
        encoding=encoding,
    )
    result = read_files(find_files(source), options, ids, errors, progress=progress, n_jobs=n_jobs)
    if not result.ids:
        raise nothing_found_error("readings", result.skipped)
    cohort = build_cohort(result)
    check_quality(cohort)
    return cohort
