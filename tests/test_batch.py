import re
from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer

from sklearn_cgm import (
    DayAggregator,
    DaySegmenter,
    GVIndices,
    PLAFactor,
    batch,
    make_cohort,
    read_cgm,
)
from sklearn_cgm.batch import extract_features
from sklearn_cgm.model_selection import reliability_scorer
from sklearn_cgm.pipelines import make_wavelet_map

from .exports import zipped


@pytest.fixture
def folder(tmp_path, cohort):
    (tmp_path / "in").mkdir()
    for readings in cohort:
        readings.rename("gl").to_csv(tmp_path / "in" / f"{readings.name}.csv")
    return tmp_path / "in"


@pytest.fixture
def model(cohort):
    pla = make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator())
    return make_union(GVIndices(), pla, make_wavelet_map()).fit(cohort[:9])


def test_chunks_and_jobs_give_the_table_of_one_call(folder, model, tmp_path):
    serial = extract_features(folder, model, chunk_size=5, out=tmp_path / "out.parquet")
    expected = model.set_output(transform="pandas").transform(read_cgm(folder))
    pd.testing.assert_frame_equal(serial, expected, rtol=1e-12)
    assert serial.equals(pd.read_parquet(tmp_path / "out.parquet"))
    assert serial.equals(extract_features(folder, model, chunk_size=5, n_jobs=2))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out.parquet"]


# Dask leaves sockets to the garbage collector, and warns of its own dependencies.
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore:::distributed", "ignore:::tornado")
def test_a_dask_cluster_gives_the_same(folder, model, cohort):
    search = GridSearchCV(GVIndices(), {"high": [140, 180]}, scoring=reliability_scorer, cv=2)
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", processes=True, **settings) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        table = extract_features(folder, model, chunk_size=5)
        scores = search.fit(cohort).cv_results_["mean_test_score"].tolist()
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) >= 5
    assert table.equals(extract_features(folder, model, chunk_size=5))
    assert scores == search.fit(cohort).cv_results_["mean_test_score"].tolist()


def test_an_interrupted_run_resumes_and_refuses_another_job(folder, model, tmp_path, monkeypatch):
    whole, calls, read = extract_features(folder, model, chunk_size=3), [], batch.read_files

    def interrupted(files, *rest):
        calls.append(files[0].path.stem[-2:])
        if len(calls) == 3:
            raise KeyboardInterrupt
        return read(files, *rest)

    monkeypatch.setattr(batch, "read_files", interrupted)
    job = {"chunk_size": 3, "out": tmp_path / "out.parquet"}
    with pytest.raises(KeyboardInterrupt):
        extract_features(folder, model, **job)
    assert not job["out"].exists()
    with pytest.raises(ValueError, match="different model"):
        extract_features(folder, GVIndices().fit([[100]]), **job)
    with pytest.raises(ValueError, match="different files"):
        extract_features(sorted(folder.iterdir())[1:], model, **job)
    for option in ({"tz": "Asia/Tokyo"}, {"errors": "skip"}, {"ids": "folder"}, {"chunk_size": 4}):
        with pytest.raises(ValueError, match="different options"):
            extract_features(folder, model, **job | option)
    joblib.dump(model, tmp_path / "model")
    assert extract_features(folder, joblib.load(tmp_path / "model"), **job).equals(whole)
    assert calls == ["01", "04", "07", "07", "10"]


@pytest.mark.parametrize(
    "functions",
    [
        [lambda s, q=q: s.quantile(q) for q in (0.1, 0.9)],
        [lambda s: sum(v > 140 for v in s), lambda s: sum(v > 180 for v in s)],
    ],
)
def test_another_function_is_another_model(folder, cohort, tmp_path, functions):
    first, second = (GVIndices([("own", function)]).fit(cohort) for function in functions)
    extract_features(folder, first, checkpoint=tmp_path / "parts")
    with pytest.raises(ValueError, match="different model"):
        extract_features(folder, second, checkpoint=tmp_path / "parts")


def test_a_persons_files_stay_in_one_chunk(folder, cohort):
    model = make_pipeline(GVIndices(["range"]), FunctionTransformer(abs)).fit(cohort)
    files = [folder / f"sim-00{n}.csv" for n in (1, 2)]
    cohort[0].shift(30, freq="D").add(300).rename("gl").to_csv(folder / "later.csv")
    ids = {"later.csv": "sim-001", "sim-001.csv": "sim-001"}
    table = extract_features([*files, folder / "later.csv"], model, ids=ids, chunk_size=1)
    assert table["x0"].tolist() == [
        cohort[0].max() + 300 - cohort[0].min(),
        cohort[1].max() - cohort[1].min(),
    ]


def test_one_person_is_never_two_rows(tmp_path, cohort):
    for name, part in (("a", cohort[:2]), ("b", cohort[1:3])):
        part.to_frame().to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.raises(ValueError, match="'sim-002' stand in several chunks"):
        extract_features(tmp_path, GVIndices().fit(cohort), chunk_size=1)


LIMITS = {"high": 140}


def is_high(readings):
    return readings > LIMITS["high"]


def share_high(readings):
    return is_high(readings).mean()


def test_a_change_in_what_a_function_reads_is_another_model(folder, cohort, tmp_path, monkeypatch):
    resume = partial(
        extract_features, folder, GVIndices(share_high).fit(cohort), checkpoint=tmp_path / "parts"
    )
    assert resume().equals(resume())
    monkeypatch.setitem(LIMITS, "high", 180)
    with pytest.raises(ValueError, match="different model"):
        resume()


@pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")
def test_every_warning_comes_back_from_threads(folder, cohort):
    for path in folder.iterdir():
        path.write_text("\n".join(path.read_text().splitlines()[:50]))
    model = make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator()).fit(cohort)
    with joblib.parallel_config(backend="threading"):
        found = extract_features(folder, model, chunk_size=1, n_jobs=3).attrs["warnings"]
    assert [re.search("sim-0..", message)[0] for message in found] == cohort.ids.tolist()


def test_a_model_that_cannot_be_told_unchanged_runs_but_does_not_resume(folder, cohort, tmp_path):
    limits = (140 for _ in range(99))
    model = GVIndices([("own", lambda readings: next(limits))]).fit(cohort)
    with pytest.warns(UserWarning, match="cannot be resumed"):
        assert (extract_features(folder, model, checkpoint=tmp_path / "parts")["own"] == 140).all()
    with pytest.raises(ValueError, match="a generator in the model cannot be compared"):
        extract_features(folder, model, checkpoint=tmp_path / "parts")


@pytest.mark.parametrize(
    ("ids", "members"), [(None, ["a.csv", "b.csv"]), ("folder", ["a/x", "b/x"])]
)
def test_people_in_zips_of_one_name_stay_apart(tmp_path, ids, members):
    records = iter(make_cohort(4, 1))
    for site in ("one", "two"):
        (tmp_path / site).mkdir()
        files = {name: next(records).rename("gl").to_csv() for name in members}
        (tmp_path / site / "all.zip").write_bytes(zipped(files))
    step = GVIndices("mean").fit(make_cohort(4, 1))
    found = extract_features(tmp_path, step, ids=ids, chunk_size=1)
    np.testing.assert_allclose(found, step.transform(make_cohort(4, 1)))
