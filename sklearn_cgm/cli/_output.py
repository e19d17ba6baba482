"""The output folder: all of a run's files arrive, or none; and only our own are ever replaced."""

import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from .._utils import (
    RUN_RECORD,
    STAGING_PREFIX,
    Writer,
    checksum,
    format_names,
    recorded_outputs,
    write_whole,
)

OURS = (
    "subjects.csv",
    "days.csv",
    "selected_indices.csv",
    "episodes.csv",
    "periods.csv",
    "meals.csv",
    "quality.csv",
    "visits.csv",
    "readings.csv",
    "columns.csv",
    "scores.csv",
    "predictions.csv",
    "coefficients.csv",
    "features.csv",
    "predictor.joblib",
    "model.joblib",
    "report.html",
    "report.pdf",
)


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a cell as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def csv_writer(table: pd.DataFrame, *, for_r: bool = False) -> Writer:
    """Return what writes a table as CSV. Excel needs a byte-order mark for accents, and R none."""
    texts = [name for name, dtype in table.dtypes.items() if dtype.kind == "O"]
    safe = table.assign(**{str(name): table[name].map(_as_text) for name in texts})
    safe = safe.rename(columns=_as_text)
    # R gives up the time of day altogether if one time lacks it, as a lone midnight would.
    encoding, dates = ("utf-8", "%Y-%m-%d %H:%M:%S") if for_r else ("utf-8-sig", None)

    def write(stream: BinaryIO) -> None:
        text = safe.to_csv(index=False, lineterminator="\r\n", date_format=dates)
        stream.write(text.encode(encoding, "backslashreplace"))

    return write


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which a run would replace what no run of ours wrote."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"'{folder}' is a file. Name a folder with --out.")
    ours = recorded_outputs(folder)
    there = [name for name in (*names, RUN_RECORD) if os.path.lexists(folder / name)]
    if others := [name for name in there if name not in ours or (folder / name).is_dir()]:
        raise ValueError(
            f"'{folder}' already holds {format_names(others)}, which its {RUN_RECORD} does not "
            "list as ours. Move them, or name another folder with --out."
        )


def _swap(folder: Path, staging: Path, names: list[str], stale: list[str]) -> None:
    """Move the new files in and the stale ones out; undo it all if anything intervenes."""
    old = staging / "old"
    old.mkdir()
    for name in (*names, *stale):
        if (folder / name).exists():
            try:
                os.link(folder / name, old / name)
            except OSError:  # not every file system has links
                shutil.copy2(folder / name, old / name)
    touched = []
    try:
        for name in (*stale, *names):
            touched.append(name)
            if name in stale:
                (folder / name).unlink()
            else:
                (staging / name).replace(folder / name)
    except BaseException:
        for name in touched:
            # A file that could not be replaced, as one open in Excel, needs no restoring.
            with suppress(OSError):
                if (old / name).exists():
                    (old / name).replace(folder / name)
                else:
                    (folder / name).unlink()
        raise


def _spare_name(folder: Path, name: str) -> str:
    names = (name.replace(".", f".edited-{number}.") for number in itertools.count(1))
    return next(spare for spare in names if not os.path.lexists(folder / spare))


def write_run(folder: Path, writers: dict[str, Writer], record: dict[str, Any]) -> dict[str, str]:
    """Replace the last run's files with this one's. Return the new names of any edited ones."""
    check_folder(folder, writers)
    last = recorded_outputs(folder)
    there = [name for name in OURS if name in last and (folder / name).is_file()]
    # A file that has been changed since is the user's now.
    edited = [name for name in there if checksum(folder / name) not in last[name]]
    stale = [name for name in there if name not in writers and name not in edited]
    spared = {name: _spare_name(folder, name) for name in edited if name in writers}
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=STAGING_PREFIX, dir=folder) as temporary:
            staging = Path(temporary)
            for name, write in writers.items():
                write_whole(staging / name, write)
            outputs = {name: checksum(staging / name) for name in writers}
            text = json.dumps(record | {"outputs": outputs}, indent=2, default=str) + "\n"
            write_whole(staging / RUN_RECORD, lambda stream: stream.write(text.encode()))
            for name, spare in spared.items():
                shutil.copy2(folder / name, staging / spare)
            _swap(folder, staging, [*spared.values(), *writers, RUN_RECORD], stale)
    except OSError as error:
        raise OSError(
            f"Cannot write to '{folder}': {error.strerror or error}. Earlier results are as they "
            "were. Free some space, close the files, or name another folder with --out."
        ) from None
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was written
    for leftover in folder.glob(f"{STAGING_PREFIX}*"):  # of a run that was killed
        shutil.rmtree(leftover, ignore_errors=True)
    return spared
