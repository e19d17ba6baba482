"""The output folder: all of a run's files arrive, or none; and only our own are ever replaced."""

import io
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, BinaryIO

from .._utils import (
    RUN_RECORD,
    STAGING_PREFIX,
    Writer,
    checksum,
    format_names,
    map_in_processes,
    recorded_outputs,
    stage,
    write_whole,
)


def bytes_writer(data: bytes) -> Writer:
    """Return what writes these bytes."""
    return lambda stream: stream.write(data)


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which a run would replace what no run of ours wrote."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"'{folder}' is a file. Name a folder with --out.")
    ours = recorded_outputs(folder)
    present = [name for name in (*names, RUN_RECORD) if os.path.lexists(folder / name)]
    foreign = [name for name in present if name not in ours or (folder / name).is_dir()]
    if foreign:
        raise ValueError(
            f"'{folder}' already holds {format_names(foreign)}, which its {RUN_RECORD} does not "
            "list as ours. Move them, or name another folder with --out."
        )


def _back_up(folder: Path, backups: Path, names: Iterable[str]) -> None:
    """Keep a second link to, or a copy of, each of these files that the folder has."""
    backups.mkdir()
    for name in names:
        if not (folder / name).exists():
            continue
        try:
            os.link(folder / name, backups / name)
        except OSError:  # not every file system has links
            shutil.copy2(folder / name, backups / name)


def _restore(folder: Path, backups: Path, names: Iterable[str]) -> None:
    """Put these files back as they were, removing any that the folder did not have."""
    for name in names:
        # A file that could not be replaced, as one open in Excel, needs no restoring.
        with suppress(OSError):
            if (backups / name).exists():
                (backups / name).replace(folder / name)
            else:
                (folder / name).unlink()


def _swap(folder: Path, staging: Path, new: list[str], stale: list[str]) -> None:
    """Move the new files in and the stale ones out; undo it all if anything intervenes."""
    backups = staging / "old"
    _back_up(folder, backups, [*new, *stale])
    touched = []
    try:
        for name in stale:
            touched.append(name)
            (folder / name).unlink()
        for name in new:
            touched.append(name)
            (staging / name).replace(folder / name)
    except BaseException:  # Ctrl-C too
        _restore(folder, backups, touched)
        raise


def _name_for_edited(folder: Path, name: str) -> str:
    """Return the first free name such as ``subjects.edited-1.csv``."""
    candidates = (name.replace(".", f".edited-{number}.") for number in itertools.count(1))
    return next(candidate for candidate in candidates if not os.path.lexists(folder / candidate))


def _as_bytes(write: Writer) -> bytes:
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


@contextmanager
def with_help(
    writers: dict[str, Writer], slow: list[str], n_jobs: int
) -> Iterator[dict[str, Writer]]:
    """Have other jobs make the `slow` files' bytes meanwhile, and give writers that wait for them.

    Only this process touches the folder, so a killed worker can spoil nothing there.
    """
    if n_jobs == 1 or not slow:
        yield writers
        return
    with map_in_processes(_as_bytes, [writers[name] for name in slow], n_jobs) as contents:
        content_by_name = cache(lambda: dict(zip(slow, contents, strict=True)))

        def write_when_made(name: str, stream: BinaryIO) -> None:
            stream.write(content_by_name()[name])

        yield writers | {name: partial(write_when_made, name) for name in slow}


def _stage(staging: Path, writers: dict[str, Writer], record: dict[str, Any]) -> None:
    """Write a run's files, and then its record with their checksums, in the staging folder."""
    for name, write in writers.items():
        with stage(f"Writing {name}"):
            write_whole(staging / name, write)
    outputs = {name: checksum(staging / name) for name in writers}
    text = json.dumps(record | {"outputs": outputs}, indent=2, default=str) + "\n"
    write_whole(staging / RUN_RECORD, bytes_writer(text.encode()))


def _remove(staging_folders: Iterable[Path]) -> None:
    """Remove what can be removed. The next run tries again."""
    for staging in staging_folders:
        with suppress(OSError):
            shutil.rmtree(staging)


def write_run(
    folder: Path, writers: dict[str, Writer], record: dict[str, Any], every_name: Collection[str]
) -> dict[str, str]:
    """Replace the last run's files with this one's. Return the new names of any edited ones.

    `every_name` has all the files that any run can write. No other is ever removed, whatever the
    folder's run.json lists.
    """
    check_folder(folder, writers)
    checksums = recorded_outputs(folder)
    earlier = [name for name in checksums if name in every_name and (folder / name).is_file()]
    # A file that has been changed since is the user's now.
    edited = [name for name in earlier if checksum(folder / name) not in checksums[name]]
    stale = [name for name in earlier if name not in writers and name not in edited]
    renamed = {name: _name_for_edited(folder, name) for name in edited if name in writers}

    is_new_folder = not folder.exists()
    staging = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=STAGING_PREFIX, dir=folder))
        _stage(staging, writers, record)
        for name, new_name in renamed.items():
            shutil.copy2(folder / name, staging / new_name)
        _swap(folder, staging, [*renamed.values(), *writers, RUN_RECORD], stale)
    except BaseException as error:
        _remove([staging] if staging else [])
        if is_new_folder:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written
        if isinstance(error, OSError) and not isinstance(error, ChildProcessError):
            raise OSError(
                f"Cannot write to '{folder}': {error.strerror or error}. Earlier results are as "
                "they were. Free some space, close the files, or name another folder with --out."
            ) from None
        raise
    # The new results are in place, so nothing that happens from here on is a failure.
    with suppress(KeyboardInterrupt):
        _remove(folder.glob(f"{STAGING_PREFIX}*"))  # with those of any run that was killed
    return renamed
