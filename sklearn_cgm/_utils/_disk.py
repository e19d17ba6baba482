"""Files on disk: checksums, and writing whole or not at all."""

import hashlib
import json
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

# The file in which the command lists what a run read and wrote.
RUN_RECORD = "run.json"
# Starts the name of the folder in which a run's files wait until all of them are written.
STAGING_PREFIX = ".sklearn-cgm-"

# Writes a file's content to an open stream.
Writer = Callable[[BinaryIO], Any]

_BYTES_AT_A_TIME = 1 << 20
# What reading a record raises if it is absent, damaged, or some other program's.
_BAD_RECORD = (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError)


def checksum(path: Path) -> str:
    """Return a file's SHA-256."""
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        for block in iter(lambda: stream.read(_BYTES_AT_A_TIME), b""):
            digest.update(block)
    return digest.hexdigest()


def recorded_outputs(folder: Path) -> dict[str, set[str]]:
    """Return the files that the command wrote in a folder, with the checksums that they may have.

    A file may have several: a run that was killed while it moved its files in has replaced only
    some of them, and its record is still in its staging folder.
    """
    checksums: dict[str, set[str]] = {}
    staged_records = folder.glob(f"{STAGING_PREFIX}*/{RUN_RECORD}")
    for path in [folder / RUN_RECORD, *staged_records]:
        with suppress(*_BAD_RECORD):
            record = json.loads(path.read_text(encoding="utf-8"))
            if "sklearn_cgm" not in record["versions"]:
                continue
            # The record is an output too, but cannot hold its own checksum.
            outputs = record["outputs"] | {RUN_RECORD: ""}
            for name, digest in outputs.items():
                checksums.setdefault(name, set()).add(digest)
    return checksums


def write_whole(path: Path, write: Writer) -> None:
    """Write a file whole or not at all: under another name, which changes once it is on disk."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("xb") as stream:
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
