"""Unpack zips, and files packed with gzip, bzip2 or xz. Nothing is ever written to disk."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from ..._utils import format_names, warn
from ..cells import NotGlucoseError
from ._files import MAX_COMPRESSION, File, unpacking_limit
from ._folders import is_hidden, open_ignored

# Limits on what a zip, and the zips within it, may unpack to.
_MAX_UNPACKED_BYTES = 4 << 30
_MAX_ZIP_DEPTH = 3  # levels of zips

# A format's signature is the bytes with which its files start.
ZIP_SIGNATURE = b"PK\x03\x04"
_EMPTY_ZIP_SIGNATURE = b"PK\x05\x06"
_UNPACKER_BY_SIGNATURE: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_SIGNATURE_BYTES = 8  # enough for any of these

# Workbooks and office documents are zips too. These members tell them.
_WORKBOOK_MEMBER = "xl/workbook.xml"
_DOCUMENT_MEMBERS = {"[Content_Types].xml", "mimetype"}  # Microsoft Office, and OpenDocument

_UTF8_NAME_FLAG = 0x800  # among a member's flag bits; without it, zipfile reads the name as cp437


def open_zip(data: bytes) -> zipfile.ZipFile:
    """Open a zip or workbook in memory, unless it would unpack to more than the limits."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise ValueError("The zip is damaged or cut short. Download it again.") from None
    size = _unpacked_size(archive)
    if size > min(_MAX_UNPACKED_BYTES, unpacking_limit(len(data))):
        raise ValueError(
            f"The zip would unpack to {size / 2**30:.1f} GiB, over the limit of "
            f"{_MAX_UNPACKED_BYTES >> 30} GiB or {MAX_COMPRESSION} times its own size. If you "
            "trust it, unpack it and pass the folder."
        )
    return archive


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _open_packed(unpacker: Callable[..., Any], packed: bytes) -> IO[bytes]:
    return unpacker(io.BytesIO(packed))


def _open_archive(file: File) -> tuple[File, zipfile.ZipFile | None]:
    """Return a file without any gzip, bzip2 or xz around it; and its archive, if it is a zip.

    A workbook is one file of sheets, and does not count as a zip.
    """
    start = file.start(_SIGNATURE_BYTES)
    for signature, unpacker in _UNPACKER_BY_SIGNATURE.items():
        if start.startswith(signature):
            file = replace(file, open=partial(_open_packed, unpacker, file.read()), is_packed=True)
            start = file.start(_SIGNATURE_BYTES)
            break

    if not start.startswith((ZIP_SIGNATURE, _EMPTY_ZIP_SIGNATURE)):
        return file, None
    archive = open_zip(file.read())
    names = set(archive.namelist())
    if _WORKBOOK_MEMBER in names:
        return file, None
    if names & _DOCUMENT_MEMBERS:
        raise NotGlucoseError("It is a document, not a CSV file or Excel workbook.")
    return file, archive


def _member_name(member: zipfile.ZipInfo, encoding: str | None) -> str:
    """Return a member's name. Many programs write UTF-8 there without setting its flag."""
    if member.flag_bits & _UTF8_NAME_FLAG:
        return member.filename
    for guess in ("utf-8", encoding or "cp437"):
        try:
            return member.filename.encode("cp437").decode(guess)
        except UnicodeError:
            continue
    return member.filename


def _member_files(file: File, archive: zipfile.ZipFile, encoding: str | None) -> list[File]:
    """Return the files in the archive of `file`, sorted by their paths."""
    members = []
    n_with_path: Counter[PurePosixPath] = Counter()
    for member in archive.infolist():
        is_folder = member.filename.endswith("/")
        if not is_folder:
            name = _member_name(member, encoding).replace("\\", "/").lstrip("/")
            path = PurePosixPath(name)
            n_with_path[path] += 1
            # A zip may hold two files with one path, which would merge.
            if n_with_path[path] > 1 and not is_hidden(path):
                path = path.parent / f"{path.stem} ({n_with_path[path]}){path.suffix}"
            members.append((path, member))
    repeated = [path for path, n in n_with_path.items() if n > 1 and not is_hidden(path)]
    if repeated:
        warn(
            f"The zip '{file.path.name}' holds several files with one name, which were numbered "
            f"and read apart: {format_names(repeated)}. If they are copies, keep one."
        )
    members.sort(key=lambda pair: pair[0].parts)

    files = []
    for path, member in members:
        opener = open_ignored if is_hidden(path) else partial(archive.open, member)
        files.append(
            File(
                file.path / path, named=False, open=opener, size=member.file_size, archive=file.path
            )
        )
    return files


def unpack(
    file: File, encoding: str | None = None, depth: int = 0, budget: list[int] | None = None
) -> Iterator[tuple[File, Exception | None]]:
    """Yield a file, or the files in it if it is a zip, each with None or the error that it gave.

    An error is yielded and not raised, so that the caller can go on to the other files.

    `depth` and `budget` serve the recursion. The first is the number of zips around the file. The
    second is a list that all levels share, whose one item is the bytes that may still be unpacked.
    """
    if budget is None:
        budget = [_MAX_UNPACKED_BYTES]
    try:
        file, archive = _open_archive(file)
    except (ValueError, OSError) as error:
        yield file, error
        return
    if archive is None:
        yield file, None
        return

    budget[0] -= _unpacked_size(archive)
    if depth >= _MAX_ZIP_DEPTH or budget[0] < 0:
        message = (
            f"Zips within zips are over the limit of {_MAX_ZIP_DEPTH} levels or "
            f"{_MAX_UNPACKED_BYTES >> 30} GiB. Unpack them, and pass the folder."
        )
        yield file, ValueError(message)
        return
    for member in _member_files(file, archive, encoding):
        yield from unpack(member, encoding, depth + 1, budget)
