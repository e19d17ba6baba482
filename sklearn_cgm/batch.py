"""Features of more files than memory holds."""

import json
import shutil
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted

from ._base import check_n_jobs
from ._reading import (
    File,
    Options,
    check_ids,
    find_files,
    ids_from_paths,
    nothing_found,
    read_files,
)
from ._utils import (
    capture_warnings,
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
from .containers import cohort_of, warn_of_quality
from .pipelines import feature_table

__all__ = ["extract_features"]

_CHUNK_BYTES = 64 << 20
Part = tuple[pd.DataFrame | None, dict[str, str], list[str]]  # features, skipped files, warnings


def _plan(files: list[File], ids: Any, chunk_size: int) -> list[tuple[list[File], Any]]:
    """Group the files in chunks, keeping together those of one person, each with its `ids`."""
    people: dict[Any, list[File]] = {}
    names = ids_from_paths([file.path for file in files], ids)
    for file in files:
        people.setdefault(names.get(file.path, file.path), []).append(file)
    chunks: list[list[File]] = []
    size = 0
    for own in people.values():
        if not chunks or len(chunks[-1]) >= chunk_size or size >= _CHUNK_BYTES:
            chunks.append([])
            size = 0
        chunks[-1] += own
        size += sum(file.path.stat().st_size for file in own if file.path.is_file())
    if callable(ids) or ids == "column":
        return [(chunk, ids) for chunk in chunks]
    return [(c, {f.path.absolute(): names[f.path] for f in c if f.path in names}) for c in chunks]


def _open_checkpoint(folder: Path, job: dict[str, Any]) -> None:
    """Start a checkpoint, or make sure that the one that is there belongs to this job."""
    digests = {name: fingerprint(item) for name, item in job.items()}
    manifest = folder / "job.json"
    if not manifest.exists():
        folder.mkdir(parents=True, exist_ok=True)
        if any(not path.name.startswith(".") for path in folder.iterdir()):
            raise ValueError(f"'{folder}' is not a checkpoint. Name a new or empty folder.")
        write_whole(manifest, lambda stream: stream.write(json.dumps(digests).encode()))
        return
    saved = json.loads(manifest.read_text())
    if changed := [name for name in digests if saved.get(name) != digests[name]]:
        raise ValueError(
            f"Cannot resume from '{folder}': it was made with different {' and '.join(changed)}. "
            "Delete that folder to start again, or name another."
        )


@contextmanager
def _warnings_kept() -> Iterator[list[str]]:
    """Keep a chunk's warnings, to travel back with its result: workers have no terminal."""
    with capture_warnings() as messages:
        # Python's own record is shared by all threads, so only the main one may keep it.
        if threading.current_thread() is not threading.main_thread():
            yield messages
            return
        with warnings.catch_warnings(record=True) as others:
            yield messages
        messages += [str(warning.message) for warning in others]


def _extract(files: list[File], transformer: Any, options: Options, ids: Any, errors: str) -> Part:
    with _warnings_kept() as messages:
        cohort = cohort_of(read_files(files, options, ids, errors))
        warn_of_quality(cohort)
        table = feature_table(transformer, cohort) if len(cohort) else None
    return table, cohort.skipped, messages


def _join(parts: list[Part]) -> pd.DataFrame:
    skipped = {path: reason for _, own, _ in parts for path, reason in own.items()}
    tables = [table for table, _, _ in parts if table is not None]
    if not tables:
        raise nothing_found("readings", skipped)
    ids = pd.Index([i for table in tables for i in table.index.unique(level=0)])
    if ids.has_duplicates:
        raise ValueError(
            f"The ids {format_names(ids[ids.duplicated()].unique())} stand in several chunks of "
            f"files. Keep each person in one table, or give the files ids with {keyword('ids')}."
        )
    messages = list(dict.fromkeys(message for _, _, own in parts for message in own))
    for message in messages[:3]:
        warn(message)
    if messages[3:]:
        warn(f"{len(messages) - 3} more warnings are in the result's attrs['warnings'].")
    table = pd.concat(tables)
    table.attrs = {"skipped": skipped, "warnings": messages}
    return table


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
        It refuses another model or other files. With `out`, it defaults to ``OUT.parts``, which
        is removed at the end. It holds pickles: resume only from your own.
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
    folder = None if checkpoint is None else Path(checkpoint)
    if out is not None:
        import_optional("pyarrow", "parquet", "Writing Parquet")
        folder = folder or Path(f"{out}.parts")
    ours = {Path(path).resolve() for path in (out, folder) if path is not None}
    files = [f for f in find_files(paths) if not ours & {f.path.resolve(), f.path.resolve().parent}]
    chunks = _plan(files, ids, chunk_size)

    parts: dict[int, Part] = {}
    if folder is not None:
        found = [(f.path.resolve(), f.path.stat()) for f in files if f.path.is_file()]
        job = {
            "model": transformer,
            "files": [(str(path), stat.st_size, stat.st_mtime_ns) for path, stat in found],
            "options": [repr(options), errors, ids, chunk_size],
            "version of sklearn_cgm": __version__,
        }
        _open_checkpoint(folder, job)
        parts = {int(path.stem): joblib.load(path) for path in folder.glob("[0-9]*.joblib")}
    waiting = [number for number in range(len(chunks)) if number not in parts]
    results: Iterator[Part] = Parallel(n_jobs, return_as="generator", batch_size=1)(
        delayed(_extract)(chunks[n][0], transformer, options, chunks[n][1], errors) for n in waiting
    )
    counted = progress_bar(results, "Chunks", progress, len(waiting))
    for number, part in zip(waiting, counted, strict=True):
        parts[number] = part
        if folder is not None:
            write_whole(folder / f"{number}.joblib", partial(joblib.dump, part))

    table = _join([parts[number] for number in range(len(chunks))])
    if out is not None:
        write_whole(Path(out), table.to_parquet)
        if checkpoint is None:
            shutil.rmtree(f"{out}.parts")
    return table
