import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

from sklearn_cgm import make_cohort
from sklearn_cgm.datasets import _fetch, fetch_cohort
from sklearn_cgm.pipelines import make_pla_classes

from ..exports import MG, READINGS, lines, zipped

# scikit-learn leaves a failed download's response to the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


def test_the_simulator_is_seeded_and_spans_the_classes():
    cohort = make_cohort()
    np.testing.assert_array_equal(cohort.glucose, make_cohort().glucose)
    assert not np.array_equal(cohort.glucose[:99], make_cohort(random_state=1).glucose[:99])
    classes = make_pla_classes().fit(cohort).predict(cohort).tolist()
    assert min(map(classes.count, ("low", "medium", "high"))) >= 5
    assert 90 < cohort.summary()["wear_percent"].mean() < 100


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def serve(folder):
        servers.append(
            HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
        )
        threading.Thread(target=servers[-1].serve_forever, args=[0.01], daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


def test_a_download_is_checked_kept_and_read(serve, tmp_path, monkeypatch):
    record = lines([["timestamp", "glucose_value_mg_dl"], *READINGS])
    metadata = "person_id,diabetes_type\n02,T2D\n01,No diabetes\n"
    content = zipped({"01.csv": record, "02.csv": record, "Hall_2018-metadata.csv": metadata})
    source = _fetch.SOURCES["hall"]._replace(sha256=hashlib.sha256(content).hexdigest())
    monkeypatch.setitem(_fetch.SOURCES, "hall", source)
    served = tmp_path / "Hall_2018/Hall_2018-from-Glucose-ML.zip"
    served.parent.mkdir()
    fetch = partial(
        fetch_cohort, "hall", data_home=tmp_path / "home", base_url=serve(tmp_path), n_retries=0
    )

    with pytest.raises(OSError, match=r"save it as .*home.*Hall_2018-from-Glucose-ML\.zip"):
        fetch()
    served.write_bytes(content + b" ")
    with pytest.raises(OSError, match="checksum"):
        fetch()
    served.write_bytes(content)
    assert fetch().labels.to_dict() == {"01": "No diabetes", "02": "T2D"}
    served.unlink()
    assert (
        fetch().cohort["02"].tolist() == fetch(download_if_missing=False).cohort[0].tolist() == MG
    )


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("azt1d", 25),
        ("brist1d", 20),
        ("hall", 57),
        ("colas", 208),
        ("cgmacros_dexcom", 45),
        ("CGMacros_Libre", 45),
    ],
)
def test_the_real_cohorts_match_their_checksums(serve, data, tmp_path, name, n):
    bunch = fetch_cohort(name, data_home=tmp_path, base_url=serve(data / "glucose-ml"))
    assert ("NC" in bunch.licence) == ("upsampled" in str(bunch.warnings)) == (n == 45)
    assert len(bunch.cohort) == bunch.labels.count() == n
    assert bunch.labels.index.tolist() == bunch.cohort.ids.tolist()


def test_a_dropped_connection_is_tried_again(tmp_path, monkeypatch):
    class Dropping(SimpleHTTPRequestHandler):
        def do_GET(self):
            tries.append(self.path)

    tries, server = [], HTTPServer(("127.0.0.1", 0), Dropping)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_fetch, "_RETRY_DELAY", 0)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    with server, pytest.raises(OSError, match="could not be fetched"):
        try:
            fetch_cohort(
                "hall", data_home=tmp_path, base_url=f"http://127.0.0.1:{server.server_port}"
            )
        finally:
            server.shutdown()
    assert len(tries) == 3
