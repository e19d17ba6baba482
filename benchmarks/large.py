"""10,000 simulated subjects, from Parquet files to indices, PLA index and map."""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline, make_union

import sklearn_cgm as cgm
from sklearn_cgm.batch import extract_features
from sklearn_cgm.pipelines import make_spectrum_map, make_wavelet_map

from .common import duration, peak_mb, publish, timed

FILES, EACH, DAYS = 100, 100, 14
IN_MEMORY = "`read_cgm` on one file, all in memory"


def simulate(folder: Path) -> None:
    for number in range(FILES):
        frame = cgm.make_cohort(EACH, DAYS, random_state=number).to_frame()
        frame.assign(id=f"{number}-" + frame["id"]).to_parquet(folder / f"{number:03d}.parquet")
    frames = map(pd.read_parquet, sorted(folder.glob("*.parquet")))
    pd.concat(frames, ignore_index=True).to_parquet(folder / "all.pq")


def extract(folder: Path, way: str) -> pd.DataFrame:
    files = sorted(folder.glob("*.parquet"))
    pla = make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
    model = make_union(cgm.GVIndices(), pla, make_wavelet_map()).fit(cgm.read_cgm(files[:5]))
    if way == IN_MEMORY:
        return model.set_output(transform="pandas").transform(cgm.read_cgm(folder / "all.pq"))
    job: dict[str, Any] = {"paths": files, "transformer": model, "chunk_size": 2, "progress": False}
    if way == "Dask, 2 workers":
        from distributed import Client

        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
        with Client(n_workers=2, **local), joblib.parallel_config(backend="dask"):
            return extract_features(**job)
    if way == "`n_jobs=2`":
        return extract_features(**job, n_jobs=2)
    return extract_features(**job, checkpoint=None if way == "Serial" else folder / "parts")


def measured(folder: Path, way: str) -> tuple[pd.DataFrame, float, float]:
    start = time.perf_counter()
    table = extract(folder, way)
    seconds = time.perf_counter() - start
    joblib.externals.loky.get_reusable_executor().shutdown()
    usage = [
        resource.getrusage(w).ru_maxrss for w in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    ]
    return table, seconds, max(usage) * (1 if sys.platform == "darwin" else 1024) / 1e6


def spectrum_map(folder: Path) -> None:
    fit = partial(make_spectrum_map().fit_transform, cgm.read_cgm(folder / "all.pq"))
    seconds, places = timed(fit)
    cells = {
        "Subjects placed": f"{np.isfinite(places).all(axis=1).sum():,}",
        "`make_spectrum_map().fit_transform`": duration(seconds),
        "Peak": f"{peak_mb(fit):.0f} MB",
    }
    publish("performance.md", "large_map", [cells])


def main() -> None:
    spawn, rows, tables = multiprocessing.get_context("spawn"), [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1, spawn) as fresh:  # a child inherits its parent's peak
            fresh.submit(simulate, folder).result()
        doomed = spawn.Process(target=extract, args=(folder, "Killed"))
        doomed.start()
        while doomed.is_alive() and not (folder / f"parts/{FILES // 4}.joblib").exists():
            time.sleep(0.05)
        doomed.kill()
        for way in (
            "Serial",
            "`n_jobs=2`",
            "Dask, 2 workers",
            "Resumed, after a kill halfway",
            IN_MEMORY,
        ):
            with ProcessPoolExecutor(1, spawn) as fresh:
                table, seconds, peak = fresh.submit(measured, folder, way).result()
            tables.append(table)
            pd.testing.assert_frame_equal(
                table, tables[0], check_exact=way != IN_MEMORY, rtol=1e-12
            )
            rows.append(
                {"Run": way, "Time": duration(seconds), "Largest process": f"{peak:.0f} MB"}
            )
        spectrum_map(folder)
    assert tables[0].shape == (FILES * EACH, 28)
    publish("performance.md", "large", rows)


if __name__ == "__main__":
    main()
