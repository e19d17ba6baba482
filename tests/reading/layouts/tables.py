"""Small made-up tables, and what the reader made of them."""

import datetime

import pandas as pd

from ...exports import MG, TIMES

STAMPS = [str(time) for time in TIMES]
DATES = [stamp[:10] for stamp in STAMPS]
CLOCKS = [stamp[11:16] for stamp in STAMPS]
UNIX = TIMES.as_unit("s").asi8.tolist()


def table(columns):
    """Return a header and its rows. A value that is no list fills its whole column."""
    n_rows = max(len(cells) for cells in columns.values() if isinstance(cells, list))
    filled = [cells if isinstance(cells, list) else [cells] * n_rows for cells in columns.values()]
    return [list(columns), *map(list, zip(*filled, strict=True))]


def plain(more=()):
    """Return the twelve readings under "time" and "glucose", with more or other columns."""
    return table({"time": STAMPS, "glucose": MG} | dict(more))


def stamps(n=12, seconds=300, hours_later=0, spelling="%Y-%m-%d %H:%M:%S"):
    """Return times as text. By default they are those of the twelve readings."""
    start = datetime.datetime(2024, 3, 14, 23, 30) + datetime.timedelta(hours=hours_later)
    step = datetime.timedelta(seconds=seconds)
    return [(start + i * step).strftime(spelling) for i in range(n)]


def in_utc(hours_east):
    """Return the times of the twelve readings in UTC, for a wearer so far to the east."""
    return stamps(hours_later=-hours_east, spelling="%Y-%m-%dT%H:%M:%SZ")


def values(n):
    """Return any number of readings, which go round the twelve."""
    return [MG[i % 12] for i in range(n)]


def with_column(rows, name, cells):
    """Return a header and its rows with one more column at the end."""
    header, *body = rows
    if not isinstance(cells, list):
        cells = [cells] * len(body)
    return [[*header, name], *([*row, cell] for row, cell in zip(body, cells, strict=True))]


def without_column(rows, column):
    return [row[:column] + row[column + 1 :] for row in rows]


def account(cohort):
    """Return what was decided about a cohort's one table."""
    return cohort.account().iloc[0].to_dict()


def first_time(cohort):
    return str(pd.Timestamp(cohort.times[0], unit="s"))


def assert_readings(cohort, **decided):
    """Require the twelve readings of one subject, and some entries of the account."""
    assert len(cohort) == 1
    assert cohort.glucose.tolist() == MG
    assert cohort.times.tolist() == UNIX
    if decided:
        found = account(cohort)
        assert {name: found[name] for name in decided} == decided
