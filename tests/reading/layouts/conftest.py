import json

import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.io import read_meals

from ...exports import lines


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write bytes, text, rows of cells or JSON records to "export.dat", and return its path."""
    path = tmp_path_factory.mktemp("layouts") / "export.dat"

    def save(content):
        if isinstance(content, list) and isinstance(content[0], list):
            content = lines(content)
        elif isinstance(content, list | dict):
            content = json.dumps(content)
        if isinstance(content, str):
            content = content.encode()
        path.write_bytes(content)
        return path

    return save


@pytest.fixture(scope="session")
def read(save):
    return lambda content, **options: read_cgm(save(content), **options)


@pytest.fixture(scope="session")
def meals(save):
    return lambda content, **options: read_meals(save(content), **options)
