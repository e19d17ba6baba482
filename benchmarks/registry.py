"""The indices and the command on large simulated cohorts, beside version 0.2.0.

Usage: python -m benchmarks.registry [indices] [command] [growth] [--write]

What is measured of version 0.2.0 is printed, and does not go into the manual.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sklearn_cgm as cgm

from .common import DOCS, browser_page, duration, publish

PAGE = "performance.md"
ROOT = DOCS.parent
EARLIER = "0a4db98"  # the commit of version 0.2.0
# The machine's speed drifts, so the sides take turns, and each is judged by its best.
TURNS = 2
INDEX_TURNS = 100
SUBJECTS_AT_A_TIME = 100

TIMER = """
import sys, timeit, sklearn_cgm as cgm
cohort = cgm.make_cohort(106, 63)
for line in sys.stdin:
    step = cgm.GVIndices(line.strip())
    print(timeit.timeit(lambda: step.fit_transform(cohort), number=1), flush=True)
"""


class Cost(NamedTuple):
    """What a run of the command took."""

    seconds: float
    megabytes: float  # of its largest process


def unpack_earlier(folder: Path) -> Path:
    subprocess.run(["git", "archive", "-o", folder / "earlier.tar", EARLIER], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "earlier.tar", folder / "earlier")
    return folder / "earlier"


def indices(folder: Path, earlier: Path) -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    timers = [
        subprocess.Popen([sys.executable, "-c", TIMER], cwd=t, **pipes) for t in (ROOT, earlier)
    ]

    def once(timer: subprocess.Popen, name: str) -> float:
        print(name, file=timer.stdin)
        return float(timer.stdout.readline())

    for name in ("modd", "conga1", "consensus"):
        times = [[once(timer, name) for timer in timers] for _ in range(INDEX_TURNS)]
        ours, theirs = np.min(times, axis=0)
        print(
            f"{name}: {duration(ours)}; 0.2.0 {duration(theirs)}; {theirs / ours:.2f} times as fast"
        )
    for timer in timers:
        timer.communicate()


def _write_exports(folder: Path, first: int, n_days: int) -> None:
    for number, record in enumerate(
        cgm.make_cohort(SUBJECTS_AT_A_TIME, n_days, random_state=first)
    ):
        record.astype(int).rename("glucose").to_csv(folder / f"p{first + number:05d}.csv")


def exports(parent: Path, n_subjects: int, n_days: int) -> Path:
    """Return a folder with a CSV file for each simulated subject."""
    folder = parent / f"{n_subjects}x{n_days}"
    folder.mkdir()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        firsts = range(0, n_subjects, SUBJECTS_AT_A_TIME)
        for task in [pool.submit(_write_exports, folder, first, n_days) for first in firsts]:
            task.result()
    return folder


def run(tree: Path, source: Path, *flags: str) -> Cost:
    words = [sys.executable, "-m", "sklearn_cgm", source, "--out", f"{source}-{tree.name}", *flags]
    start = time.perf_counter()
    process = subprocess.Popen(words, cwd=tree, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The command failed.")
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start, megabytes)


def best_in_turn(*runs: tuple) -> list[Cost]:
    costs = [[run(*arguments) for arguments in runs] for _ in range(TURNS)]
    return [Cost(*best) for best in np.min(costs, axis=0)]


def cells(cost: Cost) -> dict[str, str]:
    return {"Time": duration(cost.seconds), "Largest process": f"{cost.megabytes / 1000:.1f} GB"}


def command(folder: Path, earlier: Path) -> None:
    source = exports(folder, 1000, 90)
    two, theirs, one = best_in_turn(
        (ROOT, source, "--jobs", "2"), (earlier, source), (ROOT, source)
    )
    time_share, memory_share = np.divide(two, theirs)
    print(
        f"0.2.0: {cells(theirs)}; with two jobs, {time_share:.2f} of the time and "
        f"{memory_share:.2f} of the memory"
    )
    rows = [{"`--jobs`": jobs} | cells(cost) for jobs, cost in ((1, one), (2, two))]
    publish(PAGE, "command", rows)


def try_page(report: Path) -> dict[str, str]:
    """Open a report in Chromium, and sort and search its list."""
    with browser_page() as page:
        start = time.perf_counter()
        page.goto(report.as_uri(), timeout=0)
        page.wait_for_selector("section:has(h2:text-is('Wavelet map')) .point")
        drawn = time.perf_counter()
        page.click(".searchable button:text-is('Mean')")
        page.fill(".searchable input", "p00777")
        page.wait_for_selector(".count:text-matches('^1 of')")
        return {
            "`report.html`": f"{report.stat().st_size / 1e6:.1f} MB",
            "Until it is drawn": duration(drawn - start),
            "A sort and a search": duration(time.perf_counter() - drawn),
        }


def growth(folder: Path, earlier: Path) -> None:
    sources = {n: exports(folder, n, 14) for n in (1000, 10_000)}
    costs = best_in_turn(*((ROOT, source, "--n-landmarks", "500") for source in sources.values()))
    print(f"Ten times the subjects take {costs[1].seconds / costs[0].seconds:.1f} times as long.")
    rows = [
        {"Subjects": f"{n:,}"} | cells(cost) | try_page(Path(f"{source}-{ROOT.name}/report.html"))
        for (n, source), cost in zip(sources.items(), costs, strict=True)
    ]
    publish(PAGE, "landmarks", rows)


if __name__ == "__main__":
    parts = [indices, command, growth]
    with tempfile.TemporaryDirectory() as name:
        earlier = unpack_earlier(Path(name))
        for part in [part for part in parts if part.__name__ in sys.argv] or parts:
            part(Path(name), earlier)
