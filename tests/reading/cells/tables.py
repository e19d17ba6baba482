"""Small tables for the tests of the reader's rules, and what to expect on each side of a rule."""

from contextlib import nullcontext

import pandas as pd
import pytest

from sklearn_cgm import Cohort, read_labels
from sklearn_cgm.exceptions import CGMWarning

START = pd.Timestamp("2024-03-14 08:00")
UNREADABLE = "time or glucose cannot be read were left out"


def at(minutes, start=START):
    """The times that lie these minutes after a start."""
    return pd.Timestamp(start) + pd.to_timedelta([round(60 * m) for m in minutes], "s")


def steady(n, minutes=5, start=START):
    return at([minutes * i for i in range(n)], start)


def table(time, glucose=100, **others):
    return pd.DataFrame({"time": time, "glucose": glucose, **others})


def read(time, glucose=100, **options):
    """The cohort of a table that has only times and glucose."""
    return Cohort.from_frame(table(time, glucose), **options)


def read_glucose(cells, header="glucose", **options):
    """The cohort of some cells of glucose that lie five minutes apart."""
    frame = pd.DataFrame({"time": steady(len(cells)), header: cells})
    return Cohort.from_frame(frame, glucose_col=header, **options)


def read_label(cells):
    """The column that `read_labels` makes of some cells, each a subject's."""
    ids = [f"p{i}" for i in range(len(cells))]
    cohort = Cohort({name: [100.0] for name in ids})
    return read_labels(pd.DataFrame({"id": ids, "x": cells}), cohort)["x"]


def wall_times(cohort, subject=0):
    """A subject's times on their own clock, as text such as "2024-03-14 08:00:00"."""
    return cohort[subject].index.strftime("%Y-%m-%d %H:%M:%S").tolist()


def counted(cohort, name):
    """A column of the summary, as a list with an entry for each subject."""
    return cohort.summary()[name].tolist()


def warns_if(is_told, message):
    """Expect this warning, or none: the tests treat any other as an error."""
    if is_told:
        return pytest.warns(CGMWarning, match=message)
    return nullcontext()


def raises_if(is_refused, message):
    if is_refused:
        return pytest.raises(ValueError, match=message)
    return nullcontext()
