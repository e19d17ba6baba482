"""Files on disk: checksums, and writing whole or not at all."""

import hashlib
import json
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

RECORD = "run.json"
Writer = Callable[[BinaryIO], Any]


def checksum(path: Path) -> str:
    """Return a file's SHA-256."""
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def recorded_outputs(folder: Path) -> dict[str, str]:
    """Return the files that the command last wrote in a folder, with their checksums."""
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        return {**record["outputs"], RECORD: ""} if "sklearn_cgm" in record["versions"] else {}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}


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
