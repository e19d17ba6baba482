"""What users saved opens whole, and what they wrote keeps working."""

import pickle
import pickletools
import re

import joblib
import numpy as np
import pandas as pd
import pytest
import skops.io

import sklearn_cgm as cgm
from sklearn_cgm import pipelines
from sklearn_cgm._utils import checksum, saving

from .helpers import assert_same
from .saved import FOLDER, interface, outputs, public_objects

MODELS = [
    pipelines.make_pla_classes,
    pipelines.make_wavelet_map,
    pipelines.make_sparse_indices,
    pipelines.CohortAnalysis,
    lambda: cgm.GVIndices([cgm.indices.gri, "mage"], per_day=True),
]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("number", range(1, saving.FORMAT + 1))
def test_every_format_gives_the_outputs_that_it_gave(number):
    saved = joblib.load(FOLDER / f"format_{number}.joblib")
    with np.load(FOLDER / f"format_{number}.npz") as expected:
        for name, (thing, X) in saved.items():
            found = outputs(thing, saved[X][0] if X else None, expected[f"{name}.columns"])
            for part, values in found.items():
                assert_same(values, expected[f"{name}.{part}"], 1e-7)
    if number == saving.FORMAT:
        classes = {thing for _, thing in public_objects() if isinstance(thing, type)}
        ours = {cls for cls in classes if issubclass(cls, saving.Versioned)}
        assert ours <= {type(thing) for thing, _ in saved.values()}


@pytest.mark.filterwarnings("ignore:::skops")
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_model_that_format_1_saved_with_skops_opens():
    path = FOLDER / "format_1.skops"
    models = skops.io.load(path, trusted=skops.io.get_untrusted_types(file=path))
    cohort = joblib.load(FOLDER / "format_1.joblib")["new"][0]
    with np.load(FOLDER / "format_1.npz") as expected:
        for name, model in models.items():
            found = outputs(model, cohort, expected[f"{name}.columns"])
            assert_same(found["numbers"], expected[f"{name}.numbers"], 1e-7)
    assert list(models) == ["Pipeline", "CohortAnalysis"]


def test_the_files_of_format_1_never_change():
    sums = {path.name: checksum(path)[:16] for path in FOLDER.glob("format_1.*")}
    assert sums == {
        "format_1.joblib": "5f8ddcd379796be2",
        "format_1.npz": "c821e7472fcb14d8",
        "format_1.skops": "6a68057adcf71dfc",
    }


def test_no_name_parameter_or_flag_is_removed_or_changed():
    released = set((FOLDER / "interface.txt").read_text().splitlines())
    assert released - interface() == set()
    assert interface() - released == set(), "Record the additions: python -m tests.saved"


def texts_in(thing):
    return [text for _, text, _ in pickletools.genops(pickle.dumps(thing)) if isinstance(text, str)]


@pytest.mark.parametrize("make", MODELS)
def test_a_pickle_names_no_private_module_subject_or_date(make, cohort):
    model = make().fit(cohort)
    texts = texts_in(model)
    assert cgm.__version__ in texts
    assert not [text for text in texts if re.match(r"sklearn_cgm\..*\b_|pandas\.|M8", text)]
    assert b"sim-0" not in pickle.dumps(model)
    moved = cgm.Cohort([t.shift(400, freq="D") for t in cohort], [f"p{i}" for i in range(12)])
    assert joblib.hash(make().fit(moved)) == joblib.hash(model)


def test_containers_name_no_private_module(cohort):
    for thing in (cohort, cgm.DaySegmenter().fit_transform(cohort)):
        assert [text for text in texts_in(thing) if text.startswith("sklearn")] == ["sklearn_cgm"]


def test_a_newer_format_is_refused_and_an_older_one_migrated(monkeypatch):
    older = pickle.dumps(cgm.PLAFactor(6))
    with monkeypatch.context() as future:
        future.setattr(saving, "FORMAT", saving.FORMAT + 1)
        future.setitem(saving.MIGRATIONS, saving.FORMAT - 1, lambda n, s: s | {"of": n})
        assert vars(pickle.loads(older)) == vars(cgm.PLAFactor(6)) | {"of": "PLAFactor"}
        newer = pickle.dumps(cgm.PLAFactor())
    with pytest.raises(ValueError, match="Upgrade sklearn_cgm"):
        pickle.loads(newer)


@pytest.mark.filterwarnings("ignore:::skops")
@pytest.mark.parametrize("make", MODELS[:4])
def test_skops(make, cohort):
    model = make().fit(cohort[:9])
    saved = skops.io.dumps(model)
    unknown = skops.io.get_untrusted_types(data=saved)
    assert all(name.startswith(("sklearn_cgm.", "numpy.dtype")) for name in unknown)
    loaded = skops.io.loads(saved, trusted=unknown)
    method = "transform" if hasattr(model, "transform") else "predict"
    before, after = (pd.DataFrame(getattr(m, method)(cohort)) for m in (model, loaded))
    assert after.equals(before)


@pytest.mark.filterwarnings("ignore:Some times are in UTC")
@pytest.mark.parametrize("suffix", ["", "Z", "+02:00"])
def test_a_cohort_of_format_2_learns_what_its_clock_is(suffix):
    times = [f"2024-03-01T08:0{minute}{suffix}" for minute in (0, 5)]
    cohort = cgm.Cohort.from_frame(pd.DataFrame({"time": times, "glucose": [100, 110]}))
    state = cohort.__getstate__() | {"_sklearn_cgm_format": 2}
    del state["clocks"]
    older = object.__new__(cgm.Cohort)
    older.__setstate__(state)
    assert older.clocks.tolist() == cohort.clocks.tolist() == [["", "+02:00", "Z"].index(suffix)]
