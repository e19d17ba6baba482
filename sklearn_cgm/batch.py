"""Features of more files than memory holds.

The files are split into chunks. Each chunk is read and transformed on its own, perhaps in another
process, and only its features are kept. A checkpoint is a folder that saves each chunk's result as
it comes, so that an interrupted run can go on where it stopped.
"""

import json
import shutil
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted

from ._reading import (
    File,
    Options,
    check_ids,
    find_files,
    ids_from_paths,
    nothing_found_error,
    read_files,
)
from ._utils import (
    OpaqueError,
    capture_warnings,
    check_n_jobs,
    check_number,
    check_option,
    fingerprint,
    format_names,
    import_optional,
    keyword,
    progress_bar,
    warn,
    write_whole,
)
from ._version import __version__
from .containers import build_cohort, check_quality
from .pipelines import feature_table

__all__ = ["extract_features"]

_CHUNK_BYTES = 64 << 20  # 64 MiB of files end a chunk, so that large files do not fill the memory
_VERSION = "version of sklearn_cgm"  # a part of the job that a checkpoint belongs to
_WARNINGS_SHOWN = 3  # each chunk may give its own, so the rest are only kept with the result


class _Chunk(NamedTuple):
    """Files that are read together."""

    files: list[File]
    ids: Any  # the argument `ids` to read them with


class _ChunkResult(NamedTuple):
    """What one chunk gave."""

    features: pd.DataFrame | None  # None if its files held no subject
    skipped: dict[str, str]
    warnings: list[str]


def _find_inputs(paths: Any, outputs: list[Any]) -> list[File]:
    """List the files to read, except this run's own `outputs` and the files in them."""
    own_paths = {Path(path).resolve() for path in outputs if path is not None}
    inputs = []
    for file in find_files(paths):
        path = file.path.resolve()
        if path not in own_paths and path.parent not in own_paths:
            inputs.append(file)
    return inputs


def _group_by_person(files: list[File], id_of_path: dict[Path, Any]) -> list[list[File]]:
    """Group the files that have one id. A file whose id is not yet known is a group of its own."""
    groups: dict[Any, list[File]] = {}
    for file in files:
        person = id_of_path.get(file.path, file.path)
        groups.setdefault(person, []).append(file)
    return list(groups.values())


def _fill_chunks(groups: list[list[File]], chunk_size: int) -> list[list[File]]:
    """Add whole groups of files to a chunk until it has enough files or bytes, then start anew."""
    chunks: list[list[File]] = []
    n_bytes = 0  # in the last chunk
    for group in groups:
        if not chunks or len(chunks[-1]) >= chunk_size or n_bytes >= _CHUNK_BYTES:
            chunks.append([])
            n_bytes = 0
        chunks[-1] += group
        n_bytes += sum(file.path.stat().st_size for file in group if file.path.is_file())
    return chunks


def _plan_chunks(files: list[File], ids: Any, chunk_size: int) -> list[_Chunk]:
    """Split the files into chunks, and keep those of one person in the same chunk."""
    id_of_path = ids_from_paths([file.path for file in files], ids)
    files_of_chunks = _fill_chunks(_group_by_person(files, id_of_path), chunk_size)
    if callable(ids) or ids == "column":
        # These give the same ids whichever other files are read.
        return [_Chunk(own_files, ids) for own_files in files_of_chunks]

    # The other forms depend on all the files, so each chunk is told the ids of its own.
    chunks = []
    for own_files in files_of_chunks:
        paths = [file.path for file in own_files if file.path in id_of_path]
        chunks.append(_Chunk(own_files, {path.absolute(): id_of_path[path] for path in paths}))
    return chunks


def _file_stamps(files: list[File]) -> list[tuple[str, int, int]]:
    """Return each file's path, size and time of change, which show an edit without reading it."""
    stamps = []
    for file in files:
        if file.path.is_file():
            stat = file.path.stat()
            stamps.append((str(file.path.resolve()), stat.st_size, stat.st_mtime_ns))
    return stamps


def _digests(job: dict[str, Any]) -> tuple[dict[str, str | None], list[str]]:
    """Return each part's fingerprint, None if it is opaque; and a phrase for each opaque part."""
    digests: dict[str, str | None] = {}
    obstacles = []
    for name, item in job.items():
        try:
            digests[name] = fingerprint(item)
        except OpaqueError as error:
            digests[name] = None
            obstacles.append(f"{error} in the {name}")
    return digests, obstacles


def _open_checkpoint(folder: Path, job: dict[str, Any]) -> None:
    """Start a checkpoint, or make sure that the one that is there belongs to this job.

    `job` holds all that the results depend on, under the names that an error would use.
    """
    digests, obstacles = _digests(job)
    manifest = folder / "job.json"
    if not manifest.exists():
        folder.mkdir(parents=True, exist_ok=True)
        if any(not path.name.startswith(".") for path in folder.iterdir()):
            raise ValueError(f"'{folder}' is not a checkpoint. Name a new or empty folder.")
        write_whole(manifest, lambda stream: stream.write(json.dumps(digests).encode()))
        if obstacles:
            warn(f"This run cannot be resumed: {' and '.join(obstacles)} cannot be compared.")
        return
    if obstacles:
        raise ValueError(
            f"Cannot resume from '{folder}': {' and '.join(obstacles)} cannot be compared with "
            "what it was then. Delete that folder to start again, or name another."
        )
    saved = json.loads(manifest.read_text())
    changed = [name for name in digests if saved.get(name) != digests[name]]
    if _VERSION in changed:  # another version may describe the same job in another way
        changed = [_VERSION]
    if changed:
        raise ValueError(
            f"Cannot resume from '{folder}': it was made with different {' and '.join(changed)}. "
            "Delete that folder to start again, or name another."
        )


def _save_result(folder: Path, number: int, result: _ChunkResult) -> None:
    """Add a chunk's result to a checkpoint, as a plain tuple that needs no class of ours."""
    write_whole(folder / f"{number}.joblib", partial(joblib.dump, tuple(result)))


def _load_results(folder: Path) -> dict[int, _ChunkResult]:
    """Return the results that a checkpoint holds, by the number of their chunk."""
    paths = folder.glob("[0-9]*.joblib")
    return {int(path.stem): _ChunkResult(*joblib.load(path)) for path in paths}


@contextmanager
def _collect_warnings() -> Iterator[list[str]]:
    """Keep a chunk's warnings, to travel back with its result: workers have no terminal."""
    with capture_warnings() as messages:
        # Other libraries' warnings need Python's own record. That is shared by all threads, so
        # only the main one may use it.
        if threading.current_thread() is not threading.main_thread():
            yield messages
            return
        with warnings.catch_warnings(record=True) as others:
            yield messages
        messages += [str(warning.message) for warning in others]


def _extract_chunk(
    files: list[File], ids: Any, transformer: Any, options: Options, errors: str
) -> _ChunkResult:
    """Read one chunk's files and compute their features. This is what a worker runs."""
    with _collect_warnings() as messages:
        cohort = build_cohort(read_files(files, options, ids, errors))
        check_quality(cohort)
        features = feature_table(transformer, cohort) if len(cohort) else None
    return _ChunkResult(features, cohort.skipped, messages)


def _refuse_split_subjects(tables: list[pd.DataFrame]) -> None:
    """Refuse ids that stand in several chunks, each of which saw only part of the record."""
    # A table may have several rows a subject, with the id as the first level of its index.
    ids = pd.Index([subject for table in tables for subject in table.index.unique(level=0)])
    if ids.has_duplicates:
        raise ValueError(
            f"The ids {format_names(ids[ids.duplicated()].unique())} stand in several chunks of "
            f"files. Keep each person in one table, or give the files ids with {keyword('ids')}."
        )


def _join_results(results: list[_ChunkResult]) -> pd.DataFrame:
    """Return the features of all chunks as one table, and give the first of their warnings."""
    skipped: dict[str, str] = {}
    messages = []
    for result in results:
        skipped |= result.skipped
        messages += result.warnings
    messages = list(dict.fromkeys(messages))

    tables = [result.features for result in results if result.features is not None]
    if not tables:
        raise nothing_found_error("readings", skipped)
    _refuse_split_subjects(tables)

    for message in messages[:_WARNINGS_SHOWN]:
        warn(message)
    n_not_shown = len(messages) - _WARNINGS_SHOWN
    if n_not_shown > 0:
        warn(f"{n_not_shown} more warnings are in the result's attrs['warnings'].")
    table = pd.concat(tables)
    table.attrs = {"skipped": skipped, "warnings": messages}
    return table


def _run_chunks(
    chunks: list[_Chunk],
    transformer: Any,
    options: Options,
    errors: str,
    *,
    folder: Path | None,
    n_jobs: int | None,
    progress: bool,
) -> list[_ChunkResult]:
    """Return each chunk's result: from the checkpoint in `folder`, or computed and saved there."""
    results = {} if folder is None else _load_results(folder)
    waiting = {number: chunk for number, chunk in enumerate(chunks) if number not in results}
    tasks = (
        delayed(_extract_chunk)(chunk.files, chunk.ids, transformer, options, errors)
        for chunk in waiting.values()
    )
    # A generator, one chunk to a task, hands over each result in order as soon as it can be saved.
    parallel = Parallel(n_jobs, return_as="generator", batch_size=1)
    computed = progress_bar(parallel(tasks), "Chunks", progress, len(waiting))
    for number, result in zip(waiting, computed, strict=True):
        results[number] = result
        if folder is not None:
            _save_result(folder, number, result)
    return [results[number] for number in range(len(chunks))]


def extract_features(
    paths: Any,
    transformer: Any,
    *,
    out: Any = None,
    checkpoint: Any = None,
    chunk_size: int = 100,
    n_jobs: int | None = None,
    progress: bool = True,
    ids: Any = None,
    errors: str = "raise",
    **reading: Any,
) -> pd.DataFrame:
    """Apply a fitted transformer to many files, a chunk at a time.

    Under ``joblib.parallel_config(backend="dask")`` the chunks run on a Dask cluster, whose
    workers must see the same paths.

    Parameters
    ----------
    paths : path or list of paths
        As for :func:`~sklearn_cgm.read_cgm`. A zip or a long table is read whole.
    transformer : fitted estimator
        Its ``transform`` takes a cohort.
    out : path, optional
        Also write the result to this Parquet file, whole or not at all.
    checkpoint : path, optional
        A folder that keeps finished chunks, so that the same call resumes after an interruption.
        It refuses another model or other files, and a model that holds what cannot be compared,
        such as a connection. It cannot see a file or an environment variable that your code reads.
        With `out`, it defaults to ``OUT.parts``, which is removed at the end. It holds pickles:
        resume only from your own.
    chunk_size : int, default=100
        The files in a chunk. A chunk also ends at 64 MiB, but never within a person.
    n_jobs : int, optional
        Chunks to work on at once.
    progress : bool, default=True
        Show a progress bar on a terminal.
    ids, errors, **reading
        As for :func:`~sklearn_cgm.read_cgm`.

    Returns
    -------
    DataFrame
        A row a subject, indexed by id. ``attrs`` holds the ``skipped`` files and the ``warnings``.

    Examples
    --------
    >>> from sklearn_cgm import GVIndices, make_cohort
    >>> from sklearn_cgm.batch import extract_features
    >>> cohort = make_cohort(3, 2)
    >>> for trace in cohort:
    ...     trace.rename("glucose").to_csv(f"{trace.name}.csv")
    >>> files = [f"{name}.csv" for name in cohort.ids]
    >>> extract_features(files, GVIndices().fit(cohort), chunk_size=2).shape
    (3, 25)
    """
    check_is_fitted(transformer)
    if not hasattr(transformer, "transform"):
        raise TypeError("transformer has no transform. For a classifier, pass pipeline[:-1].")
    check_number("chunk_size", chunk_size, 1, whole=True)
    check_option("errors", errors, ("raise", "skip"))
    check_n_jobs(n_jobs)
    check_ids(ids)
    options = Options(**reading)
    if out is not None:
        import_optional("pyarrow", "parquet", "Writing Parquet")  # fail now, not after the work

    is_checkpoint_temporary = checkpoint is None and out is not None
    if is_checkpoint_temporary:
        checkpoint = f"{out}.parts"
    folder = None if checkpoint is None else Path(checkpoint)
    files = _find_inputs(paths, outputs=[out, folder])
    chunks = _plan_chunks(files, ids, chunk_size)
    if folder is not None:
        job = {
            "model": transformer,
            "files": _file_stamps(files),
            "options": [repr(options), errors, ids, chunk_size],
            _VERSION: __version__,
        }
        _open_checkpoint(folder, job)

    results = _run_chunks(
        chunks, transformer, options, errors, folder=folder, n_jobs=n_jobs, progress=progress
    )
    table = _join_results(results)
    if out is not None:
        write_whole(Path(out), table.to_parquet)
    if is_checkpoint_temporary:
        shutil.rmtree(checkpoint)
    return table
