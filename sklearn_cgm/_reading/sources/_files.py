"""From paths to bytes: folders, zips, litter and the limits on size."""

import gzip
import io
import os
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from ..._utils import recorded_outputs
from ..cells import NotGlucoseError

MAX_FILE_BYTES = 1 << 30
MAX_UNPACKED_BYTES = 4 << 30
MAX_COMPRESSION = 500
MAX_ZIP_DEPTH = 3
LITTER = "It is a hidden or system file, or an earlier result."


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. In a zip, `path` runs through the zip as through a folder."""

    path: Path
    named: bool  # by the caller, not found in a folder or zip
    read: Callable[[], bytes]
    archive: Path | None = None


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"Its size of {size / 2**30:.1f} GiB is over the limit of {MAX_FILE_BYTES >> 30} GiB "
            "for one file. Split it by subject, and see sklearn_cgm.batch.extract_features."
        )


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise NotGlucoseError("It is not a regular file.")
    _check_size(path.stat().st_size)
    return path.read_bytes()


def _fail(error: Exception) -> bytes:
    raise error


def _is_litter(relative: Path | PurePosixPath) -> bool:
    return any(
        (part.startswith((".", "~$")) and part != "..")
        or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in relative.parts
    )


def _read_litter() -> bytes:
    raise NotGlucoseError(LITTER)


def _walk(folder: Path) -> Iterator[File]:
    seen = set()
    for root, folders, names in os.walk(folder, onerror=_fail, followlinks=True):
        seen.add(Path(root).resolve())
        names += [name for name in folders if _is_litter(Path(name))]
        folders[:] = [f for f in folders if f not in names and Path(root, f).resolve() not in seen]
        results = recorded_outputs(Path(root))
        for name in names:
            path, skip = Path(root, name), name in results or _is_litter(Path(name))
            yield File(path, False, _read_litter if skip else partial(_read, path))


def find_files(source: Any) -> list[File]:
    """List the files on disk: those named, in order, and those in folders, by name."""
    sources = [source] if isinstance(source, str | os.PathLike) else source
    if hasattr(sources, "columns") or not hasattr(sources, "__iter__"):
        raise TypeError(
            f"Expected a path or a list of paths; got {type(source).__name__}. For a DataFrame, "
            "use Cohort.from_frame."
        )
    files: dict[Path, File] = {}
    for path in (Path(path).expanduser() for path in sources):
        if not path.exists():
            raise FileNotFoundError(f"There is no file or folder '{path}'. Check the path.")
        found = [File(path, True, partial(_read, path))]
        if path.is_dir():
            found = sorted(_walk(path), key=lambda file: file.path.parts)
        for file in found:
            files.setdefault(Path(os.path.abspath(file.path)), file)  # noqa: PTH100
    return list(files.values())


def open_zip(data: bytes) -> zipfile.ZipFile:
    """Open a zip or workbook in memory, unless it would unpack to more than the limits."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise ValueError("The zip is damaged or cut short. Download it again.") from None
    size = sum(member.file_size for member in archive.infolist())
    if size > min(MAX_UNPACKED_BYTES, max(64 << 20, MAX_COMPRESSION * len(data))):
        raise ValueError(
            f"The zip would unpack to {size / 2**30:.1f} GiB, over the limit of "
            f"{MAX_UNPACKED_BYTES >> 30} GiB or {MAX_COMPRESSION} times its own size. If you "
            "trust it, unpack it and pass the folder."
        )
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Tell an Excel workbook from other zips."""
    return "xl/workbook.xml" in archive.namelist()


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    _check_size(member.file_size)
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size + 1)
    except Exception:
        raise ValueError(
            "It is damaged or encrypted. Unpack the zip, and pass the folder."
        ) from None


def _gunzip(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    limit = min(MAX_FILE_BYTES, max(64 << 20, MAX_COMPRESSION * len(data)))
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except Exception:
        raise ValueError("The gzip file is damaged or cut short. Download it again.") from None
    if len(data) > limit:
        raise ValueError(
            f"It would unpack to more than the limit of {MAX_FILE_BYTES >> 30} GiB or "
            f"{MAX_COMPRESSION} times its own size. If you trust it, unpack it and split it."
        )
    return data


def unpack(file: File, depth: int = 0, budget: list[int] | None = None) -> Iterator[File]:
    """Yield a file, or the files in it if it is a zip. Errors wait until each is read."""
    budget = [MAX_UNPACKED_BYTES] if budget is None else budget
    try:
        data = _gunzip(file.read())
        archive = open_zip(data) if data.startswith((b"PK\x03\x04", b"PK\x05\x06")) else None
        if archive is not None and not is_workbook(archive):
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                raise NotGlucoseError("It is a document, not a CSV file or Excel workbook.")
            budget[0] -= sum(member.file_size for member in archive.infolist())
            if depth >= MAX_ZIP_DEPTH or budget[0] < 0:
                raise ValueError(
                    f"Zips within zips are over the limit of {MAX_ZIP_DEPTH} levels or "
                    f"{MAX_UNPACKED_BYTES >> 30} GiB. Unpack them, and pass the folder."
                )
    except (ValueError, OSError) as error:
        yield File(file.path, file.named, partial(_fail, error), file.archive)
        return
    if archive is None or is_workbook(archive):
        yield File(file.path, file.named, lambda: data, file.archive)
        return
    for member in sorted(archive.infolist(), key=lambda member: member.filename.split("/")):
        name = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        if not member.filename.endswith("/"):
            read = _read_litter if _is_litter(name) else partial(_read_member, archive, member)
            yield from unpack(File(file.path / name, False, read, file.path), depth + 1, budget)
