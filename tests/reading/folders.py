"""Small folders of made-up files, and the plainest table to put in them."""

import pandas as pd

from ..exports import READINGS, lines

HEADER = ["time", "gl"]
PLAIN = lines([HEADER, *READINGS])


def write(folder, files):
    """Write each text or bytes under its name, and return the folder."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def later(hours):
    """The twelve readings, some hours later. They last an hour, so no two such sets overlap."""
    return [[str(t + pd.Timedelta(hours=hours)), mg] for t, mg in READINGS]


def with_ids(*ids):
    """The rows of a long table, in which the people follow one another."""
    body = [[who, *reading] for hours, who in enumerate(ids) for reading in later(hours)]
    return [["id", *HEADER], *body]


def many_readings(n):
    """Readings 5 minutes apart, which are too uneven to be taken for filled-in lines."""
    times = pd.date_range("2024-03-01", periods=n, freq="5min").astype(str)
    return [[time, 100 + i * i % 17] for i, time in enumerate(times)]


def counts(cohort):
    """The number of readings of each subject."""
    return {who: len(readings) for who, readings in zip(cohort.ids, cohort, strict=True)}
