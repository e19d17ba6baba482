import os
import warnings
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings
from sklearn.linear_model import LinearRegression

from sklearn_cgm import GVIndices, make_cohort, read_cgm
from sklearn_cgm.exceptions import CGMWarning

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("SKLEARN_CGM_TEST_DATA")
    if not folder:
        pytest.skip("needs real data: set SKLEARN_CGM_TEST_DATA (see docs/contributing.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def zips(data):
    folders = {
        "azt1d": "AZT1D",
        "brist1d": "Bris-T1D_Open",
        "hall": "Hall_2018",
        "colas": "Colas_2019",
        "cgmacros_dexcom": "CGMacros_Dexcom",
        "cgmacros_libre": "CGMacros_Libre",
    }
    found = {k: data / "glucose-ml" / v / f"{v}-from-Glucose-ML.zip" for k, v in folders.items()}
    return found | {"uom": data / "t1d-uom" / "glucose.zip"}


@pytest.fixture(scope="session")
def public(zips):
    @cache
    def read(name):
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Files that|.*two sensors|Some records hold", CGMWarning
            )
            return read_cgm(zips[name])

    return read


@pytest.fixture(scope="session")
def cohort():
    return make_cohort(12, 8)


@pytest.fixture(scope="module")
def people():
    return make_cohort(40, 2, gaps=0).cached()


@pytest.fixture(scope="module")
def hidden(people):
    """What mean and CV cannot see of MAG."""
    table = GVIndices(["mean", "cv", "mag"]).fit_transform(people)
    return table[:, 2] - LinearRegression().fit(table[:, :2], table[:, 2]).predict(table[:, :2])
