"""Timing, real data, and the tables in the docs."""

import os
import re
import shutil
import subprocess
import sys
import time
import timeit
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sklearn_cgm import Cohort, read_cgm, read_labels
from sklearn_cgm.datasets._fetch import SOURCES
from sklearn_cgm.exceptions import CGMWarning

DOCS = Path(__file__).parents[1] / "docs"
NAMES = {"azt1d": "AZT1D", "brist1d": "BrisT1D", "uom": "T1D-UOM", "hall": "Hall", "colas": "Colas"}

# The tables count what these would report.
warnings.simplefilter("ignore", CGMWarning)


def timed(function: Callable[[], Any], budget: float = 3.0) -> tuple[float, Any]:
    """Return the best time of as many as seven runs that fit the budget, and the result."""
    times: list[float] = []
    while len(times) < 7 and sum(times) < budget:
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed_in_turn(calls: list[Callable[[], Any]]) -> np.ndarray:
    """Return the best time of each call. They take turns, so that a slow spell slows them all."""
    once = np.array([timeit.timeit(call, number=1) for call in calls])
    # A short call is repeated for as long as the others take, or it would slip between the spells.
    repeats = np.maximum(1, np.clip(once.max(), 0.1, 1) // once).astype(int)
    turns, rounds = list(zip(calls, repeats, strict=True)), []
    while len(rounds) < 10 and np.sum(rounds) < 45:
        # Twice running, since a virtual machine is slow to hand over memory that has lain idle.
        rounds.append([timeit.repeat(call, number=n, repeat=2) for call, n in turns])
    return np.min(rounds, axis=(0, 2)) / repeats


def peak_mb(function: Callable[[], Any]) -> float:
    """Return the most memory that a call holds at once, beyond its input."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1000:.{int(seconds < 0.01) + int(seconds < 0.001)}f} ms"
    return f"{seconds:.{int(seconds < 100)}f} s"


def show(name: str, rows: list[dict[str, Any]]) -> str:
    """Print a table, and return it."""
    cells = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
    table = "".join(f"| {' | '.join(map(str, row))} |\n" for row in cells)
    print(f"{name}\n\n{table}", flush=True)
    return table


def publish(page: str, name: str, rows: list[dict[str, Any]]) -> None:
    """Print a table, and with --write put it between its two marks in a page of the docs."""
    table = show(name, rows)
    if "--write" in sys.argv:
        path = DOCS / page
        pattern = re.compile(rf"(?s)(<!-- {name} -->).*?(<!-- end -->)")
        text, found = pattern.subn(lambda m: f"{m[1]}\n\n{table}\n{m[2]}", path.read_text("utf-8"))
        if found != 1:
            sys.exit(f"{path} needs one pair of marks for the table '{name}'.")
        path.write_text(text, encoding="utf-8")


def command(*arguments: object) -> None:
    words = [sys.executable, "-m", "sklearn_cgm", *map(str, arguments)]
    subprocess.run(words, check=True, capture_output=True)


@contextmanager
def browser_page() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    offline = ["--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        yield playwright.chromium.launch(executable_path=chromium, args=offline).new_page()


def data_folder() -> Path:
    if not (folder := os.environ.get("SKLEARN_CGM_TEST_DATA")):
        sys.exit("Set SKLEARN_CGM_TEST_DATA to the public cohorts; see docs/contributing.md.")
    return Path(folder)


@cache
def public(name: str) -> Cohort:
    if name == "uom":
        return read_cgm(data_folder() / "t1d-uom/glucose.zip")
    folder = SOURCES[name].folder
    return read_cgm(data_folder() / f"glucose-ml/{folder}/{folder}-from-Glucose-ML.zip")


def diagnoses(name: str) -> pd.Series:
    folder = SOURCES[name].folder
    path = data_folder() / f"glucose-ml/{folder}/{folder}-metadata.csv"
    return read_labels(path, public(name))["diabetes_type"]
