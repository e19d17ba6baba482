"""Files on disk: checksums, and writing whole or not at all."""

import hashlib
import json
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

RUN_RECORD = "run.json"
STAGING_PREFIX = ".sklearn-cgm-"  # starts the name of a folder in which a run's files wait
Writer = Callable[[BinaryIO], Any]


def checksum(path: Path) -> str:
    """Return a file's SHA-256."""
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def recorded_outputs(folder: Path) -> dict[str, set[str]]:
    """Return the files that the command wrote in a folder, with the checksums that they may have.

    A run that was killed as it swapped its files in has left some of them, and its record aside.
    """
    found: dict[str, set[str]] = {}
    for path in [folder / RUN_RECORD, *folder.glob(f"{STAGING_PREFIX}*/{RUN_RECORD}")]:
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            record = json.loads(path.read_text(encoding="utf-8"))
            is_ours = "sklearn_cgm" in record["versions"]
            for name, digest in (record["outputs"] | {RUN_RECORD: ""}).items() if is_ours else ():
                found.setdefault(name, set()).add(digest)
    return found


def write_whole(path: Path, write: Writer) -> None:
    """Write beside `path`, and rename only once all is on the disk."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as stream:
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
