"""What reading costs beside pandas, with every check on, and how it grows."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sklearn_cgm as cgm

from .common import duration, peak_mb, publish, show, timed_in_turn

PAGE = "performance.md"
CLARITY = (
    "Index,Timestamp (YYYY-MM-DDThh:mm:ss),Event Type,Event Subtype,Patient Info,Device Info,"
    "Source Device ID,Glucose Value (mg/dL),Insulin Value (u),Carb Value (grams),"
    "Duration (hh:mm:ss),Glucose Rate of Change (mg/dL/min),Transmitter Time (Long Integer),"
    "Transmitter ID\n"
    "1,,FirstName,,Simulated,,,,,,,,,\n"
    "2,,Device,,,Dexcom G6,Android G6,,,,,,,\n"
    "3,,Alert,High,,,Android G6,250,,,,,,\n"
)


def write_clarity(path: Path, n: int) -> None:
    trace = cgm.make_cohort(1, n // 288 + 1, gaps=0)[0][:n]
    stamps = np.datetime_as_string(trace.index.to_numpy(), "s")
    body = (
        f"{row + 4},{stamp},EGV,,,,Android G6,{value:.0f},,,,,{300 * row},8ABCDE\n"
        for row, (stamp, value) in enumerate(zip(stamps, trace, strict=True))
    )
    path.write_text(CLARITY + "".join(body))


def write_long(path: Path, n_subjects: int, n_days: int = 63) -> None:
    cgm.make_cohort(n_subjects, n_days).to_frame().to_csv(path, index=False)


def write_folder(path: Path, n_files: int) -> None:
    path.mkdir()
    for readings in cgm.make_cohort(n_files, 14):
        readings.rename("glucose").rename_axis("time").to_csv(path / f"{readings.name}.csv")


def write_wide(path: Path, n_columns: int) -> None:
    cohort = cgm.make_cohort(n_columns, 1, gaps=0)
    times = pd.date_range("2024-01-01", periods=288, freq="5min", name="time")
    pd.DataFrame(cohort.glucose.reshape(-1, 288).T, times, cohort.ids).to_csv(path)


def write_padded(path: Path, n_columns: int) -> None:
    readings = cgm.make_cohort(1, 1, gaps=0).to_frame()
    others = np.random.default_rng(0).integers(5, size=(len(readings), n_columns))
    readings.join(pd.DataFrame(others).add_prefix("answer ")).to_csv(path, index=False)


def beside_pandas(folder: Path) -> None:
    def read_csv(path: Path, column: Any) -> list[pd.DataFrame]:
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        return [pd.read_csv(file, parse_dates=[column], low_memory=False) for file in files]

    inputs: dict[str, tuple[Callable[[Path, int], None], int, Any, int]] = {
        "A long table of 1.9 million rows": (write_long, 106, "time", 0),
        "A folder of 300 two-week files": (write_folder, 300, "time", 0),
        "A Clarity export of a million rows": (write_clarity, 1_000_000, 1, 3),
    }
    rows = []
    for number, (name, (write, size, column, other_rows)) in enumerate(inputs.items()):
        write(path := folder / f"input {number}.csv", size)
        calls = [partial(cgm.read_cgm, path), partial(read_csv, path, column)]
        assert len(calls[0]().glucose) == sum(map(len, calls[1]())) - other_rows
        ours, theirs = timed_in_turn(calls)
        rows.append(
            {
                "Input": name,
                "`read_cgm`": duration(ours),
                "`read_csv` with dates": duration(theirs),
                "Ratio": f"{ours / theirs:.1f}",
            }
        )
    publish(PAGE, "reading", rows)


def growth(folder: Path) -> None:
    inputs: dict[str, tuple[Callable[[Path, int], None], int]] = {
        "Rows of a long table, from 180,000": (write_long, 10),
        "Rows of a Clarity export, from 100,000": (write_clarity, 100_000),
        "Columns, each a subject, from 500": (write_wide, 500),
        "Columns that hold no glucose, from 500": (write_padded, 500),
    }
    rows = []
    for name, (write, size) in inputs.items():
        calls = []
        for n in (size, 10 * size):
            write(path := folder / f"{n}.csv", n)
            calls.append(
                partial(cgm.read_cgm, path, layout="wide" if write is write_wide else None)
            )
        small, large = np.column_stack([timed_in_turn(calls), list(map(peak_mb, calls))])
        rows.append(
            {
                "What grows": name,
                "Time": duration(small[0]),
                "Peak": f"{small[1]:.0f} MB",
                "10 × as many: time, peak": "× {:.1f}, × {:.1f}".format(*large / small),
            }
        )
    show("reading_growth", rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        beside_pandas(Path(name))
        growth(Path(name))
