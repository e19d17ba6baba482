"""From paths to bytes: folders, zips, litter and the limits on size."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NoReturn

from ..._utils import recorded_outputs
from ..cells import NotGlucoseError

MAX_FILE_BYTES = 1 << 30
MAX_UNPACKED_BYTES = 4 << 30
MAX_COMPRESSION = 500  # times; exports pack to a thirtieth at best
MAX_ZIP_DEPTH = 3
_ANY_COMPRESSION_BELOW = 64 << 20  # bytes
IGNORED_FILE = "It is a hidden or system file, or an earlier result."
_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. In a zip, `path` runs through the zip as through a folder."""

    path: Path
    named: bool  # by the caller, not found in a folder or zip
    open: Callable[[], IO[bytes]]
    size: int = 0  # as stored; a gzip file's is its packed size
    archive: Path | None = None
    is_packed: bool = False

    def pieces(self, size: int) -> Generator[bytes, None, None]:
        """Yield the content a piece at a time."""
        most, seen = max(_ANY_COMPRESSION_BELOW, MAX_COMPRESSION * self.size), 0
        with _damage_named(self), self.open() as stream:
            while piece := stream.read(size):
                if (seen := seen + len(piece)) > most and self.is_packed:
                    raise _TooLargeError(
                        f"It would unpack to more than the limit of {MAX_COMPRESSION} times its "
                        "own size. If you trust it, unpack it and split it."
                    )
                yield piece

    def start(self, size: int) -> bytes:
        """Return the first bytes."""
        with closing(pieces := self.pieces(size)):
            return next(pieces, b"")

    def read(self) -> bytes:
        """Return the whole content, unless it is over the limit."""
        check_size(self.size)
        pieces: list[bytes] = []
        for piece in self.pieces(max(self.size, 1 << 16)):
            pieces.append(piece)
            check_size(len(pieces[0]) * (len(pieces) - 1) + len(piece))
        return b"".join(pieces)


class _TooLargeError(ValueError):
    """A limit was passed, which is no sign of damage."""


@contextmanager
def _damage_named(file: File) -> Iterator[None]:
    """Name what the unpackers raise, each in its own words."""
    try:
        yield
    except (NotGlucoseError, _TooLargeError):
        raise
    except Exception:
        if file.is_packed:
            raise ValueError(
                "The packed file is damaged or cut short. Download it again."
            ) from None
        if file.archive is not None:
            raise ValueError(
                "It is damaged or encrypted. Unpack the zip, and pass the folder."
            ) from None
        raise


def check_size(size: int) -> None:
    """Refuse a file that is too large to hold in memory."""
    if size > MAX_FILE_BYTES:
        raise _TooLargeError(
            f"Its size of {size / 2**30:.1f} GiB is over the limit of {MAX_FILE_BYTES >> 30} GiB "
            "for one file. Split it by subject, and see sklearn_cgm.batch.extract_features."
        )


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _on_disk(path: Path, named: bool) -> File:
    if not path.is_file():
        return File(path, named, partial(_fail, NotGlucoseError("It is not a regular file.")))
    return File(path, named, partial(_open, path), path.stat().st_size)


def _fail(error: Exception) -> NoReturn:
    raise error


def _is_litter(relative: Path | PurePosixPath) -> bool:
    return any(
        (part.startswith((".", "~$")) and part != "..")
        or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in relative.parts
    )


def _open_litter() -> NoReturn:
    raise NotGlucoseError(IGNORED_FILE)


def _walk(folder: Path) -> Iterator[File]:
    seen = set()
    for root, folders, names in os.walk(folder, onerror=_fail, followlinks=True):
        seen.add(Path(root).resolve())
        names += [name for name in folders if _is_litter(Path(name))]
        folders[:] = [f for f in folders if f not in names and Path(root, f).resolve() not in seen]
        results = recorded_outputs(Path(root))
        for name in names:
            path, skip = Path(root, name), name in results or _is_litter(Path(name))
            yield File(path, False, _open_litter) if skip else _on_disk(path, False)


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
        found = [_on_disk(path, True)]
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
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > min(MAX_UNPACKED_BYTES, max(_ANY_COMPRESSION_BELOW, MAX_COMPRESSION * len(data))):
        raise ValueError(
            f"The zip would unpack to {unpacked / 2**30:.1f} GiB, over the limit of "
            f"{MAX_UNPACKED_BYTES >> 30} GiB or {MAX_COMPRESSION} times its own size. If you "
            "trust it, unpack it and pass the folder."
        )
    return archive


def _member_name(member: zipfile.ZipInfo, encoding: str | None) -> PurePosixPath:
    """Return a name in a zip. Many programs write UTF-8 there without setting its flag."""
    name = member.filename
    for guess in ("utf-8", encoding or "cp437") if not member.flag_bits & 0x800 else ():
        with suppress(UnicodeError):
            name = member.filename.encode("cp437").decode(guess)
            break
    return PurePosixPath(name.replace("\\", "/").lstrip("/"))


def _unpacked(file: File) -> tuple[File, zipfile.ZipFile | None]:
    """Return a file without its gzip, bzip2 or xz, and the zip that it is, if it is no workbook."""
    start = file.start(8)
    if unpacker := next((f for mark, f in _PACKED.items() if start.startswith(mark)), None):
        packed = file.read()
        file = replace(file, open=lambda: unpacker(io.BytesIO(packed)), is_packed=True)
        start = file.start(8)
    if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return file, None
    archive = open_zip(file.read())
    if "xl/workbook.xml" in archive.namelist():
        return file, None
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise NotGlucoseError("It is a document, not a CSV file or Excel workbook.")
    return file, archive


def unpack(
    file: File, encoding: str | None = None, depth: int = 0, budget: list[int] | None = None
) -> Iterator[tuple[File, Exception | None]]:
    """Yield a file, or the files in it if it is a zip; each with any error that it has met."""
    budget = [MAX_UNPACKED_BYTES] if budget is None else budget
    try:
        file, archive = _unpacked(file)
        if archive is not None:
            budget[0] -= sum(member.file_size for member in archive.infolist())
            if depth >= MAX_ZIP_DEPTH or budget[0] < 0:
                raise ValueError(
                    f"Zips within zips are over the limit of {MAX_ZIP_DEPTH} levels or "
                    f"{MAX_UNPACKED_BYTES >> 30} GiB. Unpack them, and pass the folder."
                )
    except (ValueError, OSError) as error:
        yield file, error
        return
    if archive is None:
        yield file, None
        return
    members = [
        (_member_name(m, encoding), m) for m in archive.infolist() if not m.filename.endswith("/")
    ]
    for name, member in sorted(members, key=lambda pair: pair[0].parts):
        opener = _open_litter if _is_litter(name) else partial(archive.open, member)
        inner = File(file.path / name, False, opener, member.file_size, file.path)
        yield from unpack(inner, encoding, depth + 1, budget)
