"""What measuring time, checking quality and writing reports cost, and what a cache saves."""

import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm

from .common import DOCS, browser_page, command, duration, publish, timed, timed_in_turn

PAGE = "performance.md"
COUNTING_ROWS = "88b4665"  # the commit of version 0.1.0
TIMER = """
import timeit, sklearn_cgm as cgm
cohort = cgm.make_cohort(106, 63)
for call in (cgm.GVIndices().fit_transform, cgm.indices.episodes):
    print(min(timeit.repeat(lambda: call(cohort), number=1, repeat=10)))
"""


def row(work: str, seconds: float, beside: str, theirs: float) -> dict[str, str]:
    times = {"Time": duration(seconds), "Beside": beside, "Its time": duration(theirs)}
    return {"Work": work} | times | {"Ratio": f"{seconds / theirs:.2f}"}


def measuring_time(folder: Path) -> list[dict[str, str]]:
    archive, earlier = folder / "earlier.tar", folder / "earlier"
    subprocess.run(["git", "archive", "-o", archive, COUNTING_ROWS], cwd=DOCS.parent, check=True)
    shutil.unpack_archive(archive, earlier)
    runs = [
        [
            subprocess.check_output([sys.executable, "-c", TIMER], cwd=tree).split()
            for tree in (DOCS.parent, earlier)
        ]
        for _ in range(5)
    ]
    ours, theirs = np.array(runs, dtype=float).min(axis=0)
    names = ("The 25 indices", "Episodes")
    return [row(n, a, "Version 0.1.0", b) for n, a, b in zip(names, ours, theirs, strict=True)]


def quality() -> dict[str, str]:
    cohort = cgm.make_cohort(106, 63)
    ours, indices = timed_in_turn([cohort.quality, partial(cgm.GVIndices().fit_transform, cohort)])
    return row("`quality()`", ours, "The 25 indices", indices)


def error_bars() -> list[dict[str, str]]:
    short, long = cgm.make_cohort(106, 14), cgm.make_cohort(106, 140)
    consensus = cgm.GVIndices("consensus").fit_transform
    calls = [
        partial(work, c) for c in (short, long) for work in (cgm.study.index_intervals, consensus)
    ]
    of_short, short_indices, of_long, long_indices = timed_in_turn(calls)
    return [
        row("`index_intervals`, 14 days", of_short, "The consensus indices", short_indices),
        row("`index_intervals`, 140 days", of_long, "The consensus indices", long_indices),
        row("`index_intervals`, 140 days", of_long, "The same, 14 days", of_short),
    ]


def search() -> dict[str, str]:
    cohort, y = cgm.make_cohort(106, 63), np.arange(106) % 2
    pla = make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
    last = (SimpleImputer(), StandardScaler(), LogisticRegression())
    model = make_pipeline(make_union(cgm.GVIndices(), pla), *last)
    grid = {
        "featureunion__pipeline__plafactor__tolerance": [8, 12, 16],
        "logisticregression__C": [0.01, 0.1, 1, 10],
    }

    def scores(X: cgm.Cohort) -> np.ndarray:
        return GridSearchCV(model, grid, scoring="roc_auc").fit(X, y).cv_results_["mean_test_score"]

    plain, expected = timed(lambda: scores(cohort), 30)
    cached, found = timed(lambda: scores(cohort.cached()), 10)
    np.testing.assert_array_equal(found, expected)
    return row("A search of 12 candidates", plain, "The same on `cohort.cached()`", cached)


def reports(folder: Path) -> list[dict[str, str]]:
    cgm.make_cohort(60, 14).to_frame().to_csv(path := folder / "study.csv", index=False)
    run = partial(command, path, "--out", folder / "results")
    none, html, both = timed_in_turn([partial(run, "--no-report"), partial(run, "--no-pdf"), run])
    works = {"The command, with `report.html`": html, "The command, with both reports": both}
    return [row(work, seconds, "`--no-report`", none) for work, seconds in works.items()]


def large_page(folder: Path) -> None:
    cgm.make_cohort(1000, 14).to_frame().to_parquet(path := folder / "large.parquet")
    command(path, "--out", folder / "large", "--no-pdf")
    report = folder / "large/report.html"
    with browser_page() as page:
        start = time.perf_counter()
        page.goto(report.as_uri())
        page.wait_for_selector("section:has(h2:text-is('Wavelet map')) .point")
        drawn = time.perf_counter()
        page.click(".searchable a")
        page.wait_for_selector("#pla svg")
        cells = {
            "Subjects × days": "1,000 × 14",
            "`report.html`": f"{report.stat().st_size / 1e6:.1f} MB",
            "Until all is drawn": duration(drawn - start),
            "Opening a subject": duration(time.perf_counter() - drawn),
        }
    publish(PAGE, "page", [cells])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        publish(
            PAGE,
            "costs",
            [*measuring_time(Path(name)), quality(), *error_bars(), search(), *reports(Path(name))],
        )
        large_page(Path(name))
