"""A file to be read, wherever it lies, and the limits on how much of it is held in memory."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..cells import NotGlucoseError

MAX_FILE_BYTES = 1 << 30

# A small file can be made to unpack to any size. Exports pack to a thirtieth at best.
MAX_COMPRESSION = 500  # times the packed size
_ALWAYS_UNPACKED_BYTES = 64 << 20  # this much is allowed, however small the packed file

_SMALLEST_PIECE_BYTES = 1 << 16  # a whole file is read in pieces of its stored size, or of this


@dataclass(frozen=True)
class File:
    """A file on disk or in a zip. In a zip, `path` runs through the zip as through a folder."""

    path: Path
    named: bool  # whether the caller named it; else it was found in a folder or zip
    open: Callable[[], IO[bytes]]  # for a file that is to be skipped, this raises the reason
    size: int = 0  # in bytes, as stored; a gzip file's is its packed size
    archive: Path | None = None  # the zip that holds it
    is_packed: bool = False  # whether `open` unpacks it from gzip, bzip2 or xz

    def pieces(self, size: int) -> Generator[bytes, None, None]:
        """Yield the content in pieces of `size` bytes."""
        limit = unpacking_limit(self.size)
        n_read = 0
        with _explaining_damage(self), self.open() as stream:
            while True:
                piece = stream.read(size)
                if not piece:
                    return
                n_read += len(piece)
                if self.is_packed and n_read > limit:
                    raise _TooLargeError(
                        f"It would unpack to more than the limit of {MAX_COMPRESSION} times its "
                        "own size. If you trust it, unpack it and split it."
                    )
                yield piece

    def start(self, size: int) -> bytes:
        """Return the first `size` bytes."""
        with closing(self.pieces(size)) as pieces:
            return next(pieces, b"")

    def read(self) -> bytes:
        """Return the whole content, unless it is over the limit."""
        check_size(self.size)
        # The true size of a packed file shows only as it is read.
        pieces = []
        n_read = 0
        for piece in self.pieces(max(self.size, _SMALLEST_PIECE_BYTES)):
            pieces.append(piece)
            n_read += len(piece)
            check_size(n_read)
        return b"".join(pieces)


class _TooLargeError(ValueError):
    """A file is over a limit on size. This has its own class so as not to be taken for damage."""


@contextmanager
def _explaining_damage(file: File) -> Iterator[None]:
    """Replace the many errors that the unpacking libraries raise by a message with a remedy."""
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


def unpacking_limit(packed_size: int) -> int:
    """Return the most bytes that a packed file or zip of this size may unpack to."""
    return max(_ALWAYS_UNPACKED_BYTES, MAX_COMPRESSION * packed_size)


def check_size(size: int) -> None:
    """Refuse a file that is too large to hold in memory."""
    if size > MAX_FILE_BYTES:
        raise _TooLargeError(
            f"Its size of {size / 2**30:.1f} GiB is over the limit of {MAX_FILE_BYTES >> 30} GiB "
            "for one file. Split it by subject, and see sklearn_cgm.batch.extract_features."
        )
